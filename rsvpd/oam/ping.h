// SPDX-License-Identifier: GPL-2.0-or-later
/* Pinging and tracing a configured tunnel. */
#ifndef _FRR_RSVP_PING_H
#define _FRR_RSVP_PING_H

#include "rsvpd/head/user_tunnel.h"
#include "rsvpd/oam/echo.h"

#define RSVP_PING_MAX_SECONDS 300
/* A trace gives up after so many hops in a row that do not answer. */
#define RSVP_TRACE_MAX_SILENT 3

struct rsvp_ping_options {
	/* One probe at a time, each a hop further, until the egress or a fault. */
	bool trace;
	/* A trace's is its largest TTL. */
	uint32_t count;
	uint32_t timeout_ms;
	bool router_alert;
	/* These three are not for a trace. */
	uint32_t interval_ms;
	uint8_t ttl;
	/* Of the IP packet; rounded down to what padding can make. */
	uint32_t size;
};

enum rsvp_probe_state {
	RSVP_PROBE_WAITING,
	RSVP_PROBE_ANSWERED,
	RSVP_PROBE_TIMED_OUT,
	/* The tunnel was down when its turn came. */
	RSVP_PROBE_NOT_SENT,
};

struct rsvp_probe {
	/* From 1.  In a trace it is also the TTL. */
	uint32_t sequence;
	enum rsvp_probe_state state;
	/* By rsvp_now(), and by the time of day */
	uint64_t sent_ms;
	uint64_t sent_us;

	struct ipaddr from;
	uint8_t code;
	uint8_t subcode;
	uint64_t rtt_us;
};

struct rsvp_ping;

struct rsvp_ping_ops {
	/* A probe has its result.  next, which may be NULL, lasts only for the call. */
	void (*probe)(void *arg, const struct rsvp_probe *probe, const struct rsvp_echo_map *next);
	/* All have.  Only this one may free the ping. */
	void (*done)(void *arg);
};

struct rsvp_ping {
	struct rsvp_pings_item item;
	struct rsvp *r;
	const struct rsvp_ping_ops *ops;
	void *arg;
	/* The tunnel is looked up for each probe: it may move, or go, meanwhile. */
	char name[RSVP_MAX_NAME + 1];
	struct ipaddr dest;
	struct rsvp_ping_options options;
	/* Of a ping's IP packets */
	uint32_t size;
	uint32_t handle;
	uint64_t started;
	struct rsvp_timer timer;

	/* A trace: where its next probe should arrive, and how many have gone unanswered. */
	struct rsvp_echo_map map;
	unsigned int silent;

	/* Those before the oldest have their results. */
	uint32_t oldest;
	uint32_t n_probes;
	struct rsvp_probe probes[];
};

DECLARE_DLIST(rsvp_pings, struct rsvp_ping, item);

/* Begins from rsvp_run().  NULL if it cannot, with the reason in why. */
struct rsvp_ping *rsvp_ping_new(struct rsvp *r, const char *name,
				const struct rsvp_ping_options *options,
				const struct rsvp_ping_ops *ops, void *arg, char *why,
				size_t why_size);
/* At any time, and before the router is freed. */
void rsvp_ping_free(struct rsvp_ping *ping);

/* What has come to RSVP_ECHO_PORT: any bytes at all. */
void rsvp_ping_receive(struct rsvp *r, const struct ipaddr *from, struct rsvp_span bytes);

#endif /* _FRR_RSVP_PING_H */
