# SPDX-License-Identifier: GPL-2.0-or-later
"""An LDP speaker that does what a test tells it to, written from the RFCs alone.

By itself it only sends Hellos and releases the labels that are withdrawn from it.
"""

import ipaddress
import select
import socket
import struct
import threading
from collections import namedtuple
from itertools import count

from telab import wait_for
from telab.poll import TIME_SCALE, TIMEOUT

PORT = 646

# RFC 5036 section 3.7, and RFC 5561
NOTIFICATION, HELLO, INIT, KEEPALIVE, CAPABILITY = 0x0001, 0x0100, 0x0200, 0x0201, 0x0202
ADDRESS, ADDRESS_WITHDRAW = 0x0300, 0x0301
MAPPING, REQUEST, WITHDRAW, RELEASE = 0x0400, 0x0401, 0x0402, 0x0403

# TLVs, with their U and F bits
FEC, LABEL, STATUS, PW_STATUS, RETURNED = 0x0100, 0x0200, 0x0300, 0x896A, 0x8304
DYNAMIC, TYPED_WILDCARD, UNRECOGNIZED = 0x8506, 0x850B, 0x8603
SAC, TAC = 0x850D, 0x850F

# Status codes, with their E bit
BAD_TLV_LENGTH, MALFORMED_VALUE, SHUTDOWN = 0x80000007, 0x80000008, 0x8000000A
NO_HELLO, MISMATCH = 0x80000010, 0x8000004C
NO_ROUTE, UNSUPPORTED_CAPABILITY, END_OF_LIB = 0x0D, 0x2E, 0x2F

# RFC 8223 section 7
TUNNEL4, TUNNEL6, MLDP, RLFA4, RLFA6, PW128, PW129, PROTECTION, ICCP = range(1, 10)
P2MP_PW, MLDP_NODE, AREA4, AREA6 = range(10, 14)

# RFC 7473 section 4.1
SAC_IPV4, SAC_IPV6, SAC_PW128 = 1, 2, 3


def tlv(kind, value):
    return struct.pack("!HH", kind, len(value)) + value


def tac(*ids, draft=False, state=True):
    """A TAC TLV.  A negative id is withdrawn."""
    layout, enable = ("!BB", 0x80) if draft else ("!HH", 0x8000)
    elements = (struct.pack(layout, abs(i), enable * (i > 0)) for i in ids)
    return tlv(TAC, bytes([0x80 * state]) + b"".join(elements))


def sac(*apps):
    """A SAC TLV.  A positive app is disabled and a negative one enabled."""
    return tlv(SAC, bytes([0x80] + [0x80 * (app > 0) | abs(app) << 4 for app in apps]))


def fec(name):
    """A FEC TLV for a prefix, for "pw NUMBER", or for all of "ipv4", "ipv6" or "pw"."""
    wildcards = {"ipv4": (2, 1), "ipv6": (2, 2), "pw": (0x80, 0x7FFF)}
    if name in wildcards:
        return tlv(FEC, struct.pack("!BBBH", 5, wildcards[name][0], 2, wildcards[name][1]))
    if name.startswith("pw "):
        # Ethernet with a control word, and an MTU of 1500
        return tlv(FEC, struct.pack("!BHBIIBBH", 0x80, 0x8005, 8, 0, int(name[3:]), 1, 4, 1500))
    prefix = ipaddress.ip_network(name)
    header = struct.pack("!BHB", 2, 1 if prefix.version == 4 else 2, prefix.prefixlen)
    return tlv(FEC, header + prefix.network_address.packed[: (prefix.prefixlen + 7) // 8])


def family_of(name):
    return "pw" if name.startswith("pw") else "ipv6" if ":" in name else "ipv4"


class Message(namedtuple("Message", "kind id tlvs")):
    """tlvs holds each TLV whole, by type, in the order of the message."""

    @property
    def status(self):
        return struct.unpack_from("!I", self.tlvs[STATUS], 4)[0] if STATUS in self.tlvs else None

    @property
    def fec(self):
        """As fec() takes it, or "*" for the untyped wildcard."""
        element = self.tlvs[FEC][4:]
        if element[0] == 1:
            return "*"
        if element[0] == 5:
            return "pw" if element[1] == 0x80 else {1: "ipv4", 2: "ipv6"}[element[4]]
        if element[0] == 0x80:
            return f"pw {struct.unpack_from('!I', element, 8)[0]}"
        address = element[4:].ljust(4 if element[2] == 1 else 16, b"\0")
        return f"{ipaddress.ip_address(address)}/{element[3]}"


def _split(data):
    """The (type, bytes) of messages or TLVs laid end to end."""
    while data:
        kind, length = struct.unpack_from("!HH", data)
        assert 4 + length <= len(data), "a length runs past its container"
        yield kind, data[: 4 + length]
        data = data[4 + length :]


def _messages(pdu):
    for kind, data in _split(pdu[10:]):
        yield Message(kind, struct.unpack_from("!I", data, 4)[0], dict(_split(data[8:])))


class Peer:
    """Speaks from address, in node, to the ldpd whose transport address is remote."""

    def __init__(self, node, address, remote, remote_id, lsr_id=None, sequence=1, request=True):
        self.address, self.remote, self.remote_id = address, remote, remote_id
        self.lsr_id = lsr_id or address
        self.sequence, self.request = sequence, request
        self.hellos = []  # the configuration sequence number of each that ldpd has sent
        self.messages = []  # of the current session
        self.bindings = set()
        self.closed = False
        self.silent = False
        self._node = node
        self._family = socket.AF_INET6 if ":" in address else socket.AF_INET
        self._ids = count(1)
        self._tcp = self._reader = None
        self._udp = self._socket(socket.SOCK_DGRAM, PORT)
        self._listener = self._socket(socket.SOCK_STREAM, PORT)
        self._listener.listen()
        self._done = False
        self._greeter = threading.Thread(target=self._greet)
        self._greeter.start()

    def stop(self):
        self._done = True
        self.disconnect()
        self._greeter.join()
        self._udp.close()
        self._listener.close()

    @property
    def is_active(self):
        return ipaddress.ip_address(self.address) > ipaddress.ip_address(self.remote)

    def _socket(self, kind, port):
        sock = self._node.socket(self._family, kind)
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        if self._family == socket.AF_INET6:
            sock.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_UNICAST_HOPS, 255)
        sock.bind((self.address, port))
        return sock

    def _pdu(self, kind, body, number=None):
        message = tlv(kind, struct.pack("!I", number or next(self._ids)) + body)
        return tlv(1, socket.inet_aton(self.lsr_id) + b"\0\0" + message)

    # Discovery

    def send_hello(self):
        body = tlv(0x0400, struct.pack("!HH", 0, 0x8000 | 0x4000 * self.request))
        body += tlv(0x0402, struct.pack("!I", self.sequence))
        if self._family == socket.AF_INET:
            body += tlv(0x8701, b"\x40\0\0\0")  # dual stack, over IPv4 (RFC 7552)
        self._udp.sendto(self._pdu(HELLO, body), (self.remote, PORT))

    def _greet(self):
        for tick in count():
            if self._done:
                return
            if tick % 4 == 0 and not self.silent:
                self.send_hello()
            if select.select([self._udp], [], [], 0.05)[0]:
                (hello,) = _messages(self._udp.recv(4096))
                self.hellos.append(struct.unpack("!I", hello.tlvs[0x0402][4:])[0])

    def wait_hellos(self, number):
        """Wait for that many more of ldpd's Hellos: time in which it has heard ours."""
        wanted = len(self.hellos) + number
        wait_for(lambda: len(self.hellos) >= wanted, "ldpd's Hellos")

    # Sessions

    def is_called(self):
        """Whether ldpd, in the active role, has a connection waiting."""
        return bool(select.select([self._listener], [], [], 0)[0])

    def connect(self):
        self.disconnect()
        if self.is_active:
            wait_for(lambda: self.hellos, "an adjacency")
            self._tcp = self._socket(socket.SOCK_STREAM, 0)
            self._tcp.settimeout(TIMEOUT * TIME_SCALE)
            self._tcp.connect((self.remote, PORT))
            self._tcp.settimeout(None)
        else:
            wait_for(self.is_called, "ldpd to connect")
            self._tcp = self._listener.accept()[0]
        self._tcp.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.messages, self.bindings, self.closed, self._cursor = [], set(), False, 0
        self._reader = threading.Thread(target=self._read)
        self._reader.start()

    def disconnect(self, reset=False):
        if not self._tcp:
            return
        try:
            if reset:
                self._tcp.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            self._tcp.shutdown(socket.SHUT_RD if reset else socket.SHUT_RDWR)
        except OSError:
            pass  # ldpd was first
        self._reader.join()
        self._tcp.close()
        self._tcp = None

    def _read(self):
        try:
            with self._tcp.makefile("rb") as stream:
                while len(header := stream.read(4)) == 4:
                    pdu = header + stream.read(struct.unpack("!HH", header)[1])
                    for message in _messages(pdu):
                        self._receive(message)
        except OSError:
            pass  # a reset ends the session as well as any other way
        self.closed = True

    def _receive(self, message):
        if message.kind == MAPPING:
            self.bindings.add(message.fec)
        elif message.kind == WITHDRAW:
            self.bindings.discard(message.fec)
            self.send(RELEASE, message.tlvs[FEC], message.tlvs.get(LABEL, b""))
        self.messages.append(message)

    def send(self, kind, *tlvs):
        number = next(self._ids)
        self._tcp.sendall(self._pdu(kind, b"".join(tlvs), number))
        return number

    def initialize(self, *tlvs, capabilities=(DYNAMIC, TYPED_WILDCARD, UNRECOGNIZED), hold=180):
        """Connect, and say our Initialization when it is our turn."""
        self.connect()
        if not self.is_active:
            self.expect(INIT)
        parameters = struct.pack("!HHBBH4sH", 1, hold, 0, 0, 0, socket.inet_aton(self.remote_id), 0)
        self.send(INIT, tlv(0x0500, parameters), *(tlv(c, b"\x80") for c in capabilities), *tlvs)

    def open(self, *tlvs, **options):
        """Bring a session up, with all that ldpd has to say.  Returns its Initialization."""
        self.initialize(*tlvs, **options)
        self.expect(KEEPALIVE)
        self.send(KEEPALIVE)
        self.sync()
        return self.messages[0]

    def expect(self, kind):
        """The next message of a kind, after the last one that was expected."""
        __tracebackhide__ = True

        def probe():
            closed = self.closed
            found = [i for i, m in enumerate(self.messages) if i >= self._cursor and m.kind == kind]
            return found or closed

        found = wait_for(probe, f"message {kind:#06x}")
        assert found is not True, f"closed before message {kind:#06x}: {self.messages}"
        self._cursor = found[0] + 1
        return self.messages[found[0]]

    def expect_close(self, status):
        """ldpd must end the session with this notification, which is returned."""
        __tracebackhide__ = True
        wait_for(lambda: self.closed, "ldpd to close the session")
        assert self.messages and self.messages[-1].status == status, self.messages
        return self.messages[-1]

    def sync(self):
        """Wait until ldpd has acted on all that was sent, and its answers are here.

        The label engine handles a request in turn with everything else, and answers one for
        an unknown prefix.  The second round lets it answer the releases of the first.
        """
        __tracebackhide__ = True
        unknown = "2001:db8:dead::/48" if ":" in self.address else "203.0.113.255/32"
        for _ in range(2):
            number = struct.pack("!I", self.send(REQUEST, fec(unknown)))

            def answered():
                return any(m.status and m.tlvs[STATUS][8:12] == number for m in self.messages)

            wait_for(lambda: self.closed or answered(), "ldpd to catch up")
            assert not self.closed, f"ldpd closed the session: {self.messages[-1:]}"

    def notify(self, status):
        self.send(NOTIFICATION, tlv(STATUS, struct.pack("!IIH", status, 0, 0)))

    def advertise(self, name, label):
        status = [tlv(PW_STATUS, bytes(4))] * name.startswith("pw")
        self.send(MAPPING, fec(name), tlv(LABEL, struct.pack("!I", label)), *status)

    def fecs(self, kind, status=None):
        """The FECs named by the messages of a kind so far."""
        return [m.fec for m in self.messages if m.kind == kind and m.status == status]

    @property
    def families(self):
        """Which of "ipv4", "ipv6" and "pw" we hold bindings of."""
        return {family_of(name) for name in self.bindings}
