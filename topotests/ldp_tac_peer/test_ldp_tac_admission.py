# SPDX-License-Identifier: GPL-2.0-or-later
"""Limits, access lists and strangers, with the use cases of the draft's section 6."""

import socket
import struct

import pytest

import ldp_peer as ldp
from ldp_peer import ICCP, PW128, PW129, RLFA4, TUNNEL4, tac, tlv
from tac_bed import bed_fixture, both_roles, topology  # noqa: F401
from telab import wait_for
from telab.ldp import TAC, session, wait_negotiated, wait_rejected


def refused(bed, peer, reason, *tlvs, status=ldp.MISMATCH):
    peer.initialize(*tlvs)
    peer.expect_close(status)
    return wait_rejected(bed.router, peer.lsr_id, reason)


def rejections_of(bed, application):
    return bed.state()["applications"][application]["rejections"]


@both_roles
def test_a_freed_slot_goes_to_a_peer_that_was_refused(bed, role):
    bed.configure(TAC, "targeted-application ipv4-remote-lfa limit 2")
    first, second, third = (bed.peer(role) for _ in range(3))
    before = rejections_of(bed, "ipv4-remote-lfa")
    first.open(tac(RLFA4))
    second.open(tac(RLFA4))
    state = refused(bed, third, "application-limit", tac(RLFA4))
    assert state["applications"]["ipv4-remote-lfa"] == {
        "id": 4,
        "accepted": True,
        "sessions": 2,
        "admitted": 2,
        "limit": 2,
        "rejections": before + 1,
    }

    first.send(ldp.CAPABILITY, tac(-RLFA4))
    # An active peer that has backed off needs a higher number; a passive one is called.
    wait_for(lambda: third.hellos[-1] > state["configurationSequenceNumber"], "a higher number")
    third.open(tac(RLFA4))
    assert third.families == {"ipv4"}


def stop_hellos(bed, peer):
    peer.silent = True


ENDINGS = {
    "close": lambda bed, peer: peer.disconnect(),
    "reset": lambda bed, peer: peer.disconnect(reset=True),
    "shutdown": lambda bed, peer: peer.notify(ldp.SHUTDOWN),
    "mismatch": lambda bed, peer: peer.notify(ldp.MISMATCH),
    "malformed": lambda bed, peer: peer.send(ldp.CAPABILITY, tlv(ldp.TAC, b"")),
    "cleared": lambda bed, peer: bed.router.vtysh(f"clear mpls ldp neighbor {peer.address}"),
    "hellos stop": stop_hellos,
    "hellos stop requesting": lambda bed, peer: setattr(peer, "request", False),
}


def test_slots_are_freed_however_a_session_ends(bed):
    bed.configure(TAC, "targeted-application iccp limit 1", "automatic-session limit 1")

    def wait_slots(count):
        bed.expect({"automaticSessions": count, "applications": {"iccp": {"admitted": count}}})

    for end in ENDINGS.values():
        peer = bed.peer()
        peer.open(tac(ICCP))
        wait_slots(1)
        end(bed, peer)
        wait_slots(0)

    peer = bed.peer()
    peer.open(tac(ICCP), hold=3)
    peer.expect_close(0x80000014)  # KeepAlive Timer Expired
    wait_slots(0)
    # This one never becomes operational.
    peer.initialize(tac(ICCP))
    wait_slots(1)
    peer.disconnect()
    wait_slots(0)


@both_roles
def test_automatic_sessions_have_their_own_holdtime(bed, role):
    bed.configure(TAC, "targeted-application iccp", "automatic-session holdtime 30")
    for peer, seconds in ((bed.peer(role), 30), (bed.pseudowire_peer(role), 180)):
        parameters = peer.open(tac(ICCP)).tlvs[0x0500]
        assert struct.unpack_from("!H", parameters, 6) == (seconds,)
        assert session(bed.router, peer.lsr_id)["sessionHoldtime"] == seconds


def test_a_connection_that_says_nothing_holds_no_slot(bed):
    bed.configure(TAC, "targeted-application iccp limit 1")
    mute = bed.peer("active")
    mute.connect()
    assert mute.expect(ldp.INIT).tlvs[ldp.TAC] == tac(ICCP)
    bed.peer().open(tac(ICCP))


def test_a_lowered_limit_ends_the_newest_session(bed):
    bed.configure(TAC, "targeted-application iccp")
    late, early = bed.peer(), bed.peer()
    early.open(tac(ICCP))
    late.open(tac(ICCP))
    bed.configure("targeted-application iccp limit 1")
    late.expect_close(ldp.MISMATCH)
    early.sync()


@both_roles
def test_fec129_is_accepted_from_listed_sources(bed, role):
    """Section 6.2"""
    listed, unlisted = bed.address(role), bed.address(role)
    bed.router.configure(f"access-list pes seq 5 permit {listed}/32")
    bed.configure(TAC, "targeted-application fec129-pw limit 5 from pes")
    peer = bed.peer(address=listed)
    peer.open(tac(PW129))
    assert not peer.bindings

    other = bed.peer(address=unlisted)
    if role == "active":
        other.connect()
        assert other.expect(ldp.INIT).tlvs[ldp.TAC] == tac()
        other.notify(ldp.MISMATCH)
        state = wait_rejected(bed.router, unlisted, "access-list")
    else:
        state = refused(bed, other, "access-list", tac(PW129))
    assert state["rejections"][-1]["applications"] == ["fec129-pw"]

    bed.router.configure(f"access-list pes seq 10 permit host {unlisted}")
    bed.expect({"neighbors": {unlisted: {"status": "down"}}})
    other.open(tac(PW129))
    bed.router.configure(f"no access-list pes seq 5 permit {listed}/32")
    peer.expect_close(ldp.MISMATCH)
    other.sync()
    bed.router.configure("no access-list pes")
    other.expect_close(ldp.MISMATCH)


@both_roles
def test_tunneling_admits_remote_lfa_over_its_limit(bed, role):
    """Section 6.3"""
    bed.configure(
        TAC, "targeted-application ipv4-remote-lfa limit 1", "targeted-application ipv4-tunneling"
    )
    bed.peer().open(tac(RLFA4))
    peer = bed.peer(role)
    assert peer.open(tac(TUNNEL4, RLFA4)).tlvs[ldp.TAC] == tac(TUNNEL4, RLFA4)
    wait_negotiated(bed.router, peer.lsr_id, "ipv4-tunneling", "ipv4-remote-lfa")
    assert peer.families == {"ipv4"}
    bed.expect({"applications": {"ipv4-remote-lfa": {"sessions": 2, "admitted": 1}}})


@pytest.mark.parametrize("encoding, number", [("rfc8223", 11), ("draft", 12)])
def test_mldp_node_protection_meets_both_limits(bed, encoding, number):
    """Section 6.4"""
    bed.configure(
        f"{TAC} encoding {encoding}",
        "targeted-application mldp-node-protection limit 1",
        "targeted-application fec129-pw",
        "automatic-session limit 2",
    )
    protection, fec129 = (tac(n, draft=encoding == "draft") for n in (number, PW129))
    first, second, third = (bed.peer() for _ in range(3))
    first.open(protection)
    assert not first.bindings
    refused(bed, second, "application-limit", protection)
    second.open(fec129)
    refused(bed, third, "automatic-session-limit", fec129)
    # A session that we want ourselves is not automatic.
    bed.pseudowire_peer().open(tac(PW128, draft=encoding == "draft"))


@both_roles
def test_a_full_application_is_left_out_of_a_session_that_goes_on(bed, role):
    bed.configure(TAC, "targeted-application ipv4-remote-lfa limit 1")
    holder, peer = bed.peer(), bed.pseudowire_peer(role)
    holder.open(tac(RLFA4))
    init = peer.open(tac(PW128, RLFA4))
    if role == "active":
        assert peer.expect(ldp.CAPABILITY).tlvs[ldp.TAC] == tac(-RLFA4)
    else:
        assert init.tlvs[ldp.TAC] == tac(PW128)
    assert peer.fecs(ldp.MAPPING) == ["pw 1"]
    rejection = bed.state()["rejections"][-1]
    assert (rejection["reason"], rejection["sessionClosed"]) == ("application-limit", False)

    holder.disconnect()
    assert peer.expect(ldp.CAPABILITY).tlvs[ldp.TAC] == tac(RLFA4)
    peer.sync()
    assert peer.families == {"ipv4", "pw"}


def test_an_offer_that_cannot_be_taken_back_is_not_made_twice(bed):
    bed.configure(TAC, "targeted-application ipv4-remote-lfa limit 0")
    peer = bed.pseudowire_peer("active")
    peer.initialize(tac(PW128, RLFA4), capabilities=[])
    peer.send(ldp.KEEPALIVE)
    peer.expect_close(ldp.SHUTDOWN)
    assert peer.open(tac(PW128, RLFA4), capabilities=[]).tlvs[ldp.TAC] == tac(PW128)
    assert peer.families == {"pw"}


def test_leaving_tac_out_is_no_way_around_admission(bed):
    listed = [bed.address(), bed.address()]
    bed.router.configure("\n".join(f"access-list pes permit {a}/32" for a in listed))
    bed.configure(TAC, "targeted-application iccp from pes", "automatic-session limit 1")
    refused(bed, bed.peer(), "access-list", status=ldp.NO_HELLO)
    first, second = (bed.peer(address=address) for address in listed)
    first.open(tac(ICCP))
    first.send(ldp.CAPABILITY, tac(state=False))
    first.sync()
    refused(bed, second, "automatic-session-limit", status=ldp.NO_HELLO)


def test_the_hello_access_list_still_applies(bed):
    listed = bed.address()
    bed.router.configure(f"access-list hellos permit {listed}/32")
    bed.configure(TAC, "address-family ipv4\n discovery targeted-hello accept from hellos")
    unlisted, peer = bed.peer(), bed.peer(address=listed)
    # No show command meanwhile: ldpd checks that list by a blocking call to its parent.
    peer.wait_hellos(2)
    assert not unlisted.hellos
    unlisted.silent = True
    peer.wait_hellos(1)


def test_state_for_strangers_is_bounded(bed):
    bed.configure(TAC, "targeted-application iccp")
    friend = bed.peer()
    friend.open(tac(ICCP))

    def hello(source, lsr_id, transport=None):
        body = tlv(0x0400, struct.pack("!HH", 0xFFFF, 0xC000)) + tlv(0x8701, b"\x40\0\0\0")
        body += tlv(0x0401, socket.inet_aton(transport or source))
        message = tlv(ldp.HELLO, bytes(4) + body)
        with bed.host.socket(socket.AF_INET, socket.SOCK_DGRAM) as sock:
            sock.bind((source, 0))
            sock.sendto(
                tlv(1, socket.inet_aton(lsr_id) + b"\0\0" + message), (bed.router.ipv4, 646)
            )

    def sources():
        return set(bed.router.json("show mpls ldp discovery detail json")["targetedHellos"])

    # One source under many names, and Hellos that ldpd rejects at a later check
    dropped, source = bed.state()["hellosDropped"], bed.address()
    for _ in range(20):
        hello(source, bed.address(), bed.address())
        hello(bed.address(), bed.address(), friend.address)
    bed.expect({"hellosDropped": dropped + 19})
    wait_for(lambda: len(sources()) == 2, "those without an adjacency to be forgotten")

    # Many sources, of which half borrow the name of a peer that has a session
    names = {bed.address(): friend.address if n % 2 else None for n in range(400)}

    def greet(addresses):
        for address in addresses:
            name = names[address] or address
            hello(address, name, name)

    def flood():
        greet(names)
        state = bed.state()
        assert state["strangers"] <= 256
        return state["strangers"] == 256 and state["hellosDropped"] > dropped + 100

    wait_for(flood, "the table to fill")
    assert len(sources()) <= 257

    # Those that only ever send Hellos make way in the end.
    wait_for(lambda: flood() and source not in sources(), "the first stranger to time out")
    squatters = sources() - {friend.address}
    greet(squatters)
    newcomer = bed.peer()
    wait_for(lambda: greet(squatters) or newcomer.hellos, "room for a newcomer", 60)
    newcomer.open(tac(ICCP))
    friend.sync()
    wait_for(lambda: sources() == {friend.address, newcomer.address}, "the rest to time out")
