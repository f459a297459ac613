// SPDX-License-Identifier: GPL-2.0-or-later
/* The SERO that asks for egress protection (RFC 8400 section 4.1). */
#ifndef _FRR_RSVP_SERO_H
#define _FRR_RSVP_SERO_H

#include "rsvpd/wire/message.h"

/* Room for the largest that we write. */
#define RSVP_SERO_MAX 112

struct rsvp_egress_sero {
	/* The router that is to start the backup LSP */
	struct ipaddr branch;
	/* All zero: the branch node is to find one. */
	struct ipaddr backup_egress;
	/* In the backup LSP's own Path; no family otherwise. */
	struct ipaddr primary_egress;
	/* From the branch node to the primary egress; its dest has no family otherwise. */
	struct rsvp_session_id backup_lsp;
};

/* The index in msg->others of the first such SERO, or -1. */
int rsvp_egress_sero_find(const struct rsvp_msg *msg, struct rsvp_egress_sero *sero);

/* Makes it the message's one such SERO, with its bytes in storage. */
void rsvp_egress_sero_set(struct rsvp_msg *msg, const struct rsvp_egress_sero *sero,
			  struct rsvp_buf *storage);

#endif /* _FRR_RSVP_SERO_H */
