# SPDX-License-Identifier: GPL-2.0-or-later
"""Without mpls_bpf, zebra still hands its static LSPs to the kernel's own MPLS."""

import pytest
from telab import Capture, Topology

pytestmark = [pytest.mark.kernel_mpls, pytest.mark.vm_lane]

# Reached by no IP route, so that only the LSP can deliver to it.
TARGET = "192.0.2.1"


def topology():
    net = Topology("head-transit-tail", hosts=["tail"])
    head, transit, tail = net["head"], net["transit"], net["tail"]
    net.configure_core("mpls enable")
    head.config += f"ip route {TARGET}/32 {transit.to('head').ipv4} label 100"
    transit.config += f"mpls lsp 100 {tail.to('transit').ipv4} implicit-null"
    tail.commands.append(f"ip address add {TARGET}/32 dev lo")
    return net


def test_lsp_carries_pings(lab):
    head, transit = lab["head"], lab["transit"]
    with Capture(transit, "head") as capture:
        head.wait_ping(TARGET)
        assert capture.wait("mpls && icmp.type == 8")[0].all("mpls.label") == ["100"]
    assert transit.run("ip -M route show").startswith("100 via")

    transit.configure("no mpls lsp 100")
    transit.expect("show mpls table json", {"100": None})
    assert not head.ping(TARGET)
