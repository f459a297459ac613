# SPDX-License-Identifier: GPL-2.0-or-later
"""Networks of FRR routers in namespaces, for the topotests, the demo and the benchmarks.

A Topology describes a network and a Lab is that network running.  topotests/README.md
is the guide.
"""

from . import paths
from .capture import Capture
from .lab import Lab
from .node import LabError, Node
from .poll import wait_for
from .router import Router
from .standalone import StandaloneLab
from .topology import Link, Topology
from .traffic import Delivery, Stream, bulk_tcp

__all__ = [
    "Capture",
    "Delivery",
    "Lab",
    "LabError",
    "Link",
    "Node",
    "Router",
    "StandaloneLab",
    "Stream",
    "Topology",
    "bulk_tcp",
    "paths",
    "wait_for",
]
