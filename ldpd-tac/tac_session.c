// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * TAC and SAC on one session.
 *
 * A peer remembers what each side has said.  Whatever happens (a message, a
 * commit, an adjacency coming or going, a slot falling free), the answer is
 * the same: ask tac_decide() what should hold now, and send the peer and lde
 * the difference.  Only a message from the peer is acted on at once, since the
 * bindings behind it must meet the new filter.  The rest is left to an event,
 * so that no session closes under ldpd's feet.
 *
 * Slots are given back in one place, on the state machine's return to PRESENT,
 * which every end of a session passes through.
 */

#include <zebra.h>

#include "ldpd-tac/tac_peer.h"

DEFINE_MTYPE_STATIC(TAC, TAC_PEER, "TAC peer");

DECLARE_DLIST(tac_peers, struct tac_peer, item);

/* Latest admitted first: when a limit is lowered, those are the ones to go. */
static struct tac_peers_head peers = INIT_DLIST(peers);
static struct event *update_all_event;

static const struct tac_set no_ids;

static const struct tac_heard *heard_of(const struct tac_peer *peer)
{
	static struct tac_heard silence;

	return peer->heard ? peer->heard : &silence;
}

struct tac_neighbor_settings tac_peer_settings(const struct tac_peer *peer)
{
	return tac_policy_neighbor(tac.policy, peer->nbr->id);
}

/* RFC 8223 section 2.2: "The TAC is advertised on the tLDP session only." */
bool tac_peer_speaks(const struct tac_peer *peer)
{
	return tac_enabled() && tac_is_targeted(peer->nbr);
}

/* An ldpd that is configured for neither ignores SAC, as it always did. */
bool tac_peer_heeds_sac(const struct tac_peer *peer)
{
	return tac_enabled() || tac_peer_settings(peer).sac;
}

bool tac_is_negotiated(const struct nbr *nbr)
{
	return nbr->tac->announced && heard_of(nbr->tac)->announced;
}

void tac_peer_decide(const struct tac_peer *peer, bool informed, const struct tac_set *may_keep,
		     struct tac_verdict *verdict)
{
	struct nbr *nbr = peer->nbr;
	struct tac_request request = {
		.encoding = tac_peer_settings(peer).encoding,
		.families = (nbr->v4_enabled ? TAC_FEC_IPV4 : 0) |
			    (nbr->v6_enabled ? TAC_FEC_IPV6 : 0),
		.source.family = nbr->af,
		.source.prefixlen = nbr->af == AF_INET ? IPV4_MAX_BITLEN : IPV6_MAX_BITLEN,
		.hello_accepted = tac_accepts_hellos_anyway(nbr->af),
		.heard = informed ? heard_of(peer) : NULL,
		.may_keep = may_keep,
		.hold = peer->hold,
	};

	if (!tac_peer_speaks(peer)) {
		memset(verdict, 0, sizeof(*verdict));
		return;
	}
	memcpy(&request.source.u.prefix6, &nbr->raddr, prefix_blen(&request.source));
	request.wanted = tac_wanted(nbr);
	tac_decide(tac.policy, &tac.ledger, &request, verdict);
}

static void set_hold(struct tac_peer *peer, const struct tac_hold *hold)
{
	if (tac_ledger_swap(&tac.ledger, &peer->hold, hold))
		tac_update_all();
}

/* Records what the verdict turns down, unless that is old news.  False if it closed the session. */
static bool enforce(struct tac_peer *peer, const struct tac_verdict *verdict,
		    const struct ldp_msg *cause)
{
	enum tac_encoding encoding = tac_peer_settings(peer).encoding;
	struct nbr *nbr = peer->nbr;
	struct tac_set refused = {};

	for (int reason = TAC_REASON_NONE + 1; reason < TAC_REASON_COUNT; reason++) {
		struct tac_set news = verdict->refused[reason];

		tac_set_merge(&refused, &news);
		if (!verdict->reason)
			news = tac_set_minus(&news, &peer->refused);
		if (news.count || reason == (int)verdict->reason)
			tac_record_rejection(nbr, reason, encoding, &news, verdict->reason != 0);
	}
	peer->refused = refused;

	if (!verdict->reason) {
		set_hold(peer, &verdict->hold);
		return true;
	}
	tac.counters.sessions_rejected++;
	/* To a peer without TAC: but for TAC, its Hello would have been ignored. */
	session_shutdown(nbr, heard_of(peer)->announced ? S_TAC_MISMATCH : S_NO_HELLO,
			 cause ? cause->id : 0, cause ? cause->type : 0);
	tac_backoff_start(peer, verdict->reason);
	return false;
}

static void set_negotiated(struct tac_peer *peer, const struct tac_verdict *verdict)
{
	struct tac_set negotiated = tac_set_common(&verdict->agreed, &peer->sent);

	if (!tac_set_same(&negotiated, &peer->negotiated))
		debug_tac("lsr-id %pI4: negotiated %s", &peer->nbr->id,
			  tac_set_names(peer->encoding, &negotiated).text);
	peer->negotiated = negotiated;
}

/* RFC 8223 section 4: TAC says what may flow at all, and SAC takes from that. */
static void send_filter(struct tac_peer *peer)
{
	struct tac_filter filter = { .negotiated = tac_is_negotiated(peer->nbr) };
	uint8_t barred = 0;

	if (filter.negotiated)
		barred = TAC_FEC_ALL & ~tac_set_fecs(peer->encoding, &peer->negotiated);
	filter.no_send = barred | (tac_peer_heeds_sac(peer) ? tac_sac_fecs(peer->sac_received) : 0);
	filter.no_accept = barred | tac_sac_fecs(peer->sac_sent);
	filter.declined = filter.no_accept & ~barred;

	if (memcmp(&filter, &peer->filter, sizeof(filter)) != 0) {
		peer->filter = filter;
		ldpe_imsg_compose_lde(IMSG_TAC_FILTER, peer->nbr->peerid, 0, &filter,
				      sizeof(filter));
	}
	tac_tell_igp(peer->nbr, ~filter.no_accept);
}

/* Whether what the two sides have said can no longer be read in the encoding now configured. */
static bool encoding_is_stale(const struct tac_peer *peer)
{
	enum tac_encoding encoding = tac_peer_settings(peer).encoding;

	return tac_peer_speaks(peer) && heard_of(peer)->announced &&
	       (heard_of(peer)->malformed[encoding] ||
		(peer->announced && peer->encoding != encoding));
}

/* Whether a peer that we cannot send a Capability message to would act otherwise if we could. */
static bool peer_needs_telling(const struct tac_peer *peer, const struct tac_verdict *verdict)
{
	struct tac_set believed = tac_heard_among(heard_of(peer), peer->encoding, &peer->sent);

	if (peer->sac_sent != tac_peer_settings(peer).sac)
		return true;
	return heard_of(peer)->announced && (peer->announced != tac_peer_speaks(peer) ||
					     !tac_set_same(&believed, &verdict->agreed));
}

static void restart_session(struct tac_peer *peer, const char *why)
{
	zlog_info("lsr-id %pI4: restarting the session: %s", &peer->nbr->id, why);
	session_shutdown(peer->nbr, S_SHUTDOWN, 0, 0);
}

static void update_session(struct tac_peer *peer, const struct ldp_msg *cause)
{
	struct tac_verdict verdict;

	if (encoding_is_stale(peer)) {
		restart_session(peer, "the encoding of targeted applications has changed");
		return;
	}
	tac_backoff_note_offer(peer);
	tac_peer_decide(peer, true, &peer->sent, &verdict);
	if (!enforce(peer, &verdict, cause))
		return;

	if (CHECK_FLAG(peer->nbr->flags, F_NBR_CAP_DYNAMIC)) {
		tac_peer_send_changes(peer, &verdict.offer);
	} else if (peer_needs_telling(peer, &verdict)) {
		/* RFC 5561 section 7 forbids the message; RFC 7473 section 5 gives the way. */
		restart_session(peer, "capabilities changed, and it lacks Dynamic Announcement");
		peer->cautious = true;
		return;
	}
	set_negotiated(peer, &verdict);
	send_filter(peer);
}

static void update_peer(struct tac_peer *peer)
{
	EVENT_OFF(peer->update_event);
	/* A session on its way up is looked at when it gets there. */
	if (peer->nbr->state == NBR_STA_OPER)
		update_session(peer, NULL);
	else if (peer->rejection)
		tac_backoff_review(peer);
}

static void update_one(struct event *event)
{
	update_peer(EVENT_ARG(event));
}

static void update_all(struct event *event)
{
	struct tac_peer *peer;

	frr_each (tac_peers, &peers, peer)
		update_peer(peer);
}

void tac_update(struct nbr *nbr)
{
	if (nbr)
		event_add_event(master, update_one, nbr->tac, 0, &nbr->tac->update_event);
}

void tac_update_all(void)
{
	event_add_event(master, update_all, NULL, 0, &update_all_event);
}

size_t tac_initialization_tlvs(struct nbr *nbr, uint8_t tlvs[TAC_TLVS_MAX])
{
	struct tac_peer *peer = nbr->tac;
	struct tac_neighbor_settings settings = tac_peer_settings(peer);
	/* The passive side has heard the peer by now. */
	bool informed = nbr->state == NBR_STA_OPENREC;
	struct tac_verdict verdict;
	size_t length = 0;

	tac_peer_decide(peer, informed, informed || peer->cautious ? &no_ids : NULL, &verdict);
	peer->encoding = settings.encoding;
	peer->announced = tac_peer_speaks(peer);
	peer->sent = verdict.offer;
	peer->sac_sent = settings.sac;
	if (peer->announced) {
		debug_tac("lsr-id %pI4: announcing %s", &nbr->id,
			  tac_set_names(peer->encoding, &peer->sent).text);
		length = tac_write(tlvs, peer->encoding, &peer->sent, &no_ids);
	}
	set_negotiated(peer, &verdict);
	return length + tac_sac_write(tlvs + length, 0, peer->sac_sent);
}

int tac_recv_initialization(struct nbr *nbr, const struct ldp_msg *msg)
{
	struct tac_peer *peer = nbr->tac;
	struct tac_verdict verdict;

	tac_peers_del(&peers, peer);
	tac_peers_add_head(&peers, peer);

	tac_peer_decide(peer, true, &peer->sent, &verdict);
	if (!enforce(peer, &verdict, msg))
		return -1;
	set_negotiated(peer, &verdict);
	return 0;
}

int tac_recv_capability(struct nbr *nbr, const struct ldp_msg *msg)
{
	update_session(nbr->tac, msg);
	return nbr->state == NBR_STA_OPER ? 0 : -1;
}

void tac_session_up(struct nbr *nbr)
{
	struct tac_peer *peer = nbr->tac;

	/* Speaking first, we may have offered what we then refused.  Say so before any binding. */
	if (tac_is_negotiated(nbr) && !encoding_is_stale(peer) &&
	    CHECK_FLAG(nbr->flags, F_NBR_CAP_DYNAMIC)) {
		struct tac_set offer = tac_set_minus(&peer->sent, &peer->refused);

		tac_peer_send_changes(peer, &offer);
	}
	peer->cautious = false;
	send_filter(peer);
	tac_update(nbr);
}

bool tac_may_send_pw_state(const struct nbr *nbr)
{
	return nbr->state == NBR_STA_OPER && !(nbr->tac->filter.no_send & TAC_FEC_PWID);
}

uint16_t tac_session_holdtime(struct in_addr lsr_id)
{
	const struct nbr *nbr = nbr_find_ldpid(lsr_id.s_addr);

	return nbr ? nbr->tac->holdtime : 0;
}

static void session_began(struct tac_peer *peer)
{
	/* The draft's section 5.1.  Settled now, so that we use the value that we propose. */
	bool automatic = tac_peer_speaks(peer) && !tac_wanted(peer->nbr).count;

	peer->holdtime = automatic ? tac.policy->settings.session_holdtime : 0;
	tac_backoff_attempt(peer);
	tac_peer_forget_heard(peer);
	peer->announced = false;
	peer->sent = no_ids;
	peer->sac_sent = 0;
	/* ldpd keeps these from the last session, and the peer may have changed since. */
	if (tac_peer_heeds_sac(peer))
		UNSET_FLAG(peer->nbr->flags,
			   F_NBR_CAP_DYNAMIC | F_NBR_CAP_TWCARD | F_NBR_CAP_UNOTIF);
}

/* What the two sides said is kept: it explains a rejection, and tells when to try again. */
static void session_ended(struct tac_peer *peer)
{
	set_hold(peer, &(struct tac_hold){});
	peer->negotiated = no_ids;
	peer->refused = no_ids;
	peer->filter = (struct tac_filter){};
}

static int state_changed(struct nbr *nbr, int old_state)
{
	if (old_state == NBR_STA_PRESENT)
		session_began(nbr->tac);
	else if (nbr->state == NBR_STA_PRESENT)
		session_ended(nbr->tac);
	return 0;
}

void tac_sessions_init(void)
{
	hook_register(ldp_nbr_state_change, state_changed);
}

void tac_neighbor_new(struct nbr *nbr)
{
	nbr->tac = XCALLOC(MTYPE_TAC_PEER, sizeof(*nbr->tac));
	nbr->tac->nbr = nbr;
	tac_peers_add_head(&peers, nbr->tac);
}

void tac_neighbor_free(struct nbr *nbr)
{
	EVENT_OFF(nbr->tac->update_event);
	tac_peers_del(&peers, nbr->tac);
	tac_peer_forget_heard(nbr->tac);
	XFREE(MTYPE_TAC_PEER, nbr->tac);
}

void tac_neighbor_info(const struct nbr *nbr, struct tac_session_info *info)
{
	const struct tac_peer *peer = nbr->tac;

	*info = (struct tac_session_info){
		.encoding = peer->announced ? peer->encoding : tac_peer_settings(peer).encoding,
		.tac_sent = peer->announced,
		.tac_received = tac_enabled() && heard_of(peer)->announced,
		.sent = peer->sent,
		.negotiated = peer->negotiated,
		.sac_sent = peer->sac_sent,
		.sac_received = tac_peer_heeds_sac(peer) ? peer->sac_received : 0,
	};
	if (info->tac_received)
		info->received = tac_heard_list(peer->heard, info->encoding);
}

void tac_neighbor_state(const struct nbr *nbr, struct tac_neighbor_state *state)
{
	*state = (struct tac_neighbor_state){
		.lsr_id = nbr->id,
		.reason = nbr->tac->rejection,
		.retry_in = event_timer_remain_second(nbr->initdelay_timer),
		.automatic = nbr->tac->hold.automatic,
	};
	if (nbr->state == NBR_STA_OPER)
		state->status = tac_is_negotiated(nbr) ? TAC_NEIGHBOR_NEGOTIATED
						       : TAC_NEIGHBOR_PLAIN;
	else
		state->status = state->reason ? TAC_NEIGHBOR_REJECTED : TAC_NEIGHBOR_DOWN;
	tac_neighbor_info(nbr, &state->session);
}
