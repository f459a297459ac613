# SPDX-License-Identifier: GPL-2.0-or-later
r"""Bandwidth, path computation and make-before-break, on OSPF and on IS-IS.

              b
            / | \      a-c has the metric 20 and the others 10, so the ways from a to z
    src - a   |   z    are, best first: by b, by c, and by b and c.  Every link has 100M.
            \ | /      No IGP knows the customers at z: only a tunnel reaches them.
              c
"""

import json
from contextlib import contextmanager

import pytest
from telab import Link, Stream, Topology, wait_for

pytestmark = pytest.mark.parametrize("lab", ["ospf", "isis"], indirect=True)

M = 1_000_000
CUSTOMERS = {"t": "192.0.2.1", "u": "192.0.2.2", "v6": "2001:db8:c::1"}
IGPS = {
    "ospf": ("ospfd", "router ospf", "show ip ospf mpls-te database json"),
    "isis": ("isisd", "router isis 1", "show isis mpls-te database json"),
}


def topology(igp):
    net = Topology(
        "src-a-b-z b-c-z",
        Link("a", "c", metric=20),
        hosts=["src"],
        mpls_bpf=True,
        routing=igp,
        ipv6=igp == "isis",
    )
    net.enable_rsvp()
    net.configure_core("mpls rsvp bandwidth 100M")
    for router in net.routers:
        router.config += "\naffinity-map red bit-position 1\naffinity-map blue bit-position 31\n"
    net["z"].commands += [
        "ip route add local 192.0.2.0/24 dev lo",
        "ip -6 route add local 2001:db8:c::/64 dev lo",
    ]
    return net


def ted(router):
    """The IPv4 links, by the address that they leave from."""
    links = router.json("show rsvp ted json")["teLinks"]
    return {link["localAddress"]: link for link in links if "." in link["localAddress"]}


def unreserved(link):
    return [entry["bandwidth"] for entry in link["unreserved"]]


def wait_link(lab, near, far, check, observer="a"):
    """Wait until the observer's entry for a link, or None, passes a check."""

    def probe():
        link = ted(lab[observer]).get(lab[near].to(far).ipv4)
        assert check(link), link
        return True

    wait_for(probe, f"{near}-{far} in the TE database of {observer}")


def wait_idle(lab, observer="a"):
    """Wait until the observer knows every link as it was configured, with nothing reserved."""
    ports = [port for spec in lab.topology.routers for port in spec.ports if port.is_core]
    expected = {port.ipv4: (port.link.metric, 0, [100 * M] * 8) for port in ports}

    def probe():
        links = ted(lab[observer]).items()
        assert {k: (v["metric"], v["adminGroup"], unreserved(v)) for k, v in links} == expected
        return True

    wait_for(probe, f"the whole TE database on {observer}", 60)


@pytest.fixture(autouse=True)
def idle_network(lab):
    wait_idle(lab)
    yield
    for router in lab.routers.values():
        for entry in router.json("show rsvp tunnel json")["tunnels"]:
            router.configure(f"router rsvp\n no tunnel {entry['name']}")


def tunnel(lab, *lines, name="t", head="a"):
    """Configure or change a tunnel to z, in one commit."""
    ipv6 = ":" in CUSTOMERS[name]
    lines += (
        f"destination {lab['z'].ipv6 if ipv6 else lab['z'].ipv4}",
        f"route {CUSTOMERS[name]}/{128 if ipv6 else 32}",
    )
    lab[head].load("\n".join(["router rsvp", f"tunnel {name}", *lines, "exit", "exit"]))


def explicit_path(lab, name, *lines):
    lab["a"].load("\n".join(["router rsvp", f"explicit-path {name}", *lines, "exit", "exit"]))


def state(lab, name="t", head="a"):
    return lab[head].json(f"show rsvp tunnel {name} json")["tunnels"][0]


def wait_reason(lab, text, name="t"):
    def probe():
        entry = state(lab, name)
        assert text in entry.get("reason", ""), entry
        return entry

    return wait_for(probe, f"the reason of tunnel {name}")


def received(lab, near, far):
    stats = json.loads(lab[far].run(["ip", "-s", "-j", "link", "show", f"to-{near}"]))
    return stats[0]["stats64"]["rx"]["packets"]


def expect_way(lab, way, name="t"):
    """Wait until the tunnel has settled on these routers, and see packets cross each link."""
    names = way.split()
    family = "ipv6" if ":" in CUSTOMERS[name] else "ipv4"

    def probe():
        entry = state(lab, name, names[0])
        assert [hop["nodeId"] for hop in entry["hops"]] == [
            getattr(lab[n], family) for n in names[1:]
        ], entry
        assert entry["signalingState"] == "up" and entry["routes"][0]["active"], entry
        return entry

    entry = wait_for(probe, f"tunnel {name} to go by {way}")
    links = list(zip(names, names[1:]))
    sender = lab.nodes["src"] if names[0] == "a" else lab[names[0]]
    with Stream(sender, CUSTOMERS[name], lab["z"]) as stream:
        stream.wait_flowing()
        before = [received(lab, *link) for link in links]
        stream.wait_flowing(packets=100)
    assert all(received(lab, *link) >= count + 100 for link, count in zip(links, before))
    return entry


@contextmanager
def no_loss(lab):
    """Tunnel t loses nothing, up to and beyond the end of any LSP that it has left."""
    with Stream(lab.nodes["src"], CUSTOMERS["t"], lab["z"]) as stream:
        stream.wait_flowing()
        yield
        wait_for(lambda: len(lab["z"].json("show rsvp session name t json")["sessions"]) == 1)
        stream.wait_flowing()
    result = stream.delivery()
    assert (result.lost, result.duplicates) == (0, 0)


@contextmanager
def setting(lab, near, far, line, undo):
    """A line under an interface, for a while."""
    lab[near].configure(f"interface to-{far}\n{line}")
    try:
        yield
    finally:
        lab[near].configure(f"interface to-{far}\n{undo}")


def affinity(lab, near, far, name):
    line = f"affinity {name}"
    return setting(lab, near, far, f"link-params\n{line}", f"link-params\nno {line}")


@contextmanager
def te_metric(lab, near, far, metric):
    undo = f"link-params\nmetric {lab[near].to(far).link.metric}"
    with setting(lab, near, far, f"link-params\nmetric {metric}", undo):
        wait_link(lab, near, far, lambda link: link["metric"] == metric)
        yield


def test_reservations_are_flooded_and_steer_later_tunnels(lab):
    b = lab["b"]
    saved = b.running_config()
    tunnel(lab, "bandwidth 60M", "priority setup 4 hold 4")
    expect_way(lab, "a b z")
    left = [100 * M] * 4 + [40 * M] * 4
    for observer in "ac":
        wait_link(lab, "b", "z", lambda link: unreserved(link) == left, observer)
    assert unreserved(ted(lab["c"])[lab["z"].to("b").ipv4]) == [100 * M] * 8
    edges = lab["c"].json(IGPS[lab.topology.routing][2])["ted"]["edges"]
    (edge,) = (e for e in edges if e["edge-id"] == b.to("z").ipv4)
    assert edge["edge-attributes"]["unreserved-bandwidth"][7] == {"class-type-7": 40 * M / 8}
    assert b.running_config() == saved
    assert "40M" in lab["c"].vtysh("show rsvp ted")

    with no_loss(lab):
        tunnel(lab, "bandwidth 60M", name="u")
        expect_way(lab, "a c z", "u")
    assert b.json("show rsvp statistics json")["sent"]["pathErr"] == 0

    lab["a"].configure("router rsvp\n no tunnel t\n no tunnel u")
    wait_idle(lab, "c")


def test_refusals_have_reasons(lab):
    tunnel(lab, "bandwidth 101M")
    assert wait_reason(lab, "has enough unreserved bandwidth")["state"] == "down"

    hops = [lab["b"].to("a").ipv4, lab["z"].to("b").ipv4]
    explicit_path(lab, "by-b", *(f"hop {i} {hop} strict" for i, hop in enumerate(hops, 1)))
    with setting(lab, "b", "z", "mpls rsvp bandwidth 10M", "mpls rsvp bandwidth 100M"):
        tunnel(lab, "bandwidth 20M", "path explicit by-b")
        error = wait_for(lambda: state(lab).get("error"))
        assert (error["code"], error["value"], error["node"]) == (1, 2, lab["b"].ipv4)
        assert wait_reason(lab, "bandwidth")["state"] == "down"
    expect_way(lab, "a b z")


def test_a_link_that_refuses_is_avoided(lab):
    """Without RSVP on it, b's link still looks fine in the TE database."""
    with setting(lab, "b", "z", "no mpls rsvp", "mpls rsvp\nmpls rsvp bandwidth 100M"):
        tunnel(lab)
        expect_way(lab, "a c z")
        history = " ".join(event["text"] for event in state(lab)["history"])
        assert lab["b"].ipv4 in history


def test_affinities(lab):
    tunnel(lab, "affinity include-any blue")
    wait_reason(lab, "matches the affinities")
    with affinity(lab, "a", "c", "blue"), affinity(lab, "c", "z", "blue"):
        expect_way(lab, "a c z")

    with affinity(lab, "b", "z", "red"):
        wait_link(lab, "b", "z", lambda link: link["adminGroup"] == 2)
        tunnel(lab, "affinity exclude-any red", name="u")
        expect_way(lab, "a c z", "u")


def test_changes_of_path_lose_nothing(lab):
    b, c = lab["b"], lab["c"]
    explicit_path(lab, "not-b", f"exclude {b.ipv4}")
    explicit_path(lab, "not-a-b", f"hop 1 {b.ipv4} loose", f"exclude {b.to('a').ipv4}")
    explicit_path(lab, "b-c", f"hop 1 {b.ipv4} loose", f"hop 2 {c.ipv4} loose")
    tunnel(lab, "bandwidth 80M")
    expect_way(lab, "a b z")
    for path, way in [("b-c", "a b c z"), ("not-b", "a c z"), ("not-a-b", "a c b z")]:
        with no_loss(lab):
            tunnel(lab, f"path explicit {path}")
            assert expect_way(lab, way)["timesUp"] == 1


def test_transit_router_expands_the_rest_of_a_path(lab):
    explicit_path(lab, "to-b", f"hop 1 {lab['b'].to('a').ipv4} strict")
    with te_metric(lab, "b", "z", 100):
        tunnel(lab, "path explicit to-b")
        expect_way(lab, "a b c z")


def test_change_of_bandwidth_is_not_counted_twice(lab):
    tunnel(lab, "bandwidth 70M")
    expect_way(lab, "a b z")
    wait_link(lab, "b", "z", lambda link: unreserved(link)[7] == 30 * M)
    with no_loss(lab):
        tunnel(lab, "bandwidth 100M")
        wait_link(lab, "b", "z", lambda link: unreserved(link)[7] == 0)
        assert expect_way(lab, "a b z")["replacements"] == 1
        tunnel(lab, "bandwidth 110M")
        assert wait_reason(lab, "has enough unreserved bandwidth")["state"] == "up"
    lab["b"].expect(
        "show rsvp interface to-z json", {"interfaces": [{"reservedBandwidth": 100 * M}]}
    )


def test_reoptimization_follows_the_te_metric(lab):
    with te_metric(lab, "b", "z", 100):
        tunnel(lab, "bandwidth 100M")
        first = expect_way(lab, "a c z")
        lab["a"].vtysh("rsvp tunnel t reoptimize")
        wait_for(lambda: "no better path" in state(lab)["history"][-1]["text"])
    wait_link(lab, "b", "z", lambda link: link["metric"] == 10)
    assert (state(lab)["lspId"], first["metric"]) == (first["lspId"], 30)
    with no_loss(lab):
        lab["a"].vtysh("rsvp tunnel t reoptimize")
        assert expect_way(lab, "a b z")["metric"] == 20


def test_hard_preemption(lab):
    tunnel(lab, "bandwidth 60M")
    expect_way(lab, "a b z")
    tunnel(lab, "bandwidth 60M", "priority setup 3 hold 3", name="u", head="b")
    expect_way(lab, "b z", "u")
    entry = expect_way(lab, "a c z")
    assert entry["timesUp"] == 2
    assert any("preempt" in event["text"] for event in entry["history"])


def test_soft_preemption_loses_nothing(lab):
    tunnel(lab, "bandwidth 60M", "soft-preemption")
    expect_way(lab, "a b z")
    with no_loss(lab):
        tunnel(lab, "bandwidth 60M", "priority setup 3 hold 3", name="u", head="b")
        expect_way(lab, "b z", "u")
        assert expect_way(lab, "a c z")["timesUp"] == 1


def test_ipv6(lab):
    if not lab.topology.ipv6:
        pytest.skip("OSPFv2 has no IPv6")
    with setting(lab, "b", "z", "mpls rsvp bandwidth 10M", "mpls rsvp bandwidth 100M"):
        wait_link(lab, "b", "z", lambda link: unreserved(link)[7] == 10 * M)
        tunnel(lab, "bandwidth 20M", name="v6")
        assert expect_way(lab, "a c z", "v6")["metric"] == 30


def test_link_without_te_metric_has_the_igps(lab):
    cost = "ip ospf cost" if lab.topology.routing == "ospf" else "isis metric"
    line, undo = f"{cost} 1000\nlink-params\nno metric", f"{cost} 10\nlink-params\nmetric 10"
    with setting(lab, "b", "z", line, undo):
        wait_link(lab, "b", "z", lambda link: link["metric"] == 1000)


def test_links_leave_the_database_and_return(lab):
    tunnel(lab)
    expect_way(lab, "a b z")
    lab.fail_link("b", "z")
    expect_way(lab, "a c z")
    wait_link(lab, "b", "z", lambda link: link is None)
    lab.restore_link("b", "z")
    wait_idle(lab)

    with setting(lab, "a", "b", "no link-params", "link-params\nenable\nmetric 10"):
        wait_link(lab, "a", "b", lambda link: link is None)
    wait_idle(lab)


def te_on(lab, name):
    router = lab[name]
    lines = ["mpls-te on", f"mpls-te router-address {router.ipv4}", "mpls-te export"]
    lines += [f"mpls-te router-address ipv6 {router.ipv6}"] * lab.topology.ipv6
    router.configure("\n".join([IGPS[lab.topology.routing][1], *lines]))


@pytest.mark.parametrize("how", ["no mpls-te export", "no mpls-te on", "kill"])
def test_database_is_emptied_and_refilled(lab, how):
    a = lab["a"]
    daemon, section, _ = IGPS[lab.topology.routing]
    explicit_path(lab, "not-b", f"exclude {lab['b'].ipv4}")
    tunnel(lab)
    expect_way(lab, "a b z")
    with no_loss(lab):
        if how == "kill":
            a.kill(daemon)
        else:
            a.configure(f"{section}\n{how}")
        wait_for(lambda: not ted(a), "an empty TE database")
        tunnel(lab, "path explicit not-b", name="u")
        wait_reason(lab, "waiting for the TE database", "u")
        if how == "kill":
            a.start(daemon)
        else:
            te_on(lab, "a")
        wait_idle(lab)
        expect_way(lab, "a c z", "u")
    assert state(lab)["replacements"] == 0


def test_another_router_leaves_and_returns(lab):
    daemon, section, _ = IGPS[lab.topology.routing]
    lab["b"].configure(f"{section}\nno mpls-te on")
    wait_for(lambda: len(ted(lab["a"])) == 4, "b's links to go")
    tunnel(lab)
    expect_way(lab, "a c z")
    te_on(lab, "b")
    wait_idle(lab)


@pytest.mark.parametrize("daemon", ["rsvpd", "zebra"])
def test_database_survives_a_restart_of(lab, daemon):
    a = lab["a"]
    a.kill(daemon)
    with setting(lab, "b", "z", "link-params\nmetric 100", "link-params\nmetric 10"):
        wait_link(lab, "b", "z", lambda link: link["metric"] == 100, "c")
        a.start(daemon)
        wait_link(lab, "b", "z", lambda link: link["metric"] == 100)
        tunnel(lab)
        expect_way(lab, "a c z")
