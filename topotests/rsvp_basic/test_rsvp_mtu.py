# SPDX-License-Identifier: GPL-2.0-or-later
"""A tunnel fits the narrowest link of its path, which only the ADSPEC tells its head-end.

    src -9000- r1 -9000- r2 -4000- r3 -9000- r4
"""

import pytest
from telab import Capture, Link, Topology, wait_for
from telab.rsvp import configure_tunnel, wait_steered, wait_tunnel

TARGETS = {"ipv4": "192.0.2.1", "ipv6": "192.0.2.2"}
LABEL = 4
PING_HEADERS = 28


def topology():
    links = [("src", "r1", 9000), ("r1", "r2", 9000), ("r2", "r3", 4000), ("r3", "r4", 9000)]
    net = Topology(
        *(Link(a, b, mtu=mtu) for a, b, mtu in links), hosts=["src"], mpls_bpf=True, ipv6=True
    )
    net.enable_rsvp()
    net["r4"].commands += ["ip route add local 192.0.2.0/24 dev lo"]
    return net


@pytest.mark.parametrize("family", ["ipv4", "ipv6"])
def test_tunnel_fits_the_narrowest_link(lab, family):
    src, r1, target = lab.nodes["src"], lab["r1"], TARGETS[family]
    largest = 4000 - LABEL
    lab.wait_routes()
    configure_tunnel(r1, family, f"destination {getattr(lab['r4'], family)}", f"route {target}/32")
    wait_tunnel(r1, family, mtu=4000)
    wait_steered(r1, target)

    with Capture(lab["r3"], "r2") as capture:
        src.wait_ping(target, options=f"-M do -s {largest - PING_HEADERS}")
        capture.wait(f"mpls && ip.len == {largest}")

    def too_big_is_reported():
        assert not src.ping(target, options=f"-M do -s {largest - PING_HEADERS + 1}")
        return f"mtu {largest}" in src.run(["ip", "route", "get", target])

    wait_for(too_big_is_reported, "the sender to learn the tunnel's MTU")
