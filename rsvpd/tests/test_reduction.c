// SPDX-License-Identifier: GPL-2.0-or-later
/* Refresh reduction and reliable delivery (RFC 2961). */
#include <zebra.h>

#include "rsvpd/tests/sim.h"

/* The scripted peer's epoch is 0x000abc. */
#define MESSAGE_ID(n) sim_hex("000c1701 01000abc %08x", (n))
#define SREFRESH      "110f0000 ff000014 000c1901 00000abc %08x"
#define ACK	      "110d0000 ff000014 000c18%02x 00%06x %08x"

/* Appends msg with the flag set, and with more objects at its front. */
static void encode(const struct rsvp_msg *msg, struct rsvp_span front, struct rsvp_buf *out)
{
	size_t start = out->len;
	RSVP_BUF(plain, RSVP_MAX_MSG);

	rsvp_encode(msg, &plain);
	rsvp_put_header(out, msg->type, 1, msg->send_ttl);
	rsvp_put_span(out, front);
	rsvp_put_span(out, rsvp_buf_since(&plain, RSVP_HEADER_LEN));
	rsvp_set16(out, start + 6, out->len - start);
}

static void inject(struct sim_port *from, struct rsvp_msg *msg, uint8_t type, uint32_t id)
{
	RSVP_BUF(out, RSVP_MAX_MSG);

	msg->type = type;
	encode(msg, MESSAGE_ID(id), &out);
	sim_inject(from, rsvp_buf_span(&out));
}

/* The identifier in the last such message; 0 if it has none. */
static uint32_t last_id(struct sim *sim, const char *from, const char *to, uint8_t type)
{
	struct rsvp_object object;
	struct rsvp_msg msg;

	sim_last(sim, from, to, type, &msg);
	if (!rsvp_object_find(msg.objects, RSVP_CLASS_MESSAGE_ID, &object))
		return 0;
	return rsvp_get64(&object.body);
}

static void add_tunnels(struct sim *sim, const char *dest, unsigned int n, bool present)
{
	struct rsvp_tunnel_config config = sim_tunnel_to(sim, dest);
	char name[16];

	for (unsigned int i = 0; i < n; i++) {
		snprintf(name, sizeof(name), "t%u", i);
		config.n_routes = i == 0;
		rsvp_tunnel_configure(sim_node(sim, "a")->r, name, present ? &config : NULL);
	}
	sim_run(sim, 2 * SECONDS);
}

static size_t whole_refreshes(struct sim *sim)
{
	return sim_count(sim, NULL, NULL, RSVP_MSG_PATH) + sim_count(sim, NULL, NULL, RSVP_MSG_RESV);
}

static void assert_no_timeouts(struct sim *sim)
{
	for (size_t i = 0; i < sim->n_nodes; i++) {
		assert_int_equal(sim_events(sim, sim->nodes[i].name, RSVP_EVENT_PATH_TIMEOUT), 0);
		assert_int_equal(sim_events(sim, sim->nodes[i].name, RSVP_EVENT_RESV_TIMEOUT), 0);
	}
}

static void test_objects_on_the_wire(void **state)
{
	struct sim *sim = sim_new("x-a", 1);
	struct sim_port *x = sim_port(sim, "x", "a");
	struct rsvp_msg path, msg;

	x->peer->node->r->epoch = 0x123456;
	sim_peer_path(x, "a", &path);
	inject(x, &path, RSVP_MSG_PATH, 9);
	sim_last(sim, "a", "x", RSVP_MSG_RESV, &msg);
	assert_int_equal(msg.flags, 1);
	assert_bytes(rsvp_take(&msg.objects, 28),
		     "000c1801 00000abc 00000009  000c1701 01123456 00000001  00100107");
	assert_int_equal(sim_count(sim, "a", "x", RSVP_MSG_BUNDLE), 0);

	sim_inject(x, sim_hex(ACK, 1, 0x123456, 1));
	sim_run(sim, 30 * SECONDS);
	assert_int_equal(sim_count(sim, "a", "x", RSVP_MSG_RESV), 1);
	assert_bytes(sim_last(sim, "a", "x", RSVP_MSG_SREFRESH, &msg)->packet.data,
		     "110fa265 ff000014 000c1901 00123456 00000001");

	sim_inject(x, sim_hex("110f0000 ff000018 00101901 00000abc 00000009 0000000a"));
	assert_bytes(sim_last(sim, "a", "x", RSVP_MSG_ACK, &msg)->packet.data,
		     "110dcd09 ff000014 000c1802 00000abc 0000000a");

	/* The first is of another epoch. */
	sim_inject(x, sim_hex(ACK, 2, 0x123457, 1));
	assert_int_equal(sim_count(sim, "a", "x", RSVP_MSG_RESV), 1);
	sim_inject(x, sim_hex(ACK, 2, 0x123456, 1));
	assert_int_equal(last_id(sim, "a", "x", RSVP_MSG_RESV), 2);
	sim_free(sim);
}

static void test_srefresh_alone_holds_lsps(void **state)
{
	struct sim *sim = sim_new("a-b-c", 1);
	struct rsvp_msg msg;

	sim_port(sim, "b", "c")->state.mtu = 1280;
	sim_port_update(sim_port(sim, "b", "c"));
	add_tunnels(sim, "c", 500, true);
	assert_int_not_equal(sim_count(sim, "c", "b", RSVP_MSG_BUNDLE), 0);
	sim_run(sim, 60 * SECONDS);
	for (size_t i = 0; i < sim->n_log; i++) {
		const struct sim_message *message = &sim->log[i];

		assert_int_equal(message->packet.router_alert, message->type == RSVP_MSG_PATH);
		assert_true(message->packet.data.len + 20 <=
			    (message->from->number == 2 && message->to->number == 3 ? 1280 : 1500));
		rsvp_decode(&msg, message->packet.data);
		if (message->type == RSVP_MSG_BUNDLE)
			assert_true(message[1].packet.data.len < msg.objects.len);
	}

	sim_clear_log(sim);
	sim_run(sim, 900 * SECONDS);
	assert_int_equal(whole_refreshes(sim), 0);
	assert_in_range(sim_count(sim, "a", "b", RSVP_MSG_SREFRESH), 2 * 30, 2 * 38);
	assert_int_equal(sim_lsps(sim, "c"), 500);
	assert_no_timeouts(sim);
	sim_free(sim);
}

static void test_lifetime_follows_the_peers_period(void **state)
{
	struct sim *sim = sim_new("x-a", 1);
	struct sim_port *x = sim_port(sim, "x", "a");
	struct rsvp_msg path;

	sim_peer_path(x, "a", &path);
	path.refresh_ms = 1200 * SECONDS;
	inject(x, &path, RSVP_MSG_PATH, 9);
	for (int i = 0; i < 3; i++) {
		sim_run(sim, 6000 * SECONDS);
		sim_inject(x, sim_hex(SREFRESH, 9));
	}
	sim_run(sim, 6299 * SECONDS);
	assert_int_equal(sim_lsps(sim, "a"), 1);
	sim_run(sim, 2 * SECONDS);
	assert_int_equal(sim_lsps(sim, "a"), 0);
	sim_free(sim);
}

static void test_one_identifier_refreshes_every_sender(void **state)
{
	struct sim *sim = sim_new("x-a-b-c", 1);
	struct sim_port *x = sim_port(sim, "x", "a");
	struct rsvp_msg path, msg;

	sim_peer_path(x, "c", &path);
	path.present |= RSVP_BIT(ATTR);
	path.attr = (struct rsvp_attr){ 7, 7, RSVP_ATTR_SE_STYLE };
	path.refresh_ms = 1200 * SECONDS;
	for (path.sender.lsp_id = 1; path.sender.lsp_id <= 3; path.sender.lsp_id++)
		sim_inject_msg(x, &path);
	sim_run(sim, 60 * SECONDS);
	sim_last(sim, "c", "b", RSVP_MSG_RESV, &msg);
	assert_int_equal(msg.n_flows, 3);

	sim_clear_log(sim);
	sim_run(sim, 600 * SECONDS);
	assert_int_equal(sim_count(sim, "c", "b", RSVP_MSG_RESV), 0);
	assert_int_equal(sim_events(sim, "b", RSVP_EVENT_RESV_TIMEOUT), 0);
	sim_free(sim);
}

static void test_settings_change_without_loss(void **state)
{
	static const uint32_t periods[] = { 1000, 600000, 2000, 30000 };
	struct sim *sim = sim_new("a-b-c", 1);
	struct sim_node *b = sim_node(sim, "b");

	add_tunnels(sim, "c", 2, true);
	for (size_t i = 0; i < 3 * array_size(periods); i++) {
		b->config.refresh_ms = periods[i % array_size(periods)];
		b->config.refresh_reduction = i % 3;
		sim_configure(b);
		sim_run(sim, 3000 * SECONDS);
		sim_clear_log(sim);
		sim_run(sim, 1000 * SECONDS);
		assert_int_equal(whole_refreshes(sim) == 0, b->config.refresh_reduction);
		assert_int_equal(sim_count(sim, NULL, NULL, RSVP_MSG_SREFRESH) != 0,
				 b->config.refresh_reduction);
	}
	assert_no_timeouts(sim);
	assert_trace(sim, "a", "a b c");
	sim_free(sim);
}

static void test_falls_back_for_one_neighbor(void **state)
{
	for (int refuses = 0; refuses < 2; refuses++) {
		struct sim *sim = sim_new("x-a-b", 1);
		struct sim_port *x = sim_port(sim, "x", "a");
		struct rsvp_msg path, msg;

		sim_peer_path(x, "b", &path);
		path.refresh_ms = 1200 * SECONDS;
		inject(x, &path, RSVP_MSG_PATH, 9);
		sim_inject(x, sim_hex(ACK, 1, x->peer->node->r->epoch,
				      last_id(sim, "a", "x", RSVP_MSG_RESV)));
		sim_run(sim, 100 * SECONDS);
		assert_int_equal(sim_count(sim, "a", "x", RSVP_MSG_RESV), 1);

		sim_peer_resv(x, &path, 0, &msg);
		msg.type = RSVP_MSG_RESV_ERR;
		msg.flags = 1;
		msg.present |= RSVP_BIT(ERROR);
		msg.error = (struct rsvp_error){ x->addr, 0, RSVP_ERR(13, 23 << 8 | 1) };
		sim_clear_log(sim);
		sim_inject_msg(x, refuses ? &msg : &path);
		sim_run(sim, 15 * SECONDS);
		assert_int_equal(last_id(sim, "a", "x", RSVP_MSG_RESV), 0);

		sim_run(sim, 300 * SECONDS);
		assert_in_range(sim_count(sim, "a", "x", RSVP_MSG_RESV), 7, 22);
		assert_int_equal(sim_count(sim, "a", "x", RSVP_MSG_SREFRESH), 0);
		assert_int_equal(sim_count(sim, "a", "b", RSVP_MSG_PATH), 0);
		assert_int_equal(sim_count(sim, "a", "b", RSVP_MSG_RESV_ERR), 0);
		sim_free(sim);
	}
}

static bool lose_tears(struct sim *sim, const struct sim_message *message)
{
	return message->type == RSVP_MSG_PATH_TEAR;
}

static void test_retransmission_backs_off_and_ends(void **state)
{
	struct sim *sim = sim_new("a-b", 1);
	uint64_t last = 0, gap = 500;

	add_tunnels(sim, "b", 1, true);
	sim->lose = lose_tears;
	add_tunnels(sim, "b", 1, false);
	sim_run(sim, 100 * SECONDS);
	for (size_t i = 0; i < sim->n_log; i++) {
		if (sim->log[i].type != RSVP_MSG_PATH_TEAR)
			continue;
		if (last) {
			assert_int_equal(sim->log[i].when - last, gap);
			gap *= 2;
		}
		last = sim->log[i].when;
	}
	assert_int_equal(sim_count(sim, "a", "b", RSVP_MSG_PATH_TEAR), 7);
	assert_int_equal(sim_node(sim, "a")->r->unacked_bytes, 0);
	sim_free(sim);
}

static void test_tears_get_through_a_bad_network(void **state)
{
	for (uint64_t seed = 0; seed < 10; seed++) {
		struct sim *sim = sim_new("a-b-c-d", seed);

		add_tunnels(sim, "d", 1, true);
		sim->loss = 15;
		sim->duplication = sim->reordering = 30;
		for (size_t i = 0; i < sim->n_nodes; i++) {
			sim->nodes[i].config.hello_ms = 0;
			sim_configure(&sim->nodes[i]);
		}
		add_tunnels(sim, "d", 20, true);
		sim_run(sim, 300 * SECONDS);
		assert_int_equal(sim_lsps(sim, "d"), 20);

		/* Sooner than any state could time out. */
		add_tunnels(sim, "d", 20, false);
		sim_run(sim, 60 * SECONDS);
		sim_assert_clean(sim);
		assert_no_timeouts(sim);
		sim_free(sim);
	}
}

static void test_late_path_neither_rolls_back_nor_resurrects(void **state)
{
	/* The second series wraps. */
	static const uint32_t bases[] = { 100, UINT32_MAX - 2 };

	for (size_t i = 0; i < array_size(bases); i++) {
		struct sim *sim = sim_new("x-a", 1);
		struct sim_port *x = sim_port(sim, "x", "a");
		struct rsvp_msg old, path, msg;
		uint32_t id = bases[i];

		sim_peer_path(x, "a", &path);
		old = path;
		old.hop.lih = 1;
		inject(x, &path, RSVP_MSG_PATH, id + 2);
		inject(x, &old, RSVP_MSG_PATH, id);
		inject(x, &old, RSVP_MSG_PATH_TEAR, id + 1);
		sim_last(sim, "a", "x", RSVP_MSG_RESV, &msg);
		assert_int_equal(msg.hop.lih, path.hop.lih);
		assert_int_equal(sim_lsps(sim, "a"), 1);

		inject(x, &path, RSVP_MSG_PATH_TEAR, id + 4);
		inject(x, &path, RSVP_MSG_PATH, id + 2);
		assert_int_equal(sim_lsps(sim, "a"), 0);
		/* A tear can overtake the very first Path. */
		inject(x, &path, RSVP_MSG_PATH_TEAR, id + 6);
		inject(x, &path, RSVP_MSG_PATH, id + 5);
		assert_int_equal(sim_lsps(sim, "a"), 0);

		inject(x, &path, RSVP_MSG_PATH, id + 7);
		inject(x, &path, RSVP_MSG_PATH_TEAR, id + 6);
		assert_int_equal(sim_lsps(sim, "a"), 1);
		assert_int_equal(sim_dropped(sim, "a", RSVP_DROP_OUT_OF_ORDER), 5);
		sim_run(sim, 60 * SECONDS);
		assert_null(x->peer->node->r->order);
		sim_free(sim);
	}
}

static void test_late_resv_neither_rolls_back_nor_resurrects(void **state)
{
	struct sim *sim = sim_new("a-x", 1);
	struct sim_port *x = sim_port(sim, "x", "a");
	struct rsvp_msg path, old, resv;

	add_tunnels(sim, "x", 1, true);
	sim_last(sim, "a", "x", RSVP_MSG_PATH, &path);
	sim_peer_resv(x, &path, 1000, &old);
	sim_peer_resv(x, &path, 2000, &resv);
	inject(x, &resv, RSVP_MSG_RESV, 3);
	inject(x, &old, RSVP_MSG_RESV, 1);
	inject(x, &old, RSVP_MSG_RESV_TEAR, 2);
	assert_int_equal(rsvp_lsp_active_leg(sim_lsp(sim, "a"))->label, 2000);
	assert_int_equal(sim_dropped(sim, "a", RSVP_DROP_OUT_OF_ORDER), 2);

	inject(x, &resv, RSVP_MSG_RESV_TEAR, 4);
	inject(x, &resv, RSVP_MSG_RESV, 3);
	assert_int_equal(sim_dropped(sim, "a", RSVP_DROP_OUT_OF_ORDER), 3);
	assert_null(rsvp_tunnel_lsp(&rsvp_user_tunnel_find(x->peer->node->r, "t0")->tunnel));
	sim_free(sim);
}

static void test_nacks_restore_a_restarted_neighbor(void **state)
{
	struct sim *sim = sim_new("a-b", 1);
	struct sim_node *b = sim_node(sim, "b");

	b->config.hello_ms = sim_node(sim, "a")->config.hello_ms = 0;
	sim_configure(sim_node(sim, "a"));
	add_tunnels(sim, "b", 200, true);
	sim_run(sim, 60 * SECONDS);
	sim_kill(b);
	sim_start(b);
	sim_run(sim, 31 * SECONDS);
	assert_int_equal(sim_lsps(sim, "b"), 200);
	assert_int_equal(sim_events(sim, "a", RSVP_EVENT_NACK_RECEIVED), 200);
	sim_run(sim, 300 * SECONDS);
	assert_no_timeouts(sim);
	sim_free(sim);
}

static void test_bundles_received(void **state)
{
	struct sim *sim = sim_new("x-a", 1);
	struct sim_port *x = sim_port(sim, "x", "a");
	struct rsvp_msg path;
	RSVP_BUF(out, RSVP_MAX_MSG);

	sim_peer_path(x, "a", &path);
	rsvp_put_header(&out, RSVP_MSG_BUNDLE, 1, 64);
	encode(&path, MESSAGE_ID(1), &out);
	/* A Bundle within, and a message of version 2: the rest still counts. */
	rsvp_put_span(&out, sim_hex("110c0000 ff000008  21010000 ff000008"));
	path.session.tunnel_id++;
	encode(&path, MESSAGE_ID(2), &out);
	rsvp_put_span(&out, sim_hex("11010000 ff000100"));
	rsvp_set_length(&out);
	sim_inject(x, rsvp_buf_span(&out));
	sim_inject(x, sim_hex("110c0000 ff000008"));
	sim_inject(x, sim_hex("110c0000 ff000010 11010000 ff000000"));

	assert_int_equal(sim_lsps(sim, "a"), 2);
	assert_int_equal(sim_dropped(sim, "a", RSVP_DROP_UNKNOWN_TYPE), 1);
	assert_int_equal(sim_dropped(sim, "a", RSVP_DROP_BAD_VERSION), 1);
	assert_int_equal(sim_dropped(sim, "a", RSVP_DROP_BAD_LENGTH), 3);
	assert_int_equal(sim_count(sim, "a", "x", RSVP_MSG_BUNDLE), 1);
	assert_int_equal(sim_count(sim, "a", "x", RSVP_MSG_RESV), 2);
	sim_free(sim);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_objects_on_the_wire),
		cmocka_unit_test(test_srefresh_alone_holds_lsps),
		cmocka_unit_test(test_lifetime_follows_the_peers_period),
		cmocka_unit_test(test_one_identifier_refreshes_every_sender),
		cmocka_unit_test(test_settings_change_without_loss),
		cmocka_unit_test(test_falls_back_for_one_neighbor),
		cmocka_unit_test(test_retransmission_backs_off_and_ends),
		cmocka_unit_test(test_tears_get_through_a_bad_network),
		cmocka_unit_test(test_late_path_neither_rolls_back_nor_resurrects),
		cmocka_unit_test(test_late_resv_neither_rolls_back_nor_resurrects),
		cmocka_unit_test(test_nacks_restore_a_restarted_neighbor),
		cmocka_unit_test(test_bundles_received),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
