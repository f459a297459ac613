// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The TLVs against bytes worked out from RFC 8223, its draft and RFC 7473, and
 * the tables of applications against theirs.
 */

#include <zebra.h>

#include "ldpd-tac/tac_codec.h"
#include "ldpd-tac/tests/ids.h"

#define RFC   TAC_ENCODING_RFC8223
#define DRAFT TAC_ENCODING_DRAFT

#define BYTES(...) (const uint8_t[]){ __VA_ARGS__ }, sizeof((const uint8_t[]){ __VA_ARGS__ })

#define IN_INITIALIZATION true
#define IN_CAPABILITY	  false

static struct tac_heard heard;
static uint8_t out[TAC_TLVS_MAX];

static int forget(void **state)
{
	memset(&heard, 0, sizeof(heard));
	memset(out, 0xee, sizeof(out));
	return 0;
}

static void assert_written(size_t size, const uint8_t *expected, size_t expected_size)
{
	assert_int_equal(size, expected_size);
	assert_memory_equal(out, expected, size);
}

static void hear(enum tac_encoding encoding, bool initialization, const uint8_t *value, size_t size)
{
	assert_int_equal(tac_read(&heard, encoding, value, size, initialization), TAC_READ_OK);
}

static void writes_rfc8223(void **state)
{
	struct tac_set enable = IDS(0xf800, 4), withdraw = IDS(6);

	assert_written(tac_write(out, RFC, &enable, &withdraw),
		       BYTES(0x85, 0x0f, 0, 13, 0x80, 0, 4, 0x80, 0, 0xf8, 0, 0x80, 0, 0, 6, 0, 0));
	assert_written(tac_write(out, RFC, &NO_IDS, &NO_IDS), BYTES(0x85, 0x0f, 0, 1, 0x80));
	assert_written(tac_write_withdrawal(out), BYTES(0x85, 0x0f, 0, 1, 0));
}

/* The draft's section 2: "if two TAEs are added, the length is set to 5". */
static void writes_draft(void **state)
{
	struct tac_set enable = IDS(4), withdraw = IDS(12);

	assert_written(tac_write(out, DRAFT, &enable, &withdraw),
		       BYTES(0x85, 0x0f, 0, 5, 0x80, 4, 0x80, 12, 0));
}

static void the_most_we_send_fits_the_least_pdu(void **state)
{
	struct tac_set all = {};
	size_t size;

	for (int id = 1; id <= 2 * TAC_SET_MAX; id++)
		tac_set_add(&all, id);
	assert_int_equal(all.count, TAC_SET_MAX);
	size = tac_write(out, RFC, &all, &NO_IDS);
	size += tac_sac_write(out + size, 0, 0x1e);
	assert_int_equal(size, TAC_TLVS_MAX);
	assert_true(10 + 8 + size <= 256);
}

static void initialization_ignores_s_and_e(void **state)
{
	hear(RFC, IN_INITIALIZATION, BYTES(0, 0, 4, 0, 0, 0, 6, 0x7f, 0xff));
	assert_true(heard.announced);
	assert_ids(tac_heard_list(&heard, RFC), IDS(4, 6));
}

static void capability_is_incremental(void **state)
{
	hear(RFC, IN_INITIALIZATION, BYTES(0x80, 0, 4, 0x80, 0, 0, 6, 0x80, 0));
	hear(RFC, IN_CAPABILITY, BYTES(0x80, 0, 1, 0x80, 0, 0, 4, 0x7f, 0xff));
	assert_ids(tac_heard_list(&heard, RFC), IDS(1, 6));
}

static void first_duplicate_wins(void **state)
{
	hear(DRAFT, IN_CAPABILITY, BYTES(0x80, 1, 0x80, 1, 0, 4, 0, 4, 0x80));
	assert_ids(tac_heard_list(&heard, DRAFT), IDS(1));
}

static void withdrawal_forgets_every_application(void **state)
{
	hear(RFC, IN_INITIALIZATION, BYTES(0x80, 0, 4, 0x80, 0));
	hear(RFC, IN_CAPABILITY, BYTES(0, 0, 1, 0x80, 0));
	assert_false(heard.announced);
	hear(RFC, IN_CAPABILITY, BYTES(0x80, 0, 6, 0x80, 0));
	assert_ids(tac_heard_list(&heard, RFC), IDS(6));
}

static void unknown_ids_crowd_out_nothing(void **state)
{
	uint8_t value[1 + 1000 * 4] = { 0x80 };
	struct tac_set ours = IDS(4, 20, 0x1000 + 999);

	for (size_t i = 0; i < 1000; i++) {
		value[1 + 4 * i] = (0x1000 + i) >> 8;
		value[2 + 4 * i] = (0x1000 + i) & 0xff;
	}
	hear(RFC, IN_INITIALIZATION, value, sizeof(value));
	hear(RFC, IN_CAPABILITY, BYTES(0x80, 0, 4, 0x80, 0));
	assert_ids(tac_heard_among(&heard, RFC, &ours), IDS(4, 0x1000 + 999));
}

static void both_readings_are_kept(void **state)
{
	hear(RFC, IN_INITIALIZATION, BYTES(0x80, 4, 0x80, 6, 0x80));
	assert_ids(tac_heard_list(&heard, RFC), IDS(0x0480));
	assert_ids(tac_heard_list(&heard, DRAFT), IDS(4, 6));

	hear(DRAFT, IN_CAPABILITY, BYTES(0x80, 1, 0x80));
	assert_true(heard.malformed[RFC]);
	assert_false(heard.malformed[DRAFT]);
}

/* Each value is allocated to size, so that the sanitizer sees a read past its end. */
static void every_length_is_judged(void **state)
{
	for (size_t length = 0; length < 40; length++) {
		uint8_t *value = malloc(length + 1);
		uint8_t sac = 0;

		memset(value, 0x80, length + 1);
		assert_int_equal(tac_read(&heard, RFC, value + 1, length, IN_CAPABILITY),
				 length % 4 == 1 ? TAC_READ_OK : TAC_READ_BAD_LENGTH);
		assert_int_equal(tac_read(&heard, DRAFT, value + 1, length, IN_INITIALIZATION),
				 length % 2 == 1 ? TAC_READ_OK : TAC_READ_BAD_LENGTH);
		assert_int_equal(tac_sac_read(&sac, value + 1, length, IN_CAPABILITY),
				 length >= 2 ? TAC_READ_OK : TAC_READ_BAD_LENGTH);
		free(value);
	}
}

static void writes_sac_differences(void **state)
{
	uint8_t ipv4 = TAC_SAC_BIT(1), ipv6 = TAC_SAC_BIT(2), fec129 = TAC_SAC_BIT(4);

	assert_written(tac_sac_write(out, 0, ipv6 | fec129),
		       BYTES(0x85, 0x0d, 0, 3, 0x80, 0xa0, 0xc0));
	assert_written(tac_sac_write(out, ipv6 | fec129, ipv4 | fec129),
		       BYTES(0x85, 0x0d, 0, 3, 0x80, 0x90, 0x20));
	assert_int_equal(tac_sac_write(out, ipv4, ipv4), 0);
}

/* The example that ends RFC 7473 section 4.1 */
static void reads_sac_updates(void **state)
{
	uint8_t sac = 0;

	assert_int_equal(tac_sac_read(&sac, BYTES(0, 0xa0, 0xcf), IN_INITIALIZATION), TAC_READ_OK);
	assert_string_equal(tac_sac_names(sac).text, "ipv6-prefix, fec129-pw");
	assert_int_equal(tac_sac_read(&sac, BYTES(0x80, 0x20, 0xb0), IN_CAPABILITY), TAC_READ_OK);
	assert_string_equal(tac_sac_names(sac).text, "fec128-pw, fec129-pw");
	assert_int_equal(tac_sac_fecs(sac), TAC_FEC_PWID);
}

static void bad_sac_changes_nothing(void **state)
{
	uint8_t sac = 0;

	assert_int_equal(tac_sac_read(&sac, BYTES(0x80, 0xa0, 0x90, 0x10), IN_CAPABILITY),
			 TAC_READ_DISCARDED);
	assert_int_equal(tac_sac_read(&sac, BYTES(0, 0x90), IN_CAPABILITY), TAC_READ_BAD_VALUE);
	assert_int_equal(sac, 0);
	/* Unknown elements are skipped, and the rest counts. */
	assert_int_equal(tac_sac_read(&sac, BYTES(0x80, 0x80, 0xd0, 0xf0, 0x90), IN_CAPABILITY),
			 TAC_READ_OK);
	assert_int_equal(sac, TAC_SAC_BIT(TAC_SAC_IPV4_PREFIX));
}

static void applications_map_to_their_fecs(void **state)
{
	static const struct {
		const char *name;
		uint8_t fecs;
		uint8_t draft_id;
	} table[] = {
		[1] = { "ipv4-tunneling", TAC_FEC_IPV4, 1 },
		[2] = { "ipv6-tunneling", TAC_FEC_IPV6, 2 },
		[3] = { "mldp-tunneling", 0, 3 },
		[4] = { "ipv4-remote-lfa", TAC_FEC_IPV4, 4 },
		[5] = { "ipv6-remote-lfa", TAC_FEC_IPV6, 5 },
		[6] = { "fec128-pw", TAC_FEC_PWID, 6 },
		[7] = { "fec129-pw", 0, 7 },
		[8] = { "session-protection", TAC_FEC_PREFIX, 8 },
		[9] = { "iccp", 0, 10 },
		[10] = { "p2mp-pw", 0, 11 },
		[11] = { "mldp-node-protection", 0, 12 },
		[12] = { "ipv4-intra-area", TAC_FEC_IPV4_AREA, 0 },
		[13] = { "ipv6-intra-area", TAC_FEC_IPV6_AREA, 0 },
		[14] = { "14", 0, 14 },
	};

	for (size_t app = 1; app < array_size(table); app++) {
		assert_string_equal(tac_app_name(app).text, table[app].name);
		assert_int_equal(tac_app_parse(table[app].name), app);
		assert_int_equal(tac_id_fecs(RFC, app), table[app].fecs);
		assert_ids(tac_app_ids(RFC, app, TAC_FEC_IPV4), IDS(app));
		assert_ids(tac_app_ids(DRAFT, app, TAC_FEC_IPV4), IDS(table[app].draft_id));
		if (table[app].draft_id)
			assert_int_equal(tac_id_app(DRAFT, table[app].draft_id), app);
	}
}

static void the_draft_differs(void **state)
{
	assert_ids(tac_app_ids(DRAFT, TAC_APP_SESSION_PROTECTION, TAC_FEC_PREFIX), IDS(8, 9));
	assert_int_equal(tac_id_fecs(DRAFT, 8), TAC_FEC_IPV4);
	assert_int_equal(tac_id_fecs(DRAFT, 9), TAC_FEC_IPV6);
	assert_int_equal(tac_id_fecs(DRAFT, 12), 0);
	assert_int_equal(tac_id_fecs(DRAFT, 13), 0);
	assert_string_equal(tac_id_name(DRAFT, 13).text, "13");
	assert_ids(tac_app_ids(DRAFT, 256, TAC_FEC_PREFIX), NO_IDS);
}

static void parses_numbers(void **state)
{
	assert_int_equal(tac_app_parse("6"), TAC_APP_FEC128_PW);
	assert_int_equal(tac_app_parse("65534"), 65534);
	assert_int_equal(tac_app_parse("65535"), TAC_APP_NONE);
	assert_int_equal(tac_app_parse("6x"), TAC_APP_NONE);
}

#define TEST(name) cmocka_unit_test_setup(name, forget)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(writes_rfc8223),
		TEST(writes_draft),
		TEST(the_most_we_send_fits_the_least_pdu),
		TEST(initialization_ignores_s_and_e),
		TEST(capability_is_incremental),
		TEST(first_duplicate_wins),
		TEST(withdrawal_forgets_every_application),
		TEST(unknown_ids_crowd_out_nothing),
		TEST(both_readings_are_kept),
		TEST(every_length_is_judged),
		TEST(writes_sac_differences),
		TEST(reads_sac_updates),
		TEST(bad_sac_changes_nothing),
		TEST(applications_map_to_their_fecs),
		TEST(the_draft_differs),
		TEST(parses_numbers),
	};

	return cmocka_run_group_tests_name("tac codec", tests, NULL, NULL);
}
