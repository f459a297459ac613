# SPDX-License-Identifier: GPL-2.0-or-later
"""The instruments that other scenarios trust, checked on plain IP where the answer is known.

    src -- r1 -- r2 -- dst
             \\
              r3 (through a bridge)
"""

import os
import signal
import socket

import pytest
from telab import Capture, LabError, Link, Stream, Topology, bulk_tcp, wait_for

ANYCAST = "192.0.2.1"


def topology():
    net = Topology(
        "src-r1-r2-dst", Link("r1", "r3", bridged=True, mtu=1400), hosts=["src", "dst"], ipv6=True
    )
    net["r2"].addresses.append(ANYCAST)
    net["r3"].addresses.append(ANYCAST)
    net["r1"].config += f"ip route {ANYCAST}/32 {net['r3'].to('r1').ipv4} to-r3 200"
    return net


@pytest.mark.parametrize("family", ["ipv4", "ipv6"])
def test_stream_without_loss(lab, family):
    src, dst = lab.nodes["src"], lab.nodes["dst"]
    targets = [getattr(dst, family), getattr(lab["r3"], family)]
    for target in targets:
        src.wait_ping(target)
    stream = Stream(src, targets, [dst, lab["r3"]], count=100)
    result = stream.wait()
    assert (result.sent, result.received, result.lost, result.duplicates) == (200, 200, 0, 0)
    assert stream.delivery(dst, targets[0]).lost == 0
    assert stream.delivery(dst, targets[1]).received == 0


def test_stream_counts_gaps(lab):
    src, dst, r2 = lab.nodes["src"], lab.nodes["dst"], lab["r2"]
    src.wait_ping(dst.ipv4)
    r2.run(
        ["nft", "-f", "-"],
        """table ip faults {
            chain forward {
                type filter hook forward priority 0
                meta l4proto udp numgen inc mod 100 { 10-12, 40-46 } drop
            }
        }\n""",
    )
    result = Stream(src, dst.ipv4, dst, interval_ms=0.5, count=100).wait()
    r2.run("nft delete table ip faults")
    assert (result.received, result.lost, result.longest_gap) == (90, 10, 7)
    assert result.outage_ms == 3.5


def test_stream_counts_duplicates(lab):
    r1, r2 = lab["r1"], lab["r2"]
    # A sender hears its own multicast, so between them the two get each packet twice.
    for router, peer in ((r1, "r2"), (r2, "r1")):
        router.run(f"ip route add 239.1.1.1 dev to-{peer}")
    stream = Stream(r1, "239.1.1.1", [r1, r2], count=50)
    result = stream.wait()
    assert (result.received, result.duplicates) == (50, 50)
    assert stream.delivery(r2).duplicates == 0


def test_carrier_loss_moves_anycast_traffic(lab):
    src, r2, r3 = lab.nodes["src"], lab["r2"], lab["r3"]
    with Stream(src, ANYCAST, [r2, r3]) as stream:
        stream.wait_flowing(r2)
        assert stream.delivery(r3).received == 0
        lab.fail_link("r1", "r2")
        stream.wait_flowing(r3)
        lab.restore_link("r1", "r2")
        stream.wait_flowing(r2)


def test_silent_failure_keeps_the_carrier(lab):
    r1, r3 = lab["r1"], lab["r3"]
    r1.wait_ping(r3.ipv4)
    lab.fail_link("r1", "r3", silently=True)
    assert not r1.ping(r3.ipv4)
    assert "LOWER_UP" in r1.run("ip link show to-r3")
    lab.restore_link("r1", "r3")
    r1.wait_ping(r3.ipv4, options="-M do -s 1372")
    assert not r1.ping(r3.ipv4, options="-M do -s 1373")


@pytest.mark.parametrize("offloads", [False, True])
def test_bulk_tcp(lab, offloads):
    src, dst = lab.nodes["src"], lab.nodes["dst"]
    src.wait_ping(dst.ipv4)
    lab.set_offloads(offloads)
    assert ("tcp-segmentation-offload: on" in src.run("ethtool -k to-r1")) == offloads
    assert bulk_tcp(src, dst, dst.ipv4).bytes > 10e6


@pytest.mark.parametrize(
    "message, fault",
    [
        # A Hello with one HELLO REQUEST object (RFC 3209 section 5).
        ("1014d8c9 01000014 000c1601 00000001 00000000", None),
        ("1014d8c8 01000014 000c1601 00000001 00000000", "wrong RSVP checksum"),
        ("1014d8cd 01000010 000c1601 00000001", "malformed"),
    ],
    ids=["good", "checksum", "cut-short"],
)
def test_capture_judges_rsvp(lab, message, fault):
    with Capture(lab["r2"], "r1") as capture:
        with lab["r1"].socket(socket.AF_INET, socket.SOCK_RAW, socket.IPPROTO_RSVP) as raw:
            raw.sendto(bytes.fromhex(message), (lab["r2"].to("r1").ipv4, 0))
        if fault:
            with pytest.raises(LabError, match=fault):
                capture.assert_well_formed()
        else:
            assert capture.assert_well_formed()[0]["rsvp.msg"] == "20"


def test_refusal_and_restart(lab):
    r3 = lab["r3"]
    assert "Unknown command" in r3.refuse("ip route 198.51.100.0/33 blackhole")
    with pytest.raises(LabError, match="accepted"):
        r3.refuse("ip route 198.51.100.0/24 blackhole")
    route = "show ip route 198.51.100.0/24 json"
    r3.expect(route, {"198.51.100.0/24": [{"installed": True}]})

    r3.kill("staticd")
    r3.expect("show ip route json", {"198.51.100.0/24": None})
    r3.start("staticd")
    r3.expect(route, {"198.51.100.0/24": [{"installed": True}]})

    r3.vtysh("write")
    r3.restart()
    r3.expect(route, {"198.51.100.0/24": [{"installed": True}]})


def test_dead_daemon_is_noticed(lab):
    os.kill(lab["r3"].pid_of("staticd"), signal.SIGKILL)
    assert wait_for(lab["r3"].crashes) == ["r3: staticd died"]
