// SPDX-License-Identifier: GPL-2.0-or-later
/* "show rsvp": the descriptions of state.h, as JSON, as a table, or at length. */
#include <zebra.h>

#include "lib/command.h"

#include "rsvpd/head/user_tunnel.h"
#include "rsvpd/mgmt/cli.h"
#include "rsvpd/mgmt/show.h"
#include "rsvpd/mgmt/state.h"
#include "rsvpd/mgmt/template.h"

#include "rsvpd/mgmt/show_clippy.c"

#define DETAIL_STR "At length\n"

struct view {
	const struct rsvp_list *list;
	/* Of its array in JSON */
	const char *key;
	const char *when_empty;
	const struct rsvp_column *columns;
	const struct rsvp_line *lines;
};

/* clang-format off */
#define PATH_LINES                                                                                 \
	{ "  Reason: {reason}" },                                                                  \
	{ "  Error: code {error.code}, value {error.value}[, from {error.node}]" },                \
	{ "  LSP {lspId} from {source}[, MTU {mtu}][, metric {metric}]" },                         \
	{ "  Next hop: {nextHop}[ on {outInterface}][, label {outLabel:label}]" },                 \
	{ "   [ {nodeId}][ at {address}][, label {label:label}][, protection {protection}]"        \
	  "[{nodeProtection?, node}][{bandwidthProtection?, bandwidth}]", "hops", "  Path:" }

static const struct view tunnel_view = {
	.list = &rsvp_tunnel_list,
	.key = "tunnels",
	.when_empty = "No tunnels",
	.columns = (const struct rsvp_column[]){
		{ "Name", "{name}" },
		{ "State", "{state}" },
		{ "For", "{secondsInState:time}" },
		{ "Destination", "{destination}" },
		{ "Bandwidth", "{bandwidth:rate}" },
		{ "Next hop", "{nextHop}" },
		{ "Label", "{outLabel:label}" },
		{ "Protection", "{protection}" },
		{ "Reason", "{reason}" },
		{},
	},
	.lines = (const struct rsvp_line[]){
		{ "Tunnel {name} is {state}, for {secondsInState:time}" },
		{ "  Type {type}, id {tunnelId}[, to {destination}][, by explicit-path {explicitPath}]" },
		{ "  Bandwidth {bandwidth:rate}, priority setup {setupPriority} hold {holdPriority}" },
		PATH_LINES,
		{ "  Protection: {protection} (at this router: {localProtection})" },
		{ "    {prefix}[, label {label}][{active?, active}]", "routes", "  Routes:" },
		{ "  Interface: {bindInterface}[, not created: {bindError}]" },
		{ "  {ldpTunneling?LDP tunneling is on}" },
		{ "  Traffic: {counters.packets} packets, {counters.bytes} bytes, {counters.drops} dropped" },
		{ "  Signaling state: {signalingState}; times up: {timesUp}; replacements: {replacements}" },
		{ "    {secondsAgo:time} ago: {text}", "history", "  History:" },
		{},
	},
};

static const struct view session_view = {
	.list = &rsvp_session_list,
	.key = "sessions",
	.when_empty = "No sessions",
	.columns = (const struct rsvp_column[]){
		{ "Destination", "{destination}" },
		{ "Tunnel", "{tunnelId}" },
		{ "Source", "{source}" },
		{ "LSP", "{lspId}" },
		{ "Role", "{role}" },
		{ "State", "{state}" },
		{ "In label", "{inLabel:label}" },
		{ "Out label", "{downstreams.0.outLabel:label}" },
		{ "Next hop", "{downstreams.0.nextHop}" },
		{ "Name", "{name}[{detour? (detour)}]" },
		{},
	},
	.lines = (const struct rsvp_line[]){
		{ "LSP {source}/{lspId} to {destination} tunnel {tunnelId} is {state}" },
		{ "  Name: {name}" },
		{ "  Role: {role}[{detour?, detour}]; age {age:time}; extended tunnel id {extendedTunnelId}" },
		{ "  Bandwidth {bandwidth:rate}, priority setup {setupPriority} hold {holdPriority}" },
		{ "  In label: {inLabel:label}" },
		{ "  Previous hop: {previousHop}[ on {inInterface}][{backup?, backup}]", "upstreams" },
		{ "  Next hop: {nextHop}[ on {outInterface}][, label {outLabel:label}][{active?, active}]"
		  "[, protection {protection}]", "downstreams" },
		{},
	},
};

static const struct view neighbor_view = {
	.list = &rsvp_neighbor_list,
	.key = "neighbors",
	.when_empty = "No neighbors",
	.columns = (const struct rsvp_column[]){
		{ "Address", "{address}" },
		{ "Interface", "{interface}" },
		{ "State", "{state}" },
		{ "Age", "{age:time}" },
		{ "Hello", "{hello.state}" },
		{ "BFD", "{bfd.state}" },
		{ "LSPs in", "{lspsIn}" },
		{ "LSPs out", "{lspsOut}" },
		{ "Received", "{messagesReceived}" },
		{ "Sent", "{messagesSent}" },
		{},
	},
	.lines = (const struct rsvp_line[]){
		{ "Neighbor {address}[ on {interface}] is {state}, known for {age:time}" },
		{ "  LSPs: {lspsIn} from it, {lspsOut} to it" },
		{ "  Messages: {messagesReceived} received, {messagesSent} sent" },
		{ "  Hello: {hello.state}, instance {hello.localInstance}"
		  "[, its instance {hello.remoteInstance}]; restarts: {hello.restarts}" },
		{ "  BFD: {bfd.state}" },
		{ "  Times declared down: {failures}" },
		{ "  Refresh reduction: {refreshReduction.capable?offered by it}"
		  "[{refreshReduction.active?, in use}]; retransmissions: {refreshReduction.retransmissions}" },
		{ "  Authenticated by key {authentication.keyId}" },
		{},
	},
};

static const struct view interface_view = {
	.list = &rsvp_interface_list,
	.key = "interfaces",
	.when_empty = "No interfaces",
	.columns = (const struct rsvp_column[]){
		{ "Interface", "{name}" },
		{ "State", "{state}" },
		{ "Neighbors", "{neighbors}" },
		{ "Reservable", "{reservableBandwidth:rate}" },
		{ "Reserved", "{reservedBandwidth:rate}" },
		{ "Reason", "{reason}" },
		{},
	},
	.lines = (const struct rsvp_line[]){
		{ "Interface {name} is {state}[: {reason}]" },
		{ "  MTU {mtu}, administrative group {adminGroup}, neighbors {neighbors}" },
		{ "  Bandwidth: {reservableBandwidth:rate} reservable, {reservedBandwidth:rate} reserved" },
		{ "  BFD: {bfd.enabled?enabled}[, profile {bfd.profile}]" },
		{ "  Authentication: key chain {authentication.keyChain}"
		  "[, key {authentication.keyId}, {authentication.algorithm}]"
		  "[{authentication.expired?, expired but the last}]" },
		{ "    priority {priority}: {bandwidth:rate}", "unreserved", "  Unreserved:" },
		{},
	},
};

static const struct view te_link_view = {
	.list = &rsvp_te_link_list,
	.key = "teLinks",
	.when_empty = "No TE links: the IGP needs mpls-te export, and both ends of a link link-params",
	.columns = (const struct rsvp_column[]){
		{ "From", "{localRouterId}" },
		{ "Address", "{localAddress}" },
		{ "To", "{remoteRouterId}" },
		{ "Address", "{remoteAddress}" },
		{ "Metric", "{metric}" },
		{ "Group", "{adminGroup}" },
		{ "Unreserved", "{unreserved.7.bandwidth:rate}" },
		{},
	},
	.lines = (const struct rsvp_line[]){
		{ "Link from {localAddress}[ of {localRouterId}] to {remoteAddress}[ of {remoteRouterId}]" },
		{ "  Metric {metric}, administrative group {adminGroup}" },
		{ "    priority {priority}: {bandwidth:rate}", "unreserved", "  Unreserved:" },
		{},
	},
};

static const struct view protected_view = {
	.list = &rsvp_protected_list,
	.key = "protectedLsps",
	.when_empty = "No LSP asks this router for protection",
	.columns = (const struct rsvp_column[]){
		{ "Protected LSP", "{source}/{lspId}" },
		{ "Destination", "{destination}" },
		{ "Name", "{name}" },
		{ "Next hop", "{nextHop}" },
		{ "Protection", "{protection}[{nodeProtection?, node}]" },
		{ "Backup next hop", "{backupNextHop}" },
		{ "Reason", "{reason}" },
		{},
	},
	.lines = (const struct rsvp_line[]){
		{ "LSP {source}/{lspId} to {destination} tunnel {tunnelId}" },
		{ "  Name: {name}" },
		{ "  Next hop: {nextHop}[ on {outInterface}][, label {outLabel:label}]" },
		{ "  Protection: {protection}[{nodeProtection?, node}]" },
		{ "  Backup: {backup}[, by {backupNextHop} on {backupInterface}]" },
		{ "  Reason: {reason}" },
		{},
	},
};

static const struct view backup_view = {
	.list = &rsvp_backup_list,
	.key = "backups",
	.when_empty = "No backups",
	.columns = (const struct rsvp_column[]){
		{ "Backup", "{kind}" },
		{ "State", "{state}" },
		{ "Destination", "{destination}" },
		{ "Protects", "{protectedNextHop}" },
		{ "Avoids", "{avoidedNode}" },
		{ "Next hop", "{nextHop}" },
		{ "Label", "{outLabel:label}" },
		{ "LSPs", "{protectedLsps}" },
		{ "Reason", "{reason}" },
		{},
	},
	.lines = (const struct rsvp_line[]){
		{ "Backup {name} is {state}, for {secondsInState:time}" },
		{ "  Kind {kind}, to {destination}[, avoiding {avoidedNode}]" },
		{ "  Protects next hop {protectedNextHop}; LSPs: {protectedLsps}" },
		PATH_LINES,
		{},
	},
};
/* clang-format on */

struct request {
	struct vty *vty;
	bool json;
	bool detail;
	/* If there is a value, only entries that have it under the key, and at length. */
	const char *key;
	const char *value;
};

static bool is_wanted(const struct request *request, struct json_object *json)
{
	struct json_object *value;

	return !request->value || (json_object_object_get_ex(json, request->key, &value) &&
				   strmatch(json_object_get_string(value), request->value));
}

/* Entry by entry: the JSON objects of 100,000 LSPs would be far larger than their text. */
static size_t show_list(const struct request *request, const struct view *view)
{
	const struct rsvp_list *list = view->list;
	struct rsvp_table table = { .columns = view->columns };
	struct vty *vty = request->vty;
	size_t shown = 0;

	for (void *object = list->next(NULL); object; object = list->next(object)) {
		struct json_object *json = rsvp_describe(list, object, false);

		if (!is_wanted(request, json)) {
			json_object_put(json);
			continue;
		}
		if (request->detail && list->describe_detail)
			list->describe_detail(json, object);

		if (request->json) {
			vty_out(vty, "%s\n%s", shown ? "," : "",
				json_object_to_json_string_ext(json,
							       JSON_C_TO_STRING_PRETTY |
								       JSON_C_TO_STRING_NOSLASHESCAPE));
		} else if (request->detail || request->value) {
			vty_out(vty, "%s", shown ? "\n" : "");
			rsvp_print_lines(vty, view->lines, json);
		} else {
			rsvp_table_add(&table, json);
		}
		json_object_put(json);
		shown++;
	}
	rsvp_table_print(vty, &table);
	return shown;
}

/* views ends with NULL.  In JSON, what does not exist is an empty array, and no error. */
static int show(const struct request *request, const struct view *const *views)
{
	struct vty *vty = request->vty;

	for (size_t i = 0; views[i]; i++) {
		if (request->json) {
			vty_out(vty, "%s\"%s\":[", i ? "" : "{", views[i]->key);
			show_list(request, views[i]);
			vty_out(vty, "]%s\n", views[i + 1] ? "," : "}");
			continue;
		}
		vty_out(vty, "%s", i ? "\n" : "");
		if (show_list(request, views[i]))
			continue;
		if (request->value) {
			vty_out(vty, "%% There is no %s %pSE\n", views[i]->list->name,
				request->value);
			return CMD_WARNING;
		}
		vty_out(vty, "%s\n", views[i]->when_empty);
	}
	return CMD_SUCCESS;
}

#define SHOW(key, value, ...)                                                                      \
	show(&(struct request){ vty, json, detail, key, value },                                   \
	     (const struct view *[]){ __VA_ARGS__, NULL })

DEFPY(show_rsvp_tunnel, show_rsvp_tunnel_cmd,
      "show rsvp tunnel [RSVP_TUNNEL$name] [detail$detail] [json$json]",
      SHOW_STR
      RSVP_STR
      "The tunnels that start here\n"
      RSVP_TUNNEL_NAME_STR
      "At length, with packet counters\n"
      JSON_STR)
{
	/* The parser takes a tunnel called "d" for an abbreviation. */
	if (!name && argc > 3 && !strmatch(argv[3]->arg, argv[3]->text) &&
	    rsvp_user_tunnel_find(rsvpd, argv[3]->arg)) {
		name = argv[3]->arg;
		detail = NULL;
		json = argc > 4 ? json : NULL;
	}
	return SHOW("name", name, &tunnel_view);
}

DEFPY(show_rsvp_session, show_rsvp_session_cmd,
      "show rsvp session [name NAME$name] [detail$detail] [json$json]",
      SHOW_STR
      RSVP_STR
      "The LSPs that start, pass or end here\n"
      "Only those of one name\n"
      "The name that the head-end gives the tunnel\n"
      DETAIL_STR
      JSON_STR)
{
	return SHOW("name", name, &session_view);
}

DEFPY(show_rsvp_neighbor, show_rsvp_neighbor_cmd,
      "show rsvp neighbor [<A.B.C.D|X:X::X:X>$address] [detail$detail] [json$json]",
      SHOW_STR
      RSVP_STR
      "The routers that messages are exchanged with\n"
      RSVP_ADDRESS_STR
      DETAIL_STR
      JSON_STR)
{
	char text[INET6_ADDRSTRLEN];

	return SHOW("address", address_str ? sockunion2str(address, text, sizeof(text)) : NULL,
		    &neighbor_view);
}

DEFPY(show_rsvp_interface, show_rsvp_interface_cmd,
      "show rsvp interface [IFNAME$ifname] [detail$detail] [json$json]",
      SHOW_STR
      RSVP_STR
      "The interfaces that run RSVP, and their bandwidth\n"
      "Name of the interface\n"
      DETAIL_STR
      JSON_STR)
{
	return SHOW("name", ifname, &interface_view);
}

DEFPY(show_rsvp_ted, show_rsvp_ted_cmd,
      "show rsvp ted [detail$detail] [json$json]",
      SHOW_STR
      RSVP_STR
      "The links of the TE database that paths are computed on\n"
      DETAIL_STR
      JSON_STR)
{
	return SHOW(NULL, NULL, &te_link_view);
}

DEFPY(show_rsvp_protection, show_rsvp_protection_cmd,
      "show rsvp protection [detail$detail] [json$json]",
      SHOW_STR
      RSVP_STR
      "The LSPs that this router protects, and their backups\n"
      DETAIL_STR
      JSON_STR)
{
	return SHOW(NULL, NULL, &protected_view, &backup_view);
}

/* "pathErr" becomes "path err". */
static void print_counters(struct vty *vty, struct json_object *counters, int indent)
{
	json_object_object_foreach(counters, key, value)
	{
		int width = vty_out(vty, "%*s", indent, "");

		for (const char *c = key; *c; c++)
			width += vty_out(vty, "%s%c", isupper(*c) ? " " : "", tolower(*c));
		if (json_object_is_type(value, json_type_object)) {
			vty_out(vty, ":\n");
			print_counters(vty, value, indent + 2);
		} else {
			vty_out(vty, " %*s\n", 40 - width, json_object_get_string(value));
		}
	}
}

DEFPY(show_rsvp_statistics, show_rsvp_statistics_cmd,
      "show rsvp statistics [json$json]",
      SHOW_STR
      RSVP_STR
      "Counters of messages and events\n"
      JSON_STR)
{
	struct json_object *statistics = rsvp_describe_statistics();

	if (json)
		return vty_json(vty, statistics);
	print_counters(vty, statistics, 0);
	json_object_put(statistics);
	return CMD_SUCCESS;
}

static void complete_tunnel(vector completions, struct cmd_token *token)
{
	const struct rsvp_user_tunnel *user;

	frr_each (rsvp_user_tunnels_const, &rsvpd->head->tunnels, user)
		vector_set(completions, XSTRDUP(MTYPE_COMPLETION, user->name));
}

void rsvp_show_init(void)
{
	static const struct cmd_variable_handler handlers[] = {
		{ .tokenname = "RSVP_TUNNEL", .completions = complete_tunnel },
		{},
	};

	cmd_variable_handler_register(handlers);
	install_element(VIEW_NODE, &show_rsvp_tunnel_cmd);
	install_element(VIEW_NODE, &show_rsvp_session_cmd);
	install_element(VIEW_NODE, &show_rsvp_neighbor_cmd);
	install_element(VIEW_NODE, &show_rsvp_interface_cmd);
	install_element(VIEW_NODE, &show_rsvp_ted_cmd);
	install_element(VIEW_NODE, &show_rsvp_protection_cmd);
	install_element(VIEW_NODE, &show_rsvp_statistics_cmd);
}
