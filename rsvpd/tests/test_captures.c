// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Messages of other implementations, from the pcap files in the folder that
 * RSVP_CAPTURES names.  They are not ours to ship, so without it these are skipped.
 */
#include <zebra.h>

#include "rsvpd/tests/sim.h"

#define PCAP_HEADER   24
#define RECORD_HEADER 16
#define MAX_MESSAGES  64

struct capture {
	uint8_t bytes[16384];
	struct rsvp_span messages[MAX_MESSAGES];
	size_t n_messages;
};

static void take_frame(struct capture *capture, struct rsvp_span frame)
{
	uint16_t ethertype;
	size_t header, total;

	rsvp_take(&frame, 12);
	while ((ethertype = rsvp_get16(&frame)) == 0x8100)
		rsvp_take(&frame, 2);
	if (ethertype != 0x0800 || frame.data[9] != IPPROTO_RSVP)
		return;
	header = 4 * (size_t)(frame.data[0] & 0xf);
	total = frame.data[2] << 8 | frame.data[3];
	assert_in_range(total, header, frame.len);
	assert_true(capture->n_messages < MAX_MESSAGES);
	capture->messages[capture->n_messages++] = (struct rsvp_span){ frame.data + header,
								       total - header };
}

static void load(struct capture *capture, const char *name)
{
	const char *folder = getenv("RSVP_CAPTURES");
	struct rsvp_span in = { capture->bytes };
	char path[PATH_MAX];
	bool big_endian;
	FILE *file;

	*capture = (struct capture){};
	snprintf(path, sizeof(path), "%s/%s", folder ? folder : "", name);
	file = folder ? fopen(path, "rb") : NULL;
	if (!file) {
		print_message("RSVP_CAPTURES does not name a folder with %s\n", name);
		skip();
		return;
	}
	in.len = fread(capture->bytes, 1, sizeof(capture->bytes), file);
	fclose(file);

	big_endian = rsvp_take(&in, PCAP_HEADER).data[0] == 0xa1;
	while (in.len >= RECORD_HEADER) {
		const uint8_t *len = rsvp_take(&in, RECORD_HEADER).data + 8;

		take_frame(capture, rsvp_take(&in, big_endian ? len[2] << 8 | len[3]
							      : len[1] << 8 | len[0]));
	}
	assert_int_not_equal(capture->n_messages, 0);
}

static size_t occurrences(struct rsvp_span objects, const struct rsvp_object *wanted)
{
	struct rsvp_object object;
	size_t count = 0;

	while (rsvp_object_next(&objects, &object))
		count += object.class_num == wanted->class_num && object.ctype == wanted->ctype &&
			 rsvp_span_same(object.body, wanted->body);
	return count;
}

static void test_reencoded_to_the_same_objects(void **state)
{
	static const char *const names[] = { "tcpdump-rsvp_session.pcap", "freertr-p2p-r1r2.pcap",
					     "freertr-p2p-r2r3.pcap", "freertr-p2mp-r1r2.pcap" };
	struct capture capture;

	for (size_t i = 0; i < array_size(names); i++) {
		load(&capture, names[i]);
		for (size_t j = 0; j < capture.n_messages; j++) {
			struct rsvp_msg theirs, ours;
			struct rsvp_object object;
			struct rsvp_span objects;
			RSVP_BUF(out, RSVP_MAX_MSG);

			assert_int_equal(rsvp_decode(&theirs, capture.messages[j]), RSVP_DECODE_OK);
			rsvp_encode(&theirs, &out);
			assert_int_equal(rsvp_decode(&ours, rsvp_buf_span(&out)), RSVP_DECODE_OK);
			assert_int_equal(out.len, capture.messages[j].len);
			for (objects = theirs.objects; rsvp_object_next(&objects, &object);)
				assert_int_equal(occurrences(ours.objects, &object),
						 occurrences(theirs.objects, &object));
		}
	}
}

static void test_wrong_checksum_is_counted(void **state)
{
	struct capture capture;
	struct sim *sim;

	load(&capture, "tcpdump-rsvp_cap.pcap");
	sim = sim_new("x-b", 1);
	sim_inject(sim_port(sim, "x", "b"), capture.messages[0]);
	assert_int_equal(sim_node(sim, "b")->r->stats.dropped[RSVP_DROP_BAD_CHECKSUM], 1);
	assert_int_equal(sim->n_log, 0);
	sim_free(sim);
}

static void renumber(struct sim_port *port, const char *addr)
{
	port->addr = sim_ip(addr);
	sim_port_update(port);
}

/* We are the router between two of freeRtr, and get what it got. */
static void test_transit_between_freertr(void **state)
{
	struct capture upstream, downstream;
	struct rsvp_msg msg;
	struct sim *sim;

	load(&upstream, "freertr-p2p-r1r2.pcap");
	load(&downstream, "freertr-p2p-r2r3.pcap");
	sim = sim_new("x1-b-x3", 1);
	renumber(sim_port(sim, "x1", "b"), "10.0.12.1");
	renumber(sim_port(sim, "b", "x1"), "10.0.12.2");
	renumber(sim_port(sim, "b", "x3"), "10.0.23.2");
	renumber(sim_port(sim, "x3", "b"), "10.0.23.3");

	sim_inject(sim_port(sim, "x1", "b"), upstream.messages[0]);
	sim_last(sim, "b", "x3", RSVP_MSG_PATH, &msg);
	assert_int_equal(msg.sender.lsp_id, 13143);
	sim_inject(sim_port(sim, "x3", "b"), downstream.messages[1]);
	sim_last(sim, "b", "x1", RSVP_MSG_RESV, &msg);
	assert_int_equal(msg.flows[0].label, sim_lsp(sim, "b")->label);
	assert_int_equal(sim_reserved(sim, "b", "x3"), MBITS);

	sim_inject(sim_port(sim, "x1", "b"), upstream.messages[upstream.n_messages - 1]);
	assert_int_equal(sim_count(sim, "b", "x3", RSVP_MSG_PATH_TEAR), 1);
	sim_assert_clean(sim);
	sim_free(sim);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_reencoded_to_the_same_objects),
		cmocka_unit_test(test_wrong_checksum_is_counted),
		cmocka_unit_test(test_transit_between_freertr),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
