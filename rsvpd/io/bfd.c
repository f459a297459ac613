// SPDX-License-Identifier: GPL-2.0-or-later
/* A single-hop session in bfdd for each neighbour that the router wants watched. */
#include <zebra.h>

#include "lib/bfd.h"

#include "rsvpd/core/nbr.h"
#include "rsvpd/io/io.h"

static void status_changed(struct bfd_session_params *session,
			   const struct bfd_session_status *status, void *nbr)
{
	/* An administrative shutdown says nothing about the link. */
	if (status->state == BSS_UP)
		rsvp_bfd_report(nbr, RSVP_LIVENESS_UP);
	else
		rsvp_bfd_report(nbr, status->state == BSS_DOWN ? RSVP_LIVENESS_DOWN
							       : RSVP_LIVENESS_INIT);
}

void rsvp_bfd_session(void *arg, struct rsvp_nbr *nbr, bool on)
{
	struct bfd_session_params *session = nbr->detect.bfd.session;
	const struct ipaddr *ours = rsvp_nbr_our_addr(nbr);
	const char *profile = nbr->iface->config.bfd_profile;

	if (!on) {
		bfd_sess_free(&session);
		nbr->detect.bfd.session = NULL;
		return;
	}
	if (!session)
		session = nbr->detect.bfd.session = bfd_sess_new(status_changed, nbr);

	/* With the addresses that an IGP would use, bfdd runs one session for both. */
	if (IS_IPADDR_V6(&nbr->addr)) {
		if (ours && rsvp_addr_is_link_local(ours) != rsvp_addr_is_link_local(&nbr->addr))
			ours = NULL;
		bfd_sess_set_ipv6_addrs(session, ours ? &ours->ipaddr_v6 : NULL,
					&nbr->addr.ipaddr_v6);
	} else {
		bfd_sess_set_ipv4_addrs(session, ours ? &ours->ipaddr_v4 : NULL,
					&nbr->addr.ipaddr_v4);
	}
	bfd_sess_set_interface(session, nbr->iface->name);
	bfd_sess_set_profile(session, profile[0] ? profile : NULL);
	bfd_sess_install(session);

	/* It has been up all along, if it was turned off only a moment ago. */
	if (nbr->detect.bfd.state == RSVP_LIVENESS_INIT && bfd_sess_status(session) == BSS_UP)
		nbr->detect.bfd.state = RSVP_LIVENESS_UP;
}

void rsvp_bfd_zebra_connected(void)
{
	bfd_client_sendmsg(rsvp_zclient, ZEBRA_BFD_CLIENT_REGISTER, VRF_DEFAULT);
}

void rsvp_bfd_init(void)
{
	bfd_protocol_integration_init(rsvp_zclient, master);
}
