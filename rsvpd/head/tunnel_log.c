// SPDX-License-Identifier: GPL-2.0-or-later
/* What a tunnel tells the operator: why it is as it is, and what has happened to it. */
#include <zebra.h>

#include "lib/printfrr.h"

#include "rsvpd/head/tunnel.h"

DEFINE_MTYPE_STATIC(RSVPD, HISTORY, "RSVP tunnel history");

const char *rsvp_tunnel_state_name(enum rsvp_tunnel_state state)
{
	static const char *const names[] = {
		[RSVP_TUNNEL_STOPPED] = "stopped",	[RSVP_TUNNEL_BACKOFF] = "back-off",
		[RSVP_TUNNEL_SIGNALLING] = "signaling", [RSVP_TUNNEL_UP] = "up",
		[RSVP_TUNNEL_REPLACING] = "replacing",	[RSVP_TUNNEL_STALE] = "stale",
	};

	return names[state];
}

void rsvp_tunnel_log(struct rsvp_tunnel *tunnel, const char *format, ...)
{
	struct rsvp_tunnel_event *event;
	char text[2 * RSVP_TEXT_LEN];
	va_list args;

	va_start(args, format);
	vsnprintfrr(text, sizeof(text), format, args);
	va_end(args);
	rsvp_debug(tunnel->r, EVENT, "tunnel %pSE: %s", tunnel->name, text);

	/* The same failure at every retry would push out what came before it. */
	event = &tunnel->history[(tunnel->n_history - 1) % RSVP_TUNNEL_HISTORY];
	if (!event->text || strcmp(event->text, text) != 0) {
		event = &tunnel->history[tunnel->n_history++ % RSVP_TUNNEL_HISTORY];
		XFREE(MTYPE_HISTORY, event->text);
		event->text = XSTRDUP(MTYPE_HISTORY, text);
	}
	event->when = rsvp_now(tunnel->r);
}

void rsvp_tunnel_forget_history(struct rsvp_tunnel *tunnel)
{
	for (size_t i = 0; i < RSVP_TUNNEL_HISTORY; i++)
		XFREE(MTYPE_HISTORY, tunnel->history[i].text);
	tunnel->n_history = 0;
}

void rsvp_tunnel_explain(struct rsvp_tunnel *tunnel, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vsnprintfrr(tunnel->reason, sizeof(tunnel->reason), format, args);
	va_end(args);
	tunnel->error = (struct rsvp_error){};
}

void rsvp_tunnel_explain_error(struct rsvp_tunnel *tunnel, const struct rsvp_error *error,
			       const char *detail, bool was_up)
{
	char text[RSVP_TEXT_LEN];

	if (detail)
		rsvp_tunnel_explain(tunnel, "%s", detail);
	else
		rsvp_tunnel_explain(tunnel, "%s by %pIA: %s", was_up ? "torn down" : "refused",
				    &error->node, rsvp_err_text(error->err, text, sizeof(text)));
	tunnel->error = *error;
}
