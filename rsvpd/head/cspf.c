// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "rsvpd/head/cspf.h"

enum rsvp_cspf_result rsvp_cspf(struct ls_ted *ted, const struct rsvp_cspf_request *request,
				struct rsvp_cspf_path *path)
{
	return RSVP_CSPF_UNKNOWN;
}

bool rsvp_ted_router_id(struct ls_ted *ted, const struct ipaddr *addr, struct ipaddr *router_id)
{
	return false;
}
