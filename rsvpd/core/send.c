// SPDX-License-Identifier: GPL-2.0-or-later
/* Addressing and sending a message. */
#include <zebra.h>

#include "rsvpd/core/transport.h"
#include "rsvpd/wire/text.h"

#define SEND_TTL 255

struct rsvp_hop rsvp_hop_for(const struct rsvp_nbr *nbr, const struct rsvp_hop *phop)
{
	const struct ipaddr *ours = rsvp_nbr_our_addr(nbr);
	struct rsvp_hop hop = { .lih = nbr->iface ? nbr->iface->link.ifindex : 0 };

	if (phop)
		hop = *phop;
	hop.addr = ours ? *ours : (struct ipaddr){ .ipa_type = nbr->addr.ipa_type };
	return hop;
}

struct rsvp_error rsvp_error_here(struct rsvp *r, const struct ipaddr *like, uint32_t err)
{
	struct rsvp_error error = { .node.ipa_type = IS_IPADDR_V6(like) ? IPADDR_V6 : IPADDR_V4,
				    .err = err };
	const struct ipaddr *id = rsvp_router_id(r, like);
	const struct rsvp_iface *iface;

	frr_each (rsvp_ifaces_const, &r->ifaces, iface)
		if (!id && iface->running)
			id = rsvp_iface_addr(iface, &error.node);
	if (id)
		error.node = *id;
	return error;
}

/*
 * RFC 2205 section 3.1.3: a Path, and its tear, travel from the sender to the
 * destination as the data does, and each router picks them out by Router Alert.
 * Through a bypass they go straight to the merge point.
 */
static void address(struct rsvp_packet *packet, const struct rsvp_nbr *nbr,
		    const struct rsvp_msg *msg, const struct mpls_te_hop *bypass)
{
	packet->src = rsvp_hop_for(nbr, NULL).addr;
	packet->dst = nbr->addr;
	if (bypass) {
		packet->via = *bypass;
		return;
	}
	if (nbr->iface) {
		packet->via.ifindex = nbr->iface->link.ifindex;
		packet->via.gate = nbr->addr;
	}

	if (msg->type == RSVP_MSG_PATH || msg->type == RSVP_MSG_PATH_TEAR) {
		packet->src = msg->sender.addr;
		packet->dst = msg->session.dest;
		packet->router_alert = true;
	} else if (msg->type == RSVP_MSG_RESV_CONF) {
		packet->dst = msg->confirm;
		packet->router_alert = true;
	}
}

void rsvp_send(struct rsvp_nbr *nbr, struct rsvp_span message, const struct mpls_te_hop *bypass)
{
	struct rsvp_packet packet = { .ttl = SEND_TTL };
	struct rsvp *r = nbr->r;
	char text[RSVP_TEXT_LEN];
	struct rsvp_msg msg;
	RSVP_BUF(out, RSVP_MAX_MSG);

	if (nbr->iface && !nbr->iface->usable)
		return;
	rsvp_decode(&msg, message);
	address(&packet, nbr, &msg, bypass);

	rsvp_put_header(&out, msg.type, 0, packet.ttl);
	rsvp_put_span(&out, msg.objects);
	rsvp_set_length(&out);
	rsvp_set_checksum(&out);
	if (out.overflow || ipaddr_is_zero(&packet.src))
		return;
	packet.data = rsvp_buf_span(&out);

	rsvp_debug(r, PACKET, "to %pIA: %s", &nbr->addr, rsvp_msg_text(&msg, text, sizeof(text)));
	r->stats.sent[msg.type]++;
	nbr->sent++;
	r->env->send(r->env_arg, &packet);
}

void rsvp_send_msg(struct rsvp_nbr *nbr, const struct rsvp_msg *msg)
{
	RSVP_BUF(out, RSVP_MAX_MSG);

	rsvp_encode(msg, &out);
	if (!out.overflow)
		rsvp_send(nbr, rsvp_buf_span(&out), NULL);
}

void rsvp_send_refusal(struct rsvp_nbr *nbr, const struct rsvp_msg *msg,
		       const struct rsvp_error *error)
{
	struct rsvp_hop hop = rsvp_hop_for(nbr, NULL);
	RSVP_BUF(out, RSVP_MAX_MSG);

	rsvp_encode_refusal(msg, error, &hop, &out);
	if (!out.overflow)
		rsvp_send(nbr, rsvp_buf_span(&out), NULL);
}
