// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Admission and preemption (RFC 3209 section 4.7.3, RFC 5711, RFC 5712).
 *
 * Bandwidth is taken when the Path passes, not the Resv: two LSPs racing for a
 * link cannot both get through, and a refusal comes from the first full link.
 * SE legs of a session on one interface hold only the largest of their demands,
 * which is what lets make-before-break fit.
 */
#include <zebra.h>

#include "rsvpd/core/bandwidth.h"
#include "rsvpd/wire/intserv.h"

/* The IGP hears at once of a change this large, in percent of the link... */
#define FLOOD_THRESHOLD 5
/* ...though not twice within this time; and of any other after a while. */
#define FLOOD_SOON_MS	   100
#define FLOOD_LATE_MS	   10000
#define SOFT_PREEMPTION_MS 30000

struct rsvp_demand rsvp_path_demand(const struct rsvp_msg *path)
{
	struct rsvp_demand demand = { .setup = RSVP_LOWEST_PRIORITY, .hold = RSVP_LOWEST_PRIORITY };
	struct rsvp_traffic traffic;

	rsvp_traffic_read(path->tspec, &traffic);
	demand.bandwidth = traffic.bandwidth;
	if (RSVP_HAS(path, ATTR)) {
		demand.hold = path->attr.hold;
		/* LSPs that take more strongly than they hold would preempt each other for ever. */
		demand.setup = MAX(path->attr.setup, path->attr.hold);
		demand.shared = path->attr.flags & RSVP_ATTR_SE_STYLE;
	}
	return demand;
}

uint64_t rsvp_iface_reservable(const struct rsvp_iface *iface)
{
	return iface->config.has_bandwidth ? iface->config.bandwidth : iface->link.bandwidth;
}

uint64_t rsvp_iface_unreserved(const struct rsvp_iface *iface, uint8_t priority)
{
	uint64_t reservable = rsvp_iface_reservable(iface);

	return reservable - MIN(reservable, iface->reserved[priority]);
}

static bool overbooked(const struct rsvp_iface *iface, uint8_t priority)
{
	uint64_t reservable = rsvp_iface_reservable(iface);

	/* Rates cross the wire with 24 bits of precision; their rounding must not tip the scale. */
	return iface->reserved[priority] > reservable + (reservable >> 23);
}

void rsvp_bandwidth_flood(struct rsvp_iface *iface)
{
	rsvp_timer_stop(iface->r, &iface->flood_timer);
	if (!iface->running)
		return;
	for (uint8_t priority = 0; priority < RSVP_PRIORITIES; priority++)
		iface->flooded[priority] = rsvp_iface_unreserved(iface, priority);
	iface->r->env->iface_bandwidth(iface->r->env_arg, iface->running, iface->flooded);
}

static uint64_t largest_change(const struct rsvp_iface *iface)
{
	uint64_t change = 0;

	for (uint8_t priority = 0; priority < RSVP_PRIORITIES; priority++) {
		uint64_t now = rsvp_iface_unreserved(iface, priority);
		uint64_t then = iface->flooded[priority];

		change = MAX(change, now > then ? now - then : then - now);
	}
	return change;
}

static void flood_due(struct rsvp *r, struct rsvp_timer *timer)
{
	struct rsvp_iface *iface = container_of(timer, struct rsvp_iface, flood_timer);

	if (largest_change(iface))
		rsvp_bandwidth_flood(iface);
}

static void schedule_flood(struct rsvp_iface *iface, bool urgent)
{
	uint64_t change = largest_change(iface), delay = FLOOD_LATE_MS;
	struct rsvp_timer *timer = &iface->flood_timer;

	if (!change || !iface->running)
		return;
	if (urgent || change >= rsvp_iface_reservable(iface) / 100 * FLOOD_THRESHOLD)
		delay = FLOOD_SOON_MS;
	if (!rsvp_timer_running(timer) || timer->when > rsvp_now(iface->r) + delay)
		rsvp_timer_start(iface->r, timer, delay, flood_due);
}

/* What a session holds on an interface, at each priority or a stronger one. */
static void session_share(const struct rsvp_session *session, const struct rsvp_iface *iface,
			  uint64_t share[RSVP_PRIORITIES])
{
	uint64_t largest[RSVP_PRIORITIES] = {};
	const struct rsvp_lsp *lsp;
	const struct rsvp_leg *leg;

	memset(share, 0, RSVP_PRIORITIES * sizeof(*share));
	frr_each (rsvp_lsps_const, &session->lsps, lsp) {
		frr_each (rsvp_legs_const, &lsp->legs, leg) {
			if (leg->nbr->iface != iface)
				continue;
			for (uint8_t priority = leg->hold; priority < RSVP_PRIORITIES; priority++) {
				if (leg->shared)
					largest[priority] = MAX(largest[priority], leg->bandwidth);
				else
					share[priority] += leg->bandwidth;
			}
		}
	}
	for (uint8_t priority = 0; priority < RSVP_PRIORITIES; priority++)
		share[priority] += largest[priority];
}

static void hold(struct rsvp_leg *leg, const struct rsvp_demand *demand)
{
	uint64_t before[RSVP_PRIORITIES], after[RSVP_PRIORITIES];
	struct rsvp_iface *iface = leg->nbr->iface;

	session_share(leg->lsp->session, iface, before);
	if (leg->bandwidth)
		rsvp_holders_del(&iface->holders[leg->hold], leg);
	leg->bandwidth = demand->bandwidth;
	leg->hold = demand->hold;
	leg->shared = demand->shared;
	if (leg->bandwidth)
		rsvp_holders_add_tail(&iface->holders[leg->hold], leg);
	session_share(leg->lsp->session, iface, after);

	for (uint8_t priority = 0; priority < RSVP_PRIORITIES; priority++)
		iface->reserved[priority] += after[priority] - before[priority];
}

void rsvp_bandwidth_release(struct rsvp_leg *leg)
{
	if (!leg->bandwidth)
		return;
	hold(leg, &(struct rsvp_demand){});
	schedule_flood(leg->nbr->iface, false);
}

static bool wants_soft_preemption(const struct rsvp_leg *leg)
{
	struct rsvp_msg path;

	rsvp_state_decode(leg->lsp->path, &path);
	return leg->resv && (path.attr.flags & RSVP_ATTR_SOFT_PREEMPTION);
}

/*
 * The weakest holder that setup may displace (any, for -1): of equals, the
 * newest that did not ask for soft preemption (RFC 5712 section 6.1).
 */
static struct rsvp_leg *choose_victim(struct rsvp_iface *iface, int setup,
				      const struct rsvp_session *spared)
{
	for (int priority = RSVP_LOWEST_PRIORITY; priority > setup; priority--) {
		struct rsvp_leg *leg, *soft = NULL;

		frr_rev_each (rsvp_holders, &iface->holders[priority], leg) {
			if (leg->lsp->session == spared && leg->shared)
				continue;
			if (!wants_soft_preemption(leg))
				return leg;
			if (!soft)
				soft = leg;
		}
		if (soft)
			return soft;
	}
	return NULL;
}

static void soft_preemption_over(struct rsvp *r, struct rsvp_timer *timer)
{
	rsvp_lsp_fail(container_of(timer, struct rsvp_lsp, preempt_timer), RSVP_ERR_PREEMPTED,
		      "preempted, and not moved in time");
}

static void preempt(struct rsvp_leg *leg)
{
	struct rsvp_lsp *lsp = leg->lsp;
	struct rsvp *r = lsp->session->r;

	if (!wants_soft_preemption(leg)) {
		r->stats.events[RSVP_EVENT_PREEMPTION]++;
		rsvp_lsp_fail(lsp, RSVP_ERR_PREEMPTED, "preempted on %s", leg->nbr->iface->name);
		return;
	}
	r->stats.events[RSVP_EVENT_SOFT_PREEMPTION]++;
	leg->soft_preempted = true;
	rsvp_bandwidth_release(leg);
	rsvp_timer_start(r, &lsp->preempt_timer, SOFT_PREEMPTION_MS, soft_preemption_over);
	rsvp_lsp_report(lsp, RSVP_ERR_SOFT_PREEMPTED);
}

static void make_room(struct rsvp_iface *iface, int setup, const struct rsvp_session *spared)
{
	struct rsvp_leg *victim;

	while (overbooked(iface, RSVP_LOWEST_PRIORITY) &&
	       (victim = choose_victim(iface, setup, spared)))
		preempt(victim);
}

bool rsvp_bandwidth_admit(struct rsvp_leg *leg, const struct rsvp_demand *demand)
{
	struct rsvp_demand old = { leg->bandwidth, leg->hold, leg->hold, leg->shared };
	struct rsvp_iface *iface = leg->nbr->iface;
	struct rsvp_demand new = *demand;

	new.shared &= !leg->fixed_filter;
	if (leg->soft_preempted ||
	    (new.bandwidth == old.bandwidth &&
	     (!new.bandwidth || (new.hold == old.hold &&new.shared == old.shared))))
		return true;

	hold(leg, &new);
	if (overbooked(iface, new.setup)) {
		hold(leg, &old);
		iface->r->stats.events[RSVP_EVENT_NO_BANDWIDTH]++;
		/* Whoever computed this path may have had stale figures. */
		schedule_flood(iface, true);
		return false;
	}
	make_room(iface, new.setup, leg->lsp->session);
	schedule_flood(iface, false);
	return true;
}

void rsvp_bandwidth_review(struct rsvp_iface *iface)
{
	/* A link without carrier has no speed, and its repaired LSPs keep their claim. */
	if (iface->usable)
		make_room(iface, -1, NULL);
	schedule_flood(iface, false);
}
