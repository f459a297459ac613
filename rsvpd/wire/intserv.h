// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * SENDER_TSPEC, FLOWSPEC and ADSPEC (RFC 2210).  All three are lists of
 * services, each a list of parameters.  We read and change the few parameters
 * that matter to an LSP, and leave the others as they came.
 */
#ifndef _FRR_RSVP_INTSERV_H
#define _FRR_RSVP_INTSERV_H

#include "rsvpd/wire/bytes.h"

/* The bodies that we write: a token bucket, and an ADSPEC for controlled load. */
#define RSVP_TSPEC_LEN	32
#define RSVP_ADSPEC_LEN 44

struct rsvp_traffic {
	/* Bits a second */
	uint64_t bandwidth;
	/* The largest packet; 0 if it is not given. */
	uint32_t mtu;
};

/* Between bits a second and the wire's floating-point bytes a second.  False: not a rate. */
bool rsvp_rate_from_wire(float bytes, uint64_t *bits);
float rsvp_rate_to_wire(uint64_t bits);

/* Reads a SENDER_TSPEC or a FLOWSPEC.  False if it is malformed or unreasonable. */
bool rsvp_traffic_read(struct rsvp_span body, struct rsvp_traffic *traffic);
void rsvp_tspec_put(struct rsvp_buf *out, const struct rsvp_traffic *traffic);
/* A controlled-load FLOWSPEC for a SENDER_TSPEC, or a copy of a FLOWSPEC, with this MTU. */
void rsvp_flowspec_put(struct rsvp_buf *out, struct rsvp_span from, uint32_t mtu);

/* Writes an ADSPEC as it is after one more link.  An empty adspec starts a new one. */
void rsvp_adspec_put(struct rsvp_buf *out, struct rsvp_span adspec, const struct rsvp_traffic *link);
/* The smallest MTU so far; 0 if it is not given. */
uint32_t rsvp_adspec_mtu(struct rsvp_span adspec);

#endif /* _FRR_RSVP_INTSERV_H */
