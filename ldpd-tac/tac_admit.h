// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Negotiation and admission: what to offer a peer, what is agreed with it,
 * and which limits that uses up.
 */

#ifndef _TAC_ADMIT_H
#define _TAC_ADMIT_H

#include "ldpd-tac/tac_codec.h"
#include "ldpd-tac/tac_policy.h"

/* When several apply to a session, the first is given. */
enum tac_reason {
	TAC_REASON_NONE,
	TAC_REASON_APPLICATION_LIMIT,
	TAC_REASON_SESSION_LIMIT,
	TAC_REASON_ACCESS_LIST,
	TAC_REASON_NO_COMMON,
	TAC_REASON_PEER,
	TAC_REASON_COUNT
};

extern const char *tac_reason_name(enum tac_reason reason);

/* A session's share of the limits. */
struct tac_hold {
	struct tac_set apps;
	/* It exists only because the peer asked: counts towards automatic-session limit. */
	bool automatic;
};

PREDECL_SORTLIST_UNIQ(tac_accounts);

struct tac_account {
	struct tac_accounts_item item;
	uint16_t app;
	/* Sessions that count towards its limit */
	uint32_t admitted;
	/* For display: all that have negotiated it, as of the last report, and refusals */
	uint32_t sessions;
	uint64_t rejections;
};

static inline int tac_account_compare(const struct tac_account *a, const struct tac_account *b)
{
	return a->app - b->app;
}

DECLARE_SORTLIST_UNIQ(tac_accounts, struct tac_account, item, tac_account_compare);

/* The sum of all holds. */
struct tac_ledger {
	struct tac_accounts_head accounts;
	uint32_t automatic;
};

extern void tac_ledger_init(struct tac_ledger *ledger);
extern void tac_ledger_fini(struct tac_ledger *ledger);
/* Opens the account if need be: never call it with a number that only a peer has named. */
extern struct tac_account *tac_ledger_account(struct tac_ledger *ledger, uint16_t app);
/* Replaces *hold by next.  True if that made room for somebody else. */
extern bool tac_ledger_swap(struct tac_ledger *ledger, struct tac_hold *hold,
			    const struct tac_hold *next);

struct tac_request {
	enum tac_encoding encoding;
	/* TAC_FEC_IPV4, TAC_FEC_IPV6 or both */
	uint8_t families;
	/* The peer's transport address */
	struct prefix source;
	/* The apps we need the session for ourselves, which no limit or access list touches */
	struct tac_set wanted;
	/* "discovery targeted-hello accept" would let the peer in without TAC. */
	bool hello_accepted;
	/* NULL until the peer's Initialization has come */
	const struct tac_heard *heard;
	/* The ids that may be offered although they are full, or NULL for any */
	const struct tac_set *may_keep;
	/* What the session holds now, and so need not compete for */
	struct tac_hold hold;
};

struct tac_verdict {
	/* Why there can be no session, or TAC_REASON_NONE */
	enum tac_reason reason;
	struct tac_set offer;
	struct tac_set agreed;
	/* The peer's ids that we turn down; before it has spoken, those it may not have. */
	struct tac_set refused[TAC_REASON_COUNT];
	struct tac_hold hold;
};

/* Changes nothing but *verdict. */
extern void tac_decide(struct tac_policy *policy, const struct tac_ledger *ledger,
		       const struct tac_request *request, struct tac_verdict *verdict);

#endif /* _TAC_ADMIT_H */
