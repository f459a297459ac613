# SPDX-License-Identifier: GPL-2.0-or-later
"""A link fails and keeps its carrier.  BFD or Hello finds out, and a protected LSP is repaired.

src - plr ~ next - tail
        \\   /
         alt
"""

import socket

import pytest
from telab import Capture, Link, Stream, Topology, wait_for
from telab.protection import deliver_locally, expect_protection, strict_path
from telab.rsvp import configure_tunnel, wait_steered, wait_tunnel

CUSTOMER = "192.0.2.1"
PROFILE = """
bfd
 profile lab
  detect-multiplier 5
  receive-interval 200
  transmit-interval 200
 exit
exit
"""


def topology():
    net = Topology(
        "src-plr",
        Link("plr", "next", bridged=True),
        "next-tail plr-alt-next",
        hosts=["src"],
        mpls_bpf=True,
        routing="isis",
    )
    # No state times out while the tests run, so only a detector can start a repair.
    net.enable_rsvp("refresh-interval 600", "hello-interval 0")
    for name in ("plr", "next"):
        net[name].daemons.append("bfdd")
        net[name].config += PROFILE
    path = strict_path("p", [net[name] for name in ("plr", "next", "tail")])
    net["plr"].config += "router rsvp\n" + path
    deliver_locally(net["tail"], f"{CUSTOMER}/32")
    return net


@pytest.fixture(scope="module")
def plr(lab):
    lab.wait_routes()
    lines = [f"destination {lab['tail'].ipv4}", "path explicit p", "fast-reroute facility"]
    configure_tunnel(lab["plr"], "t", *lines, f"route {CUSTOMER}/32")
    wait_steered(lab["plr"], CUSTOMER)
    return lab["plr"]


def expect_next(lab, **state):
    address = lab["next"].to("plr").ipv4
    command = f"show rsvp neighbor {address} json"
    return lab["plr"].expect(command, {"neighbors": [state]}, 60)["neighbors"][0]


def on_both_ends(lab, line):
    for near, far in (("plr", "next"), ("next", "plr")):
        lab[near].configure(f"interface to-{far}\n {line}")


def fail_and_restore(lab, detector):
    plr = lab["plr"]
    expect_protection(plr, "available", "t")
    failures = expect_next(lab, state="up", **{detector: {"state": "up"}})["failures"]
    with Stream(lab.nodes["src"], CUSTOMER, lab["tail"], interval_ms=5) as stream:
        stream.wait_flowing()
        lab.fail_link("plr", "next", silently=True)
        expect_next(lab, state="down", failures=failures + 1, **{detector: {"state": "down"}})
        expect_protection(plr, "in-use", "t")
        stream.wait_flowing()
    plr.expect("show rsvp interface to-next json", {"interfaces": [{"state": "up"}]})
    assert stream.delivery().lost > 0

    with Stream(lab.nodes["src"], CUSTOMER, lab["tail"], interval_ms=5) as stream:
        lab.restore_link("plr", "next")
        expect_next(lab, state="up", **{detector: {"state": "up"}})
        expect_protection(plr, "available", "t")
        stream.wait_flowing()
    assert stream.delivery().lost == 0
    wait_tunnel(plr, "t", timesUp=1)


def test_bfd(lab, plr):
    on_both_ends(lab, "mpls rsvp bfd profile lab")
    assert " mpls rsvp bfd profile lab\n" in plr.running_config()
    peer = {"peer": lab["next"].to("plr").ipv4, "status": "up", "detect-multiplier": 5}
    plr.expect("show bfd peers json", [peer])
    fail_and_restore(lab, "bfd")


def test_bfd_is_turned_off_without_a_failure(lab, plr):
    failures = expect_next(lab, bfd={"state": "up"})["failures"]
    for command, state in (("no mpls rsvp bfd", "off"), ("mpls rsvp bfd profile lab", "up")):
        on_both_ends(lab, command)
        expect_next(lab, state="up", failures=failures, bfd={"state": state})

    # Nor is it a failure when the operator shuts the session down.
    lab["next"].configure("interface to-plr\n no mpls rsvp bfd")
    plr.configure("bfd\n profile lab\n  shutdown")
    expect_next(lab, state="up", failures=failures, bfd={"state": "init"})
    plr.configure("interface to-next\n no mpls rsvp bfd")
    wait_for(lambda: plr.json("show bfd peers json") == [], "the session to go")
    assert "mpls rsvp bfd" not in plr.running_config()


def test_hello(lab, plr):
    with Capture(plr, "next") as capture:
        for name in ("plr", "next"):
            lab[name].configure("router rsvp\n hello-interval 500")
        hello = expect_next(lab, hello={"state": "up"})["hello"]
        ours = f"rsvp.msg == 20 && ip.src == {plr.to('next').ipv4}"
        request = capture.wait(f"{ours} && rsvp.ctype == 1", count=2)[-1]
        capture.wait(f"{ours} && rsvp.ctype == 2")
        capture.assert_well_formed("rsvp")
    assert request["ip.ttl"] == "1"
    assert int(request["rsvp.hello.source_instance"], 16) == hello["localInstance"]
    assert int(request["rsvp.hello.destination_instance"], 16) == hello["remoteInstance"]
    assert "Hello: up" in plr.vtysh("show rsvp neighbor detail")
    fail_and_restore(lab, "hello")


def test_node_id_hello_is_answered_from_the_router_id(lab, plr):
    src = lab.nodes["src"]
    plr.configure("interface to-src\n mpls rsvp")
    plr.expect("show rsvp interface to-src json", {"interfaces": [{"state": "up"}]})
    with Capture(src, "plr") as capture, src.socket(socket.AF_INET, socket.SOCK_RAW, 46) as raw:
        raw.bind((src.ipv4, 0))
        raw.sendto(bytes.fromhex("10140000 40000014 000c1601 0000abcd 00000000"), (plr.ipv4, 0))
        (answer,) = capture.wait("rsvp.msg == 20 && rsvp.ctype == 2 && !icmp")
    assert (answer["ip.src"], answer["ip.dst"]) == (plr.ipv4, src.ipv4)
    assert int(answer["rsvp.hello.destination_instance"], 16) == 0xABCD


def test_restart_is_noticed(lab, plr):
    restarts = expect_next(lab, hello={"state": "up"})["hello"]["restarts"]
    # Longer than the restart takes, so that silence is not what gives it away.
    plr.configure("router rsvp\n hello-interval 600000")
    lab["next"].kill("rsvpd")
    lab["next"].start("rsvpd")
    lab["next"].expect("show rsvp interface to-plr json", {"interfaces": [{"state": "up"}]})
    plr.configure("router rsvp\n hello-interval 500")
    expect_next(lab, hello={"state": "up", "restarts": restarts + 1})
    with Stream(lab.nodes["src"], CUSTOMER, lab["tail"], interval_ms=5) as stream:
        expect_protection(plr, "available", "t")
        stream.wait_flowing()
