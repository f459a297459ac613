# SPDX-License-Identifier: GPL-2.0-or-later
"""Where the build is."""

import os
import sys
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("TE_BUILD", TOP / "build"))
DAEMONS = BUILD / "prefix/lib/frr"
VTYSH = BUILD / "prefix/bin/vtysh"
STREAM = BUILD / "stream"

# FRR's framework: the packages lib and munet, and its conftest.  In PYTHONPATH it would make
# the process that holds each namespace import all of munet.
sys.path.insert(0, str(BUILD / "frr/tests/topotests"))
