// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Reading and writing network byte order.
 *
 * Readers do not check bounds: objects.c checks every length before a field is
 * read.  Writers do, and remember an overflow so that callers test once.
 */
#ifndef _FRR_RSVP_BYTES_H
#define _FRR_RSVP_BYTES_H

#include "lib/ipaddr.h"

/* Bytes that belong to someone else. */
struct rsvp_span {
	const uint8_t *data;
	size_t len;
};

struct rsvp_buf {
	uint8_t *data;
	size_t len;
	size_t size;
	bool overflow;
};

/* Declares an empty buffer on the stack. */
#define RSVP_BUF(name, bytes)                                                                      \
	uint8_t name##_data[bytes];                                                                \
	struct rsvp_buf name = { .data = name##_data, .size = (bytes) }

static inline struct rsvp_span rsvp_buf_span(const struct rsvp_buf *buf)
{
	return (struct rsvp_span){ buf->data, buf->len };
}

/* What was written after the buffer had this length. */
static inline struct rsvp_span rsvp_buf_since(const struct rsvp_buf *buf, size_t start)
{
	return (struct rsvp_span){ buf->data + start, buf->len - start };
}

static inline void rsvp_buf_reset(struct rsvp_buf *buf)
{
	buf->len = 0;
	buf->overflow = false;
}

static inline bool rsvp_span_same(struct rsvp_span a, struct rsvp_span b)
{
	return a.len == b.len && (a.len == 0 || memcmp(a.data, b.data, a.len) == 0);
}

/* Splits len bytes off the front. */
static inline struct rsvp_span rsvp_take(struct rsvp_span *in, size_t len)
{
	struct rsvp_span front = { in->data, len };

	in->data += len;
	in->len -= len;
	return front;
}

static inline uint8_t rsvp_get8(struct rsvp_span *in)
{
	return rsvp_take(in, 1).data[0];
}

static inline uint16_t rsvp_get16(struct rsvp_span *in)
{
	uint16_t high = rsvp_get8(in);

	return high << 8 | rsvp_get8(in);
}

static inline uint32_t rsvp_get32(struct rsvp_span *in)
{
	uint32_t high = rsvp_get16(in);

	return high << 16 | rsvp_get16(in);
}

static inline uint64_t rsvp_get64(struct rsvp_span *in)
{
	uint64_t high = rsvp_get32(in);

	return high << 32 | rsvp_get32(in);
}

static inline float rsvp_get_float(struct rsvp_span *in)
{
	uint32_t bits = rsvp_get32(in);
	float value;

	memcpy(&value, &bits, sizeof(value));
	return value;
}

static inline struct ipaddr rsvp_get_addr(struct rsvp_span *in, bool ipv6)
{
	struct ipaddr addr = { .ipa_type = ipv6 ? IPADDR_V6 : IPADDR_V4, .ip.addrbytes = { 0 } };

	memcpy(addr.ip.addrbytes, rsvp_take(in, IPADDRSZ(&addr)).data, IPADDRSZ(&addr));
	return addr;
}

static inline void rsvp_put(struct rsvp_buf *out, const void *data, size_t len)
{
	if (len > out->size - out->len) {
		out->overflow = true;
	} else if (len) {
		memcpy(out->data + out->len, data, len);
		out->len += len;
	}
}

static inline void rsvp_put_span(struct rsvp_buf *out, struct rsvp_span span)
{
	rsvp_put(out, span.data, span.len);
}

static inline void rsvp_put8(struct rsvp_buf *out, uint8_t value)
{
	rsvp_put(out, &value, sizeof(value));
}

static inline void rsvp_put16(struct rsvp_buf *out, uint16_t value)
{
	value = htons(value);
	rsvp_put(out, &value, sizeof(value));
}

static inline void rsvp_put32(struct rsvp_buf *out, uint32_t value)
{
	value = htonl(value);
	rsvp_put(out, &value, sizeof(value));
}

static inline void rsvp_put64(struct rsvp_buf *out, uint64_t value)
{
	rsvp_put32(out, value >> 32);
	rsvp_put32(out, value);
}

static inline void rsvp_put_float(struct rsvp_buf *out, float value)
{
	uint32_t bits;

	memcpy(&bits, &value, sizeof(bits));
	rsvp_put32(out, bits);
}

static inline void rsvp_put_addr(struct rsvp_buf *out, const struct ipaddr *addr)
{
	rsvp_put(out, addr->ip.addrbytes, IPADDRSZ(addr));
}

/* Overwrites two bytes written earlier. */
static inline void rsvp_set16(struct rsvp_buf *out, size_t offset, uint16_t value)
{
	if (offset + 2 > out->len)
		return;
	out->data[offset] = value >> 8;
	out->data[offset + 1] = value & 0xff;
}

#endif /* _FRR_RSVP_BYTES_H */
