// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The packet pump of traffic.py's Stream, in C to keep time to a tenth of a millisecond.
 *
 * It inherits its sockets, each opened in its node's namespace, and a file that it shares
 * with its parent while it runs:
 *
 *	uint64_t sent;					   rounds completed
 *	uint64_t time[rounds];				   when each began, in nanoseconds
 *	uint8_t copies[receivers][destinations][rounds];   how often each packet arrived
 *
 * A round is one packet to every destination, spread over the interval.
 */
#include <err.h>
#include <netdb.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <time.h>

#define NS_PER_S 1000000000ULL

/* Sleeping for less than this costs more than it spreads. */
#define MIN_SLEEP_NS 20000

enum argument {
	ARG_ROUNDS = 1,
	ARG_INTERVAL_NS,
	ARG_LINGER_NS,
	ARG_SIZE,
	ARG_PORT,
	ARG_RECEIVERS,
	ARG_RECORD_FD,
	ARG_SENDER_FD,
	ARG_RECEIVER_FDS, /* then the destinations */
};

struct probe {
	uint32_t destination;
	uint32_t round;
};

struct stream {
	uint64_t rounds, interval_ns, linger_ns;
	size_t size, n_receivers, n_destinations;
	int sender;
	int *receivers;
	struct addrinfo **destinations;

	uint64_t *sent, *time;
	uint8_t *copies;
};

static volatile sig_atomic_t stopping;

static void stop(int signal_number)
{
	(void)signal_number;
	stopping = 1;
}

static uint64_t now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return time.tv_sec * NS_PER_S + time.tv_nsec;
}

static void sleep_until(uint64_t ns)
{
	struct timespec time = { (time_t)(ns / NS_PER_S), (long)(ns % NS_PER_S) };

	clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &time, NULL);
}

static void receive(struct stream *stream)
{
	struct probe probe;

	for (size_t i = 0; i < stream->n_receivers; i++) {
		while (recv(stream->receivers[i], &probe, sizeof(probe), MSG_DONTWAIT) ==
		       sizeof(probe)) {
			size_t row = i * stream->n_destinations + probe.destination;
			uint8_t *copies;

			if (probe.destination >= stream->n_destinations ||
			    probe.round >= stream->rounds)
				continue;
			copies = &stream->copies[row * stream->rounds + probe.round];
			if (*copies < UINT8_MAX)
				++*copies;
		}
	}
}

static void send_round(struct stream *stream, uint32_t round, uint64_t start)
{
	static struct probe payload[65536 / sizeof(struct probe)];

	for (size_t i = 0; i < stream->n_destinations; i++) {
		const struct addrinfo *to = stream->destinations[i];
		uint64_t due = start + stream->interval_ns * i / stream->n_destinations;

		if (due > now() + MIN_SLEEP_NS) {
			receive(stream);
			sleep_until(due);
		}
		if (i == 0)
			stream->time[round] = now();
		payload[0] = (struct probe){ (uint32_t)i, round };
		/* A packet that has no route is lost like any other. */
		(void)sendto(stream->sender, payload, stream->size, MSG_DONTWAIT, to->ai_addr,
			     to->ai_addrlen);
	}
	receive(stream);
}

static void run(struct stream *stream)
{
	uint64_t start = now(), end;

	for (uint32_t round = 0; round < stream->rounds && !stopping; round++) {
		send_round(stream, round, start);
		*stream->sent = round + 1;
		/* After a stall, go on from here: a burst would pass for time that did not. */
		start += stream->interval_ns;
		if (now() > start + stream->interval_ns)
			start = now();
	}

	end = now() + stream->linger_ns;
	do {
		sleep_until(now() + stream->linger_ns / 20);
		receive(stream);
	} while (now() < end);
}

static uint64_t number(const char *text)
{
	char *end;
	uint64_t value = strtoull(text, &end, 10);

	if (end == text || *end)
		errx(2, "%s is not a number", text);
	return value;
}

static void map_record(struct stream *stream, int fd)
{
	size_t size = sizeof(uint64_t) * (1 + stream->rounds) +
		      stream->n_receivers * stream->n_destinations * stream->rounds;
	struct stat status;

	if (fstat(fd, &status) || (size_t)status.st_size != size)
		errx(2, "the record is not %zu bytes long", size);
	stream->sent = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
	if (stream->sent == MAP_FAILED)
		err(1, "mmap");
	stream->time = stream->sent + 1;
	stream->copies = (uint8_t *)(stream->time + stream->rounds);
}

static void parse(struct stream *stream, size_t argc, char **argv)
{
	const struct addrinfo hints = { .ai_flags = AI_NUMERICHOST, .ai_socktype = SOCK_DGRAM };
	char **addresses;

	if (argc <= ARG_RECEIVER_FDS || argc - ARG_RECEIVER_FDS <= number(argv[ARG_RECEIVERS]))
		errx(2, "too few arguments: this program is for traffic.py to start");
	stream->rounds = number(argv[ARG_ROUNDS]);
	stream->interval_ns = number(argv[ARG_INTERVAL_NS]);
	stream->linger_ns = number(argv[ARG_LINGER_NS]);
	stream->size = number(argv[ARG_SIZE]);
	stream->sender = (int)number(argv[ARG_SENDER_FD]);
	stream->n_receivers = number(argv[ARG_RECEIVERS]);
	stream->n_destinations = argc - ARG_RECEIVER_FDS - stream->n_receivers;
	if (stream->size < sizeof(struct probe) || stream->size > UINT16_MAX)
		errx(2, "a payload has 8 to 65535 bytes");

	stream->receivers = calloc(argc, sizeof(int));
	stream->destinations = calloc(argc, sizeof(struct addrinfo *));
	if (!stream->receivers || !stream->destinations)
		err(1, "calloc");
	for (size_t i = 0; i < stream->n_receivers; i++)
		stream->receivers[i] = (int)number(argv[ARG_RECEIVER_FDS + i]);
	addresses = &argv[ARG_RECEIVER_FDS + stream->n_receivers];
	for (size_t i = 0; i < stream->n_destinations; i++)
		if (getaddrinfo(addresses[i], argv[ARG_PORT], &hints, &stream->destinations[i]))
			errx(2, "%s is not an address", addresses[i]);
	map_record(stream, (int)number(argv[ARG_RECORD_FD]));
}

int main(int argc, char **argv)
{
	static struct stream stream;

	parse(&stream, argc, argv);
	signal(SIGTERM, stop);
	prctl(PR_SET_TIMERSLACK, 1UL);
	run(&stream);
	return 0;
}
