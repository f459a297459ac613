// SPDX-License-Identifier: GPL-2.0-or-later
/* The table of objects, as message.c uses it. */
#ifndef _FRR_RSVP_OBJECTS_H
#define _FRR_RSVP_OBJECTS_H

#include "rsvpd/wire/message.h"

enum rsvp_object_use {
	/* Read into a field of the message, or of its current flow. */
	RSVP_USE_FIELD,
	/* Kept as bytes in msg->others. */
	RSVP_USE_KEEP,
	/* Neither kept nor passed on. */
	RSVP_USE_SKIP,
};

/* A C-Type, and the sizes that its body may have: min, min + step, ... */
struct rsvp_object_form {
	uint8_t ctype;
	uint16_t min;
	uint16_t step;
};

#define RSVP_OBJECT_FORMS 4

struct rsvp_object_desc {
	const char *name;
	enum rsvp_object_use use;
	enum rsvp_obj field;
	/* With no form at all, any C-Type and size will do. */
	struct rsvp_object_form forms[RSVP_OBJECT_FORMS];
	/* flow is NULL in a message that has no flow descriptors.  False: malformed. */
	bool (*read)(struct rsvp_msg *msg, struct rsvp_flow *flow, uint8_t ctype,
		     struct rsvp_span in);
	/* Writes the body, and returns its C-Type. */
	uint8_t (*write)(const struct rsvp_msg *msg, const struct rsvp_flow *flow,
			 struct rsvp_buf *out);
};

/* NULL for a class we do not know. */
const struct rsvp_object_desc *rsvp_object_desc(uint8_t class_num);

/* RSVP_DECODE_OK, RSVP_DECODE_BAD_OBJECT for a bad size, or RSVP_DECODE_REFUSED for the C-Type. */
enum rsvp_decode rsvp_object_check(const struct rsvp_object_desc *desc,
				   const struct rsvp_object *object);

#endif /* _FRR_RSVP_OBJECTS_H */
