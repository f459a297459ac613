// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The TAC (RFC 8223 section 2.1) and SAC (RFC 7473 section 4.1) capability TLVs.
 */

#ifndef _TAC_CODEC_H
#define _TAC_CODEC_H

#include "ldpd-tac/tac_app.h"

#define TAC_TLV_TAC 0x050F
#define TAC_TLV_SAC 0x050D

/* The most that tac_write() and tac_sac_write() produce together. */
#define TAC_TLVS_MAX (5 + 4 * TAC_SET_MAX + 5 + 4)

/*
 * What a peer's TAC TLVs add up to.
 *
 * A peer announces its applications once and then sends differences only, so
 * what means nothing now must be kept for when the configuration changes:
 * ids we do not know, and, since the bytes do not tell which encoding they
 * are in, the reading in each.
 */
struct tac_heard {
	bool announced;
	bool malformed[TAC_ENCODING_COUNT];
	uint8_t rfc8223[(UINT16_MAX + 1) / 8];
	uint8_t draft[(UINT8_MAX + 1) / 8];
};

enum tac_read_result {
	TAC_READ_OK,
	TAC_READ_DISCARDED, /* malformed, but the session goes on */
	TAC_READ_BAD_LENGTH,
	TAC_READ_BAD_VALUE,
};

/* value and length are the TLV's, without its header.  The result is for the given encoding. */
extern enum tac_read_result tac_read(struct tac_heard *heard, enum tac_encoding encoding,
				     const uint8_t *value, size_t length, bool initialization);
/* Changes *disabled only when the result is TAC_READ_OK. */
extern enum tac_read_result tac_sac_read(uint8_t *disabled, const uint8_t *value, size_t length,
					 bool initialization);

/* Those of ids that the peer has announced. */
extern struct tac_set tac_heard_among(const struct tac_heard *heard, enum tac_encoding encoding,
				      const struct tac_set *ids);
/* For display: the lowest TAC_SET_MAX of them. */
extern struct tac_set tac_heard_list(const struct tac_heard *heard, enum tac_encoding encoding);

/* These write a whole TLV and return its size.  enable and withdraw: TAC_SET_MAX ids in all. */
extern size_t tac_write(uint8_t *out, enum tac_encoding encoding, const struct tac_set *enable,
			const struct tac_set *withdraw);
extern size_t tac_write_withdrawal(uint8_t *out);
/* Writes nothing when there is no difference. */
extern size_t tac_sac_write(uint8_t *out, uint8_t was_disabled, uint8_t disabled);

#endif /* _TAC_CODEC_H */
