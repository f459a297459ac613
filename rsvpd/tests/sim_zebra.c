// SPDX-License-Identifier: GPL-2.0-or-later
/* The simulator's zebra: a RIB of shortest paths, and tables that forward a packet. */
#include <zebra.h>

#include "rsvpd/tests/sim.h"

#define MAX_ENTRIES 4096
#define MAX_ROUTES  64
#define MAX_STACK   8
#define CHUNK	    64
#define IGP_MS	    200
#define FAR	    (UINT32_MAX / 2)

struct entry {
	struct mpls_te_entry te;
	struct mpls_te_leg leg;
};

struct override {
	struct ipaddr to;
	struct sim_port *via;
};

struct sim_zebra {
	struct entry entries[MAX_ENTRIES];
	size_t n_entries;
	struct mpls_te_group groups[MPLS_TE_MAX_GROUPS];
	struct mpls_te_route routes[MAX_ROUTES];
	size_t n_routes;
	struct ipaddr watches[MAX_ROUTES];
	size_t n_watches;
	struct override overrides[MAX_ROUTES];
	size_t n_overrides;
	mpls_label_t next_label;
	char bound[IFNAMSIZ];
};

void sim_zebra_new(struct sim_node *node)
{
	node->zebra = calloc(1, sizeof(*node->zebra));
	/* No two nodes use the same labels, so a wrong one shows. */
	node->zebra->next_label = 10000 * node->number;
}

void sim_zebra_free(struct sim_node *node)
{
	assert_int_equal(node->zebra->n_entries, 0);
	assert_int_equal(node->zebra->n_routes, 0);
	assert_int_equal(node->zebra->n_watches, 0);
	assert_string_equal(node->zebra->bound, "");
	for (size_t i = 0; i < MPLS_TE_MAX_GROUPS; i++)
		assert_int_equal(node->zebra->groups[i].id, 0);
	free(node->zebra);
}

static struct sim_port *port_by_index(struct sim_node *node, ifindex_t ifindex)
{
	for (size_t i = 0; i < node->n_ports; i++)
		if (node->ports[i]->state.ifindex == ifindex)
			return node->ports[i];
	return NULL;
}

static bool port_has(const struct sim_port *port, const struct ipaddr *addr)
{
	return ipaddr_is_same(&port->addr, addr) || ipaddr_is_same(&port->addr6, addr);
}

static bool node_has(const struct sim_node *node, const struct ipaddr *addr)
{
	for (size_t i = 0; i < node->n_ports; i++)
		if (port_has(node->ports[i], addr))
			return true;
	return ipaddr_is_same(&node->id, addr) || ipaddr_is_same(&node->id6, addr);
}

static bool routes_over(const struct sim *sim, const struct sim_link *link)
{
	return sim->static_routes || (link->carrier && !link->silent);
}

/* The first of the shortest ways, by Bellman and Ford. */
static struct sim_port *route(struct sim_node *node, const struct ipaddr *to)
{
	struct sim *sim = node->sim;
	uint32_t distance[SIM_MAX_NODES + 1] = {};

	for (size_t i = node->zebra->n_overrides; i-- > 0;)
		if (ipaddr_is_same(&node->zebra->overrides[i].to, to))
			return node->zebra->overrides[i].via;

	for (size_t i = 0; i < sim->n_nodes; i++)
		distance[i + 1] = node_has(&sim->nodes[i], to) ? 0 : FAR;
	for (size_t round = 0; round < sim->n_nodes; round++) {
		for (size_t i = 0; i < 2 * sim->n_links; i++) {
			const struct sim_port *port = &sim->links[i / 2].ends[i % 2];
			uint32_t *near = &distance[port->node->number];

			if (routes_over(sim, port->link))
				*near = MIN(*near, distance[port->peer->node->number] +
							   port->link->metric);
		}
	}

	for (size_t i = 0; i < node->n_ports && distance[node->number] < FAR; i++) {
		struct sim_port *port = node->ports[i];

		if (routes_over(sim, port->link) && port->link->carrier &&
		    distance[port->peer->node->number] + port->link->metric ==
			    distance[node->number])
			return port;
	}
	return NULL;
}

static void answer_watch(struct sim_node *node, void *data)
{
	const struct ipaddr *addr = data;
	struct sim_port *port = route(node, addr);
	struct mpls_te_nexthop nexthop = {};

	if (port) {
		nexthop.ifindex = port->state.ifindex;
		nexthop.gate = IS_IPADDR_V6(addr) ? port->peer->addr6 : port->peer->addr;
	}
	if (node->r)
		rsvp_rib_update(node->r, addr, &nexthop, port != NULL);
}

static void answer_all(struct sim_node *node, uint64_t ms)
{
	for (size_t i = 0; i < node->zebra->n_watches; i++)
		sim_after(node->sim, ms, answer_watch, node, &node->zebra->watches[i],
			  sizeof(struct ipaddr));
}

void sim_routes_changed(struct sim *sim)
{
	for (size_t i = 0; i < sim->n_nodes; i++)
		answer_all(&sim->nodes[i], IGP_MS);
}

void sim_route(struct sim *sim, const char *name, const struct ipaddr *to, const char *via)
{
	struct sim_node *node = sim_node(sim, name);

	assert(node->zebra->n_overrides < MAX_ROUTES);
	node->zebra->overrides[node->zebra->n_overrides++] =
		(struct override){ *to, via ? sim_port(sim, name, via) : NULL };
	answer_all(node, 1);
}

static void env_watch(void *arg, const struct ipaddr *addr, bool on)
{
	struct sim_node *node = arg;
	struct sim_zebra *zebra = node->zebra;

	for (size_t i = 0; i < zebra->n_watches; i++)
		if (ipaddr_is_same(&zebra->watches[i], addr))
			zebra->watches[i] = zebra->watches[--zebra->n_watches];
	if (!on)
		return;
	assert(zebra->n_watches < MAX_ROUTES);
	zebra->watches[zebra->n_watches++] = *addr;
	sim_after(node->sim, 1, answer_watch, node, addr, sizeof(*addr));
}

static bool env_labels(void *arg, mpls_label_t *first, mpls_label_t *last)
{
	struct sim_node *node = arg;

	*first = node->zebra->next_label;
	*last = *first + CHUNK - 1;
	node->zebra->next_label += CHUNK;
	return !node->out_of_labels;
}

static void env_iface_enable(void *arg, ifindex_t ifindex, bool enabled)
{
	struct sim_port *port = port_by_index(arg, ifindex);

	if (port)
		port->enabled = enabled;
}

static void env_iface_bandwidth(void *arg, ifindex_t ifindex, const uint64_t *unreserved)
{
	struct sim_port *port = port_by_index(arg, ifindex);
	struct sim *sim = ((struct sim_node *)arg)->sim;

	if (!port || !unreserved)
		return;
	memcpy(port->unreserved, unreserved, sizeof(port->unreserved));
	port->floods++;
	if (sim->topology_changed)
		sim->topology_changed(sim);
}

static struct entry *entry_find(struct sim_zebra *zebra, enum mpls_te_key_type type, uint32_t id)
{
	for (size_t i = 0; i < zebra->n_entries; i++)
		if (zebra->entries[i].te.key.type == type && zebra->entries[i].te.key.id == id)
			return &zebra->entries[i];
	return NULL;
}

struct install {
	struct entry entry;
	uint32_t serial;
	enum mpls_te_result result;
};

static void confirm(struct sim_node *node, void *data)
{
	struct install *install = data;

	if (node->r)
		rsvp_entry_result(node->r, &install->entry.te.key, install->serial, install->result);
}

/* The entry is there at once, and zebra takes its time to say so. */
static void env_entry_set(void *arg, const struct mpls_te_entry *te, uint32_t serial)
{
	struct sim_node *node = arg;
	struct install install = { .entry.te = *te,
				   .serial = serial,
				   .result = node->install_result };
	struct entry *entry = entry_find(node->zebra, te->key.type, te->key.id);

	assert_int_equal(te->n_legs + te->local, 1);
	if (te->n_legs)
		install.entry.leg = te->legs[0];
	if (install.result == MPLS_TE_OK) {
		assert(entry || node->zebra->n_entries < MAX_ENTRIES);
		*(entry ? entry : &node->zebra->entries[node->zebra->n_entries++]) = install.entry;
	}
	sim_after(node->sim, node->install_ms, confirm, node, &install, sizeof(install));
}

static void env_entry_delete(void *arg, const struct mpls_te_key *key)
{
	struct sim_zebra *zebra = ((struct sim_node *)arg)->zebra;
	struct entry *entry = entry_find(zebra, key->type, key->id);

	if (entry)
		*entry = zebra->entries[--zebra->n_entries];
}

static void env_group_set(void *arg, const struct mpls_te_group *group)
{
	((struct sim_node *)arg)->zebra->groups[group->id] = *group;
}

static void env_group_delete(void *arg, uint32_t id)
{
	((struct sim_node *)arg)->zebra->groups[id] = (struct mpls_te_group){};
}

static void env_group_switch(void *arg, uint32_t id)
{
	((struct sim_node *)arg)->zebra->groups[id].switched = true;
}

static void tell_switched(struct sim_node *node, void *data)
{
	if (node->r)
		rsvp_group_switched(node->r, *(uint32_t *)data);
}

void sim_zebra_carrier_lost(struct sim_port *port)
{
	for (uint32_t id = 1; id < MPLS_TE_MAX_GROUPS; id++) {
		struct mpls_te_group *group = &port->node->zebra->groups[id];

		if (!group->id || group->switched || group->ifindex != port->state.ifindex)
			continue;
		group->switched = true;
		sim_after(port->node->sim, 1, tell_switched, port->node, &id, sizeof(id));
	}
}

static void env_route_delete(void *arg, const struct prefix *prefix)
{
	struct sim_zebra *zebra = ((struct sim_node *)arg)->zebra;

	for (size_t i = 0; i < zebra->n_routes; i++)
		if (prefix_same(&zebra->routes[i].prefix, prefix))
			zebra->routes[i] = zebra->routes[--zebra->n_routes];
}

static void env_route_add(void *arg, const struct mpls_te_route *te_route)
{
	struct sim_zebra *zebra = ((struct sim_node *)arg)->zebra;

	env_route_delete(arg, &te_route->prefix);
	assert(zebra->n_routes < MAX_ROUTES);
	zebra->routes[zebra->n_routes++] = *te_route;
}

static void env_bind(void *arg, const char *ifname, uint32_t tunnel)
{
	strlcpy(((struct sim_node *)arg)->zebra->bound, tunnel ? ifname : "", IFNAMSIZ);
}

const struct rsvp_env sim_zebra_env = {
	.watch = env_watch,
	.labels = env_labels,
	.iface_enable = env_iface_enable,
	.iface_bandwidth = env_iface_bandwidth,
	.entry_set = env_entry_set,
	.entry_delete = env_entry_delete,
	.group_set = env_group_set,
	.group_delete = env_group_delete,
	.group_switch = env_group_switch,
	.route_add = env_route_add,
	.route_delete = env_route_delete,
	.bind = env_bind,
};

size_t sim_entries(struct sim_node *node)
{
	return node->zebra->n_entries;
}

struct mpls_te_hop *sim_entry_hop(struct sim_node *node, enum mpls_te_key_type type, uint32_t id)
{
	struct entry *entry = entry_find(node->zebra, type, id);

	if (!entry)
		return NULL;
	return node->zebra->groups[entry->leg.group].switched ? &entry->leg.backup
							      : &entry->leg.primary;
}

const struct mpls_te_entry *sim_tunnel_entry(struct sim_node *node)
{
	for (size_t i = 0; i < node->zebra->n_entries; i++)
		if (node->zebra->entries[i].te.key.type == MPLS_TE_KEY_TUNNEL)
			return &node->zebra->entries[i].te;
	return NULL;
}

const char *sim_bound_interface(struct sim_node *node)
{
	return node->zebra->bound;
}

/* A packet on its way. */
struct frame {
	struct sim_node *node;
	/* By which it came */
	struct sim_port *port;
	/* The top label last */
	mpls_label_t stack[MAX_STACK];
	size_t depth;
	char trace[256];
};

static bool cross(struct frame *frame, const struct mpls_te_hop *hop)
{
	struct sim_port *port = port_by_index(frame->node, hop->ifindex);

	if (!port || !port->link->carrier || port->link->silent ||
	    !port_has(port->peer, &hop->gate) || frame->depth + hop->n_labels > MAX_STACK ||
	    strlen(frame->trace) > 200)
		return false;
	for (size_t i = hop->n_labels; i-- > 0;)
		frame->stack[frame->depth++] = hop->labels[i];
	frame->port = port->peer;
	frame->node = port->peer->node;
	strlcat(frame->trace, " ", sizeof(frame->trace));
	strlcat(frame->trace, frame->node->name, sizeof(frame->trace));
	return !frame->depth || frame->port->enabled;
}

static bool apply(struct frame *frame, const struct entry *entry)
{
	if (!entry || entry->te.local)
		return entry != NULL;
	return cross(frame, frame->node->zebra->groups[entry->leg.group].switched
				    ? &entry->leg.backup
				    : &entry->leg.primary);
}

static bool switch_labels(struct frame *frame)
{
	while (frame->depth) {
		mpls_label_t label = frame->stack[--frame->depth];

		if (label != MPLS_LABEL_IPV4_EXPLICIT_NULL &&
		    label != MPLS_LABEL_IPV6_EXPLICIT_NULL &&
		    !apply(frame, entry_find(frame->node->zebra, MPLS_TE_KEY_LABEL, label)))
			return false;
	}
	return true;
}

struct sim_port *sim_deliver(struct sim_node *node, const struct rsvp_packet *packet)
{
	struct frame frame = { .node = node };

	if (packet->via.ifindex)
		return cross(&frame, &packet->via) && switch_labels(&frame) ? frame.port : NULL;

	while (!node_has(frame.node, &packet->dst)) {
		struct sim_port *port = route(frame.node, &packet->dst);

		if (!port ||
		    !cross(&frame, &(struct mpls_te_hop){ port->state.ifindex, port->peer->addr }))
			return NULL;
	}
	return frame.port;
}

static bool steer(struct frame *frame, const struct ipaddr *addr)
{
	struct sim_zebra *zebra = frame->node->zebra;
	struct prefix host = rsvp_addr_prefix(addr);

	strlcpy(frame->trace, frame->node->name, sizeof(frame->trace));
	for (size_t i = 0; i < zebra->n_routes; i++) {
		const struct mpls_te_route *te_route = &zebra->routes[i];

		if (te_route->prefix.family == host.family && prefix_match(&te_route->prefix, &host))
			return apply(frame,
				     entry_find(zebra, MPLS_TE_KEY_TUNNEL, te_route->tunnel)) &&
			       switch_labels(frame);
	}
	return false;
}

const char *sim_trace(struct sim *sim, const char *from, const char *address)
{
	static struct frame frame;
	struct ipaddr addr = sim_ip(address);

	frame = (struct frame){ .node = sim_node(sim, from) };
	if (!steer(&frame, &addr))
		strlcat(frame.trace, " lost", sizeof(frame.trace));
	return frame.trace;
}

void sim_probe(struct sim *sim, const char *from, const char *address)
{
	sim->probe_from = sim_node(sim, from);
	sim->probe_to = sim_ip(address);
	sim->probes_lost = 0;
}

bool sim_probe_arrives(struct sim *sim)
{
	struct frame frame = { .node = sim->probe_from };

	return steer(&frame, &sim->probe_to);
}
