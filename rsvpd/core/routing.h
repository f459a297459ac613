// SPDX-License-Identifier: GPL-2.0-or-later
/* Choosing an LSP's next hop. */
#ifndef _FRR_RSVP_ROUTING_H
#define _FRR_RSVP_ROUTING_H

#include "rsvpd/core/lsp.h"
#include "rsvpd/wire/text.h"

/* What went wrong: for the PathErr, and for the operator of this router. */
struct rsvp_problem {
	uint32_t err;
	char detail[RSVP_TEXT_LEN];
};

/* Always returns false. */
bool rsvp_problem(struct rsvp_problem *problem, uint32_t err, const char *detail, ...)
	PRINTFRR(3, 4);

/* The ERO without the leading hops that name this router. */
struct rsvp_span rsvp_ero_ahead(const struct rsvp *r, struct rsvp_span ero);

/* RFC 3209 section 4.7.4 */
bool rsvp_affinity_allows(const struct rsvp_affinity *affinity, uint32_t admin_group);

/*
 * Gives the LSP the leg that its Path and the routes call for, or makes it end
 * here.  While zebra's answer is awaited, it succeeds and does neither.
 */
bool rsvp_lsp_route(struct rsvp_lsp *lsp, const struct rsvp_msg *path, struct rsvp_problem *problem);

/* Drops a leg that was to take over, and tries again later. */
void rsvp_lsp_drop_successor(struct rsvp_leg *leg);

#endif /* _FRR_RSVP_ROUTING_H */
