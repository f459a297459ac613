// SPDX-License-Identifier: GPL-2.0-or-later
/* The Path of a configured tunnel. */
#include <zebra.h>

#include "rsvpd/head/compute.h"
#include "rsvpd/head/user_tunnel.h"
#include "rsvpd/wire/sero.h"

static bool ends_at(struct rsvp *r, const struct ipaddr *hop, const struct ipaddr *dest)
{
	struct ipaddr hop_id, dest_id;

	return ipaddr_is_same(hop, dest) || (rsvp_ted_router_id(r->head->ted, hop, &hop_id) &&
					     rsvp_ted_router_id(r->head->ted, dest, &dest_id) &&
					     ipaddr_is_same(&hop_id, &dest_id));
}

static enum rsvp_cspf_result compute(struct rsvp_attempt *attempt, const struct rsvp_msg *path,
				     const struct rsvp_path_config *explicit, struct rsvp_buf *ero)
{
	struct ipaddr nodes[RSVP_MAX_HOPS], links[RSVP_MAX_HOPS];
	struct rsvp_waypoint waypoints[RSVP_MAX_HOPS + 1];
	struct rsvp_cspf_request request = {
		.waypoints = waypoints,
		.avoid_nodes.addrs = nodes,
		.avoid_links.addrs = links,
	};
	struct rsvp *r = attempt->tunnel->r;
	size_t n = 0;

	for (size_t i = 0; i < explicit->n_hops; i++)
		if (n || !rsvp_addr_is_ours(r, &explicit->hops[i].addr))
			waypoints[n++] = explicit->hops[i];
	if (!n || !ends_at(r, &waypoints[n - 1].addr, &path->session.dest))
		waypoints[n++] = (struct rsvp_waypoint){ .addr = path->session.dest };
	request.n_waypoints = n;

	for (size_t i = 0; i < explicit->n_excluded; i++) {
		const struct ipaddr *addr = &explicit->excluded[i];

		if (rsvp_ted_names_link(r->head->ted, addr))
			links[request.avoid_links.n++] = *addr;
		else
			nodes[request.avoid_nodes.n++] = *addr;
	}
	return rsvp_tunnel_compute(attempt, path, &request, ero);
}

static bool all_strict(const struct rsvp_path_config *explicit)
{
	for (size_t i = 0; i < explicit->n_hops; i++)
		if (!explicit->hops[i].strict)
			return false;
	return explicit->n_hops && !explicit->n_excluded;
}

/* A path of strict hops is signalled as it stands; any other goes through CSPF if it can. */
static bool put_ero(struct rsvp_attempt *attempt, const struct rsvp_msg *path,
		    const struct rsvp_path_config *explicit, struct rsvp_buf *ero)
{
	enum rsvp_cspf_result result = RSVP_CSPF_UNKNOWN;

	if (!all_strict(explicit))
		result = compute(attempt, path, explicit, ero);
	if (result != RSVP_CSPF_UNKNOWN)
		return result == RSVP_CSPF_OK;

	if (explicit->n_excluded) {
		rsvp_tunnel_explain(attempt->tunnel,
				    "waiting for the TE database to know the way, which exclusions need");
		return false;
	}
	for (size_t i = 0; i < explicit->n_hops; i++)
		rsvp_ero_put(ero, &explicit->hops[i].addr, !explicit->hops[i].strict);
	return true;
}

/* RFC 4090 section 5, RFC 8400 section 5.1 */
static void ask_for_protection(const struct rsvp_tunnel_config *config, struct rsvp_msg *path)
{
	if (!config->fast_reroute && !config->egress_protection)
		return;
	path->attr.flags |= RSVP_ATTR_LOCAL_PROTECTION;
	if (config->node_protection || config->egress_protection)
		path->attr.flags |= RSVP_ATTR_NODE_PROTECTION;

	path->present |= RSVP_BIT(FRR);
	path->frr = (struct rsvp_frr){
		.setup = config->setup,
		.hold = config->hold,
		.hop_limit = UINT8_MAX,
		/* A backup may leave the tunnel's own links, but not enter forbidden ones. */
		.affinity.exclude_any = config->affinity.exclude_any,
	};
	if (config->fast_reroute == RSVP_FRR_METHOD_FACILITY)
		path->frr.flags |= RSVP_FRR_FACILITY;
	if (config->fast_reroute == RSVP_FRR_METHOD_ONE_TO_ONE || config->egress_protection)
		path->frr.flags |= RSVP_FRR_ONE_TO_ONE;
}

static void set_sero(const struct rsvp_tunnel_config *config, const struct ipaddr *branch,
		     struct rsvp_msg *path, struct rsvp_buf *storage)
{
	struct rsvp_egress_sero sero = { .branch = *branch, .backup_egress = config->backup_egress };

	if (IS_IPADDR_NONE(&sero.backup_egress))
		sero.backup_egress = (struct ipaddr){ .ipa_type = config->dest.ipa_type };
	rsvp_egress_sero_set(path, &sero, storage);
}

static bool build(struct rsvp_attempt *attempt, struct rsvp_msg *path, struct rsvp_buf *storage)
{
	static const struct rsvp_path_config no_path;
	struct rsvp_user_tunnel *user = container_of(attempt->tunnel, struct rsvp_user_tunnel,
						     tunnel);
	const struct rsvp_tunnel_config *config = &user->config;
	const struct rsvp_explicit_path *explicit = rsvp_explicit_path_find(user->tunnel.r,
									    config->path);
	size_t start;

	/* Configuration has changed under a retry; the change itself will start us again. */
	if (user->tunnel.r->head->apply_work.run ||
	    !rsvp_tunnel_path_init(&user->tunnel, path, &config->dest, user->id, config->bandwidth,
				   storage))
		return false;
	path->attr.setup = config->setup;
	path->attr.hold = config->hold;
	rsvp_attr_set_affinity(&path->attr, &config->affinity);
	if (config->soft_preemption)
		path->attr.flags |= RSVP_ATTR_SOFT_PREEMPTION;
	ask_for_protection(config, path);

	start = storage->len;
	if (!put_ero(attempt, path, explicit ? &explicit->config : &no_path, storage))
		return false;
	path->ero = rsvp_buf_since(storage, start);
	if (path->ero.len)
		path->present |= RSVP_BIT(ERO);

	if (config->egress_protection && attempt->n_links)
		set_sero(config,
			 attempt->n_links > 1 ? &attempt->links[attempt->n_links - 2].remote
					      : &path->sender.addr,
			 path, storage);
	return true;
}

/*
 * The SERO has to name the router before the egress.  Unless CSPF has chosen the
 * path, only the RRO tells which that is, and it may change with the routes.
 */
static void name_branch_node(const struct rsvp_tunnel_config *config, struct rsvp_attempt *attempt)
{
	struct rsvp_leg *leg = rsvp_lsp_active_leg(attempt->lsp);
	struct rsvp_rro_hop hops[RSVP_MAX_HOPS];
	struct rsvp_msg path;
	size_t n_hops;
	RSVP_BUF(storage, RSVP_SERO_MAX);

	/* During a repair the RRO shows the way to the backup egress. */
	if (!leg || attempt->links || attempt->repaired || attempt->lsp->work.run)
		return;
	n_hops = rsvp_rro_hops(rsvp_leg_rro(leg), hops);
	if (!n_hops)
		return;
	rsvp_state_decode(attempt->lsp->path, &path);
	set_sero(config, n_hops > 1 ? rsvp_rro_hop_id(&hops[n_hops - 2]) : &path.sender.addr, &path,
		 &storage);
	rsvp_lsp_modify(attempt->lsp, &path);
}

static void changed(struct rsvp_tunnel *tunnel)
{
	struct rsvp_user_tunnel *user = container_of(tunnel, struct rsvp_user_tunnel, tunnel);

	if (user->config.egress_protection && rsvp_tunnel_lsp(tunnel) && !tunnel->outdated &&
	    !tunnel->r->head->apply_work.run)
		name_branch_node(&user->config, tunnel->current);
	rsvp_steer_update(user);
}

const struct rsvp_tunnel_ops rsvp_user_tunnel_ops = {
	.build = build,
	.changed = changed,
};
