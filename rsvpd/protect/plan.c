// SPDX-License-Identifier: GPL-2.0-or-later
/* What a Path and the RRO behind a leg ask of us as a point of local repair. */
#include <zebra.h>

#include "rsvpd/core/bandwidth.h"
#include "rsvpd/protect/private.h"
#include "rsvpd/wire/intserv.h"
#include "rsvpd/wire/sero.h"

static bool hop_has(const struct rsvp_rro_hop *hop, const struct ipaddr *addr)
{
	return !IS_IPADDR_NONE(addr) &&
	       (ipaddr_is_same(&hop->node_id, addr) || ipaddr_is_same(&hop->addr, addr));
}

/* The address of a link is no use once that link fails, so prefer a router id. */
static struct ipaddr router_of(struct rsvp *r, const struct rsvp_rro_hop *hop)
{
	struct ipaddr id;

	if (IS_IPADDR_NONE(&hop->node_id) && rsvp_ted_router_id(r->head->ted, &hop->addr, &id))
		return id;
	return *rsvp_rro_hop_id(hop);
}

/* RFC 4090 section 6.2: FAST_REROUTE's constraints if there is one, else the LSP's own. */
static struct rsvp_plan base_plan(const struct rsvp_leg *leg, const struct rsvp_msg *path)
{
	struct rsvp_demand demand = rsvp_path_demand(path);
	struct rsvp_plan plan = {
		.nbr = leg->nbr,
		.lsp = leg->lsp,
		.affinity = path->attr.affinity,
		.setup = demand.setup,
		.hold = demand.hold,
		.hop_limit = UINT8_MAX,
	};

	if (RSVP_HAS(path, FRR)) {
		plan.affinity = path->frr.affinity;
		plan.setup = path->frr.setup;
		plan.hold = path->frr.hold;
		plan.hop_limit = path->frr.hop_limit;
		rsvp_rate_from_wire(path->frr.bandwidth, &plan.bandwidth);
	}
	return plan;
}

static const struct ipaddr *policy_for(struct rsvp *r, const struct ipaddr *primary)
{
	struct rsvp_egress_policy key = { .primary = *primary };
	struct rsvp_egress_policy *policy = rsvp_egress_policies_find(&r->protect->policies, &key);

	return policy ? &policy->backup : NULL;
}

/* RFC 8400 section 5.4 */
static const char *plan_egress(struct rsvp_plan *plan, const struct rsvp_msg *path,
			       const struct rsvp_egress_sero *sero,
			       const struct rsvp_rro_hop *egress)
{
	struct rsvp *r = plan->nbr->r;
	const struct ipaddr *backup = &sero->backup_egress;

	if (ipaddr_is_zero(backup))
		backup = policy_for(r, &path->session.dest);
	if (!backup)
		backup = policy_for(r, rsvp_rro_hop_id(egress));
	if (!backup)
		return "neither the head-end nor this router has a backup egress configured";
	if (backup->ipa_type != path->session.dest.ipa_type || !rsvp_addr_is_unicast(backup))
		return "the backup egress is not an address of the tunnel's family";
	if (hop_has(egress, backup))
		return "the backup egress is the primary egress";
	if (rsvp_addr_is_ours(r, backup))
		return "the backup egress is this router";

	plan->kind = RSVP_BACKUP_EGRESS;
	plan->target = *backup;
	plan->avoid = router_of(r, egress);
	/* It stands in for the rest of the LSP for as long as the egress is away. */
	if (!plan->bandwidth)
		plan->bandwidth = rsvp_path_demand(path).bandwidth;
	return NULL;
}

static void add_reroute(struct rsvp_plans *plans, struct rsvp_plan plan,
			const struct rsvp_rro_hop *merge_point, const struct rsvp_rro_hop *avoid)
{
	plan.target = router_of(plan.nbr->r, merge_point);
	if (avoid)
		plan.avoid = router_of(plan.nbr->r, avoid);
	plans->labels[plans->n] = merge_point->label;
	plans->plans[plans->n++] = plan;
}

/*
 * A detour keeps the LSP alive where it merges.  Two routers that are themselves
 * kept alive only by detours could do so for each other for ever, so such a router
 * uses a bypass.
 */
static bool may_start_detours(const struct rsvp_lsp *lsp)
{
	const struct rsvp_upstream *up;

	frr_each (rsvp_upstreams_const, &lsp->upstreams, up)
		if (!up->backup)
			return true;
	return lsp->head;
}

static bool is_facility(const struct rsvp_msg *path)
{
	return path->frr.legacy || (path->frr.flags & RSVP_FRR_FACILITY) ||
	       !(path->frr.flags & RSVP_FRR_ONE_TO_ONE);
}

void rsvp_plan_protection(struct rsvp_leg *leg, const struct rsvp_msg *path,
			  struct rsvp_plans *plans)
{
	struct rsvp_plan plan = base_plan(leg, path);
	struct rsvp_rro_hop hops[RSVP_MAX_HOPS];
	size_t n_hops = rsvp_rro_hops(rsvp_leg_rro(leg), hops);
	struct rsvp_egress_sero sero;
	struct rsvp_rro_hop egress;

	*plans = (struct rsvp_plans){};
	egress = n_hops ? hops[n_hops - 1] : (struct rsvp_rro_hop){ .addr = path->session.dest };
	if (!n_hops)
		hops[0] = (struct rsvp_rro_hop){ .addr = leg->nbr->addr };
	hops[0].label = leg->label;

	if (rsvp_egress_sero_find(path, &sero) >= 0 && IS_IPADDR_NONE(&sero.primary_egress) &&
	    rsvp_addr_is_ours(leg->nbr->r, &sero.branch)) {
		plans->plans[0] = plan;
		plans->why_not = plan_egress(&plans->plans[0], path, &sero, &egress);
		plans->n = !plans->why_not;
	}

	plan.kind = RSVP_BACKUP_DETOUR;
	if (is_facility(path) || !may_start_detours(leg->lsp)) {
		/* Many LSPs share a bypass, which reserves nothing, and so is never preempted. */
		plan = (struct rsvp_plan){
			.kind = RSVP_BACKUP_BYPASS,
			.nbr = plan.nbr,
			.affinity = plan.affinity,
			.setup = RSVP_LOWEST_PRIORITY,
			.hold = RSVP_LOWEST_PRIORITY,
			.hop_limit = plan.hop_limit,
		};
	}

	if (!plans->n && n_hops > 1 && (path->attr.flags & RSVP_ATTR_NODE_PROTECTION)) {
		if (plan.kind == RSVP_BACKUP_BYPASS && hops[1].label == MPLS_LABEL_NONE)
			plans->why_not = "the router after the next has not recorded its label";
		else
			add_reroute(plans, plan, &hops[1], &hops[0]);
	}
	/* RFC 4090 section 6: failing that, protect the link. */
	add_reroute(plans, plan, &hops[0], NULL);
}

/* Where the router with this address stands in an RRO, or -1. */
static int position(struct rsvp *r, const struct rsvp_rro_hop *hops, size_t n_hops,
		    const struct ipaddr *addr)
{
	struct ipaddr id = *addr;

	rsvp_ted_router_id(r->head->ted, addr, &id);
	for (size_t i = 0; i < n_hops; i++) {
		struct ipaddr hop_id = router_of(r, &hops[i]);

		if (hop_has(&hops[i], addr) || ipaddr_is_same(&hop_id, &id))
			return (int)i;
	}
	return -1;
}

bool rsvp_leg_passes(const struct rsvp_leg *leg, const struct ipaddr *addr)
{
	struct rsvp_rro_hop hops[RSVP_MAX_HOPS];
	size_t n_hops = rsvp_rro_hops(rsvp_leg_rro(leg), hops);

	return position(leg->nbr->r, hops, n_hops, addr) >= 0;
}

struct rsvp_span rsvp_ero_behind(const struct rsvp_leg *leg, struct rsvp_span rro,
				 const struct ipaddr *merge_point)
{
	struct rsvp_span ero = rsvp_blob_span(leg->ero), behind = ero;
	struct rsvp_rro_hop hops[RSVP_MAX_HOPS];
	struct rsvp *r = leg->nbr->r;
	size_t n_hops = position(r, hops, rsvp_rro_hops(rro, hops), merge_point) + 1;
	struct rsvp_subobject sub;

	while (rsvp_route_next(&ero, &sub))
		if (ipaddr_is_same(&sub.addr, &leg->gate) ||
		    ipaddr_is_same(&sub.addr, merge_point) ||
		    position(r, hops, n_hops, &sub.addr) >= 0)
			behind = ero;
	return behind;
}
