// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * On a kernel without MPLS: the dataplane providers that stand in for it.
 *
 * One runs before the kernel's provider.  It takes LSPs away from it, and hides
 * the labels of routes (nexthop.c).  The other runs after, and puts them back.
 */
#include <zebra.h>

#include "mpls-bpf/module/mb.h"

#include "zebra/zebra_dplane.h"
#include "zebra/zebra_mpls.h"

bool mb_path_of_nexthop(const struct nexthop *nexthop, struct mb_path *path)
{
	const struct mpls_label_stack *stack = nexthop->nh_label;

	memset(path, 0, sizeof(*path));
	path->ifindex = nexthop->ifindex;
	if (nexthop->type == NEXTHOP_TYPE_IPV4 || nexthop->type == NEXTHOP_TYPE_IPV4_IFINDEX) {
		path->gate.ipa_type = IPADDR_V4;
		path->gate.ipaddr_v4 = nexthop->gate.ipv4;
	} else if (nexthop->type == NEXTHOP_TYPE_IPV6 ||
		   nexthop->type == NEXTHOP_TYPE_IPV6_IFINDEX) {
		path->gate.ipa_type = IPADDR_V6;
		path->gate.ipaddr_v6 = nexthop->gate.ipv6;
		if (IS_MAPPED_IPV6(&nexthop->gate.ipv6)) {
			memset(&path->gate, 0, sizeof(path->gate));
			path->gate.ipa_type = IPADDR_V4;
			ipv4_mapped_ipv6_to_ipv4(&nexthop->gate.ipv6, &path->gate.ipaddr_v4);
		}
	}

	for (unsigned int i = 0; stack && i < stack->num_labels; i++) {
		if (stack->label[i] == MPLS_LABEL_IMPLICIT_NULL)
			continue;
		if (path->n_labels == MB_MAX_LABELS)
			return false;
		path->labels[path->n_labels++] = stack->label[i];
	}
	return true;
}

static bool lsp_install(const struct zebra_dplane_ctx *ctx)
{
	struct mb_rule_leg legs[MPLS_TE_MAX_LEGS] = {};
	struct mb_rule rule = { .multipath = true, .legs = legs };
	const struct zebra_nhlfe *nhlfe;

	frr_each (nhlfe_list_const, dplane_ctx_get_nhlfe_list(ctx), nhlfe) {
		if (!CHECK_FLAG(nhlfe->flags, NHLFE_FLAG_SELECTED) ||
		    !CHECK_FLAG(nhlfe->nexthop->flags, NEXTHOP_FLAG_ACTIVE) ||
		    rule.n_legs == array_size(legs))
			continue;
		if (!mb_path_of_nexthop(nhlfe->nexthop, &legs[rule.n_legs].primary))
			return false;
		rule.owner = re_type_from_lsp_type(nhlfe->type);

		/* As in the kernel, a pop to the loopback means "look again". */
		if (nhlfe->nexthop->ifindex == LOOPBACK_IFINDEX) {
			if (legs[rule.n_legs].primary.n_labels)
				return false;
			rule.local = true;
			rule.n_legs = 0;
			break;
		}
		rule.n_legs++;
	}
	return (rule.local || rule.n_legs) &&
	       mb_slot_set(dplane_ctx_get_in_label(ctx), &rule) == MPLS_TE_OK;
}

static bool lsp_update(const struct zebra_dplane_ctx *ctx)
{
	mpls_label_t label = dplane_ctx_get_in_label(ctx);
	bool deleted = dplane_ctx_get_op(ctx) == DPLANE_OP_LSP_DELETE;
	const struct mb_entry *entry;

	if (!IS_MPLS_UNRESERVED_LABEL(label))
		return deleted;
	/* The TE client may have been given the label while this update was in the queue. */
	entry = mb_slot_entry(label);
	if (entry && entry->owner == ZEBRA_ROUTE_RSVP)
		return deleted;

	if (!deleted && lsp_install(ctx))
		return true;
	/* zebra takes an LSP that failed for one that is not installed. */
	mb_slot_clear(label);
	return deleted;
}

static void before_kernel(struct zebra_dplane_ctx *ctx)
{
	enum dplane_op_e op = dplane_ctx_get_op(ctx);

	if (op == DPLANE_OP_LSP_INSTALL || op == DPLANE_OP_LSP_UPDATE ||
	    op == DPLANE_OP_LSP_DELETE) {
		dplane_ctx_set_skip_kernel(ctx);
		dplane_ctx_set_status(ctx, lsp_update(ctx) ? ZEBRA_DPLANE_REQUEST_SUCCESS
							   : ZEBRA_DPLANE_REQUEST_FAILURE);
	} else if (op == DPLANE_OP_INTF_NETCONFIG) {
		/* "mpls enable": there is no sysctl, and the front end has seen to it. */
		dplane_ctx_set_skip_kernel(ctx);
	} else {
		mb_nexthops_replace(ctx);
	}
}

static int run(struct zebra_dplane_provider *provider, void (*step)(struct zebra_dplane_ctx *))
{
	for (int left = dplane_provider_get_work_limit(provider); left > 0; left--) {
		struct zebra_dplane_ctx *ctx = dplane_provider_dequeue_in_ctx(provider);

		if (!ctx)
			return 0;
		frr_with_mutex (&mb_mutex)
			step(ctx);
		dplane_provider_enqueue_out_ctx(provider, ctx);
	}
	dplane_provider_work_ready();
	return 0;
}

static int run_before(struct zebra_dplane_provider *provider)
{
	return run(provider, before_kernel);
}

static int run_after(struct zebra_dplane_provider *provider)
{
	return run(provider, mb_nexthops_restore);
}

void mb_provider_start(void)
{
	dplane_provider_register("mpls_bpf", DPLANE_PRIO_PRE_KERNEL, DPLANE_PROV_FLAGS_DEFAULT,
				 NULL, run_before, NULL, NULL, NULL);
	/* Next after the kernel's, and so ahead of any other that follows it, such as the FPM's. */
	dplane_provider_register("mpls_bpf restore", DPLANE_PRIO_KERNEL, DPLANE_PROV_FLAGS_DEFAULT,
				 NULL, run_after, NULL, NULL, NULL);
}
