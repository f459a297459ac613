# SPDX-License-Identifier: GPL-2.0-or-later
"""A Lab on FRR's topotest framework, so that --gdb-daemons, --memleaks and the like work."""

import functools
import subprocess
from pathlib import Path
from typing import Any
from unittest import mock

from lib import topogen, topotest

from .lab import Lab
from .node import Node
from .router import Router
from .topology import NodeSpec, Topology

_fix_host_limits_once = functools.cache(topotest.fix_host_limits)


class _FrameworkRouter(topotest.Router):  # type: ignore[misc]
    def path_exists(self, path: str) -> bool:
        """Look without starting a process, which is slow under emulation."""
        return Path(
            f"/proc/{self.pid}/root", path.replace("/var/run/", "/run/").lstrip("/")
        ).exists()


class TopogenLab(Lab):
    def __init__(self, topology: Topology, name: str, directory: Path) -> None:
        super().__init__(topology)
        self.name = name
        self.directory = directory
        self.tgen: Any = None

    def _make_nodes(self) -> None:
        # The framework runs some fifty commands a node to set what Lab writes directly.
        with mock.patch.multiple(
            topotest,
            fix_host_limits=_fix_host_limits_once,
            fix_netns_limits=lambda namespace: None,
            get_logs_path=lambda rundir: str(self.directory),
        ):
            self.tgen = topogen.Topogen(None, self.name)
            super()._make_nodes()
        self.tgen.net.configure_hosts()
        self.tgen.start_topology()

    def _make_host(self, spec: NodeSpec) -> Node:
        topotest.setup_node_tmpdir(self.directory, spec.name)
        self.tgen.net.add_host(spec.name)
        return Node(spec, self.tgen.net[spec.name].pid, self.directory / spec.name)

    def _make_router(self, spec: NodeSpec) -> Router:
        gear = self.tgen.add_router(spec.name, _FrameworkRouter, private_mounts=[])

        def launch(daemons: dict[str, str]) -> None:
            gear.net.daemons.update(dict.fromkeys(daemons, 1))
            gear.net.daemons_options.update(daemons)
            try:
                gear.net.startRouterDaemons(list(daemons))
            except NameError:
                # How the framework fails when a daemon does not come up.  Router says why.
                pass

        return Router(spec, gear.net.pid, Path(gear.gearlogdir), launch)

    def _destroy(self, failed: bool) -> None:
        if self.tgen:
            self.tgen.stop_topology()

    def save_state(self, title: str) -> None:
        """Write down what the routers hold, for whoever looks into a failure."""
        commands = ["show running-config", "show ip route", "show mpls table"]
        for router in self.routers.values():
            extra = ["show rsvp tunnel detail", "show rsvp session"] * ("rsvpd" in router.daemons)
            with open(router.directory / f"{title}.txt", "w") as report:
                for command in commands + extra:
                    try:
                        output = router.attempt(["vtysh", "-c", command], timeout=5).stdout
                    except subprocess.TimeoutExpired:
                        break
                    report.write(f"# {command}\n{output}\n")
