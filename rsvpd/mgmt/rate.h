// SPDX-License-Identifier: GPL-2.0-or-later
/* RATE: bits a second, with an optional k, M or G in either case. */
#ifndef _FRR_RSVP_RATE_H
#define _FRR_RSVP_RATE_H

#include <stddef.h>
#include <stdint.h>

#define RSVP_RATE_LEN 32

/* Returns NULL, or what is wrong with it. */
const char *rsvp_rate_parse(const char *text, uint64_t *bits);
/* Exactly, so that it reads back the same.  Returns buf. */
const char *rsvp_rate_text(uint64_t bits, char buf[RSVP_RATE_LEN]);

#endif /* _FRR_RSVP_RATE_H */
