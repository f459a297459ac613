// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * One function, tac_decide(), answers for Initialization in either role, for
 * a Capability message and for a change of configuration.  It looks at the
 * present only, so the order in which things happened cannot matter.
 *
 * Nothing is reserved for an offer.  A slot is taken when both sides have
 * named the application, so a peer that never answers holds none.  The price
 * is that the active side, which must speak first, may offer what it then has
 * to take back; in exchange it learns what was asked and can say why not.
 */

#include <zebra.h>

#include "ldpd-tac/tac_admit.h"

DEFINE_MTYPE_STATIC(TAC, TAC_ACCOUNT, "TAC application counters");

const char *tac_reason_name(enum tac_reason reason)
{
	static const char *const names[TAC_REASON_COUNT] = {
		[TAC_REASON_NONE] = "none",
		[TAC_REASON_APPLICATION_LIMIT] = "application-limit",
		[TAC_REASON_SESSION_LIMIT] = "automatic-session-limit",
		[TAC_REASON_ACCESS_LIST] = "access-list",
		[TAC_REASON_NO_COMMON] = "no-common-application",
		[TAC_REASON_PEER] = "refused-by-peer",
	};

	return names[reason];
}

void tac_ledger_init(struct tac_ledger *ledger)
{
	tac_accounts_init(&ledger->accounts);
	ledger->automatic = 0;
}

void tac_ledger_fini(struct tac_ledger *ledger)
{
	struct tac_account *account;

	while ((account = tac_accounts_pop(&ledger->accounts)))
		XFREE(MTYPE_TAC_ACCOUNT, account);
	tac_accounts_fini(&ledger->accounts);
}

struct tac_account *tac_ledger_account(struct tac_ledger *ledger, uint16_t app)
{
	struct tac_account key = { .app = app };
	struct tac_account *account = tac_accounts_find(&ledger->accounts, &key);

	if (!account) {
		account = XCALLOC(MTYPE_TAC_ACCOUNT, sizeof(*account));
		account->app = app;
		tac_accounts_add(&ledger->accounts, account);
	}
	return account;
}

bool tac_ledger_swap(struct tac_ledger *ledger, struct tac_hold *hold, const struct tac_hold *next)
{
	bool freed = tac_set_minus(&hold->apps, &next->apps).count > 0 ||
		     (hold->automatic && !next->automatic);

	tac_set_each (&hold->apps, app)
		tac_ledger_account(ledger, *app)->admitted--;
	ledger->automatic -= hold->automatic;
	*hold = *next;
	tac_set_each (&hold->apps, app)
		tac_ledger_account(ledger, *app)->admitted++;
	ledger->automatic += hold->automatic;
	return freed;
}

static bool application_full(const struct tac_rule *rule, const struct tac_ledger *ledger,
			     const struct tac_hold *hold)
{
	struct tac_account key = { .app = rule->app };
	const struct tac_account *account = tac_accounts_const_find(&ledger->accounts, &key);
	uint32_t others = account ? account->admitted - tac_set_has(&hold->apps, rule->app) : 0;

	return others >= rule->limit;
}

static bool sessions_full(const struct tac_policy *policy, const struct tac_ledger *ledger,
			  const struct tac_hold *hold)
{
	return ledger->automatic - hold->automatic >= policy->settings.session_limit;
}

static struct tac_set asked_of(const struct tac_request *request, const struct tac_set *ids)
{
	if (!request->heard)
		return (struct tac_set){};
	return tac_heard_among(request->heard, request->encoding, ids);
}

/* obstacle is the limit that stands in the rule's way, if any. */
static void apply_rule(const struct tac_rule *rule, bool permitted, enum tac_reason obstacle,
		       const struct tac_request *request, struct tac_verdict *verdict)
{
	struct tac_set ids = tac_app_ids(request->encoding, rule->app, request->families);
	struct tac_set asked = asked_of(request, &ids);

	if (!permitted) {
		tac_set_merge(&verdict->refused[TAC_REASON_ACCESS_LIST],
			      request->heard ? &asked : &ids);
	} else if (!obstacle) {
		tac_set_merge(&verdict->offer, &ids);
		tac_set_merge(&verdict->agreed, &asked);
		if (asked.count)
			tac_set_add(&verdict->hold.apps, rule->app);
	} else if (asked.count) {
		tac_set_merge(&verdict->refused[obstacle], &asked);
	} else {
		/*
		 * An offer that nobody has taken up can stand, which spares
		 * every session a message each time a limit fills.  It is not
		 * made anew: two full routers would take turns at it for ever.
		 */
		if (request->may_keep)
			ids = tac_set_common(&ids, request->may_keep);
		tac_set_merge(&verdict->offer, &ids);
	}
}

/*
 * RFC 8223 section 5.3: an application over its limit is still agreed when
 * the session carries its FECs anyway.  It holds no slot.
 */
static void admit_passengers(enum tac_encoding encoding, struct tac_verdict *verdict)
{
	struct tac_set *full = &verdict->refused[TAC_REASON_APPLICATION_LIMIT];
	uint8_t carried = tac_set_fecs(encoding, &verdict->agreed);

	tac_set_each (full, id) {
		uint8_t fecs = tac_id_fecs(encoding, *id);

		if (fecs && !(fecs & ~carried)) {
			tac_set_add(&verdict->offer, *id);
			tac_set_add(&verdict->agreed, *id);
		}
	}
	*full = tac_set_minus(full, &verdict->agreed);
}

static enum tac_reason mismatch_reason(const struct tac_request *request,
				       struct tac_verdict *verdict)
{
	for (int reason = TAC_REASON_NONE + 1; reason < TAC_REASON_NO_COMMON; reason++)
		if (verdict->refused[reason].count)
			return reason;
	verdict->refused[TAC_REASON_NO_COMMON] = tac_heard_list(request->heard, request->encoding);
	return TAC_REASON_NO_COMMON;
}

/*
 * A peer without TAC gets a session of RFC 5036, with every binding.  Keeping
 * quiet must not be a way around the access lists or the overall limit.
 */
static enum tac_reason plain_reason(struct tac_policy *policy, const struct tac_ledger *ledger,
				    const struct tac_request *request)
{
	bool permitted = request->hello_accepted || policy->settings.rule_count == 0;

	for (unsigned int i = 0; !permitted && i < policy->settings.rule_count; i++)
		permitted = tac_policy_permits(policy, i, &request->source);
	if (!permitted)
		return TAC_REASON_ACCESS_LIST;
	return sessions_full(policy, ledger, &request->hold) ? TAC_REASON_SESSION_LIMIT
							     : TAC_REASON_NONE;
}

void tac_decide(struct tac_policy *policy, const struct tac_ledger *ledger,
		const struct tac_request *request, struct tac_verdict *verdict)
{
	bool automatic;

	memset(verdict, 0, sizeof(*verdict));
	tac_set_each (&request->wanted, app) {
		struct tac_set ids = tac_app_ids(request->encoding, *app, request->families);

		tac_set_merge(&verdict->offer, &ids);
	}
	verdict->agreed = asked_of(request, &verdict->offer);
	if (request->heard && request->heard->announced)
		automatic = verdict->agreed.count == 0;
	else
		automatic = request->wanted.count == 0;

	for (unsigned int i = 0; i < policy->settings.rule_count; i++) {
		const struct tac_rule *rule = &policy->settings.rules[i];
		enum tac_reason obstacle = TAC_REASON_NONE;

		if (tac_set_has(&request->wanted, rule->app))
			continue;
		if (application_full(rule, ledger, &request->hold))
			obstacle = TAC_REASON_APPLICATION_LIMIT;
		else if (automatic && sessions_full(policy, ledger, &request->hold))
			obstacle = TAC_REASON_SESSION_LIMIT;
		apply_rule(rule, tac_policy_permits(policy, i, &request->source), obstacle, request,
			   verdict);
	}
	admit_passengers(request->encoding, verdict);

	if (!request->heard)
		return;
	if (!request->heard->announced)
		verdict->reason = automatic ? plain_reason(policy, ledger, request)
					    : TAC_REASON_NONE;
	else if (verdict->agreed.count == 0)
		verdict->reason = mismatch_reason(request, verdict);
	verdict->hold.automatic = automatic && !verdict->reason;
}
