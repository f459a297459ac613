# SPDX-License-Identifier: GPL-2.0-or-later
"""LDP over a tunnel where the kernel forwards LDP's labels, with the module and without.

    near - head = tail - dst

LDP runs on the first link only.  The tunnel moves from one of the parallel links to the other.
"""

import pytest
from telab import Capture, Stream, Topology, wait_for
from telab.ldp import bindings_from, enable_ldp, targeted
from telab.rsvp import configure_path, configure_tunnel, wait_tunnel

pytestmark = pytest.mark.kernel_mpls


def topology(plane):
    net = Topology("near-head-tail-dst head-tail", hosts=["dst"])
    head, tail, dst = net["head"], net["tail"], net["dst"]
    head.mpls_bpf = plane == "module"
    net.configure_core("mpls enable")
    net.enable_rsvp("egress-label allocate")
    for node in (tail, dst):
        head.config += f"ip route {node.ipv4}/32 {tail.to('head').ipv4} to-tail 110\n"
    enable_ldp(net["near"], links=["head"])
    enable_ldp(head, links=["near"])
    # The first line has tail pop its label for dst, which speaks no LDP.
    enable_ldp(tail, "install allow-broken-lsps", targeted(head.ipv4))
    return net


@pytest.mark.parametrize("lab", ["kernel", "module"], indirect=True)
def test_ldp_follows_the_tunnel(lab):
    near, head, tail, dst = lab["near"], lab["head"], lab["tail"], lab.nodes["dst"]
    prefix = f"{dst.ipv4}/32"
    for index in (0, 1):
        configure_path(head, f"link{index}", f"{tail.to('head', index).ipv4} strict")
    configure_tunnel(
        head, "t", f"destination {tail.ipv4}", "path explicit link0", f"route {prefix}"
    )
    configure_tunnel(head, "t", "ldp-tunneling")
    inner = wait_for(lambda: bindings_from(head, tail.ipv4).get(prefix), "the tail's label")
    incoming = bindings_from(near, head.ipv4)[prefix]

    def assert_both_labels(index):
        outer = str(wait_tunnel(head, "t", replacements=index)["outLabel"])
        wait_for(lambda: inner in head.run(f"ip -M route show {incoming}"), "the LSP")
        wait_for(lambda: f"mpls  {incoming}" in near.run(f"ip route show {prefix}"), "its use")
        near.wait_ping(dst.ipv4)
        with Capture(head, "tail", "mpls", index) as capture:
            for sender in (near, head):
                assert Stream(sender, dst.ipv4, dst, count=5).wait().lost == 0
            packets = capture.wait(f"udp && ip.dst == {dst.ipv4}", count=10)
        assert {tuple(packet.all("mpls.label")) for packet in packets} == {(outer, inner)}

    assert_both_labels(0)
    with Stream(near, dst.ipv4, dst, interval_ms=2) as stream:
        stream.wait_flowing()
        configure_tunnel(head, "t", "path explicit link1")
        wait_tunnel(head, "t", replacements=1, signalingState="up")
        stream.wait_flowing()
    assert stream.delivery().lost == 0
    assert_both_labels(1)

    configure_tunnel(head, "t", "no ldp-tunneling")
    wait_for(lambda: not head.attempt(f"ip -M route show {incoming}").stdout, "the LSP to go")
    near.wait_ping(dst.ipv4)
