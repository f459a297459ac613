# SPDX-License-Identifier: GPL-2.0-or-later
"""The intra-area applications carry the routers of the IGP area, and nothing else.

The asker takes bindings from r1.  r2 is another router of the area, with a host behind it.
"""

import pytest

from telab import Topology, wait_for
from telab.ldp import TAC, bindings_from, configure_ldp, enable_ldp, targeted

OTHER = "192.0.2.1/32"


def topology(igp):
    ipv6 = igp == "isis"
    net = Topology("asker-r1-r2-host", hosts=["host"], routing=igp, ipv6=ipv6)
    applications = ["targeted-application ipv4-intra-area", "targeted-application ipv6-intra-area"]
    enable_ldp(net["r1"], TAC, *applications, ipv6=ipv6)
    enable_ldp(net["asker"], TAC, *applications, targeted(net["r1"].ipv4), ipv6=ipv6)
    if igp == "ospf":
        net["r1"].config += "router ospf\n ospf send-extra-data zebra\nexit\n"
    return net


def wait_bindings(lab, expected):
    def probe():
        assert set(bindings_from(lab["asker"], lab["r1"].ipv4)) == expected
        return True

    wait_for(probe, "r1's intra-area bindings", 60)


def loopbacks(lab):
    prefixes = {f"{router.ipv4}/32" for router in lab.routers.values()}
    if lab.topology.ipv6:
        prefixes |= {f"{router.ipv6}/128" for router in lab.routers.values()}
    return prefixes


@pytest.mark.parametrize("lab", ["ospf"], indirect=True)
def test_ospf_leaves_out_external_and_inter_area_routes(lab):
    r1, r2 = lab["r1"], lab["r2"]
    # The host's loopback is an external route, and this one is in another area.
    r2.run("ip link add stub type veth peer name stub-end")
    r2.run(f"ip link set stub up && ip link set stub-end up && ip address add {OTHER} dev stub")
    r2.configure("interface stub\n ip ospf area 1")
    outside = {OTHER, f"{lab.nodes['host'].ipv4}/32"}
    r1.expect("show mpls ldp binding detail json", {prefix: "*" for prefix in outside}, 60)
    wait_bindings(lab, loopbacks(lab))

    r2.configure("interface stub\n no ip ospf area 1\n ip ospf area 0\n ip ospf cost 5")
    wait_bindings(lab, loopbacks(lab) | {OTHER})

    # Tunneling brings the rest, and takes only the rest away with it.
    configure_ldp(r1, "targeted-application ipv4-tunneling")
    wait_for(lambda: outside < set(bindings_from(lab["asker"], r1.ipv4)), "every binding")
    configure_ldp(r1, "no targeted-application ipv4-tunneling")
    wait_bindings(lab, loopbacks(lab) | {OTHER})


@pytest.mark.parametrize("lab", ["isis"], indirect=True)
def test_a_route_that_leaves_isis_is_withdrawn(lab):
    r1, r2, host = lab["r1"], lab["r2"], lab.nodes["host"]
    # ldpd cannot tell a redistributed host route from a router's.
    for family in ("ipv4", "ipv6"):
        r2.configure(f"router isis 1\n no redistribute {family} static level-2")
    lab.wait_routes()
    wait_bindings(lab, loopbacks(lab))

    static = f"ip route {r2.ipv4}/32 {r2.to('r1').ipv4}"
    r1.configure(f"{static}\nip route {host.ipv4}/32 {r2.to('r1').ipv4}")
    wait_bindings(lab, loopbacks(lab) - {f"{r2.ipv4}/32"})
    r1.configure(f"no {static}")
    wait_bindings(lab, loopbacks(lab))
