# SPDX-License-Identifier: GPL-2.0-or-later
"""Initialization, malformed TLVs and the back-off after a mismatch."""

import pytest

import ldp_peer as ldp
from ldp_peer import ICCP, PW128, PW129, RLFA4, TUNNEL4, TUNNEL6, sac, tac, tlv
from tac_bed import bed_fixture, both_roles, topology  # noqa: F401
from telab import Capture, wait_for
from telab.ldp import TAC, pseudowire, targeted, wait_negotiated, wait_rejected

PLAIN_TLVS = [0x0500, ldp.DYNAMIC, ldp.TYPED_WILDCARD, ldp.UNRECOGNIZED]


@both_roles
@pytest.mark.parametrize("encoding", ["rfc8223", "draft"])
def test_the_intersection_is_negotiated(bed, role, encoding):
    draft = encoding == "draft"
    bed.configure(
        f"{TAC} encoding {encoding}",
        "targeted-application ipv4-remote-lfa",
        "targeted-application iccp",
    )
    peer = bed.peer(role)
    init = peer.open(tac(200, PW129, RLFA4, RLFA4, draft=draft))

    expected = "850f0005 80 0480 0a80" if draft else "850f0009 80 00048000 00098000"
    assert init.tlvs[ldp.TAC] == bytes.fromhex(expected)
    assert peer.families == {"ipv4"}
    shown = bed.router.json("show mpls ldp neighbor capabilities json")[peer.lsr_id]
    assert shown["encoding"] == encoding
    assert shown["sentApplications"] == ["ipv4-remote-lfa", "iccp"]
    assert shown["receivedApplications"] == ["ipv4-remote-lfa", "fec129-pw", "200"]
    assert shown["negotiatedApplications"] == ["ipv4-remote-lfa"]
    for side in ("sentCapabilities", "receivedCapabilities"):
        assert shown[side][-1] == {"description": "Targeted Application", "tlvType": "0x050F"}


def test_tshark_reads_what_we_send(bed):
    peer = bed.peer()
    with Capture(bed.router, "peers", "tcp port 646") as capture:
        bed.configure(
            TAC,
            "targeted-application ipv4-remote-lfa",
            f"neighbor {peer.lsr_id} state-advertisement disable ipv6-prefix",
        )
        # No End-of-LIB: tshark 4.0 reads past a typed wildcard FEC that ends a PDU.
        peer.open(tac(RLFA4), capabilities=[ldp.DYNAMIC])
        bed.configure("targeted-application iccp", "no targeted-application ipv4-remote-lfa")
        ours = f"ldp && ip.src == {bed.router.ipv4}"
        (last,) = capture.wait(f"{ours} && ldp.msg.tlv.status.data == 0x4c")
        packets = capture.assert_well_formed(ours)
    assert last.all("ldp.msg.tlv.status.ebit")[-1] in ("1", "True")
    assert packets[0].all("ldp.msg.tlv.type")[-2:] == ["0x050f", "0x050d"]
    assert any("0x0202" in packet.all("ldp.msg.type") for packet in packets)


def test_a_neighbor_has_its_own_encoding_and_applications(bed):
    bed.configure(TAC, "targeted-application ipv6-tunneling")
    special, other = bed.peer(), bed.peer()
    bed.configure(
        f"neighbor {special.lsr_id} {TAC} encoding draft",
        f"neighbor {special.lsr_id} targeted-application iccp",
    )
    assert special.open(tac(10, draft=True)).tlvs[ldp.TAC] == tac(TUNNEL6, 10, draft=True)
    assert other.open(tac(ICCP, TUNNEL6)).tlvs[ldp.TAC] == tac(TUNNEL6)
    wait_negotiated(bed.router, special.lsr_id, "iccp")
    wait_negotiated(bed.router, other.lsr_id, "ipv6-tunneling")


def test_s_and_e_bits_and_a_thousand_unknown_ids_are_ignored(bed):
    bed.configure(TAC, "targeted-application 63488")
    peer = bed.peer()
    peer.open(tac(*range(1000, 2000), -63488, state=False))
    wait_negotiated(bed.router, peer.lsr_id, "63488")
    assert not peer.bindings


def test_a_configured_neighbor_is_for_tunneling(bed):
    address = bed.address()
    bed.configure(TAC, targeted(address))
    peer = bed.peer(address=address, request=False)
    assert peer.open(tac(TUNNEL4)).tlvs[ldp.TAC] == tac(TUNNEL4, TUNNEL6)
    assert bed.state()["automaticSessions"] == 0


def test_over_ipv6(bed):
    bed.router.configure(f"ipv6 access-list near permit {bed.host.ipv6}/128")
    bed.configure(TAC, "targeted-application ipv6-remote-lfa from near")
    peer = bed.peer(address=bed.host.ipv6, lsr_id=bed.address())
    peer.initialize(tac(ICCP))
    peer.expect_close(ldp.MISMATCH)
    assert bed.state()["rejections"][-1]["transportAddress"] == bed.host.ipv6
    peer.open(tac(ldp.RLFA6))
    assert peer.families == {"ipv6"}


@both_roles
def test_a_peer_without_tac_gets_everything(bed, role):
    bed.configure(TAC, "targeted-application iccp")
    peer = bed.pseudowire_peer(role)
    peer.open()
    assert peer.families == {"ipv4", "ipv6", "pw"}
    assert not peer.fecs(ldp.NOTIFICATION, ldp.END_OF_LIB)
    bed.expect({"neighbors": {peer.lsr_id: {"status": "plain"}}})


@both_roles
def test_with_tac_off_nothing_has_changed(bed, role):
    bed.configure("targeted-application iccp", "automatic-session limit 0")
    stranger, peer = bed.peer(), bed.pseudowire_peer(role)
    init = peer.open(tac(ICCP), tlv(ldp.TAC, b"\x80\0"), sac(ldp.SAC_IPV4), tlv(ldp.SAC, b""))
    peer.send(ldp.CAPABILITY, tac(PW129), sac(ldp.SAC_IPV6))
    peer.send(ldp.CAPABILITY, tlv(0x050F, b"\x80"))
    peer.sync()

    assert list(init.tlvs) == PLAIN_TLVS
    assert peer.families == {"ipv4", "ipv6", "pw"}
    assert {m.status for m in peer.messages} == {None, ldp.NO_ROUTE, ldp.UNSUPPORTED_CAPABILITY}
    assert not {ldp.CAPABILITY, ldp.WITHDRAW} & {m.kind for m in peer.messages}
    peer.wait_hellos(1)
    assert not stranger.hellos


@both_roles
@pytest.mark.parametrize("ids", [(PW129,), ()], ids=["other", "empty"])
def test_nothing_in_common_is_a_mismatch(bed, role, ids):
    bed.configure(TAC, "targeted-application ipv4-remote-lfa")
    peer = bed.peer(role)
    peer.initialize(tac(*ids))
    peer.expect_close(ldp.MISMATCH)
    assert [m.kind for m in peer.messages] == [ldp.INIT] * (role == "active") + [ldp.NOTIFICATION]
    rejection = wait_rejected(bed.router, peer.lsr_id, "no-common-application")["rejections"][-1]
    assert rejection["neighborId"] == peer.lsr_id and rejection["sessionClosed"]
    assert rejection["applications"] == ["fec129-pw"] * len(ids)


MALFORMED = {
    "empty tac": ([tlv(ldp.TAC, b"")], ldp.BAD_TLV_LENGTH),
    "half an element": ([tac(RLFA4, draft=True)], ldp.BAD_TLV_LENGTH),
    "long and odd": ([tlv(ldp.TAC, bytes(3000))], ldp.BAD_TLV_LENGTH),
    "past the message": ([tac(RLFA4)[:-2]], ldp.BAD_TLV_LENGTH),
    "two tacs": ([tac(RLFA4), tac(RLFA4)], ldp.MALFORMED_VALUE),
    "empty sac": ([tlv(ldp.SAC, b"")], ldp.BAD_TLV_LENGTH),
    "sac without elements": ([sac()], ldp.BAD_TLV_LENGTH),
    "two sacs": ([sac(1), sac(2)], ldp.MALFORMED_VALUE),
}


def test_a_malformed_tlv_ends_its_own_session_only(bed):
    bed.configure(TAC, "targeted-application ipv4-remote-lfa")
    bystander, peer = bed.peer(), bed.peer()
    bystander.open(tac(RLFA4))
    bindings, before = set(bystander.bindings), bed.state()["malformedTlvs"]

    for tlvs, status in MALFORMED.values():
        peer.initialize(*tlvs)
        peer.expect_close(status)
        peer.open(tac(RLFA4))
        peer.send(ldp.CAPABILITY, *tlvs)
        notification = peer.expect_close(status)
    assert notification.tlvs[ldp.RETURNED][4:] == sac(2)

    peer.open(tac(RLFA4))
    peer.send(ldp.CAPABILITY, tlv(ldp.SAC, b"\x00\x90"))
    peer.expect_close(ldp.MALFORMED_VALUE)

    bystander.sync()
    assert bystander.bindings == bindings
    # ldpd itself catches the TLV that overruns its message.
    counted = 2 * (len(MALFORMED) - 1) + 1
    bed.expect({"malformedTlvs": before + counted, "automaticSessions": 1})


def test_a_sac_that_repeats_an_element_is_discarded(bed):
    bed.configure(TAC, "targeted-application ipv4-remote-lfa")
    before, peer = bed.state()["malformedTlvs"], bed.peer()
    peer.open(sac(ldp.SAC_IPV4, ldp.SAC_IPV4), tac(RLFA4))
    assert peer.families == {"ipv4"}
    bed.expect({"malformedTlvs": before + 1})


def backed_off(bed, who_refuses, sequence=1):
    """A peer that ldpd, in the active role, has stopped calling."""
    bed.configure(TAC, "targeted-application ipv4-remote-lfa")
    peer = bed.peer("active", sequence=sequence)
    if who_refuses == "ldpd":
        peer.initialize(tac(PW128))
    else:
        peer.connect()
        peer.expect(ldp.INIT)
        peer.notify(ldp.MISMATCH)
    reason = "no-common-application" if who_refuses == "ldpd" else "refused-by-peer"
    state = wait_rejected(bed.router, peer.lsr_id, reason)
    assert 0xFFFF - 600 < state["neighbors"][peer.lsr_id]["retrySeconds"] <= 0xFFFF
    return peer


# 255 to 256 is a rise only if the number is read in network order.
@pytest.mark.parametrize("who_refuses", ["ldpd", "peer"])
def test_only_a_higher_sequence_number_ends_the_back_off(bed, who_refuses):
    peer = backed_off(bed, who_refuses, sequence=300)
    peer.wait_hellos(2)
    peer.sequence = 255
    peer.wait_hellos(2)
    assert not peer.is_called()
    peer.sequence = 256
    peer.open(tac(RLFA4))
    assert "retrySeconds" not in bed.state()["neighbors"][peer.lsr_id]


def test_a_local_change_ends_the_back_off(bed):
    peer = backed_off(bed, "peer")
    bed.configure("targeted-application fec128-pw")
    assert peer.open(tac(PW128)).tlvs[ldp.TAC] == tac(RLFA4, PW128)


def test_a_new_pseudowire_ends_the_back_off(bed):
    peer = backed_off(bed, "ldpd")
    bed.router.configure(pseudowire(peer.lsr_id))
    peer.open(tac(PW128))
    wait_for(lambda: peer.bindings == {"pw 1"}, "the pseudowire's label")


def test_clearing_the_neighbor_ends_the_back_off(bed):
    peer = backed_off(bed, "peer")
    bed.router.vtysh(f"clear mpls ldp neighbor {peer.address}")
    peer.open(tac(RLFA4))


def test_our_sequence_number_rises_with_tacs_configuration(bed):
    bed.configure(TAC, "targeted-application iccp from friends")
    peer = bed.peer()
    peer.wait_hellos(1)
    # An access list is changed outside "mpls ldp", where ldpd would not raise it.
    before = peer.hellos[-1]
    bed.router.configure("access-list others permit any")
    peer.wait_hellos(2)
    assert peer.hellos[-1] == before
    bed.router.configure("access-list friends permit any")
    wait_for(lambda: peer.hellos[-1] > before, "a higher number")
