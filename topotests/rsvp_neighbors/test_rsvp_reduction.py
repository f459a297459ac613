# SPDX-License-Identifier: GPL-2.0-or-later
"""Refresh reduction (RFC 2961) along src - head - mid - tail, with state that lives 5 seconds."""

import pytest
from telab import Capture, Stream, Topology, wait_for
from telab.protection import assert_outlives_its_state, deliver_locally
from telab.rsvp import sessions, wait_steered

CUSTOMER = "192.0.2.1"
TUNNELS = 10


def topology():
    net = Topology("src-head-mid-tail", hosts=["src"], mpls_bpf=True)
    net.enable_rsvp("refresh-interval 1", "hello-interval 0")
    deliver_locally(net["tail"], f"{CUSTOMER}/32")
    return net


def sent(router):
    return router.json("show rsvp statistics json")["sent"]


def whole_refreshes(router):
    counts = sent(router)
    return counts["path"] + counts["resv"]


def wait_summarized(router):
    """Until several rounds of Srefresh pass without a Path or a Resv."""

    def probe():
        before, srefreshes = whole_refreshes(router), sent(router)["srefresh"]
        wait_for(lambda: sent(router)["srefresh"] >= srefreshes + 4, "Srefreshes")
        return whole_refreshes(router) == before

    wait_for(probe, f"{router} to send only Srefreshes")


@pytest.fixture(scope="module")
def capture(lab):
    lab.wait_routes()
    with Capture(lab["mid"], "tail", "ip proto 46") as capture:
        lines = ["router rsvp"]
        for i in range(TUNNELS):
            lines += [f"tunnel t{i}", f" destination {lab['tail'].ipv4}"]
            lines += [f" route {CUSTOMER}/32"] * (i == 0) + ["exit"]
        lab["head"].load("\n".join(lines))
        wait_for(lambda: len(sessions(lab["tail"])) == TUNNELS, "the LSPs")
        wait_steered(lab["head"], CUSTOMER)
        yield capture


def test_srefresh_alone_holds_the_lsps(lab, capture):
    mid = lab["mid"]
    wait_summarized(mid)
    before = whole_refreshes(mid)
    assert_outlives_its_state(lab.nodes["src"], CUSTOMER, lab["tail"])
    assert whole_refreshes(mid) == before

    ours = f"ip.src == {mid.to('tail').ipv4}"
    listed = capture.wait(f"rsvp.msg == 15 && {ours}")[-1].all("rsvp.message_id_list.message_id")
    paths = capture.packets("rsvp.msg == 1")
    announced = {id for path in paths for id in path.all("rsvp.message_id.message_id")}
    acks = capture.packets(f"rsvp.msgid_ack && !({ours})")
    acked = {id for ack in acks for id in ack.all("rsvp.message_id_ack.message_id")}
    assert len(set(listed)) == TUNNELS and set(listed) <= announced & acked
    assert all("ip.opt.ra" in path and path.all("rsvp.msg") == ["1"] for path in paths)
    assert len(sessions(lab["tail"])) == TUNNELS


def test_changes_are_bundled(lab, capture):
    lab["tail"].configure("router rsvp\n egress-label explicit-null")
    bundles = capture.wait("rsvp.msg == 12 && rsvp.label.label == 0")
    assert all(len(bundle.all("rsvp.msg")) > 2 for bundle in bundles)
    lsps = [{"tunnelId": lsp["tunnelId"]} for lsp in sessions(lab["mid"])]
    changed = [{**lsp, "downstreams": [{"outLabel": 0}]} for lsp in lsps]
    lab["mid"].expect("show rsvp session json", {"sessions": changed})


def test_falls_back_for_one_neighbor(lab, capture):
    mid, tail = lab["mid"], lab["tail"]
    tail.configure("router rsvp\n no refresh-reduction")
    assert " no refresh-reduction\n" in tail.running_config()
    neighbors = [
        {"interface": "to-head", "refreshReduction": {"capable": True, "active": True}},
        {"interface": "to-tail", "refreshReduction": {"capable": False, "active": False}},
    ]
    mid.expect("show rsvp neighbor json", {"neighbors": neighbors})
    before = sent(mid)
    with Capture(mid, "tail", "ip proto 46") as plain:
        assert_outlives_its_state(lab.nodes["src"], CUSTOMER, tail)
    assert sent(mid)["path"] > before["path"] + TUNNELS and sent(mid)["resv"] == before["resv"]
    assert {packet["rsvp.msg"] for packet in plain.packets("rsvp")} == {"1", "2"}
    assert not plain.packets("rsvp.msgid")

    tail.configure("router rsvp\n refresh-reduction")
    assert "refresh-reduction" not in tail.running_config()
    wait_summarized(mid)
    for router in lab.routers.values():
        events = router.json("show rsvp statistics json")["events"]
        assert (events["pathTimeouts"], events["resvTimeouts"]) == (0, 0)


def test_nacks_restore_what_a_neighbor_has_lost(lab, capture):
    mid, tail = lab["mid"], lab["tail"]
    # The reservations must not time out meanwhile, or whole Paths would be sent anyway.
    before = sent(tail)["resv"]
    tail.configure("router rsvp\n refresh-interval 60")
    wait_for(lambda: sent(tail)["resv"] >= before + 5 * TUNNELS, "the period to grow by steps", 60)
    tail.kill("rsvpd")
    tail.start("rsvpd")
    wait_for(lambda: len(sessions(tail)) == TUNNELS, "the LSPs to return")
    assert mid.json("show rsvp statistics json")["events"]["nacksReceived"] >= TUNNELS
    assert Stream(lab.nodes["src"], CUSTOMER, tail, count=100).wait().received > 0


def test_everything_is_well_formed(capture):
    types = {kind for p in capture.assert_well_formed("rsvp") for kind in p.all("rsvp.msg")}
    assert types >= {"1", "2", "12", "13", "15"}
