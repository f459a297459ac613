// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Linked into isisd: the PQ nodes that refuse remote-LFA sessions, so that
 * SPF can choose others (RFC 8223 section 2.2).
 *
 * A route is counted as protected only once ldpd has a label for it, so this
 * list is a preference and nothing more.  Where a refusing node is the only
 * candidate it stays chosen, its adjacency stays up, and protection begins
 * when it relents.  From one that was left nothing more is heard, so it is
 * forgiven after a while.
 */

#include <zebra.h>

#include "linklist.h"
#include "monotime.h"
#include "stream.h"
#include "typesafe.h"

#include "isisd/isisd.h"
#include "isisd/isis_spf.h"

#include "ldpd-tac/tac_igp.h"

#define REFUSAL_SECONDS 600

DEFINE_MTYPE_STATIC(ISISD, ISIS_PQ_REFUSAL, "ISIS refusing PQ node");

PREDECL_DLIST(refusals);

struct refusal {
	struct refusals_item item;
	struct in_addr pq_address;
	int family;
	time_t expires;
};

DECLARE_DLIST(refusals, struct refusal, item);

static struct refusals_head refusals = INIT_DLIST(refusals);

static void refusal_free(struct refusal *refusal)
{
	refusals_del(&refusals, refusal);
	XFREE(MTYPE_ISIS_PQ_REFUSAL, refusal);
}

static struct refusal *refusal_find(struct in_addr pq_address, int family)
{
	struct refusal *refusal;

	frr_each_safe (refusals, &refusals, refusal) {
		if (refusal->expires <= monotime(NULL))
			refusal_free(refusal);
		else if (refusal->family == family &&
			 IPV4_ADDR_SAME(&refusal->pq_address, &pq_address))
			return refusal;
	}
	return NULL;
}

bool tac_isis_pq_refuses(struct in_addr pq_address, int family)
{
	return refusal_find(pq_address, family) != NULL;
}

static void recompute_remote_lfas(void)
{
	/* ldpd runs in the default VRF only. */
	struct isis *isis = isis_lookup_by_vrfid(VRF_DEFAULT);
	struct isis_area *area;
	struct listnode *node;

	if (!isis)
		return;
	for (ALL_LIST_ELEMENTS_RO(isis->area_list, node, area))
		for (int level = ISIS_LEVEL1; level <= ISIS_LEVELS; level++)
			if ((area->is_type & level) && area->rlfa_protected_links[level - 1])
				isis_spf_schedule(area, level);
}

void tac_isis_pq_status(struct stream *message)
{
	struct tac_pq_status status;
	struct refusal *refusal;

	if (!stream_get2(&status, message, sizeof(status)))
		return;
	refusal = refusal_find(status.pq_address, status.family);
	if (!status.refused) {
		if (refusal)
			refusal_free(refusal);
		return;
	}
	if (!refusal) {
		zlog_notice("ISIS-LFA: PQ node %pI4 refuses remote LFA for %s", &status.pq_address,
			    family2str(status.family));
		refusal = XCALLOC(MTYPE_ISIS_PQ_REFUSAL, sizeof(*refusal));
		refusal->pq_address = status.pq_address;
		refusal->family = status.family;
		refusals_add_tail(&refusals, refusal);
		recompute_remote_lfas();
	}
	refusal->expires = monotime(NULL) + REFUSAL_SECONDS;
}

void tac_isis_finish(void)
{
	struct refusal *refusal;

	frr_each_safe (refusals, &refusals, refusal)
		refusal_free(refusal);
}
