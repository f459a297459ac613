// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The client's labels in zebra's LSP table, for "show mpls table".
 *
 * LSP_FLAG_EXTERNAL keeps zebra from installing or removing such an LSP.  Its
 * NHLFEs are the hops in use, and its backup NHLFEs those standing by.  If
 * another protocol asks for the label meanwhile, it gets it when we let go.
 */
#include <zebra.h>

#include "zebra/zebra_mpls.h"
#include "zebra/zebra_vrf.h"

#include "mpls-bpf/zebra/te_private.h"

static struct zebra_vrf *default_vrf(void)
{
	return zebra_vrf_lookup_by_id(VRF_DEFAULT);
}

enum nexthop_types_t te_hop_gate(const struct mpls_te_hop *hop, union g_addr *gate)
{
	if (IS_IPADDR_V4(&hop->gate)) {
		gate->ipv4 = hop->gate.ipaddr_v4;
		return NEXTHOP_TYPE_IPV4_IFINDEX;
	}
	gate->ipv6 = hop->gate.ipaddr_v6;
	return NEXTHOP_TYPE_IPV6_IFINDEX;
}

static void mark_installed(struct zebra_nhlfe *nhlfe)
{
	SET_FLAG(nhlfe->flags, NHLFE_FLAG_SELECTED | NHLFE_FLAG_INSTALLED);
	SET_FLAG(nhlfe->nexthop->flags, NEXTHOP_FLAG_ACTIVE | NEXTHOP_FLAG_FIB);
}

static struct zebra_nhlfe *add_hop(struct zebra_lsp *lsp, const struct mpls_te_hop *hop,
				   bool standby)
{
	static const mpls_label_t implicit_null = MPLS_LABEL_IMPLICIT_NULL;
	union g_addr gate;
	enum nexthop_types_t type = te_hop_gate(hop, &gate);
	const mpls_label_t *labels = hop->n_labels ? hop->labels : &implicit_null;
	uint8_t n_labels = hop->n_labels ? hop->n_labels : 1;

	if (standby)
		return zebra_mpls_lsp_add_backup_nhlfe(lsp, ZEBRA_LSP_RSVP, type, &gate,
						       hop->ifindex, n_labels, labels);
	return zebra_mpls_lsp_add_nhlfe(lsp, ZEBRA_LSP_RSVP, type, &gate, hop->ifindex, n_labels,
					labels);
}

static void add_leg(struct zebra_lsp *lsp, const struct mpls_te_leg *leg)
{
	const struct mpls_te_hop *active = te_leg_active_hop(leg);
	struct zebra_nhlfe *nhlfe = add_hop(lsp, active, false);

	mark_installed(nhlfe);
	if (active == &leg->backup || !leg->backup.ifindex)
		return;

	SET_FLAG(nhlfe->nexthop->flags, NEXTHOP_FLAG_HAS_BACKUP);
	nhlfe->nexthop->backup_num = 1;
	nhlfe->nexthop->backup_idx[0] = nhlfe_list_count(&lsp->backup_nhlfe_list);
	add_hop(lsp, &leg->backup, true);
}

bool te_lsp_table_taken(mpls_label_t label)
{
	const struct zebra_lsp *lsp = mpls_lsp_find(default_vrf(), label);

	return lsp && !CHECK_FLAG(lsp->flags, LSP_FLAG_EXTERNAL);
}

void te_lsp_table_set(const struct mpls_te_entry *spec)
{
	struct zebra_lsp *lsp = mpls_lsp_claim(default_vrf(), ZEBRA_LSP_RSVP, spec->key.id);

	for (unsigned int i = 0; i < spec->n_legs; i++)
		add_leg(lsp, &spec->legs[i]);
	if (spec->local)
		mark_installed(zebra_mpls_lsp_add_nhlfe(lsp, ZEBRA_LSP_RSVP, NEXTHOP_TYPE_IFINDEX,
							NULL, LOOPBACK_IFINDEX, 0, NULL));
}

void te_lsp_table_delete(mpls_label_t label)
{
	mpls_lsp_release(default_vrf(), ZEBRA_LSP_RSVP, label);
}
