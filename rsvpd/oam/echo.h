// SPDX-License-Identifier: GPL-2.0-or-later
/* MPLS echo requests and replies (RFC 8029 section 3), from the UDP payload on. */
#ifndef _FRR_RSVP_ECHO_H
#define _FRR_RSVP_ECHO_H

#include "mpls-bpf/api/mpls_te.h"
#include "rsvpd/wire/message.h"

#define RSVP_ECHO_PORT	     3503
#define RSVP_ECHO_HEADER_LEN 32
/* Of FECs, and of a mapping's labels.  A deeper stack is malformed to us. */
#define RSVP_ECHO_MAX_DEPTH 16
/* The shortest Pad TLV */
#define RSVP_ECHO_MIN_PAD 8

#define RSVP_ECHO_VALIDATE	  0x0001
#define RSVP_ECHO_ONLY_IF_EXPIRED 0x0002

enum rsvp_echo_type {
	RSVP_ECHO_REQUEST = 1,
	RSVP_ECHO_REPLY = 2,
};

enum rsvp_echo_mode {
	RSVP_ECHO_MODE_SILENT = 1,
	RSVP_ECHO_MODE_UDP = 2,
	RSVP_ECHO_MODE_ROUTER_ALERT = 3,
};

enum rsvp_echo_code {
	RSVP_ECHO_MALFORMED = 1,
	RSVP_ECHO_NOT_UNDERSTOOD = 2,
	RSVP_ECHO_EGRESS = 3,
	RSVP_ECHO_NO_MAPPING = 4,
	RSVP_ECHO_MISMATCH = 5,
	RSVP_ECHO_UNKNOWN_UPSTREAM = 6,
	RSVP_ECHO_SWITCHED = 8,
	RSVP_ECHO_NO_FORWARDING = 9,
	RSVP_ECHO_WRONG_LABEL = 10,
	RSVP_ECHO_NO_LABEL = 11,
	RSVP_ECHO_WRONG_PROTOCOL = 12,
	RSVP_ECHO_PREMATURE = 13,
	RSVP_ECHO_SEE_MAP = 14,
	RSVP_ECHO_FEC_CHANGE = 15,
};

/* A message, and what matters of the headers round it. */
struct rsvp_echo_packet {
	struct ipaddr src;
	/* A request's is not looked at. */
	struct ipaddr dst;
	/* The requester's */
	uint16_t port;
	/* By which the request came, and its labels: outermost first, in host order. */
	ifindex_t ifindex;
	size_t n_labels;
	uint32_t stack[MPLS_TE_MAX_PACKET_LABELS];
	/* For sending a reply */
	uint8_t tos;
	bool router_alert;
	struct rsvp_span data;
};

enum rsvp_fec_kind {
	RSVP_FEC_LSP,
	RSVP_FEC_NIL,
	/* Another protocol's */
	RSVP_FEC_FOREIGN,
};

struct rsvp_fec {
	enum rsvp_fec_kind kind;
	struct rsvp_session_id session;
	struct rsvp_sender sender;
};

#define RSVP_ECHO_MAP_WANTS_ARRIVAL 0x02
#define RSVP_ECHO_PROTOCOL_RSVP	    4

/* A Downstream Detailed Mapping, or the Downstream Mapping of appendix A.2. */
struct rsvp_echo_map {
	bool deprecated;
	uint16_t mtu;
	uint8_t flags;
	struct ipaddr router;
	/* No family if it is unnumbered. */
	struct ipaddr interface;
	uint32_t ifindex;
	uint8_t code;
	uint8_t subcode;
	uint8_t multipath_type;
	struct rsvp_span multipath;
	/* Outermost first: label stack entries, with the protocol in place of the TTL. */
	size_t n_labels;
	uint32_t labels[RSVP_ECHO_MAX_DEPTH];
};

struct rsvp_echo_header {
	uint16_t flags;
	uint8_t type;
	uint8_t mode;
	uint8_t code;
	uint8_t subcode;
	uint32_t handle;
	uint32_t sequence;
	/* In NTP's format */
	uint64_t sent;
	uint64_t received;
};

struct rsvp_echo {
	struct rsvp_echo_header header;
	struct rsvp_span tlvs;
	/* Outermost first */
	size_t n_fecs;
	struct rsvp_fec fecs[RSVP_ECHO_MAX_DEPTH];
	/* Only the first is kept. */
	size_t n_maps;
	struct rsvp_echo_map map;
	/* The value of a Pad TLV that is to be copied to the reply */
	struct rsvp_span pad;
	bool has_tos;
	uint8_t tos;
	/* There is a mandatory TLV that we do not know. */
	bool unknown;
};

enum rsvp_echo_decode {
	RSVP_ECHO_DECODE_OK,
	/* Only the header can be relied on. */
	RSVP_ECHO_DECODE_MALFORMED,
	RSVP_ECHO_DECODE_NO_HEADER,
};

/* Any bytes at all.  The spans in echo point into them. */
enum rsvp_echo_decode rsvp_echo_decode(struct rsvp_echo *echo, struct rsvp_span bytes);

void rsvp_echo_put_header(struct rsvp_buf *out, const struct rsvp_echo_header *header);
/* A Target FEC Stack of one LSP */
void rsvp_echo_put_fec(struct rsvp_buf *out, const struct rsvp_session_id *session,
		       const struct rsvp_sender *sender);
void rsvp_echo_put_map(struct rsvp_buf *out, const struct rsvp_echo_map *map);
/* A Pad TLV that is not to come back: size bytes in all, a multiple of four. */
void rsvp_echo_put_filler(struct rsvp_buf *out, size_t size);
void rsvp_echo_put_pad(struct rsvp_buf *out, struct rsvp_span value);
/* An Interface and Label Stack TLV */
void rsvp_echo_put_arrival(struct rsvp_buf *out, const struct ipaddr *interface,
			   const struct rsvp_echo_packet *request);
/* The request's unknown TLVs; or, if it has none, its Target FEC Stack. */
void rsvp_echo_put_errored(struct rsvp_buf *out, const struct rsvp_echo *request);

/* From microseconds since 1970 */
uint64_t rsvp_echo_timestamp(uint64_t time_of_day);
const char *rsvp_echo_code_text(uint8_t code);

#endif /* _FRR_RSVP_ECHO_H */
