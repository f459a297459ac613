# SPDX-License-Identifier: GPL-2.0-or-later
"""LDP and BGP beside a tunnel and over it.

    ce1 - pe1 - p - pe2 - ce2

On a kernel without MPLS the module forwards all of it.  On one with, it has only
the tunnel's labels, and packets pass between the two.
"""

from types import SimpleNamespace

import pytest
from mpls_bpf_lib import Client, send_labelled, udp_packet
from telab import Capture, Stream, Topology, bulk_tcp, wait_for

# Announced by pe2 in labelled unicast.
LABELLED = "192.0.2.1"
# Labels of the tunnel from pe1 to pe2.
AT_P, AT_PE2 = 5000, 6000


def topology():
    # A static route would be preferred to a tunnel's.
    net = Topology(
        "ce1-pe1-p-pe2-ce2", hosts=["ce1", "ce2"], daemons=["ldpd"], mpls_bpf=True, routing="ospf"
    )
    net.configure_core("mpls enable")
    for router in net.routers:
        interfaces = "".join(f"interface {p.name}\nexit\n" for p in router.ports if p.is_core)
        router.config += f"""
            mpls ldp
             router-id {router.ipv4}
             discovery hello interval 1
             address-family ipv4
              discovery transport-address {router.ipv4}
              {interfaces}
             exit-address-family
            exit
        """
    for near, far in ((net["pe1"], net["pe2"]), (net["pe2"], net["pe1"])):
        near.daemons.append("bgpd")
        near.config += f"""
            router bgp 65000
             bgp router-id {near.ipv4}
             no bgp default ipv4-unicast
             no bgp network import-check
             neighbor {far.ipv4} remote-as internal
             neighbor {far.ipv4} update-source {near.ipv4}
             neighbor {far.ipv4} timers connect 1
             address-family ipv4 labeled-unicast
              neighbor {far.ipv4} activate
             exit-address-family
             address-family ipv4 vpn
              neighbor {far.ipv4} activate
             exit-address-family
            exit
        """
    net["pe2"].config += f"""
        router bgp 65000
         address-family ipv4 unicast
          network {LABELLED}/32
         exit-address-family
        exit
    """
    net["pe1"].daemons.append("sharpd")
    # As an address of lo, OSPF would announce it too.
    net["pe2"].commands.append(f"ip route add local {LABELLED} dev lo")
    return net


def ldp_label(router, destination):
    """The label that router pushes towards a node."""
    prefix = f"{destination.ipv4}/32"
    route = {"installed": True, "nexthops": [{"labels": "*", "fib": True}]}
    routes = router.expect(f"show ip route {prefix} json", {prefix: [route]}, 60)
    return str(routes[prefix][0]["nexthops"][0]["labels"][0])


def labels_on_first_link(lab, address, receiver):
    with Capture(lab["p"], "pe1", "mpls") as capture:
        assert Stream(lab.nodes["ce1"], address, receiver, count=20).wait().lost == 0
        return capture.wait(f"udp && ip.dst == {address}")[0].all("mpls.label")


@pytest.fixture
def te(lab):
    """The tunnel, with nothing steered into it yet."""
    te = SimpleNamespace(**{name: Client(router) for name, router in lab.routers.items()})
    te.pe2.set(label=AT_PE2, local=True)
    te.p.set(te.p.hop("pe2", AT_PE2), label=AT_P)
    te.pe1.set(te.pe1.hop("p", AT_P), tunnel=1)
    yield te
    for client in vars(te).values():
        client.close()
    wait_for(lambda: "rsvp" not in lab["pe1"].vtysh("show ip route json"), "routes to go")


def test_ldp_works_beside_a_tunnel(lab, te):
    pe2, ce2 = lab["pe2"], lab.nodes["ce2"]
    label = ldp_label(lab["pe1"], pe2)
    lab.nodes["ce1"].wait_ping(pe2.ipv4)
    te.pe1.steer(ce2.ipv4, 1)
    assert labels_on_first_link(lab, pe2.ipv4, pe2) == [label]
    assert labels_on_first_link(lab, ce2.ipv4, ce2) == [str(AT_P)]

    in_module = lab["p"].json("show mpls bpf label json")
    assert (label in in_module) != lab["p"].json("show mpls bpf json")["kernelMpls"]


def test_bgp_next_hop_resolves_over_a_tunnel(lab, te):
    pe1, pe2 = lab["pe1"], lab["pe2"]
    route = {"protocol": "bgp", "installed": True}
    pe1.expect("show ip route json", {f"{LABELLED}/32": [route]}, 60)
    lab.nodes["ce1"].wait_ping(LABELLED)
    assert labels_on_first_link(lab, LABELLED, pe2) == [ldp_label(pe1, pe2)]

    te.pe1.steer(pe2.ipv4, 1)
    wait_for(lambda: "mpls-te" in pe1.vtysh(f"show ip route {LABELLED}/32"), "BGP to move")
    assert labels_on_first_link(lab, LABELLED, pe2) == [str(AT_P)]


def test_labelled_route_over_a_tunnel(lab, te):
    pe1, pe2, ce2 = lab["pe1"], lab["pe2"], lab.nodes["ce2"]
    address = "203.0.113.1"
    ce2.run(f"ip address replace {address}/32 dev lo")
    te.pe1.steer(pe2.ipv4, 1)
    pe2.configure(f"mpls lsp 777 {ce2.to('pe2').ipv4} implicit-null")
    pe1.configure(f"ip route {address}/32 {pe2.ipv4} label 777")
    lab.nodes["ce1"].wait_ping(address)
    assert labels_on_first_link(lab, address, ce2) == [str(AT_P), "777"]
    assert bulk_tcp(lab.nodes["ce1"], ce2, address, megabytes=5).bytes
    pe1.configure(f"no ip route {address}/32 {pe2.ipv4} label 777")


def test_another_protocols_lsp_enters_a_tunnel(lab, te):
    pe1, ce1 = lab["pe1"], lab.nodes["ce1"]
    pe1.configure("""
        interface to-ce1
         mpls enable
        nexthop-group tunnel
         nexthop 240.0.0.1 mpls-te label 777
    """)
    pe1.vtysh("sharp lsp 50 nexthop-group tunnel")
    pe1.expect("show mpls table 50 json", {"nexthops": [{"installed": True}]})
    with Capture(lab["p"], "pe1", "mpls") as capture:
        send_labelled(ce1, pe1, [50], udp_packet(ce1.ipv4, LABELLED, 1000))
        assert capture.wait("udp.port == 1000")[0].all("mpls.label") == [str(AT_P), "777"]


@pytest.mark.kernel_mpls
@pytest.mark.kernel_vrf
def test_l3vpn_over_a_tunnel(lab, te):
    pe1, pe2, ce1, ce2 = lab["pe1"], lab["pe2"], lab.nodes["ce1"], lab.nodes["ce2"]
    for pe, ce, label in ((pe1, ce1, 901), (pe2, ce2, 902)):
        pe.run("ip link add red up type vrf table 10")
        pe.run(f"ip link set {pe.to(ce.name).name} master red")
        pe.configure(f"""
            router bgp 65000 vrf red
             bgp router-id {pe.ipv4}
             address-family ipv4 unicast
              redistribute connected
              label vpn export {label}
              rd vpn export 65000:{label}
              rt vpn both 65000:1
              export vpn
              import vpn
        """)
    te.pe1.steer(pe2.ipv4, 1)
    address = ce2.to("pe2").ipv4
    ce1.wait_ping(address, ce1.to("pe1").ipv4)
    assert labels_on_first_link(lab, address, ce2) == [str(AT_P), "902"]
    assert bulk_tcp(ce1, ce2, address, megabytes=2).bytes
