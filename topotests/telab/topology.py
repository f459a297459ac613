# SPDX-License-Identifier: GPL-2.0-or-later
"""The description of a network: nodes, links, addresses and what each router runs.

Nodes are numbered from 1 as they first appear in the links, and links as they are listed.
Node N has the loopbacks 10.255.0.N and 2001:db8:ffff::N, and on link L the addresses
10.0.L.N/24 and 2001:db8:L::N/64.  Its interface towards r2 is called to-r2.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Iterable, Literal, Optional, Union

Routing = Optional[Literal["static", "ospf", "isis"]]


@dataclass
class Link:
    """A link with more to say than "a-b"."""

    a: str
    b: str
    bridged: bool = False  # through a bridge, so that it can fail silently
    mtu: int = 1500
    metric: int = 10
    link_params: str = ""  # more lines for zebra's link-params, under OSPF or IS-IS


@dataclass(eq=False)
class Port:
    """One end of a link."""

    node: NodeSpec = field(repr=False)
    name: str
    link: Link
    link_number: int
    peer: Port = field(init=False, repr=False)

    @property
    def ipv4(self) -> str:
        return f"10.0.{self.link_number}.{self.node.number}"

    @property
    def ipv6(self) -> str:
        return f"2001:db8:{self.link_number}::{self.node.number}"

    @property
    def subnets(self) -> tuple[str, str]:
        return f"10.0.{self.link_number}.0/24", f"2001:db8:{self.link_number}::/64"

    @property
    def is_core(self) -> bool:
        """Whether there is a router at each end."""
        return not (self.node.is_host or self.peer.node.is_host)


@dataclass(eq=False)
class NodeSpec:
    """A router or host before it runs."""

    name: str
    number: int
    is_host: bool
    daemons: list[str]  # beside mgmtd, zebra, staticd and the IGP's
    mpls_bpf: bool
    options: dict[str, str] = field(default_factory=dict)  # command-line options, by daemon
    config: str = ""  # follows the generated part of frr.conf
    addresses: list[str] = field(default_factory=list)  # more loopbacks, routed like the first
    commands: list[str] = field(default_factory=list)  # for the shell, before FRR starts
    ports: list[Port] = field(default_factory=list)

    @property
    def ipv4(self) -> str:
        return f"10.255.0.{self.number}"

    @property
    def ipv6(self) -> str:
        return f"2001:db8:ffff::{self.number}"

    def to(self, peer: str, index: int = 0) -> Port:
        """This node's end of its link to peer; index chooses among parallel links."""
        ports = [port for port in self.ports if port.peer.node.name == peer]
        if index >= len(ports):
            raise KeyError(f"{self.name} has {len(ports)} links to {peer}")
        return ports[index]


class Topology:
    """A network made from links such as "r1-r2 r2-r3".  Nodes are routers unless in hosts."""

    def __init__(
        self,
        *links: Union[str, Link],
        hosts: Iterable[str] = (),
        daemons: Iterable[str] = (),
        mpls_bpf: bool = False,
        routing: Routing = "static",
        ipv6: bool = False,
    ) -> None:
        self.routing = routing
        self.ipv6 = ipv6
        self.nodes: dict[str, NodeSpec] = {}
        self.links: list[tuple[Port, Port]] = []
        hosts, daemons = set(hosts), list(daemons)
        for link in _parse(links):
            for name in (link.a, link.b):
                if name not in self.nodes:
                    number = len(self.nodes) + 1
                    self.nodes[name] = NodeSpec(name, number, name in hosts, daemons[:], mpls_bpf)
            near, far = self._add_port(link.a, link.b, link), self._add_port(link.b, link.a, link)
            near.peer, far.peer = far, near
            self.links.append((near, far))

    def __getitem__(self, name: str) -> NodeSpec:
        return self.nodes[name]

    @property
    def routers(self) -> list[NodeSpec]:
        return [node for node in self.nodes.values() if not node.is_host]

    def configure_core(self, *lines: str) -> None:
        """Put lines under every interface that joins two routers."""
        body = "".join(f" {line}\n" for line in lines)
        for router in self.routers:
            for port in router.ports:
                if port.is_core:
                    router.config += f"\ninterface {port.name}\n{body}exit\n"

    def enable_rsvp(self, *lines: str) -> None:
        """Run RSVP on every router and between them; lines go under "router rsvp"."""
        self.configure_core("mpls rsvp")
        body = "".join(f" {line}\n" for line in lines)
        for router in self.routers:
            router.daemons.append("rsvpd")
            router.config += f"\nrouter rsvp\n{body}exit\n"

    def _add_port(self, name: str, peer: str, link: Link) -> Port:
        node = self.nodes[name]
        parallel = sum(port.peer.node.name == peer for port in node.ports)
        interface = f"to-{peer}-{parallel + 1}" if parallel else f"to-{peer}"
        node.ports.append(Port(node, interface, link, len(self.links) + 1))
        return node.ports[-1]


def _parse(links: Iterable[Union[str, Link]]) -> Iterable[Link]:
    for item in links:
        if isinstance(item, Link):
            yield item
            continue
        for chain in item.split():
            names = chain.split("-")
            yield from (Link(a, b) for a, b in zip(names, names[1:]))
