// SPDX-License-Identifier: GPL-2.0-or-later
/* Three subobjects: the branch node, Egress Protection, and the backup egress. */
#include <zebra.h>

#include "rsvpd/wire/route.h"
#include "rsvpd/wire/sero.h"

#define SERO_CTYPE		1
#define EGRESS_PROTECTION_CTYPE 3
#define FLAG_LOCAL_PROTECTION	0x1

/* Inside Egress Protection; IPv6's is one above. */
#define SUB_PRIMARY_EGRESS 1
#define SUB_LSP_ID	   3

static bool read_option(struct rsvp_egress_sero *sero, uint8_t type, struct rsvp_span in)
{
	bool ipv6 = type % 2 == 0;
	size_t addr_len = ipv6 ? 16 : 4;

	if (type - ipv6 == SUB_PRIMARY_EGRESS) {
		if (in.len != addr_len)
			return false;
		sero->primary_egress = rsvp_get_addr(&in, ipv6);
	} else if (type - ipv6 == SUB_LSP_ID) {
		if (in.len != 2 * addr_len + 4)
			return false;
		sero->backup_lsp.dest = rsvp_get_addr(&in, ipv6);
		rsvp_take(&in, 2);
		sero->backup_lsp.tunnel_id = rsvp_get16(&in);
		sero->backup_lsp.ext_id = rsvp_get_addr(&in, ipv6);
	}
	return true;
}

static bool read_protection(struct rsvp_egress_sero *sero, struct rsvp_span in)
{
	if (in.len < 6 || (rsvp_get16(&in) & 0xff) != EGRESS_PROTECTION_CTYPE ||
	    !(rsvp_get32(&in) & FLAG_LOCAL_PROTECTION))
		return false;

	while (in.len) {
		uint8_t type = rsvp_get8(&in);
		size_t len = rsvp_get8(&in);

		rsvp_take(&in, 2);
		if (len < 4 || len % 4 || len - 4 > in.len ||
		    !read_option(sero, type, rsvp_take(&in, len - 4)))
			return false;
	}
	return true;
}

static bool read_sero(struct rsvp_egress_sero *sero, struct rsvp_span in)
{
	struct rsvp_subobject sub;

	*sero = (struct rsvp_egress_sero){};
	if (!rsvp_route_next(&in, &sub))
		return false;
	sero->branch = sub.addr;
	if (!rsvp_route_next(&in, &sub) || sub.type != RSVP_SUB_PROTECTION ||
	    !read_protection(sero, sub.body))
		return false;
	while (rsvp_route_next(&in, &sub))
		sero->backup_egress = sub.addr;
	return !in.len && !IS_IPADDR_NONE(&sero->branch) && !IS_IPADDR_NONE(&sero->backup_egress);
}

int rsvp_egress_sero_find(const struct rsvp_msg *msg, struct rsvp_egress_sero *sero)
{
	for (int i = 0; i < msg->n_others; i++) {
		const struct rsvp_object *object = &msg->others[i];

		if (object->class_num == RSVP_CLASS_SERO && object->ctype == SERO_CTYPE &&
		    read_sero(sero, object->body))
			return i;
	}
	return -1;
}

static void put_option(struct rsvp_buf *out, uint8_t type, const struct ipaddr *addr, size_t more)
{
	rsvp_put8(out, type + IS_IPADDR_V6(addr));
	rsvp_put8(out, 4 + IPADDRSZ(addr) + more);
	rsvp_put16(out, 0);
	rsvp_put_addr(out, addr);
}

static void put_protection(struct rsvp_buf *out, const struct rsvp_egress_sero *sero)
{
	const struct rsvp_session_id *lsp = &sero->backup_lsp;
	size_t start = out->len;

	rsvp_put32(out, EGRESS_PROTECTION_CTYPE);
	rsvp_put32(out, FLAG_LOCAL_PROTECTION);
	if (!IS_IPADDR_NONE(&sero->primary_egress))
		put_option(out, SUB_PRIMARY_EGRESS, &sero->primary_egress, 0);
	if (!IS_IPADDR_NONE(&lsp->dest)) {
		put_option(out, SUB_LSP_ID, &lsp->dest, 4 + IPADDRSZ(&lsp->ext_id));
		rsvp_put32(out, lsp->tunnel_id);
		rsvp_put_addr(out, &lsp->ext_id);
	}
	rsvp_set16(out, start, RSVP_SUB_PROTECTION << 8 | (out->len - start));
}

void rsvp_egress_sero_set(struct rsvp_msg *msg, const struct rsvp_egress_sero *sero,
			  struct rsvp_buf *storage)
{
	struct rsvp_object object = { .class_num = RSVP_CLASS_SERO, .ctype = SERO_CTYPE };
	struct rsvp_egress_sero old;
	int index = rsvp_egress_sero_find(msg, &old);
	size_t start = storage->len;

	rsvp_ero_put(storage, &sero->branch, false);
	put_protection(storage, sero);
	rsvp_ero_put(storage, &sero->backup_egress, true);
	object.body = rsvp_buf_since(storage, start);

	if (index >= 0)
		msg->others[index] = object;
	else
		rsvp_msg_add_other(msg, &object);
}
