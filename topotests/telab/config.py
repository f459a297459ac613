# SPDX-License-Identifier: GPL-2.0-or-later
"""What a Topology means for one node: its addresses, its daemons and its frr.conf."""

import heapq
from typing import Iterator

from .topology import NodeSpec, Port, Topology

IGP_DAEMONS = {"ospf": "ospfd", "isis": "isisd"}


def loopbacks(topology: Topology, node: NodeSpec) -> list[str]:
    """The node's loopback addresses, as prefixes."""
    addresses = [node.ipv4] + [node.ipv6] * topology.ipv6 + node.addresses
    return [a if "/" in a else f"{a}/{128 if ':' in a else 32}" for a in addresses]


def ip_commands(topology: Topology, node: NodeSpec) -> Iterator[str]:
    """Input for "ip -batch" that brings the node's interfaces up."""
    yield "link set lo up"
    for address in loopbacks(topology, node):
        yield f"address add {address} dev lo"
    for metric, port in enumerate(node.ports, 1):
        yield f"link set {port.name} up"
        yield f"address add {port.ipv4}/24 dev {port.name}"
        if topology.ipv6:
            yield f"address add {port.ipv6}/64 dev {port.name}"
        if node.is_host:
            for gateway in [port.peer.ipv4] + [port.peer.ipv6] * topology.ipv6:
                yield f"route add default via {gateway} metric {metric}"


def daemons(topology: Topology, node: NodeSpec) -> dict[str, str]:
    """The router's daemons in the order they start, each with its options."""
    names = ["mgmtd", "zebra", "staticd"]
    if topology.routing in IGP_DAEMONS:
        names.append(IGP_DAEMONS[topology.routing])
    options = {name: node.options.get(name, "") for name in names + node.daemons}
    if node.mpls_bpf:
        options["zebra"] += " -M mpls_bpf"
    return options


def frr_conf(topology: Topology, node: NodeSpec) -> str:
    lines = ["log timestamp precision 6", f"ip router-id {node.ipv4}"]
    if topology.routing:
        lines += _static_routes(topology, node)
    if topology.routing == "ospf":
        lines += _ospf(node)
    elif topology.routing == "isis":
        lines += _isis(topology, node)
    return "\n".join(lines) + "\n" + node.config + "\n"


def _first_hops(source: NodeSpec) -> Iterator[tuple[NodeSpec, Port]]:
    """Every other node, nearest first, with the port by which source reaches it.

    Hosts carry no transit traffic.  Of equal paths, the one by the earlier link wins.
    """
    seen = {source}
    queue = [
        (p.link.metric, i, p.peer.node.number, p.peer.node) for i, p in enumerate(source.ports)
    ]
    heapq.heapify(queue)
    while queue:
        distance, first, _, node = heapq.heappop(queue)
        if node in seen:
            continue
        seen.add(node)
        yield node, source.ports[first]
        if not node.is_host:
            for port in node.ports:
                peer = port.peer.node
                heapq.heappush(queue, (distance + port.link.metric, first, peer.number, peer))


def _static_routes(topology: Topology, source: NodeSpec) -> Iterator[str]:
    def prefixes(node: NodeSpec) -> list[str]:
        subnets = [net for port in node.ports for net in port.subnets[: 1 + topology.ipv6]]
        return loopbacks(topology, node) + subnets

    routed = set(prefixes(source))
    for node, port in _first_hops(source):
        attached_host = node.is_host and port.peer.node is node
        for prefix in prefixes(node):
            ipv6 = ":" in prefix
            # OSPFv2 has no IPv6.  Hosts speak no IGP: their routers speak for them.
            by_igp = topology.routing == "isis" or (topology.routing == "ospf" and not ipv6)
            if by_igp and not (attached_host and prefix in loopbacks(topology, node)):
                continue
            if prefix not in routed:
                routed.add(prefix)
                gateway = port.peer.ipv6 if ipv6 else port.peer.ipv4
                yield f"{'ipv6' if ipv6 else 'ip'} route {prefix} {gateway} {port.name}"


def _link_params(port: Port) -> list[str]:
    extra = port.link.link_params.splitlines()
    return [" link-params", "  enable", f"  metric {port.link.metric}", *extra, " exit-link-params"]


# Hellos are frequent so that adjacencies form at once, but hold times are long enough
# for a busy machine.
def _ospf(node: NodeSpec) -> list[str]:
    lines = ["interface lo", " ip ospf area 0", "exit"]
    for port in node.ports:
        lines += [f"interface {port.name}", " ip ospf area 0", f" ip ospf cost {port.link.metric}"]
        if port.is_core:
            lines += [
                " ip ospf network point-to-point",
                " ip ospf hello-interval 1",
                " ip ospf dead-interval 10",
                " ip ospf retransmit-interval 1",
                *_link_params(port),
            ]
        else:
            lines.append(" ip ospf passive")
        lines.append("exit")
    return lines + [
        "router ospf",
        f" ospf router-id {node.ipv4}",
        " timers throttle spf 0 50 500",
        " timers throttle lsa all 0",
        " timers lsa min-arrival 0",
        " redistribute static",
        " capability opaque",
        " mpls-te on",
        f" mpls-te router-address {node.ipv4}",
        " mpls-te export",
        "exit",
    ]


def _isis(topology: Topology, node: NodeSpec) -> list[str]:
    enable = [" ip router isis 1"] + [" ipv6 router isis 1"] * topology.ipv6
    lines = [
        "router isis 1",
        " lsp-gen-interval 1",
        " spf-interval 1",
        " is-type level-2-only",
        f" net 49.0000.0000.0000.{node.number:04}.00",
        " redistribute ipv4 static level-2",
        " mpls-te on",
        f" mpls-te router-address {node.ipv4}",
        " mpls-te export",
    ]
    if topology.ipv6:
        lines += [" redistribute ipv6 static level-2", f" mpls-te router-address ipv6 {node.ipv6}"]
    lines += ["exit", "interface lo", *enable, " isis passive", "exit"]
    for port in node.ports:
        lines += [f"interface {port.name}", *enable, f" isis metric {port.link.metric}"]
        if port.is_core:
            lines += [
                " isis network point-to-point",
                " isis hello-interval 1",
                " isis hello-multiplier 10",
                *_link_params(port),
            ]
        else:
            lines.append(" isis passive")
        lines.append("exit")
    return lines
