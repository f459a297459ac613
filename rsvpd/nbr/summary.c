// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Summary refresh (RFC 2961 section 5).
 *
 * A Path or Resv that the neighbour has acknowledged runs no timer of its own.
 * Once a refresh period, a round of Srefreshes lists them all, in the order of
 * their identifiers and a packet at a time, so that neither the round nor the
 * NACKs that may answer it come as one burst.
 */
#include <zebra.h>

#include "rsvpd/core/refresh.h"

/* Between the packets of a round.  100,000 identifiers then take about a second. */
#define PACE_MS 4

static void summary_due(struct rsvp *r, struct rsvp_timer *timer);

/* Section 5.3: no longer than the period. */
static void schedule_round(struct rsvp_nbr *nbr, uint64_t elapsed)
{
	uint64_t period = rsvp_jitter(nbr->r, (uint64_t)nbr->r->config.refresh_ms * 9 / 10, 10);

	rsvp_timer_start(nbr->r, &nbr->reduction.summary_timer,
			 period > elapsed ? period - elapsed : PACE_MS, summary_due);
}

void rsvp_summary_start(struct rsvp_nbr *nbr)
{
	if (!rsvp_timer_running(&nbr->reduction.summary_timer))
		schedule_round(nbr, 0);
}

void rsvp_summary_hasten(struct rsvp_nbr *nbr)
{
	nbr->reduction.round_next = 0;
	if (rsvp_timer_running(&nbr->reduction.summary_timer))
		rsvp_timer_start(nbr->r, &nbr->reduction.summary_timer, 0, summary_due);
}

static void send_list(struct rsvp_nbr *nbr, struct rsvp_span ids)
{
	RSVP_BUF(out, RSVP_OUTBOX_MAX);

	rsvp_put_object_header(&out, RSVP_CLASS_MESSAGE_ID_LIST, 1, 4 + ids.len);
	rsvp_put32(&out, nbr->r->epoch);
	rsvp_put_span(&out, ids);
	rsvp_outbox_add(nbr, RSVP_MSG_SREFRESH, rsvp_buf_span(&out));
}

static void summary_due(struct rsvp *r, struct rsvp_timer *timer)
{
	struct rsvp_nbr *nbr = container_of(timer, struct rsvp_nbr, reduction.summary_timer);
	struct rsvp_reduction *reduction = &nbr->reduction;
	size_t most = (rsvp_outbox_room(nbr) - RSVP_OBJECT_HEADER_LEN - 4) / 4;
	struct rsvp_tx key = { .id = reduction->round_next };
	struct rsvp_tx *tx = rsvp_txs_find_gteq(&reduction->txs, &key);
	RSVP_BUF(ids, RSVP_OUTBOX_MAX);

	if (!reduction->round_next)
		reduction->round_start = rsvp_now(r);
	for (size_t i = 0; tx && i < most; i++, tx = rsvp_txs_next(&reduction->txs, tx))
		if (rsvp_tx_summarize(tx))
			rsvp_put32(&ids, tx->id);
	if (ids.len)
		send_list(nbr, rsvp_buf_span(&ids));

	reduction->round_next = tx ? tx->id : 0;
	if (tx)
		rsvp_timer_start(r, timer, PACE_MS, summary_due);
	else if (rsvp_txs_count(&reduction->txs))
		schedule_round(nbr, rsvp_now(r) - reduction->round_start);
}

void rsvp_srefresh_receive(const struct rsvp_input *in)
{
	struct rsvp_span objects = in->msg->objects;
	struct rsvp_msg_id id = { .valid = true };
	struct rsvp_object object;

	while (rsvp_object_next(&objects, &object)) {
		if (object.class_num != RSVP_CLASS_MESSAGE_ID_LIST)
			continue;
		id.epoch = rsvp_get32(&object.body) & RSVP_EPOCH_MASK;
		while (object.body.len) {
			id.number = rsvp_get32(&object.body);
			if (rsvp_rx_refresh_id(in->from, id))
				continue;
			in->r->stats.events[RSVP_EVENT_NACK_SENT]++;
			rsvp_outbox_ack(in->from, RSVP_CTYPE_NACK, id);
		}
	}
}
