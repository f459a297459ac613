# SPDX-License-Identifier: GPL-2.0-or-later
"""A scripted RSVP neighbour on a host.  Like freeRtr, it ignores Hellos and never summarises."""

from __future__ import annotations

import select
import socket
import struct
from itertools import count

from telab import Node, wait_for
from telab.rsvp_wire import PROTOCOL, Class, Message, Type, decode_ip, encode, obj, packed

ROUTER_ALERT = bytes([148, 4, 0, 0])
FIXED_FILTER = 0x0A
# The longest that Junos allows, so that the script need not refresh.
REFRESH_MS = 20 * 60 * 1000
HANDLE = 0x1234

Objects = dict[int, bytes]

_tunnel_ids = count()


def token_bucket(service: int) -> bytes:
    """RFC 2210 sections 3.1 and 3.2: 1,000 bytes a second."""
    header = struct.pack("!HHBxHBxH", 0, 7, service, 6, 127, 5)
    return header + struct.pack("!fffII", 1000, 1000, float("inf"), 20, 1500)


def session_attribute(name: bytes) -> bytes:
    body = bytes([7, 7, 0, len(name)]) + name + bytes(-len(name) % 4)
    return obj(Class.SESSION_ATTRIBUTE, 7, body)


def by_class(*objects: bytes) -> Objects:
    return {item[2]: item for item in objects}


class Peer:
    def __init__(self, node: Node, router: str) -> None:
        self.node = node
        self.port = node.to(router)
        self._inbox: list[Message] = []
        self._socket = node.socket(socket.AF_INET, socket.SOCK_RAW, PROTOCOL)
        self._socket.setsockopt(socket.IPPROTO_IP, socket.IP_TTL, 255)

    def close(self) -> None:
        self._socket.close()

    def _hop_and_time(self) -> tuple[bytes, bytes]:
        hop = obj(Class.HOP, 1, packed(self.port.ipv4) + struct.pack("!I", HANDLE))
        return hop, obj(Class.TIME_VALUES, 1, struct.pack("!I", REFRESH_MS))

    def path(self, destination: str) -> Objects:
        """The least that a Path can have, for a new session."""
        session = packed(destination) + struct.pack("!2xH4x", next(_tunnel_ids))
        return by_class(
            obj(Class.SESSION, 7, session),
            *self._hop_and_time(),
            obj(Class.LABEL_REQUEST, 1, struct.pack("!2xH", 0x0800)),
            obj(Class.SENDER_TEMPLATE, 7, packed(self.node.ipv4) + struct.pack("!2xH", 1)),
            obj(Class.SENDER_TSPEC, 2, token_bucket(1)),
        )

    def resv(self, path: Objects, label: int) -> Objects:
        """The least that answers a Path."""
        return by_class(
            path[Class.SESSION],
            *self._hop_and_time(),
            obj(Class.STYLE, 1, struct.pack("!I", FIXED_FILTER)),
            obj(Class.FLOWSPEC, 2, token_bucket(5)),
            obj(Class.FILTER_SPEC, 7, path[Class.SENDER_TEMPLATE][4:]),
            obj(Class.LABEL, 1, struct.pack("!I", label)),
        )

    def send_bytes(self, data: bytes, to: str = "") -> None:
        """To the router, or towards another address; always with Router Alert."""
        self._socket.setsockopt(socket.IPPROTO_IP, socket.IP_OPTIONS, ROUTER_ALERT)
        self._socket.sendto(data, (to or self.port.peer.ipv4, 0))

    def send(self, kind: Type, objects: Objects) -> None:
        follows_the_data = kind in (Type.PATH, Type.PATH_TEAR)
        to = socket.inet_ntoa(objects[Class.SESSION][4:8]) if follows_the_data else ""
        self.send_bytes(encode(kind, *objects.values()), to)

    def tear(self, path: Objects) -> None:
        kept = (Class.SESSION, Class.HOP, Class.SENDER_TEMPLATE, Class.SENDER_TSPEC)
        self.send(Type.PATH_TEAR, {class_num: path[class_num] for class_num in kept})

    def received(self, session: bytes) -> list[Message]:
        """The messages so far that have this SESSION object."""
        while select.select([self._socket], [], [], 0)[0]:
            self._inbox += decode_ip(self._socket.recv(65536))
        return [m for m in self._inbox if m.objects.get(Class.SESSION) == session]

    def expect(self, kind: Type, session: bytes) -> Message:
        __tracebackhide__ = True
        return wait_for(
            lambda: [m for m in self.received(session) if m.type == kind], f"a {kind.name}"
        )[-1]
