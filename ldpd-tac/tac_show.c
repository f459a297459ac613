// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * "show mpls ldp targeted-application", and TAC's part of ldpd's commands that
 * show capabilities.  JSON keys are frr-ldp-tac.yang's names in camelCase.
 */

#include <zebra.h>

#include "command.h"
#include "darr.h"
#include "json.h"

#include "ldpd-tac/tac_state.h"

static const struct capability {
	const char *description;
	const char *tlv_type;
} tac_capability = { "Targeted Application", "0x050F" },
  sac_capability = { "State Advertisement Control", "0x050D" };

static void capability_json(struct json_object *list, const struct capability *capability)
{
	struct json_object *json = json_object_new_object();

	json_object_string_add(json, "description", capability->description);
	json_object_string_add(json, "tlvType", capability->tlv_type);
	json_object_array_add(list, json);
}

void tac_show_supported(struct vty *vty, struct json_object *list)
{
	const struct capability *all[] = { &sac_capability, &tac_capability };

	for (size_t i = 0; i < array_size(all); i++) {
		if (list)
			capability_json(list, all[i]);
		else
			vty_out(vty, " * %s (%s)\n", all[i]->description, all[i]->tlv_type);
	}
}

static void show_announced(struct vty *vty, enum tac_encoding encoding, const struct tac_set *ids,
			   uint8_t sac)
{
	if (sac)
		vty_out(vty, "   - %s (%s): disable %s\n", sac_capability.description,
			sac_capability.tlv_type, tac_sac_names(sac).text);
	if (ids)
		vty_out(vty, "   - %s (%s): %s\n", tac_capability.description,
			tac_capability.tlv_type, tac_set_names(encoding, ids).text);
}

void tac_show_sent(struct vty *vty, const struct tac_session_info *info)
{
	show_announced(vty, info->encoding, info->tac_sent ? &info->sent : NULL, info->sac_sent);
}

void tac_show_received(struct vty *vty, const struct tac_session_info *info)
{
	show_announced(vty, info->encoding, info->tac_received ? &info->received : NULL,
		       info->sac_received);
	if (info->tac_sent && info->tac_received)
		vty_out(vty, "  Negotiated Applications (%s): %s\n",
			tac_encoding_name(info->encoding),
			tac_set_names(info->encoding, &info->negotiated).text);
}

static struct json_object *add_object(struct json_object *parent, const char *key)
{
	struct json_object *json = json_object_new_object();

	json_object_object_add(parent, key, json);
	return json;
}

static struct json_object *add_array(struct json_object *parent, const char *key)
{
	struct json_object *json = json_object_new_array();

	json_object_object_add(parent, key, json);
	return json;
}

static void add_ids(struct json_object *json, const char *key, enum tac_encoding encoding,
		    const struct tac_set *ids)
{
	struct json_object *list = add_array(json, key);

	tac_set_each (ids, id)
		json_array_string_add(list, tac_id_name(encoding, *id).text);
}

static void add_sac(struct json_object *json, const char *key, uint8_t sac)
{
	struct json_object *list = add_array(json, key);

	for (int app = TAC_SAC_IPV4_PREFIX; app < TAC_SAC_END; app++)
		if (sac & TAC_SAC_BIT(app))
			json_array_string_add(list, tac_sac_name(app));
}

static void add_limit(struct json_object *json, const char *key, uint32_t limit)
{
	if (limit != TAC_NO_LIMIT)
		json_object_int_add(json, key, limit);
}

static void add_session(struct json_object *json, const struct tac_session_info *info)
{
	json_object_string_add(json, "encoding", tac_encoding_name(info->encoding));
	add_ids(json, "sentApplications", info->encoding, &info->sent);
	add_ids(json, "receivedApplications", info->encoding, &info->received);
	add_ids(json, "negotiatedApplications", info->encoding, &info->negotiated);
	add_sac(json, "sentDisabledState", info->sac_sent);
	add_sac(json, "receivedDisabledState", info->sac_received);
}

void tac_show_session_json(struct json_object *json, const struct tac_session_info *info)
{
	struct json_object *sent = json_object_object_get(json, "sentCapabilities");
	struct json_object *received = json_object_object_get(json, "receivedCapabilities");

	if (info->sac_sent)
		capability_json(sent, &sac_capability);
	if (info->tac_sent)
		capability_json(sent, &tac_capability);
	if (info->sac_received)
		capability_json(received, &sac_capability);
	if (info->tac_received)
		capability_json(received, &tac_capability);
	if (info->tac_sent || info->tac_received || info->sac_sent || info->sac_received)
		add_session(json, info);
}

static void summary_json(struct json_object *json, const struct tac_summary *summary)
{
	json_object_boolean_add(json, "enabled", summary->enabled);
	json_object_string_add(json, "encoding", tac_encoding_name(summary->encoding));
	json_object_int_add(json, "configurationSequenceNumber", summary->sequence_number);
	json_object_int_add(json, "automaticSessions", summary->automatic_sessions);
	add_limit(json, "automaticSessionLimit", summary->session_limit);
	json_object_int_add(json, "strangers", summary->strangers);
	json_object_int_add(json, "sessionsRejected", summary->counters.sessions_rejected);
	json_object_int_add(json, "mismatchesReceived", summary->counters.mismatches_received);
	json_object_int_add(json, "malformedTlvs", summary->counters.malformed_tlvs);
	json_object_int_add(json, "hellosDropped", summary->counters.hellos_dropped);
	json_object_int_add(json, "messagesDiscarded", summary->counters.messages_discarded);
}

static void application_json(struct json_object *parent, const struct tac_application_state *state)
{
	struct json_object *json = add_object(parent, tac_app_name(state->rule.app).text);

	json_object_int_add(json, "id", state->rule.app);
	json_object_boolean_add(json, "accepted", state->accepted);
	json_object_int_add(json, "sessions", state->sessions);
	json_object_int_add(json, "admitted", state->admitted);
	add_limit(json, "limit", state->rule.limit);
	if (state->rule.access_list[0])
		json_object_string_add(json, "accessList", state->rule.access_list);
	json_object_int_add(json, "rejections", state->rejections);
}

static void neighbor_json(struct json_object *parent, const struct tac_neighbor_state *state)
{
	char key[INET_ADDRSTRLEN];
	struct json_object *json = add_object(parent,
					      inet_ntop(AF_INET, &state->lsr_id, key, sizeof(key)));

	json_object_string_add(json, "status", tac_neighbor_status_name(state->status));
	if (state->reason)
		json_object_string_add(json, "reason", tac_reason_name(state->reason));
	if (state->retry_in)
		json_object_int_add(json, "retrySeconds", state->retry_in);
	json_object_boolean_add(json, "automatic", state->automatic);
	add_session(json, &state->session);
}

static void rejection_json(struct json_object *list, const struct tac_rejection *rejection)
{
	struct json_object *json = json_object_new_object();

	json_object_int_add(json, "number", rejection->number);
	json_object_int_add(json, "secondsAgo", tac_rejection_age(rejection));
	json_object_string_addf(json, "neighborId", "%pI4", &rejection->lsr_id);
	json_object_string_addf(json, "transportAddress", "%pIA", &rejection->address);
	json_object_string_add(json, "reason", tac_reason_name(rejection->reason));
	json_object_boolean_add(json, "sessionClosed", rejection->session_closed);
	add_ids(json, "applications", rejection->encoding, &rejection->ids);
	json_object_array_add(list, json);
}

static void show_json(struct vty *vty, const struct tac_state *state)
{
	struct json_object *json = json_object_new_object();
	struct json_object *part;

	summary_json(json, &state->summary);
	part = add_object(json, "applications");
	for (size_t i = 0; i < darr_len(state->applications); i++)
		application_json(part, &state->applications[i]);
	part = add_object(json, "neighbors");
	for (size_t i = 0; i < darr_len(state->neighbors); i++)
		neighbor_json(part, &state->neighbors[i]);
	part = add_array(json, "rejections");
	for (size_t i = 0; i < darr_len(state->rejections); i++)
		rejection_json(part, &state->rejections[i]);
	vty_json(vty, json);
}

static struct tac_name limit_text(uint32_t limit)
{
	struct tac_name name = { "none" };

	if (limit != TAC_NO_LIMIT)
		snprintf(name.text, sizeof(name.text), "%u", limit);
	return name;
}

static void show_summary(struct vty *vty, const struct tac_summary *summary)
{
	const struct tac_counters *counters = &summary->counters;

	vty_out(vty, "Targeted Application Capability is %s, encoding %s\n",
		summary->enabled ? "on" : "off", tac_encoding_name(summary->encoding));
	vty_out(vty, "  Automatic sessions: %u, limit %s\n", summary->automatic_sessions,
		limit_text(summary->session_limit).text);
	vty_out(vty, "  Strangers: %u, limit %u; Hellos dropped: %" PRIu64 "\n", summary->strangers,
		TAC_STRANGERS_MAX, counters->hellos_dropped);
	vty_out(vty, "  Sessions rejected: %" PRIu64 " by us, %" PRIu64 " by peers\n",
		counters->sessions_rejected, counters->mismatches_received);
	vty_out(vty, "  Malformed TLVs: %" PRIu64 "; label messages discarded: %" PRIu64 "\n",
		counters->malformed_tlvs, counters->messages_discarded);
}

static void show_application(struct vty *vty, const struct tac_application_state *state)
{
	const char *from = state->rule.access_list[0] ? state->rule.access_list : "any";

	vty_out(vty, "%-20s %8u %8u %7s %10" PRIu64 "  %s\n", tac_app_name(state->rule.app).text,
		state->sessions, state->admitted,
		state->accepted ? limit_text(state->rule.limit).text : "-", state->rejections,
		state->accepted ? from : "-");
}

static void show_neighbor(struct vty *vty, const struct tac_neighbor_state *state)
{
	vty_out(vty, "%-15pI4 %-10s ", &state->lsr_id, tac_neighbor_status_name(state->status));
	if (state->status == TAC_NEIGHBOR_NEGOTIATED)
		vty_out(vty, "%s",
			tac_set_names(state->session.encoding, &state->session.negotiated).text);
	else
		vty_out(vty, "%s", state->reason ? tac_reason_name(state->reason) : "-");
	if (state->retry_in)
		vty_out(vty, ", retry in %u s", state->retry_in);
	vty_out(vty, "\n");
}

static void show_rejection(struct vty *vty, const struct tac_rejection *rejection)
{
	vty_out(vty, "%-15pI4 %7u %-7s %-23s %s\n", &rejection->lsr_id, tac_rejection_age(rejection),
		rejection->session_closed ? "closed" : "kept", tac_reason_name(rejection->reason),
		tac_set_names(rejection->encoding, &rejection->ids).text);
}

static void show_text(struct vty *vty, const struct tac_state *state)
{
	show_summary(vty, &state->summary);
	if (state->applications)
		vty_out(vty, "\n%-20s %8s %8s %7s %10s  %s\n", "Application", "Sessions",
			"Admitted", "Limit", "Rejections", "From");
	for (size_t i = 0; i < darr_len(state->applications); i++)
		show_application(vty, &state->applications[i]);

	if (state->neighbors)
		vty_out(vty, "\n%-15s %-10s %s\n", "Neighbor", "Status", "Applications or reason");
	for (size_t i = 0; i < darr_len(state->neighbors); i++)
		show_neighbor(vty, &state->neighbors[i]);

	if (state->rejections)
		vty_out(vty, "\n%-15s %7s %-7s %-23s %s\n", "Rejected", "Age (s)", "Session",
			"Reason", "Applications");
	for (size_t i = 0; i < darr_len(state->rejections); i++)
		show_rejection(vty, &state->rejections[i]);
}

int tac_show(struct vty *vty, bool json)
{
	struct tac_state state;

	if (!tac_state_fetch(&state)) {
		vty_out(vty, "%% The LDP engine does not answer\n");
		return CMD_WARNING;
	}
	if (json)
		show_json(vty, &state);
	else
		show_text(vty, &state);
	tac_state_clear(&state);
	return CMD_SUCCESS;
}
