// SPDX-License-Identifier: GPL-2.0-or-later
/* libfrr's key chains, as the router reads them. */
#include <zebra.h>

#include "lib/keychain.h"
#include "lib/linklist.h"

#include "rsvpd/io/io.h"
#include "rsvpd/nbr/integrity.h"

/* libfrr's "md5" means HMAC-MD5 here, as does no algorithm: it is RFC 2747's only one. */
static enum rsvp_algorithm algorithm_of(const struct key *key)
{
	if (key->hash_algo == KEYCHAIN_ALGO_NULL || key->hash_algo == KEYCHAIN_ALGO_MD5)
		return RSVP_ALGORITHM_HMAC_MD5;
	return key->hash_algo == KEYCHAIN_ALGO_HMAC_SHA256 ? RSVP_ALGORITHM_HMAC_SHA256
							   : RSVP_ALGORITHM_UNSUPPORTED;
}

/* A start of 0 is "always", and an end of -1 "never". */
static struct rsvp_key_lifetime lifetime_of(const struct key_range *range)
{
	bool endless = range->start == 0 || range->end == -1;

	return (struct rsvp_key_lifetime){ range->start,
					   endless ? UINT64_MAX : (uint64_t)range->end };
}

bool rsvp_keychain_next(void *arg, const char *chain, const void **cursor, struct rsvp_key *key)
{
	const struct keychain *keychain = *cursor ? NULL : keychain_lookup(chain);
	const struct listnode *node = *cursor;
	const struct key *found;

	node = keychain ? listhead(keychain->key) : listnextnode(node);
	if (!node)
		return false;
	*cursor = node;
	found = listgetdata(node);
	*key = (struct rsvp_key){
		.id = found->index,
		.algorithm = algorithm_of(found),
		.secret = { (const uint8_t *)found->string,
			    found->string ? strlen(found->string) : 0 },
		.send = lifetime_of(&found->send),
		.accept = lifetime_of(&found->accept),
	};
	return true;
}
