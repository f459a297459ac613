// SPDX-License-Identifier: GPL-2.0-or-later
/* What every received message goes through before its own procedure. */
#include <zebra.h>

#include "rsvpd/core/transport.h"
#include "rsvpd/wire/text.h"

static void (*const procedures[RSVP_MSG_TYPES])(const struct rsvp_input *in) = {
	[RSVP_MSG_PATH] = rsvp_path_receive,
	[RSVP_MSG_RESV] = rsvp_resv_receive,
	[RSVP_MSG_PATH_ERR] = rsvp_path_err_receive,
	[RSVP_MSG_RESV_ERR] = rsvp_resv_err_receive,
	[RSVP_MSG_PATH_TEAR] = rsvp_path_tear_receive,
	[RSVP_MSG_RESV_TEAR] = rsvp_resv_tear_receive,
};

static const enum rsvp_drop decode_drops[RSVP_DECODE_RESULTS] = {
	[RSVP_DECODE_BAD_LENGTH] = RSVP_DROP_BAD_LENGTH,
	[RSVP_DECODE_BAD_VERSION] = RSVP_DROP_BAD_VERSION,
	[RSVP_DECODE_BAD_CHECKSUM] = RSVP_DROP_BAD_CHECKSUM,
	[RSVP_DECODE_UNKNOWN_TYPE] = RSVP_DROP_UNKNOWN_TYPE,
	[RSVP_DECODE_BAD_OBJECT] = RSVP_DROP_BAD_OBJECT,
	[RSVP_DECODE_MISSING_OBJECT] = RSVP_DROP_MISSING_OBJECT,
	[RSVP_DECODE_TOO_MANY_OBJECTS] = RSVP_DROP_TOO_LARGE,
};

void rsvp_drop(const struct rsvp_input *in, enum rsvp_drop why)
{
	in->r->stats.dropped[why]++;
	rsvp_debug(in->r, PACKET, "from %pIA: dropped, %s", &in->packet->src, rsvp_drop_name(why));
}

void rsvp_refuse(const struct rsvp_input *in, enum rsvp_drop why, uint32_t err)
{
	struct rsvp_error error = rsvp_error_here(in->r, &in->from->addr, err);
	char what[RSVP_TEXT_LEN], text[RSVP_TEXT_LEN];

	rsvp_drop(in, why);
	rsvp_debug(in->r, EVENT, "refusing %s: %s", rsvp_msg_text(in->msg, what, sizeof(what)),
		   rsvp_err_text(err, text, sizeof(text)));
	rsvp_send_refusal(in->from, in->msg, &error);
}

/* An LSP is of one family throughout, and runs between unicast addresses. */
static bool sane_addresses(const struct rsvp_input *in, const struct ipaddr *from)
{
	const struct rsvp_msg *msg = in->msg;

	if (!rsvp_addr_is_unicast(from) || rsvp_addr_is_ours(in->r, from))
		return false;
	if (!RSVP_HAS(msg, SESSION) || msg->session.p2mp)
		return true;
	if (msg->session.dest.ipa_type != from->ipa_type ||
	    !rsvp_addr_is_unicast(&msg->session.dest))
		return false;
	return !RSVP_HAS(msg, SENDER) || (msg->sender.addr.ipa_type == from->ipa_type &&
					  rsvp_addr_is_unicast(&msg->sender.addr));
}

/* Sets in->from: the router in RSVP_HOP, or the packet's source if there is none. */
static bool identify(struct rsvp_input *in)
{
	const struct ipaddr *addr = RSVP_HAS(in->msg, HOP) ? &in->msg->hop.addr : &in->packet->src;
	struct rsvp_iface *iface = in->iface;

	if (!sane_addresses(in, addr)) {
		rsvp_drop(in, RSVP_DROP_BAD_ADDRESS);
		return false;
	}
	/* On an unnumbered link, a next hop is known to be adjacent from the RIB. */
	if (!rsvp_iface_on_link(iface, addr) && !rsvp_nbr_find(in->r, iface, addr))
		iface = NULL;
	if (rsvp_nbrs_count(&in->r->nbrs) >= RSVP_MAX_NBRS && !rsvp_nbr_find(in->r, iface, addr)) {
		rsvp_drop(in, RSVP_DROP_LIMIT);
		return false;
	}
	in->from = rsvp_nbr_get(in->r, iface, addr);
	in->from->received++;
	return true;
}

/* We can read a P2MP session, but do not signal one. */
static uint32_t refusal(const struct rsvp_msg *msg)
{
	if (!msg->refusal && msg->session.p2mp)
		return RSVP_ERR(RSVP_CODE_UNKNOWN_CTYPE,
				RSVP_CLASS_SESSION << 8 | (13 + IS_IPADDR_V6(&msg->session.ext_id)));
	return msg->refusal;
}

void rsvp_receive(struct rsvp *r, const struct rsvp_packet *packet)
{
	struct rsvp_input in = { .r = r, .packet = packet };
	char text[RSVP_TEXT_LEN];
	enum rsvp_decode result;
	struct rsvp_msg msg;

	in.iface = rsvp_iface_by_index(r, packet->via.ifindex);
	if (!in.iface || !in.iface->running) {
		rsvp_drop(&in, RSVP_DROP_NOT_ENABLED);
		return;
	}

	in.msg = &msg;
	result = rsvp_decode(&msg, packet->data);
	if (result != RSVP_DECODE_OK && result != RSVP_DECODE_REFUSED) {
		rsvp_warn(r, "Malformed message from %pIA on %s: %s", &packet->src, in.iface->name,
			  rsvp_decode_text(result));
		rsvp_drop(&in, decode_drops[result]);
		return;
	}
	r->stats.received[msg.type]++;
	rsvp_debug(r, PACKET, "from %pIA on %s: %s", &packet->src, in.iface->name,
		   rsvp_msg_text(&msg, text, sizeof(text)));
	if (!identify(&in))
		return;

	if (!refusal(&msg)) {
		if (procedures[msg.type])
			procedures[msg.type](&in);
	} else if ((msg.type == RSVP_MSG_PATH || msg.type == RSVP_MSG_RESV) && RSVP_HAS(&msg, HOP)) {
		rsvp_refuse(&in, RSVP_DROP_UNKNOWN_OBJECT, refusal(&msg));
	} else {
		rsvp_drop(&in, RSVP_DROP_UNKNOWN_OBJECT);
	}
}
