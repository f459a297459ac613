# SPDX-License-Identifier: GPL-2.0-or-later
"""Tunnels that are configured in vtysh carry traffic.

    src - r1 - r2 - r4
            \\  |   /
              r3

The RIB leads from r1 to r4 by r2.  Refreshes are 30 s apart, so none of this relies on them.
"""

import pytest
from telab import Capture, Stream, Topology, bulk_tcp, wait_for
from telab.rsvp import (
    configure_path,
    configure_tunnel,
    sessions,
    wait_reason,
    wait_steered,
    wait_tunnel,
)

# On r4.  No IP route leads to these, so what arrives has come through a tunnel.
TARGET = "192.0.2.1"
TARGET6 = "2001:db8:ffff:1::1"
ROUTES = (f"route {TARGET}/32", f"route {TARGET6}/128")

IMPLICIT_NULL = 3

both_families = pytest.mark.parametrize("family", ["ipv4", "ipv6"])


def topology():
    net = Topology("src-r1-r2-r4 r1-r3-r4 r2-r3", hosts=["src"], mpls_bpf=True, ipv6=True)
    net.enable_rsvp()
    net["r4"].commands += [f"ip address add {TARGET} dev lo"]
    # On the loopback it could become the IPv6 router id.
    net["r4"].commands += [f"ip address add {TARGET6} dev to-r3 nodad"]
    return net


def assert_nothing_left(lab):
    for router in lab.routers.values():
        wait_for(lambda: not sessions(router), f"the sessions of {router} to go")
        wait_for(lambda: not router.json("show mpls table json"), f"the labels of {router} to go")
        assert router.json("show rsvp statistics json")["labelsInUse"] == 0
    for version in (4, 6):
        wait_for(lambda: not lab["r1"].run(f"ip -{version} route show proto 46"), "routes to go")


@pytest.fixture(autouse=True)
def clean(lab):
    lab.wait_routes()
    yield
    lab["r1"].configure("router rsvp\n no tunnel t\n no explicit-path p")
    lab["r4"].configure("router rsvp\n no egress-label")
    assert_nothing_left(lab)


def bring_up(lab, *lines, family="ipv4"):
    r1 = lab["r1"]
    configure_tunnel(r1, "t", f"destination {getattr(lab['r4'], family)}", *ROUTES, *lines)
    return wait_tunnel(r1, "t")


def assert_carries(lab):
    for target in (TARGET, TARGET6):
        wait_steered(lab["r1"], target)
        lab.nodes["src"].wait_ping(target)
        delivery = Stream(lab.nodes["src"], target, lab["r4"], count=50).wait()
        assert (delivery.received, delivery.duplicates) == (50, 0)


def route_of(tunnel):
    return [hop["nodeId"] for hop in tunnel["hops"]]


@both_families
def test_hop_by_hop(lab, family):
    r1, r2, r4 = lab["r1"], lab["r2"], lab["r4"]
    with Capture(r2, "r1") as before, Capture(r2, "r4") as after:
        tunnel = bring_up(lab, family=family)
        assert_carries(lab)

        assert route_of(tunnel) == [getattr(r2, family), getattr(r4, family)]
        label = tunnel["outLabel"]
        assert [hop["label"] for hop in tunnel["hops"]] == [label, IMPLICIT_NULL]
        hop = {"type": "RSVP", "outLabel": IMPLICIT_NULL, "nexthop": getattr(r4.to("r2"), family)}
        r2.expect("show mpls table json", {str(label): {"installed": True, "nexthops": [hop]}})
        before.wait(f"mpls.label == {label} && udp", count=100)
        assert [s["role"] for router in (r1, r2, r4) for s in sessions(router)] == [
            "ingress",
            "transit",
            "egress",
        ]
        (detail,) = r1.json("show rsvp tunnel t detail json")["tunnels"]
        assert detail["counters"]["packets"] >= 100
        assert detail["mtu"] == 1500

        r1.configure("router rsvp\n tunnel t\n shutdown")
        assert_nothing_left(lab)
        assert not lab.nodes["src"].ping(TARGET)

        ip = "ip" if family == "ipv4" else "ipv6"
        for capture in (before, after):
            capture.wait("rsvp.ptear")
            messages = capture.assert_well_formed("rsvp")
            assert {"1", "2", "5"} <= {message["rsvp.msg"] for message in messages}
            for message in messages:
                # Neighbours of the other family, from earlier tests, still say Hello.
                dscp = "ipv6.tclass.dscp" if "ipv6" in message else "ip.dsfield.dscp"
                assert message[dscp] == "48"
                if message["rsvp.msg"] in ("1", "5"):
                    assert message[f"{ip}.src"] == getattr(r1, family)
                    assert message[f"{ip}.dst"] == getattr(r4, family)
                    assert "ip.opt.ra" in message or message["ipv6.opt.router_alert"] == "1"
                    # One that r2's kernel had forwarded as well would have 254.
                    assert message["ip.ttl" if family == "ipv4" else "ipv6.hlim"] == "255"
            assert not capture.packets("rsvp && (icmp || icmpv6)")


@both_families
def test_strict_path_overrides_the_rib(lab, family):
    r1, r2, r3, r4 = (lab[name] for name in ("r1", "r2", "r3", "r4"))
    ports = [r3.to("r1"), r2.to("r3"), r4.to("r2")]
    configure_path(r1, "p", *(f"{getattr(port, family)} strict" for port in ports))
    with Capture(r2, "r3") as capture:
        tunnel = bring_up(lab, "path explicit p", family=family)
        assert route_of(tunnel) == [getattr(router, family) for router in (r3, r2, r4)]
        assert_carries(lab)
        first, second, _ = (hop["label"] for hop in tunnel["hops"])
        r3.expect("show mpls table json", {str(first): {"nexthops": [{"outLabel": second}]}})
        capture.wait(f"mpls.label == {second} && udp", count=100)
        capture.assert_well_formed("rsvp")


@both_families
def test_loose_path(lab, family):
    configure_path(lab["r1"], "p", f"{getattr(lab['r3'], family)} loose")
    tunnel = bring_up(lab, "path explicit p", family=family)
    assert route_of(tunnel) == [getattr(lab[name], family) for name in ("r3", "r4")]
    assert_carries(lab)
    assert not sessions(lab["r2"])


@both_families
@pytest.mark.parametrize("mode", ["implicit-null", "explicit-null", "allocate"])
def test_egress_label(lab, mode, family):
    r4 = lab["r4"]
    r4.configure(f"router rsvp\n egress-label {mode}")
    with Capture(r4, "r2") as capture:
        label = bring_up(lab, family=family)["hops"][-1]["label"]
        assert_carries(lab)
        if mode == "implicit-null":
            assert label == IMPLICIT_NULL
            capture.wait("udp && !mpls", count=100)
        elif mode == "explicit-null":
            assert label == (0 if family == "ipv4" else 2)
            capture.wait("udp && (mpls.label == 0 || mpls.label == 2)", count=100)
        else:
            r4.expect("show mpls table json", {str(label): {"installed": True}})
            capture.wait(f"udp && mpls.label == {label}", count=100)


@pytest.mark.parametrize("target", [TARGET, TARGET6])
def test_bulk_tcp(lab, target):
    bring_up(lab)
    assert_carries(lab)
    bulk_tcp(lab.nodes["src"], lab["r4"], target)


def test_service_label_goes_under_the_tunnels(lab):
    label = bring_up(lab, "route 198.51.100.0/24 label 5000")["outLabel"]
    wait_steered(lab["r1"], "198.51.100.1")
    with Capture(lab["r2"], "r1") as capture:
        wait_for(lambda: lab.nodes["src"].ping("198.51.100.1") or capture.packets("mpls && icmp"))
        assert capture.packets("mpls && icmp")[0].all("mpls.label") == [str(label), "5000"]


def test_install_destination_and_bound_interface(lab):
    r1, r4 = lab["r1"], lab["r4"]
    configure_tunnel(r1, "t", f"destination {r4.ipv4}", "install-destination", "bind-interface te0")
    label = wait_tunnel(r1, "t", routes=[{"prefix": f"{r4.ipv4}/32", "active": True}])["outLabel"]
    # It beats the static route that the Path has followed.
    r1.expect("show ip route rsvp json", {f"{r4.ipv4}/32": [{"selected": True}]})

    r1.configure(f"ip route {TARGET}/32 te0")
    with Capture(r1, "r2") as capture:
        lab.nodes["src"].wait_ping(TARGET)
        capture.wait(f"mpls.label == {label} && ip.dst == {TARGET}")
    r1.configure(f"no ip route {TARGET}/32 te0\n router rsvp\n tunnel t\n no bind-interface")
    wait_for(lambda: r1.attempt("ip link show te0").returncode, "te0 to go")


def test_changed_path_loses_no_packet(lab):
    r1, r3 = lab["r1"], lab["r3"]
    bring_up(lab)
    assert_carries(lab)
    configure_path(r1, "p", f"{r3.ipv4} loose")
    # The first packet by a next hop must not wait for ARP.
    r3.wait_ping(lab["r4"].to("r3").ipv4)
    with Stream(lab.nodes["src"], TARGET, lab["r4"]) as stream:
        stream.wait_flowing()
        configure_tunnel(r1, "t", "path explicit p")
        wait_tunnel(r1, "t", nextHop=r3.to("r1").ipv4, replacements=1)
        wait_for(lambda: not sessions(lab["r2"]), "the old LSP to go")
        stream.wait_flowing()
    assert stream.delivery().lost == 0


def test_ignored_without_mpls_rsvp(lab):
    r1, r2 = lab["r1"], lab["r2"]
    r2.configure("interface to-r1\n no mpls rsvp")
    r2.vtysh("clear rsvp statistics")
    try:
        configure_tunnel(r1, "t", f"destination {r2.ipv4}")
        wait_for(lambda: r2.json("show rsvp statistics json")["dropped"]["notEnabled"])
        assert r2.json("show rsvp statistics json")["received"]["path"] == 0
        assert not sessions(r2)
        wait_reason(r1, "t", "answer")
    finally:
        r2.configure("interface to-r1\n mpls rsvp")
    wait_tunnel(r1, "t")


def test_stopping_daemon_sends_its_tears(lab):
    r1 = lab["r1"]
    bring_up(lab)
    r1.stop("rsvpd")
    wait_for(lambda: not sessions(lab["r2"]) and not sessions(lab["r4"]), "the tear to arrive")
    assert "memory leak" not in r1.log("rsvpd").lower() and "memstats" not in r1.log("rsvpd")
    r1.start("rsvpd")
    wait_tunnel(r1, "t")
    assert_carries(lab)


@pytest.mark.parametrize("name", ["r1", "r2"])
def test_tunnel_returns_after_zebra_restarts(lab, name):
    def chunks():
        table = lab["r2"].json("show debugging label-table json")
        return [(c["start"], c["end"]) for c in table.get("chunks", []) if c["protocol"] == "rsvp"]

    bring_up(lab)
    held = chunks()
    assert held
    lab[name].stop("zebra")
    wait_tunnel(lab["r1"], "t", "down")
    lab[name].start("zebra")
    lab.wait_routes()
    wait_tunnel(lab["r1"], "t")
    assert_carries(lab)
    assert chunks() == held
