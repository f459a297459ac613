# SPDX-License-Identifier: GPL-2.0-or-later
"""ldpd's configuration and state, for scenarios about targeted applications."""

from typing import Any, Iterable

from .poll import wait_for
from .router import Router
from .topology import NodeSpec

TAC = "capability targeted-application"
SHOW_TAC = "show mpls ldp targeted-application json"


def enable_ldp(node: NodeSpec, *lines: str, links: Iterable[str] = (), ipv6: bool = False) -> None:
    """Run ldpd, with lines under "mpls ldp" and link Hellos towards the nodes in links.

    Sessions are over IPv4, between loopbacks.  With ipv6 they carry both families.
    """
    # Hellos are frequent so that sessions form at once; hold times suit a busy machine.
    config = [f"router-id {node.ipv4}", *lines]
    for kind in ("hello", "targeted-hello"):
        config += [f"discovery {kind} interval 1", f"discovery {kind} holdtime 6"]
    if ipv6:
        # Dual stack before the first Hello, or that adjacency would have to time out.
        config.append("dual-stack transport-connection prefer ipv4")
        config += ["address-family ipv6", "exit-address-family"]
    for family, address in [("ipv4", node.ipv4)] + [("ipv6", node.ipv6)] * ipv6:
        config += [f"address-family {family}", f" discovery transport-address {address}"]
        for peer in links:
            config += [f" interface {node.to(peer).name}", " exit"]
        config.append("exit-address-family")
    node.daemons.append("ldpd")
    node.config += "\nmpls ldp\n" + "".join(f" {line}\n" for line in config) + "exit\n"


def targeted(address: str, negate: str = "") -> str:
    """Lines for "mpls ldp" that make address a targeted neighbour, or with "no" unmake it."""
    family = "ipv6" if ":" in address else "ipv4"
    return f"address-family {family}\n {negate} neighbor {address} targeted\nexit-address-family"


def pseudowire(peer: str, number: int = 1) -> str:
    """Configuration of a pseudowire to peer, in an L2VPN of its own."""
    return (
        f"l2vpn pw{number} type vpls\n member pseudowire mpw{number}\n"
        f"  neighbor lsr-id {peer}\n  pw-id {number}\n exit\nexit\n"
    )


def configure_ldp(router: Router, *lines: str) -> None:
    """Type lines under "mpls ldp"."""
    router.configure("\n".join(["mpls ldp", *lines]))


def bindings_from(router: Router, peer: str) -> dict[str, str]:
    """The labels that router holds from an LSR id, by prefix."""
    rows = router.json("show mpls ldp binding json").get("bindings", [])
    return {row["prefix"]: row["remoteLabel"] for row in rows if row["neighborId"] == peer}


def has_pseudowire_label(router: Router, peer: str, number: int = 1) -> bool:
    binding = router.json("show l2vpn atom binding json").get(f"{peer}: {number}", {})
    return isinstance(binding.get("remoteLabel"), int)


def session(router: Router, peer: str) -> Any:
    """What "show mpls ldp neighbor detail" says of a session, once it is operational."""
    __tracebackhide__ = True
    command = "show mpls ldp neighbor detail json"
    return router.expect(command, {peer: {"state": "OPERATIONAL"}})[peer]


def connection(router: Router, peer: str) -> tuple[int, int]:
    """The TCP ports of a session, which tell it from its successors."""
    detail = session(router, peer)
    return detail["tcpLocalPort"], detail["tcpRemotePort"]


def wait_negotiated(router: Router, peer: str, *applications: str) -> None:
    """Wait until the session with peer is for exactly these applications."""
    __tracebackhide__ = True

    def probe() -> bool:
        state = router.json(SHOW_TAC)["neighbors"].get(peer, {})
        assert state.get("status") == "negotiated", state
        assert set(state["negotiatedApplications"]) == set(applications), state
        return True

    wait_for(probe, f"{router} to negotiate {', '.join(applications)} with {peer}")


def wait_rejected(router: Router, peer: str, reason: str) -> Any:
    """Wait until the session with peer stands rejected; return all of TAC's state."""
    __tracebackhide__ = True
    return router.expect(SHOW_TAC, {"neighbors": {peer: {"status": "rejected", "reason": reason}}})
