// SPDX-License-Identifier: GPL-2.0-or-later
/* Answering LSP pings and traceroutes. */
#ifndef _FRR_RSVP_RESPOND_H
#define _FRR_RSVP_RESPOND_H

#include "rsvpd/core/lsp.h"
#include "rsvpd/oam/echo.h"

/* Requests that are looked at (RFC 8029 section 5): in a millisecond, and at once. */
#define RSVP_ECHO_RATE	1
#define RSVP_ECHO_BURST 200

/* A request that zebra has handed over: any bytes at all. */
void rsvp_echo_respond(struct rsvp *r, const struct rsvp_echo_packet *packet);

/* Where a leg that carries traffic sends a packet, which has these labels under the LSP's. */
void rsvp_echo_map_leg(struct rsvp_echo_map *map, const struct rsvp_leg *leg, const uint32_t *inner,
		       size_t n_inner);
/* The mapping that asks for one in return, and for no check of where the request arrives. */
void rsvp_echo_map_any(struct rsvp_echo_map *map, bool ipv6);

#endif /* _FRR_RSVP_RESPOND_H */
