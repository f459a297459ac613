// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Targeted applications: their ids in the two encodings, the FECs each one
 * needs, and small sets of ids.
 *
 * Two kinds of number are in play.  An "app" is RFC 8223's TA-Id, and is what
 * configuration and limits speak of.  An "id" is what stands on the wire in a
 * session's encoding.  They differ only in the draft's encoding, from 8 on.
 */

#ifndef _TAC_APP_H
#define _TAC_APP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum tac_encoding {
	TAC_ENCODING_RFC8223,
	TAC_ENCODING_DRAFT,
	TAC_ENCODING_COUNT
};

/* RFC 8223 section 7 */
enum tac_app {
	TAC_APP_NONE,
	TAC_APP_IPV4_TUNNELING,
	TAC_APP_IPV6_TUNNELING,
	TAC_APP_MLDP_TUNNELING,
	TAC_APP_IPV4_REMOTE_LFA,
	TAC_APP_IPV6_REMOTE_LFA,
	TAC_APP_FEC128_PW,
	TAC_APP_FEC129_PW,
	TAC_APP_SESSION_PROTECTION,
	TAC_APP_ICCP,
	TAC_APP_P2MP_PW,
	TAC_APP_MLDP_NODE_PROTECTION,
	TAC_APP_IPV4_INTRA_AREA,
	TAC_APP_IPV6_INTRA_AREA,
	TAC_APP_NAMED_COUNT
};

/* RFC 7473 section 4.1.  A set of these is a mask of TAC_SAC_BIT()s. */
enum tac_sac_app {
	TAC_SAC_IPV4_PREFIX = 1,
	TAC_SAC_IPV6_PREFIX,
	TAC_SAC_FEC128_PW,
	TAC_SAC_FEC129_PW,
	TAC_SAC_END
};
#define TAC_SAC_BIT(app) (1U << (app))

/* Classes of FEC.  Every binding that ldpd has is in exactly one. */
#define TAC_FEC_IPV4_AREA  0x01
#define TAC_FEC_IPV4_OTHER 0x02
#define TAC_FEC_IPV6_AREA  0x04
#define TAC_FEC_IPV6_OTHER 0x08
#define TAC_FEC_PWID	   0x10
#define TAC_FEC_IPV4	   (TAC_FEC_IPV4_AREA | TAC_FEC_IPV4_OTHER)
#define TAC_FEC_IPV6	   (TAC_FEC_IPV6_AREA | TAC_FEC_IPV6_OTHER)
#define TAC_FEC_PREFIX	   (TAC_FEC_IPV4 | TAC_FEC_IPV6)
#define TAC_FEC_ALL	   (TAC_FEC_PREFIX | TAC_FEC_PWID)

/*
 * Holds everything frr-ldp-tac.yang lets one session announce, and is small
 * enough for a whole set to fit the least PDU a peer can ask for, 256 bytes.
 */
#define TAC_SET_MAX 56

/* Ascending and without pointers, so it can be assigned and sent by imsg. */
struct tac_set {
	uint16_t count;
	uint16_t ids[TAC_SET_MAX];
};

#define tac_set_each(set, id)                                                                      \
	for (const uint16_t *id = (set)->ids; id < (set)->ids + (set)->count; id++)

extern bool tac_set_has(const struct tac_set *set, uint16_t id);
/* A full set stays as it is. */
extern void tac_set_add(struct tac_set *set, uint16_t id);
extern void tac_set_merge(struct tac_set *set, const struct tac_set *more);
extern struct tac_set tac_set_common(const struct tac_set *a, const struct tac_set *b);
extern struct tac_set tac_set_minus(const struct tac_set *a, const struct tac_set *b);
extern bool tac_set_same(const struct tac_set *a, const struct tac_set *b);

/* The ids that announce app on a session that carries the given prefix classes; maybe none. */
extern struct tac_set tac_app_ids(enum tac_encoding encoding, uint16_t app, uint8_t families);
/* TAC_APP_NONE for a reserved id. */
extern uint16_t tac_id_app(enum tac_encoding encoding, uint16_t id);
extern uint8_t tac_id_fecs(enum tac_encoding encoding, uint16_t id);
extern uint8_t tac_set_fecs(enum tac_encoding encoding, const struct tac_set *ids);
extern uint8_t tac_sac_fecs(uint8_t sac);

/* Returned by value, so that several can stand in one printf. */
struct tac_name {
	char text[32];
};

struct tac_names {
	char text[TAC_SET_MAX * 12];
};

/* An application without a name is written as its number. */
extern struct tac_name tac_id_name(enum tac_encoding encoding, uint16_t id);
extern struct tac_name tac_app_name(uint16_t app);
extern struct tac_names tac_set_names(enum tac_encoding encoding, const struct tac_set *ids);
extern struct tac_names tac_sac_names(uint8_t sac);
extern const char *tac_sac_name(enum tac_sac_app app);
extern const char *tac_encoding_name(enum tac_encoding encoding);
/* A name or a number; TAC_APP_NONE if it is neither. */
extern uint16_t tac_app_parse(const char *text);

#endif /* _TAC_APP_H */
