// SPDX-License-Identifier: GPL-2.0-or-later
/* Soft state (RFC 2205 section 3.7). */
#include <zebra.h>

#include "rsvpd/core/refresh.h"

#define JITTER_PERCENT 50
#define SLEW_PERCENT   30
#define FIRST_RETRY_MS 500

/* L = (K + 0.5) * 1.5 * R, with K = 3 */
uint64_t rsvp_lifetime(uint32_t period_ms)
{
	return (uint64_t)period_ms * 21 / 4;
}

static void refresh_due(struct rsvp *r, struct rsvp_timer *timer);

static void schedule(struct rsvp_tx *tx)
{
	struct rsvp *r = tx->nbr->r;
	uint64_t delay = rsvp_jitter(r, tx->period_ms, JITTER_PERCENT);

	if (tx->retry_ms)
		delay = MIN(delay, tx->retry_ms);
	rsvp_timer_start(r, &tx->timer, delay, refresh_due);
}

void rsvp_tx_resend(struct rsvp_tx *tx)
{
	struct rsvp_object object;
	struct rsvp_span objects;
	RSVP_BUF(out, RSVP_MAX_MSG);

	if (!tx->msg)
		return;
	rsvp_put_span(&out, rsvp_blob_span(tx->msg));
	objects = rsvp_buf_span(&out);
	rsvp_take(&objects, RSVP_HEADER_LEN);
	while (rsvp_object_next(&objects, &object)) {
		if (object.class_num == RSVP_CLASS_TIME_VALUES) {
			rsvp_set16(&out, object.body.data - out.data, tx->period_ms >> 16);
			rsvp_set16(&out, object.body.data - out.data + 2, tx->period_ms);
			break;
		}
	}
	rsvp_send(tx->nbr, rsvp_buf_span(&out), tx->bypass);
	schedule(tx);
}

static void refresh_due(struct rsvp *r, struct rsvp_timer *timer)
{
	struct rsvp_tx *tx = container_of(timer, struct rsvp_tx, timer);
	uint64_t slewed = (uint64_t)tx->period_ms * (100 + SLEW_PERCENT) / 100;

	/* R grows by steps, so that losing the message that announces it does no harm. */
	tx->period_ms = MIN(r->config.refresh_ms, slewed);
	tx->retry_ms = MIN(2 * (uint64_t)tx->retry_ms, 2 * (uint64_t)tx->period_ms);
	rsvp_tx_resend(tx);
}

void rsvp_tx_update(struct rsvp_tx *tx, struct rsvp_nbr *nbr, struct rsvp_span msg,
		    const struct mpls_te_hop *bypass)
{
	uint32_t period_ms = nbr->r->config.refresh_ms;
	bool changed = rsvp_blob_store(&tx->msg, msg);

	tx->nbr = nbr;
	tx->bypass = bypass;
	if (!tx->period_ms || period_ms < tx->period_ms) {
		tx->period_ms = period_ms;
		changed = true;
	}
	if (changed)
		rsvp_tx_resend(tx);
}

void rsvp_tx_await(struct rsvp_tx *tx, bool awaiting)
{
	if (!tx->msg || awaiting == (tx->retry_ms != 0))
		return;
	tx->retry_ms = awaiting ? FIRST_RETRY_MS : 0;
	schedule(tx);
}

void rsvp_tx_stop(struct rsvp_tx *tx)
{
	if (!tx->msg)
		return;
	rsvp_timer_stop(tx->nbr->r, &tx->timer);
	rsvp_blob_share(&tx->msg, NULL);
	*tx = (struct rsvp_tx){};
}

bool rsvp_rx_refresh(struct rsvp_rx *rx, const struct rsvp_input *in,
		     void (*expire)(struct rsvp *r, struct rsvp_timer *timer))
{
	uint64_t last = rx->timer.when - rsvp_lifetime(rx->period_ms);
	bool early = rsvp_timer_running(&rx->timer) && rsvp_now(in->r) - last < rx->period_ms / 2;

	rx->period_ms = in->msg->refresh_ms;
	rsvp_timer_start(in->r, &rx->timer, rsvp_lifetime(rx->period_ms), expire);
	return early;
}

void rsvp_rx_extend(struct rsvp *r, struct rsvp_rx *rx)
{
	if (rsvp_timer_running(&rx->timer))
		rsvp_timer_start(r, &rx->timer, rsvp_lifetime(rx->period_ms), rx->timer.fire);
}

void rsvp_rx_stop(struct rsvp *r, struct rsvp_rx *rx)
{
	rsvp_timer_stop(r, &rx->timer);
}
