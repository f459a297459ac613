# SPDX-License-Identifier: GPL-2.0-or-later
"""An RSVP-TE tunnel survives the loss of its egress (the default).

                              primary
                             /       \\
    head --- transit --- plr           customer
                             \\       /
                              backup

The head steers traffic for the customer into a tunnel that ends at the primary egress.
The router before it, the point of local repair, holds an LSP ready to the backup egress.
"""

from telab import Lab, Stream, Topology, wait_for

from . import configure, heading, say, show, show_labels

# The core has no route to it: only the tunnel can deliver.
CUSTOMER = "192.0.2.1"


def topology() -> Topology:
    net = Topology(
        "head-transit-plr-primary-customer plr-backup-customer", hosts=["customer"], mpls_bpf=True
    )
    net.enable_rsvp()
    customer = net["customer"]
    customer.commands.append(f"ip address add {CUSTOMER}/32 dev lo")
    for egress in ("primary", "backup"):
        net[egress].config += f"ip route {CUSTOMER}/32 {customer.to(egress).ipv4}\n"
    return net


def has_backup(lab: Lab) -> bool:
    """Whether the PLR's label table holds a way to the backup egress."""
    return f'"{lab["backup"].to("plr").ipv4}"' in lab["plr"].vtysh("show mpls table json")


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
    head.wait_ping(CUSTOMER, source=head.ipv4)
    wait_for(lambda: has_backup(lab), "the PLR to install its backup")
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
    show(head, "show rsvp tunnel demo")

    heading("Labels after the repair")
    show_labels(lab)

    heading("Result")
    say(f"Sent {result.sent} packets, lost {result.lost}.")
    say(f"Traffic recovered through the backup egress after {result.outage_ms:g} ms.")
