// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The table of RFC 8223 section 3, and where draft-esale-mpls-app-aware-tldp-00
 * departs from it.  Applications whose FEC types ldpd lacks (mLDP, FEC 129,
 * P2MP pseudowires) map to no class: they can be negotiated, and carry nothing.
 */

#include <zebra.h>

#include "ldpd-tac/tac_app.h"

static const struct {
	const char *name;
	uint8_t fecs;
} apps[TAC_APP_NAMED_COUNT] = {
	[TAC_APP_IPV4_TUNNELING] = { "ipv4-tunneling", TAC_FEC_IPV4 },
	[TAC_APP_IPV6_TUNNELING] = { "ipv6-tunneling", TAC_FEC_IPV6 },
	[TAC_APP_MLDP_TUNNELING] = { "mldp-tunneling", 0 },
	[TAC_APP_IPV4_REMOTE_LFA] = { "ipv4-remote-lfa", TAC_FEC_IPV4 },
	[TAC_APP_IPV6_REMOTE_LFA] = { "ipv6-remote-lfa", TAC_FEC_IPV6 },
	[TAC_APP_FEC128_PW] = { "fec128-pw", TAC_FEC_PWID },
	[TAC_APP_FEC129_PW] = { "fec129-pw", 0 },
	/* "As per protected session": a link session is there for prefixes. */
	[TAC_APP_SESSION_PROTECTION] = { "session-protection", TAC_FEC_PREFIX },
	[TAC_APP_ICCP] = { "iccp", 0 },
	[TAC_APP_P2MP_PW] = { "p2mp-pw", 0 },
	[TAC_APP_MLDP_NODE_PROTECTION] = { "mldp-node-protection", 0 },
	[TAC_APP_IPV4_INTRA_AREA] = { "ipv4-intra-area", TAC_FEC_IPV4_AREA },
	[TAC_APP_IPV6_INTRA_AREA] = { "ipv6-intra-area", TAC_FEC_IPV6_AREA },
};

/* The draft splits session protection by family, and has no intra-area applications. */
static const struct draft_row {
	uint16_t id;
	uint16_t app;
	/* These two only where the row is a part of its application. */
	uint8_t family;
	const char *name;
} draft_rows[] = {
	{ 8, TAC_APP_SESSION_PROTECTION, TAC_FEC_IPV4, "ipv4-session-protection" },
	{ 9, TAC_APP_SESSION_PROTECTION, TAC_FEC_IPV6, "ipv6-session-protection" },
	{ 10, TAC_APP_ICCP },
	{ 11, TAC_APP_P2MP_PW },
	{ 12, TAC_APP_MLDP_NODE_PROTECTION },
	{ 13, TAC_APP_NONE },
};

static const struct {
	const char *name;
	uint8_t fecs;
} sac_apps[TAC_SAC_END] = {
	[TAC_SAC_IPV4_PREFIX] = { "ipv4-prefix", TAC_FEC_IPV4 },
	[TAC_SAC_IPV6_PREFIX] = { "ipv6-prefix", TAC_FEC_IPV6 },
	[TAC_SAC_FEC128_PW] = { "fec128-pw", TAC_FEC_PWID },
	[TAC_SAC_FEC129_PW] = { "fec129-pw", 0 },
};

bool tac_set_has(const struct tac_set *set, uint16_t id)
{
	tac_set_each (set, member)
		if (*member == id)
			return true;
	return false;
}

void tac_set_add(struct tac_set *set, uint16_t id)
{
	size_t at;

	if (set->count == TAC_SET_MAX || tac_set_has(set, id))
		return;
	for (at = set->count++; at > 0 && set->ids[at - 1] > id; at--)
		set->ids[at] = set->ids[at - 1];
	set->ids[at] = id;
}

void tac_set_merge(struct tac_set *set, const struct tac_set *more)
{
	tac_set_each (more, id)
		tac_set_add(set, *id);
}

struct tac_set tac_set_minus(const struct tac_set *a, const struct tac_set *b)
{
	struct tac_set rest = {};

	tac_set_each (a, id)
		if (!tac_set_has(b, *id))
			tac_set_add(&rest, *id);
	return rest;
}

struct tac_set tac_set_common(const struct tac_set *a, const struct tac_set *b)
{
	struct tac_set only_a = tac_set_minus(a, b);

	return tac_set_minus(a, &only_a);
}

bool tac_set_same(const struct tac_set *a, const struct tac_set *b)
{
	return a->count == b->count && !memcmp(a->ids, b->ids, a->count * sizeof(a->ids[0]));
}

static const struct draft_row *draft_row(enum tac_encoding encoding, uint16_t id)
{
	if (encoding == TAC_ENCODING_DRAFT)
		for (size_t i = 0; i < array_size(draft_rows); i++)
			if (draft_rows[i].id == id)
				return &draft_rows[i];
	return NULL;
}

struct tac_set tac_app_ids(enum tac_encoding encoding, uint16_t app, uint8_t families)
{
	struct tac_set ids = {};

	if (!draft_row(encoding, app)) {
		if (encoding == TAC_ENCODING_RFC8223 || app <= UINT8_MAX)
			tac_set_add(&ids, app);
		return ids;
	}
	for (size_t i = 0; i < array_size(draft_rows); i++) {
		const struct draft_row *row = &draft_rows[i];

		if (row->app == app && (!row->family || (row->family & families)))
			tac_set_add(&ids, row->id);
	}
	return ids;
}

uint16_t tac_id_app(enum tac_encoding encoding, uint16_t id)
{
	const struct draft_row *row = draft_row(encoding, id);

	if (row)
		return row->app;
	return id == UINT16_MAX ? TAC_APP_NONE : id;
}

uint8_t tac_id_fecs(enum tac_encoding encoding, uint16_t id)
{
	const struct draft_row *row = draft_row(encoding, id);
	uint16_t app = tac_id_app(encoding, id);

	if (row && row->family)
		return row->family;
	return app < TAC_APP_NAMED_COUNT ? apps[app].fecs : 0;
}

uint8_t tac_set_fecs(enum tac_encoding encoding, const struct tac_set *ids)
{
	uint8_t fecs = 0;

	tac_set_each (ids, id)
		fecs |= tac_id_fecs(encoding, *id);
	return fecs;
}

uint8_t tac_sac_fecs(uint8_t sac)
{
	uint8_t fecs = 0;

	for (int app = TAC_SAC_IPV4_PREFIX; app < TAC_SAC_END; app++)
		if (sac & TAC_SAC_BIT(app))
			fecs |= sac_apps[app].fecs;
	return fecs;
}

struct tac_name tac_id_name(enum tac_encoding encoding, uint16_t id)
{
	const struct draft_row *row = draft_row(encoding, id);
	uint16_t app = tac_id_app(encoding, id);
	struct tac_name name;

	if (row && row->name)
		strlcpy(name.text, row->name, sizeof(name.text));
	else if (app != TAC_APP_NONE && app < TAC_APP_NAMED_COUNT)
		strlcpy(name.text, apps[app].name, sizeof(name.text));
	else
		snprintf(name.text, sizeof(name.text), "%u", id);
	return name;
}

struct tac_name tac_app_name(uint16_t app)
{
	return tac_id_name(TAC_ENCODING_RFC8223, app);
}

static void names_append(struct tac_names *names, const char *name)
{
	if (names->text[0])
		strlcat(names->text, ", ", sizeof(names->text));
	strlcat(names->text, name, sizeof(names->text));
}

struct tac_names tac_set_names(enum tac_encoding encoding, const struct tac_set *ids)
{
	struct tac_names names = {};

	tac_set_each (ids, id)
		names_append(&names, tac_id_name(encoding, *id).text);
	if (!names.text[0])
		names_append(&names, "none");
	return names;
}

struct tac_names tac_sac_names(uint8_t sac)
{
	struct tac_names names = {};

	for (int app = TAC_SAC_IPV4_PREFIX; app < TAC_SAC_END; app++)
		if (sac & TAC_SAC_BIT(app))
			names_append(&names, sac_apps[app].name);
	if (!names.text[0])
		names_append(&names, "none");
	return names;
}

const char *tac_sac_name(enum tac_sac_app app)
{
	return sac_apps[app].name;
}

const char *tac_encoding_name(enum tac_encoding encoding)
{
	return encoding == TAC_ENCODING_DRAFT ? "draft" : "rfc8223";
}

uint16_t tac_app_parse(const char *text)
{
	unsigned long number;
	char *end;

	for (int app = TAC_APP_NONE + 1; app < TAC_APP_NAMED_COUNT; app++)
		if (!strcmp(text, apps[app].name))
			return app;
	number = strtoul(text, &end, 10);
	return *end || number >= UINT16_MAX ? TAC_APP_NONE : number;
}
