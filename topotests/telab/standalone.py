# SPDX-License-Identifier: GPL-2.0-or-later
"""A Lab outside pytest, in named network namespaces, which can outlive its maker."""

import os
import re
import shlex
import shutil
import signal
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

from .lab import Lab
from .node import LabError, Node
from .paths import DAEMONS
from .poll import wait_for
from .router import Router
from .topology import NodeSpec, Topology

_PREFIX = "frr-te-lab-"
_HOME = Path("/tmp")


def _ip_netns(*arguments: str) -> str:
    return subprocess.check_output(["ip", "netns", *arguments], text=True)


def _kill_all_in(namespace: str) -> bool:
    """True once nothing is left to kill."""
    pids = {int(pid) for pid in _ip_netns("pids", namespace).split()} - {os.getpid()}
    for pid in pids:
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)
    return not pids


def remove_lab(name: str, keep_logs: bool = False) -> None:
    """End the processes of a lab, and delete its namespaces."""
    namespaces = re.findall(rf"^{re.escape(name)}\.\S+", _ip_netns("list"), re.M)
    if not re.fullmatch(rf"{_PREFIX}\w+", name) or not (namespaces or (_HOME / name).is_dir()):
        raise LabError(f"there is no lab called {name}")
    for namespace in namespaces:
        wait_for(lambda: _kill_all_in(namespace), f"the processes in {namespace} to end")
        _ip_netns("delete", namespace)
    if not keep_logs:
        shutil.rmtree(_HOME / name, ignore_errors=True)


class StandaloneLab(Lab):
    """For a with block.  The logs stay in directory if an error ends the block."""

    def __init__(self, topology: Topology) -> None:
        super().__init__(topology)
        self.directory = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=_HOME))
        self.directory.chmod(0o755)
        self.name = self.directory.name
        # Ctrl-C already unwinds the with block; so must a closed terminal or a kill.
        for number in (signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, signal.default_int_handler)

    def _make_host(self, spec: NodeSpec) -> Node:
        return Node(spec, self._make_namespaces(spec.name), self.directory / spec.name)

    def _make_router(self, spec: NodeSpec) -> Router:
        def launch(daemons: dict[str, str]) -> None:
            for name, options in daemons.items():
                # Router explains a daemon that did not start.
                router.attempt(
                    f"{shlex.quote(str(DAEMONS / name))} --daemon --log file:{name}.log {options}"
                    f" >{name}.out 2>{name}.err"
                )

        router = Router(spec, self._make_namespaces(spec.name), self.directory / spec.name, launch)
        shutil.chown(router.directory, "frr", "frr")
        return router

    def _make_namespaces(self, node: str) -> int:
        """Start the process that holds a node's namespaces, and return its id."""
        namespace = f"{self.name}.{node}"
        (self.directory / node).mkdir()
        _ip_netns("add", namespace)
        script = f"hostname {node}; setsid sleep infinity </dev/null >/dev/null 2>&1 & echo $!"
        command = ["ip", "netns", "exec", namespace, "unshare", "--uts", "sh", "-ec", script]
        return int(subprocess.check_output(command, cwd="/"))

    def _destroy(self, failed: bool) -> None:
        # A second Ctrl-C must not leave half a lab.
        stops = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
        handlers = [signal.signal(number, signal.SIG_IGN) for number in stops]
        try:
            remove_lab(self.name, keep_logs=failed)
        finally:
            for number, handler in zip(stops, handlers):
                signal.signal(number, handler)
        if failed:
            print(f"The routers' logs are in {self.directory}")
