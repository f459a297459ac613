# SPDX-License-Identifier: GPL-2.0-or-later
"""The mpls_bpf module: TCP over an LSP against plain IP, installs, and a group's switch.

    src - head - plr - tail
                   \\   /
                    alt

A stand-in for rsvpd programs zebra, so no signalling is in these figures.
"""

import statistics
import time

from benchlib import Report, cpu_seconds, memory_kib
from mpls_bpf_lib import Client
from telab import Lab, StandaloneLab, Stream, Topology, bulk_tcp, wait_for

# On tail, and reached only through the tunnel.
TARGET = "192.0.2.1"
TCP_RUNS, TCP_SECONDS = 5, 2
ENTRIES = 100_000
FAILURES = 10
IDLE_SECONDS = 4


def topology() -> Topology:
    net = Topology("src-head-plr-tail plr-alt-tail", hosts=["src"], mpls_bpf=True)
    net["tail"].commands.append(f"ip address add {TARGET}/32 dev lo")
    return net


def gigabits(lab: Lab, address: str) -> float:
    transfer = bulk_tcp(lab.nodes["src"], lab["tail"], address, seconds=TCP_SECONDS)
    return transfer.bits_per_second / 1e9


def measure_tcp(report: Report, lab: Lab, name: str, target: float | None = None) -> None:
    # In turns, so that other load on the machine falls on both.
    runs = [(gigabits(lab, lab["tail"].ipv4), gigabits(lab, TARGET)) for _ in range(TCP_RUNS)]
    report.add(f"{name}: plain IP", [ip for ip, _ in runs], "Gbit/s")
    report.add(f"{name}: LSP", [lsp for _, lsp in runs], "Gbit/s")
    ratio = statistics.median(lsp / ip for ip, lsp in runs)
    report.add(f"{name}: LSP / plain IP", ratio, at_least=target)


def measure_installs(report: Report, plr: Client) -> None:
    """Leaves plr's label 100, and ENTRIES more, protected by group 1."""
    plr.request("group", group=1, interface="to-tail")
    leg = plr.hop("tail", 200, backup=plr.hop("alt", 300, 200), group=1)
    plr.set(leg, label=100)

    memory, cpu = memory_kib(plr.router, "zebra"), cpu_seconds(plr.router, "zebra")
    start = time.monotonic()
    plr.set(leg, label=1000, count=ENTRIES)
    rate = ENTRIES / (time.monotonic() - start)
    report.add("confirmed installs", rate, "a second", at_least=22e3)
    cpu = cpu_seconds(plr.router, "zebra") - cpu
    report.add("zebra's CPU time", cpu * 1e6 / ENTRIES, "us an entry")
    memory = memory_kib(plr.router, "zebra") - memory
    report.add("zebra's memory", memory * 1024 / ENTRIES, "bytes an entry")


def add_late_link(lab: Lab, plr: Client) -> None:
    """Move label 100 to a link whose carrier the kernel reports as lazily as a real port's."""
    tail = lab["tail"]
    peer = f"name late index 99 netns {tail.pid}"
    plr.router.run(f"ip link add late index 99 up type veth peer {peer}")
    plr.router.run("ip address add 10.1.0.1/24 dev late")
    tail.run("ip address add 10.1.0.2/24 dev late && ip link set late up")
    tail.configure("interface late\nmpls enable")
    leg = {"interface": "late", "gate": "10.1.0.2", "labels": [200], "group": 1}
    plr.set({**leg, "backup": plr.hop("alt", 300, 200)}, label=100)


def use_primary(plr: Client, near: str) -> None:
    def on_primary() -> bool:
        plr.request("group", group=1, interface=near, switched=False)
        plr.sync()
        return not plr.router.json("show mpls bpf group json")["1"]["switched"]

    wait_for(on_primary, "the group to go back")


def outage_ms(lab: Lab, plr: Client, near: str, far: str) -> float:
    use_primary(plr, near)
    with Stream(lab.nodes["src"], TARGET, lab["tail"], interval_ms=0.1, realtime=True) as stream:
        stream.wait_flowing()
        lab["tail"].run(f"ip link set {far} down")
        plr.take("switched", group=1)
        stream.wait_flowing()
    lab["tail"].run(f"ip link set {far} up")
    return stream.delivery().outage_ms


def measure_polling(report: Report, plr: Client) -> None:
    use_primary(plr, "late")
    time.sleep(1)
    cpu = cpu_seconds(plr.router, "zebra")
    time.sleep(IDLE_SECONDS)
    cpu = cpu_seconds(plr.router, "zebra") - cpu
    report.add("zebra at rest, polling one link", 100 * cpu / IDLE_SECONDS, "% of a core")


def main() -> None:
    report = Report("Forwarding with mpls_bpf")
    with StandaloneLab(topology()) as lab:
        lab.wait_routes()
        head, plr, alt, tail = (Client(lab[name]) for name in ("head", "plr", "alt", "tail"))
        tail.set(label=200, local=True)
        alt.set(alt.hop("tail"), label=300)
        plr.set(plr.hop("tail", 200), label=100)
        head.set(head.hop("plr", 100), tunnel=1)
        head.steer(TARGET, 1)

        lab.set_offloads(False)
        measure_tcp(report, lab, "TCP, offloads off", target=0.7)
        lab.set_offloads(True)
        measure_tcp(report, lab, "TCP, offloads on")

        measure_installs(report, plr)
        outages = [outage_ms(lab, plr, "to-tail", "to-plr") for _ in range(FAILURES)]
        report.add("outage, carrier loss announced", outages, "ms", at_most=10)
        add_late_link(lab, plr)
        outages = [outage_ms(lab, plr, "late", "late") for _ in range(FAILURES)]
        report.add("outage, carrier loss found by polling", outages, "ms", at_most=10)
        measure_polling(report, plr)
    report.finish()


if __name__ == "__main__":
    main()
