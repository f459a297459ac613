// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * A policy is built once and then only read: a change makes a new one.
 */

#include <zebra.h>

#include "ldpd-tac/tac_policy.h"

DEFINE_MGROUP(TAC, "LDP targeted applications");
DEFINE_MTYPE_STATIC(TAC, TAC_POLICY, "TAC policy");

struct tac_neighbor {
	struct tac_neighbors_item item;
	struct tac_neighbor_settings settings;
};

static int neighbor_compare(const struct tac_neighbor *a, const struct tac_neighbor *b)
{
	return IPV4_ADDR_CMP(&a->settings.lsr_id, &b->settings.lsr_id);
}

DECLARE_RBTREE_UNIQ(tac_neighbors, struct tac_neighbor, item, neighbor_compare);

struct tac_policy *tac_policy_new(const struct tac_settings *settings)
{
	struct tac_policy *policy = XCALLOC(MTYPE_TAC_POLICY, sizeof(*policy));

	if (settings)
		policy->settings = *settings;
	else
		policy->settings.session_limit = TAC_NO_LIMIT;
	tac_neighbors_init(&policy->neighbors);
	return policy;
}

static void access_list_clear(struct access_list *list)
{
	while (list->head) {
		struct filter *filter = list->head;

		list->head = filter->next;
		XFREE(MTYPE_TAC_POLICY, filter);
	}
}

void tac_policy_free(struct tac_policy **policy)
{
	struct tac_neighbor *neighbor;

	if (!*policy)
		return;
	while ((neighbor = tac_neighbors_pop(&(*policy)->neighbors)))
		XFREE(MTYPE_TAC_POLICY, neighbor);
	tac_neighbors_fini(&(*policy)->neighbors);
	for (size_t rule = 0; rule < TAC_RULES_MAX; rule++)
		for (int afi = 0; afi < AFI_MAX; afi++)
			access_list_clear(&(*policy)->access_lists[rule][afi]);
	XFREE(MTYPE_TAC_POLICY, *policy);
}

void tac_policy_add_neighbor(struct tac_policy *policy, const struct tac_neighbor_settings *settings)
{
	struct tac_neighbor *neighbor = XCALLOC(MTYPE_TAC_POLICY, sizeof(*neighbor));

	neighbor->settings = *settings;
	if (tac_neighbors_add(&policy->neighbors, neighbor))
		XFREE(MTYPE_TAC_POLICY, neighbor);
}

void tac_policy_add_access_entry(struct tac_policy *policy, const struct tac_access_entry *entry)
{
	struct access_list *list = &policy->access_lists[entry->rule][entry->afi];
	struct filter *filter = XMALLOC(MTYPE_TAC_POLICY, sizeof(*filter));

	*filter = entry->filter;
	filter->acl = list;
	filter->next = NULL;
	filter->prev = list->tail;
	if (list->tail)
		list->tail->next = filter;
	else
		list->head = filter;
	list->tail = filter;
}

struct tac_neighbor_settings tac_policy_neighbor(const struct tac_policy *policy,
						 struct in_addr lsr_id)
{
	struct tac_neighbor key = {
		.settings = { .lsr_id = lsr_id, .encoding = policy->settings.encoding },
	};
	const struct tac_neighbor *neighbor = tac_neighbors_const_find(&policy->neighbors, &key);

	return neighbor ? neighbor->settings : key.settings;
}

const struct tac_rule *tac_settings_rule(const struct tac_settings *settings, uint16_t app)
{
	for (unsigned int i = 0; i < settings->rule_count; i++)
		if (settings->rules[i].app == app)
			return &settings->rules[i];
	return NULL;
}

bool tac_policy_permits(struct tac_policy *policy, unsigned int rule, const struct prefix *source)
{
	struct access_list *list = &policy->access_lists[rule][family2afi(source->family)];

	return !policy->settings.rules[rule].access_list[0] ||
	       access_list_apply(list, source) == FILTER_PERMIT;
}
