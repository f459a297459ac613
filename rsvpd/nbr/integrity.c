// SPDX-License-Identifier: GPL-2.0-or-later
/* The INTEGRITY object: signing a message, and verifying one (RFC 2747 section 4). */
#include <zebra.h>

#include "rsvpd/core/transport.h"

#define FLAG_HANDSHAKE 0x80
#define KEY_ID_MASK    0xffffffffffffULL
/* Flags, key identifier and sequence number */
#define FIELDS_LEN	16
#define CHECKSUM_OFFSET 2

/* Section 3.2: a timestamp, in seconds and their fraction, so that it grows across restarts. */
uint64_t rsvp_next_sequence(struct rsvp *r)
{
	uint64_t us = r->env->time_of_day(r->env_arg);
	uint64_t stamp = (us / 1000000) << 32 | ((us % 1000000) << 32) / 1000000;

	if (!r->sequence || (int64_t)(stamp - r->sequence) > 0)
		r->sequence = stamp;
	else
		r->sequence++;
	return r->sequence;
}

void rsvp_integrity_put(struct rsvp *r, const struct rsvp_key *key, struct rsvp_buf *message)
{
	static const uint8_t blank[RSVP_DIGEST_MAX];

	rsvp_put_object_header(message, RSVP_CLASS_INTEGRITY, 1, FIELDS_LEN + rsvp_digest_len(key));
	rsvp_put64(message, (uint64_t)FLAG_HANDSHAKE << 56 | (key->id & KEY_ID_MASK));
	rsvp_put64(message, rsvp_next_sequence(r));
	rsvp_put(message, blank, rsvp_digest_len(key));
}

void rsvp_integrity_sign(const struct rsvp_key *key, struct rsvp_buf *message)
{
	uint8_t digest[RSVP_DIGEST_MAX];

	rsvp_digest(key, rsvp_buf_span(message), digest);
	memcpy(message->data + RSVP_HEADER_LEN + RSVP_OBJECT_HEADER_LEN + FIELDS_LEN, digest,
	       rsvp_digest_len(key));
}

/* Takes the same time wherever they differ. */
static bool same_digest(const uint8_t *ours, struct rsvp_span theirs)
{
	volatile uint8_t difference = 0;

	for (size_t i = 0; i < theirs.len; i++)
		difference |= ours[i] ^ theirs.data[i];
	return !difference;
}

bool rsvp_integrity_verify(const struct rsvp_input *in, struct rsvp_credentials *credentials,
			   enum rsvp_drop *why)
{
	struct rsvp_key keys[RSVP_MAX_ACCEPTED_KEYS];
	struct rsvp_span bytes = in->packet->data;
	uint8_t digest[RSVP_DIGEST_MAX];
	struct rsvp_object object;
	size_t n_keys;
	RSVP_BUF(text, UINT16_MAX);

	*why = RSVP_DROP_NO_INTEGRITY;
	if (!rsvp_object_find(in->msg->objects, RSVP_CLASS_INTEGRITY, &object) || object.ctype != 1)
		return false;
	credentials->handshakes = object.body.data[0] & FLAG_HANDSHAKE;
	credentials->key_id = rsvp_get64(&object.body) & KEY_ID_MASK;
	credentials->sequence = rsvp_get64(&object.body);

	rsvp_put_span(&text, bytes);
	rsvp_set16(&text, CHECKSUM_OFFSET, 0);
	memset(text.data + (object.body.data - bytes.data), 0, object.body.len);

	n_keys = rsvp_keys_to_accept(in->r, in->iface->config.key_chain, credentials->key_id, keys);
	*why = n_keys ? RSVP_DROP_BAD_DIGEST : RSVP_DROP_NO_KEY;
	for (size_t i = 0; i < n_keys; i++) {
		if (rsvp_digest_len(&keys[i]) != object.body.len)
			continue;
		rsvp_digest(&keys[i], rsvp_buf_span(&text), digest);
		if (same_digest(digest, object.body)) {
			credentials->key = keys[i];
			return true;
		}
	}
	return false;
}
