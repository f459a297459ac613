// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * ICMP errors for packets that the programs dropped: too big, or out of TTL.
 *
 * They are routed straight to the source (RFC 3032, sections 2.3.2 and 3.4).
 * The kernel cannot send these.  It never sees a packet in transit, and when it
 * forwards IPv6 into a tunnel it ignores the route's MTU.
 */
#include <zebra.h>

#include "mpls-bpf/module/mb.h"

#include <netinet/icmp6.h>
#include <netinet/ip6.h>
#include <netinet/ip_icmp.h>

#include <bpf/libbpf.h>

#include "lib/checksum.h"

#include "zebra/interface.h"
#include "zebra/zebra_router.h"

struct error {
	uint8_t type, code;
	uint16_t checksum;
	uint32_t mtu;
	uint8_t quote[MB_QUOTE];
};

static struct ring_buffer *ring;
static struct event *t_read;

static void send_error(const struct mb_notice *notice, struct error *error,
		       const union sockunion *to)
{
	const struct interface *ifp = if_lookup_by_index_per_ns(zebra_ns_lookup(NS_DEFAULT),
								notice->ifindex);
	size_t size = offsetof(struct error, quote) + notice->length;
	int family = sockunion_family(to), sock = -1;

	error->mtu = htonl(notice->mtu);
	memcpy(error->quote, notice->quote, notice->length);
	/* The kernel fills in ICMPv6's. */
	if (family == AF_INET)
		error->checksum = in_cksum(error, size);

	/* A raw socket that stayed open would be handed every ICMP packet. */
	frr_with_privs (&zserv_privs)
		sock = vrf_socket(family, SOCK_RAW | SOCK_CLOEXEC,
				  family == AF_INET ? IPPROTO_ICMP : IPPROTO_ICMPV6,
				  ifp ? ifp->vrf->vrf_id : VRF_DEFAULT, NULL);
	if (sock < 0)
		return;
	sendto(sock, error, size, MSG_DONTWAIT, &to->sa,
	       family == AF_INET ? sizeof(to->sin) : sizeof(to->sin6));
	close(sock);
}

/* The exceptions are those of RFC 1812, section 4.3.2.7. */
static void answer_ipv4(const struct mb_notice *notice)
{
	struct error error = { .type = ICMP_TIME_EXCEEDED };
	union sockunion to = { .sin.sin_family = AF_INET };
	size_t header_size;
	struct ip ip;

	memcpy(&ip, notice->quote, sizeof(ip));
	header_size = (size_t)ip.ip_hl * 4;
	if (header_size < sizeof(ip) || header_size >= notice->length ||
	    (ntohs(ip.ip_off) & IP_OFFMASK) || !ipv4_unicast_valid(&ip.ip_src) ||
	    !ipv4_unicast_valid(&ip.ip_dst) ||
	    (ip.ip_p == IPPROTO_ICMP && !ICMP_INFOTYPE(notice->quote[header_size])))
		return;
	/* That is an LSP ping, which has an answer of its own. */
	if (IPV4_NET127(ntohl(ip.ip_dst.s_addr)))
		return;

	if (notice->mtu) {
		if (!(ntohs(ip.ip_off) & IP_DF))
			return;
		error = (struct error){ .type = ICMP_DEST_UNREACH, .code = ICMP_FRAG_NEEDED };
	}
	to.sin.sin_addr = ip.ip_src;
	send_error(notice, &error, &to);
}

/* The exceptions are those of RFC 4443, section 2.4 (e). */
static void answer_ipv6(const struct mb_notice *notice)
{
	struct error error = { .type = notice->mtu ? ICMP6_PACKET_TOO_BIG : ICMP6_TIME_EXCEEDED };
	union sockunion to = { .sin6.sin6_family = AF_INET6 };
	struct ip6_hdr ip;

	memcpy(&ip, notice->quote, sizeof(ip));
	if (notice->length <= sizeof(ip) || IN6_IS_ADDR_UNSPECIFIED(&ip.ip6_src) ||
	    IN6_IS_ADDR_LOOPBACK(&ip.ip6_src) || IN6_IS_ADDR_MULTICAST(&ip.ip6_src) ||
	    IN6_IS_ADDR_LINKLOCAL(&ip.ip6_src) || IN6_IS_ADDR_V4MAPPED(&ip.ip6_dst) ||
	    (IN6_IS_ADDR_MULTICAST(&ip.ip6_dst) && !notice->mtu) ||
	    (ip.ip6_nxt == IPPROTO_ICMPV6 && !(notice->quote[sizeof(ip)] & ICMP6_INFOMSG_MASK)))
		return;

	to.sin6.sin6_addr = ip.ip6_src;
	send_error(notice, &error, &to);
}

static int answer(void *arg, void *data, size_t size)
{
	const struct mb_notice *notice = data;

	if (notice->quote[0] >> 4 == IPVERSION)
		answer_ipv4(notice);
	else if (notice->quote[0] >> 4 == 6)
		answer_ipv6(notice);
	return 0;
}

static void read_notices(struct event *event)
{
	ring_buffer__consume(ring);
	event_add_read(zrouter.master, read_notices, NULL, mb.notices_fd, &t_read);
}

void mb_icmp_start(void)
{
	frr_with_privs (&zserv_privs)
		ring = ring_buffer__new(mb.notices_fd, answer, NULL, NULL);
	if (ring)
		event_add_read(zrouter.master, read_notices, NULL, mb.notices_fd, &t_read);
	else
		zlog_warn("mpls_bpf: no ICMP errors will be sent: %m");
}

void mb_icmp_stop(void)
{
	event_cancel(&t_read);
	ring_buffer__free(ring);
}
