// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * cmocka, and sets of ids written as lists.
 */

#ifndef _TAC_TESTS_IDS_H
#define _TAC_TESTS_IDS_H

#include <setjmp.h>
#include <stdarg.h>
#include <cmocka.h>

#include "ldpd-tac/tac_app.h"

static inline struct tac_set set_of(const uint16_t *ids)
{
	struct tac_set set = {};

	for (; *ids; ids++)
		tac_set_add(&set, *ids);
	return set;
}

#define IDS(...) set_of((const uint16_t[]){ __VA_ARGS__, 0 })
#define NO_IDS	 ((struct tac_set){})

#define assert_ids(actual, expected)                                                               \
	do {                                                                                       \
		struct tac_set a_ = (actual), e_ = (expected);                                     \
		struct tac_names a_names = tac_set_names(TAC_ENCODING_RFC8223, &a_);               \
		struct tac_names e_names = tac_set_names(TAC_ENCODING_RFC8223, &e_);               \
                                                                                                   \
		assert_string_equal(a_names.text, e_names.text);                                   \
	} while (0)

#endif /* _TAC_TESTS_IDS_H */
