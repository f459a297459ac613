// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * One verdict from two detectors.  A neighbour is down while either says so,
 * and a detector says so only of one that it has seen up.
 */
#include <zebra.h>

#include "rsvpd/core/nbr.h"

/* The router may have been replaced by one that runs neither detector. */
#define VERDICT_MS (5 * 60 * 1000ULL)
/* Ample for a BFD session to come up over a link that works. */
#define DOUBT_MS 10000
/* The other end takes the end of a session for a failure, so time is left to configure it too. */
#define LINGER_MS 60000

const char *rsvp_liveness_name(enum rsvp_liveness state)
{
	static const char *const names[] = {
		[RSVP_LIVENESS_OFF] = "off",   [RSVP_LIVENESS_INIT] = "init",
		[RSVP_LIVENESS_UP] = "up",     [RSVP_LIVENESS_RESTARTED] = "restarted",
		[RSVP_LIVENESS_DOWN] = "down",
	};

	return names[state];
}

static void verdict_expired(struct rsvp *r, struct rsvp_timer *timer)
{
	struct rsvp_nbr *nbr = container_of(timer, struct rsvp_nbr, detect.verdict_timer);

	if (nbr->detect.bfd.state == RSVP_LIVENESS_DOWN)
		nbr->detect.bfd.state = RSVP_LIVENESS_INIT;
	rsvp_hello_pardon(nbr);
	rsvp_nbr_set_down(nbr, false);
}

void rsvp_detect_judge(struct rsvp_nbr *nbr)
{
	struct rsvp_detect *detect = &nbr->detect;
	bool by_bfd = detect->bfd.state == RSVP_LIVENESS_DOWN;
	bool down = by_bfd || detect->hello.state == RSVP_LIVENESS_DOWN;

	if (down == rsvp_timer_running(&detect->verdict_timer))
		return;
	if (down)
		rsvp_timer_start(nbr->r, &detect->verdict_timer, VERDICT_MS, verdict_expired);
	else
		rsvp_timer_stop(nbr->r, &detect->verdict_timer);
	detect->failures += down;

	/* The traffic moves before anything is logged. */
	rsvp_nbr_set_down(nbr, down);
	if (down)
		rsvp_warn(nbr->r, "Neighbor %pIA on %s is down: %s", &nbr->addr, nbr->iface->name,
			  by_bfd ? "its BFD session has failed" : "it does not answer Hellos");
	else
		zlog_info("Neighbor %pIA on %s is no longer down", &nbr->addr, nbr->iface->name);
}

void rsvp_bfd_report(struct rsvp_nbr *nbr, enum rsvp_liveness state)
{
	struct rsvp_bfd *bfd = &nbr->detect.bfd;
	bool returns = bfd->state == RSVP_LIVENESS_DOWN && state == RSVP_LIVENESS_UP;

	if (bfd->state == RSVP_LIVENESS_OFF ||
	    (state == RSVP_LIVENESS_DOWN && bfd->state != RSVP_LIVENESS_UP))
		return;
	bfd->state = state;
	bfd->doubted_since = 0;
	rsvp_detect_judge(nbr);
	if (returns)
		rsvp_hello_probe(nbr);
}

/* Some routers, FRR among them, end a session in a way that looks like a failure. */
void rsvp_bfd_doubt(struct rsvp_nbr *nbr, bool answered)
{
	struct rsvp_bfd *bfd = &nbr->detect.bfd;

	if (bfd->state != RSVP_LIVENESS_DOWN || !answered)
		bfd->doubted_since = 0;
	else if (!bfd->doubted_since)
		bfd->doubted_since = rsvp_now(nbr->r);
	else if (rsvp_now(nbr->r) - bfd->doubted_since >= DOUBT_MS)
		bfd->state = RSVP_LIVENESS_INIT;
}

static void end_session(struct rsvp *r, struct rsvp_timer *timer)
{
	rsvp_timer_stop(r, timer);
	r->env->bfd(r->env_arg, container_of(timer, struct rsvp_nbr, detect.bfd.linger_timer),
		    false);
}

static void set_bfd(struct rsvp_nbr *nbr, bool on)
{
	struct rsvp_bfd *bfd = &nbr->detect.bfd;
	struct rsvp *r = nbr->r;

	if (on) {
		if (bfd->state == RSVP_LIVENESS_OFF)
			bfd->state = RSVP_LIVENESS_INIT;
		rsvp_timer_stop(r, &bfd->linger_timer);
		r->env->bfd(r->env_arg, nbr, true);
	} else if (bfd->state != RSVP_LIVENESS_OFF) {
		rsvp_timer_start(r, &bfd->linger_timer,
				 bfd->state == RSVP_LIVENESS_UP ? LINGER_MS : 0, end_session);
		bfd->state = RSVP_LIVENESS_OFF;
	}
}

void rsvp_detect_review(struct rsvp_nbr *nbr)
{
	bool on = nbr->detect.watched && nbr->iface && nbr->iface->running;

	rsvp_hello_set_interval(nbr, on ? nbr->r->config.hello_ms : 0);
	set_bfd(nbr, on && nbr->iface->config.bfd);
	rsvp_detect_judge(nbr);
}

void rsvp_detect_stop(struct rsvp_nbr *nbr)
{
	rsvp_hello_set_interval(nbr, 0);
	set_bfd(nbr, false);
	if (rsvp_timer_running(&nbr->detect.bfd.linger_timer))
		end_session(nbr->r, &nbr->detect.bfd.linger_timer);
	rsvp_timer_stop(nbr->r, &nbr->detect.verdict_timer);
}
