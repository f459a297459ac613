# SPDX-License-Identifier: GPL-2.0-or-later
"""What a pseudowire-only session costs with TAC off and on, when one end has many prefixes.

    edge --- pe1 --- pe2

pe1 has the prefixes, by way of edge.  In each trial pe2's ldpd starts afresh and is then
given its end of the pseudowire, so that its growth is the session's alone.
"""

import argparse
import ipaddress
import subprocess
from dataclasses import dataclass

from benchlib import Report, memory_kib
from telab import Capture, Lab, StandaloneLab, Topology, wait_for
from telab.ldp import (
    TAC,
    bindings_from,
    configure_ldp,
    enable_ldp,
    has_pseudowire_label,
    pseudowire,
    session,
)


@dataclass
class Trial:
    messages: int
    prefix_bindings: int
    kibibytes: float
    milliseconds: float
    memory_kib: int


def topology() -> Topology:
    net = Topology("edge-pe1-pe2", hosts=["edge"])
    enable_ldp(net["pe1"], links=["edge"])
    enable_ldp(net["pe2"])
    net["pe1"].config += pseudowire(net["pe2"].ipv4)
    return net


def add_prefixes(lab: Lab, count: int) -> None:
    pe1, gateway = lab["pe1"], lab.nodes["edge"].to("pe1").ipv4
    first = ipaddress.ip_address("100.64.0.0")
    routes = (f"route add {first + i}/32 via {gateway}\n" for i in range(count))
    pe1.run(["ip", "-batch", "-"], "".join(routes))

    def labelled() -> bool:
        rows = pe1.json("show mpls ldp binding json").get("bindings", [])
        return len([row for row in rows if row["prefix"].startswith("100.")]) == count

    wait_for(labelled, "pe1 to bind its prefixes", 300)


def segments(capture: Capture, display_filter: str) -> list[tuple[float, int]]:
    """The time and payload size of each matching TCP segment."""
    command = ["tshark", "-n", "-r", str(capture.path), "-Y", display_filter, "-T", "fields"]
    command += ["-e", "frame.time_relative", "-e", "tcp.len"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    return [(float(time), int(size)) for time, size in map(str.split, lines)]


def trial(lab: Lab, tac: bool) -> Trial:
    pe1, pe2 = lab["pe1"], lab["pe2"]
    pe2.restart("ldpd")
    for router in (pe1, pe2):
        configure_ldp(router, TAC if tac else f"no {TAC}")
    # With TAC on pe2 would answer pe1's Hellos before it had a pseudowire.
    pe1.configure("no l2vpn pw1 type vpls")
    wait_for(lambda: not pe2.json("show mpls ldp discovery json"), "the adjacency to end")
    before = memory_kib(pe2, "ldpd")

    with Capture(pe2, "pe1", "tcp port 646") as capture:
        pe2.configure(pseudowire(pe1.ipv4))
        pe1.configure(pseudowire(pe2.ipv4))
        # ldpd advertises pseudowires last, so everything else has come before.
        wait_for(lambda: has_pseudowire_label(pe2, pe1.ipv4), "the pseudowire's label")
        growth = memory_kib(pe2, "ldpd") - before
        capture.wait(f"ip.src == {pe1.ipv4} && ldp.msg.tlv.fec.type == 128")

    start = segments(capture, "ldp.msg.type == 0x200")[-2][0]
    end = segments(capture, f"ip.src == {pe1.ipv4} && ldp.msg.tlv.fec.type == 128")[0][0]
    sent = segments(capture, f"ip.src == {pe1.ipv4} && !tcp.analysis.retransmission")
    counters = session(pe2, pe1.ipv4)["receivedMessages"]
    return Trial(
        messages=sum(number for counter in counters for number in counter.values()),
        prefix_bindings=len(bindings_from(pe2, pe1.ipv4)),
        kibibytes=sum(size for time, size in sent if time >= start) / 1024,
        milliseconds=(end - start) * 1000,
        memory_kib=growth,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--prefixes", type=int, default=10_000)
    parser.add_argument("--trials", type=int, default=5)
    arguments = parser.parse_args()

    report = Report(f"A pseudowire-only LDP session beside {arguments.prefixes:,} prefixes")
    with StandaloneLab(topology()) as lab:
        add_prefixes(lab, arguments.prefixes)
        for name, tac in (("TAC off", False), ("TAC on", True)):
            trials = [trial(lab, tac) for _ in range(arguments.trials)]
            report.add(
                f"{name}: prefix bindings at the peer",
                [t.prefix_bindings for t in trials],
                at_most=0 if tac else None,
                at_least=None if tac else arguments.prefixes,
            )
            report.add(f"{name}: messages to the peer", [t.messages for t in trials])
            report.add(f"{name}: bytes to the peer", [t.kibibytes for t in trials], "KiB")
            report.add(f"{name}: time to the label", [t.milliseconds for t in trials], "ms")
            report.add(f"{name}: growth of the peer's ldpd", [t.memory_kib for t in trials], "KiB")
    report.finish()


main()
