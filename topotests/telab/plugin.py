# SPDX-License-Identifier: GPL-2.0-or-later
"""The pytest side: FRR's conftest.py, the lab fixtures and the kernel markers."""

import functools
import re
import subprocess
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Iterator

import pytest

from .framework import TopogenLab

pytest_plugins = ["conftest"]  # FRR's

# By marker: what it needs, and a command that succeeds in a new namespace if that is there.
KERNEL_FEATURES = {
    "kernel_mpls": (
        "MPLS routing",
        "modprobe -a mpls_router mpls_iptunnel; test -e /proc/sys/net/mpls/platform_labels",
    ),
    "kernel_vrf": ("VRFs", "ip link add probe type vrf table 1"),
}

_running: list[TopogenLab] = []


@functools.cache
def _succeeds(probe: str) -> bool:
    return not subprocess.run(
        ["unshare", "--net", "sh", "-c", probe], capture_output=True
    ).returncode


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    for item in items:
        for marker, (feature, probe) in KERNEL_FEATURES.items():
            if item.get_closest_marker(marker) and not _succeeds(probe):
                reason = f"this kernel has no {feature}: run the test with tools/vm"
                item.add_marker(pytest.mark.skip(reason=reason))


def _file_name(test: str) -> str:
    return re.sub(r"[^\w.-]", "_", test)[:100]


@contextmanager
def _lab(request: pytest.FixtureRequest, subdirectory: str) -> Iterator[TopogenLab]:
    assert not _running, "a module uses either lab or fresh_lab"
    module = request.module
    topology = module.topology(request.param) if hasattr(request, "param") else module.topology()
    name = f"{request.path.parent.name}.{request.path.stem}"
    directory = Path(request.config.option.rundir, name, subdirectory)
    with TopogenLab(topology, name, directory) as running:
        _running.append(running)
        try:
            yield running
        finally:
            _running.clear()


@pytest.fixture(scope="module")
def lab(request: pytest.FixtureRequest) -> Iterator[TopogenLab]:
    """The module's topology(), shared by its tests."""
    with _lab(request, _file_name(str(getattr(request, "param", "")))) as running:
        yield running


@pytest.fixture
def fresh_lab(request: pytest.FixtureRequest) -> Iterator[TopogenLab]:
    """The module's topology(), for this test alone."""
    with _lab(request, _file_name(request.node.name)) as running:
        yield running


@pytest.fixture(autouse=True)
def no_crash() -> Iterator[None]:
    """Blame a crash on the test during which it happened."""
    yield
    for running in _running:
        running.check()


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Iterator[None]:
    outcome: Any = yield
    report = outcome.get_result()
    if report.failed and report.when == "call":
        for running in _running:
            running.save_state(_file_name(item.name))
            report.sections.append(("logs and state of the routers", str(running.directory)))
