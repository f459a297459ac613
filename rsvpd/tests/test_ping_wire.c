// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The responder of LSP ping, against bytes worked out from RFC 8029.
 *
 * x has signalled LSP 1 of tunnel 1 through b, whose label is 20000, to c, whose
 * label is 30000.
 */
#include <zebra.h>

#include "rsvpd/oam/ping.h"
#include "rsvpd/oam/respond.h"
#include "rsvpd/tests/sim.h"

#define IDS		"0000abcd 00000007 1122334455667788"
#define HEAD(f, mode)	"0001" f "01" mode "0000" IDS "0000000000000000"
#define PING		HEAD("0001", "02")
#define LSP(tunnel, id) "0003 0014 0aff0003 0000" tunnel "0aff0001 0aff0001 0000" id
#define FEC		"0001 0018" LSP("0001", "0001")
#define LDP		"0001 0005 0aff0003 20000000"
#define LDP_FEC		"0001 000c" LDP
#define NIL		"0010 0004 00000000"
/* A numbered Downstream Detailed Mapping with one label */
#define MAP(addr, label) "0014 0018 05dc 01 00" addr addr "0000 0008 0002 0004" label "04"
#define MAP_TO_B	 MAP("0a000102", "04e201")
#define MAP_TO_C	 MAP("0a000203", "075301")
#define ARRIVAL_AT_B	 "0007 0010 01000000 0a000102 0a000102 04e20101"

/* Label stack entries, at the bottom */
#define B_EXPIRED (20000 << 12 | 0x101)
#define C_LABEL	  (30000 << 12 | 0x1fe)
#define NO_REPLY  (-1)

static struct sim *sim;
static struct rsvp_echo_packet request, reply;
static uint8_t reply_bytes[2048];
static size_t n_replies;

static bool env_echo_reply(void *arg, const struct rsvp_echo_packet *packet)
{
	reply = *packet;
	reply.data.data = memcpy(reply_bytes, packet->data.data, packet->data.len);
	n_replies++;
	return true;
}

static int set_up(void **state)
{
	static struct rsvp_env env;
	struct rsvp_msg path;

	sim = sim_new("x-b-c", 1);
	env = *sim_node(sim, "b")->r->env;
	env.echo_reply = env_echo_reply;
	sim_node(sim, "b")->r->env = sim_node(sim, "c")->r->env = &env;
	sim_node(sim, "c")->config.egress_label = RSVP_EGRESS_ALLOCATE;
	sim_configure(sim_node(sim, "c"));
	sim_peer_path(sim_port(sim, "x", "b"), "c", &path);
	sim_inject_msg(sim_port(sim, "x", "b"), &path);
	sim_run(sim, SECONDS);
	assert_int_equal(sim_lsp(sim, "b")->label, 20000);
	request = (struct rsvp_echo_packet){ .src = sim_ip("10.255.0.1"), .port = 4321 };
	return 0;
}

static int tear_down(void **state)
{
	sim_free(sim);
	return 0;
}

/* Returns the reply's code and subcode, as 0xCCSS.  The copy shows up a read past the end. */
static int offer(const char *node, struct rsvp_span bytes)
{
	size_t before = n_replies;
	uint8_t *copy = malloc(MAX(bytes.len, 1UL));

	request.ifindex = sim_port(sim, node, *node == 'b' ? "x" : "b")->state.ifindex;
	request.data = (struct rsvp_span){ memcpy(copy, bytes.data, bytes.len), bytes.len };
	rsvp_echo_respond(sim_node(sim, node)->r, &request);
	free(copy);
	return n_replies == before ? NO_REPLY : reply_bytes[6] << 8 | reply_bytes[7];
}

/* Either label stack entry may be 0 for none. */
static int ask_under(const char *node, uint32_t outer, uint32_t inner, const char *text)
{
	request.n_labels = 0;
	if (outer)
		request.stack[request.n_labels++] = outer;
	if (inner)
		request.stack[request.n_labels++] = inner;
	return offer(node, sim_hex("%s", text));
}

static int ask(const char *node, uint32_t lse, const char *text)
{
	return ask_under(node, lse, 0, text);
}

static void assert_tlvs(const char *text)
{
	struct rsvp_span tlvs = { reply_bytes + 32, reply.data.len - 32 };

	assert_bytes(tlvs, "%s", text);
}

static uint64_t counter(enum rsvp_echo_stat stat)
{
	return sim_node(sim, "c")->r->stats.echo[stat];
}

static void test_what_a_requester_writes(void **state)
{
	struct rsvp_session_id session = { sim_ip("2001:db8::3"), sim_ip("2001:db8::2"), 0x102 };
	struct rsvp_sender sender = { sim_ip("2001:db8::1"), 0x304 };
	struct rsvp_echo_map map;
	RSVP_BUF(out, 256);

	rsvp_echo_put_fec(&out, &sim_lsp(sim, "b")->session->id, &sim_lsp(sim, "b")->sender);
	rsvp_echo_put_filler(&out, 12);
	assert_bytes(rsvp_buf_span(&out), FEC "0003 0008 01000000 00000000");

	rsvp_buf_reset(&out);
	rsvp_echo_put_fec(&out, &session, &sender);
	rsvp_echo_map_any(&map, true);
	rsvp_echo_put_map(&out, &map);
	assert_bytes(rsvp_buf_span(&out),
		     "0001 003c 0004 0038 20010db8 00000000 00000000 00000003 0000 0102"
		     "20010db8 00000000 00000000 00000002"
		     "20010db8 00000000 00000000 00000001 0000 0304"
		     "0014 001c 0000 04 00 ff020000 00000000 00000000 00000002 00000000 0000 0000");

	/* 1970 began 0x83aa7e80 seconds into NTP's first era, which ends in 2036. */
	assert_int_equal(rsvp_echo_timestamp(1500000), 0x83aa7e8180000000);
	assert_int_equal(rsvp_echo_timestamp(2085978497 * UINT64_C(1000000)), 0x100000000);
}

static void test_egress(void **state)
{
	/* NTP's 0x83aa826d */
	sim_run(sim, 1005 * SECONDS - sim->now);
	assert_int_equal(ask("c", C_LABEL, PING FEC), 0x0301);
	assert_bytes(reply.data, "0001 0001 02 02 03 01" IDS "83aa826d 00000000");
	assert_addr(&reply.src, &sim_node(sim, "c")->id);
	assert_addr(&reply.dst, &request.src);
	assert_int_equal(reply.port, 4321);
	assert_int_equal(reply.tos, 0xc0);
	assert_false(reply.router_alert);

	assert_int_equal(ask("c", C_LABEL, PING FEC MAP_TO_C), 0x0301);
	assert_int_equal(reply.data.len, 32);
	assert_int_equal(ask("c", C_LABEL, PING FEC MAP_TO_B), 0x0501);
	assert_int_equal(ask("c", C_LABEL, PING "0001 0018" LSP("0002", "0001")), 0x0401);
	assert_int_equal(ask("c", C_LABEL, PING "0001 0018" LSP("0001", "0002")), 0x0401);
	assert_int_equal(ask("c", 0, PING FEC), 0x0a01);
	assert_int_equal(ask("c", 0x1ff, PING FEC), 0x0a01);
	assert_int_equal(ask("b", 0, PING FEC), 0x0a01);

	/* Explicit null under the LSP's label, and a hidden FEC */
	assert_int_equal(ask_under("c", C_LABEL & ~0x100, 0x1ff,
				   PING "0001 0020" LSP("0001", "0001") NIL),
			 0x0302);
	assert_int_equal(ask("c", C_LABEL, PING "0001 0008" NIL), 0x0301);
}

static void test_transit(void **state)
{
	assert_int_equal(ask("b", B_EXPIRED, PING FEC), 0x0801);
	assert_int_equal(reply.data.len, 32);
	assert_int_equal(ask("b", B_EXPIRED, PING FEC MAP_TO_B), 0x0801);
	assert_tlvs(MAP_TO_C);
	assert_int_equal(ask("b", B_EXPIRED + (9 << 12), PING FEC MAP_TO_B), 0x0b01);

	/* Only a request to validate has the FEC looked at. */
	assert_int_equal(ask("b", B_EXPIRED, PING "0001 0018" LSP("0002", "0001") MAP_TO_B), 0x0401);
	assert_int_equal(ask("b", B_EXPIRED,
			     HEAD("0000", "02") "0001 0018" LSP("0002", "0001") MAP_TO_B),
			 0x0801);

	/* The wrong label; and our address, but on the other link. */
	assert_int_equal(ask("b", B_EXPIRED, PING FEC MAP("0a000102", "04e211")), 0x0501);
	assert_int_equal(ask("b", B_EXPIRED, PING FEC MAP("0a000202", "04e201")), 0x0501);
	assert_tlvs(ARRIVAL_AT_B);

	/* Any router, with the I flag; and an unknown one. */
	assert_int_equal(ask("b", B_EXPIRED,
			     PING FEC "0014 0010 0000 02 02 e0000002 00000000 0000 0000"),
			 0x0801);
	assert_tlvs(MAP_TO_C ARRIVAL_AT_B);
	assert_int_equal(ask("b", B_EXPIRED,
			     PING FEC "0014 0010 0000 02 00 7f000001 00000000 0000 0000"),
			 0x0601);
	assert_tlvs(MAP_TO_C ARRIVAL_AT_B);
}

static void test_deprecated_mapping_and_multipath(void **state)
{
	assert_int_equal(ask("b", B_EXPIRED,
			     PING FEC "0002 0014 05dc 01 00 0aff0002 0a000102 00 00 0000 04e20104"),
			 0x0801);
	assert_tlvs("0002 0014 05dc 01 00 0a000203 0a000203 00 00 0000 07530104");

	assert_int_equal(ask("b", B_EXPIRED,
			     PING FEC "0014 0020 0000 02 00 e0000002 00000000 0000 0010"
				      "0001 000c 08 0008 00 7f020100 87ff0ffc"),
			 0x0801);
	assert_tlvs("0014 0028 05dc 01 00 0a000203 0a000203 0000 0018"
		    "0001 000c 08 0008 00 7f020100 87ff0ffc 0002 0004 07530104");
}

static void test_other_protocols(void **state)
{
	assert_int_equal(ask("c", 0, PING LDP_FEC), 0x0200);
	assert_tlvs("0009 0010" LDP_FEC);
	assert_int_equal(ask("b", 99 << 12 | 0x101, PING LDP_FEC), 0x0200);

	/* LDP's label 99 inside the tunnel */
	assert_int_equal(ask_under("b", B_EXPIRED & ~0x100, 99 << 12 | 0x1ff,
				   PING "0001 0024" LSP("0001", "0001") LDP
				   "0014 001c 05dc 01 00 0a000102 0a000102 0000 000c"
				   "0002 0008 04e20004 00063103"),
			 0x0802);
	assert_tlvs("0014 001c 05dc 01 00 0a000203 0a000203 0000 000c 0002 0008 07530004 00063100");
}

static void test_other_tlvs(void **state)
{
	assert_int_equal(ask("c", C_LABEL, PING "0063 0001 aa000000" FEC "8063 0000 0064 0000"),
			 0x0200);
	assert_tlvs("0009 000c 0063 0001 aa000000 0064 0000");
	assert_int_equal(ask("c", C_LABEL, PING FEC "8063 0001 aa000000 0005 0004 00000009"),
			 0x0301);

	assert_int_equal(ask("c", C_LABEL, PING FEC "0003 0004 01020304"), 0x0301);
	assert_int_equal(reply.data.len, 32);
	assert_int_equal(ask("c", C_LABEL, PING FEC "000a 0004 28000000 0003 0005 0202030405"),
			 0x0301);
	assert_tlvs("0003 0005 0202030405 000000");
	assert_int_equal(reply.tos, 0x28);
}

static void test_reply_modes(void **state)
{
	assert_int_equal(ask("c", C_LABEL, HEAD("0000", "01") FEC), NO_REPLY);
	assert_int_equal(ask("c", C_LABEL, HEAD("0000", "03") FEC), 0x0301);
	assert_true(reply.router_alert);
	assert_int_equal(ask("c", C_LABEL, HEAD("0000", "04") FEC), 0x0100);

	/* The T flag, which a reply must not have */
	assert_int_equal(ask("c", C_LABEL, HEAD("0002", "02") FEC), NO_REPLY);
	assert_int_equal(ask("b", B_EXPIRED, HEAD("0002", "02") FEC), 0x0801);
	assert_int_equal(reply_bytes[3], 0);
}

static void test_malformed(void **state)
{
	static const char *const requests[] = {
		PING,
		PING "0001 0000",
		PING FEC FEC,
		PING FEC "00",
		PING FEC "0003 0000",
		PING FEC "0003 0008 01000000",
		PING FEC "000a 0001 28000000",
		PING "0001 0008 0003 0004 0aff0003",
		PING FEC MAP_TO_C MAP_TO_C,
		PING FEC "0014 0010 05dc 03 00 0a000203 0a000203 0000 0000",
		PING FEC "0014 0010 05dc 09 00 0a000203 0a000203 0000 0000",
		PING FEC "0014 0010 05dc 01 00 0a000203 0a000203 0000 0004",
		PING FEC "0002 0010 05dc 01 00 0a000203 0a000203 0800 0008",
		"0002 0000 01 02 0000" IDS "0000000000000000" FEC,
	};

	for (size_t i = 0; i < array_size(requests); i++) {
		assert_int_equal(ask("c", C_LABEL, requests[i]), 0x0100);
		assert_memory_equal(reply_bytes + 8, sim_hex(IDS).data, 16);
		assert_int_equal(reply.data.len, 32);
	}
	assert_int_equal(ask("c", C_LABEL, "0001 0000 01 02 0000" IDS), NO_REPLY);
	assert_int_equal(ask("c", C_LABEL, "0001 0000 02 02 0301" IDS "0000000000000000"), NO_REPLY);
	assert_int_equal(counter(RSVP_ECHO_STAT_MALFORMED), array_size(requests) + 2);
}

static void test_who_gets_no_reply(void **state)
{
	static const char *const sources[] = { "0.0.0.0",	  "127.0.0.9",	"224.0.0.5",
					       "255.255.255.255", "10.0.2.255", "10.255.0.3",
					       "ff02::1",	  "::1",	"::ffff:127.0.0.1" };
	struct sim_port *port = sim_port(sim, "c", "b");

	for (size_t i = 0; i < array_size(sources); i++) {
		request.src = sim_ip(sources[i]);
		assert_int_equal(ask("c", C_LABEL, PING FEC), NO_REPLY);
	}
	request.src = sim_ip("10.0.2.254");
	assert_int_equal(ask("c", C_LABEL, PING FEC), 0x0301);

	port->config.enabled = false;
	sim_port_update(port);
	assert_int_equal(ask("c", C_LABEL, PING FEC), NO_REPLY);
	assert_int_equal(counter(RSVP_ECHO_STAT_REFUSED), array_size(sources) + 1);
}

static void test_rate_limit(void **state)
{
	for (int i = 0; i < 500; i++)
		ask("c", C_LABEL, PING FEC);
	assert_int_equal(counter(RSVP_ECHO_STAT_REPLY_SENT), 200);
	assert_int_equal(counter(RSVP_ECHO_STAT_RATE_LIMITED), 300);

	sim_run(sim, 50);
	for (int i = 0; i < 500; i++)
		ask("c", C_LABEL, PING FEC);
	assert_int_equal(counter(RSVP_ECHO_STAT_REPLY_SENT), 250);
}

/* Whatever comes in, what goes out can be read. */
static void test_damage(void **state)
{
	static const char *const samples[] = {
		PING FEC MAP_TO_B "000a 0004 28000000 0003 0005 0202030405",
		PING "0001 002c" LSP("0001", "0001") LDP NIL
		"0014 002c 05dc 01 02 0a000102 0a000102 0000 001c"
		"0001 000c 08 0008 00 7f020100 87ff0ffc 0002 0008 04e20004 00003103",
		PING FEC
		"0002 001c 05dc 02 00 e0000002 00000000 08 00 0008 7f020100 87ff0ffc 04e20104",
	};
	static const uint32_t labels[] = { B_EXPIRED, C_LABEL, 0x1ff, 99 << 12 | 0x101 };
	bool seen[256] = {};

	for (int i = 0; i < 60000; i++) {
		uint8_t bytes[512];
		struct rsvp_span span = sim_hex("%s", samples[i % array_size(samples)]);
		struct rsvp_echo echo;
		int answer;

		span.data = memcpy(bytes, span.data, span.len);
		for (uint32_t n = sim_random(sim) % 4; n; n--)
			bytes[sim_random(sim) % span.len] = sim_random(sim) % (i & 4 ? 256 : 24);
		if (sim_random(sim) % 8 == 0)
			span.len = sim_random(sim) % span.len;
		request.n_labels = sim_random(sim) % (i & 8 ? 2 : array_size(request.stack) + 1);
		for (size_t k = 0; k < request.n_labels; k++)
			request.stack[k] = labels[sim_random(sim) % array_size(labels)];

		sim_run(sim, 1);
		rsvp_ping_receive(sim_node(sim, "b")->r, &request.src, span);
		answer = offer(i & 16 ? "b" : "c", span);
		if (answer == NO_REPLY)
			continue;
		assert_int_equal(rsvp_echo_decode(&echo, reply.data), RSVP_ECHO_DECODE_OK);
		seen[answer >> 8] = true;
	}
	assert_true(seen[1] && seen[2] && seen[4] && seen[5] && seen[8] && seen[10] && seen[11]);
	assert_int_equal(sim_lsp(sim, "b")->label, 20000);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(test_what_a_requester_writes),
		TEST(test_egress),
		TEST(test_transit),
		TEST(test_deprecated_mapping_and_multipath),
		TEST(test_other_protocols),
		TEST(test_other_tlvs),
		TEST(test_reply_modes),
		TEST(test_malformed),
		TEST(test_who_gets_no_reply),
		TEST(test_rate_limit),
		TEST(test_damage),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
