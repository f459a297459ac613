// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * TAC's commands.  Each configuration line stands for one node of
 * frr-ldp-tac.yang: giving the line again replaces it, and its "no" form
 * removes it whatever options follow.
 */

#include <zebra.h>

#include "command.h"
#include "northbound_cli.h"

#include "ldpd/ldpd.h"
#include "ldpd/ldp_vty.h"

#include "ldpd-tac/tac_nb.h"
#include "ldpd-tac/tac_state.h"

/* clang-format off */
#define APP_ARG "<ipv4-tunneling|ipv6-tunneling|mldp-tunneling|ipv4-remote-lfa|ipv6-remote-lfa|fec128-pw|fec129-pw|session-protection|iccp|p2mp-pw|mldp-node-protection|ipv4-intra-area|ipv6-intra-area|(1-65534)>$app"
#define APP_HELP \
	"LDP for IPv4 over a tunnel\n" \
	"LDP for IPv6 over a tunnel\n" \
	"Multipoint LDP over a tunnel\n" \
	"Remote LFA for IPv4\n" \
	"Remote LFA for IPv6\n" \
	"FEC 128 pseudowires\n" \
	"FEC 129 pseudowires\n" \
	"Protection of a link session\n" \
	"Inter-Chassis Communication Protocol\n" \
	"Point-to-multipoint pseudowires\n" \
	"Node protection for multipoint LDP\n" \
	"IPv4 FECs of the routers in the IGP area\n" \
	"IPv6 FECs of the routers in the IGP area\n" \
	"Targeted application identifier\n"
#define CAPABILITY_HELP \
	"Configure an LDP capability\n" \
	"Negotiate the applications of targeted sessions\n"
#define ENCODING_HELP \
	"Format of the capability\n" \
	"RFC 8223\n" \
	"draft-esale-mpls-app-aware-tldp-00\n"
#define AUTOMATIC_HELP \
	"Targeted sessions that exist only because a peer asked\n"
#define NEIGHBOR_HELP \
	"Configure neighbor parameters\n" \
	"LDP Id of neighbor\n"
/* clang-format on */

#include "ldpd-tac/tac_cli_clippy.c"

static void enqueue_optional(struct vty *vty, const char *leaf, const char *value)
{
	nb_cli_enqueue_change(vty, leaf, value ? NB_OP_MODIFY : NB_OP_DESTROY, value);
}

/*
 * YANG checks this too, but a command goes on after a failed edit, and would
 * accept the application from everybody.
 */
static bool is_access_list_name(const char *name)
{
	for (const char *at = name; *at; at++)
		if (*at < '!' || *at > '~')
			return false;
	return strlen(name) < ACL_NAMSIZ;
}

/* A number that has a name is stored as the name. */
static struct tac_name app_key(const char *app)
{
	return tac_app_name(tac_app_parse(app));
}

/* Sets or removes a node below a neighbour, which goes with the last of them. */
static int apply_to_neighbor(struct vty *vty, bool remove, struct in_addr lsr_id, const char *node,
			     const char *value)
{
	const struct lyd_node *dnode;
	char xpath[XPATH_MAXLEN];

	if (bad_addr_v4(lsr_id)) {
		vty_out(vty, "%% Malformed address\n");
		return CMD_WARNING_CONFIG_FAILED;
	}
	snprintfrr(xpath, sizeof(xpath), TAC_XPATH "/neighbor[lsr-id='%pI4']", &lsr_id);
	if (!remove) {
		nb_cli_enqueue_change(vty, node, value ? NB_OP_MODIFY : NB_OP_CREATE, value);
		return nb_cli_apply_changes(vty, "%s", xpath);
	}

	dnode = yang_dnode_getf(vty->candidate_config->dnode, "%s/%s", xpath, node);
	if (!dnode)
		return CMD_SUCCESS;
	if (lyd_child_no_keys(lyd_parent(dnode)) == dnode && !dnode->next)
		node = ".";
	nb_cli_enqueue_change(vty, node, NB_OP_DESTROY, NULL);
	return nb_cli_apply_changes(vty, "%s", xpath);
}

static const char *neighbor_of(const struct lyd_node *dnode)
{
	return yang_dnode_get_string(dnode, "../lsr-id");
}

DEFPY_YANG (tac_capability,
	    tac_capability_cmd,
	    "[no] capability targeted-application [encoding <rfc8223|draft>$encoding]",
	    NO_STR
	    CAPABILITY_HELP
	    ENCODING_HELP)
{
	nb_cli_enqueue_change(vty, ".", no ? NB_OP_DESTROY : NB_OP_CREATE, NULL);
	if (!no)
		enqueue_optional(vty, "./encoding", encoding);
	return nb_cli_apply_changes(vty, TAC_XPATH "/capability");
}

void tac_cli_show_capability(TAC_CLI_SHOW_ARGS)
{
	vty_out(vty, " capability targeted-application");
	if (yang_dnode_exists(dnode, "encoding"))
		vty_out(vty, " encoding %s", yang_dnode_get_string(dnode, "encoding"));
	vty_out(vty, "\n");
}

DEFPY_YANG (tac_application,
	    tac_application_cmd,
	    "[no] targeted-application " APP_ARG " [{limit (0-1000000)$limit|from ACCESSLIST_NAME$from}]",
	    NO_STR
	    "Accept an application from any targeted peer\n"
	    APP_HELP
	    "Limit the sessions admitted for it\n"
	    "Number of sessions\n"
	    "Accept it from some transport addresses only\n"
	    "Access list\n")
{
	struct tac_name key = app_key(app);

	if (!no && from && !is_access_list_name(from)) {
		vty_out(vty, "%% An access list's name is at most %d ASCII characters\n",
			ACL_NAMSIZ - 1);
		return CMD_WARNING_CONFIG_FAILED;
	}
	nb_cli_enqueue_change(vty, ".", no ? NB_OP_DESTROY : NB_OP_CREATE, NULL);
	if (!no) {
		enqueue_optional(vty, "./limit", limit_str);
		enqueue_optional(vty, "./access-list", from);
	}
	return nb_cli_apply_changes(vty, TAC_XPATH "/application[id='%s']", key.text);
}

void tac_cli_show_application(TAC_CLI_SHOW_ARGS)
{
	vty_out(vty, " targeted-application %s", yang_dnode_get_string(dnode, "id"));
	if (yang_dnode_exists(dnode, "limit"))
		vty_out(vty, " limit %s", yang_dnode_get_string(dnode, "limit"));
	if (yang_dnode_exists(dnode, "access-list"))
		vty_out(vty, " from %s", yang_dnode_get_string(dnode, "access-list"));
	vty_out(vty, "\n");
}

DEFPY_YANG (tac_automatic_limit,
	    tac_automatic_limit_cmd,
	    "[no] automatic-session limit ![(0-1000000)$limit]",
	    NO_STR
	    AUTOMATIC_HELP
	    "Limit them, over all applications\n"
	    "Number of sessions\n")
{
	enqueue_optional(vty, "./automatic-session-limit", no ? NULL : limit_str);
	return nb_cli_apply_changes(vty, TAC_XPATH);
}

void tac_cli_show_session_limit(TAC_CLI_SHOW_ARGS)
{
	vty_out(vty, " automatic-session limit %s\n", lyd_get_value(dnode));
}

DEFPY_YANG (tac_automatic_holdtime,
	    tac_automatic_holdtime_cmd,
	    "[no] automatic-session holdtime ![(15-65535)$holdtime]",
	    NO_STR
	    AUTOMATIC_HELP
	    "Session holdtime to propose for them\n"
	    "Time (seconds)\n")
{
	enqueue_optional(vty, "./automatic-session-holdtime", no ? NULL : holdtime_str);
	return nb_cli_apply_changes(vty, TAC_XPATH);
}

void tac_cli_show_session_holdtime(TAC_CLI_SHOW_ARGS)
{
	vty_out(vty, " automatic-session holdtime %s\n", lyd_get_value(dnode));
}

DEFPY_YANG (tac_neighbor_encoding,
	    tac_neighbor_encoding_cmd,
	    "[no] neighbor A.B.C.D$neighbor capability targeted-application encoding ![<rfc8223|draft>$encoding]",
	    NO_STR
	    NEIGHBOR_HELP
	    CAPABILITY_HELP
	    ENCODING_HELP)
{
	return apply_to_neighbor(vty, no, neighbor, "./encoding", encoding);
}

void tac_cli_show_neighbor_encoding(TAC_CLI_SHOW_ARGS)
{
	vty_out(vty, " neighbor %s capability targeted-application encoding %s\n",
		neighbor_of(dnode), lyd_get_value(dnode));
}

DEFPY_YANG (tac_neighbor_application,
	    tac_neighbor_application_cmd,
	    "[no] neighbor A.B.C.D$neighbor targeted-application " APP_ARG,
	    NO_STR
	    NEIGHBOR_HELP
	    "Announce an application to this neighbor\n"
	    APP_HELP)
{
	struct tac_name key = app_key(app);
	char node[64];

	snprintf(node, sizeof(node), "./application[.='%s']", key.text);
	return apply_to_neighbor(vty, no, neighbor, node, NULL);
}

void tac_cli_show_neighbor_application(TAC_CLI_SHOW_ARGS)
{
	vty_out(vty, " neighbor %s targeted-application %s\n", neighbor_of(dnode),
		lyd_get_value(dnode));
}

DEFPY_YANG (tac_neighbor_disable_state,
	    tac_neighbor_disable_state_cmd,
	    "[no] neighbor A.B.C.D$neighbor state-advertisement disable <ipv4-prefix|ipv6-prefix|fec128-pw|fec129-pw>$state",
	    NO_STR
	    NEIGHBOR_HELP
	    "State Advertisement Control\n"
	    "Ask this neighbor not to advertise\n"
	    "Bindings of IPv4 prefixes\n"
	    "Bindings of IPv6 prefixes\n"
	    "FEC 128 pseudowires\n"
	    "FEC 129 pseudowires\n")
{
	char node[64];

	snprintf(node, sizeof(node), "./disable-state[.='%s']", state);
	return apply_to_neighbor(vty, no, neighbor, node, NULL);
}

void tac_cli_show_neighbor_disable_state(TAC_CLI_SHOW_ARGS)
{
	vty_out(vty, " neighbor %s state-advertisement disable %s\n", neighbor_of(dnode),
		lyd_get_value(dnode));
}

DEFPY (tac_show_applications,
       tac_show_applications_cmd,
       "show mpls ldp targeted-application [json]$json",
       SHOW_STR
       "MPLS information\n"
       "Label Distribution Protocol\n"
       "Applications of targeted sessions\n"
       JSON_STR)
{
	return tac_show(vty, json != NULL);
}

DEFPY (tac_debug,
       tac_debug_cmd,
       "[no] debug mpls ldp targeted-application",
       NO_STR
       "Debugging functions\n"
       "MPLS information\n"
       "Label Distribution Protocol\n"
       "Negotiation of targeted applications\n")
{
	return ldp_vty_debug(vty, no, "targeted-application", NULL, NULL);
}

void tac_cli_write(struct vty *vty)
{
	const struct lyd_node *dnode = yang_dnode_get(running_config->dnode, TAC_XPATH);

	if (dnode)
		nb_cli_show_dnode_cmds(vty, dnode, false);
}

void tac_cli_init(void)
{
	install_element(LDP_NODE, &tac_capability_cmd);
	install_element(LDP_NODE, &tac_application_cmd);
	install_element(LDP_NODE, &tac_automatic_limit_cmd);
	install_element(LDP_NODE, &tac_automatic_holdtime_cmd);
	install_element(LDP_NODE, &tac_neighbor_encoding_cmd);
	install_element(LDP_NODE, &tac_neighbor_application_cmd);
	install_element(LDP_NODE, &tac_neighbor_disable_state_cmd);
	install_element(VIEW_NODE, &tac_show_applications_cmd);
	install_element(ENABLE_NODE, &tac_debug_cmd);
	install_element(CONFIG_NODE, &tac_debug_cmd);
}
