# SPDX-License-Identifier: GPL-2.0-or-later
"""Packets take the labels of a targeted session for as long as their application is negotiated.

r1 and r2 have only a targeted session.  It is r2's labels that carry r1's packets to r3.
"""

import pytest

from telab import Capture, Stream, Topology, wait_for
from telab.ldp import TAC, configure_ldp, connection, enable_ldp, targeted


def topology():
    net = Topology("r1-r2-r3", mpls_bpf=True, ipv6=True)
    net.configure_core("mpls enable")
    enable_ldp(net["r1"], TAC, "targeted-application iccp", targeted(net["r2"].ipv4), ipv6=True)
    enable_ldp(net["r2"], TAC, "targeted-application iccp", links=["r3"], ipv6=True)
    enable_ldp(net["r3"], links=["r2"], ipv6=True)
    return net


@pytest.mark.parametrize("family", ["ipv4", "ipv6"])
def test_packets_follow_the_negotiated_application(lab, family):
    r1, r2, r3 = lab["r1"], lab["r2"], lab["r3"]
    destination = getattr(r3, family)
    first_connection = connection(r1, r2.ipv4)

    def route_has_label():
        command = f"show {'ipv6' if family == 'ipv6' else 'ip'} route {destination} json"
        (routes,) = r1.json(command).values()
        return any("labels" in hop for route in routes for hop in route["nexthops"])

    def check(labelled):
        wait_for(lambda: route_has_label() == labelled, "r1's route to change")

        def carried():
            with Capture(r2, "r1") as capture:
                assert Stream(r1, destination, r3, count=20).wait().lost == 0
                packets = capture.wait("udp && !ldp", count=20)
            return all(("mpls.label" in packet) == labelled for packet in packets)

        wait_for(carried, "the packets to follow")

    check(labelled=False)
    configure_ldp(r2, f"targeted-application {family}-tunneling")
    check(labelled=True)
    configure_ldp(r2, f"no targeted-application {family}-tunneling")
    check(labelled=False)
    assert connection(r1, r2.ipv4) == first_connection
