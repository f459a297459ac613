// SPDX-License-Identifier: GPL-2.0-or-later
/* The graph and the search, on databases made by hand and at random. */
#include <zebra.h>

#include <math.h>

#include "lib/zclient.h"
/* It needs the above. */
#include "lib/link_state.h"

#include "rsvpd/tests/sim.h"

/* Router N has the id 10.255.0.N, and 10.0.L.N on link L. */
static struct ipaddr address(unsigned int link, unsigned int router)
{
	return (struct ipaddr){ .ipa_type = IPADDR_V4,
				.ipaddr_v4.s_addr = htonl(0x0a000000 | link << 8 | router) };
}

static struct ipaddr id_of(unsigned int router)
{
	return address(0xff00, router);
}

/* A database's key says which IGP it is from. */
static struct ls_node_id add_router(struct ls_ted *igp, unsigned int router)
{
	struct ls_node_id adv = { .origin = igp->key };

	if (igp->key == OSPFv2)
		adv.id.ip.addr = id_of(router).ipaddr_v4;
	else
		adv.id.iso.sys_id[5] = router;
	ls_vertex_update(igp, ls_node_new(adv, id_of(router).ipaddr_v4, in6addr_any));
	return adv;
}

/* To router 0 is onto a LAN. */
static struct ls_attributes *add_end(struct ls_ted *igp, unsigned int link, unsigned int from,
				     unsigned int to, uint32_t metric)
{
	struct ls_attributes *attr = ls_attributes_new(add_router(igp, from),
						       address(link, from).ipaddr_v4, in6addr_any,
						       0);

	attr->flags |= LS_ATTR_METRIC | LS_ATTR_UNRSV_BW | (to ? LS_ATTR_NEIGH_ADDR : LS_ATTR_NAME);
	attr->metric = metric;
	attr->standard.remote = address(link, to).ipaddr_v4;
	snprintf(attr->name, sizeof(attr->name), "lan%u", link);
	ls_edge_add(igp, attr);
	return attr;
}

static struct ls_attributes *add_link(struct ls_ted *igp, unsigned int link, unsigned int from,
				      unsigned int to, uint32_t metric)
{
	add_end(igp, link, to, from, metric);
	return add_end(igp, link, from, to, metric);
}

/* From router 1: "2/1 3/2" reaches router 2 by link 1, and then router 3 by link 2. */
static const char *route_in(struct ls_ted **igps, size_t n_igps, struct rsvp_cspf_request request)
{
	static const char *const failures[] = {
		[RSVP_CSPF_UNKNOWN] = "unknown",      [RSVP_CSPF_NO_BANDWIDTH] = "bandwidth",
		[RSVP_CSPF_NO_AFFINITY] = "affinity", [RSVP_CSPF_EXCLUDED] = "excluded",
		[RSVP_CSPF_NO_PATH] = "none",
	};
	static char text[1024];
	struct rsvp_ted *ted = rsvp_ted_new(igps, n_igps);
	struct ipaddr source = id_of(1);
	enum rsvp_cspf_result result;
	struct rsvp_cspf_path path;
	size_t len = 0;

	request.source = (struct rsvp_addr_list){ &source, 1 };
	result = rsvp_cspf(ted, &request, &path);
	rsvp_ted_free(ted);
	if (result != RSVP_CSPF_OK)
		return failures[result];
	for (size_t i = 0; i < path.n_links; i++) {
		uint32_t far = ntohl(path.links[i].remote.ipaddr_v4.s_addr);

		len += snprintf(text + len, sizeof(text) - len, " %u/%u", far & 0xff,
				far >> 8 & 0xff);
	}
	return text + 1;
}

#define LOOSE(router)	     { id_of(router), false }
#define STRICT(link, router) { address(link, router), true }
#define VIA(...)                                                                                   \
	.waypoints = (struct rsvp_waypoint[]){ __VA_ARGS__ },                                      \
	.n_waypoints = sizeof((struct rsvp_waypoint[]){ __VA_ARGS__ }) /                           \
		       sizeof(struct rsvp_waypoint)
#define TO(router) VIA(LOOSE(router))
#define ONLY(addr) { (struct ipaddr[]){ addr }, 1 }
#define assert_route(igp, expected, ...)                                                           \
	assert_string_equal(route_in(&(igp), 1, (struct rsvp_cspf_request){ __VA_ARGS__ }),        \
			    (expected))

static void test_a_link_needs_both_of_its_ends(void **state)
{
	struct ls_ted *igp = ls_ted_new(OSPFv2, "", 0);
	struct ls_attributes *back;

	assert_route(igp, "unknown", TO(2));
	add_link(igp, 1, 1, 3, 10);
	add_link(igp, 2, 3, 2, 10);
	add_end(igp, 3, 1, 2, 1);
	assert_route(igp, "3/1 2/2", TO(2));
	back = add_end(igp, 3, 2, 9, 1);
	assert_route(igp, "3/1 2/2", TO(2));
	back->standard.remote = address(3, 1).ipaddr_v4;
	assert_route(igp, "2/3", TO(2));

	add_end(igp, 4, 4, 1, 1);
	assert_route(igp, "none", TO(4));
	/* As ospfd tells of a router that does no traffic engineering */
	add_end(igp, 5, 5, 1, 1)->flags = LS_ATTR_LOCAL_ADDR | LS_ATTR_METRIC;
	assert_route(igp, "unknown", TO(5));
	assert_route(igp, "none", TO(1));
	ls_ted_del_all(&igp);
}

static void test_lan(void **state)
{
	struct ls_ted *igp = ls_ted_new(ISIS_L2, "", 0);

	for (unsigned int router = 1; router <= 3; router++)
		add_end(igp, 1, router, 0, 10);
	add_end(igp, 2, 3, 0, 10);
	add_end(igp, 2, 4, 0, 10);
	add_link(igp, 3, 2, 3, 10);
	assert_route(igp, "2/1", TO(2));
	assert_route(igp, "3/1 4/2", TO(4));
	assert_route(igp, "2/1 3/3 4/2", TO(4), .avoid_links = ONLY(address(1, 3)));
	assert_route(igp, "excluded", TO(4), .avoid_links = ONLY(address(1, 1)));
	ls_ted_del_all(&igp);
}

static void test_waypoints(void **state)
{
	struct ls_ted *igp = ls_ted_new(OSPFv2, "", 0);

	add_link(igp, 1, 1, 2, 10);
	add_link(igp, 2, 2, 3, 10);
	add_link(igp, 3, 2, 4, 10);
	add_link(igp, 4, 1, 2, 20);
	/* The only way on from 3 is back through 2. */
	assert_route(igp, "none", VIA(LOOSE(3), LOOSE(4)));
	add_link(igp, 5, 3, 4, 100);
	assert_route(igp, "2/1 3/2 4/5", VIA(LOOSE(3), LOOSE(4)));
	/* The shortest way to 3 would pass the destination. */
	add_link(igp, 6, 1, 3, 100);
	assert_route(igp, "3/6 2/2", VIA(LOOSE(3), LOOSE(2)));
	assert_route(igp, "none", VIA(LOOSE(2), LOOSE(3), LOOSE(2)));

	assert_route(igp, "2/4 4/3", VIA(STRICT(4, 2), LOOSE(2), LOOSE(4)));
	assert_route(igp, "3/6", VIA({ id_of(3), true }));
	assert_route(igp, "none", VIA({ id_of(4), true }));
	assert_route(igp, "3/6 4/5", VIA(LOOSE(3), LOOSE(4)), .max_links = 2);
	assert_route(igp, "excluded", VIA(LOOSE(3), LOOSE(4)), .avoid_nodes = ONLY(address(5, 3)));
	assert_route(igp, "unknown", VIA(LOOSE(9), LOOSE(4)));
	ls_ted_del_all(&igp);
}

static void test_longest_path(void **state)
{
	struct ls_ted *igp = ls_ted_new(OSPFv2, "", 0);

	for (unsigned int i = 1; i <= RSVP_MAX_HOPS + 1; i++)
		add_link(igp, i, i, i + 1, UINT32_MAX);
	assert_contains(route_in(&igp, 1, (struct rsvp_cspf_request){ TO(RSVP_MAX_HOPS + 1) }),
			"64/63 65/64");
	assert_route(igp, "none", TO(RSVP_MAX_HOPS + 2));
	ls_ted_del_all(&igp);
}

static void test_own_reservation_and_ties(void **state)
{
	struct ls_ted *igp = ls_ted_new(OSPFv2, "", 0);
	struct ipaddr held[] = { id_of(2), address(2, 2), id_of(3), address(3, 3) };
	RSVP_BUF(rro, 64);

	add_link(igp, 1, 1, 3, 20);
	add_link(igp, 2, 1, 2, 10)->standard.unrsv_bw[0] = 1000;
	add_link(igp, 3, 2, 3, 10);
	for (size_t i = 0; i < array_size(held); i++)
		rsvp_rro_put_addr(&rro, &held[i], 0);

	assert_route(igp, "3/1", TO(3));
	assert_route(igp, "2/2 3/3", TO(3), .held_route = rsvp_buf_span(&rro));
	assert_route(igp, "2/2 3/3", TO(3), .held_route = rsvp_buf_span(&rro), .bandwidth = 5000,
		     .held_bandwidth = 5000);
	assert_route(igp, "bandwidth", TO(3), .held_route = rsvp_buf_span(&rro), .bandwidth = 5001,
		     .held_bandwidth = 5000);
	ls_ted_del_all(&igp);
}

static void test_odd_bandwidths(void **state)
{
	struct ls_ted *igp = ls_ted_new(OSPFv2, "", 0);
	struct ls_standard *std = &add_link(igp, 1, 1, 2, 10)->standard;

	std->unrsv_bw[0] = NAN;
	std->unrsv_bw[1] = -1;
	std->unrsv_bw[2] = INFINITY;
	/* Rounded down to a multiple of 128 */
	std->unrsv_bw[3] = (float)1250000060;
	assert_route(igp, "2/1", TO(2));
	assert_route(igp, "bandwidth", TO(2), .bandwidth = 1);
	assert_route(igp, "bandwidth", TO(2), .bandwidth = 1, .priority = 1);
	assert_route(igp, "2/1", TO(2), .bandwidth = 1000000 * MBITS, .priority = 2);
	assert_route(igp, "2/1", TO(2), .bandwidth = 8 * UINT64_C(1250000060), .priority = 3);
	assert_route(igp, "bandwidth", TO(2), .bandwidth = 10001 * MBITS, .priority = 3);
	ls_ted_del_all(&igp);
}

static void test_two_igps(void **state)
{
	struct ls_ted *igps[] = { ls_ted_new(OSPFv2, "", 0), ls_ted_new(ISIS_L2, "", 0) };

	add_link(igps[0], 1, 1, 2, 10);
	add_link(igps[0], 2, 2, 3, 10);
	add_link(igps[1], 2, 2, 3, 10);
	add_link(igps[1], 3, 3, 4, 10);
	assert_string_equal(route_in(igps, 2, (struct rsvp_cspf_request){ TO(4) }), "2/1 3/2 4/3");
	assert_string_equal(route_in(igps, 2,
				     (struct rsvp_cspf_request){
					     TO(4), .avoid_links = ONLY(address(2, 3)) }),
			    "excluded");
	ls_ted_del_all(&igps[0]);
	ls_ted_del_all(&igps[1]);
}

#define ROUTERS 9
#define LINKS	20
#define NO_PATH UINT32_MAX

/* Link L's two directions are arcs 2L - 2 and 2L - 1. */
struct puzzle {
	struct arc {
		unsigned int from, to, metric, te_metric, group, room;
		bool missing;
	} arcs[2 * LINKS];
	unsigned int dest, bandwidth, avoid_router, avoid_arc, max_links;
	struct rsvp_affinity affinity;
};

static unsigned int below(struct sim *dice, unsigned int limit)
{
	return sim_random(dice) % limit;
}

static void invent(struct sim *dice, struct puzzle *p)
{
	for (size_t i = 0; i < array_size(p->arcs); i++) {
		struct arc *arc = &p->arcs[i];

		arc->from = i % 2 ? arc[-1].to : 1 + below(dice, ROUTERS);
		arc->to = i % 2 ? arc[-1].from
				: 1 + (arc->from + below(dice, ROUTERS - 1)) % ROUTERS;
		arc->metric = below(dice, 4) ? below(dice, 4) : 20;
		arc->te_metric = below(dice, 2) * below(dice, 9);
		arc->group = below(dice, 8);
		arc->room = below(dice, 10);
		arc->missing = !below(dice, 15);
	}
	p->dest = 2 + below(dice, ROUTERS - 1);
	p->bandwidth = below(dice, 7);
	p->avoid_router = 2 + below(dice, 2 * ROUTERS);
	do {
		p->avoid_arc = below(dice, 2 * LINKS);
	} while (p->arcs[p->avoid_arc].missing);
	p->max_links = 1 + below(dice, 7);
	p->affinity.exclude_any = !below(dice, 4);
	p->affinity.include_any = below(dice, 4) ? 0 : 6;
	p->affinity.include_all = below(dice, 8) ? 0 : 6;
}

/* dropped: how many of bandwidth, affinities and exclusions do not count. */
static bool allowed(const struct puzzle *p, size_t i, unsigned int dropped)
{
	const struct arc *arc = &p->arcs[i];

	return !arc->missing && !p->arcs[i ^ 1].missing &&
	       (dropped > 0 || arc->room >= p->bandwidth) &&
	       (dropped > 1 || (!(p->affinity.exclude_any && arc->group % 2) &&
				(!p->affinity.include_any || arc->group >= 2) &&
				(!p->affinity.include_all || arc->group >= 6))) &&
	       (dropped > 2 || (arc->to != p->avoid_router && i / 2 != p->avoid_arc / 2));
}

static uint32_t arc_metric(const struct arc *arc)
{
	return arc->te_metric ? arc->te_metric : arc->metric;
}

/* NOLINTNEXTLINE(misc-no-recursion) */
static uint32_t try_all(const struct puzzle *p, unsigned int at, unsigned int seen,
			unsigned int dropped)
{
	uint32_t best = NO_PATH, rest;

	if (at == p->dest)
		return 0;
	if ((unsigned int)__builtin_popcount(seen) == p->max_links)
		return NO_PATH;
	for (size_t i = 0; i < array_size(p->arcs); i++) {
		if (p->arcs[i].from != at || seen >> p->arcs[i].to & 1 || !allowed(p, i, dropped))
			continue;
		rest = try_all(p, p->arcs[i].to, seen | 1U << at, dropped);
		if (rest != NO_PATH)
			best = MIN(best, rest + arc_metric(&p->arcs[i]));
	}
	return best;
}

static enum rsvp_cspf_result solve(const struct puzzle *p, bool backwards,
				   struct rsvp_cspf_path *path)
{
	struct ls_ted *igp = ls_ted_new(OSPFv2, "", 0);
	struct rsvp_cspf_request request = {
		TO(p->dest),
		.source = ONLY(id_of(1)),
		.bandwidth = p->bandwidth * MBITS,
		.priority = 3,
		.affinity = p->affinity,
		.max_links = p->max_links,
		.avoid_nodes = ONLY(id_of(p->avoid_router)),
		.avoid_links = ONLY(address(p->avoid_arc / 2 + 1, p->arcs[p->avoid_arc].from)),
	};
	enum rsvp_cspf_result result;
	struct rsvp_ted *ted;

	for (size_t n = 0; n < array_size(p->arcs); n++) {
		size_t i = backwards ? array_size(p->arcs) - 1 - n : n;
		const struct arc *arc = &p->arcs[i];
		struct ls_attributes *attr;

		if (arc->missing)
			continue;
		attr = add_end(igp, i / 2 + 1, arc->from, arc->to, arc->metric);
		attr->flags |= LS_ATTR_ADM_GRP | (arc->te_metric ? LS_ATTR_TE_METRIC : 0);
		attr->standard.te_metric = arc->te_metric;
		attr->standard.admin_group = arc->group;
		attr->standard.unrsv_bw[3] = (float)arc->room * 125000;
	}
	ted = rsvp_ted_new(&igp, 1);
	ls_ted_del_all(&igp);
	result = rsvp_cspf(ted, &request, path);
	rsvp_ted_free(ted);
	return result;
}

static void assert_solution(const struct puzzle *p, const struct rsvp_cspf_path *path)
{
	unsigned int at = 1, seen = 1U << at;
	uint32_t metric = 0;

	assert_in_range(path->n_links, 1, p->max_links);
	for (size_t n = 0; n < path->n_links; n++) {
		size_t i = 2 * (size_t)(ntohl(path->links[n].local.ipaddr_v4.s_addr) >> 8 & 0xff) -
			   2;

		i += p->arcs[i].from != at;
		assert_int_equal(p->arcs[i].from, at);
		assert_true(allowed(p, i, 0));
		at = p->arcs[i].to;
		assert_int_equal(path->links[n].router_id.ipaddr_v4.s_addr,
				 id_of(at).ipaddr_v4.s_addr);
		assert_false(seen >> at & 1);
		seen |= 1U << at;
		metric += arc_metric(&p->arcs[i]);
	}
	assert_int_equal(at, p->dest);
	assert_int_equal(metric, path->metric);
	assert_int_equal(metric, try_all(p, 1, 0, 0));
}

static void test_against_trying_every_path(void **state)
{
	static const enum rsvp_cspf_result by_dropped[] = { RSVP_CSPF_OK, RSVP_CSPF_NO_BANDWIDTH,
							    RSVP_CSPF_NO_AFFINITY,
							    RSVP_CSPF_EXCLUDED, RSVP_CSPF_NO_PATH };
	static struct sim dice = { .random = 1 };
	unsigned int outcomes[array_size(by_dropped)] = {};

	for (unsigned int round = 0; round < 3000; round++) {
		struct rsvp_cspf_path path, again;
		enum rsvp_cspf_result result;
		unsigned int dropped = 0;
		struct puzzle p;

		invent(&dice, &p);
		while (dropped < 4 && try_all(&p, 1, 0, dropped) == NO_PATH)
			dropped++;
		outcomes[dropped]++;
		result = solve(&p, false, &path);
		assert_int_equal(result == RSVP_CSPF_UNKNOWN ? RSVP_CSPF_NO_PATH : result,
				 by_dropped[dropped]);
		if (dropped)
			continue;
		assert_solution(&p, &path);

		/* The order in which the IGP tells of links breaks no tie. */
		assert_int_equal(solve(&p, true, &again), RSVP_CSPF_OK);
		assert_int_equal(again.n_links, path.n_links);
		for (size_t i = 0; i < path.n_links; i++)
			assert_addr(&again.links[i].remote, &path.links[i].remote);
	}
	for (size_t i = 0; i < array_size(outcomes); i++)
		assert_true(outcomes[i] >= 100);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_a_link_needs_both_of_its_ends),
		cmocka_unit_test(test_lan),
		cmocka_unit_test(test_waypoints),
		cmocka_unit_test(test_longest_path),
		cmocka_unit_test(test_own_reservation_and_ties),
		cmocka_unit_test(test_odd_bandwidths),
		cmocka_unit_test(test_two_igps),
		cmocka_unit_test(test_against_trying_every_path),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
