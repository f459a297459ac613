# SPDX-License-Identifier: GPL-2.0-or-later
"""RSVP on the kernel's own MPLS, and the module beside LDP that the kernel forwards.

    plr ------- tail
       \\       /
        module

Only module loads mpls_bpf.  IP and LDP avoid the direct link, and so does its bypass.
One small network has to do for everything, as each router is slow to start under QEMU.
"""

import pytest
from telab import Capture, Link, Stream, Topology
from telab.ldp import enable_ldp
from telab.protection import deliver_locally, expect_protection, strict_path
from telab.rsvp import wait_tunnel

pytestmark = [pytest.mark.kernel_mpls, pytest.mark.vm_lane]

# By tunnel: its routers, and an address on tail that no IP route leads to.
TUNNELS = {
    "pushed": (["plr", "tail"], "192.0.2.1"),
    "swapped": (["module", "plr", "tail"], "192.0.2.2"),
    "beside": (["plr", "module", "tail"], "192.0.2.3"),
}
PROTECTED = ("pushed", "swapped")


def topology():
    net = Topology(Link("plr", "tail", metric=100), "plr-module-tail")
    net["module"].mpls_bpf = True
    net.configure_core("mpls enable")
    net.enable_rsvp("egress-label allocate")
    deliver_locally(net["tail"], "192.0.2.0/24")
    for name, (routers, target) in TUNNELS.items():
        net[routers[0]].config += f"""
            router rsvp
             {strict_path(name, [net[router] for router in routers])}
             tunnel {name}
              destination {net["tail"].ipv4}
              path explicit {name}
              route {target}/32
              {"fast-reroute facility" if name in PROTECTED else ""}
             exit
            exit
        """
    enable_ldp(net["plr"], links=["module"])
    enable_ldp(net["module"], links=["plr", "tail"])
    enable_ldp(net["tail"], links=["module"])
    return net


def stream_into(lab, name):
    routers, target = TUNNELS[name]
    return Stream(lab[routers[0]], target, lab["tail"], interval_ms=5)


def first_label(lab, name):
    head = lab[TUNNELS[name][0][0]]
    return str(wait_tunnel(head, name, signalingState="up")["outLabel"])


def kernel_labels(router):
    return [line.split()[0] for line in router.run("ip -M route show").splitlines()]


def test_module_forwards_rsvp_and_the_kernel_ldp(lab):
    plr, module, tail = lab["plr"], lab["module"], lab["tail"]
    prefix = f"{tail.ipv4}/32"
    labelled = {prefix: [{"installed": True, "nexthops": [{"labels": "*"}]}]}
    route = plr.expect(f"show ip route {prefix} json", labelled, 60)[prefix][0]
    ldp, rsvp = str(route["nexthops"][0]["labels"][0]), first_label(lab, "beside")

    expected = {tail.ipv4: [ldp], TUNNELS["beside"][1]: [rsvp]}
    with Capture(module, "plr", "mpls") as capture:
        with Stream(plr, list(expected), tail, interval_ms=10) as stream:
            stream.wait_flowing()
    packets = capture.packets(f"udp.dstport == {stream.port}")
    assert {packet["ip.dst"]: packet.all("mpls.label") for packet in packets} == expected

    in_module, in_kernel = module.json("show mpls bpf label json"), kernel_labels(module)
    assert rsvp in in_module and rsvp not in in_kernel
    assert ldp in in_kernel and ldp not in in_module


def test_kernel_forwards_and_repairs_lsps(lab):
    plr = lab["plr"]
    (bypass,) = expect_protection(plr, "available", *PROTECTED)["backups"]
    label = first_label(lab, "swapped")
    assert label in kernel_labels(plr)

    with stream_into(lab, "pushed") as pushed, stream_into(lab, "swapped") as swapped:
        for stream in (pushed, swapped):
            stream.wait_flowing()
        lab.fail_link("plr", "tail")
        expect_protection(plr, "in-use", *PROTECTED)
        for stream in (pushed, swapped):
            stream.wait_flowing()
    assert f"as to {bypass['outLabel']}/" in plr.run(f"ip -M route show {label}")

    with stream_into(lab, "pushed") as pushed, stream_into(lab, "swapped") as swapped:
        lab.restore_link("plr", "tail")
        expect_protection(plr, "available", *PROTECTED)
        for stream in (pushed, swapped):
            stream.wait_flowing()
    assert (pushed.delivery().lost, swapped.delivery().lost) == (0, 0)
    # The head may have signalled a new LSP before the old one could return.
    label = first_label(lab, "swapped")
    assert "to-tail" in plr.run(f"ip -M route show {label}")

    lab["module"].configure("router rsvp\nno tunnel swapped")
    plr.expect("show mpls table json", {label: None})
    assert label not in kernel_labels(plr)
