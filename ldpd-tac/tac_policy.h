// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The configuration, as the LDP engine holds it.  The parent process sends it
 * whole after each commit: the settings, then each neighbour, then each entry
 * of the access lists that the rules name.
 */

#ifndef _TAC_POLICY_H
#define _TAC_POLICY_H

#include "filter.h"
#include "memory.h"
#include "prefix.h"
#include "typesafe.h"

#include "ldpd-tac/tac_app.h"

DECLARE_MGROUP(TAC);

#define TAC_NO_LIMIT UINT32_MAX
/* max-elements of the application list in frr-ldp-tac.yang */
#define TAC_RULES_MAX 32

/* targeted-application APP [limit N] [from ACCESS-LIST] */
struct tac_rule {
	uint16_t app;
	uint32_t limit;
	char access_list[ACL_NAMSIZ];
};

struct tac_settings {
	bool enabled;
	enum tac_encoding encoding;
	uint32_t session_limit;
	uint16_t session_holdtime; /* 0 if not set */
	unsigned int rule_count;
	struct tac_rule rules[TAC_RULES_MAX];
};

struct tac_neighbor_settings {
	struct in_addr lsr_id;
	enum tac_encoding encoding;
	struct tac_set apps;
	uint8_t sac;
};

struct tac_access_entry {
	unsigned int rule;
	afi_t afi;
	struct filter filter;
};

PREDECL_RBTREE_UNIQ(tac_neighbors);

struct tac_policy {
	struct tac_settings settings;
	struct tac_neighbors_head neighbors;
	/*
	 * Copies.  ldpd's own way, a blocking question to the parent, would
	 * deadlock with a show command, in which the parent waits for us.
	 */
	struct access_list access_lists[TAC_RULES_MAX][AFI_MAX];
};

/* With NULL, the policy of an ldpd that has no TAC configuration. */
extern struct tac_policy *tac_policy_new(const struct tac_settings *settings);
extern void tac_policy_free(struct tac_policy **policy);
extern void tac_policy_add_neighbor(struct tac_policy *policy,
				    const struct tac_neighbor_settings *settings);
extern void tac_policy_add_access_entry(struct tac_policy *policy,
					const struct tac_access_entry *entry);

/* What applies to a neighbour, configured or not. */
extern struct tac_neighbor_settings tac_policy_neighbor(const struct tac_policy *policy,
							struct in_addr lsr_id);
extern const struct tac_rule *tac_settings_rule(const struct tac_settings *settings, uint16_t app);
/* A list that does not exist permits nothing, as elsewhere in ldpd. */
extern bool tac_policy_permits(struct tac_policy *policy, unsigned int rule,
			       const struct prefix *source);

#endif /* _TAC_POLICY_H */
