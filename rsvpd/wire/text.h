// SPDX-License-Identifier: GPL-2.0-or-later
/* What is on the wire, in words.  Each function that takes a buffer returns it. */
#ifndef _FRR_RSVP_TEXT_H
#define _FRR_RSVP_TEXT_H

#include "rsvpd/wire/message.h"

#define RSVP_TEXT_LEN 256
/* Room for any session name, escaped. */
#define RSVP_NAME_TEXT_LEN (4 * UINT8_MAX + 1)

/* NULL for a type that we do not know. */
const char *rsvp_msg_name(uint8_t type);
const char *rsvp_decode_text(enum rsvp_decode result);

/* "no route to the destination" */
const char *rsvp_err_text(uint32_t err, char *buf, size_t size);

/* A peer's session name in printable ASCII: other bytes, and backslash, become \xNN. */
const char *rsvp_name_text(struct rsvp_span name, char *buf, size_t size);

/* One line for the debug log. */
const char *rsvp_msg_text(const struct rsvp_msg *msg, char *buf, size_t size);

#endif /* _FRR_RSVP_TEXT_H */
