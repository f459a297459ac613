# SPDX-License-Identifier: GPL-2.0-or-later
"""An L3VPN over a tunnel each way, as in doc/using-tunnels.md.

    ce1 - pe1 - p - pe2 - ce2

pe1 and p forward by the kernel's MPLS, and pe2 by the module.  The tunnels are the only LSPs.
"""

import pytest
from telab import Capture, Stream, Topology, bulk_tcp, wait_for
from telab.rsvp import configure_tunnel, wait_tunnel

pytestmark = [pytest.mark.kernel_mpls, pytest.mark.kernel_vrf]

# By PE: its CE, its VPN label and the other PE.
SITES = {"pe1": ("ce1", 901, "pe2"), "pe2": ("ce2", 902, "pe1")}


def topology():
    net = Topology("ce1-pe1-p-pe2-ce2", hosts=["ce1", "ce2"], routing=None)
    net["pe2"].mpls_bpf = True
    net.enable_rsvp()
    for name, (ce, label, other) in SITES.items():
        pe, far = net[name], net[other]
        net["p"].config += f"ip route {pe.ipv4}/32 {pe.to('p').ipv4}\n"
        pe.daemons.append("bgpd")
        pe.commands += [
            "ip link add red up type vrf table 10",
            f"ip link set {pe.to(ce).name} master red",
        ]
        pe.config += f"""
            ip route {far.ipv4}/32 {net["p"].to(name).ipv4} 110
            router rsvp
             tunnel t
              destination {far.ipv4}
              install-destination
             exit
            exit
            router bgp 65000
             no bgp default ipv4-unicast
             neighbor {far.ipv4} remote-as internal
             neighbor {far.ipv4} update-source {pe.ipv4}
             neighbor {far.ipv4} timers connect 1
             address-family ipv4 vpn
              neighbor {far.ipv4} activate
             exit-address-family
            exit
            router bgp 65000 vrf red
             bgp router-id {pe.ipv4}
             address-family ipv4 unicast
              redistribute connected
              label vpn export {label}
              rd vpn export 65000:{label}
              rt vpn both 65000:1
              export vpn
              import vpn
             exit-address-family
            exit
        """
    return net


def test_l3vpn_from_ce_to_ce(lab):
    ce1, ce2, pe1 = lab.nodes["ce1"], lab.nodes["ce2"], lab["pe1"]
    address = {ce1: ce1.to("pe1").ipv4, ce2: ce2.to("pe2").ipv4}
    outer = {name: str(wait_tunnel(lab[name], "t")["outLabel"]) for name in SITES}
    ce1.wait_ping(address[ce2], address[ce1])

    for name, (ce, _, other) in SITES.items():
        sender, receiver = lab.nodes[ce], lab.nodes[SITES[other][0]]
        with Capture(lab["p"], name, "mpls") as capture:
            assert Stream(sender, address[receiver], receiver, count=20).wait().lost == 0
            packet = capture.wait(f"udp && ip.dst == {address[receiver]}")[0]
        assert packet.all("mpls.label") == [outer[name], str(SITES[other][1])]
        assert bulk_tcp(sender, receiver, address[receiver], 1, source=address[sender]).bytes

    # A VPN route needs a labelled next hop.
    configure_tunnel(pe1, "t", "shutdown")
    wait_for(lambda: not pe1.run("ip route show vrf red proto bgp"), "the VPN route to go")
    configure_tunnel(pe1, "t", "no shutdown")
    ce1.wait_ping(address[ce2], address[ce1])
