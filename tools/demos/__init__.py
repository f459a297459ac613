# SPDX-License-Identifier: GPL-2.0-or-later
"""The scenarios of tools/demo, and what they share for telling their story.

A scenario is a module here.  Its docstring is printed first, and the first line of that is
its entry in --help.  It defines topology() -> Topology, and run(lab), which fails by assertion.
"""

import textwrap
from typing import Any, Iterable, Sequence

from telab import Lab, Router

_RESERVED_LABELS = {0: "explicit null", 2: "explicit null", 3: "pop"}


def heading(text: str) -> None:
    print(f"\n== {text}")


def say(text: str) -> None:
    print(textwrap.indent(textwrap.dedent(text).strip("\n").rstrip(), "   "))


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    lines = [list(header)] + [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*lines)]
    say("\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines))


def configure(router: Router, text: str) -> None:
    """Type configuration into vtysh, in plain view."""
    say(f"{router}# configure terminal")
    say(text)
    router.configure(text)


def show(router: Router, command: str) -> None:
    say(f"{router}# {command}\n{router.vtysh(command)}")


def show_nodes(lab: Lab) -> None:
    table(
        ("node", "loopback", "links"),
        (
            (node, node.ipv4, ", ".join(f"{port.name} {port.ipv4}" for port in node.spec.ports))
            for node in lab.nodes.values()
        ),
    )


def show_labels(lab: Lab, without: Sequence[Router] = ()) -> None:
    """The routers' tunnels and label tables, with next hops by name."""
    owners = {port.ipv4: port.node.name for link in lab.topology.links for port in link}

    def row(router: Router, label: str, hop: dict[str, Any], role: str) -> Sequence[object]:
        stack = hop.get("outLabelStack") or [hop.get("outLabel", 3)]
        out = "/".join(str(_RESERVED_LABELS.get(value, value)) for value in stack)
        address = hop.get("nexthop", "")
        return router, label, out, owners.get(address, address or "itself"), role

    rows = []
    for router in lab.routers.values():
        if router in without:
            continue
        if "rsvpd" in router.daemons:
            for tunnel in router.json("show rsvp tunnel json")["tunnels"]:
                if tunnel["state"] == "up":
                    first = {"outLabel": tunnel["outLabel"], "nexthop": tunnel["nextHop"]}
                    rows.append(row(router, f"tunnel {tunnel['name']}", first, ""))
        for label, entry in router.json("show mpls table json").items():
            for key, role in (("nexthops", ""), ("backupNexthops", "standing by")):
                rows += [row(router, label, hop, role) for hop in entry.get(key, [])]
    table(("router", "in", "out", "next hop", ""), rows)
