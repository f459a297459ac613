# SPDX-License-Identifier: GPL-2.0-or-later
"""Path computation across a LAN of three routers, which run OSPF and IS-IS at once.

c is the designated router of both.  No link has a TE metric.
"""

from itertools import permutations

import pytest
from telab import Stream, Topology, wait_for

CUSTOMER = "192.0.2.1"
SECTIONS = {"ospf": "router ospf", "isis": "router isis 1"}
METRICS = {"ospf": 300, "isis": 7}


def on_lan(router):
    """a's address ends in .0, as that of a /31 often does."""
    return f"10.9.1.{router.number - 1}"


def topology():
    net = Topology("a-lan b-lan c-lan", hosts=["lan"], mpls_bpf=True, routing=None)
    net.enable_rsvp()
    net["lan"].commands.append("ip link add lan0 up type bridge mcast_snooping 0")
    for router in net.routers:
        net["lan"].commands.append(f"ip link set to-{router.name} master lan0")
        router.commands.append(
            f"ip address flush dev to-lan && ip address add {on_lan(router)}/16 dev to-lan"
        )
        te = f"mpls-te on\n mpls-te router-address {router.ipv4}\n mpls-te export"
        router.daemons += ["ospfd", "isisd"]
        router.config += f"""
            router ospf
             ospf router-id {router.ipv4}
             timers throttle lsa all 0
             timers lsa min-arrival 0
             capability opaque
             {te}
            exit
            router isis 1
             lsp-gen-interval 1
             net 49.0000.0000.0000.{router.number:04}.00
             {te}
            exit
            interface to-lan
             mpls rsvp
             ip ospf cost {METRICS["ospf"]}
             ip ospf priority {int(router.name == "c")}
             ip ospf hello-interval 1
             ip ospf dead-interval 10
             ip ospf retransmit-interval 1
             ip ospf area 0
             ip router isis 1
             isis metric {METRICS["isis"]}
             isis priority {router.number}
             isis hello-interval 1
             isis hello-multiplier 10
             isis csnp-interval 2
             link-params
              enable
             exit-link-params
            exit
        """
    net["b"].commands.append(f"ip route add local {CUSTOMER} dev lo")
    return net


def wait_links(lab, routers, igps):
    """Wait until a has a link between any two of the routers from each IGP, and no other."""
    addresses = [on_lan(lab.topology[name]) for name in routers]
    expected = sorted((*pair, METRICS[igp]) for pair in permutations(addresses, 2) for igp in igps)

    def probe():
        links = lab["a"].json("show rsvp ted json")["teLinks"]
        found = [(link["localAddress"], link["remoteAddress"], link["metric"]) for link in links]
        assert sorted(found) == expected
        return True

    wait_for(probe, "the links across the LAN", 60)


def check_tunnel(lab, hops, metric):
    a, b = lab["a"], lab["b"]
    path = "\n".join(f"hop {i} {lab[name].ipv4} loose" for i, name in enumerate(hops, 1))
    a.load(
        f"""
        router rsvp
         explicit-path p
          {path}
         exit
         tunnel t
          destination {b.ipv4}
          path explicit p
          route {CUSTOMER}/32
         exit
        exit
        """
    )
    recorded = [{"address": on_lan(lab.topology[name])} for name in hops]
    a.expect("show rsvp tunnel t json", {"tunnels": [{"metric": metric, "hops": recorded}]})
    wait_for(lambda: CUSTOMER in a.run("ip route"), "the customer's route")
    with Stream(a, CUSTOMER, b) as stream:
        stream.wait_flowing()
    a.configure("router rsvp\n no tunnel t\n no explicit-path p")


@pytest.mark.parametrize("igp, other", [("ospf", "isis"), ("isis", "ospf")])
def test_either_igp_is_enough(lab, igp, other):
    wait_links(lab, "abc", SECTIONS)
    lab["a"].configure(f"{SECTIONS[other]}\n no mpls-te export")
    wait_links(lab, "abc", [igp])
    check_tunnel(lab, "cb", 2 * METRICS[igp])
    lab["a"].configure(f"{SECTIONS[other]}\n mpls-te export")


def test_lan_outlives_its_designated_router(lab):
    wait_links(lab, "abc", SECTIONS)
    lab["b"].configure("interface to-lan\n ip ospf priority 1")
    backup = {"neighbors": {lab["b"].ipv4: [{"nbrState": "Full/Backup"}]}}
    lab["a"].expect("show ip ospf neighbor json", backup)
    lab.fail_node("c")
    wait_links(lab, "ab", SECTIONS)
    check_tunnel(lab, "b", METRICS["isis"])
