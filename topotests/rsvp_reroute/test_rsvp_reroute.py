# SPDX-License-Identifier: GPL-2.0-or-later
"""Fast reroute (RFC 4090) under traffic, on the TE database of IS-IS.

    src - head - plr - next - merge - tail
                    \\   |    /
                       alt

The tunnels are pinned to the upper path, so that the head cannot move them and a repair lasts.
They run side by side, and the tests follow one another through their life.
"""

from collections import Counter, namedtuple

import pytest
from telab import Capture, Link, Stream, Topology, wait_for
from telab.protection import (
    assert_outlives_its_state,
    deliver_locally,
    expect_nothing_left,
    expect_protection,
    strict_path,
    use_distinct_labels,
)
from telab.rsvp import wait_tunnel
from telab.rsvp_wire import Class, Type, ipv4_hop, messages, packed

PATH = ("head", "plr", "next", "merge", "tail")

Tunnel = namedtuple("Tunnel", "id method node family")
TUNNELS = {
    "link": Tunnel(1, "facility", False, "ipv4"),
    "link-2": Tunnel(2, "facility", False, "ipv4"),
    "node": Tunnel(3, "facility", True, "ipv4"),
    "node-2": Tunnel(4, "facility", True, "ipv4"),
    "link-detour": Tunnel(5, "one-to-one", False, "ipv4"),
    "node-detour": Tunnel(6, "one-to-one", True, "ipv4"),
    "node-ipv6": Tunnel(7, "facility", True, "ipv6"),
}
AROUND_NODE = [name for name, tunnel in TUNNELS.items() if tunnel.node]
AROUND_LINK = [name for name in TUNNELS if name not in AROUND_NODE]


def topology():
    net = Topology(
        "src-head-plr-next-merge-tail",
        Link("plr", "alt", metric=15),
        Link("alt", "next", metric=15),
        Link("alt", "merge", metric=15),
        hosts=["src"],
        mpls_bpf=True,
        routing="isis",
        ipv6=True,
    )
    net.enable_rsvp("refresh-interval 1")
    use_distinct_labels(net)
    for family in ("ipv4", "ipv6"):
        net["head"].config += "router rsvp\n" + strict_path(family, [net[n] for n in PATH], family)
    deliver_locally(net["tail"], "192.0.2.0/24")
    return net


def targets(names):
    """Each tunnel has an address of its own, which no IP route leads to."""
    return [f"192.0.2.{TUNNELS[name].id}" for name in names]


def stream_into(lab, names):
    return Stream(lab.nodes["src"], targets(names), lab["tail"], interval_ms=5)


def expect_ready(lab):
    expect_protection(lab["plr"], "available", *AROUND_LINK, nodeProtection=False)
    shown = expect_protection(lab["plr"], "available", *AROUND_NODE, nodeProtection=True)
    for name, tunnel in TUNNELS.items():
        plr = getattr(lab["plr"], tunnel.family)
        hop = {"nodeId": plr, "protection": "available", "nodeProtection": tunnel.node}
        wait_tunnel(lab["head"], name, signalingState="up", hops=[hop])
    return shown


@pytest.fixture(scope="module")
def tunnels(lab):
    lab.wait_routes()
    lines = ["router rsvp"]
    for name, tunnel in TUNNELS.items():
        lines += [
            f"tunnel {name}",
            f" id {tunnel.id}",
            f" destination {getattr(lab['tail'], tunnel.family)}",
            f" path explicit {tunnel.family}",
            f" fast-reroute {tunnel.method}" + " node-protection" * tunnel.node,
            f" route {targets([name])[0]}/32",
            "exit",
        ]
    lab["head"].load("\n".join(lines))


def label_at(lab, router, name):
    """The label of a tunnel's own LSP."""
    sessions = lab[router].json(f"show rsvp session name {name} json")["sessions"]
    head = getattr(lab["head"], TUNNELS[name].family)
    (label,) = (lsp["inLabel"] for lsp in sessions if lsp["source"] == head)
    return label


def backups(lab):
    """Each LSP's backup at plr."""
    shown = lab["plr"].json("show rsvp protection json")
    by_name = {backup["name"]: backup for backup in shown["backups"]}
    return {lsp["name"]: by_name[lsp["backup"]] for lsp in shown["protectedLsps"]}


def times_up(lab):
    return {t["name"]: t["timesUp"] for t in lab["head"].json("show rsvp tunnel json")["tunnels"]}


def test_bypasses_are_shared_and_detours_are_not(lab, tunnels):
    expect_ready(lab)

    def settled():
        """Until the way round the node is known, an LSP makes do with the way round the link."""
        found = lab["plr"].json("show rsvp protection json")["backups"]
        assert Counter((b["kind"], b["destination"], b["protectedLsps"]) for b in found) == {
            ("bypass", lab["next"].ipv4, 2): 1,
            ("bypass", lab["merge"].ipv4, 2): 1,
            ("bypass", lab["merge"].ipv6, 1): 1,
            ("detour", lab["next"].ipv4, 1): 1,
            ("detour", lab["merge"].ipv4, 1): 1,
        }
        return True

    wait_for(settled, "the backups")
    for name, way in (("link", ["alt", "next"]), ("node", ["alt", "merge"])):
        assert [hop["nodeId"] for hop in backups(lab)[name]["hops"]] == [lab[n].ipv4 for n in way]


def test_detours_merge(lab, tunnels):
    expect_ready(lab)
    for name, merge_point in (("link-detour", "next"), ("node-detour", "merge")):
        upstreams = [{"backup": False}, {"backup": True, "inInterface": "to-alt"}]
        command = f"show rsvp session name {name} json"
        lab[merge_point].expect(command, {"sessions": [{"upstreams": upstreams}]})
        assert len(lab["tail"].json(command)["sessions"]) == 1


def check_label_stacks(lab, capture):
    """Section 3.2: the bypass's label over the merge point's.  Section 3.1: a detour's alone."""
    data = capture.wait("mpls && udp", count=10 * len(TUNNELS))
    stacks = {packet["ip.dst"]: list(map(int, packet.all("mpls.label"))) for packet in data}
    for name, backup in backups(lab).items():
        tunnel = TUNNELS[name]
        stack = [backup["outLabel"]]
        if tunnel.method == "facility":
            stack.append(label_at(lab, "merge" if tunnel.node else "next", name))
        assert stacks[targets([name])[0]] == stack, name


def check_path_through_the_bypass(lab, capture):
    """Sections 6.4.3 and 6.4.4"""
    plr, merge, tail = lab["plr"], lab["merge"], lab["tail"]

    def bypassed(name):
        session = getattr(tail, TUNNELS[name].family), TUNNELS[name].id
        return [m for m in messages(capture) if m.labels and m.is_for(*session)]

    for name in ("link", "node-ipv6", "node"):
        path = wait_for(lambda: bypassed(name), f"a Path of {name}")[0]
        assert (path.type, path.labels) == (Type.PATH, (backups(lab)[name]["outLabel"],))
        for class_num in (Class.SENDER_TEMPLATE, Class.HOP):
            assert path.body(class_num).startswith(packed(getattr(plr, TUNNELS[name].family)))
        assert not path.body(Class.SESSION_ATTRIBUTE)[2] & 0x19
    assert path.body(Class.ERO) == ipv4_hop(merge.ipv4) + ipv4_hop(tail.to("merge").ipv4)


def test_link_is_repaired_until_it_returns(lab, tunnels):
    expect_ready(lab)
    ups = times_up(lab)
    with stream_into(lab, TUNNELS) as stream, Capture(lab["plr"], "alt") as capture:
        stream.wait_flowing()
        lab.fail_link("plr", "next")
        stream.wait_flowing()
        expect_protection(lab["plr"], "in-use", *TUNNELS)
        assert stream.stop().duplicates == 0
        check_path_through_the_bypass(lab, capture)
    check_label_stacks(lab, capture)
    # tshark 4.0 reads an IPv6 session as if its address were IPv4, and calls that malformed.
    capture.assert_well_formed("rsvp && ip")

    assert_outlives_its_state(lab.nodes["src"], targets(TUNNELS), lab["tail"])
    assert len(lab["tail"].json("show rsvp session json")["sessions"]) == len(TUNNELS)
    for name in TUNNELS:
        wait_tunnel(lab["head"], name, protection="in-use")

    with stream_into(lab, TUNNELS) as stream:
        lab.restore_link("plr", "next")
        expect_ready(lab)
        stream.wait_flowing(packets=200)
    assert (stream.delivery().lost, stream.delivery().duplicates) == (0, 0)
    assert times_up(lab) == ups


def test_node_is_repaired_until_it_returns(lab, tunnels):
    expect_ready(lab)
    ups = times_up(lab)
    with stream_into(lab, AROUND_NODE) as stream:
        stream.wait_flowing()
        lab.fail_node("next")
        stream.wait_flowing()
    expect_protection(lab["plr"], "in-use", *AROUND_NODE)
    for name in AROUND_LINK:
        wait_tunnel(lab["head"], name, "down")
    assert_outlives_its_state(lab.nodes["src"], targets(AROUND_NODE), lab["tail"])

    with stream_into(lab, AROUND_NODE) as stream:
        lab.restore_node("next")
        expect_ready(lab)
        stream.wait_flowing(packets=200)
    assert (stream.delivery().lost, stream.delivery().duplicates) == (0, 0)
    assert all(times_up(lab)[name] == ups[name] for name in AROUND_NODE)


def test_nothing_is_left_of_tunnels_removed_during_a_repair(lab, tunnels):
    expect_ready(lab)
    lab.fail_link("plr", "next")
    expect_protection(lab["plr"], "in-use", *TUNNELS)
    lab["head"].load("router rsvp\n" + "".join(f"no tunnel {name}\n" for name in TUNNELS))
    expect_nothing_left(lab)
    lab.restore_link("plr", "next")


@pytest.mark.parametrize("method", ["facility", "one-to-one"])
def test_head_moves_a_repaired_lsp_without_loss(lab, method):
    """The new path has no room at first, so that the failure's loss and the move's are apart."""
    head, plr, target = lab["head"], lab["plr"], "192.0.2.100"
    plr.configure("interface to-alt\nmpls rsvp bandwidth 1M")
    head.configure(f"""
        router rsvp
         tunnel free
          bandwidth 10M
          fast-reroute {method} node-protection
          route {target}/32
          destination {lab["tail"].ipv4}
    """)
    expect_protection(plr, "available", "free", nodeProtection=True)
    before = wait_tunnel(head, "free", signalingState="up", protection="available")
    lab.fail_link("plr", "next")
    wait_tunnel(head, "free", protection="in-use", lspId=before["lspId"])

    with Stream(lab.nodes["src"], target, lab["tail"]) as stream:
        plr.configure("interface to-alt\nno mpls rsvp bandwidth")
        after = wait_tunnel(head, "free", replacements=before["replacements"] + 1)
        command = "show rsvp session name free json"
        wait_for(
            lambda: {lsp["lspId"] for lsp in plr.json(command)["sessions"]} == {after["lspId"]},
            "the old LSP to go",
        )
        stream.wait_flowing(packets=200)
    assert (stream.delivery().lost, stream.delivery().duplicates) == (0, 0)
    way = [lab[name].ipv4 for name in ("plr", "alt", "merge", "tail")]
    assert [hop["nodeId"] for hop in after["hops"]] == way
    assert after["timesUp"] == before["timesUp"]

    head.configure("router rsvp\nno tunnel free")
    lab.restore_link("plr", "next")
    expect_nothing_left(lab)
