// SPDX-License-Identifier: GPL-2.0-or-later
/* Rates as operators write them.  No floating point, which would make 0.1G inexact. */
#include <zebra.h>

#include "lib/printfrr.h"

#include "rsvpd/mgmt/rate.h"

/* The range of the model's type. */
#define MAX_RATE 100000000000000ULL

#define DIGITS "0123456789"

static const struct unit {
	char letter;
	int exponent;
	uint64_t bits;
} units[] = {
	{ 'G', 9, 1000000000 },
	{ 'M', 6, 1000000 },
	{ 'k', 3, 1000 },
	{ '\0', 0, 1 },
};

static const struct unit *unit_named(const char *suffix)
{
	for (size_t i = 0; i < array_size(units); i++)
		if (tolower((unsigned char)suffix[0]) == tolower(units[i].letter) &&
		    (!suffix[0] || !suffix[1]))
			return &units[i];
	return NULL;
}

const char *rsvp_rate_parse(const char *text, uint64_t *bits)
{
	size_t n_whole = strspn(text, DIGITS);
	const char *fraction = text + n_whole + (text[n_whole] == '.');
	size_t n_fraction = strspn(fraction, DIGITS);
	const struct unit *unit = unit_named(fraction + n_fraction);

	if (!unit || !n_whole || (text[n_whole] == '.' && !n_fraction))
		return "a rate is a number of bits a second with an optional k, M or G, such as 2.5G";

	*bits = 0;
	for (size_t i = 0; i < n_whole + unit->exponent; i++) {
		*bits *= 10;
		if (i < n_whole)
			*bits += text[i] - '0';
		else if (i - n_whole < n_fraction)
			*bits += fraction[i - n_whole] - '0';
		if (*bits > MAX_RATE)
			return "the largest rate is 100000G";
	}
	for (size_t i = unit->exponent; i < n_fraction; i++)
		if (fraction[i] != '0')
			return "a rate is a whole number of bits a second";
	return NULL;
}

const char *rsvp_rate_text(uint64_t bits, char buf[RSVP_RATE_LEN])
{
	const struct unit *unit = units;
	size_t len;

	while (unit->letter && bits < unit->bits)
		unit++;
	len = snprintfrr(buf, RSVP_RATE_LEN, "%" PRIu64 ".%0*" PRIu64, bits / unit->bits,
			 unit->exponent, bits % unit->bits);
	while (buf[len - 1] == '0')
		len--;
	if (buf[len - 1] == '.')
		len--;
	buf[len] = unit->letter;
	buf[len + 1] = '\0';
	return buf;
}
