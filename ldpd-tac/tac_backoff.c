// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Waiting after a rejection (RFC 8223 section 2.2).
 *
 * Of the two courses open to an initiator we take the one that keeps the
 * adjacency, since that is how we learn of a change at the other end.  The
 * active side sets ldpd's own retry timer to 0xFFFF seconds, and ldpd stops it
 * on a Hello with a higher configuration sequence number.  The passive side
 * has no timer, and raises its number when another attempt could end otherwise.
 */

#include <zebra.h>

#include "ldpd-tac/tac_peer.h"

#define BACKOFF_SECONDS 0xFFFF
#define STATUS_CODE	0x3FFFFFFF

static void connect_if_active(struct nbr *nbr)
{
	if (nbr->state == NBR_STA_PRESENT && nbr_session_active_role(nbr) &&
	    !nbr_pending_connect(nbr))
		nbr_establish_connection(nbr);
}

static void backoff_over(struct event *event)
{
	connect_if_active(EVENT_ARG(event));
}

void tac_backoff_note_offer(struct tac_peer *peer)
{
	struct tac_verdict verdict;

	tac_peer_decide(peer, false, NULL, &verdict);
	peer->possible = verdict.offer;
}

void tac_backoff_attempt(struct tac_peer *peer)
{
	/* ldpd has other ways to connect than by the timer, and they leave it running. */
	if (peer->rejection)
		nbr_stop_idtimer(peer->nbr);
	peer->rejection = TAC_REASON_NONE;
	peer->sequence_number = peer->nbr->conf_seqnum;
	tac_backoff_note_offer(peer);
}

void tac_backoff_start(struct tac_peer *peer, enum tac_reason reason)
{
	struct nbr *nbr = peer->nbr;
	bool was_cautious = peer->cautious;

	peer->rejection = reason;
	peer->cautious = false;
	/* Notices a change on our side since the attempt began, and tells the IGP. */
	tac_update(nbr);

	nbr_stop_idtimer(nbr);
	/*
	 * A Hello can overtake the notification, so a number that has risen
	 * during the session may stand for a change made after the rejection.
	 * Then the next Hello starts one more attempt.
	 */
	if (!nbr_session_active_role(nbr) || was_cautious ||
	    nbr->conf_seqnum > peer->sequence_number)
		return;
	debug_tac("lsr-id %pI4: backing off for %u seconds", &nbr->id, BACKOFF_SECONDS);
	event_add_timer(master, backoff_over, nbr, BACKOFF_SECONDS, &nbr->initdelay_timer);
}

/* Our sequence number must have been raised. */
static void retry(struct tac_peer *peer)
{
	struct nbr *nbr = peer->nbr;
	struct adj *adj;

	debug_tac("lsr-id %pI4: back-off cleared", &nbr->id);
	peer->rejection = TAC_REASON_NONE;
	nbr_stop_idtimer(nbr);
	if (nbr_session_active_role(nbr))
		connect_if_active(nbr);
	else
		RB_FOREACH (adj, nbr_adj_head, &nbr->adj_tree)
			send_hello(adj->source.type, adj->source.link.ia, adj->source.target);
}

static bool worth_retrying(struct tac_peer *peer)
{
	struct tac_set before = peer->possible;
	struct tac_verdict verdict;

	tac_backoff_note_offer(peer);
	if (!tac_peer_speaks(peer) || tac_set_minus(&peer->possible, &before).count)
		return true;
	/* A slot falling free matters only to those we turned away for want of it. */
	if (peer->rejection != TAC_REASON_APPLICATION_LIMIT &&
	    peer->rejection != TAC_REASON_SESSION_LIMIT)
		return false;
	tac_peer_decide(peer, true, NULL, &verdict);
	return verdict.reason == TAC_REASON_NONE;
}

void tac_backoff_review(struct tac_peer *peer)
{
	if (worth_retrying(peer)) {
		tac_raise_sequence_number();
		retry(peer);
	} else {
		tac_tell_igp(peer->nbr, 0);
	}
}

void tac_retry_all(void)
{
	struct nbr *nbr;

	RB_FOREACH (nbr, nbr_id_head, &nbrs_by_id)
		if (nbr->tac->rejection)
			retry(nbr->tac);
}

void tac_neighbor_cleared(struct nbr *nbr)
{
	if (nbr->tac->rejection) {
		tac_raise_sequence_number();
		retry(nbr->tac);
	}
}

void tac_recv_fatal(struct nbr *nbr, uint32_t status)
{
	struct tac_peer *peer = nbr->tac;
	const struct tac_set *withheld;
	struct tac_verdict verdict;

	if ((status & STATUS_CODE) != (S_TAC_MISMATCH & STATUS_CODE) || !peer->announced)
		return;
	tac.counters.mismatches_received++;

	/*
	 * Speaking first, we never hear what the peer came for.  If it was the
	 * one to come, and an access list kept something from it, that is why.
	 */
	tac_peer_decide(peer, false, NULL, &verdict);
	withheld = &verdict.refused[TAC_REASON_ACCESS_LIST];
	if (nbr->state == NBR_STA_OPENSENT && withheld->count && !tac_wanted(nbr).count) {
		tac_record_rejection(nbr, TAC_REASON_ACCESS_LIST, peer->encoding, withheld, true);
		tac_backoff_start(peer, TAC_REASON_ACCESS_LIST);
	} else {
		tac_record_rejection(nbr, TAC_REASON_PEER, peer->encoding, &peer->sent, true);
		tac_backoff_start(peer, TAC_REASON_PEER);
	}
}
