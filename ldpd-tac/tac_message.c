// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The TLVs in ldpd's messages: keeps a peer's record of what was said in step
 * with the wire.  What follows from it is for tac_session.c to decide.
 */

#include <zebra.h>

#include "ldpd-tac/tac_peer.h"

DEFINE_MTYPE_STATIC(TAC, TAC_HEARD, "TAC applications of a peer");

/* Beside ldpd's F_CAP_TLV_RCVD_* */
#define SEEN_TAC 0x40
#define SEEN_SAC 0x80

/* The longest value that a notification can return in the least PDU a peer may ask for */
#define RETURNED_TLV_MAX (256 - LDP_HDR_SIZE - LDP_MSG_SIZE - STATUS_SIZE - 2 * TLV_HDR_SIZE)

static const struct tac_set no_ids;

static void send_capability_tlvs(struct nbr *nbr, const uint8_t *tlvs, size_t length)
{
	uint16_t size = LDP_HDR_SIZE + LDP_MSG_SIZE + length;
	struct ibuf *buf;

	if (!length)
		return;
	buf = ibuf_open(size);
	assert(buf);
	gen_ldp_hdr(buf, size);
	gen_msg_hdr(buf, MSG_TYPE_CAPABILITY, size - LDP_HDR_SIZE);
	ibuf_add(buf, tlvs, length);
	evbuf_enqueue(&nbr->tcp->wbuf, buf);
	nbr_fsm(nbr, NBR_EVT_PDU_SENT);
	nbr->stats.capability_sent++;
}

/* RFC 8223 section 2.3.2 and RFC 7473 section 4.2.2: only what has changed is sent. */
void tac_peer_send_changes(struct tac_peer *peer, const struct tac_set *offer)
{
	struct tac_neighbor_settings settings = tac_peer_settings(peer);
	bool speaks = tac_peer_speaks(peer);
	struct tac_set enable, withdraw;
	uint8_t tlvs[TAC_TLVS_MAX];
	size_t length = 0;

	if (peer->announced && (!speaks || peer->encoding != settings.encoding)) {
		debug_tac("lsr-id %pI4: withdrawing the capability", &peer->nbr->id);
		send_capability_tlvs(peer->nbr, tlvs, tac_write_withdrawal(tlvs));
		peer->announced = false;
		peer->sent = no_ids;
	}

	enable = tac_set_minus(offer, &peer->sent);
	withdraw = tac_set_minus(&peer->sent, offer);
	if (speaks && (!peer->announced || enable.count || withdraw.count)) {
		debug_tac("lsr-id %pI4: announcing %s; withdrawing %s", &peer->nbr->id,
			  tac_set_names(settings.encoding, &enable).text,
			  tac_set_names(settings.encoding, &withdraw).text);
		/* If it takes two messages, the peer must not find nothing in common between. */
		if (enable.count + withdraw.count > TAC_SET_MAX) {
			send_capability_tlvs(peer->nbr, tlvs,
					     tac_write(tlvs, settings.encoding, &enable, &no_ids));
			enable = no_ids;
		}
		length = tac_write(tlvs, settings.encoding, &enable, &withdraw);
		peer->announced = true;
		peer->sent = *offer;
	}
	peer->encoding = settings.encoding;

	length += tac_sac_write(tlvs + length, peer->sac_sent, settings.sac);
	peer->sac_sent = settings.sac;
	send_capability_tlvs(peer->nbr, tlvs, length);
}

static enum tac_read_result read_tac(struct tac_peer *peer, const uint8_t *value, size_t length,
				     bool initialization)
{
	enum tac_encoding encoding = tac_peer_settings(peer).encoding;
	enum tac_read_result result;

	if (!peer->heard)
		peer->heard = XCALLOC(MTYPE_TAC_HEARD, sizeof(*peer->heard));
	result = tac_read(peer->heard, encoding, value, length, initialization);
	if (LDP_DEBUG(tac, LDP_DEBUG_TAC) && result == TAC_READ_OK) {
		struct tac_set list = tac_heard_list(peer->heard, encoding);

		debug_tac("lsr-id %pI4: %s %s", &peer->nbr->id,
			  peer->heard->announced ? "it announces" : "it withdraws the capability:",
			  tac_set_names(encoding, &list).text);
	}
	return result;
}

static enum tac_read_result read_sac(struct tac_peer *peer, const uint8_t *value, size_t length,
				     bool initialization)
{
	enum tac_read_result result = tac_sac_read(&peer->sac_received, value, length,
						   initialization);

	debug_tac("lsr-id %pI4: it disables %s", &peer->nbr->id,
		  tac_sac_names(peer->sac_received).text);
	return result;
}

int tac_recv_tlv(struct nbr *nbr, const struct ldp_msg *msg, uint16_t type, char *value,
		 uint16_t length, int *seen)
{
	bool initialization = ntohs(msg->type) == MSG_TYPE_INIT;
	uint16_t code = type & ~FORWARD_FLAG;
	bool is_tac = code == TAC_TLV_TAC;
	int flag = is_tac ? SEEN_TAC : SEEN_SAC;
	struct tac_peer *peer = nbr->tac;
	enum tac_read_result result;
	uint32_t status;

	if (!is_tac && code != TAC_TLV_SAC)
		return 0;

	/* Read even when off: the peer will not repeat itself when we are turned on. */
	if (CHECK_FLAG(*seen, flag))
		result = TAC_READ_BAD_VALUE; /* RFC 5561 section 3 */
	else
		result = (is_tac ? read_tac : read_sac)(peer, (uint8_t *)value, length,
							initialization);
	SET_FLAG(*seen, flag);

	if (!(is_tac ? tac_enabled() : tac_peer_heeds_sac(peer)))
		return 0;
	if (result == TAC_READ_OK)
		return 1;

	tac.counters.malformed_tlvs++;
	zlog_warn("lsr-id %pI4: malformed %s TLV of length %u", &nbr->id, is_tac ? "TAC" : "SAC",
		  length);
	if (result == TAC_READ_DISCARDED)
		return 1;
	status = result == TAC_READ_BAD_LENGTH ? S_BAD_TLV_LEN : S_BAD_TLV_VAL;
	if (length <= RETURNED_TLV_MAX)
		send_notification_rtlvs(nbr, status, msg->id, msg->type, type, length, value);
	else
		send_notification(nbr->tcp, status, msg->id, msg->type);
	nbr_fsm(nbr, NBR_EVT_CLOSE_SESSION);
	return -1;
}

void tac_peer_forget_heard(struct tac_peer *peer)
{
	XFREE(MTYPE_TAC_HEARD, peer->heard);
	peer->sac_received = 0;
}
