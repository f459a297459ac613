// SPDX-License-Identifier: GPL-2.0-or-later
/* Finding out that a neighbour has failed or restarted: Hello and BFD. */
#ifndef _FRR_RSVP_DETECT_H
#define _FRR_RSVP_DETECT_H

#include "rsvpd/core/rsvp.h"

struct rsvp_input;

/* What one detector knows of one neighbour. */
enum rsvp_liveness {
	RSVP_LIVENESS_OFF,
	/* The neighbour has not taken part so far, and its silence means nothing. */
	RSVP_LIVENESS_INIT,
	RSVP_LIVENESS_UP,
	/* Hello only: it has a new instance, and has yet to show that it hears us. */
	RSVP_LIVENESS_RESTARTED,
	RSVP_LIVENESS_DOWN,
};

struct rsvp_hello {
	enum rsvp_liveness state;
	/* Instances.  We still answer while the state is OFF. */
	uint32_t local;
	uint32_t remote;
	uint32_t old_remote;
	uint32_t interval_ms;
	/* When a Hello last named our instance */
	uint64_t answered;
	/* Requests since then */
	unsigned int unanswered;
	/* While DOWN, when the first other message came after the last Hello */
	uint64_t other_heard;
	struct rsvp_timer timer;
	uint32_t restarts;
};

struct rsvp_bfd {
	enum rsvp_liveness state;
	/* While DOWN, since when Hellos have been answered; or 0 */
	uint64_t doubted_since;
	/* While OFF, runs until the session is really ended. */
	struct rsvp_timer linger_timer;
	/* For env->bfd() to use. */
	void *session;
};

struct rsvp_detect {
	/* An LSP has used the neighbour.  A mere stranger is answered, but not watched. */
	bool watched;
	struct rsvp_hello hello;
	struct rsvp_bfd bfd;
	/* Runs while a detector says DOWN. */
	struct rsvp_timer verdict_timer;
	uint32_t failures;
};

const char *rsvp_liveness_name(enum rsvp_liveness state);

/* Starts and stops the detectors, as the configuration and the interface demand. */
void rsvp_detect_review(struct rsvp_nbr *nbr);
void rsvp_detect_stop(struct rsvp_nbr *nbr);
/* A detector's state has changed. */
void rsvp_detect_judge(struct rsvp_nbr *nbr);

/* The neighbour has answered a Hello, or has been found not to. */
void rsvp_bfd_doubt(struct rsvp_nbr *nbr, bool answered);
/* From bfdd: UP, DOWN, or INIT for a session that was ended on purpose. */
void rsvp_bfd_report(struct rsvp_nbr *nbr, enum rsvp_liveness state);

/* 0 stops the requests. */
void rsvp_hello_set_interval(struct rsvp_nbr *nbr, uint32_t interval_ms);
/* Sends a request now, if any are sent. */
void rsvp_hello_probe(struct rsvp_nbr *nbr);
void rsvp_hello_receive(const struct rsvp_input *in);
/* A message other than a Hello has come. */
void rsvp_hello_other_message(struct rsvp_nbr *nbr);
/* Withdraws a verdict of DOWN. */
void rsvp_hello_pardon(struct rsvp_nbr *nbr);

#endif /* _FRR_RSVP_DETECT_H */
