// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The codec of LSP ping.
 *
 * TLVs nest, and each level has a table.  read_tlvs() checks a value's length
 * against its row before the row's reader sees it; a reader checks only the
 * lengths that are given inside the value.
 */
#include <zebra.h>

#include "rsvpd/oam/echo.h"

#define VERSION_1      1
#define TLV_HEADER_LEN 4
#define FIRST_OPTIONAL 0x8000
#define ANY_LEN	       UINT16_MAX
#define PAD_DROP       1
#define PAD_COPY       2
#define NTP_TO_UNIX    UINT64_C(2208988800)

enum tlv_type {
	TLV_FEC_STACK = 1,
	TLV_OLD_MAP = 2,
	TLV_PAD = 3,
	TLV_VENDOR = 5,
	TLV_ARRIVAL = 7,
	TLV_ERRORED = 9,
	TLV_TOS = 10,
	TLV_MAP = 20,

	FEC_RSVP_IPV4 = 3,
	FEC_RSVP_IPV6 = 4,
	FEC_NIL = 16,

	MAP_MULTIPATH = 1,
	MAP_LABELS = 2,
};

enum address_type {
	IPV4_NUMBERED = 1,
	IPV4_UNNUMBERED,
	IPV6_NUMBERED,
	IPV6_UNNUMBERED,
};

struct tlv {
	uint16_t type;
	struct rsvp_span value;
};

/* A table ends with type 0, whose row is for the mandatory types that it does not list. */
struct tlv_kind {
	uint16_t type;
	uint16_t min_len;
	uint16_t max_len;
	/* NULL: ignore it.  False: it is malformed. */
	bool (*read)(struct rsvp_echo *echo, struct tlv tlv);
};

static size_t padding(size_t len)
{
	return -len % 4;
}

/* Some routers leave the last one unpadded. */
static bool next_tlv(struct rsvp_span *in, struct tlv *tlv)
{
	size_t len;

	if (in->len < TLV_HEADER_LEN)
		return false;
	tlv->type = rsvp_get16(in);
	len = rsvp_get16(in);
	if (len > in->len)
		return false;
	tlv->value = rsvp_take(in, len);
	rsvp_take(in, MIN(padding(len), in->len));
	return true;
}

static const struct tlv_kind *kind_of(const struct tlv_kind *table, uint16_t type)
{
	while (table->type && table->type != type)
		table++;
	return table;
}

static bool read_tlvs(struct rsvp_echo *echo, struct rsvp_span in, const struct tlv_kind *table)
{
	const struct tlv_kind *kind;
	struct tlv tlv;

	while (in.len) {
		if (!next_tlv(&in, &tlv))
			return false;
		if (tlv.type >= FIRST_OPTIONAL)
			continue;
		kind = kind_of(table, tlv.type);
		if (tlv.value.len < kind->min_len || tlv.value.len > kind->max_len ||
		    (kind->read && !kind->read(echo, tlv)))
			return false;
	}
	return true;
}

static bool read_fec(struct rsvp_echo *echo, struct tlv tlv)
{
	bool ipv6 = tlv.type == FEC_RSVP_IPV6;
	struct rsvp_fec *fec;

	if (echo->n_fecs == array_size(echo->fecs))
		return false;
	fec = &echo->fecs[echo->n_fecs++];
	if (tlv.type != FEC_RSVP_IPV4 && !ipv6) {
		fec->kind = tlv.type == FEC_NIL ? RSVP_FEC_NIL : RSVP_FEC_FOREIGN;
		return true;
	}
	fec->kind = RSVP_FEC_LSP;
	fec->session.dest = rsvp_get_addr(&tlv.value, ipv6);
	fec->session.tunnel_id = (uint16_t)rsvp_get32(&tlv.value);
	fec->session.ext_id = rsvp_get_addr(&tlv.value, ipv6);
	fec->sender.addr = rsvp_get_addr(&tlv.value, ipv6);
	fec->sender.lsp_id = (uint16_t)rsvp_get32(&tlv.value);
	return true;
}

static const struct tlv_kind fec_kinds[] = {
	{ FEC_RSVP_IPV4, 20, 20, read_fec },
	{ FEC_RSVP_IPV6, 56, 56, read_fec },
	{ FEC_NIL, 4, 4, read_fec },
	{ 0, 0, ANY_LEN, read_fec },
};

static bool read_fec_stack(struct rsvp_echo *echo, struct tlv tlv)
{
	return !echo->n_fecs && read_tlvs(echo, tlv.value, fec_kinds);
}

static bool read_labels(struct rsvp_echo *echo, struct tlv tlv)
{
	struct rsvp_echo_map *map = &echo->map;

	for (map->n_labels = 0; tlv.value.len >= 4 && map->n_labels < array_size(map->labels);)
		map->labels[map->n_labels++] = rsvp_get32(&tlv.value);
	return !tlv.value.len;
}

static bool read_multipath(struct rsvp_echo *echo, struct tlv tlv)
{
	size_t len;

	echo->map.multipath_type = rsvp_get8(&tlv.value);
	len = rsvp_get16(&tlv.value);
	rsvp_get8(&tlv.value);
	echo->map.multipath = tlv.value;
	return len == tlv.value.len;
}

static const struct tlv_kind map_kinds[] = {
	{ MAP_MULTIPATH, 4, ANY_LEN, read_multipath },
	{ MAP_LABELS, 0, ANY_LEN, read_labels },
	{ 0, 0, ANY_LEN, NULL },
};

static bool read_map(struct rsvp_echo *echo, struct tlv tlv)
{
	/* The two addresses, and the four bytes behind them */
	static const uint8_t rest_len[] = {
		[IPV4_NUMBERED] = 12, [IPV4_UNNUMBERED] = 12, [IPV6_NUMBERED] = 36, [IPV6_UNNUMBERED] = 24
	};
	struct rsvp_echo_map *map = &echo->map;
	struct rsvp_span *in = &tlv.value;
	uint8_t type;
	size_t len;

	if (echo->n_maps++)
		return true;
	map->deprecated = tlv.type == TLV_OLD_MAP;
	map->mtu = rsvp_get16(in);
	type = rsvp_get8(in);
	map->flags = rsvp_get8(in);
	if (!type || type >= array_size(rest_len) || in->len < rest_len[type])
		return false;
	map->router = rsvp_get_addr(in, type >= IPV6_NUMBERED);
	if (type == IPV4_NUMBERED || type == IPV6_NUMBERED)
		map->interface = rsvp_get_addr(in, type == IPV6_NUMBERED);
	else
		map->ifindex = rsvp_get32(in);

	if (!map->deprecated) {
		map->code = rsvp_get8(in);
		map->subcode = rsvp_get8(in);
		len = rsvp_get16(in);
		return len == in->len && read_tlvs(echo, *in, map_kinds);
	}
	map->multipath_type = rsvp_get16(in) >> 8;
	len = rsvp_get16(in);
	if (len > in->len)
		return false;
	map->multipath = rsvp_take(in, len);
	return read_labels(echo, tlv);
}

static bool read_pad(struct rsvp_echo *echo, struct tlv tlv)
{
	if (tlv.value.data[0] == PAD_COPY)
		echo->pad = tlv.value;
	return true;
}

static bool read_tos(struct rsvp_echo *echo, struct tlv tlv)
{
	echo->has_tos = true;
	echo->tos = tlv.value.data[0];
	return true;
}

static bool read_unknown(struct rsvp_echo *echo, struct tlv tlv)
{
	echo->unknown = true;
	return true;
}

static const struct tlv_kind message_kinds[] = {
	{ TLV_FEC_STACK, TLV_HEADER_LEN, ANY_LEN, read_fec_stack },
	{ TLV_OLD_MAP, 16, ANY_LEN, read_map },
	{ TLV_PAD, 1, ANY_LEN, read_pad },
	{ TLV_VENDOR, 4, 4, NULL },
	{ TLV_ARRIVAL, 4, ANY_LEN, NULL },
	{ TLV_ERRORED, 0, ANY_LEN, NULL },
	{ TLV_TOS, 4, 4, read_tos },
	{ TLV_MAP, 16, ANY_LEN, read_map },
	{ 0, 0, ANY_LEN, read_unknown },
};

enum rsvp_echo_decode rsvp_echo_decode(struct rsvp_echo *echo, struct rsvp_span bytes)
{
	struct rsvp_echo_header *header = &echo->header;
	uint16_t version;

	*echo = (struct rsvp_echo){};
	if (bytes.len < RSVP_ECHO_HEADER_LEN)
		return RSVP_ECHO_DECODE_NO_HEADER;
	version = rsvp_get16(&bytes);
	header->flags = rsvp_get16(&bytes);
	header->type = rsvp_get8(&bytes);
	header->mode = rsvp_get8(&bytes);
	header->code = rsvp_get8(&bytes);
	header->subcode = rsvp_get8(&bytes);
	header->handle = rsvp_get32(&bytes);
	header->sequence = rsvp_get32(&bytes);
	header->sent = rsvp_get64(&bytes);
	header->received = rsvp_get64(&bytes);
	echo->tlvs = bytes;

	if (version == VERSION_1 && read_tlvs(echo, bytes, message_kinds))
		return RSVP_ECHO_DECODE_OK;
	*echo = (struct rsvp_echo){ .header = *header };
	return RSVP_ECHO_DECODE_MALFORMED;
}

void rsvp_echo_put_header(struct rsvp_buf *out, const struct rsvp_echo_header *header)
{
	rsvp_put16(out, VERSION_1);
	rsvp_put16(out, header->flags);
	rsvp_put8(out, header->type);
	rsvp_put8(out, header->mode);
	rsvp_put8(out, header->code);
	rsvp_put8(out, header->subcode);
	rsvp_put32(out, header->handle);
	rsvp_put32(out, header->sequence);
	rsvp_put64(out, header->sent);
	rsvp_put64(out, header->received);
}

/* Returns where the value starts, for end_tlv(). */
static size_t begin_tlv(struct rsvp_buf *out, uint16_t type)
{
	rsvp_put32(out, (uint32_t)type << 16);
	return out->len;
}

static void end_tlv(struct rsvp_buf *out, size_t start)
{
	rsvp_set16(out, start - 2, out->len - start);
	rsvp_put(out, "\0\0\0", padding(out->len - start));
}

static void put_tlv(struct rsvp_buf *out, struct tlv tlv)
{
	size_t start = begin_tlv(out, tlv.type);

	rsvp_put_span(out, tlv.value);
	end_tlv(out, start);
}

void rsvp_echo_put_fec(struct rsvp_buf *out, const struct rsvp_session_id *session,
		       const struct rsvp_sender *sender)
{
	size_t stack = begin_tlv(out, TLV_FEC_STACK);
	size_t fec = begin_tlv(out, IS_IPADDR_V6(&session->dest) ? FEC_RSVP_IPV6 : FEC_RSVP_IPV4);

	rsvp_put_addr(out, &session->dest);
	rsvp_put32(out, session->tunnel_id);
	rsvp_put_addr(out, &session->ext_id);
	rsvp_put_addr(out, &sender->addr);
	rsvp_put32(out, sender->lsp_id);
	end_tlv(out, fec);
	end_tlv(out, stack);
}

static void put_labels(struct rsvp_buf *out, const uint32_t *labels, size_t n_labels)
{
	for (size_t i = 0; i < n_labels; i++)
		rsvp_put32(out, labels[i]);
}

static void put_map_details(struct rsvp_buf *out, const struct rsvp_echo_map *map)
{
	size_t details, start;

	/* The return code and subcode, with the length behind them, have a TLV header's shape. */
	details = begin_tlv(out, map->code << 8 | map->subcode);
	if (map->multipath.len) {
		start = begin_tlv(out, MAP_MULTIPATH);
		rsvp_put8(out, map->multipath_type);
		rsvp_put16(out, map->multipath.len);
		rsvp_put8(out, 0);
		rsvp_put_span(out, map->multipath);
		end_tlv(out, start);
	}
	if (map->n_labels) {
		start = begin_tlv(out, MAP_LABELS);
		put_labels(out, map->labels, map->n_labels);
		end_tlv(out, start);
	}
	end_tlv(out, details);
}

void rsvp_echo_put_map(struct rsvp_buf *out, const struct rsvp_echo_map *map)
{
	size_t start = begin_tlv(out, map->deprecated ? TLV_OLD_MAP : TLV_MAP);
	bool unnumbered = IS_IPADDR_NONE(&map->interface);

	rsvp_put16(out, map->mtu);
	rsvp_put8(out, (IS_IPADDR_V6(&map->router) ? IPV6_NUMBERED : IPV4_NUMBERED) + unnumbered);
	rsvp_put8(out, map->flags);
	rsvp_put_addr(out, &map->router);
	if (unnumbered)
		rsvp_put32(out, map->ifindex);
	else
		rsvp_put_addr(out, &map->interface);

	if (map->deprecated) {
		rsvp_put16(out, map->multipath.len ? map->multipath_type << 8 : 0);
		rsvp_put16(out, map->multipath.len);
		rsvp_put_span(out, map->multipath);
		put_labels(out, map->labels, map->n_labels);
	} else {
		put_map_details(out, map);
	}
	end_tlv(out, start);
}

void rsvp_echo_put_filler(struct rsvp_buf *out, size_t size)
{
	size_t start = begin_tlv(out, TLV_PAD);

	for (size_t i = TLV_HEADER_LEN; i < size; i++)
		rsvp_put8(out, i == TLV_HEADER_LEN ? PAD_DROP : 0);
	end_tlv(out, start);
}

void rsvp_echo_put_pad(struct rsvp_buf *out, struct rsvp_span value)
{
	put_tlv(out, (struct tlv){ TLV_PAD, value });
}

void rsvp_echo_put_arrival(struct rsvp_buf *out, const struct ipaddr *interface,
			   const struct rsvp_echo_packet *request)
{
	size_t start = begin_tlv(out, TLV_ARRIVAL);

	rsvp_put32(out, (uint32_t)(IS_IPADDR_V6(interface) ? IPV6_NUMBERED : IPV4_NUMBERED) << 24);
	rsvp_put_addr(out, interface);
	rsvp_put_addr(out, interface);
	put_labels(out, request->stack, request->n_labels);
	end_tlv(out, start);
}

void rsvp_echo_put_errored(struct rsvp_buf *out, const struct rsvp_echo *request)
{
	size_t start = begin_tlv(out, TLV_ERRORED);
	struct rsvp_span in = request->tlvs;
	struct tlv tlv;

	while (next_tlv(&in, &tlv)) {
		bool unknown = tlv.type < FIRST_OPTIONAL && !kind_of(message_kinds, tlv.type)->type;

		if (request->unknown ? unknown : tlv.type == TLV_FEC_STACK)
			put_tlv(out, tlv);
	}
	end_tlv(out, start);
}

uint64_t rsvp_echo_timestamp(uint64_t time_of_day)
{
	uint64_t seconds = (uint32_t)(time_of_day / 1000000 + NTP_TO_UNIX);

	return seconds << 32 | ((time_of_day % 1000000) << 32) / 1000000;
}

const char *rsvp_echo_code_text(uint8_t code)
{
	static const char *const texts[] = {
		[0] = "no return code",
		[RSVP_ECHO_MALFORMED] = "malformed request",
		[RSVP_ECHO_NOT_UNDERSTOOD] = "TLV not understood",
		[RSVP_ECHO_EGRESS] = "egress",
		[RSVP_ECHO_NO_MAPPING] = "no mapping for the FEC",
		[RSVP_ECHO_MISMATCH] = "downstream mapping mismatch",
		[RSVP_ECHO_UNKNOWN_UPSTREAM] = "upstream interface unknown",
		[RSVP_ECHO_SWITCHED] = "label switched",
		[RSVP_ECHO_NO_FORWARDING] = "label switched, but no MPLS forwarding",
		[RSVP_ECHO_WRONG_LABEL] = "wrong label for the FEC",
		[RSVP_ECHO_NO_LABEL] = "no label entry",
		[RSVP_ECHO_WRONG_PROTOCOL] = "protocol not on the interface",
		[RSVP_ECHO_PREMATURE] = "premature termination",
		[RSVP_ECHO_FEC_CHANGE] = "label switched, with a change of FEC",
	};

	return code < array_size(texts) && texts[code] ? texts[code] : "unknown return code";
}
