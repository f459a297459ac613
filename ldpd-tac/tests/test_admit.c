// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Negotiation and admission, a verdict at a time.
 */

#include <zebra.h>

#include "ldpd-tac/tac_admit.h"
#include "ldpd-tac/tests/ids.h"

#define TUNNEL TAC_APP_IPV4_TUNNELING
#define RLFA   TAC_APP_IPV4_REMOTE_LFA
#define PW128  TAC_APP_FEC128_PW
#define PW129  TAC_APP_FEC129_PW
#define ICCP   TAC_APP_ICCP
#define AREA   TAC_APP_IPV4_INTRA_AREA

static struct tac_policy *policy;
static struct tac_ledger ledger;
static struct tac_heard heard;
static struct tac_request request;
static struct tac_verdict verdict;

static void new_peer(const char *source)
{
	static const struct tac_set nothing;

	memset(&heard, 0, sizeof(heard));
	request = (struct tac_request){ .families = TAC_FEC_IPV4, .may_keep = &nothing };
	assert_true(str2prefix(source, &request.source));
}

static int set_up(void **state)
{
	policy = tac_policy_new(NULL);
	tac_ledger_init(&ledger);
	new_peer("10.0.0.1/32");
	return 0;
}

static int tear_down(void **state)
{
	tac_policy_free(&policy);
	tac_ledger_fini(&ledger);
	return 0;
}

static struct tac_rule *accept_app(uint16_t app, uint32_t limit)
{
	struct tac_rule *rule = &policy->settings.rules[policy->settings.rule_count++];

	rule->app = app;
	rule->limit = limit;
	return rule;
}

static void accept_from(uint16_t app, const char *prefix)
{
	struct tac_access_entry entry = {
		.rule = policy->settings.rule_count,
		.filter.type = FILTER_PERMIT,
	};

	strlcpy(accept_app(app, TAC_NO_LIMIT)->access_list, "sources", ACL_NAMSIZ);
	assert_true(str2prefix(prefix, &entry.filter.u.zfilter.prefix));
	entry.afi = family2afi(entry.filter.u.zfilter.prefix.family);
	tac_policy_add_access_entry(policy, &entry);
}

/* Returns whether the session's new hold has made room for others. */
static bool decide(void)
{
	tac_decide(policy, &ledger, &request, &verdict);
	return tac_ledger_swap(&ledger, &request.hold, &verdict.hold);
}

static bool peer_says(struct tac_set ids)
{
	uint8_t tlv[TAC_TLVS_MAX];
	size_t size = tac_write(tlv, request.encoding, &ids, &NO_IDS);

	memset(&heard, 0, sizeof(heard));
	tac_read(&heard, request.encoding, tlv + 4, size - 4, true);
	request.heard = &heard;
	return decide();
}

static void peer_has_no_tac(void)
{
	request.heard = &heard;
	decide();
}

/* The three examples of RFC 8223 section 2.2 */
static void agrees_on_the_intersection(void **state)
{
	request.wanted = IDS(101, 102, 103);
	peer_says(IDS(103, 104, 105));
	assert_ids(verdict.agreed, IDS(103));
	assert_ids(verdict.offer, IDS(101, 102, 103));
	peer_says(IDS(101, 102, 103, 104, 105));
	assert_ids(verdict.agreed, IDS(101, 102, 103));
	assert_int_equal(verdict.reason, TAC_REASON_NONE);
	peer_says(IDS(104, 105));
	assert_int_equal(verdict.reason, TAC_REASON_NO_COMMON);
	assert_ids(verdict.refused[TAC_REASON_NO_COMMON], IDS(104, 105));
}

static void an_empty_list_is_a_mismatch(void **state)
{
	accept_app(RLFA, TAC_NO_LIMIT);
	peer_says(NO_IDS);
	assert_int_equal(verdict.reason, TAC_REASON_NO_COMMON);
}

static void an_offer_holds_no_slot(void **state)
{
	accept_app(RLFA, 1);
	decide();
	assert_ids(verdict.offer, IDS(RLFA));
	assert_int_equal(tac_ledger_account(&ledger, RLFA)->admitted, 0);
	assert_int_equal(ledger.automatic, 0);
}

static void a_limit_admits_that_many(void **state)
{
	struct tac_hold first;

	accept_app(RLFA, 1);
	peer_says(IDS(RLFA));
	/* Asked again, it does not compete with itself. */
	assert_false(decide());
	assert_ids(verdict.hold.apps, IDS(RLFA));
	first = request.hold;

	new_peer("10.0.0.2/32");
	peer_says(IDS(RLFA));
	assert_int_equal(verdict.reason, TAC_REASON_APPLICATION_LIMIT);
	assert_int_equal(ledger.automatic, 1);

	assert_true(tac_ledger_swap(&ledger, &first, &(struct tac_hold){}));
	decide();
	assert_ids(verdict.agreed, IDS(RLFA));
}

static void a_lowered_limit_sheds_only_the_excess(void **state)
{
	struct tac_rule *rule = accept_app(RLFA, 2);
	struct tac_hold first;

	peer_says(IDS(RLFA));
	first = request.hold;
	new_peer("10.0.0.2/32");
	peer_says(IDS(RLFA));

	rule->limit = 1;
	assert_true(decide());
	assert_int_equal(verdict.reason, TAC_REASON_APPLICATION_LIMIT);
	request.hold = first;
	decide();
	assert_int_equal(verdict.reason, TAC_REASON_NONE);
}

/* RFC 8223 section 5.3 */
static void a_full_application_rides_on_the_same_fecs(void **state)
{
	accept_app(RLFA, 0);
	accept_app(TUNNEL, TAC_NO_LIMIT);
	peer_says(IDS(TUNNEL, RLFA));
	assert_ids(verdict.agreed, IDS(TUNNEL, RLFA));
	assert_ids(verdict.offer, IDS(TUNNEL, RLFA));
	assert_ids(verdict.hold.apps, IDS(TUNNEL));
	assert_ids(verdict.refused[TAC_REASON_APPLICATION_LIMIT], NO_IDS);
}

static void a_full_application_brings_no_fecs_of_its_own(void **state)
{
	accept_app(RLFA, 0);
	accept_app(PW129, 0);
	accept_app(PW128, TAC_NO_LIMIT);
	accept_app(AREA, TAC_NO_LIMIT);
	peer_says(IDS(RLFA, PW128, PW129, AREA));
	assert_int_equal(verdict.reason, TAC_REASON_NONE);
	assert_ids(verdict.agreed, IDS(PW128, AREA));
	assert_ids(verdict.offer, IDS(PW128, AREA));
	assert_ids(verdict.refused[TAC_REASON_APPLICATION_LIMIT], IDS(RLFA, PW129));
}

static void a_full_application_is_kept_on_offer_but_not_put_there(void **state)
{
	struct tac_set sent = IDS(PW128, RLFA);

	accept_app(RLFA, 0);
	request.wanted = IDS(PW128);
	peer_says(IDS(PW128));
	assert_ids(verdict.offer, IDS(PW128));
	request.may_keep = &sent;
	decide();
	assert_ids(verdict.offer, IDS(PW128, RLFA));
	peer_says(IDS(PW128, RLFA));
	assert_ids(verdict.offer, IDS(PW128));
}

static void what_we_want_is_not_limited(void **state)
{
	accept_app(RLFA, 0);
	accept_from(PW128, "192.0.2.0/24");
	accept_app(ICCP, 1);
	policy->settings.session_limit = 0;
	request.wanted = IDS(RLFA, PW128);
	peer_says(IDS(RLFA, PW128, ICCP));
	assert_ids(verdict.agreed, IDS(RLFA, PW128, ICCP));
	assert_ids(verdict.hold.apps, IDS(ICCP));
	assert_false(verdict.hold.automatic);
}

static void the_overall_limit_spans_applications(void **state)
{
	accept_app(RLFA, TAC_NO_LIMIT);
	accept_app(ICCP, TAC_NO_LIMIT);
	policy->settings.session_limit = 1;
	peer_says(IDS(RLFA, ICCP));
	assert_int_equal(ledger.automatic, 1);

	new_peer("10.0.0.2/32");
	/* Wanting something that the peer does not makes the session no less automatic. */
	request.wanted = IDS(PW128);
	peer_says(IDS(ICCP));
	assert_int_equal(verdict.reason, TAC_REASON_SESSION_LIMIT);
	assert_ids(verdict.hold.apps, NO_IDS);
}

static void access_lists_choose_by_source(void **state)
{
	accept_from(PW129, "10.0.0.0/24");
	accept_from(ICCP, "2001:db8::/32");
	peer_says(IDS(PW129, ICCP));
	assert_ids(verdict.agreed, IDS(PW129));
	assert_ids(verdict.refused[TAC_REASON_ACCESS_LIST], IDS(ICCP));

	new_peer("2001:db8::1/128");
	peer_says(IDS(PW129, ICCP));
	assert_ids(verdict.agreed, IDS(ICCP));

	new_peer("10.0.1.1/32");
	decide();
	assert_ids(verdict.offer, NO_IDS);
	peer_says(IDS(PW129));
	assert_int_equal(verdict.reason, TAC_REASON_ACCESS_LIST);
}

static void a_peer_without_tac_is_admitted_like_any_other(void **state)
{
	accept_from(RLFA, "10.0.0.0/24");
	policy->settings.session_limit = 1;
	new_peer("10.0.1.1/32");
	peer_has_no_tac();
	assert_int_equal(verdict.reason, TAC_REASON_ACCESS_LIST);
	request.hello_accepted = true;
	decide();
	assert_int_equal(verdict.reason, TAC_REASON_NONE);
	assert_int_equal(ledger.automatic, 1);

	new_peer("10.0.0.2/32");
	peer_has_no_tac();
	assert_int_equal(verdict.reason, TAC_REASON_SESSION_LIMIT);
	request.wanted = IDS(PW128);
	decide();
	assert_int_equal(verdict.reason, TAC_REASON_NONE);
}

static void limits_follow_the_application_across_encodings(void **state)
{
	accept_app(ICCP, 1);
	peer_says(IDS(9));
	new_peer("10.0.0.2/32");
	request.encoding = TAC_ENCODING_DRAFT;
	peer_says(IDS(10));
	assert_int_equal(verdict.reason, TAC_REASON_APPLICATION_LIMIT);
	peer_says(IDS(9));
	assert_int_equal(verdict.reason, TAC_REASON_NO_COMMON);
}

static void a_neighbor_inherits_the_encoding(void **state)
{
	struct tac_neighbor_settings own = { .lsr_id = { 1 }, .apps = IDS(ICCP) };

	policy->settings.encoding = TAC_ENCODING_DRAFT;
	tac_policy_add_neighbor(policy, &own);
	assert_int_equal(tac_policy_neighbor(policy, own.lsr_id).encoding, TAC_ENCODING_RFC8223);
	assert_ids(tac_policy_neighbor(policy, own.lsr_id).apps, IDS(ICCP));
	assert_int_equal(tac_policy_neighbor(policy, (struct in_addr){ 2 }).encoding,
			 TAC_ENCODING_DRAFT);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(agrees_on_the_intersection),
		TEST(an_empty_list_is_a_mismatch),
		TEST(an_offer_holds_no_slot),
		TEST(a_limit_admits_that_many),
		TEST(a_lowered_limit_sheds_only_the_excess),
		TEST(a_full_application_rides_on_the_same_fecs),
		TEST(a_full_application_brings_no_fecs_of_its_own),
		TEST(a_full_application_is_kept_on_offer_but_not_put_there),
		TEST(what_we_want_is_not_limited),
		TEST(the_overall_limit_spans_applications),
		TEST(access_lists_choose_by_source),
		TEST(a_peer_without_tac_is_admitted_like_any_other),
		TEST(limits_follow_the_application_across_encodings),
		TEST(a_neighbor_inherits_the_encoding),
	};

	return cmocka_run_group_tests_name("tac admission", tests, NULL, NULL);
}
