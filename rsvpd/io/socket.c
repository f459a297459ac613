// SPDX-License-Identifier: GPL-2.0-or-later
/* Opening privileged sockets. */
#include <zebra.h>

#include "lib/lib_errors.h"

#include "rsvpd/io/socket.h"

/* The kernel doubles it, and charges about a kilobyte a message. */
#define BUFFER_BYTES (32 * 1024 * 1024)

int rsvp_socket_open(int family, int type, int protocol)
{
	int fd = -1;

	frr_with_privs (&rsvpd_privs) {
		fd = socket(family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, protocol);
		/* A kernel may be without IPv6. */
		if (fd < 0 && (family != AF_INET6 || errno != EAFNOSUPPORT))
			flog_err_sys(EC_LIB_SOCKET, "Cannot open a socket of family %d: %m", family);
	}
	return fd;
}

int rsvp_socket_need(int family, int type, int protocol)
{
	int fd = rsvp_socket_open(family, type, protocol);

	if (fd < 0)
		exit(1);
	return fd;
}

void rsvp_socket_close(int *fd)
{
	if (*fd >= 0)
		close(*fd);
	*fd = -1;
}

void rsvp_socket_enlarge(int fd, int option)
{
	int forced = option == SO_RCVBUF ? SO_RCVBUFFORCE : SO_SNDBUFFORCE;
	int bytes = BUFFER_BYTES;

	/* In a user namespace only the plain option works, up to the system's limit. */
	frr_with_privs (&rsvpd_privs) {
		if (setsockopt(fd, SOL_SOCKET, forced, &bytes, sizeof(bytes)) < 0)
			(void)setsockopt(fd, SOL_SOCKET, option, &bytes, sizeof(bytes));
	}
}
