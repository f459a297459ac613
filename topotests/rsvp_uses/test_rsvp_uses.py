# SPDX-License-Identifier: GPL-2.0-or-later
"""The ways into a tunnel: an interface, a route with a service label, and BGP's next hops.

    src - pe1 - p - pe2 - dst
             \\     /
               alt

No router has a route to the CUSTOMER prefixes but pe2, and pe1 by what the tests configure.
"""

import json

import pytest
from telab import Capture, Link, Stream, Topology, bulk_tcp, wait_for
from telab.protection import strict_path
from telab.rsvp import configure_tunnel, sessions, wait_tunnel

# Addresses of dst.  pe2 announces the first in BGP, and has no route to the last.
BY_BGP, BY_INTERFACE, BY_LABEL = CUSTOMER = "198.51.100.1", "192.0.2.1", "203.0.113.1"
SERVICE_LABEL = "777"


def topology():
    net = Topology(
        "src-pe1-p-pe2-dst",
        Link("pe1", "alt", metric=20),
        Link("alt", "pe2", metric=20),
        hosts=["src", "dst"],
        mpls_bpf=True,
    )
    pe1, pe2, dst = net["pe1"], net["pe2"], net["dst"]
    net.enable_rsvp("refresh-interval 1")
    dst.commands += [f"ip address add {address} dev lo" for address in CUSTOMER]
    for near, far in ((pe1, pe2), (pe2, pe1)):
        near.daemons.append("bgpd")
        near.config += f"""
            router bgp 65000
             neighbor {far.ipv4} remote-as internal
             neighbor {far.ipv4} update-source {near.ipv4}
             neighbor {far.ipv4} timers connect 1
            exit
        """
    # Like an IGP's, this route yields to a steered one.
    pe1.config += f"""
        ip route {pe2.ipv4}/32 {net["p"].to("pe1").ipv4} to-p 110
        router rsvp
         no refresh-reduction
         {strict_path("lower", [pe1, net["alt"], pe2])}
        exit
    """
    gateway = dst.to("pe2").ipv4
    pe2.config += f"""
        ip route {BY_BGP}/32 {gateway}
        ip route {BY_INTERFACE}/32 {gateway}
        mpls lsp {SERVICE_LABEL} {gateway} implicit-null
        router bgp 65000
         address-family ipv4 unicast
          network {BY_BGP}/32
          neighbor {pe1.ipv4} next-hop-self
         exit-address-family
        exit
    """
    return net


@pytest.fixture(autouse=True)
def no_tunnel_left(lab):
    lab.wait_routes()
    yield
    lab["pe1"].configure("router rsvp\n no tunnel t")
    for router in lab.routers.values():
        wait_for(lambda: not sessions(router), f"the sessions of {router} to go")


def bring_up(lab, *lines):
    """Returns the tunnel's first label."""
    configure_tunnel(lab["pe1"], "t", f"destination {lab['pe2'].ipv4}", *lines)
    return str(wait_tunnel(lab["pe1"], "t")["outLabel"])


def labels_towards(lab, address, first_hop="p"):
    """What pe1 puts on a stream from src, all of which must reach dst."""
    src, dst = lab.nodes["src"], lab.nodes["dst"]
    src.wait_ping(address)
    with Capture(lab["pe1"], first_hop) as capture:
        assert Stream(src, address, dst, count=20).wait().lost == 0
        packets = capture.wait(f"udp && ip.dst == {address}", count=20)
    (labels,) = {tuple(packet.all("mpls.label")) for packet in packets}
    return list(labels)


def test_bound_interface(lab):
    src, pe1 = lab.nodes["src"], lab["pe1"]

    def wait_carrier(present):
        def probe():
            (link,) = json.loads(pe1.run("ip -json link show te0"))
            return ("LOWER_UP" in link["flags"]) == present and link

        return wait_for(probe, f"the carrier of te0 to be {present}")

    # The route may come first.
    pe1.configure(f"ip route {BY_INTERFACE}/32 te0")
    label = bring_up(lab, "bind-interface te0")
    link = wait_carrier(True)
    assert link["mtu"] == 1500 - 4
    assert labels_towards(lab, BY_INTERFACE) == [label]
    assert bulk_tcp(src, lab.nodes["dst"], BY_INTERFACE, megabytes=5).bytes

    configure_tunnel(pe1, "t", "shutdown")
    wait_carrier(False)
    wait_for(lambda: not pe1.run(f"ip route show {BY_INTERFACE}"), "the route to go")

    label = bring_up(lab, "no shutdown", "path explicit lower")
    assert wait_carrier(True)["ifindex"] == link["ifindex"]
    assert labels_towards(lab, BY_INTERFACE, "alt") == [label]

    configure_tunnel(pe1, "t", "no bind-interface")
    wait_for(lambda: "te0" not in pe1.run("ip link show"), "te0 to go")
    wait_tunnel(pe1, "t", bindInterface=None)
    assert not src.ping(BY_INTERFACE)


def test_egress_forwards_by_the_inner_label(lab):
    pe1, src = lab["pe1"], lab.nodes["src"]
    label = bring_up(lab, f"route {BY_LABEL}/32 label {SERVICE_LABEL}")
    assert labels_towards(lab, BY_LABEL) == [label, SERVICE_LABEL]
    assert bulk_tcp(src, lab.nodes["dst"], BY_LABEL, megabytes=5).bytes

    # Without the label pe2 does not know where to send it.
    configure_tunnel(pe1, "t", f"route {BY_LABEL}/32")
    wait_for(lambda: not src.ping(BY_LABEL), "the label to go")
    assert wait_tunnel(pe1, "t")["timesUp"] == 1


def test_bgp_next_hop_resolves_over_the_tunnel(lab):
    pe1, pe2, src = lab["pe1"], lab["pe2"], lab.nodes["src"]

    def wait_resolved(interface):
        route = {"protocol": "bgp", "installed": True, "nexthops": [{"interfaceName": interface}]}
        pe1.expect(f"show ip route {BY_BGP}/32 json", {f"{BY_BGP}/32": [route]}, 60)

    wait_resolved("to-p")
    assert not src.ping(BY_BGP)

    label = bring_up(lab, "install-destination")
    wait_resolved("mpls-te")
    assert labels_towards(lab, BY_BGP) == [label]

    # The Path has the same destination, and stays out of the tunnel that it keeps up.
    with Capture(pe1, "p") as capture:
        paths = capture.wait(f"rsvp.msg == 1 && ip.dst == {pe2.ipv4}", count=2)
    assert not any("mpls" in path for path in paths)

    replacements = wait_tunnel(pe1, "t")["replacements"]
    with Stream(src, BY_BGP, lab.nodes["dst"], interval_ms=2) as stream:
        stream.wait_flowing()
        configure_tunnel(pe1, "t", "path explicit lower")
        label = str(wait_tunnel(pe1, "t", replacements=replacements + 1)["outLabel"])
        wait_for(lambda: not sessions(lab["p"]), "the old LSP to go")
        stream.wait_flowing()
    assert stream.delivery().lost == 0
    assert labels_towards(lab, BY_BGP, "alt") == [label]

    configure_tunnel(pe1, "t", "no install-destination")
    wait_resolved("to-p")
    assert not src.ping(BY_BGP)
    (peer,) = pe1.json("show bgp neighbors json").values()
    assert peer["connectionsDropped"] == 0
