// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Shared, unchanging bytes.  Path and Resv state is kept as the encoded message:
 * that is compact, tells a refresh from a change with one comparison, and is
 * decoded again on the rare occasions when something has to be worked out.
 */
#ifndef _FRR_RSVP_BLOB_H
#define _FRR_RSVP_BLOB_H

#include "rsvpd/wire/message.h"

struct rsvp_blob {
	uint32_t refs;
	uint32_t len;
	uint8_t data[];
};

/* Empty for NULL. */
static inline struct rsvp_span rsvp_blob_span(const struct rsvp_blob *blob)
{
	return blob ? (struct rsvp_span){ blob->data, blob->len } : (struct rsvp_span){};
}

/* Makes *slot hold these bytes, or NULL for none.  False if it did already. */
bool rsvp_blob_store(struct rsvp_blob **slot, struct rsvp_span bytes);
/* Makes *slot a reference to blob, which may be NULL. */
void rsvp_blob_share(struct rsvp_blob **slot, struct rsvp_blob *blob);

/* Encodes a message without what differs between its refreshes.  False: too large. */
bool rsvp_state_encode(struct rsvp_msg *msg, struct rsvp_buf *out);
/* msg points into the blob, and lasts no longer. */
void rsvp_state_decode(const struct rsvp_blob *blob, struct rsvp_msg *msg);

#endif /* _FRR_RSVP_BLOB_H */
