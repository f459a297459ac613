# SPDX-License-Identifier: GPL-2.0-or-later
"""An RSVP-TE tunnel survives the loss of its egress (the default).

                              primary
                             /       \\
    head --- transit --- plr           customer
                             \\       /
                              backup

The head steers traffic for the customer into a tunnel that ends at the primary egress.
The router before that, the point of local repair (plr), holds an LSP ready to the backup egress.
"""

from telab import Lab, Stream, Topology
from telab.protection import use_distinct_labels
from telab.rsvp import wait_tunnel

from . import configure, heading, say, show, show_labels

# The core has no route to it: only the tunnel can deliver.
CUSTOMER = "192.0.2.1"


def topology() -> Topology:
    net = Topology(
        "head-transit-plr-primary-customer plr-backup-customer", hosts=["customer"], mpls_bpf=True
    )
    net.enable_rsvp()
    use_distinct_labels(net)
    customer = net["customer"]
    customer.commands.append(f"ip address add {CUSTOMER}/32 dev lo")
    for egress in ("primary", "backup"):
        net[egress].config += f"ip route {CUSTOMER}/32 {customer.to(egress).ipv4}\n"
    return net


def run(lab: Lab) -> None:
    head, customer = lab["head"], lab.nodes["customer"]
    lab.wait_routes()

    heading("Configuring a protected tunnel")
    configure(
        head,
        f"""
        router rsvp
         tunnel demo
          destination {lab["primary"].ipv4}
          egress-protection one-to-one backup-egress {lab["backup"].ipv4}
          route {CUSTOMER}/32
        """,
    )
    wait_tunnel(head, "demo", protection="available")
    head.wait_ping(CUSTOMER, source=head.ipv4)
    # The backup egress should not have to resolve its customer during the repair.
    lab["backup"].wait_ping(CUSTOMER)
    show(head, "show rsvp tunnel demo detail")

    heading("Labels on each hop")
    show_labels(lab)

    heading("Sending 10,000 packets a second, and failing the primary egress")
    with Stream(head, CUSTOMER, customer, 0.1, source=head.ipv4, realtime=True) as stream:
        stream.wait_flowing(packets=5000)
        lab.fail_node("primary")
        stream.wait_flowing(packets=5000, timeout=10)
    result = stream.delivery()
    show(lab["plr"], "show rsvp protection")

    heading("The head has been told, and keeps the repaired LSP while it finds no new path")
    wait_tunnel(head, "demo", protection="in-use")
    show(head, "show rsvp tunnel demo")

    heading("Labels after the repair")
    show_labels(lab, without=[lab["primary"]])

    heading("Result")
    say("Traffic has recovered through the backup egress.")
    say(f"Of {result.sent:,} packets, {result.lost:,} were lost.")
    say(f"Outage: {result.outage_ms:g} ms (the longest run of lost packets, at 0.1 ms each)")
