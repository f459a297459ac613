// SPDX-License-Identifier: GPL-2.0-or-later
/* The IPv4 and IPv6 headers of RSVP messages and LSP pings, and their fragments. */
#ifndef _FRR_RSVP_IP_H
#define _FRR_RSVP_IP_H

#include "rsvpd/core/env.h"

#define RSVP_IP_PROTOCOL 46
/* Values of IPv6's Router Alert (RFC 2711, RFC 7506) */
#define RSVP_IP_ALERT_RSVP     1
#define RSVP_IP_ALERT_MPLS_OAM 69
/* IPv6, with a Router Alert and a fragment header */
#define RSVP_IP_MAX_HEADER 56

/* Where a packet's data belongs in its message.  A whole message has no offset and no more. */
struct rsvp_fragment {
	uint32_t id;
	uint32_t offset;
	bool more;
};

static inline bool rsvp_fragment_is_whole(const struct rsvp_fragment *fragment)
{
	return !fragment->offset && !fragment->more;
}

enum rsvp_ip_result {
	RSVP_IP_OK,
	RSVP_IP_OTHER_PROTOCOL,
	RSVP_IP_MALFORMED,
};

/* Fills in all of packet but via. */
enum rsvp_ip_result rsvp_ip_read(struct rsvp_span bytes, uint8_t protocol,
				 struct rsvp_packet *packet, struct rsvp_fragment *fragment);
/* Writes the headers for length bytes of packet's data. */
void rsvp_ip_put(struct rsvp_buf *out, uint8_t protocol, const struct rsvp_packet *packet,
		 const struct rsvp_fragment *fragment, size_t length);

/* reassembly.c */

/*
 * Takes a fragment.  True if it completes a message: packet->data is then all of
 * that, until the next call.
 */
bool rsvp_reassemble(struct rsvp_packet *packet, const struct rsvp_fragment *fragment,
		     uint64_t now_ms);
void rsvp_reassembly_fini(void);

#endif /* _FRR_RSVP_IP_H */
