// SPDX-License-Identifier: GPL-2.0-or-later
/* From the configuration tree to commands.  Lines come in the order of the model. */
#include <zebra.h>

#include "lib/command.h"
#include "lib/northbound_cli.h"

#include "rsvpd/mgmt/cli.h"
#include "rsvpd/mgmt/rate.h"

static const char *text_at(const struct lyd_node *dnode, const char *path)
{
	return lyd_get_value(yang_dnode_get(dnode, path));
}

/* One space in the router or an interface, and two in a tunnel or a path. */
static const char *indent(const struct lyd_node *dnode)
{
	const struct lyd_node *parent = lyd_parent(dnode);

	return strmatch(parent->schema->name, "rsvp") ? " " : "  ";
}

/* " KEYWORD VALUE", if the leaf is set. */
static void write_option(struct vty *vty, const char *keyword, const struct lyd_node *dnode,
			 const char *path)
{
	const char *value = text_at(dnode, path);

	if (value)
		vty_out(vty, " %s %s", keyword, value);
}

/* For a leaf that is named as its command is. */
static void write_leaf(struct vty *vty, const struct lyd_node *dnode, bool defaults)
{
	vty_out(vty, "%s%s %s\n", indent(dnode), dnode->schema->name, lyd_get_value(dnode));
}

static void write_flag(struct vty *vty, const struct lyd_node *dnode, bool defaults)
{
	vty_out(vty, "%s%s%s\n", indent(dnode), yang_dnode_get_bool(dnode, NULL) ? "" : "no ",
		dnode->schema->name);
}

static void write_block(struct vty *vty, const struct lyd_node *dnode, bool defaults)
{
	vty_out(vty, " %s %s\n", dnode->schema->name, text_at(dnode, "name"));
}

static void write_block_end(struct vty *vty, const struct lyd_node *dnode)
{
	vty_out(vty, " exit\n");
}

static void write_interface_enabled(struct vty *vty, const struct lyd_node *dnode, bool defaults)
{
	vty_out(vty, " %smpls rsvp\n", yang_dnode_get_bool(dnode, NULL) ? "" : "no ");
}

static void write_interface_bandwidth(struct vty *vty, const struct lyd_node *dnode, bool defaults)
{
	char rate[RSVP_RATE_LEN];

	vty_out(vty, " mpls rsvp bandwidth %s\n",
		rsvp_rate_text(yang_dnode_get_uint64(dnode, NULL), rate));
}

static void write_router(struct vty *vty, const struct lyd_node *dnode, bool defaults)
{
	vty_out(vty, "!\nrouter rsvp\n");
}

static void write_router_end(struct vty *vty, const struct lyd_node *dnode)
{
	vty_out(vty, "exit\n");
}

static void write_limits(struct vty *vty, const struct lyd_node *dnode, bool defaults)
{
	vty_out(vty, " limit lsps %s", text_at(dnode, "lsps"));
	write_option(vty, "per-neighbor", dnode, "lsps-per-neighbor");
	vty_out(vty, "\n");
}

static void write_backup_egress(struct vty *vty, const struct lyd_node *dnode, bool defaults)
{
	vty_out(vty, " backup-egress %s for %s\n", text_at(dnode, "backup"),
		text_at(dnode, "primary"));
}

static void write_hop(struct vty *vty, const struct lyd_node *dnode, bool defaults)
{
	vty_out(vty, "  hop %s %s %s\n", text_at(dnode, "index"), text_at(dnode, "address"),
		text_at(dnode, "hop-type"));
}

static void write_path(struct vty *vty, const struct lyd_node *dnode, bool defaults)
{
	vty_out(vty, "  path explicit %s\n", lyd_get_value(dnode));
}

static void write_bandwidth(struct vty *vty, const struct lyd_node *dnode, bool defaults)
{
	char rate[RSVP_RATE_LEN];

	vty_out(vty, "  bandwidth %s\n", rsvp_rate_text(yang_dnode_get_uint64(dnode, NULL), rate));
}

/* The hold priority is the default only if both are. */
static void write_priority(struct vty *vty, const struct lyd_node *dnode, bool defaults)
{
	vty_out(vty, "  priority setup %s hold %s\n", text_at(dnode, "../setup-priority"),
		lyd_get_value(dnode));
}

static void write_affinity(struct vty *vty, const struct lyd_node *dnode, bool defaults)
{
	const struct lyd_node *name;

	if (!lyd_child(dnode))
		return;
	vty_out(vty, "  affinity %s", dnode->schema->name);
	LY_LIST_FOR (lyd_child(dnode), name)
		vty_out(vty, " %s", lyd_get_value(name));
	vty_out(vty, "\n");
}

static void write_fast_reroute(struct vty *vty, const struct lyd_node *dnode, bool defaults)
{
	vty_out(vty, "  fast-reroute %s%s\n", text_at(dnode, "method"),
		yang_dnode_get_bool(dnode, "node-protection") ? " node-protection" : "");
}

static void write_egress_protection(struct vty *vty, const struct lyd_node *dnode, bool defaults)
{
	vty_out(vty, "  egress-protection %s", text_at(dnode, "method"));
	write_option(vty, "backup-egress", dnode, "backup-egress");
	write_option(vty, "encoding", dnode, "encoding");
	vty_out(vty, "\n");
}

static void write_route(struct vty *vty, const struct lyd_node *dnode, bool defaults)
{
	vty_out(vty, "  route %s", text_at(dnode, "prefix"));
	write_option(vty, "label", dnode, "label");
	vty_out(vty, "\n");
}

static void write_shutdown(struct vty *vty, const struct lyd_node *dnode, bool defaults)
{
	vty_out(vty, "  %sshutdown\n", strmatch(lyd_get_value(dnode), "up") ? "no " : "");
}

/* By the first key, with its numbers in numerical order. */
static int compare_keys(const struct lyd_node *a, const struct lyd_node *b)
{
	return strverscmp(lyd_get_value(lyd_child(a)), lyd_get_value(lyd_child(b)));
}

#define INTERFACE "/frr-interface:lib/interface/frr-rsvpd:rsvp"
#define TUNNEL	  RSVP_XPATH "/tunnel"

/* clang-format off */
#define LINE(path, write)  { .xpath = path, .cbs.cli_show = write }
#define LINES(path, write) { .xpath = path, .cbs = { .cli_show = write, .cli_cmp = compare_keys } }
#define BLOCKS(path) \
	{ .xpath = path, \
	  .cbs = { .cli_show = write_block, .cli_show_end = write_block_end, .cli_cmp = compare_keys } }

const struct frr_yang_module_info frr_rsvpd_cli_info = {
	.name = "frr-rsvpd",
	.ignore_cfg_cbs = true,
	.nodes = {
		LINE(INTERFACE "/enabled", write_interface_enabled),
		LINE(INTERFACE "/bandwidth", write_interface_bandwidth),
		LINE(INTERFACE "/bfd", rsvp_cli_write_bfd),
		LINE(INTERFACE "/authentication/key-chain", rsvp_cli_write_key_chain),

		{
			.xpath = RSVP_XPATH,
			.cbs = { .cli_show = write_router, .cli_show_end = write_router_end },
		},
		LINE(RSVP_XPATH "/router-id", write_leaf),
		LINE(RSVP_XPATH "/refresh-interval", write_leaf),
		LINE(RSVP_XPATH "/hello-interval", write_leaf),
		LINE(RSVP_XPATH "/refresh-reduction", write_flag),
		LINE(RSVP_XPATH "/egress-label", write_leaf),
		LINE(RSVP_XPATH "/limits", write_limits),
		LINES(RSVP_XPATH "/backup-egress", write_backup_egress),

		BLOCKS(RSVP_XPATH "/explicit-path"),
		LINES(RSVP_XPATH "/explicit-path/hop", write_hop),
		LINE(RSVP_XPATH "/explicit-path/exclude", write_leaf),

		BLOCKS(TUNNEL),
		LINE(TUNNEL "/id", write_leaf),
		LINE(TUNNEL "/type", write_leaf),
		LINE(TUNNEL "/destination", write_leaf),
		LINE(TUNNEL "/explicit-path", write_path),
		LINE(TUNNEL "/bandwidth", write_bandwidth),
		LINE(TUNNEL "/hold-priority", write_priority),
		LINE(TUNNEL "/soft-preemption", write_flag),
		LINE(TUNNEL "/affinities/include-any", write_affinity),
		LINE(TUNNEL "/affinities/include-all", write_affinity),
		LINE(TUNNEL "/affinities/exclude-any", write_affinity),
		LINE(TUNNEL "/fast-reroute", write_fast_reroute),
		LINE(TUNNEL "/egress-protection", write_egress_protection),
		LINES(TUNNEL "/route", write_route),
		LINE(TUNNEL "/bind-interface", write_leaf),
		LINE(TUNNEL "/install-destination", write_flag),
		LINE(TUNNEL "/ldp-tunneling", write_flag),
		LINE(TUNNEL "/admin-state", write_shutdown),
		{ .xpath = NULL },
	},
};
/* clang-format on */
