// SPDX-License-Identifier: GPL-2.0-or-later
/* IP headers and fragments, which no kernel has checked when a packet socket gives them to us. */
#include <zebra.h>

#include <setjmp.h>
#include <cmocka.h>

#include "rsvpd/io/ip.h"

/* clang-format off */
/* RFC 791 and 2113: from 10.0.0.1 to 10.0.0.9, with four bytes of data */
static const uint8_t ipv4[] = {
	0x46, 0xc0, 0x00, 0x1c, 0x00, 0x07, 0x00, 0x00, 0xff, 0x2e, 0x11, 0xdf,
	10, 0, 0, 1, 10, 0, 0, 9,
	0x94, 0x04, 0x00, 0x00,
	1, 2, 3, 4,
};

/* RFC 8200 and 2711: from 2001::1 to 2001::9, the last fragment, at offset 16 */
static const uint8_t ipv6[] = {
	0x6c, 0x00, 0x00, 0x00, 0x00, 20, 0, 0xff,
	0x20, 0x01, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1,
	0x20, 0x01, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 9,
	44, 0, 5, 2, 0, 1, 1, 0,
	46, 0, 0x00, 0x10, 0, 0, 0, 7,
	1, 2, 3, 4,
};
/* clang-format on */

static const struct rsvp_span samples[] = { { ipv4, sizeof(ipv4) }, { ipv6, sizeof(ipv6) } };

static void test_headers_both_ways(void **state)
{
	for (size_t i = 0; i < array_size(samples); i++) {
		struct rsvp_fragment fragment;
		struct rsvp_packet packet;
		RSVP_BUF(out, 100);

		assert_int_equal(rsvp_ip_read(samples[i], RSVP_IP_PROTOCOL, &packet, &fragment),
				 RSVP_IP_OK);
		assert_true(packet.router_alert);
		assert_int_equal(packet.ttl, 255);
		assert_int_equal(packet.data.len, 4);
		assert_int_equal(fragment.id, 7);
		assert_int_equal(fragment.offset, i ? 16 : 0);
		assert_false(fragment.more);

		rsvp_ip_put(&out, RSVP_IP_PROTOCOL, &packet, &fragment, packet.data.len);
		rsvp_put_span(&out, packet.data);
		assert_true(rsvp_span_same(rsvp_buf_span(&out), samples[i]));
	}
}

/* From a copy of exactly its size, so that the sanitizer sees any overrun. */
static enum rsvp_ip_result read_changed(struct rsvp_span sample, size_t len, size_t at,
					uint8_t value)
{
	uint8_t *copy = memcpy(malloc(len), sample.data, len);
	struct rsvp_fragment fragment;
	struct rsvp_packet packet;
	enum rsvp_ip_result result;

	copy[at] = value;
	result = rsvp_ip_read((struct rsvp_span){ copy, len }, RSVP_IP_PROTOCOL, &packet, &fragment);
	if (result == RSVP_IP_OK)
		assert_true(packet.data.data + packet.data.len <= copy + len);
	free(copy);
	return result;
}

static void test_damaged_headers(void **state)
{
	for (size_t i = 0; i < array_size(samples); i++) {
		struct rsvp_span sample = samples[i];

		for (size_t at = 1; at < sample.len; at++) {
			assert_int_equal(read_changed(sample, at, 0, sample.data[0]),
					 RSVP_IP_MALFORMED);
			for (unsigned int value = 0; value <= UINT8_MAX; value++)
				read_changed(sample, sample.len, at, value);
		}
	}
	/* The checksum no longer fits the TTL. */
	assert_int_equal(read_changed(samples[0], sizeof(ipv4), 8, 1), RSVP_IP_MALFORMED);
}

static const uint8_t message[] = "three fragments long";

/* True if this completes the message, which is then checked. */
static bool give(uint32_t id, uint32_t offset, size_t len, uint64_t now)
{
	struct rsvp_fragment fragment = { id, offset, offset + len < sizeof(message) };
	struct rsvp_packet packet = { .data = { message + offset, len } };

	if (!rsvp_reassemble(&packet, &fragment, now))
		return false;
	assert_true(rsvp_span_same(packet.data, (struct rsvp_span){ message, sizeof(message) }));
	return true;
}

static void test_fragments_in_any_order(void **state)
{
	assert_false(give(1, 16, 5, 0));
	assert_false(give(2, 8, 8, 0));
	assert_false(give(1, 0, 8, 0));
	/* A repeat and an overlap fill no hole. */
	assert_false(give(1, 0, 8, 0));
	assert_false(give(1, 0, 16, 0));
	assert_true(give(1, 8, 8, 0));
	rsvp_reassembly_fini();
}

static void test_fragments_are_not_kept_for_ever(void **state)
{
	assert_false(give(1, 0, 16, 0));
	assert_false(give(1, 16, 5, 60000));

	for (uint32_t id = 2; id < 100; id++)
		assert_false(give(id, 0, 16, 60000 + id));
	assert_false(give(2, 16, 5, 60100));
	assert_true(give(99, 16, 5, 60100));
	rsvp_reassembly_fini();
}

static void test_fragment_beyond_the_largest_message(void **state)
{
	struct rsvp_packet packet = { .data = { message, sizeof(message) } };

	assert_false(rsvp_reassemble(&packet, &(struct rsvp_fragment){ .offset = 65528 }, 0));
	rsvp_reassembly_fini();
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_headers_both_ways),
		cmocka_unit_test(test_damaged_headers),
		cmocka_unit_test(test_fragments_in_any_order),
		cmocka_unit_test(test_fragments_are_not_kept_for_ever),
		cmocka_unit_test(test_fragment_beyond_the_largest_message),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
