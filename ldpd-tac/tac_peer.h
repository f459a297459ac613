// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * TAC's part of a struct nbr, private to the three files named below.
 */

#ifndef _TAC_PEER_H
#define _TAC_PEER_H

#include "ldpd-tac/tac_engine.h"

PREDECL_DLIST(tac_peers);

/* The sets hold ids of the encoding. */
struct tac_peer {
	struct tac_peers_item item;
	struct nbr *nbr;
	struct event *update_event;

	/* What we have said */
	enum tac_encoding encoding;
	bool announced;
	struct tac_set sent;
	uint8_t sac_sent;
	/* In place of ldpd's own, unless 0 */
	uint16_t holdtime;

	/* What it has said; heard is NULL until it sends a TAC TLV. */
	struct tac_heard *heard;
	uint8_t sac_received;

	/* What came of it */
	struct tac_set negotiated;
	struct tac_set refused;
	struct tac_hold hold;
	struct tac_filter filter;
	/* An offer to it cannot be taken back, so the next Initialization omits what is full. */
	bool cautious;

	/* Why the last session was rejected, until there is cause to try again */
	enum tac_reason rejection;
	/* All that we could have offered it then, limits apart */
	struct tac_set possible;
	/* Its configuration sequence number when that session began */
	uint32_t sequence_number;
};

/* tac_session.c */
extern struct tac_neighbor_settings tac_peer_settings(const struct tac_peer *peer);
extern bool tac_peer_heeds_sac(const struct tac_peer *peer);
extern bool tac_peer_speaks(const struct tac_peer *peer);
/* informed: whether to go by what the peer has said.  may_keep as in struct tac_request. */
extern void tac_peer_decide(const struct tac_peer *peer, bool informed,
			    const struct tac_set *may_keep, struct tac_verdict *verdict);

/* tac_message.c */
extern void tac_peer_send_changes(struct tac_peer *peer, const struct tac_set *offer);
extern void tac_peer_forget_heard(struct tac_peer *peer);

/* tac_backoff.c */
extern void tac_backoff_attempt(struct tac_peer *peer);
extern void tac_backoff_note_offer(struct tac_peer *peer);
extern void tac_backoff_start(struct tac_peer *peer, enum tac_reason reason);
extern void tac_backoff_review(struct tac_peer *peer);

#endif /* _TAC_PEER_H */
