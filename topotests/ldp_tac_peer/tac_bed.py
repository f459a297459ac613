# SPDX-License-Identifier: GPL-2.0-or-later
"""One ldpd among scripted peers.  They send targeted Hellos only, so none has an interface."""

import re
from itertools import count

import pytest

from ldp_peer import Peer
from telab import Topology, wait_for
from telab.ldp import SHOW_TAC, configure_ldp, enable_ldp, pseudowire

IPV4_ROUTE, IPV6_ROUTE = "192.0.2.0/24", "2001:db8:100::/48"

# ldpd's role towards a peer follows from the peer's address.
PEER_PREFIXES = {"active": "10.1", "passive": "172.16"}
both_roles = pytest.mark.parametrize("role", PEER_PREFIXES)

_numbers = count(1)
_OURS = re.compile(
    r"^ (capability .*|targeted-application .*|automatic-session .*|neighbor .*)$", re.M
)


def topology():
    net = Topology("r1-peers", hosts=["peers"], ipv6=True)
    r1, peers = net["r1"], net["peers"]
    enable_ldp(r1, ipv6=True)
    gateway = peers.to("r1")
    for prefix in PEER_PREFIXES.values():
        peers.commands.append(f"ip route add local {prefix}.0.0/16 dev lo")
        r1.config += f"ip route {prefix}.0.0/16 {gateway.ipv4}\n"
    r1.config += f"ip route {IPV4_ROUTE} {gateway.ipv4}\nipv6 route {IPV6_ROUTE} {gateway.ipv6}\n"
    r1.config += "debug mpls ldp targeted-application\n"
    return net


class Bed:
    def __init__(self, lab):
        self.router = lab["r1"]
        self.host = lab.nodes["peers"]
        self._peers = []

    def configure(self, *lines):
        """Change TAC's configuration, a line at a time, waiting for the LDP engine to take each."""
        for line in lines:
            before = self.sequence_number()
            configure_ldp(self.router, line)
            # Entering "mpls ldp" raises the number by one, and the line raises it further.
            wait_for(lambda: self.sequence_number() > before + 1, f"ldpd to take {line!r}")

    def state(self):
        return self.router.json(SHOW_TAC)

    def expect(self, expected):
        __tracebackhide__ = True
        return self.router.expect(SHOW_TAC, expected)

    def sequence_number(self):
        return self.state()["configurationSequenceNumber"]

    def address(self, role="passive"):
        """One that no test has used."""
        return "{}.{}.{}".format(PEER_PREFIXES[role], *divmod(next(_numbers), 256))

    def peer(self, role="passive", address=None, **options):
        """A new peer, towards which ldpd has the given role."""
        address = address or self.address(role)
        remote = self.router.ipv6 if ":" in address else self.router.ipv4
        self._peers.append(Peer(self.host, address, remote, self.router.ipv4, **options))
        return self._peers[-1]

    def pseudowire_peer(self, role="passive"):
        """A new peer, to which ldpd has pseudowire 1."""
        address = self.address(role)
        self.router.configure(pseudowire(address))
        self.router.expect("show l2vpn atom binding json", {f"{address}: 1": {"vcId": 1}})
        return self.peer(address=address)

    def clear(self):
        for peer in self._peers:
            peer.stop()
        config = self.router.running_config()
        lines = [
            f"no {line}"
            for line in re.findall(r"^(?:l2vpn|(?:ipv6 )?access-list) .*", config, re.M)
        ]
        lines += ["mpls ldp"] + [f"no {line}" for line in _OURS.findall(config)]
        lines += ["address-family ipv4"]
        lines += [
            f"no {line}" for line in re.findall(r"^  (.* targeted|.* accept.*)$", config, re.M)
        ]
        self.router.configure("\n".join(lines))
        self.expect({"enabled": False, "automaticSessions": 0})


@pytest.fixture(name="bed")
def bed_fixture(lab):
    def has_labels():
        rows = lab["r1"].json("show mpls ldp binding json").get("bindings", [])
        return {IPV4_ROUTE, IPV6_ROUTE} <= {row["prefix"] for row in rows}

    wait_for(has_labels, "ldpd to learn its routes")
    made = Bed(lab)
    yield made
    made.clear()
