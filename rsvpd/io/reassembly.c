// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Putting fragmented messages together, which the kernel does not do for a packet
 * socket.  A router sends the fragments of a message back to back, so a few slots
 * are enough; when all are taken, the oldest is given up.
 */
#include <zebra.h>

#include "rsvpd/core/rsvp.h"
#include "rsvpd/io/ip.h"

DEFINE_MTYPE_STATIC(RSVPD, REASSEMBLY, "RSVP fragmented message");

#define SLOTS	    32
#define LIFETIME_MS 2000
#define MAX_LENGTH  65536
/* Offsets are multiples of this. */
#define UNIT 8

struct partial {
	struct ipaddr src;
	struct ipaddr dst;
	ifindex_t ifindex;
	uint32_t id;
	uint64_t started;

	/* 0 until the last fragment has come. */
	size_t length;
	/* Bytes that have come, and the end of the furthest */
	size_t received;
	size_t end;
	bool present[MAX_LENGTH / UNIT];
	uint8_t data[MAX_LENGTH];
};

static struct partial *slots[SLOTS];
static struct partial *completed;

static struct partial **slot_for(const struct rsvp_packet *packet, uint32_t id, uint64_t now)
{
	struct partial **spare = &slots[0];

	for (struct partial **slot = slots; slot < slots + SLOTS; slot++) {
		if (*slot && now - (*slot)->started > LIFETIME_MS)
			XFREE(MTYPE_REASSEMBLY, *slot);
		if (*slot && (*slot)->id == id && (*slot)->ifindex == packet->via.ifindex &&
		    ipaddr_is_same(&(*slot)->src, &packet->src) &&
		    ipaddr_is_same(&(*slot)->dst, &packet->dst))
			return slot;
		if (*spare && (!*slot || (*slot)->started < (*spare)->started))
			spare = slot;
	}

	XFREE(MTYPE_REASSEMBLY, *spare);
	*spare = XCALLOC(MTYPE_REASSEMBLY, sizeof(**spare));
	(*spare)->src = packet->src;
	(*spare)->dst = packet->dst;
	(*spare)->ifindex = packet->via.ifindex;
	(*spare)->id = id;
	(*spare)->started = now;
	return spare;
}

bool rsvp_reassemble(struct rsvp_packet *packet, const struct rsvp_fragment *fragment,
		     uint64_t now_ms)
{
	size_t len = packet->data.len, end = fragment->offset + len;
	size_t first = fragment->offset / UNIT, units = (len + UNIT - 1) / UNIT;
	struct partial **slot, *partial;

	XFREE(MTYPE_REASSEMBLY, completed);
	if (!len || end > MAX_LENGTH || (fragment->more && len % UNIT))
		return false;
	slot = slot_for(packet, fragment->id, now_ms);
	partial = *slot;

	/* A duplicate or an overlap adds nothing, so no byte is counted twice. */
	if (memchr(&partial->present[first], true, units))
		return false;
	memset(&partial->present[first], true, units);
	memcpy(partial->data + fragment->offset, packet->data.data, len);
	partial->received += len;
	partial->end = MAX(partial->end, end);
	if (!fragment->more)
		partial->length = end;
	if (partial->received != partial->length || partial->end != partial->length)
		return false;

	completed = partial;
	*slot = NULL;
	packet->data = (struct rsvp_span){ partial->data, partial->length };
	return true;
}

void rsvp_reassembly_fini(void)
{
	XFREE(MTYPE_REASSEMBLY, completed);
	for (size_t i = 0; i < SLOTS; i++)
		XFREE(MTYPE_REASSEMBLY, slots[i]);
}
