# SPDX-License-Identifier: GPL-2.0-or-later
"""Two ldpds, pe1 and pe2, with a pseudowire between them and a link that LDP may use.

The tests follow one session through its life, so each leaves things as it found them.
"""

import pytest

from telab import Topology, wait_for
from telab.ldp import (
    SHOW_TAC,
    TAC,
    bindings_from,
    configure_ldp,
    connection,
    enable_ldp,
    has_pseudowire_label,
    pseudowire,
    session,
    targeted,
    wait_negotiated,
    wait_rejected,
)

SECOND_ADDRESS = "10.255.1.1"


def topology():
    net = Topology("pe1-pe2")
    for near, far in (("pe1", "pe2"), ("pe2", "pe1")):
        enable_ldp(net[near], TAC)
        net[near].config += pseudowire(net[far].ipv4)
    net["pe1"].addresses.append(SECOND_ADDRESS)
    return net


def wait_carried(lab, prefixes, wire):
    """Wait until each end holds, or does not hold, these of the other's labels."""

    def probe():
        for near, far in ((lab["pe1"], lab["pe2"]), (lab["pe2"], lab["pe1"])):
            held = bindings_from(near, far.ipv4)
            assert f"{far.ipv4}/32" in held if prefixes else not held, (near, held)
            assert has_pseudowire_label(near, far.ipv4) == wire, near
        return True

    wait_for(probe, "the right bindings")


@pytest.fixture
def pes(lab):
    wait_negotiated(lab["pe1"], lab["pe2"].ipv4, "fec128-pw")
    wait_carried(lab, prefixes=False, wire=True)
    return lab["pe1"], lab["pe2"]


@pytest.fixture
def one_session(pes):
    """The test must not reset the session."""
    before = connection(pes[0], pes[1].ipv4)
    yield
    assert connection(pes[0], pes[1].ipv4) == before


def set_link(pes, negate=""):
    for near, far in (pes, reversed(pes)):
        configure_ldp(near, "address-family ipv4", f"{negate} interface {near.to(far.name).name}")


def set_pseudowire(pes, present):
    for near, far in (pes, reversed(pes)):
        near.configure(pseudowire(far.ipv4) if present else "no l2vpn pw1 type vpls")


def test_the_session_carries_one_label(pes):
    pe1, pe2 = pes
    received = session(pe1, pe2.ipv4)["receivedMessages"]
    assert {"labelMapping": 1} in received
    text = pe1.vtysh("show mpls ldp neighbor capabilities")
    assert text.count("- Targeted Application (0x050F): fec128-pw\n") == 2
    assert "Negotiated Applications (rfc8223): fec128-pw\n" in text


def test_tac_off_and_on(lab, pes, one_session):
    configure_ldp(pes[0], f"no {TAC}")
    wait_carried(lab, prefixes=True, wire=True)
    configure_ldp(pes[0], TAC)
    wait_carried(lab, prefixes=False, wire=True)


def test_link_and_targeted_adjacencies_come_and_go(lab, pes, one_session):
    pe1, pe2 = pes
    set_link(pes)
    wait_negotiated(pe1, pe2.ipv4, "fec128-pw", "session-protection")
    wait_carried(lab, prefixes=True, wire=True)

    set_pseudowire(pes, False)
    for router in pes:
        wait_for(lambda: not router.json(SHOW_TAC)["neighbors"], "a link session")
    wait_carried(lab, prefixes=True, wire=False)
    assert "0x050F" not in pe1.vtysh("show mpls ldp neighbor capabilities json")

    set_pseudowire(pes, True)
    wait_negotiated(pe1, pe2.ipv4, "fec128-pw", "session-protection")
    wait_carried(lab, prefixes=True, wire=True)

    set_link(pes, "no")
    wait_carried(lab, prefixes=False, wire=True)


def test_the_session_outlives_the_application_it_began_with(lab, pes, one_session):
    pe1, pe2 = pes
    configure_ldp(pe2, "targeted-application ipv4-tunneling")
    configure_ldp(pe1, targeted(pe2.ipv4))
    wait_carried(lab, prefixes=True, wire=True)

    # One end at a time, so that each in turn is sent a withdrawal for what it no longer has.
    for near, far in (pes, reversed(pes)):
        near.configure("no l2vpn pw1 type vpls")
        wait_negotiated(far, near.ipv4, "ipv4-tunneling")
        wait_carried(lab, prefixes=True, wire=False)
        pe2.expect(SHOW_TAC, {"automaticSessions": 1})
        near.configure(pseudowire(far.ipv4))
        wait_carried(lab, prefixes=True, wire=True)

    configure_ldp(pe1, targeted(pe2.ipv4, "no"))
    configure_ldp(pe2, "no targeted-application ipv4-tunneling")


def test_sac_is_one_way(lab, pes, one_session):
    """The end of the draft's section 6.1: a responder declines what it has no use for."""
    pe1, pe2 = pes
    decline = f"neighbor {pe1.ipv4} state-advertisement disable ipv4-prefix"
    for near, far in (pes, reversed(pes)):
        configure_ldp(near, f"neighbor {far.ipv4} targeted-application ipv4-remote-lfa")
    wait_carried(lab, prefixes=True, wire=True)

    def sent_to_pe2():
        binding = pe1.json("show mpls ldp binding detail json")[f"{pe1.ipv4}/32"]
        return {"neighborId": pe2.ipv4} in binding["advertisedTo"]

    assert sent_to_pe2()
    configure_ldp(pe2, decline)
    wait_for(lambda: not sent_to_pe2(), "pe1 to withdraw, and pe2 to release")
    assert not bindings_from(pe2, pe1.ipv4) and bindings_from(pe1, pe2.ipv4)
    configure_ldp(pe2, f"no {decline}")
    wait_carried(lab, prefixes=True, wire=True)

    for near, far in (pes, reversed(pes)):
        configure_ldp(near, f"no neighbor {far.ipv4} targeted-application ipv4-remote-lfa")


def test_the_drafts_encoding_between_two_ldpds(lab, pes):
    pe1, pe2 = pes
    configure_ldp(pe1, f"{TAC} encoding draft")
    configure_ldp(pe2, f"neighbor {pe1.ipv4} {TAC} encoding draft")
    set_link(pes)
    wait_negotiated(pe2, pe1.ipv4, "fec128-pw", "ipv4-session-protection")
    wait_carried(lab, prefixes=True, wire=True)

    set_link(pes, "no")
    configure_ldp(pe1, TAC)
    configure_ldp(pe2, f"no neighbor {pe1.ipv4} {TAC} encoding")


@pytest.mark.parametrize("changed", ["pe1", "pe2"], ids=["passive", "active"])
def test_a_change_at_either_end_ends_a_mismatch(lab, pes, changed):
    near = lab[changed]
    (far,) = set(pes) - {near}
    near.configure("no l2vpn pw1 type vpls")
    lab["pe2"].expect(SHOW_TAC, {"neighbors": {lab["pe1"].ipv4: {"retrySeconds": "*"}}})
    far.expect(SHOW_TAC, {"neighbors": {near.ipv4: {"status": "rejected"}}})
    near.configure(pseudowire(far.ipv4))
    wait_carried(lab, prefixes=False, wire=True)


def test_a_restart_ends_the_peers_back_off(lab, pes):
    pe1, pe2 = pes
    # The adjacency must outlast the restart, or the back-off would go with it.
    for router in pes:
        configure_ldp(router, "discovery targeted-hello holdtime 600")
    pe1.vtysh("write")
    pe1.configure("no l2vpn pw1 type vpls")
    pe2.expect(SHOW_TAC, {"neighbors": {pe1.ipv4: {"retrySeconds": "*"}}})
    pe1.restart("ldpd")
    wait_carried(lab, prefixes=False, wire=True)
    for router in pes:
        configure_ldp(router, "discovery targeted-hello holdtime 6")


def test_a_new_transport_address_leaks_no_slot(lab, pes):
    pe1, pe2 = pes
    configure_ldp(pe2, "targeted-application fec128-pw limit 1", "automatic-session limit 1")
    pe2.configure("no l2vpn pw1 type vpls")
    for address in (SECOND_ADDRESS, pe1.ipv4):
        configure_ldp(pe1, "address-family ipv4", f"discovery transport-address {address}")
        pe2.expect(
            "show mpls ldp neighbor detail json",
            {pe1.ipv4: {"state": "OPERATIONAL", "tcpRemoteAddress": address}},
        )
        wait_negotiated(pe2, pe1.ipv4, "fec128-pw")
        state = pe2.json(SHOW_TAC)
        assert state["automaticSessions"] == state["applications"]["fec128-pw"]["admitted"] == 1
        assert list(pe2.json("show mpls ldp discovery detail json")["targetedHellos"]) == [address]

    configure_ldp(pe2, "automatic-session limit 0")
    wait_rejected(pe2, pe1.ipv4, "automatic-session-limit")
    pe2.configure(pseudowire(pe1.ipv4))
    configure_ldp(pe2, "no targeted-application fec128-pw", "no automatic-session limit")
    wait_carried(lab, prefixes=False, wire=True)
