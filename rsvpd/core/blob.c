// SPDX-License-Identifier: GPL-2.0-or-later
/* Shared, unchanging bytes. */
#include <zebra.h>

#include "rsvpd/core/blob.h"
#include "rsvpd/core/rsvp.h"

DEFINE_MTYPE_STATIC(RSVPD, BLOB, "RSVP stored message");

void rsvp_blob_share(struct rsvp_blob **slot, struct rsvp_blob *blob)
{
	struct rsvp_blob *old = *slot;

	if (blob)
		blob->refs++;
	*slot = blob;
	if (old && --old->refs == 0)
		XFREE(MTYPE_BLOB, old);
}

bool rsvp_blob_store(struct rsvp_blob **slot, struct rsvp_span bytes)
{
	struct rsvp_blob *blob = NULL;

	if (rsvp_span_same(rsvp_blob_span(*slot), bytes))
		return false;
	if (bytes.len) {
		blob = XMALLOC(MTYPE_BLOB, sizeof(*blob) + bytes.len);
		blob->refs = 0;
		blob->len = bytes.len;
		memcpy(blob->data, bytes.data, bytes.len);
	}
	rsvp_blob_share(slot, blob);
	return true;
}

bool rsvp_state_encode(struct rsvp_msg *msg, struct rsvp_buf *out)
{
	msg->flags = 0;
	msg->send_ttl = 0;
	msg->present |= RSVP_BIT(TIME);
	msg->refresh_ms = RSVP_DEFAULT_REFRESH_MS;
	rsvp_encode(msg, out);
	return !out->overflow;
}

void rsvp_state_decode(const struct rsvp_blob *blob, struct rsvp_msg *msg)
{
	enum rsvp_decode result = rsvp_decode(msg, rsvp_blob_span(blob));

	assertf(result == RSVP_DECODE_OK, "stored message does not decode: %d", result);
}
