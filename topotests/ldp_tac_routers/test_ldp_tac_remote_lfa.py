# SPDX-License-Identifier: GPL-2.0-or-later
"""Sections 6.1 and 6.3 of the draft: sessions that isisd starts for remote LFA.

    s --- e --- pq1
    |            |
    n --------- pq2

s protects its link to e.  Both PQ nodes could repair the route to e, and isisd prefers pq1.
"""

import re

from telab import Link, Topology, wait_for
from telab.ldp import (
    SHOW_TAC,
    TAC,
    bindings_from,
    configure_ldp,
    connection,
    enable_ldp,
    targeted,
    wait_negotiated,
    wait_rejected,
)

REMOTE_LFA = ("ipv4-remote-lfa", "ipv6-remote-lfa")


def topology():
    net = Topology(
        "s-e",
        Link("e", "pq1", metric=20),
        Link("pq1", "pq2", metric=2),
        "pq2-n-s",
        routing="isis",
        ipv6=True,
    )
    for node in net.routers:
        enable_ldp(node, TAC, links=[port.peer.node.name for port in node.ports], ipv6=True)
    net[
        "s"
    ].config += """
        interface to-e
         isis fast-reroute lfa level-2
         isis fast-reroute remote-lfa tunnel mpls-ldp level-2
        exit
    """
    return net


def accept(router, options=""):
    configure_ldp(router, *(f"targeted-application {app} {options}" for app in REMOTE_LFA))


def refuse(router):
    configure_ldp(router, *(f"no targeted-application {app}" for app in REMOTE_LFA))


def repair_labels(lab, destination):
    """The labels of the backup that s has given zebra for a loopback of e."""
    command = f"show {'ipv6' if ':' in destination else 'ip'} route {destination} json"
    routes = [route for routes in lab["s"].json(command).values() for route in routes]
    backups = [hop for route in routes for hop in route.get("backupNexthops", [])]
    return [label for hop in backups for label in hop.get("labels", [])]


def counted_as_protected(lab):
    summary = lab["s"].vtysh("show isis fast-reroute summary")
    return sum(int(total) for total in re.findall(r"Remote LFA .* (\d+)\s*$", summary, re.M))


def wait_repair_through(lab, pq, *destinations):
    s, e = lab["s"], lab["e"]

    def probe():
        outer = bindings_from(s, lab["n"].ipv4).get(f"{pq.ipv4}/32")
        inner = bindings_from(s, pq.ipv4)
        for address in destinations or (e.ipv4, e.ipv6):
            prefix = f"{address}/{128 if ':' in address else 32}"
            assert [str(n) for n in repair_labels(lab, address)] == [outer, inner.get(prefix)]
        return counted_as_protected(lab)

    wait_for(probe, f"a repair through {pq}", 60)


def wait_unprotected(lab):
    def probe():
        assert not repair_labels(lab, lab["e"].ipv4) and not repair_labels(lab, lab["e"].ipv6)
        return counted_as_protected(lab) == 0

    wait_for(probe, "s to give up its repair")


def test_a_refused_route_is_unprotected_until_the_pq_node_relents(lab):
    s, pq1 = lab["s"], lab["pq1"]
    lab.wait_routes()
    for name in ("pq1", "pq2"):
        notice = f"PQ node {lab[name].ipv4} refuses remote LFA for IPv4"
        wait_for(lambda: notice in s.log("isisd"), f"isisd to hear from {name}", 60)
    wait_rejected(s, pq1.ipv4, "no-common-application")
    wait_unprotected(lab)

    accept(pq1, "limit 1")
    wait_negotiated(s, pq1.ipv4, *REMOTE_LFA)
    wait_repair_through(lab, pq1)
    pq1.expect(SHOW_TAC, {"automaticSessions": 1, "applications": {REMOTE_LFA[0]: {"admitted": 1}}})


def test_the_session_and_its_slot_survive_spf(lab):
    s, pq1 = lab["s"], lab["pq1"]
    accept(pq1, "limit 1")
    wait_repair_through(lab, pq1)
    before = connection(s, pq1.ipv4)
    pq1.run("ip address add 10.255.9.9/32 dev lo")
    s.expect("show ip route json", {"10.255.9.9/32": "*"})
    wait_repair_through(lab, pq1)
    assert connection(s, pq1.ipv4) == before


def test_isisd_turns_to_another_pq_node(lab):
    s, pq1, pq2 = lab["s"], lab["pq1"], lab["pq2"]
    accept(pq1)
    accept(pq2)
    s.restart("isisd")
    wait_repair_through(lab, pq1)

    accept(pq1, "limit 0")
    wait_repair_through(lab, pq2)
    assert pq1.json(SHOW_TAC)["rejections"][-1]["reason"] == "application-limit"
    wait_for(lambda: pq1.ipv4 not in s.json(SHOW_TAC)["neighbors"], "s to leave pq1 alone")

    refuse(pq2)
    wait_unprotected(lab)


def test_tunneling_carries_remote_lfa_past_its_limit(lab):
    s, e, pq1 = lab["s"], lab["e"], lab["pq1"]
    refuse(lab["pq2"])
    accept(pq1, "limit 0")
    configure_ldp(pq1, "targeted-application ipv4-tunneling")
    configure_ldp(s, targeted(pq1.ipv4))
    wait_negotiated(s, pq1.ipv4, "ipv4-tunneling", "ipv4-remote-lfa")
    wait_repair_through(lab, pq1, e.ipv4)
    assert not repair_labels(lab, e.ipv6)

    # The session stays for another application, and the repair must still go.
    configure_ldp(pq1, "targeted-application iccp")
    configure_ldp(s, f"neighbor {pq1.ipv4} targeted-application iccp")
    wait_negotiated(s, pq1.ipv4, "ipv4-tunneling", "ipv4-remote-lfa", "iccp")
    before = connection(s, pq1.ipv4)
    configure_ldp(pq1, "no targeted-application ipv4-tunneling")
    wait_unprotected(lab)
    assert connection(s, pq1.ipv4) == before
