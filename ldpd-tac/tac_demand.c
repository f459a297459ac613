// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * What this router wants a session for, without being told in TAC's own
 * configuration.
 *
 * What ldpd's configuration implies is read off the targeted neighbour each
 * time.  A source that comes and goes at run time, as remote LFA does, holds
 * a demand for an application on the targeted neighbour instead, and keeps
 * that neighbour in being for as long as it does.
 */

#include <zebra.h>

#include "ldpd-tac/tac_engine.h"
#include "ldpd-tac/tac_igp.h"

/*
 * The IGP takes back all its requests at the start of each SPF run and makes
 * most of them again at the end.  A session that followed would withdraw and
 * re-advertise every prefix, and might find its slot at the peer taken.
 */
#define LINGER_SECONDS 5

#define APP_BIT(app) (1U << (app))

enum tac_app tac_remote_lfa_app(const struct prefix *destination)
{
	return destination->family == AF_INET6 ? TAC_APP_IPV6_REMOTE_LFA : TAC_APP_IPV4_REMOTE_LFA;
}

static void update_neighbors_of(struct tnbr *tnbr)
{
	if (tnbr->adj)
		tac_update(tnbr->adj->nbr);
	if (tnbr->af == AF_INET)
		tac_update(nbr_find_ldpid(tnbr->addr.v4.s_addr));
}

void tac_demand_add(struct tnbr *tnbr, enum tac_app app)
{
	struct tac_target *target = &tnbr->tac;

	if (target->demands[app]++ > 0)
		return;
	/* The peer may have backed off from us when we wanted something else. */
	if (tac_enabled() && !CHECK_FLAG(target->lingering, APP_BIT(app)))
		tac_raise_sequence_number();
	UNSET_FLAG(target->lingering, APP_BIT(app));
	/* The IGP forgets a refusal in time, and is asking again. */
	UNSET_FLAG(target->igp_knows_refused, APP_BIT(app));
	update_neighbors_of(tnbr);
}

static void linger_over(struct event *event)
{
	struct tnbr *tnbr = EVENT_ARG(event);

	tnbr->tac.lingering = 0;
	tnbr->rlfa_count--;
	update_neighbors_of(tnbr);
	tnbr_check(leconf, tnbr);
}

void tac_demand_drop(struct tnbr *tnbr, enum tac_app app)
{
	struct tac_target *target = &tnbr->tac;

	if (--target->demands[app] > 0 || !tac_enabled())
		return;
	SET_FLAG(target->lingering, APP_BIT(app));
	/* The timer has a reference, of the kind that also keeps our Hellos requesting. */
	if (!target->linger_timer)
		tnbr->rlfa_count++;
	EVENT_OFF(target->linger_timer);
	event_add_timer(master, linger_over, tnbr, LINGER_SECONDS, &target->linger_timer);
}

/*
 * Calls visit() for each targeted neighbour that leads to nbr, maybe twice.
 * Pseudowires and the IGP aim at the LSR id, and the peer may well answer from
 * another address, so having the adjacency is not the only test.
 */
static void each_target(struct nbr *nbr, void (*visit)(struct tnbr *, struct nbr *, void *),
			void *arg)
{
	union ldpd_addr lsr_id = { .v4 = nbr->id };
	struct tnbr *tnbr = tnbr_find(leconf, AF_INET, &lsr_id);
	struct adj *adj;

	if (tnbr)
		visit(tnbr, nbr, arg);
	RB_FOREACH (adj, nbr_adj_head, &nbr->adj_tree)
		if (adj->source.type == HELLO_TARGETED)
			visit(adj->source.target, nbr, arg);
}

static bool has_adjacency(struct nbr *nbr, enum hello_type type)
{
	struct adj *adj;

	RB_FOREACH (adj, nbr_adj_head, &nbr->adj_tree)
		if (adj->source.type == type)
			return true;
	return false;
}

bool tac_is_targeted(struct nbr *nbr)
{
	return has_adjacency(nbr, HELLO_TARGETED);
}

static void add_wanted(struct tnbr *tnbr, struct nbr *nbr, void *arg)
{
	struct tac_set *wanted = arg;

	if (CHECK_FLAG(tnbr->flags, F_TNBR_CONFIGURED)) {
		if (nbr->v4_enabled)
			tac_set_add(wanted, TAC_APP_IPV4_TUNNELING);
		if (nbr->v6_enabled)
			tac_set_add(wanted, TAC_APP_IPV6_TUNNELING);
	}
	if (tnbr->pw_count)
		tac_set_add(wanted, TAC_APP_FEC128_PW);
	for (int app = TAC_APP_NONE + 1; app < TAC_APP_NAMED_COUNT; app++)
		if (tnbr->tac.demands[app] || CHECK_FLAG(tnbr->tac.lingering, APP_BIT(app)))
			tac_set_add(wanted, app);
}

struct tac_set tac_wanted(struct nbr *nbr)
{
	struct tac_set wanted = tac_policy_neighbor(tac.policy, nbr->id).apps;

	each_target(nbr, add_wanted, &wanted);
	if (has_adjacency(nbr, HELLO_LINK))
		tac_set_add(&wanted, TAC_APP_SESSION_PROTECTION);
	return wanted;
}

static void tell_igp_of(struct tnbr *tnbr, enum tac_app app, int family, bool refused)
{
	struct tac_pq_status status = {
		.pq_address = tnbr->addr.v4,
		.family = family,
		.refused = refused,
	};

	if (!tnbr->tac.demands[app] ||
	    refused == !!CHECK_FLAG(tnbr->tac.igp_knows_refused, APP_BIT(app)))
		return;
	tnbr->tac.igp_knows_refused ^= APP_BIT(app);
	debug_tac("telling the IGP that PQ node %pI4 %s %s", &status.pq_address,
		  refused ? "refuses" : "accepts", tac_app_name(app).text);
	ldpe_imsg_compose_parent(IMSG_TAC_PQ_STATUS, 0, &status, sizeof(status));
}

static void tell_igp(struct tnbr *tnbr, struct nbr *nbr, void *arg)
{
	const uint8_t *usable = arg;

	tell_igp_of(tnbr, TAC_APP_IPV4_REMOTE_LFA, AF_INET, !(*usable & TAC_FEC_IPV4));
	tell_igp_of(tnbr, TAC_APP_IPV6_REMOTE_LFA, AF_INET6, !(*usable & TAC_FEC_IPV6));
}

void tac_tell_igp(struct nbr *nbr, uint8_t usable)
{
	each_target(nbr, tell_igp, &usable);
}
