// SPDX-License-Identifier: GPL-2.0-or-later
/* Integrated Services objects (RFC 2210 section 3). */
#include <zebra.h>
#include <math.h>

#include "rsvpd/wire/intserv.h"

#define SERVICE_GENERAL		1
#define SERVICE_CONTROLLED_LOAD 5

#define PARAM_HOP_COUNT	     4
#define PARAM_PATH_BANDWIDTH 6
#define PARAM_LATENCY	     8
#define PARAM_PATH_MTU	     10
#define PARAM_TOKEN_BUCKET   127
/* All that the null service's TSpec has (RFC 2997) */
#define PARAM_MAX_PACKET 128

#define TOKEN_BUCKET_WORDS 5
/* Where the maximum packet size is in a token bucket */
#define TOKEN_BUCKET_MTU 16
/* RFC 2215's ceiling for a rate: 40 terabytes a second */
#define MAX_RATE 40e12F

/* The message, its services and their parameters all have this header. */
static bool next_part(struct rsvp_span *in, uint8_t *id, struct rsvp_span *body)
{
	size_t len;

	if (in->len < 4)
		return false;
	*id = rsvp_get8(in);
	rsvp_take(in, 1);
	len = 4 * (size_t)rsvp_get16(in);
	if (len > in->len)
		return false;
	*body = rsvp_take(in, len);
	return true;
}

static void put_part(struct rsvp_buf *out, uint8_t id, uint16_t words)
{
	rsvp_put32(out, (uint32_t)id << 24 | words);
}

/* The value of the first such parameter, empty if there is none. */
static struct rsvp_span find_param(struct rsvp_span object, uint8_t wanted, size_t words)
{
	struct rsvp_span services, params, value;
	uint8_t id;

	if (next_part(&object, &id, &services) && id >> 4 == 0)
		while (next_part(&services, &id, &params))
			while (next_part(&params, &id, &value))
				if (id == wanted && value.len == 4 * words)
					return value;
	return (struct rsvp_span){};
}

/* Overwrites a word of value, in the copy of object that ends out. */
static void set_word(struct rsvp_buf *out, struct rsvp_span object, const uint8_t *word,
		     uint32_t value)
{
	if (out->overflow)
		return;
	value = htonl(value);
	memcpy(out->data + out->len - object.len + (word - object.data), &value, sizeof(value));
}

bool rsvp_rate_from_wire(float bytes, uint64_t *bits)
{
	if (isnan(bytes) || bytes < 0 || bytes > MAX_RATE)
		return false;
	*bits = (uint64_t)(8.0 * bytes);
	return true;
}

float rsvp_rate_to_wire(uint64_t bits)
{
	return (float)bits / 8;
}

bool rsvp_traffic_read(struct rsvp_span body, struct rsvp_traffic *traffic)
{
	struct rsvp_span in = find_param(body, PARAM_TOKEN_BUCKET, TOKEN_BUCKET_WORDS);

	*traffic = (struct rsvp_traffic){};
	if (in.len) {
		if (!rsvp_rate_from_wire(rsvp_get_float(&in), &traffic->bandwidth))
			return false;
		rsvp_take(&in, TOKEN_BUCKET_MTU - 4);
	} else {
		in = find_param(body, PARAM_MAX_PACKET, 1);
		if (!in.len)
			return false;
	}
	traffic->mtu = rsvp_get32(&in);
	return true;
}

static void put_token_bucket(struct rsvp_buf *out, uint8_t service,
			     const struct rsvp_traffic *traffic)
{
	float rate = rsvp_rate_to_wire(traffic->bandwidth);

	put_part(out, 0, TOKEN_BUCKET_WORDS + 2);
	put_part(out, service, TOKEN_BUCKET_WORDS + 1);
	put_part(out, PARAM_TOKEN_BUCKET, TOKEN_BUCKET_WORDS);
	/* Nothing polices an LSP, so the bucket is a second deep and has no peak rate. */
	rsvp_put_float(out, rate);
	rsvp_put_float(out, MAX(rate, (float)traffic->mtu));
	rsvp_put_float(out, INFINITY);
	rsvp_put32(out, 20);
	rsvp_put32(out, traffic->mtu);
}

void rsvp_tspec_put(struct rsvp_buf *out, const struct rsvp_traffic *traffic)
{
	put_token_bucket(out, SERVICE_GENERAL, traffic);
}

void rsvp_flowspec_put(struct rsvp_buf *out, struct rsvp_span from, uint32_t mtu)
{
	struct rsvp_span bucket = find_param(from, PARAM_TOKEN_BUCKET, TOKEN_BUCKET_WORDS);
	size_t start = out->len;

	if (!bucket.len) {
		put_token_bucket(out, SERVICE_CONTROLLED_LOAD, &(struct rsvp_traffic){ .mtu = mtu });
		return;
	}
	rsvp_put_span(out, from);
	set_word(out, from, bucket.data + TOKEN_BUCKET_MTU, mtu);
	if (from.data[4] == SERVICE_GENERAL)
		rsvp_set16(out, start + 4, SERVICE_CONTROLLED_LOAD << 8);
}

static void put_new_adspec(struct rsvp_buf *out, const struct rsvp_traffic *link)
{
	put_part(out, 0, 10);
	put_part(out, SERVICE_GENERAL, 8);
	put_part(out, PARAM_HOP_COUNT, 1);
	rsvp_put32(out, 1);
	put_part(out, PARAM_PATH_BANDWIDTH, 1);
	rsvp_put_float(out, rsvp_rate_to_wire(link->bandwidth));
	put_part(out, PARAM_LATENCY, 1);
	rsvp_put32(out, 0);
	put_part(out, PARAM_PATH_MTU, 1);
	rsvp_put32(out, link->mtu);
	put_part(out, SERVICE_CONTROLLED_LOAD, 0);
}

void rsvp_adspec_put(struct rsvp_buf *out, struct rsvp_span adspec, const struct rsvp_traffic *link)
{
	float rate = rsvp_rate_to_wire(link->bandwidth);
	uint32_t mtu = rsvp_adspec_mtu(adspec), bits;
	struct rsvp_span value;
	const uint8_t *word;

	if (!adspec.len) {
		put_new_adspec(out, link);
		return;
	}
	rsvp_put_span(out, adspec);

	value = find_param(adspec, PARAM_HOP_COUNT, 1);
	word = value.data;
	if (word)
		set_word(out, adspec, word, rsvp_get32(&value) + 1);

	value = find_param(adspec, PARAM_PATH_BANDWIDTH, 1);
	word = value.data;
	memcpy(&bits, &rate, sizeof(bits));
	if (word && rate < rsvp_get_float(&value))
		set_word(out, adspec, word, bits);

	word = find_param(adspec, PARAM_PATH_MTU, 1).data;
	if (word && (!mtu || link->mtu < mtu))
		set_word(out, adspec, word, link->mtu);
}

uint32_t rsvp_adspec_mtu(struct rsvp_span adspec)
{
	struct rsvp_span value = find_param(adspec, PARAM_PATH_MTU, 1);

	return value.len ? rsvp_get32(&value) : 0;
}
