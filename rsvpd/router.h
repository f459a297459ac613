// SPDX-License-Identifier: GPL-2.0-or-later
/* A whole RSVP-TE router, short of its I/O: the core and the layers on it. */
#ifndef _FRR_RSVP_ROUTER_H
#define _FRR_RSVP_ROUTER_H

#include "rsvpd/core/rsvp.h"

/* It begins disabled, and with no zebra. */
struct rsvp *rsvp_router_new(const struct rsvp_env *env, void *env_arg);
/* Tears down every LSP first, so env must still work. */
void rsvp_router_free(struct rsvp *r);

#endif /* _FRR_RSVP_ROUTER_H */
