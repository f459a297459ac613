# SPDX-License-Identifier: GPL-2.0-or-later
"""Messages reach rsvpd, and leave it, whatever the kernel's routing would do with them.

    r1 - r2 - r3
      \\ /
       r4
"""

import socket

import pytest
from telab import Capture, Link, Stream, Topology, wait_for
from telab.rsvp import configure_path, configure_tunnel, wait_steered, wait_tunnel

TARGET = "192.0.2.1"
RSVP = 46

both_families = pytest.mark.parametrize("family", ["ipv4", "ipv6"])


def topology():
    net = Topology(Link("r1", "r2", mtu=1280), "r2-r3 r1-r4-r2", mpls_bpf=True, ipv6=True)
    net.enable_rsvp("refresh-interval 1")
    net["r3"].commands.append(f"ip address add {TARGET} dev lo")
    return net


def bring_up(lab, family, *lines, repeats=1):
    r1, r2, r3 = lab["r1"], lab["r2"], lab["r3"]
    ports = [r2.to("r1")] * repeats + [r3.to("r2")]
    configure_path(r1, "p", *(f"{getattr(port, family)} strict" for port in ports))
    destination = f"destination {getattr(r3, family)}"
    configure_tunnel(r1, "t", destination, "path explicit p", f"route {TARGET}/32", *lines)
    return wait_tunnel(r1, "t")


def assert_carries(lab):
    wait_steered(lab["r1"], TARGET)
    with Stream(lab["r1"], TARGET, lab["r3"]) as stream:
        stream.wait_flowing()


@both_families
def test_transit_without_routes_or_forwarding(fresh_lab, family):
    r2 = fresh_lab["r2"]
    routes = [line for line in r2.running_config().splitlines() if " route " in line]
    r2.load("\n".join(f"no {line}" for line in routes))
    for address in (fresh_lab["r1"].ipv4, fresh_lab["r3"].ipv4, fresh_lab["r3"].ipv6):
        wait_for(lambda: r2.attempt(f"ip route get {address}").returncode, "the route to go")
    r2.sysctl({"net.ipv4.ip_forward": 0, "net.ipv6.conf.all.forwarding": 0})
    r2.sysctl({"net.ipv4.conf.all.rp_filter": 1})
    for name in ("r1", "r2"):
        fresh_lab[name].run("ip neighbor flush all")

    bring_up(fresh_lab, family)
    assert_carries(fresh_lab)


@both_families
def test_fragments(fresh_lab, family):
    r1, r2 = fresh_lab["r1"], fresh_lab["r2"]
    if family == "ipv4":
        r1.run("ip link set to-r2 mtu 576")
        r2.run("ip link set to-r1 mtu 576")
        r1.expect("show rsvp interface to-r2 json", {"interfaces": [{"mtu": 576}]})
    with Capture(r1, "r2") as capture:
        # An explicit route may name a router again and again.
        bring_up(fresh_lab, family, repeats=63)
        assert_carries(fresh_lab)
        capture.wait("rsvp.path && (ip.fragment.count == 2 || ipv6.fragment.count == 2)")
        capture.assert_well_formed("rsvp")


def test_messages_between_others_are_routed(fresh_lab):
    r1, r2, r3 = fresh_lab["r1"], fresh_lab["r2"], fresh_lab["r3"]
    fresh_lab.wait_routes()
    for family, address in ((socket.AF_INET, r3.ipv4), (socket.AF_INET6, r3.ipv6)):
        with r1.socket(family, socket.SOCK_RAW, RSVP) as sender:
            sender.sendto(bytes([0x20, 2, 0, 0, 255, 0, 0, 8]), (address, 0))
    r3.expect("show rsvp statistics json", {"dropped": {"badVersion": 2}})
    assert not any(r2.json("show rsvp statistics json")["dropped"].values())


# The mode decides whether the Path reaches the merge point under the bypass's label.
@pytest.mark.parametrize("family, mode", [("ipv4", "allocate"), ("ipv6", "implicit-null")])
def test_path_through_a_bypass(fresh_lab, family, mode):
    r1, r2 = fresh_lab["r1"], fresh_lab["r2"]
    fresh_lab.wait_routes()
    # The merge point's Resv is routed, and the static routes do not heal.
    ip, length = ("ip", 32) if family == "ipv4" else ("ipv6", 128)
    for near, far in ((r1, r2), (r2, r1)):
        gateway = getattr(fresh_lab["r4"].to(near.name), family)
        near.configure(f"{ip} route {getattr(far, family)}/{length} {gateway} 100")
    # Without a TE database, a bypass starts at a neighbour that is known.
    configure_tunnel(r1, "side", f"destination {getattr(fresh_lab['r4'], family)}")
    r2.configure(f"router rsvp\n egress-label {mode}")
    bring_up(fresh_lab, family, "fast-reroute facility")
    wait_tunnel(r1, "t", localProtection="available")

    with Capture(r1, "r4") as capture:
        fresh_lab.fail_link("r1", "r2")
        wait_tunnel(r1, "t", localProtection="in-use")
        merged = {"role": "transit", "upstreams": [{"backup": True}]}
        r2.expect("show rsvp session json", {"sessions": [merged]})
        capture.wait("mpls && rsvp.path")
        capture.assert_well_formed("rsvp")
    assert_carries(fresh_lab)
    assert r2.json("show rsvp statistics json")["dropped"]["notEnabled"] == 0
