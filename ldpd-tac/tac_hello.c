// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * With TAC on, targeted Hellos are accepted from anybody, so that the
 * application can decide (RFC 8223 section 2.2).  A Hello is one UDP packet
 * with any source, so what it can make us hold is bounded here: a fixed number
 * of strangers, one adjacency for each, and nothing left once that is gone.
 */

#include <zebra.h>

#include "monotime.h"

#include "ldpd-tac/tac_engine.h"

/* A stranger that has had this long to open a session makes way for a new one. */
#define STRANGER_GRACE_SECONDS (2 * INIT_FSM_TIMEOUT)

static struct event *sweep_event;

bool tac_accepts_hellos_anyway(int af)
{
	return CHECK_FLAG(ldp_af_conf_get(leconf, af)->flags, F_LDPD_AF_THELLO_ACCEPT);
}

/* Whether adj is what its session needs, and not one more under the same LSR id. */
static bool is_first_targeted(struct adj *adj)
{
	struct adj *other;

	RB_FOREACH (other, nbr_adj_head, &adj->nbr->adj_tree)
		if (other->source.type == HELLO_TARGETED && adj_get_af(other) == adj_get_af(adj))
			return other == adj;
	return false;
}

static bool has_session(const struct tnbr *tnbr)
{
	return tnbr->adj && tnbr->adj->nbr && tnbr->adj->nbr->state == NBR_STA_OPER &&
	       is_first_targeted(tnbr->adj);
}

/* A session without TAC, let in by TAC alone, has shown no application and stays a stranger. */
static bool is_stranger(const struct tnbr *tnbr)
{
	if (tnbr->flags != F_TNBR_DYNAMIC || tnbr->pw_count || tnbr->rlfa_count)
		return false;
	return !has_session(tnbr) ||
	       !(tac_is_negotiated(tnbr->adj->nbr) || tac_accepts_hellos_anyway(tnbr->af));
}

/* Counts the strangers, and finds the oldest that can be done without. */
static unsigned int survey(struct tnbr **oldest)
{
	unsigned int count = 0;
	struct tnbr *tnbr;

	*oldest = NULL;
	RB_FOREACH (tnbr, tnbr_head, &leconf->tnbr_tree) {
		if (!is_stranger(tnbr))
			continue;
		count++;
		if (!has_session(tnbr) &&
		    (!*oldest || tnbr->tac.adjacent_since < (*oldest)->tac.adjacent_since))
			*oldest = tnbr;
	}
	return count;
}

unsigned int tac_stranger_count(void)
{
	struct tnbr *oldest;

	return tac_enabled() ? survey(&oldest) : 0;
}

static void forget(struct tnbr *tnbr)
{
	UNSET_FLAG(tnbr->flags, F_TNBR_DYNAMIC);
	tnbr_check(leconf, tnbr);
}

/*
 * ldpd removes a dynamic neighbour when its adjacency times out.  One whose
 * Hello failed a later check, or whose adjacency ended another way, would be
 * sent Hellos for ever.
 */
static void sweep(struct event *event)
{
	struct tnbr *tnbr, *next;

	RB_FOREACH_SAFE (tnbr, tnbr_head, &leconf->tnbr_tree, next)
		if (CHECK_FLAG(tnbr->flags, F_TNBR_DYNAMIC) && !tnbr->adj)
			forget(tnbr);
}

bool tac_hello_from_stranger(void)
{
	struct tnbr *oldest;

	if (!tac_enabled())
		return true;
	if (survey(&oldest) >= TAC_STRANGERS_MAX) {
		if (!oldest ||
		    monotime(NULL) - oldest->tac.adjacent_since < STRANGER_GRACE_SECONDS) {
			tac.counters.hellos_dropped++;
			return false;
		}
		debug_tac("forgetting stranger %s to make room",
			  log_addr(oldest->af, &oldest->addr));
		forget(oldest);
	}
	event_add_event(master, sweep, NULL, 0, &sweep_event);
	return true;
}

bool tac_hello_from_target(struct tnbr *tnbr, struct in_addr lsr_id, bool requested)
{
	if (!tac_enabled())
		return true;
	/* A struct tnbr knows of one adjacency: a second would be left pointing at it. */
	if (tnbr->adj && !IPV4_ADDR_SAME(&tnbr->adj->lsr_id, &lsr_id)) {
		tac.counters.hellos_dropped++;
		return false;
	}
	/*
	 * The peer has its own use for the adjacency, which must then outlive
	 * ours.  A list of sources is left to be checked when that time comes.
	 */
	if (requested && !ldp_af_conf_get(leconf, tnbr->af)->acl_thello_accept_from[0])
		SET_FLAG(tnbr->flags, F_TNBR_DYNAMIC);
	return true;
}

void tac_adjacency_up(struct adj *adj)
{
	if (adj->source.type == HELLO_TARGETED)
		adj->source.target->tac.adjacent_since = monotime(NULL);
	tac_update(adj->nbr);
}

void tac_adjacency_down(struct adj *adj)
{
	if (adj->source.type == HELLO_TARGETED && tac_enabled())
		event_add_event(master, sweep, NULL, 0, &sweep_event);
	tac_update(adj->nbr);
}

void tac_hellos_disabled(void)
{
	if (!tac_accepts_hellos_anyway(AF_INET))
		ldpe_remove_dynamic_tnbrs(AF_INET);
	if (!tac_accepts_hellos_anyway(AF_INET6))
		ldpe_remove_dynamic_tnbrs(AF_INET6);
}
