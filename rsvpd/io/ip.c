// SPDX-License-Identifier: GPL-2.0-or-later
/* The IPv4 and IPv6 headers of RSVP messages, and of LSP pings, which are UDP. */
#include <zebra.h>

#include <netinet/ip.h>
#include <netinet/ip6.h>

#include "lib/checksum.h"

#include "rsvpd/io/ip.h"

/* Network control (RFC 4594 section 3.2) */
#define TOS_CS6 0xc0

/* RFC 2113; and RFC 2711, whose value 1 means RSVP, padded to a whole header. */
#define IPV6_ALERT(value) { IP6OPT_ROUTER_ALERT, 2, 0, (value), IP6OPT_PADN, 0 }
static const uint8_t ipv4_alert[] = { IPOPT_RA, 4, 0, 0 };
static const uint8_t ipv6_alert[] = IPV6_ALERT(RSVP_IP_ALERT_RSVP);
static const uint8_t ipv6_oam_alert[] = IPV6_ALERT(RSVP_IP_ALERT_MPLS_OAM);

static bool has_ipv4_alert(struct rsvp_span options)
{
	while (options.len >= sizeof(ipv4_alert) && options.data[0] != IPOPT_EOL) {
		size_t len = options.data[0] == IPOPT_NOP ? 1 : options.data[1];

		if (!memcmp(options.data, ipv4_alert, sizeof(ipv4_alert)))
			return true;
		if (!len || len > options.len)
			break;
		rsvp_take(&options, len);
	}
	return false;
}

static bool has_ipv6_alert(struct rsvp_span options)
{
	while (options.len >= sizeof(struct ip6_opt_router)) {
		size_t len = options.data[0] == IP6OPT_PAD1 ? 1 : 2 + options.data[1];

		if (!memcmp(options.data, ipv6_alert, sizeof(struct ip6_opt_router)))
			return true;
		if (len > options.len)
			break;
		rsvp_take(&options, len);
	}
	return false;
}

static enum rsvp_ip_result read_ipv4(struct rsvp_span bytes, uint8_t protocol,
				     struct rsvp_packet *packet, struct rsvp_fragment *fragment)
{
	size_t header_len, total_len;
	struct ip ip;

	if (bytes.len < sizeof(ip))
		return RSVP_IP_MALFORMED;
	memcpy(&ip, bytes.data, sizeof(ip));
	if (ip.ip_p != protocol)
		return RSVP_IP_OTHER_PROTOCOL;
	header_len = (size_t)ip.ip_hl * 4;
	total_len = ntohs(ip.ip_len);
	if (header_len < sizeof(ip) || header_len > total_len || total_len > bytes.len ||
	    in_cksum(bytes.data, header_len))
		return RSVP_IP_MALFORMED;

	packet->src = (struct ipaddr){ .ipa_type = IPADDR_V4, .ipaddr_v4 = ip.ip_src };
	packet->dst = (struct ipaddr){ .ipa_type = IPADDR_V4, .ipaddr_v4 = ip.ip_dst };
	packet->ttl = ip.ip_ttl;
	rsvp_take(&bytes, sizeof(ip));
	packet->router_alert = has_ipv4_alert(rsvp_take(&bytes, header_len - sizeof(ip)));
	packet->data = rsvp_take(&bytes, total_len - header_len);

	fragment->id = ntohs(ip.ip_id);
	fragment->offset = (ntohs(ip.ip_off) & IP_OFFMASK) * 8;
	fragment->more = ntohs(ip.ip_off) & IP_MF;
	return RSVP_IP_OK;
}

static enum rsvp_ip_result read_ipv6(struct rsvp_span bytes, uint8_t protocol,
				     struct rsvp_packet *packet, struct rsvp_fragment *fragment)
{
	struct rsvp_span options;
	struct ip6_frag frag;
	struct ip6_hdr ip;
	uint8_t next;

	if (bytes.len < sizeof(ip))
		return RSVP_IP_MALFORMED;
	memcpy(&ip, rsvp_take(&bytes, sizeof(ip)).data, sizeof(ip));
	if (ntohs(ip.ip6_plen) > bytes.len)
		return RSVP_IP_MALFORMED;
	bytes.len = ntohs(ip.ip6_plen);
	next = ip.ip6_nxt;

	packet->src = (struct ipaddr){ .ipa_type = IPADDR_V6, .ipaddr_v6 = ip.ip6_src };
	packet->dst = (struct ipaddr){ .ipa_type = IPADDR_V6, .ipaddr_v6 = ip.ip6_dst };
	packet->ttl = ip.ip6_hlim;
	packet->router_alert = false;

	if (next == IPPROTO_HOPOPTS) {
		if (bytes.len < 8 || bytes.len < 8 * (bytes.data[1] + 1UL))
			return RSVP_IP_MALFORMED;
		options = rsvp_take(&bytes, 8 * (bytes.data[1] + 1UL));
		next = rsvp_take(&options, sizeof(struct ip6_hbh)).data[0];
		packet->router_alert = has_ipv6_alert(options);
	}
	if (next == IPPROTO_FRAGMENT) {
		if (bytes.len < sizeof(frag))
			return RSVP_IP_MALFORMED;
		memcpy(&frag, rsvp_take(&bytes, sizeof(frag)).data, sizeof(frag));
		next = frag.ip6f_nxt;
		fragment->id = ntohl(frag.ip6f_ident);
		fragment->offset = ntohs(frag.ip6f_offlg & IP6F_OFF_MASK);
		fragment->more = frag.ip6f_offlg & IP6F_MORE_FRAG;
	}
	packet->data = bytes;
	return next == protocol ? RSVP_IP_OK : RSVP_IP_OTHER_PROTOCOL;
}

enum rsvp_ip_result rsvp_ip_read(struct rsvp_span bytes, uint8_t protocol,
				 struct rsvp_packet *packet, struct rsvp_fragment *fragment)
{
	uint8_t version = bytes.len ? bytes.data[0] >> 4 : 0;

	*fragment = (struct rsvp_fragment){};
	if (version == 4)
		return read_ipv4(bytes, protocol, packet, fragment);
	if (version == 6)
		return read_ipv6(bytes, protocol, packet, fragment);
	return RSVP_IP_OTHER_PROTOCOL;
}

static void put_ipv4(struct rsvp_buf *out, uint8_t protocol, const struct rsvp_packet *packet,
		     const struct rsvp_fragment *fragment, size_t length)
{
	size_t options_len = packet->router_alert ? sizeof(ipv4_alert) : 0;
	struct ip ip = {
		.ip_v = 4,
		.ip_hl = (sizeof(ip) + options_len) / 4,
		.ip_tos = TOS_CS6,
		.ip_len = htons(sizeof(ip) + options_len + length),
		.ip_id = htons(fragment->id),
		.ip_off = htons(fragment->offset / 8 | (fragment->more ? IP_MF : 0)),
		.ip_ttl = packet->ttl,
		.ip_p = protocol,
		.ip_src = packet->src.ipaddr_v4,
		.ip_dst = packet->dst.ipaddr_v4,
	};
	const struct iovec header[] = { { &ip, sizeof(ip) }, { (void *)ipv4_alert, options_len } };

	ip.ip_sum = in_cksumv(header, array_size(header));
	rsvp_put(out, &ip, sizeof(ip));
	rsvp_put(out, ipv4_alert, options_len);
}

static void put_ipv6(struct rsvp_buf *out, uint8_t protocol, const struct rsvp_packet *packet,
		     const struct rsvp_fragment *fragment, size_t length)
{
	bool whole = rsvp_fragment_is_whole(fragment);
	struct ip6_hbh options = { .ip6h_nxt = whole ? protocol : IPPROTO_FRAGMENT };
	struct ip6_frag frag = {
		.ip6f_nxt = protocol,
		.ip6f_offlg = htons(fragment->offset) | (fragment->more ? IP6F_MORE_FRAG : 0),
		.ip6f_ident = htonl(fragment->id),
	};
	struct ip6_hdr ip = { .ip6_src = packet->src.ipaddr_v6, .ip6_dst = packet->dst.ipaddr_v6 };

	if (packet->router_alert)
		length += sizeof(options) + sizeof(ipv6_alert);
	if (!whole)
		length += sizeof(frag);
	ip.ip6_flow = htonl(6 << 28 | TOS_CS6 << 20);
	ip.ip6_plen = htons(length);
	ip.ip6_nxt = packet->router_alert ? IPPROTO_HOPOPTS : options.ip6h_nxt;
	ip.ip6_hlim = packet->ttl;

	rsvp_put(out, &ip, sizeof(ip));
	if (packet->router_alert) {
		rsvp_put(out, &options, sizeof(options));
		rsvp_put(out, protocol == IPPROTO_UDP ? ipv6_oam_alert : ipv6_alert,
			 sizeof(ipv6_alert));
	}
	if (!whole)
		rsvp_put(out, &frag, sizeof(frag));
}

void rsvp_ip_put(struct rsvp_buf *out, uint8_t protocol, const struct rsvp_packet *packet,
		 const struct rsvp_fragment *fragment, size_t length)
{
	if (IS_IPADDR_V6(&packet->dst))
		put_ipv6(out, protocol, packet, fragment, length);
	else
		put_ipv4(out, protocol, packet, fragment, length);
}
