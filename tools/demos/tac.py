# SPDX-License-Identifier: GPL-2.0-or-later
"""Targeted LDP sessions say what they are for, and carry only those labels.

    pe1 --- hub --- pe2

The hub has 200 prefixes.  pe1 has a pseudowire to it and needs none of them.  Then both
PEs ask for LDP tunneling, and the hub has room for one.
"""

from telab import Lab, Router, Topology, wait_for
from telab.ldp import (
    TAC,
    bindings_from,
    connection,
    enable_ldp,
    has_pseudowire_label,
    pseudowire,
    session,
    wait_negotiated,
    wait_rejected,
)

from . import configure, heading, say, show, table

PREFIXES = 200


def topology() -> Topology:
    net = Topology("pe1-hub-pe2")
    for node in net.routers:
        enable_ldp(node)
    net["hub"].addresses += [f"100.64.0.{n}" for n in range(1, PREFIXES + 1)]
    net["hub"].config += pseudowire(net["pe1"].ipv4)
    net["pe1"].config += pseudowire(net["hub"].ipv4)
    return net


def wait_prefixes(router: Router, hub: Router, wanted: bool) -> None:
    def probe() -> bool:
        count = len(bindings_from(router, hub.ipv4))
        return count >= PREFIXES if wanted else count == 0

    wait_for(probe, f"{router}'s bindings")


def show_held(lab: Lab) -> None:
    hub = lab["hub"].ipv4
    table(
        ("router", "prefix labels from hub", "pseudowire label"),
        (
            (pe, len(bindings_from(pe, hub)), "yes" if has_pseudowire_label(pe, hub) else "no")
            for pe in (lab["pe1"], lab["pe2"])
        ),
    )


def ask_for_tunneling(pe: Router, hub: Router) -> None:
    configure(
        pe,
        f"""
        mpls ldp
         {TAC}
         address-family ipv4
          neighbor {hub.ipv4} targeted
        """,
    )


def run(lab: Lab) -> None:
    pe1, hub, pe2 = lab["pe1"], lab["hub"], lab["pe2"]

    heading("Without TAC, the pseudowire's session carries every prefix")
    session(pe1, hub.ipv4)
    wait_prefixes(pe1, hub, True)
    wait_for(lambda: has_pseudowire_label(pe1, hub.ipv4), "the pseudowire's label")
    first_connection = connection(pe1, hub.ipv4)
    show_held(lab)

    heading("Turning TAC on, on the live session")
    for router in (pe1, hub):
        configure(router, f"mpls ldp\n {TAC}")
    wait_negotiated(pe1, hub.ipv4, "fec128-pw")
    wait_prefixes(pe1, hub, False)
    show(pe1, "show mpls ldp neighbor capabilities")
    show_held(lab)

    heading("The hub accepts tunneling from one peer; pe1 asks first")
    configure(hub, "mpls ldp\n targeted-application ipv4-tunneling limit 1")
    ask_for_tunneling(pe1, hub)
    wait_prefixes(pe1, hub, True)
    ask_for_tunneling(pe2, hub)
    wait_rejected(hub, pe2.ipv4, "application-limit")
    show(hub, "show mpls ldp targeted-application")
    show_held(lab)

    heading("pe1 gives its slot up, and pe2 gets it")
    configure(pe1, f"mpls ldp\n address-family ipv4\n  no neighbor {hub.ipv4} targeted")
    wait_prefixes(pe1, hub, False)
    wait_prefixes(pe2, hub, True)
    show_held(lab)

    heading("Result")
    assert connection(pe1, hub.ipv4) == first_connection, "pe1's session was reset"
    say("Each PE holds only the labels it asked for, and pe1's session was never reset.")
