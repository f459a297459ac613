// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * LDP over tunnels.
 *
 * ldpd knows nothing of tunnels.  It is told the tails to keep a session with,
 * and is shown a steered route that names a tail as a route whose next hop is
 * that address.  So it picks the tail's label, as it would any neighbour's, and
 * asks for an LSP towards the tail.  Here that LSP is pointed into the tunnel,
 * and the label is put on the steered route.  Both then follow the tunnel's
 * entry, so ldpd has no part in a repair or a reroute.
 *
 * Labels are dropped with the route, or when it names another tail.  ldpd
 * repeats them whenever it hears of a route.
 */
#include <zebra.h>

#include "zebra/zebra_mpls.h"
#include "zebra/zebra_router.h"
#include "zebra/zebra_vrf.h"

#include "mpls-bpf/zebra/te_private.h"
#include "mpls-bpf/zebra/zebra_mpls_te.h"

PREDECL_RBTREE_UNIQ(tails);
PREDECL_RBTREE_UNIQ(carriers);
PREDECL_RBTREE_UNIQ(swaps);

struct tail {
	struct tails_item item;
	struct ipaddr address;
	size_t n_carriers;
};

/* A steered route that is in the RIB and names a tail. */
struct carrier {
	struct carriers_item item;
	struct mpls_te_route spec;
	/* The tail's for this prefix.  Implicit null until it is known. */
	mpls_label_t label;
	/* The prefix's own, and those of routes that resolve over it. */
	struct swaps_head swaps;
};

/* One of ldpd's incoming labels. */
struct swap {
	struct swaps_item item;
	mpls_label_t in_label, out_label;
	/* Of its NHLFE.  No ifindex: it has none yet. */
	struct mpls_te_hop hop;
};

static int tail_cmp(const struct tail *a, const struct tail *b)
{
	return ipaddr_cmp(&a->address, &b->address);
}

static int carrier_cmp(const struct carrier *a, const struct carrier *b)
{
	return prefix_cmp(&a->spec.prefix, &b->spec.prefix);
}

static int swap_cmp(const struct swap *a, const struct swap *b)
{
	return numcmp(a->in_label, b->in_label);
}

DECLARE_RBTREE_UNIQ(tails, struct tail, item, tail_cmp);
DECLARE_RBTREE_UNIQ(carriers, struct carrier, item, carrier_cmp);
DECLARE_RBTREE_UNIQ(swaps, struct swap, item, swap_cmp);

static struct tails_head tails = INIT_RBTREE_UNIQ(tails);
static struct carriers_head carriers = INIT_RBTREE_UNIQ(carriers);
static struct zserv *ldpd;

static void tell_ldpd(const struct tail *tail)
{
	if (ldpd)
		te_send_to(ldpd, &(struct mpls_te_msg){ .type = MPLS_TE_MSG_LDP_TAIL,
							.enabled = tail->n_carriers > 0,
							.address = tail->address });
}

static void tail_hold(const struct ipaddr *address)
{
	struct tail *tail = tails_find(&tails, &(struct tail){ .address = *address });

	if (!tail) {
		tail = XCALLOC(MTYPE_MPLS_TE, sizeof(*tail));
		tail->address = *address;
		tails_add(&tails, tail);
	}
	if (!tail->n_carriers++)
		tell_ldpd(tail);
}

static void tail_release(const struct ipaddr *address)
{
	struct tail *tail = tails_find(&tails, &(struct tail){ .address = *address });

	if (--tail->n_carriers)
		return;
	tell_ldpd(tail);
	tails_del(&tails, tail);
	XFREE(MTYPE_MPLS_TE, tail);
}

static void nhlfe_remove(mpls_label_t in_label, enum nexthop_types_t type, const union g_addr *gate,
			 ifindex_t ifindex)
{
	/* On its way out zebra removes all LSPs itself. */
	if (!zebra_router_in_shutdown())
		mpls_lsp_uninstall(zebra_vrf_lookup_by_id(VRF_DEFAULT), ZEBRA_LSP_LDP, in_label,
				   type, gate, ifindex, false);
}

static void swap_uninstall(const struct swap *swap)
{
	union g_addr gate;
	enum nexthop_types_t type = te_hop_gate(&swap->hop, &gate);

	if (swap->hop.ifindex)
		nhlfe_remove(swap->in_label, type, &gate, swap->hop.ifindex);
}

/* zebra's LSP queue makes one replacement of a removal and an addition. */
static void swap_install(const struct carrier *carrier, struct swap *swap)
{
	const struct te_entry *entry = te_entry_find(MPLS_TE_KEY_TUNNEL, carrier->spec.tunnel);
	mpls_label_t labels[MPLS_TE_MAX_LABELS + 1];
	struct mpls_te_hop hop = {};
	enum nexthop_types_t type;
	union g_addr gate;
	uint8_t n_labels;

	/* Only routes for IPv6 need a special form of the hop. */
	te_plane->tunnel_hop(&entry->spec, AFI_IP, &hop);
	memcpy(labels, hop.labels, sizeof(hop.labels));
	n_labels = hop.n_labels;
	if (!n_labels || swap->out_label != MPLS_LABEL_IMPLICIT_NULL)
		labels[n_labels++] = swap->out_label;

	if (hop.ifindex != swap->hop.ifindex || !ipaddr_is_same(&hop.gate, &swap->hop.gate))
		swap_uninstall(swap);
	swap->hop = hop;
	type = te_hop_gate(&hop, &gate);
	mpls_lsp_install(zebra_vrf_lookup_by_id(VRF_DEFAULT), ZEBRA_LSP_LDP, swap->in_label,
			 n_labels, labels, type, &gate, hop.ifindex);
}

static void swap_free(struct carrier *carrier, struct swap *swap)
{
	swap_uninstall(swap);
	swaps_del(&carrier->swaps, swap);
	XFREE(MTYPE_MPLS_TE, swap);
}

static void swaps_free(struct carrier *carrier)
{
	struct swap *swap;

	while ((swap = swaps_first(&carrier->swaps)))
		swap_free(carrier, swap);
}

static struct carrier *carrier_find(const struct prefix *prefix)
{
	return carriers_find(&carriers, &(struct carrier){ .spec.prefix = *prefix });
}

static void carrier_free(struct carrier *carrier)
{
	swaps_free(carrier);
	tail_release(&carrier->spec.ldp_tail);
	carriers_del(&carriers, carrier);
	XFREE(MTYPE_MPLS_TE, carrier);
}

/* A label of the operator's leaves no place for LDP's, and ldpd's next hops are of the FEC's family. */
static bool carries(const struct carrier *carrier)
{
	return carrier && carrier->spec.inner_label == MPLS_LABEL_NONE &&
	       carrier->spec.prefix.family == ipaddr_family(&carrier->spec.ldp_tail);
}

static void carrier_set_label(struct carrier *carrier, mpls_label_t label)
{
	if (carrier->label == label)
		return;
	carrier->label = label;
	te_route_reinstall(&carrier->spec.prefix);
}

mpls_label_t te_ldp_route_set(const struct mpls_te_route *route)
{
	struct carrier *carrier = carrier_find(&route->prefix);
	struct swap *swap;

	if (IS_IPADDR_NONE(&route->ldp_tail)) {
		te_ldp_route_delete(&route->prefix);
		return MPLS_LABEL_NONE;
	}

	if (!carrier || !ipaddr_is_same(&carrier->spec.ldp_tail, &route->ldp_tail) ||
	    carrier->spec.inner_label != route->inner_label) {
		tail_hold(&route->ldp_tail);
		if (carrier)
			carrier_free(carrier);
		carrier = XCALLOC(MTYPE_MPLS_TE, sizeof(*carrier));
		carrier->spec = *route;
		carrier->label = MPLS_LABEL_IMPLICIT_NULL;
		swaps_init(&carrier->swaps);
		carriers_add(&carriers, carrier);
	}

	carrier->spec.tunnel = route->tunnel;
	frr_each (swaps, &carrier->swaps, swap)
		swap_install(carrier, swap);
	return carrier->label == MPLS_LABEL_IMPLICIT_NULL ? MPLS_LABEL_NONE : carrier->label;
}

void te_ldp_route_delete(const struct prefix *prefix)
{
	struct carrier *carrier = carrier_find(prefix);

	if (carrier)
		carrier_free(carrier);
}

void te_ldp_hello(struct zserv *client)
{
	struct tail *tail;

	ldpd = client;
	frr_each (tails, &tails, tail)
		tell_ldpd(tail);
}

/* ldpd has two sessions, and zebra removes its labels when either ends. */
void te_ldp_client_closed(const struct zserv *client)
{
	struct carrier *carrier;

	if (client == ldpd)
		ldpd = NULL;
	if (client->proto != ZEBRA_ROUTE_LDP || zebra_router_in_shutdown())
		return;
	frr_each (carriers, &carriers, carrier) {
		swaps_free(carrier);
		carrier_set_label(carrier, MPLS_LABEL_IMPLICIT_NULL);
	}
}

void zebra_mpls_te_redistribute(const struct zserv *client, struct zapi_route *route)
{
	struct zapi_nexthop *nexthop = &route->nexthops[0];
	const struct carrier *carrier;

	if (client->proto != ZEBRA_ROUTE_LDP || route->type != ZEBRA_ROUTE_RSVP ||
	    !route->nexthop_num)
		return;

	/* Without a tail it has no gateway, lest ldpd take the tunnel's first hop for a next hop. */
	memset(nexthop, 0, sizeof(*nexthop));
	nexthop->type = route->prefix.family == AF_INET ? NEXTHOP_TYPE_IPV4 : NEXTHOP_TYPE_IPV6;
	carrier = carrier_find(&route->prefix);
	if (carries(carrier))
		memcpy(&nexthop->gate, &carrier->spec.ldp_tail.ip,
		       sizeof(carrier->spec.ldp_tail.ip));
}

/* The FEC's own steered route, or that of the tail for a route that resolves over it. */
static struct carrier *carrier_of(const struct zapi_labels *labels)
{
	const struct zapi_nexthop *nexthop = &labels->nexthops[0];
	struct ipaddr gate = { .ipa_type = labels->route.prefix.family };
	struct carrier *carrier;
	struct prefix host;

	if (labels->type != ZEBRA_LSP_LDP || !CHECK_FLAG(labels->message, ZAPI_LABELS_FTN) ||
	    labels->nexthop_num != 1 || nexthop->ifindex || nexthop->label_num != 1)
		return NULL;

	memcpy(&gate.ip, &nexthop->gate, IPADDRSZ(&gate));
	te_host_prefix(&gate, &host);
	carrier = carrier_find(labels->route.type == ZEBRA_ROUTE_RSVP ? &labels->route.prefix
								      : &host);
	return carries(carrier) && ipaddr_is_same(&carrier->spec.ldp_tail, &gate) ? carrier : NULL;
}

void zebra_mpls_te_labels(bool add, const struct zapi_labels *labels)
{
	const struct zapi_nexthop *nexthop = &labels->nexthops[0];
	struct carrier *carrier = carrier_of(labels);
	struct swap *swap;

	if (!carrier)
		return;

	swap = swaps_find(&carrier->swaps, &(struct swap){ .in_label = labels->local_label });
	if (add) {
		if (!swap) {
			swap = XCALLOC(MTYPE_MPLS_TE, sizeof(*swap));
			swap->in_label = labels->local_label;
			swaps_add(&carrier->swaps, swap);
		}
		swap->out_label = nexthop->labels[0];
		swap_install(carrier, swap);
		/* What zebra has just made of the request leads nowhere. */
		nhlfe_remove(swap->in_label, nexthop->type, &nexthop->gate, 0);
	} else if (swap) {
		swap_free(carrier, swap);
	}

	/* zebra labels the routes of other protocols itself. */
	if (labels->route.type == ZEBRA_ROUTE_RSVP)
		carrier_set_label(carrier, add ? nexthop->labels[0] : MPLS_LABEL_IMPLICIT_NULL);
}
