// SPDX-License-Identifier: GPL-2.0-or-later
/* Admission, preemption, and what the IGP is told.  All rates are bits a second. */
#ifndef _FRR_RSVP_BANDWIDTH_H
#define _FRR_RSVP_BANDWIDTH_H

#include "rsvpd/core/lsp.h"

/* What a Path asks of each link. */
struct rsvp_demand {
	uint64_t bandwidth;
	uint8_t setup;
	uint8_t hold;
	/* SE style: LSPs of the session share it. */
	bool shared;
};

struct rsvp_demand rsvp_path_demand(const struct rsvp_msg *path);

uint64_t rsvp_iface_reservable(const struct rsvp_iface *iface);
uint64_t rsvp_iface_unreserved(const struct rsvp_iface *iface, uint8_t priority);

/* Makes the leg hold this, preempting others if need be.  False: it holds what it did. */
bool rsvp_bandwidth_admit(struct rsvp_leg *leg, const struct rsvp_demand *demand);
void rsvp_bandwidth_release(struct rsvp_leg *leg);

/* The reservable bandwidth may have changed. */
void rsvp_bandwidth_review(struct rsvp_iface *iface);
/* Tells the IGP now. */
void rsvp_bandwidth_flood(struct rsvp_iface *iface);

#endif /* _FRR_RSVP_BANDWIDTH_H */
