# SPDX-License-Identifier: GPL-2.0-or-later
"""INTEGRITY (RFC 2747, RFC 3097) between the routers of src - head - tail."""

import hmac
import socket
import time

import pytest
from telab import Capture, Stream, Topology, wait_for
from telab.protection import deliver_locally
from telab.rsvp import configure_tunnel, sessions, wait_steered, wait_tunnel

CUSTOMER = "192.0.2.1"
FIRST, SECOND = "first-secret", "second-secret"
REJECTIONS = ("noIntegrity", "noKey", "badDigest", "handshakePending", "replay")


def topology():
    net = Topology("src-head-tail", hosts=["src"], mpls_bpf=True)
    net.enable_rsvp("refresh-interval 1", "hello-interval 1000")
    net["tail"].config += f"key chain ring\n key 1\n  key-string {FIRST}\n exit\nexit\n"
    net.configure_core("mpls rsvp authentication key-chain ring")
    deliver_locally(net["tail"], f"{CUSTOMER}/32")
    return net


@pytest.fixture(scope="module")
def capture(lab):
    lab.wait_routes()
    lab["head"].vtysh("debug rsvp packet", "debug rsvp event")
    with Capture(lab["head"], "tail", "ip proto 46") as capture:
        configure_tunnel(
            lab["head"], "t", f"destination {lab['tail'].ipv4}", f"route {CUSTOMER}/32"
        )
        yield capture


def set_key(router, number, *lines):
    router.load("\n".join(["key chain ring", f"key {number}", *lines, "exit", "exit"]))


def statistics(router):
    return router.json("show rsvp statistics json")


def dropped(router):
    return statistics(router)["dropped"]


def expect_interface(router, **state):
    router.expect("show rsvp interface json", {"interfaces": [state]})


def raw_messages(capture, display_filter):
    """The bytes of the matching packets' RSVP messages."""
    frames = {int(packet["frame.number"]) for packet in capture.wait(display_filter)}
    data, offset, number = capture.path.read_bytes(), 24, 1
    while number <= max(frames):
        length = int.from_bytes(data[offset + 8 : offset + 12], "little")
        packet = data[offset + 16 + 14 : offset + 16 + length]
        if number in frames:
            yield packet[4 * (packet[0] & 15) :]
        offset, number = offset + 16 + length, number + 1


def assert_signed(capture, key_id, secret, algorithm):
    key = key_id.to_bytes(6, "big").hex(":")
    for message in raw_messages(capture, f"rsvp.integrity.key_identifier == {key}"):
        if message[1] == 12:
            message = message[8 : 8 + int.from_bytes(message[14:16], "big")]
        end = 8 + int.from_bytes(message[8:10], "big")
        text = message[:2] + bytes(2) + message[4:28] + bytes(end - 28) + message[end:]
        assert message[28:end] == hmac.digest(secret.encode(), text, algorithm)


def test_without_a_key_nothing_is_sent(lab, capture):
    head = lab["head"]
    expect_interface(head, state="down", reason="waiting for its key chain to be configured")
    set_key(head, 1, "cryptographic-algorithm md5")
    expect_interface(head, reason="its key chain has no md5 or hmac-sha-256 key to send with")
    wait_for(lambda: statistics(head)["events"]["unsentWithoutKey"], "tries")
    assert not capture.packets("rsvp")


def test_wrong_key(lab, capture):
    set_key(lab["head"], 1, "key-string not-the-secret")
    wait_for(lambda: dropped(lab["tail"])["badDigest"], "a bad digest")
    assert not sessions(lab["tail"])
    assert lab["tail"].json("show rsvp neighbor json") == {"neighbors": []}


def test_right_key(lab, capture):
    head = lab["head"]
    set_key(head, 1, f"key-string {FIRST}")
    wait_tunnel(head, "t")
    wait_steered(head, CUSTOMER)
    with Capture(head, "tail", "ip proto 46") as signed:
        assert Stream(lab.nodes["src"], CUSTOMER, lab["tail"], count=100).wait().lost == 0
        srefreshes = statistics(head)["sent"]["srefresh"]
        wait_for(lambda: statistics(head)["sent"]["srefresh"] > srefreshes + 1, "Srefreshes")
    assert_signed(signed, 1, FIRST, "md5")
    expect_interface(head, state="up", authentication={"keyId": 1, "algorithm": "hmac-md5"})
    packets = capture.packets("rsvp")
    assert {packet["rsvp.msg"] for packet in packets} >= {"25", "26"}
    assert all("rsvp.integrity" in packet or packet["rsvp.msg"] == "25" for packet in packets)


def test_replayed_path_sets_nothing_up(lab, capture):
    head, tail = lab["head"], lab["tail"]
    configure_tunnel(head, "gone", "id 77", f"destination {tail.ipv4}")
    wait_tunnel(head, "gone")
    path = list(raw_messages(capture, "rsvp.msg == 1 && rsvp.session.tunnel_id == 77"))[-1]
    head.configure("router rsvp\n no tunnel gone")
    wait_for(lambda: len(sessions(tail)) == 1, "the tear")

    before = dropped(tail)
    unsigned = path[:2] + bytes(2) + path[4:6] + (len(path) - 36).to_bytes(2, "big") + path[44:]
    with head.socket(socket.AF_INET, socket.SOCK_RAW, 46) as raw:
        for message in (path, unsigned):
            raw.sendto(message, (tail.to("head").ipv4, 0))
    counts = {name: before[name] + 1 for name in ("replay", "noIntegrity")}
    tail.expect("show rsvp statistics json", {"dropped": counts})
    assert len(sessions(tail)) == 1


def test_rollover_drops_no_message(lab, capture):
    routers = [lab["head"], lab["tail"]]
    before = [dropped(router) for router in routers]

    def at(offset):
        return time.strftime("%H:%M:%S %d %b %Y", time.localtime(time.time() + offset))

    with Stream(lab.nodes["src"], CUSTOMER, lab["tail"], interval_ms=5) as stream:
        for router in routers:
            set_key(router, 2, f"key-string {SECOND}", "cryptographic-algorithm hmac-sha-256")
        # One after the other, so that for a while they sign with different keys.
        for router, peer in (routers, routers[::-1]):
            expect_interface(router, authentication={"keyId": 1})
            set_key(router, 1, f"send-lifetime {at(-3600)} {at(2)}")
            expect_interface(router, authentication={"keyId": 2, "algorithm": "hmac-sha-256"})
            peer.expect(
                "show rsvp neighbor json", {"neighbors": [{"authentication": {"keyId": 2}}]}
            )
        for router in routers:
            router.configure("key chain ring\n no key 1")
        stream.wait_flowing()
    assert stream.delivery().lost == 0
    for router, old in zip(routers, before):
        new = dropped(router)
        assert [new[name] for name in REJECTIONS] == [old[name] for name in REJECTIONS]
    assert_signed(capture, 2, SECOND, "sha256")
    capture.assert_well_formed("rsvp.integrity || rsvp.msg == 25")


def test_state_is_in_yang_and_keys_are_nowhere(lab, capture):
    head = lab["head"]
    state = head.vtysh("show mgmt get-data /frr-rsvpd:rsvp json")
    assert all(node in state for node in ('"key-chain"', '"local-instance"', '"bad-digest"'))
    shown = head.vtysh("show rsvp interface detail", "show rsvp neighbor detail")
    assert "key 2, hmac-sha-256" in shown
    assert "secret" not in shown + state + head.log("rsvpd")
    assert " mpls rsvp authentication key-chain ring\n" in head.running_config()
