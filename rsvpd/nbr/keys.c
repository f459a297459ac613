// SPDX-License-Identifier: GPL-2.0-or-later
/* Choosing keys from a chain (RFC 2747 section 5), and digests with them. */
#include <zebra.h>

#include "lib/md5.h"
#include "lib/sha256.h"

#include "rsvpd/core/nbr.h"

#define MD5_LEN	   16
#define SHA256_LEN 32

const char *rsvp_algorithm_name(enum rsvp_algorithm algorithm)
{
	return algorithm == RSVP_ALGORITHM_HMAC_MD5 ? "hmac-md5" : "hmac-sha-256";
}

size_t rsvp_digest_len(const struct rsvp_key *key)
{
	return key->algorithm == RSVP_ALGORITHM_HMAC_MD5 ? MD5_LEN : SHA256_LEN;
}

void rsvp_digest(const struct rsvp_key *key, struct rsvp_span text, uint8_t *digest)
{
	HMAC_SHA256_CTX context;

	if (key->algorithm == RSVP_ALGORITHM_HMAC_MD5) {
		hmac_md5((uint8_t *)text.data, (int)text.len, (uint8_t *)key->secret.data,
			 (int)key->secret.len, digest);
		return;
	}
	HMAC__SHA256_Init(&context, key->secret.data, key->secret.len);
	HMAC__SHA256_Update(&context, text.data, text.len);
	HMAC__SHA256_Final(digest, &context);
}

const char *rsvp_key_chain_to(const struct rsvp_nbr *nbr, const struct rsvp_packet *packet)
{
	const struct rsvp_iface *iface = nbr->iface;

	/* Where IP routes a packet we cannot tell: most likely the way that the neighbour's came. */
	if (!iface)
		iface = rsvp_iface_by_index(nbr->r, packet && packet->via.ifindex
							    ? packet->via.ifindex
							    : nbr->heard_on);
	return iface && iface->config.key_chain[0] ? iface->config.key_chain : NULL;
}

static uint64_t seconds_now(const struct rsvp *r)
{
	return r->env->time_of_day(r->env_arg) / 1000000;
}

static bool next_usable(struct rsvp *r, const char *chain, const void **cursor, struct rsvp_key *key)
{
	while (r->env->next_key(r->env_arg, chain, cursor, key))
		if (key->algorithm != RSVP_ALGORITHM_UNSUPPORTED && key->secret.len)
			return true;
	return false;
}

/* Of several valid keys the first, as in FRR's other daemons. */
enum rsvp_key_status rsvp_key_to_send(struct rsvp *r, const char *chain, struct rsvp_key *key)
{
	struct rsvp_key last = {};
	uint64_t now = seconds_now(r);
	const void *cursor = NULL;

	while (next_usable(r, chain, &cursor, key)) {
		if (key->send.start > now)
			continue;
		if (key->send.end >= now)
			return RSVP_KEY_VALID;
		if (key->send.end >= last.send.end)
			last = *key;
	}
	*key = last;
	return last.secret.len ? RSVP_KEY_EXPIRED : RSVP_KEY_MISSING;
}

/* Other makes of router derive the identifier from an address, so it is only a hint. */
size_t rsvp_keys_to_accept(struct rsvp *r, const char *chain, uint64_t id,
			   struct rsvp_key keys[RSVP_MAX_ACCEPTED_KEYS])
{
	struct rsvp_key key, last = {};
	uint64_t now = seconds_now(r);
	const void *cursor = NULL;
	size_t n = 0;

	while (next_usable(r, chain, &cursor, &key)) {
		if (key.accept.start > now)
			continue;
		if (key.accept.end < now) {
			if (key.accept.end >= last.accept.end)
				last = key;
			continue;
		}
		if (n < RSVP_MAX_ACCEPTED_KEYS)
			keys[n++] = key;
		if (key.id == id) {
			keys[n - 1] = keys[0];
			keys[0] = key;
		}
	}
	if (!n && last.secret.len)
		keys[n++] = last;
	return n;
}
