# SPDX-License-Identifier: GPL-2.0-or-later
"""How long traffic stops when a link fails under LSPs that rsvpd has protected.

    src - head - plr - tail
                   \\   /
                    alt

alt carries the bypass, and is the backup egress.  The tunnels are pinned to the direct link, so
the head leaves the repair to plr, and they return to the link after each failure.
"""

import ipaddress
import os
from collections import Counter
from contextlib import suppress
from typing import Sequence

from benchlib import Report
from telab import Lab, Link, Node, StandaloneLab, Stream, Topology, wait_for
from telab.protection import deliver_locally, strict_path

TARGETS = ipaddress.ip_network("198.18.0.0/16")
MANY = 1000
FAILURES = 7
INTERVAL_MS = 0.2
BFD_INTERVAL_MS = 10
CARRIER_TARGET_MS, BFD_TARGET_MS = 10, 40

BFD_PROFILE = f"""
    bfd
     profile fast
      detect-multiplier 3
      receive-interval {BFD_INTERVAL_MS}
      transmit-interval {BFD_INTERVAL_MS}
     exit
    exit
"""


def topology(silent: bool) -> Topology:
    # With this metric, the routes give plr its way round the link without an IGP.
    direct = Link("plr", "tail", bridged=silent, metric=100)
    net = Topology("src-head-plr", direct, "plr-alt-tail", hosts=["src"], mpls_bpf=True)
    net.enable_rsvp("egress-label allocate")
    path = strict_path("direct", [net["head"], net["plr"], net["tail"]])
    net["head"].config += f"router rsvp\n{path}exit\n"
    for near, far in (("plr", "tail"), ("tail", "plr")) * silent:
        net[near].daemons.append("bfdd")
        net[near].config += f"{BFD_PROFILE}interface to-{far}\n mpls rsvp bfd profile fast\nexit\n"
    for name in ("tail", "alt"):
        deliver_locally(net[name], str(TARGETS))
    return net


def add_tunnels(lab: Lab, numbers: range, protection: str) -> None:
    tunnels = (
        f"tunnel t{number}\n destination {lab['tail'].ipv4}\n path explicit direct\n"
        f" {protection}\n route {TARGETS[number]}/32\nexit\n"
        for number in numbers
    )
    lab["head"].load("router rsvp\n" + "".join(tunnels))


def wait_protection(lab: Lab, count: int, state: str) -> None:
    def reached() -> bool:
        lsps = lab["plr"].json("show rsvp protection json")["protectedLsps"]
        found = Counter(lsp["protection"] for lsp in lsps)
        assert set(found) <= {state}, found
        # A tunnel that is being signalled anew has two LSPs for a while.
        return len({lsp["name"] for lsp in lsps}) == count

    wait_for(reached, f"the protection of {count} LSPs to be {state}", 60)


def prioritise_bfd(lab: Lab) -> None:
    """As on a router: a bfdd that waits 30 ms for the CPU reports a failure that is none."""
    for name in ("plr", "tail"):
        # Containers often forbid it.
        with suppress(PermissionError):
            os.sched_setscheduler(lab[name].pid_of("bfdd"), os.SCHED_FIFO, os.sched_param(20))


def wait_bfd(lab: Lab) -> None:
    """A session comes up at one packet a second, and only then speeds up."""
    fast = {"status": "up", "remote-transmit-interval": BFD_INTERVAL_MS}
    for name in ("plr", "tail"):
        lab[name].expect("show bfd peers json", [fast])


def outages(
    lab: Lab, count: int, numbers: Sequence[int], receivers: Sequence[Node], silently: bool
) -> list[float]:
    """Fail the link once under count LSPs, and return the outage of each of those numbered."""
    addresses = [str(TARGETS[number]) for number in numbers]
    if silently:
        wait_bfd(lab)
    wait_protection(lab, count, "available")
    with Stream(lab.nodes["src"], addresses, receivers, INTERVAL_MS, realtime=True) as stream:
        stream.wait_flowing(lab["tail"], packets=500)
        lab.fail_link("plr", "tail", silently=silently)
        stream.wait_flowing(receivers[-1], packets=2500)
        # The signalling that follows the switch must not cost packets either.
        wait_protection(lab, count, "in-use")
    lab.restore_link("plr", "tail")
    return [stream.delivery(destination=address).lost * INTERVAL_MS for address in addresses]


def reroute_outages(lab: Lab, count: int, numbers: Sequence[int], silently: bool) -> list[float]:
    for _ in range(3):
        result = outages(lab, count, numbers, [lab["tail"]], silently)
        # Faster than BFD can be, so a false alarm had already moved the LSPs.
        if not silently or min(result) > BFD_INTERVAL_MS:
            return result
    raise AssertionError("BFD keeps giving false alarms: the machine is too busy")


def measure_egress(report: Report, lab: Lab) -> None:
    add_tunnels(lab, range(1, 2), f"egress-protection one-to-one backup-egress {lab['alt'].ipv4}")
    samples = [outages(lab, 1, [1], [lab["tail"], lab["alt"]], False)[0] for _ in range(FAILURES)]
    report.add("egress protection, carrier", samples, "ms", at_most=CARRIER_TARGET_MS)
    lab["head"].configure("router rsvp\nno tunnel t1")
    wait_protection(lab, 0, "gone")


def measure_reroute(report: Report, lab: Lab, silently: bool) -> None:
    cause, target = ("BFD", BFD_TARGET_MS) if silently else ("carrier", CARRIER_TARGET_MS)
    for added, probed in (
        (range(1, 2), {"1 LSP": 1}),
        (range(2, MANY + 1), {f"first of {MANY:,}": 1, f"last of {MANY:,}": MANY}),
    ):
        add_tunnels(lab, added, "fast-reroute facility")
        numbers = list(probed.values())
        runs = [reroute_outages(lab, added[-1], numbers, silently) for _ in range(FAILURES)]
        for which, samples in zip(probed, zip(*runs)):
            report.add(f"fast reroute, {cause}, {which}", samples, "ms", at_most=target)


def main() -> None:
    report = Report("Outage of protected LSPs")
    with StandaloneLab(topology(silent=False)) as lab:
        lab.wait_routes()
        measure_egress(report, lab)
        measure_reroute(report, lab, silently=False)
    with StandaloneLab(topology(silent=True)) as lab:
        lab.wait_routes()
        prioritise_bfd(lab)
        measure_reroute(report, lab, silently=True)
    report.finish()


if __name__ == "__main__":
    main()
