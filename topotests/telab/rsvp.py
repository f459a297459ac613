# SPDX-License-Identifier: GPL-2.0-or-later
"""Configuring rsvpd's tunnels, and waiting for them."""

from typing import Any

from .poll import wait_for
from .router import Router


def configure_tunnel(router: Router, name: str, *lines: str) -> None:
    """Create or change a tunnel, in one commit."""
    router.load("\n".join(["router rsvp", f"tunnel {name}", *lines, "exit", "exit"]))


def configure_path(router: Router, name: str, *hops: str) -> None:
    """Each hop is "ADDRESS strict" or "ADDRESS loose"."""
    lines = [f"hop {index} {hop}" for index, hop in enumerate(hops, 1)]
    router.load("\n".join(["router rsvp", f"explicit-path {name}", *lines, "exit", "exit"]))


def wait_tunnel(router: Router, name: str, state: str = "up", **expected: Any) -> Any:
    """Wait for a tunnel's JSON to have this state and these keys, and return it."""
    __tracebackhide__ = True
    wanted = {"tunnels": [{"name": name, "state": state, **expected}]}
    return router.expect(f"show rsvp tunnel {name} json", wanted)["tunnels"][0]


def wait_reason(router: Router, name: str, words: str) -> Any:
    """Wait for a tunnel to be down for a reason with these words, and return its JSON."""
    __tracebackhide__ = True

    def probe() -> Any:
        (tunnel,) = router.json(f"show rsvp tunnel {name} json")["tunnels"]
        assert tunnel["state"] == "down" and words in tunnel.get("reason", ""), tunnel
        return tunnel

    return wait_for(probe, f"tunnel {name} of {router} to be down with {words!r}")


def wait_steered(router: Router, address: str) -> None:
    """Wait until the kernel routes an address into a tunnel."""
    __tracebackhide__ = True
    command = f"ip -{6 if ':' in address else 4} route show match {address} proto 46"
    wait_for(lambda: router.run(command), f"{router} to steer {address}")


def sessions(router: Router) -> Any:
    return router.json("show rsvp session json")["sessions"]
