// SPDX-License-Identifier: GPL-2.0-or-later
/* "debug rsvp" */
#include <zebra.h>

#include "lib/command.h"
#include "lib/debug.h"

#include "rsvpd/rsvpd.h"

#include "rsvpd/debug_clippy.c"

static struct {
	const char *keyword;
	unsigned int flag;
	struct debug debug;
} kinds[] = {
	{ "event", RSVP_DEBUG_EVENT, { .conf = "debug rsvp event", .desc = "RSVP event" } },
	{ "packet", RSVP_DEBUG_PACKET, { .conf = "debug rsvp packet", .desc = "RSVP packet" } },
	{ "protection",
	  RSVP_DEBUG_PROTECTION,
	  { .conf = "debug rsvp protection", .desc = "RSVP protection" } },
	{ "zebra", RSVP_DEBUG_ZEBRA, { .conf = "debug rsvp zebra", .desc = "RSVP zebra" } },
};

unsigned int rsvp_debug_flags(void)
{
	unsigned int flags = 0;

	for (size_t i = 0; i < array_size(kinds); i++)
		if (DEBUG_MODE_CHECK(&kinds[i].debug, DEBUG_MODE_ALL))
			flags |= kinds[i].flag;
	return flags;
}

DEFPY(debug_rsvp, debug_rsvp_cmd,
      "[no] debug rsvp <packet|event|zebra|protection>$kind",
      NO_STR
      DEBUG_STR
      "Resource Reservation Protocol (RSVP-TE)\n"
      "Messages sent and received\n"
      "Changes to tunnels, LSPs and interfaces\n"
      "Forwarding entries, labels and routes\n"
      "Backups and repairs\n")
{
	for (size_t i = 0; i < array_size(kinds); i++)
		if (strmatch(kind, kinds[i].keyword))
			DEBUG_MODE_SET(&kinds[i].debug, DEBUG_NODE2MODE(vty->node), !no);
	rsvpd->debug = rsvp_debug_flags();
	return CMD_SUCCESS;
}

DEFUN_NOSH(show_debugging_rsvp, show_debugging_rsvp_cmd,
	   "show debugging [rsvp]",
	   SHOW_STR
	   DEBUG_STR
	   "Resource Reservation Protocol (RSVP-TE)\n")
{
	vty_out(vty, "RSVP debugging status:\n");
	cmd_show_lib_debugs(vty);
	return CMD_SUCCESS;
}

void rsvp_debug_init(void)
{
	for (size_t i = 0; i < array_size(kinds); i++)
		debug_install(&kinds[i].debug);

	install_element(ENABLE_NODE, &debug_rsvp_cmd);
	install_element(CONFIG_NODE, &debug_rsvp_cmd);
	install_element(ENABLE_NODE, &show_debugging_rsvp_cmd);
}
