// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * What goes into configured tunnels: prefixes, and a bound interface.  Several
 * tunnels may name a prefix.  It goes into the first, by name, that is up;
 * those with ldp-tunneling come before the others.
 */
#include <zebra.h>

#include "rsvpd/core/forward.h"
#include "rsvpd/head/user_tunnel.h"

DEFINE_MTYPE_STATIC(RSVPD, STEER, "RSVP steered prefixes");

static struct rsvp_steer *winner(struct rsvp_head *head, const struct prefix *prefix)
{
	static const struct rsvp_user_tunnel before_all;
	struct rsvp_steer key = { .owner = &before_all,
				  .route.prefix = *prefix,
				  .ldp_tail.ipa_type = IPADDR_V4 };
	struct rsvp_steer *steer = rsvp_steers_find_gteq(&head->steers, &key);

	return steer && prefix_same(&steer->route.prefix, prefix) ? steer : NULL;
}

bool rsvp_steer_active(const struct rsvp_user_tunnel *user, const struct prefix *prefix)
{
	const struct rsvp_steer *steer = winner(user->tunnel.r->head, prefix);

	return steer && steer->owner == user;
}

static void tell_zebra(struct rsvp *r, const struct prefix *prefix)
{
	const struct rsvp_steer *steer = winner(r->head, prefix);

	if (steer)
		r->env->route_add(r->env_arg,
				  &(struct mpls_te_route){
					  .prefix = *prefix,
					  .tunnel = steer->owner->tunnel.entry->te.key.id,
					  .inner_label = steer->route.label,
					  .ldp_tail = steer->ldp_tail,
				  });
	else
		r->env->route_delete(r->env_arg, prefix);
}

static void claim(struct rsvp_user_tunnel *user, const struct rsvp_tunnel_route *route)
{
	struct rsvp_steer *steer = &user->steers[user->n_steers];

	*steer = (struct rsvp_steer){ .owner = user, .route = *route };
	if (user->config.ldp_tunneling)
		steer->ldp_tail = rsvp_tunnel_lsp(&user->tunnel)->session->id.dest;
	if (!rsvp_steers_add(&user->tunnel.r->head->steers, steer))
		user->n_steers++;
}

/* The old claims are dropped and the new ones made before zebra hears, so a kept one stays. */
static void set_claims(struct rsvp_user_tunnel *user, const struct rsvp_lsp *lsp)
{
	const struct rsvp_tunnel_config *config = &user->config;
	struct rsvp_steer *old = user->steers;
	size_t n_old = user->n_steers;
	struct rsvp *r = user->tunnel.r;

	for (size_t i = 0; i < n_old; i++)
		rsvp_steers_del(&r->head->steers, &old[i]);
	user->steers = lsp ? XCALLOC(MTYPE_STEER, (config->n_routes + 1) * sizeof(*old)) : NULL;
	user->n_steers = 0;
	user->steers_stale = false;

	for (size_t i = 0; lsp && i < config->n_routes; i++)
		claim(user, &config->routes[i]);
	if (lsp && (config->install_destination || config->ldp_tunneling))
		claim(user, &(struct rsvp_tunnel_route){ rsvp_addr_prefix(&lsp->session->id.dest),
							 MPLS_LABEL_NONE });

	for (size_t i = 0; i < n_old; i++)
		if (!rsvp_steer_active(user, &old[i].route.prefix))
			tell_zebra(r, &old[i].route.prefix);
	for (size_t i = 0; i < user->n_steers; i++)
		if (rsvp_steer_active(user, &user->steers[i].route.prefix))
			tell_zebra(r, &user->steers[i].route.prefix);
	XFREE(MTYPE_STEER, old);
}

static void set_binding(struct rsvp_user_tunnel *user, const char *ifname)
{
	struct rsvp *r = user->tunnel.r;
	struct rsvp_user_tunnel *other;

	if (!strcmp(user->bound, ifname))
		return;
	if (user->bound[0])
		r->env->bind(r->env_arg, user->bound, 0);
	user->bound[0] = '\0';
	user->bind_error = NULL;
	if (!ifname[0])
		return;

	/* One commit may move an interface from a tunnel that is applied after this one. */
	frr_each (rsvp_user_tunnels, &r->head->tunnels, other)
		if (!strcmp(other->bound, ifname))
			other->bound[0] = '\0';
	strlcpy(user->bound, ifname, sizeof(user->bound));
	r->env->bind(r->env_arg, ifname, user->tunnel.entry->te.key.id);
}

void rsvp_steer_update(struct rsvp_user_tunnel *user)
{
	const struct rsvp_lsp *lsp = rsvp_tunnel_lsp(&user->tunnel);

	/* A replacement may have another destination to install. */
	user->steers_stale |= user->steered_for != user->tunnel.replacements;
	user->steered_for = user->tunnel.replacements;
	if (user->steers_stale || !lsp != !user->steers)
		set_claims(user, lsp);
	if (user->tunnel.entry)
		set_binding(user, user->config.bind_interface);
}

void rsvp_steer_release(struct rsvp_user_tunnel *user)
{
	set_claims(user, NULL);
	set_binding(user, "");
}

void rsvp_head_bind_again(struct rsvp *r)
{
	struct rsvp_user_tunnel *user;

	frr_each (rsvp_user_tunnels, &r->head->tunnels, user)
		user->bound[0] = '\0';
	rsvp_user_tunnels_review(r);
}

void rsvp_head_bind_result(struct rsvp *r, const char *ifname, enum mpls_te_result result)
{
	struct rsvp_user_tunnel *user;

	frr_each (rsvp_user_tunnels, &r->head->tunnels, user) {
		if (strcmp(user->bound, ifname) != 0)
			continue;
		user->bind_error = result == MPLS_TE_OK ? NULL : mpls_te_result_str(result);
		if (user->bind_error)
			zlog_warn("Tunnel %pSE cannot have interface %pSE: %s", user->name, ifname,
				  user->bind_error);
	}
}
