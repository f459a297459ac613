// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Both TLVs are capability parameters (RFC 5561 section 3): a header, a byte
 * that holds the S bit, and elements of a fixed size.
 *
 *   TAC, RFC 8223   id (16) | E (1) | reserved (15)
 *   TAC, draft      id (8)  | E (1) | reserved (7)
 *   SAC             D (1)   | app (3) | unused (4)
 */

#include <zebra.h>

#include "ldpd-tac/tac_codec.h"

#define HEADER_SIZE 4
#define U_BIT	    0x8000
#define S_BIT	    0x80
#define E_BIT	    0x80
#define D_BIT	    0x80

/* An element is twice as long as its id. */
static size_t id_size(enum tac_encoding encoding)
{
	return encoding == TAC_ENCODING_DRAFT ? 1 : 2;
}

static bool bit_get(const uint8_t *bits, size_t index)
{
	return bits[index / 8] & (1U << (index % 8));
}

static void bit_put(uint8_t *bits, size_t index, bool on)
{
	if (on)
		bits[index / 8] |= 1U << (index % 8);
	else
		bits[index / 8] &= ~(1U << (index % 8));
}

static bool length_fits(enum tac_encoding encoding, size_t length)
{
	return length > 0 && (length - 1) % (2 * id_size(encoding)) == 0;
}

static void read_elements(struct tac_heard *heard, enum tac_encoding encoding, const uint8_t *value,
			  size_t length, bool initialization)
{
	uint8_t *bits = encoding == TAC_ENCODING_DRAFT ? heard->draft : heard->rfc8223;
	uint8_t seen[sizeof(heard->rfc8223)] = {};
	size_t size = id_size(encoding);

	if (!length_fits(encoding, length)) {
		heard->malformed[encoding] = true;
		return;
	}
	for (size_t at = 1; at < length; at += 2 * size) {
		uint16_t id = size == 1 ? value[at] : value[at] << 8 | value[at + 1];

		/* RFC 8223 section 2.2: of duplicates, the first counts. */
		if (bit_get(seen, id))
			continue;
		bit_put(seen, id, true);
		/* Section 2.3.1: S and E are ignored in an Initialization message. */
		bit_put(bits, id, initialization || (value[at + size] & E_BIT));
	}
}

enum tac_read_result tac_read(struct tac_heard *heard, enum tac_encoding encoding,
			      const uint8_t *value, size_t length, bool initialization)
{
	if (length > 0 && !initialization && !(value[0] & S_BIT)) {
		memset(heard, 0, sizeof(*heard));
	} else {
		heard->announced = true;
		for (int each = 0; each < TAC_ENCODING_COUNT; each++)
			read_elements(heard, each, value, length, initialization);
	}
	return length_fits(encoding, length) ? TAC_READ_OK : TAC_READ_BAD_LENGTH;
}

enum tac_read_result tac_sac_read(uint8_t *disabled, const uint8_t *value, size_t length,
				  bool initialization)
{
	uint8_t named = 0, off = 0;

	/* RFC 7473 section 4.1: one element or more, and it cannot be withdrawn. */
	if (length < 2)
		return TAC_READ_BAD_LENGTH;
	if (!initialization && !(value[0] & S_BIT))
		return TAC_READ_BAD_VALUE;

	for (size_t at = 1; at < length; at++) {
		unsigned int app = (value[at] >> 4) & 0x07;

		if (app < TAC_SAC_IPV4_PREFIX || app >= TAC_SAC_END)
			continue;
		if (named & TAC_SAC_BIT(app))
			return TAC_READ_DISCARDED;
		named |= TAC_SAC_BIT(app);
		if (value[at] & D_BIT)
			off |= TAC_SAC_BIT(app);
	}
	*disabled = (*disabled & ~named) | off;
	return TAC_READ_OK;
}

static bool heard_has(const struct tac_heard *heard, enum tac_encoding encoding, uint16_t id)
{
	if (encoding == TAC_ENCODING_DRAFT)
		return id <= UINT8_MAX && bit_get(heard->draft, id);
	return bit_get(heard->rfc8223, id);
}

struct tac_set tac_heard_among(const struct tac_heard *heard, enum tac_encoding encoding,
			       const struct tac_set *ids)
{
	struct tac_set among = {};

	tac_set_each (ids, id)
		if (heard_has(heard, encoding, *id))
			tac_set_add(&among, *id);
	return among;
}

struct tac_set tac_heard_list(const struct tac_heard *heard, enum tac_encoding encoding)
{
	struct tac_set list = {};

	for (size_t id = 0; heard->announced && id <= UINT16_MAX && list.count < TAC_SET_MAX; id++)
		if (heard_has(heard, encoding, id))
			tac_set_add(&list, id);
	return list;
}

/* Fills in what precedes the elements, which end at end. */
static size_t finish_tlv(uint8_t *out, const uint8_t *end, uint16_t type, bool state)
{
	size_t length = end - out - HEADER_SIZE;

	out[0] = (type | U_BIT) >> 8;
	out[1] = type & 0xff;
	out[2] = length >> 8;
	out[3] = length & 0xff;
	out[4] = state ? S_BIT : 0;
	return end - out;
}

static uint8_t *write_elements(uint8_t *at, enum tac_encoding encoding, const struct tac_set *ids,
			       bool enable)
{
	size_t size = id_size(encoding);

	tac_set_each (ids, id) {
		memset(at, 0, 2 * size);
		at[0] = *id >> 8;
		at[size - 1] = *id & 0xff;
		at[size] = enable ? E_BIT : 0;
		at += 2 * size;
	}
	return at;
}

size_t tac_write(uint8_t *out, enum tac_encoding encoding, const struct tac_set *enable,
		 const struct tac_set *withdraw)
{
	uint8_t *at = out + HEADER_SIZE + 1;

	assert(enable->count + withdraw->count <= TAC_SET_MAX);
	at = write_elements(at, encoding, enable, true);
	at = write_elements(at, encoding, withdraw, false);
	return finish_tlv(out, at, TAC_TLV_TAC, true);
}

size_t tac_write_withdrawal(uint8_t *out)
{
	return finish_tlv(out, out + HEADER_SIZE + 1, TAC_TLV_TAC, false);
}

size_t tac_sac_write(uint8_t *out, uint8_t was_disabled, uint8_t disabled)
{
	uint8_t *at = out + HEADER_SIZE + 1;

	if (was_disabled == disabled)
		return 0;
	for (int app = TAC_SAC_IPV4_PREFIX; app < TAC_SAC_END; app++)
		if ((was_disabled ^ disabled) & TAC_SAC_BIT(app))
			*at++ = (disabled & TAC_SAC_BIT(app) ? D_BIT : 0) | app << 4;
	return finish_tlv(out, at, TAC_TLV_SAC, true);
}
