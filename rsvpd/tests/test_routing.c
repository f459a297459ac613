// SPDX-License-Identifier: GPL-2.0-or-later
/* Explicit routes, hop-by-hop routing, loops and route changes (RFC 3209 sections 4.3, 4.4). */
#include <zebra.h>

#include "rsvpd/tests/sim.h"

/* The shortest way from a to e is by b and c. */
#define NETWORK "a-b-c-e-f b-d-g-e"

static struct rsvp_tunnel *tunnel_by(struct sim *sim, const char *dest, const char *hops)
{
	struct rsvp_tunnel_config config = sim_tunnel_to(sim, dest);

	sim_path(sim, "a", "p", hops);
	strlcpy(config.path, "p", sizeof(config.path));
	return sim_tunnel(sim, "a", "t", &config);
}

static void test_strict_hops_need_no_routes(void **state)
{
	struct sim *sim = sim_new(NETWORK, 1);

	for (size_t i = 0; i < sim->n_nodes; i++)
		sim_route(sim, sim->nodes[i].name, &sim_node(sim, "e")->id, NULL);
	tunnel_by(sim, "e", "b d g e");
	assert_trace(sim, "a", "a b d g e");
	sim_free(sim);
}

static void test_loose_hops_and_a_path_that_stops_short(void **state)
{
	struct sim *sim = sim_new(NETWORK, 1);
	struct rsvp_subobject sub;
	struct rsvp_msg msg;

	tunnel_by(sim, "f", "~d g");
	assert_trace(sim, "a", "a b d g e f");

	/* Each router finds itself first, and strict. */
	sim_last(sim, "a", "b", RSVP_MSG_PATH, &msg);
	assert_true(rsvp_route_next(&msg.ero, &sub));
	assert_false(sub.loose);
	assert_addr(&sub.addr, &sim_port(sim, "b", "a")->addr);
	assert_true(rsvp_route_next(&msg.ero, &sub));
	assert_true(sub.loose);
	assert_addr(&sub.addr, &sim_node(sim, "d")->id);
	sim_free(sim);
}

static void test_strict_hop_by_router_id(void **state)
{
	struct sim *sim = sim_new(NETWORK, 1);
	struct rsvp_tunnel_config config = sim_tunnel_to(sim, "e");
	struct rsvp_path_config path = {
		2, { { sim_node(sim, "b")->id, true }, { sim_node(sim, "d")->id, true } }
	};
	struct rsvp_tunnel *tunnel;

	rsvp_path_configure(sim_node(sim, "a")->r, "p", &path);
	strlcpy(config.path, "p", sizeof(config.path));
	tunnel = sim_tunnel(sim, "a", "t", &config);
	assert_trace(sim, "a", "a b d g e");

	/* g is no neighbour of b's. */
	path.hops[1].addr = sim_node(sim, "g")->id;
	rsvp_path_configure(tunnel->r, "p", &path);
	rsvp_tunnel_clear(tunnel);
	sim_run(sim, 3 * SECONDS);
	assert_null(rsvp_tunnel_lsp(tunnel));
	assert_string_equal(tunnel->reason,
			    "refused by 10.255.0.2: the next strict hop is not a reachable RSVP neighbor");
	sim_free(sim);
}

static void test_each_routing_error_names_its_router(void **state)
{
	struct sim *sim = sim_new(NETWORK, 1);
	struct rsvp_tunnel *tunnel;

	sim_port(sim, "d", "g")->config.enabled = false;
	sim_port_update(sim_port(sim, "d", "g"));
	tunnel = tunnel_by(sim, "e", "b d g e");
	assert_int_equal(tunnel->error.err, RSVP_ERR_BAD_STRICT_NODE);
	assert_addr(&tunnel->error.node, &sim_node(sim, "d")->id);

	tunnel_by(sim, "e", "b d ~g");
	assert_int_equal(tunnel->error.err, RSVP_ERR_BAD_LOOSE_NODE);

	sim_route(sim, "c", &sim_node(sim, "f")->id, NULL);
	tunnel_by(sim, "f", "b c");
	assert_int_equal(tunnel->error.err, RSVP_ERR_NO_ROUTE);
	assert_addr(&tunnel->error.node, &sim_node(sim, "c")->id);

	sim_port(sim, "a", "b")->config.enabled = false;
	sim_port_update(sim_port(sim, "a", "b"));
	sim_run(sim, 5 * SECONDS);
	assert_string_equal(tunnel->reason,
			    "the next hop 10.0.1.2 is on to-b, which does not have 'mpls rsvp'");
	sim_assert_clean(sim);
	sim_free(sim);
}

static void test_loop_is_detected(void **state)
{
	struct sim *sim = sim_new(NETWORK, 1);
	struct rsvp_tunnel *tunnel = tunnel_by(sim, "f", "b c e g d b");

	assert_string_equal(tunnel->reason, "refused by 10.255.0.2: the path has a loop");
	assert_int_not_equal(sim_node(sim, "b")->r->stats.dropped[RSVP_DROP_LOOP], 0);
	sim_assert_clean(sim);
	sim_free(sim);
}

static void test_loop_without_an_rro_ends(void **state)
{
	struct sim *sim = sim_new("x-b-c-d-b d-e", 1);
	struct rsvp_msg path;

	sim_route(sim, "b", &sim_node(sim, "e")->id, "c");
	sim_route(sim, "d", &sim_node(sim, "e")->id, "b");
	sim_peer_path(sim_port(sim, "x", "b"), "e", &path);
	sim_inject_msg(sim_port(sim, "x", "b"), &path);
	sim_last(sim, "b", "x", RSVP_MSG_PATH_ERR, &path);
	assert_int_equal(path.error.err, RSVP_ERR_LOOP);
	sim_assert_clean(sim);
	sim_free(sim);
}

static void test_route_change_loses_nothing(void **state)
{
	struct sim *sim = sim_new(NETWORK, 1);
	struct rsvp_tunnel_config config = sim_tunnel_to(sim, "f");
	struct rsvp_tunnel *tunnel;

	config.bandwidth = 600 * MBITS;
	tunnel = sim_tunnel(sim, "a", "t", &config);
	assert_trace(sim, "a", "a b c e f");
	sim_probe(sim, "a", CUSTOMER);

	sim_route(sim, "b", &config.dest, "d");
	sim_run(sim, SECONDS);
	assert_trace(sim, "a", "a b d g e f");
	assert_int_equal(sim_lsps(sim, "c"), 0);
	assert_int_equal(sim_reserved(sim, "b", "c"), 0);
	assert_int_equal(sim_reserved(sim, "e", "f"), 600 * MBITS);
	assert_int_equal(rsvp_upstreams_count(&sim_lsp(sim, "e")->upstreams), 1);
	assert_int_equal(sim->probes_lost, 0);
	assert_int_equal(tunnel->times_up, 1);
	sim_free(sim);
}

static void test_route_change_that_fails_keeps_the_lsp(void **state)
{
	struct sim *sim = sim_new(NETWORK, 1);
	struct rsvp_tunnel_config config = sim_tunnel_to(sim, "f");

	sim_tunnel(sim, "a", "t", &config);
	sim_probe(sim, "a", CUSTOMER);

	/* While routing converges, d still sends the Path back. */
	sim_route(sim, "d", &config.dest, "b");
	sim_route(sim, "b", &config.dest, "d");
	sim_run(sim, 20 * SECONDS);
	assert_trace(sim, "a", "a b c e f");
	sim_route(sim, "d", &config.dest, "g");
	sim_run(sim, 10 * SECONDS);
	assert_trace(sim, "a", "a b d g e f");
	assert_int_equal(sim->probes_lost, 0);
	sim_free(sim);
}

static void test_tunnel_follows_the_igp_round_a_failure(void **state)
{
	struct sim *sim = sim_new(NETWORK, 1);
	struct rsvp_tunnel_config config = sim_tunnel_to(sim, "f");

	sim_tunnel(sim, "a", "t", &config);
	sim_carrier(sim, "c", "e", false);
	sim_run(sim, SECONDS);
	assert_trace(sim, "a", "a b d g e f");

	sim_probe(sim, "a", CUSTOMER);
	sim_carrier(sim, "c", "e", true);
	sim_run(sim, 10 * SECONDS);
	assert_trace(sim, "a", "a b c e f");
	assert_int_equal(sim->probes_lost, 0);
	sim_free(sim);
}

static void test_rro_that_outgrows_the_link_is_dropped(void **state)
{
	struct sim *sim = sim_new("a-b-c-d-e-f-g-h-i-j-k-l-m-n-o-p-q-r-s-t-u-v", 1);
	struct rsvp_tunnel_config config = sim_tunnel_to(sim, "v");
	struct rsvp_tunnel *tunnel;
	struct rsvp_msg msg;

	sim_port(sim, "u", "v")->state.mtu = 576;
	sim_port_update(sim_port(sim, "u", "v"));
	tunnel = sim_tunnel(sim, "a", "t", &config);
	assert_int_equal(tunnel->state, RSVP_TUNNEL_UP);
	sim_last(sim, "u", "v", RSVP_MSG_PATH, &msg);
	assert_false(RSVP_HAS(&msg, RRO));
	sim_last(sim, "b", "a", RSVP_MSG_PATH_ERR, &msg);
	assert_int_equal(msg.error.err, RSVP_ERR_RRO_TOO_LARGE);
	sim_free(sim);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_strict_hops_need_no_routes),
		cmocka_unit_test(test_loose_hops_and_a_path_that_stops_short),
		cmocka_unit_test(test_strict_hop_by_router_id),
		cmocka_unit_test(test_each_routing_error_names_its_router),
		cmocka_unit_test(test_loop_is_detected),
		cmocka_unit_test(test_loop_without_an_rro_ends),
		cmocka_unit_test(test_route_change_loses_nothing),
		cmocka_unit_test(test_route_change_that_fails_keeps_the_lsp),
		cmocka_unit_test(test_tunnel_follows_the_igp_round_a_failure),
		cmocka_unit_test(test_rro_that_outgrows_the_link_is_dropped),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
