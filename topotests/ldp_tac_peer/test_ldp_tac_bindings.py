# SPDX-License-Identifier: GPL-2.0-or-later
"""Which bindings cross a session, at its start and as its capabilities change."""

import socket

import pytest

import ldp_peer as ldp
from ldp_peer import ICCP, PW128, RLFA4, RLFA6, SAC_IPV4, SAC_IPV6, TUNNEL4, fec, sac, tac, tlv
from tac_bed import IPV4_ROUTE, IPV6_ROUTE, bed_fixture, both_roles, topology  # noqa: F401
from telab import wait_for
from telab.ldp import (
    TAC,
    bindings_from,
    configure_ldp,
    has_pseudowire_label,
    pseudowire,
    wait_negotiated,
)

EVERYTHING = {"ipv4", "ipv6", "pw"}

# RFC 8223 section 3, by TA-Id
FECS = {
    1: {"ipv4"},
    2: {"ipv6"},
    3: set(),
    4: {"ipv4"},
    5: {"ipv6"},
    6: {"pw"},
    7: set(),
    8: {"ipv4", "ipv6"},
    9: set(),
    10: set(),
    11: set(),
    12: {"ipv4"},
    13: {"ipv6"},
}
DRAFT_FECS = {**FECS, 8: {"ipv4"}, 9: {"ipv6"}, 12: set()}
del DRAFT_FECS[13]


def accept(bed, *applications, encoding="rfc8223"):
    configure_ldp(bed.router, *(f"targeted-application {a}" for a in applications))
    configure_ldp(bed.router, f"{TAC} encoding {encoding}")
    bed.expect({"enabled": True})


def offer_one_of_each(peer):
    for name in (IPV4_ROUTE, IPV6_ROUTE, "pw 1"):
        peer.advertise(name, 500)
    peer.sync()


def families_held(bed, peer):
    """Of which kinds ldpd holds the peer's bindings."""
    held = {ldp.family_of(prefix) for prefix in bindings_from(bed.router, peer.lsr_id)}
    return held | ({"pw"} if has_pseudowire_label(bed.router, peer.lsr_id) else set())


def end_of_lib(peer):
    notifications = [message for message in peer.messages if message.status == ldp.END_OF_LIB]
    assert all(message.tlvs[ldp.FEC] == fec(message.fec) for message in notifications)
    return [message.fec for message in notifications]


def reopen(peer, *tlvs, **options):
    """End a session in good order, so that ldpd is ready for the next, and open that."""
    peer.notify(ldp.SHUTDOWN)
    wait_for(lambda: peer.closed, "ldpd to close")
    return peer.open(*tlvs, **options)


@pytest.mark.parametrize("encoding", ["rfc8223", "draft"])
def test_each_application_carries_its_fecs_only(bed, encoding):
    accept(bed, *FECS, encoding=encoding)
    peer = bed.pseudowire_peer()
    peer.open()
    for number, families in (DRAFT_FECS if encoding == "draft" else FECS).items():
        reopen(peer, tac(number, draft=encoding == "draft"))
        offer_one_of_each(peer)
        assert peer.families == families, number
        assert sorted(end_of_lib(peer)) == sorted(families), number
        assert families_held(bed, peer) == families, number
        assert ldp.ADDRESS in {message.kind for message in peer.messages}


def test_intra_area_leaves_out_static_and_subnet_routes(bed):
    accept(bed, "ipv4-intra-area", "ipv6-intra-area")
    peer = bed.peer()
    peer.open(tac(ldp.AREA4, ldp.AREA6))
    assert peer.bindings == {f"{bed.router.ipv4}/32", f"{bed.router.ipv6}/128"}
    number = peer.send(ldp.REQUEST, fec(IPV4_ROUTE))
    peer.sync()
    assert IPV4_ROUTE not in peer.bindings
    assert any(m.status == ldp.NO_ROUTE and m.tlvs[ldp.STATUS][11] == number for m in peer.messages)


def test_requests_are_answered_for_negotiated_types_only(bed):
    accept(bed, "ipv4-remote-lfa")
    peer = bed.pseudowire_peer()
    peer.open(tac(RLFA4))
    first, before = peer.fecs(ldp.MAPPING), bed.state()["messagesDiscarded"]
    for name in ("ipv6", "pw", IPV6_ROUTE, "pw 1", "ipv4"):
        peer.send(ldp.REQUEST, fec(name))
    peer.sync()
    assert sorted(peer.fecs(ldp.MAPPING)) == sorted(first * 2)
    assert end_of_lib(peer) == ["ipv4", "ipv4"]
    bed.expect({"messagesDiscarded": before + 4})


def test_end_of_lib_needs_the_unrecognized_notification_capability(bed):
    accept(bed, "ipv4-remote-lfa")
    peer = bed.peer()
    peer.open(tac(RLFA4), capabilities=[ldp.DYNAMIC, ldp.TYPED_WILDCARD])
    assert peer.families == {"ipv4"} and not end_of_lib(peer)


def test_route_and_label_changes_reach_negotiated_sessions_only(bed):
    router, gateway = bed.router, bed.host.to("r1").ipv4
    router.configure(
        "access-list inbound seq 5 permit any\n"
        "mpls ldp\n address-family ipv4\n  label remote accept for inbound"
    )
    accept(bed, "ipv4-remote-lfa")
    wire, prefixes = bed.pseudowire_peer(), bed.peer()
    wire.open(tac(PW128))
    prefixes.open(tac(RLFA4))

    router.configure(f"ip route 198.51.100.0/24 {gateway}")
    wait_for(lambda: "198.51.100.0/24" in prefixes.bindings, "the new route")
    router.configure(f"no ip route 198.51.100.0/24 {gateway}")
    wait_for(lambda: "198.51.100.0/24" not in prefixes.bindings, "its withdrawal")
    # These make ldpd send a typed wildcard request, and wildcard withdrawals.
    router.configure("access-list inbound seq 1 deny 198.51.100.0/24")
    assert prefixes.expect(ldp.REQUEST).fec == "ipv4"
    for negate in ("", "no"):
        router.configure(
            f"mpls ldp\naddress-family ipv4\n{negate} label local advertise explicit-null"
        )
    wait_for(lambda: "*" in prefixes.fecs(ldp.WITHDRAW), "a wildcard withdrawal")

    wire.sync()
    assert {m.fec for m in wire.messages if ldp.FEC in m.tlvs} == {"pw", "pw 1"}


@both_roles
def test_the_peer_adds_and_withdraws_applications(bed, role):
    accept(bed, "ipv4-remote-lfa", "ipv6-remote-lfa")
    peer = bed.pseudowire_peer(role)
    peer.open(tac(PW128))

    # Of each pair of duplicates the first counts.
    peer.send(ldp.CAPABILITY, tac(RLFA4, -RLFA4, -RLFA6, RLFA6, 999))
    offer_one_of_each(peer)
    assert peer.families == families_held(bed, peer) == {"ipv4", "pw"}
    assert end_of_lib(peer) == ["pw", "ipv4"]

    peer.send(ldp.CAPABILITY, tac(RLFA6, -RLFA4, -PW128))
    peer.sync()
    assert peer.families == {"ipv6"} and not families_held(bed, peer)

    peer.send(ldp.CAPABILITY, tac(PW128, RLFA4))
    peer.sync()
    assert peer.families == EVERYTHING

    peer.send(ldp.CAPABILITY, tac(-PW128, -RLFA4, -RLFA6))
    peer.expect_close(ldp.MISMATCH)


@both_roles
def test_we_add_and_withdraw_applications(bed, role):
    accept(bed, "iccp")
    peer = bed.peer(role)
    peer.open(tac(ICCP, RLFA4, TUNNEL4, 63488))

    def change(line, expected):
        bed.configure(line)
        assert list(peer.expect(ldp.CAPABILITY).tlvs.values()) == [expected]
        peer.sync()

    change("targeted-application ipv4-remote-lfa", tac(RLFA4))
    mappings = peer.fecs(ldp.MAPPING)
    assert IPV4_ROUTE in mappings
    # The FECs stay while any application needs them.
    change("targeted-application ipv4-tunneling", tac(TUNNEL4))
    change("no targeted-application ipv4-remote-lfa", tac(-RLFA4))
    assert peer.fecs(ldp.MAPPING) == mappings and not peer.fecs(ldp.WITHDRAW)
    change("no targeted-application ipv4-tunneling", tac(-TUNNEL4))
    assert sorted(peer.fecs(ldp.WITHDRAW)) == sorted(mappings)

    # The peer named this one when it meant nothing to us.
    change("targeted-application 63488", tac(63488))
    change("no targeted-application iccp", tac(-ICCP))
    wait_negotiated(bed.router, peer.lsr_id, "63488")
    bed.configure("no targeted-application 63488")
    peer.expect_close(ldp.MISMATCH)


def test_a_binding_leaves_the_forwarding_path_with_its_application(bed):
    accept(bed, "ipv4-tunneling", "iccp")
    peer = bed.peer()
    peer.open(tac(TUNNEL4, ICCP))
    peer.send(ldp.ADDRESS, tlv(0x0101, b"\0\1" + socket.inet_aton(bed.host.to("r1").ipv4)))
    bed.router.vtysh("debug mpls ldp zebra")
    peer.advertise(IPV4_ROUTE, 777)
    wait_for(lambda: "/777 (add)" in bed.router.log("ldpd"), "the label to go to zebra")
    peer.send(ldp.CAPABILITY, tac(-TUNNEL4))
    wait_for(lambda: "/777 (delete)" in bed.router.log("ldpd"), "the label to be taken back")
    # A withdrawal of what is no longer negotiated is still owed its release.
    peer.send(ldp.WITHDRAW, fec("ipv4"))
    assert peer.expect(ldp.RELEASE).fec == "ipv4"


def test_a_pseudowire_comes_and_goes_on_a_live_session(bed):
    accept(bed, "iccp")
    peer = bed.peer()
    peer.open(tac(ICCP, PW128))
    for _ in range(2):
        bed.router.configure(pseudowire(peer.lsr_id))
        assert peer.expect(ldp.CAPABILITY).tlvs[ldp.TAC] == tac(PW128)
        wait_for(lambda: peer.bindings == {"pw 1"}, "our label")
        peer.advertise("pw 1", 500)
        wait_for(lambda: has_pseudowire_label(bed.router, peer.lsr_id), "the peer's label")

        bed.router.configure("no l2vpn pw1 type vpls")
        assert peer.expect(ldp.CAPABILITY).tlvs[ldp.TAC] == tac(-PW128)
        wait_for(lambda: not peer.bindings, "our label's withdrawal")
        peer.send(ldp.WITHDRAW, fec("pw 1"), tlv(ldp.LABEL, (500).to_bytes(4, "big")))
        assert peer.expect(ldp.RELEASE).fec == "pw 1"


def test_either_side_withdraws_tac_and_brings_it_back(bed):
    bed.configure(TAC)
    peer = bed.pseudowire_peer()
    peer.open(tac(PW128))

    peer.send(ldp.CAPABILITY, tac(state=False))
    peer.sync()
    assert peer.families == EVERYTHING
    peer.send(ldp.CAPABILITY, tac(PW128))
    peer.sync()
    assert peer.families == {"pw"}

    bed.configure(f"no {TAC}")
    assert peer.expect(ldp.CAPABILITY).tlvs[ldp.TAC] == bytes.fromhex("850f000100")
    peer.sync()
    assert peer.families == EVERYTHING
    bed.configure(TAC)
    assert peer.expect(ldp.CAPABILITY).tlvs[ldp.TAC] == tac(PW128)
    peer.sync()
    assert peer.families == {"pw"}


def test_tac_turned_on_reads_what_the_peer_said_before(bed):
    peer = bed.pseudowire_peer()
    peer.open(tac(PW128, draft=True))
    bed.configure(f"{TAC} encoding draft")
    assert peer.expect(ldp.CAPABILITY).tlvs[ldp.TAC] == tac(PW128, draft=True)
    peer.sync()
    assert peer.families == {"pw"}

    bed.configure(TAC)
    peer.expect_close(ldp.SHUTDOWN)
    assert peer.open(tac(PW128)).tlvs[ldp.TAC] == tac(PW128)


@both_roles
def test_without_dynamic_capability_only_a_change_that_matters_restarts(bed, role):
    accept(bed, "iccp")
    peer = bed.peer(role)
    # An earlier session's capabilities must not be remembered.
    peer.open(tac(ICCP))
    reopen(peer, tac(ICCP, RLFA4), capabilities=[])

    bed.configure("targeted-application fec129-pw")
    peer.wait_hellos(1)
    peer.sync()
    for line in (
        "targeted-application ipv4-remote-lfa",
        f"neighbor {peer.lsr_id} state-advertisement disable ipv6-prefix",
    ):
        bed.configure(line)
        peer.expect_close(ldp.SHUTDOWN)
        assert ldp.CAPABILITY not in {message.kind for message in peer.messages}
        init = peer.open(tac(ICCP, RLFA4), capabilities=[])
        assert peer.families == {"ipv4"}
    assert init.tlvs[ldp.SAC] == sac(SAC_IPV6)


def test_the_peers_sac_narrows_what_we_send(bed):
    accept(bed, "ipv4-remote-lfa")
    peer = bed.pseudowire_peer()
    peer.open(tac(RLFA4, PW128), sac(SAC_IPV4, 7))
    offer_one_of_each(peer)
    assert peer.families == {"pw"} and end_of_lib(peer) == ["pw"]
    assert families_held(bed, peer) == {"ipv4", "pw"}

    # It cannot turn on IPv6, which TAC has not.
    peer.send(ldp.CAPABILITY, sac(-SAC_IPV4, -SAC_IPV6, ldp.SAC_PW128))
    peer.sync()
    assert peer.families == {"ipv4"}
    bed.expect({"neighbors": {peer.lsr_id: {"receivedDisabledState": ["fec128-pw"]}}})


def test_no_pseudowire_state_goes_to_a_peer_that_declined_it(bed):
    router = bed.router
    bed.configure(TAC)
    peer = bed.pseudowire_peer()
    router.run("ip link add ac0 type veth peer name ac1 && ip link set ac1 up")
    router.configure("l2vpn pw1 type vpls\n member interface ac0")

    def flap():
        for state in ("up", "down"):
            router.run(f"ip link set ac0 {state}")
            router.expect("show interface ac0 json", {"ac0": {"administrativeStatus": state}})
        peer.wait_hellos(1)

    def mac_withdrawals():
        peer.sync()
        return sum(m.kind == ldp.ADDRESS_WITHDRAW and ldp.FEC in m.tlvs for m in peer.messages)

    # With an adjacency and no session, as after a rejection, there is nowhere to send one.
    peer.wait_hellos(1)
    flap()
    peer.open(tac(PW128), sac(ldp.SAC_PW128))
    flap()
    assert not mac_withdrawals()
    peer.send(ldp.CAPABILITY, sac(-ldp.SAC_PW128))
    peer.sync()
    flap()
    assert mac_withdrawals()
    router.run("ip link delete ac0")


def test_our_sac_narrows_what_we_take_and_needs_no_tac(bed):
    peer = bed.pseudowire_peer()
    disable = f"neighbor {peer.lsr_id} state-advertisement disable"
    bed.configure(f"{disable} ipv6-prefix", f"{disable} fec129-pw")
    init = peer.open()
    assert init.tlvs[ldp.SAC] == bytes.fromhex("850d0003 80 a0 c0") and ldp.TAC not in init.tlvs
    offer_one_of_each(peer)
    assert peer.families == EVERYTHING and families_held(bed, peer) == {"ipv4", "pw"}

    bed.configure(f"{disable} ipv4-prefix")
    assert peer.expect(ldp.CAPABILITY).tlvs[ldp.SAC] == sac(SAC_IPV4)
    peer.send(ldp.WITHDRAW, fec(IPV4_ROUTE))
    peer.sync()
    assert families_held(bed, peer) == {"pw"}

    # The peer obeyed for IPv4.  It ignored us for IPv6, and must be asked to say that again.
    for family, app in (("ipv4", SAC_IPV4), ("ipv6", SAC_IPV6)):
        bed.configure(f"no {disable} {family}-prefix")
        assert peer.expect(ldp.CAPABILITY).tlvs[ldp.SAC] == sac(-app)
    peer.sync()
    assert peer.fecs(ldp.REQUEST) == ["ipv6"]
