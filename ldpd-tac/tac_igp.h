// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * What ldpd tells the IGP about its PQ nodes, in an opaque ZAPI message.
 */

#ifndef _TAC_IGP_H
#define _TAC_IGP_H

#include <netinet/in.h>
#include <stdbool.h>

/* Clear of enum zapi_opaque_registry, which FRR fills from 1. */
#define LDP_RLFA_PQ_STATUS 8223

struct tac_pq_status {
	struct in_addr pq_address;
	/* Of the prefixes to be protected */
	int family;
	bool refused;
};

/* isisd's side, in tac_isis.c */
struct stream;
extern void tac_isis_pq_status(struct stream *message);
extern bool tac_isis_pq_refuses(struct in_addr pq_address, int family);
extern void tac_isis_finish(void);

#endif /* _TAC_IGP_H */
