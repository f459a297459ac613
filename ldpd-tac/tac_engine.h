// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Shared by TAC's files in the ldpe process.
 */

#ifndef _TAC_ENGINE_H
#define _TAC_ENGINE_H

#include "log.h"

#include "ldpd/ldpd.h"
#include "ldpd/ldpe.h"
#include "ldpd/ldp_debug.h"

#include "ldpd-tac/tac_state.h"

#define TAC_REJECTIONS_KEPT 64

struct tac_engine {
	struct tac_policy *policy;
	struct tac_ledger ledger;
	struct tac_counters counters;
	/* A ring: the next goes to rejection_count % TAC_REJECTIONS_KEPT. */
	struct tac_rejection rejections[TAC_REJECTIONS_KEPT];
	uint64_t rejection_count;
};

extern struct tac_engine tac;

/* tac_engine.c */
extern void tac_record_rejection(const struct nbr *nbr, enum tac_reason reason,
				 enum tac_encoding encoding, const struct tac_set *ids,
				 bool session_closed);
/* Makes our next Hellos end a peer's back-off. */
extern void tac_raise_sequence_number(void);

/* tac_session.c */
extern void tac_sessions_init(void);
extern void tac_update(struct nbr *nbr);
extern void tac_neighbor_state(const struct nbr *nbr, struct tac_neighbor_state *state);
extern bool tac_is_negotiated(const struct nbr *nbr);

/* tac_backoff.c */
extern void tac_retry_all(void);

/* tac_demand.c */
extern bool tac_is_targeted(struct nbr *nbr);
extern struct tac_set tac_wanted(struct nbr *nbr);
/* usable: the classes of binding that we get from this neighbour. */
extern void tac_tell_igp(struct nbr *nbr, uint8_t usable);

/* tac_hello.c */
extern bool tac_accepts_hellos_anyway(int af);
extern unsigned int tac_stranger_count(void);
extern void tac_hellos_disabled(void);

#endif /* _TAC_ENGINE_H */
