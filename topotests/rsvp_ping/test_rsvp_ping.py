# SPDX-License-Identifier: GPL-2.0-or-later
"""LSP ping and traceroute (RFC 8029).

    r1 - r2 - r3 - r4
           \\  /
            r5

Tunnel t leads from r1 to r4, and not by r5.
"""

import json
import socket
import struct
import subprocess
from ipaddress import ip_address

import pytest
from telab import Capture, Link, Topology, paths, wait_for
from telab.protection import expect_protection
from telab.rsvp import configure_path, configure_tunnel, sessions, wait_tunnel

MALFORMED, NOT_UNDERSTOOD, EGRESS, NO_MAPPING, MISMATCH = 1, 2, 3, 4, 5
SWITCHED, WRONG_LABEL, NO_LABEL = 8, 10, 11

both_families = pytest.mark.parametrize("family", ["ipv4", "ipv6"])


def topology():
    links = ["r1-r2", Link("r2", "r3", bridged=True), "r3-r4 r2-r5-r3"]
    net = Topology(*links, mpls_bpf=True, ipv6=True)
    net.enable_rsvp()
    return net


@pytest.fixture(autouse=True)
def start_afresh(lab):
    lab["r1"].configure("router rsvp\n no tunnel t\n no explicit-path p")
    lab["r4"].configure("router rsvp\n no egress-label")
    for router in lab.routers.values():
        wait_for(lambda: not sessions(router), f"the sessions of {router} to go")
    lab.wait_routes()


def bring_up(lab, *lines, family="ipv4"):
    configure_tunnel(lab["r1"], "t", "id 7", f"destination {getattr(lab['r4'], family)}", *lines)
    wait_tunnel(lab["r1"], "t")
    # The ways back have their neighbours resolved.
    for name in ("r2", "r3", "r4"):
        lab[name].wait_ping(getattr(lab["r1"], family), getattr(lab[name], family))


def vtysh(command):
    return [str(paths.VTYSH), "-c", command]


def failing(router, command):
    result = router.attempt(vtysh(command))
    assert result.returncode == 1, result.stdout
    return result.stdout


def start_long_ping(router):
    """Returns when its first reply is in."""
    command = vtysh("ping mpls rsvp t count 1000 interval 100")
    process = router.spawn(command, stdout=subprocess.PIPE, text=True)
    assert process.stdout.readline().startswith("Pinging")
    assert "egress" in process.stdout.readline()
    return process


def counters(router):
    return router.json("show rsvp statistics json")["lspPing"]


def answers(probes):
    return [(probe.get("from"), probe.get("returnCode")) for probe in probes]


@both_families
@pytest.mark.parametrize("mode", ["implicit-null", "explicit-null", "allocate"])
def test_ping_and_traceroute(lab, family, mode):
    r1, r2, r3, r4 = (lab[f"r{n}"] for n in (1, 2, 3, 4))
    r4.configure(f"router rsvp\n egress-label {mode}")
    bring_up(lab, family=family)
    before = counters(r4)["repliesSent"]

    result = r1.json("ping mpls rsvp t count 3 interval 10 timeout 20 json")
    assert answers(result["probes"]) == [(getattr(r4, family), EGRESS)] * 3
    assert (result["sent"], result["egressReplies"], result["lossPercent"]) == (3, 3, 0)
    assert 0 < result["rttMinUsec"] <= result["rttAvgUsec"] <= result["rttMaxUsec"]
    assert counters(r4)["repliesSent"] == before + 3

    hops = r1.json("traceroute mpls rsvp t timeout 20 json")["hops"]
    expected = [(r2, SWITCHED), (r3, SWITCHED), (r4, EGRESS)]
    assert answers(hops) == [(getattr(router, family), code) for router, code in expected]
    assert hops[0]["downstream"] == {
        "address": getattr(r3.to("r2"), family),
        "mtu": 1500,
        "labels": [sessions(r3)[0]["inLabel"]],
    }
    assert hops[1]["downstream"]["labels"] == [sessions(r4)[0]["inLabel"]]


@both_families
def test_what_tshark_reads(lab, family):
    r1 = lab["r1"]
    bring_up(lab, family=family)
    with Capture(r1, "r2") as capture:
        r1.vtysh("ping mpls rsvp t count 1 size 1496 router-alert", "traceroute mpls rsvp t")
        capture.wait("mpls-echo && !icmp && !icmpv6", count=8)
        packets = capture.assert_well_formed("mpls-echo")
    requests, replies = packets[0::2], packets[1::2]

    assert [packet["mpls.ttl"] for packet in requests] == ["255", "1", "2", "3"]
    assert [packet["mpls_echo.return_code"] for packet in replies] == ["3", "8", "8", "3"]
    request, reply = requests[0], replies[0]
    assert int(request["frame.len"]) == 14 + 4 + 1496
    assert request["mpls_echo.tlv.fec.rsvp_ip_tun_id"] == "7"
    assert request[f"mpls_echo.tlv.fec.rsvp_{family}_ep"] == getattr(lab["r4"], family)
    assert reply["udp.srcport"] == request["udp.dstport"] == "3503"
    assert replies[1]["mpls_echo.subtlv.label"] == str(sessions(lab["r3"])[0]["inLabel"])

    ttl, alert, value = {
        "ipv4": ("ip.ttl", "ip.opt.ra", "0"),
        "ipv6": ("ipv6.hlim", "ipv6.opt.router_alert", "69"),
    }[family]
    assert (request[ttl], request[alert]) == ("1", value)
    assert (reply[ttl], reply[alert]) == ("253", value)
    assert alert not in replies[1]


def test_text_and_refusals(lab):
    r1, r4 = lab["r1"], lab["r4"]
    assert "% There is no tunnel t" in failing(r1, "ping mpls rsvp t")
    configure_tunnel(r1, "t", f"destination {r4.ipv4}", "shutdown")
    assert "% Tunnel t is down: " in failing(r1, "traceroute mpls rsvp t")
    assert "is down" in json.loads(failing(r1, "ping mpls rsvp t json"))["error"]

    bring_up(lab, "no shutdown")
    output = r1.vtysh("ping mpls rsvp t", "show rsvp statistics")
    assert output.count(f"{r4.ipv4}: egress (code 3), ") == 5
    assert "5 sent, 5 received, 5 from the egress, 0% loss" in output
    assert "replies received" in output
    assert r1.vtysh("ping mpls rsvp t count 1 | include loss").count("\n") == 1
    assert ", label implicit-null" in r1.vtysh("traceroute mpls rsvp t")
    assert f"{lab['r3'].ipv4}: label switched" in failing(r1, "ping mpls rsvp t count 1 ttl 2")
    assert "1496 bytes at most" in failing(r1, "ping mpls rsvp t size 1500")
    assert "300 seconds" in failing(r1, "ping mpls rsvp t count 1000 interval 1000")

    # vtysh's own commands still run the system's ping, here to its usage message.
    for command in ("ping -h", "ping ip -h", "ping ipv6 -h"):
        assert "Usage" in r1.vtysh(command)


def test_broken_lsp(lab):
    r1, r2 = lab["r1"], lab["r2"]
    bring_up(lab)
    port = lab["r3"].to("r2").name
    drop = f"dev {port} ingress pref 1 protocol mpls_uc"
    lab["r3"].run(f"tc filter add {drop} bpf da bytecode '1,6 0 0 2'")
    try:
        result = json.loads(failing(r1, "ping mpls rsvp t count 2 timeout 1 json"))
        trace = failing(r1, "traceroute mpls rsvp t ttl 2 timeout 3")
    finally:
        lab["r3"].run(f"tc filter del {drop}")
    assert [probe["result"] for probe in result["probes"]] == ["no reply"] * 2
    assert (result["egressReached"], result["lossPercent"]) == (False, 100)
    assert f"1  {r2.ipv4}: label switched" in trace
    assert trace.endswith("2  no reply\nThe egress was not reached\n")
    # Signalling has noticed nothing.
    wait_tunnel(r1, "t")
    r1.vtysh("ping mpls rsvp t count 1")


def test_rsvpd_works_on_and_outlives_vtysh(lab):
    r1 = lab["r1"]
    bring_up(lab)
    first, second = start_long_ping(r1), start_long_ping(r1)
    r1.vtysh("clear rsvp tunnel t")
    wait_tunnel(r1, "t")
    r1.vtysh("ping mpls rsvp t count 1")

    first.kill()
    wait_for(lambda: "RSVP ping command : 1 " in " ".join(r1.vtysh("show memory").split()), "one")
    r1.restart("rsvpd")
    assert second.communicate()[0].endswith("% rsvpd is stopping\n")
    assert second.returncode == 1


def tlv(kind, value):
    return struct.pack("!HH", kind, len(value)) + value + bytes(-len(value) % 4)


def packed(address):
    return ip_address(address).packed


def checksum(data):
    data += bytes(len(data) % 2)
    total = sum(struct.unpack(f"!{len(data) // 2}H", data))
    return struct.pack("!H", 0xFFFF - total % 0xFFFF)


class Requester:
    """Another implementation, in the place of the router before a responder."""

    def __init__(self, near, far):
        self.source = near.ipv4
        self.link = near.socket(socket.AF_PACKET, socket.SOCK_DGRAM)
        self.interface = near.to(far.name).name
        address = far.run(f"ip -br link show {far.to(near.name).name}").split()[2]
        self.mac = bytes.fromhex(address.replace(":", ""))
        self.udp = near.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.udp.setsockopt(socket.IPPROTO_IP, socket.IP_RECVTOS, 1)
        self.udp.bind((self.source, 0))
        self.udp.settimeout(30)
        self.sequence = 0

    def send(self, label, ttl, tlvs, mode=2, source=None, damage=0):
        self.sequence += 1
        echo = struct.pack("!HHBBxxIIQ8x", 1, 1, 1, mode, 0xFEED, self.sequence, 99) + tlvs
        addresses = packed(source or self.source) + packed("127.1.2.3")
        udp = struct.pack("!HHH", self.udp.getsockname()[1], 3503, 8 + len(echo))
        udp += checksum(addresses + struct.pack("!HH", 17 + damage, 8 + len(echo)) + udp + echo)
        ip = struct.pack("!BxH4xBB", 0x46, 32 + len(echo), 1, 17)
        rest = addresses + bytes.fromhex("94040000")
        packet = ip + checksum(ip + rest) + rest + udp + echo
        if label is None:
            self.link.sendto(packet, (self.interface, 0x0800, 0, 0, self.mac))
        else:
            stack = struct.pack("!I", label << 12 | 0x100 | ttl)
            self.link.sendto(stack + packet, (self.interface, 0x8847, 0, 0, self.mac))

    def ask(self, *request):
        """The next reply, which must be to this request: its code, subcode and TLVs."""
        self.send(*request)
        reply, control, _, (_, port) = self.udp.recvmsg(2000, 100)
        self.tos = control[0][2][0]
        version, kind, code, subcode, *copied = struct.unpack_from("!HxxBxBBIIQ", reply)
        assert (port, version, kind, copied) == (3503, 1, 2, [0xFEED, self.sequence, 99])
        return code, subcode, reply[32:]


def test_another_implementation_asks(lab):
    r1, r2, r3, r4 = (lab[f"r{n}"] for n in (1, 2, 3, 4))
    r4.configure("router rsvp\n egress-label allocate")
    bring_up(lab)
    at_r3, at_r4 = (sessions(router)[0]["inLabel"] for router in (r3, r4))

    def fec(tunnel=7):
        ends = (packed(r4.ipv4), tunnel, packed(r1.ipv4), packed(r1.ipv4))
        return tlv(1, tlv(3, struct.pack("!4sI4s4sI", *ends, sessions(r1)[0]["lspId"])))

    def mapping(port, label):
        labels = tlv(2, struct.pack("!I", label << 12 | 0x104))
        fixed = struct.pack("!HBx8sxxH", 1500, 1, packed(port.ipv4) * 2, len(labels))
        return tlv(20, fixed + labels)

    peer, ours, to_r3 = Requester(r2, r3), fec(), mapping(r3.to("r2"), at_r3)
    assert peer.ask(at_r3, 255, ours) == (EGRESS, 1, b"")
    assert peer.ask(at_r3, 255, fec(8)) == (NO_MAPPING, 1, b"")
    assert peer.ask(None, 255, ours) == (WRONG_LABEL, 1, b"")
    assert peer.ask(at_r3, 1, ours + to_r3) == (SWITCHED, 1, mapping(r4.to("r3"), at_r4))
    assert peer.ask(at_r3, 2, ours + to_r3)[0] == MISMATCH
    assert peer.ask(999, 1, ours) == (NO_LABEL, 1, b"")
    assert peer.ask(at_r3, 255, ours[:-4]) == (MALFORMED, 0, b"")
    assert peer.ask(at_r3, 255, ours + tlv(99, b"?")) == (NOT_UNDERSTOOD, 0, tlv(9, tlv(99, b"?")))
    pad = tlv(3, b"\2 and back")
    assert peer.ask(at_r3, 255, ours + pad + tlv(10, b"\x28\0\0\0")) == (EGRESS, 1, pad)
    assert peer.tos == 0x28

    r4.vtysh("clear rsvp statistics")
    peer.send(at_r3, 255, ours, mode=1)
    peer.send(at_r3, 255, ours, damage=1)
    for source in ("127.0.0.1", "224.0.0.1", "255.255.255.255"):
        peer.send(at_r3, 255, ours, source=source)
    assert peer.ask(at_r3, 255, ours)[0] == EGRESS
    expected = {"requestsReceived": 5, "refused": 3, "malformed": 1, "repliesSent": 1}
    r4.expect("show rsvp statistics json", {"lspPing": expected})


def test_repaired_lsp(lab):
    """The last test: it leaves the link broken."""
    r1, r2, r3, r4, r5 = (lab[f"r{n}"] for n in (1, 2, 3, 4, 5))
    hops = (r2.to("r1"), r3.to("r2"), r4.to("r3"))
    configure_path(r1, "p", *(f"{port.ipv4} strict" for port in hops))
    # Second ways round the link, for the bypass and for the replies
    r2.configure(f"ip route {r3.ipv4}/32 {r5.to('r2').ipv4}")
    r3.configure("\n".join(f"ip route {r.ipv4}/32 {r5.to('r3').ipv4} 9" for r in (r1, r2)))
    bring_up(lab, "path explicit p", "fast-reroute facility")
    expect_protection(r2, "available", "t")

    lab.fail_link("r2", "r3")
    expect_protection(r2, "in-use", "t")
    wait_for(lambda: not r1.attempt(vtysh("ping mpls rsvp t")).returncode, "the egress to answer")
    hops = r1.json("traceroute mpls rsvp t timeout 20 json")["hops"]
    assert answers(hops) == [(r.ipv4, SWITCHED) for r in (r2, r5, r3)] + [(r4.ipv4, EGRESS)]
    assert len(hops[0]["downstream"]["labels"]) == 2
