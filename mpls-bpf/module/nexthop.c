// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Routes with labels, on a kernel that cannot push them.
 *
 * Each distinct labelled next hop gets a push id, and on the way to the kernel
 * it is replaced by that id's gateway (steer.c).  The RIB never sees this.
 *
 * zebra sends the dataplane a nexthop group before any route that uses it, even
 * when the kernel is not given the groups, so they are what holds a push id.
 */
#include <zebra.h>

#include "mpls-bpf/module/mb.h"

#include <linux/nexthop.h>

#include "lib/typesafe.h"

#include "zebra/zebra_dplane.h"
#include "zebra/zebra_nhg.h"
#include "zebra/zebra_router.h"

#define AUDIT_SECONDS 60

PREDECL_RBTREE_UNIQ(pushes);
PREDECL_RBTREE_UNIQ(holders);
PREDECL_RBTREE_UNIQ(originals);

struct push {
	struct pushes_item item;
	struct mb_path path;
	uint32_t id, references;
};

/* A nexthop group of one labelled next hop. */
struct holder {
	struct holders_item item;
	uint32_t nhg_id;
	struct push *push;
};

/* What a next hop was, while its context is with the kernel's provider. */
struct original {
	struct originals_item item;
	const struct zebra_dplane_ctx *ctx;
	struct nexthop *place;
	struct nexthop nexthop;
};

static int push_cmp(const struct push *a, const struct push *b)
{
	if (a->path.ifindex != b->path.ifindex)
		return numcmp(a->path.ifindex, b->path.ifindex);
	if (a->path.n_labels != b->path.n_labels)
		return numcmp(a->path.n_labels, b->path.n_labels);
	return ipaddr_cmp(&a->path.gate, &b->path.gate)
		       ?: memcmp(a->path.labels, b->path.labels, sizeof(a->path.labels));
}

static int holder_cmp(const struct holder *a, const struct holder *b)
{
	return numcmp(a->nhg_id, b->nhg_id);
}

static int original_cmp(const struct original *a, const struct original *b)
{
	if (a->ctx != b->ctx)
		return numcmp((uintptr_t)a->ctx, (uintptr_t)b->ctx);
	return numcmp((uintptr_t)a->place, (uintptr_t)b->place);
}

DECLARE_RBTREE_UNIQ(pushes, struct push, item, push_cmp);
DECLARE_RBTREE_UNIQ(holders, struct holder, item, holder_cmp);
DECLARE_RBTREE_UNIQ(originals, struct original, item, original_cmp);

static struct pushes_head pushes = INIT_RBTREE_UNIQ(pushes);
static struct holders_head holders = INIT_RBTREE_UNIQ(holders);
static struct originals_head originals = INIT_RBTREE_UNIQ(originals);
static struct event *t_audit;

/* A next hop that this leaves alone fails in the kernel, and is reported as any other. */
static bool needs_push(const struct nexthop *nexthop, struct mb_path *path)
{
	return nexthop->nh_label && nexthop->nh_label_type != ZEBRA_LSP_EVPN &&
	       !CHECK_FLAG(nexthop->flags, NEXTHOP_FLAG_RECURSIVE) &&
	       mb_path_of_nexthop(nexthop, path) && path->n_labels && path->ifindex &&
	       !IS_IPADDR_NONE(&path->gate);
}

/* Ids go round, so that one is not reused while the kernel may have a route to it. */
static uint32_t unused_id(void)
{
	static uint32_t last;

	for (uint32_t tries = MB_PUSH_IDS - MB_PUSH_NEXTHOP; tries; tries--) {
		uint32_t id = MB_PUSH_NEXTHOP + last++ % (MB_PUSH_IDS - MB_PUSH_NEXTHOP);

		if (!mb_slot_entry(MB_SLOT_PUSH + id))
			return id;
	}
	return 0;
}

static struct push *push_find(const struct mb_path *path)
{
	return pushes_find(&pushes, &(struct push){ .path = *path });
}

static struct push *push_get(const struct mb_path *path)
{
	struct mb_rule_leg leg = { .primary = *path };
	struct mb_rule rule = { .owner = ZEBRA_ROUTE_NHG, .n_legs = 1, .legs = &leg };
	struct push *push = push_find(path);

	if (!push) {
		uint32_t id = unused_id();

		if (!id || mb_push_set(id, &rule) != MPLS_TE_OK)
			return NULL;
		push = XCALLOC(MTYPE_MPLS_BPF, sizeof(*push));
		push->path = *path;
		push->id = id;
		pushes_add(&pushes, push);
	}
	push->references++;
	return push;
}

static void holder_free(struct holder *holder)
{
	if (!--holder->push->references) {
		mb_push_clear(holder->push->id);
		pushes_del(&pushes, holder->push);
		XFREE(MTYPE_MPLS_BPF, holder->push);
	}
	holders_del(&holders, holder);
	XFREE(MTYPE_MPLS_BPF, holder);
}

/*
 * zebra never deletes a group whose interface went down, trusting the kernel to
 * have done it.  But the kernel's copy of ours is on the steering interface.
 */
static void audit(struct event *event)
{
	struct te_nl_request req;
	struct holder *holder;

	frr_mutex_lock_autounlock(&mb_mutex);

	frr_each_safe (holders, &holders, holder) {
		if (zebra_router_in_shutdown() || zebra_nhg_lookup_id(holder->nhg_id))
			continue;
		te_nl_begin(&req, RTM_DELNEXTHOP, 0, sizeof(struct nhmsg));
		te_nl_put32(&req, NHA_ID, holder->nhg_id);
		te_nl_talk(&req, NULL, NULL);
		holder_free(holder);
	}
	if (holders_count(&holders))
		event_add_timer(zrouter.master, audit, NULL, AUDIT_SECONDS, &t_audit);
}

/* push may be NULL. */
static void hold(uint32_t nhg_id, struct push *push)
{
	struct holder *holder = holders_find(&holders, &(struct holder){ .nhg_id = nhg_id });

	if (holder)
		holder_free(holder);
	if (!push)
		return;
	holder = XCALLOC(MTYPE_MPLS_BPF, sizeof(*holder));
	*holder = (struct holder){ .nhg_id = nhg_id, .push = push };
	holders_add(&holders, holder);
	event_add_timer(zrouter.master, audit, NULL, AUDIT_SECONDS, &t_audit);
}

static void replace(const struct zebra_dplane_ctx *ctx, struct nexthop *nexthop,
		    const struct push *push, afi_t afi)
{
	struct original *original = XCALLOC(MTYPE_MPLS_BPF, sizeof(*original));
	struct ipaddr gate;

	*original = (struct original){ .ctx = ctx, .place = nexthop, .nexthop = *nexthop };
	originals_add(&originals, original);

	mb_gateway(push->id, afi, &gate);
	nexthop->type = afi == AFI_IP ? NEXTHOP_TYPE_IPV4_IFINDEX : NEXTHOP_TYPE_IPV6_IFINDEX;
	memcpy(&nexthop->gate, &gate.ip, sizeof(nexthop->gate));
	nexthop->ifindex = mb_steer_ifindex;
	nexthop->nh_label = NULL;
	SET_FLAG(nexthop->flags, NEXTHOP_FLAG_ONLINK);
}

static void replace_in_group(struct zebra_dplane_ctx *ctx)
{
	struct nexthop *nexthop = dplane_ctx_get_nhe_ng(ctx)->nexthop;
	struct push *push = NULL;
	struct mb_path path;

	if (!dplane_ctx_get_nhe_nh_grp_count(ctx) && nexthop && needs_push(nexthop, &path))
		push = push_get(&path);
	hold(dplane_ctx_get_nhe_id(ctx), push);
	if (push)
		replace(ctx, nexthop, push, dplane_ctx_get_nhe_afi(ctx));
}

static uint32_t least_mtu(uint32_t a, uint32_t b)
{
	return !a || (b && b < a) ? b : a;
}

static uint32_t link_mtu(const struct push *push)
{
	const struct mb_leg *leg = &mb.legs[mb_slot_entry(MB_SLOT_PUSH + push->id)->head];

	return mb.adjacencies[leg->primary.adjacency].mtu;
}

static void replace_in_route(struct zebra_dplane_ctx *ctx)
{
	uint32_t route_mtu = least_mtu(dplane_ctx_get_mtu(ctx), dplane_ctx_get_nh_mtu(ctx));
	uint32_t mtu = 0;
	struct nexthop *nexthop;
	struct mb_path path;

	for (ALL_NEXTHOPS_PTR(dplane_ctx_get_ng(ctx), nexthop)) {
		const struct push *push = needs_push(nexthop, &path) ? push_find(&path) : NULL;
		uint32_t room, labels_size;

		if (!push)
			continue;
		replace(ctx, nexthop, push, dplane_ctx_get_afi(ctx));

		/* As the kernel does for labels that it pushes. */
		room = least_mtu(route_mtu, link_mtu(push));
		labels_size = path.n_labels * sizeof(mpls_lse_t);
		if (room > labels_size)
			mtu = least_mtu(mtu, room - labels_size);
	}
	if (mtu)
		dplane_ctx_set_route_mtu(ctx, mtu);
}

void mb_nexthops_replace(struct zebra_dplane_ctx *ctx)
{
	enum dplane_op_e op = dplane_ctx_get_op(ctx);

	if (op == DPLANE_OP_NH_INSTALL || op == DPLANE_OP_NH_UPDATE)
		replace_in_group(ctx);
	else if (op == DPLANE_OP_NH_DELETE)
		hold(dplane_ctx_get_nhe_id(ctx), NULL);
	else if (op == DPLANE_OP_ROUTE_INSTALL || op == DPLANE_OP_ROUTE_UPDATE)
		replace_in_route(ctx);
}

void mb_nexthops_restore(struct zebra_dplane_ctx *ctx)
{
	const struct original wanted = { .ctx = ctx };
	struct original *original;

	while ((original = originals_find_gteq(&originals, &wanted)) && original->ctx == ctx) {
		/* The one thing that the kernel's provider has to say about a next hop. */
		original->nexthop.flags |= original->place->flags & NEXTHOP_FLAG_FIB;
		*original->place = original->nexthop;
		originals_del(&originals, original);
		XFREE(MTYPE_MPLS_BPF, original);
	}
}

void mb_nexthops_finish(void)
{
	struct holder *holder;

	event_cancel(&t_audit);
	while ((holder = holders_first(&holders)))
		holder_free(holder);
}
