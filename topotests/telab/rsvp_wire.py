# SPDX-License-Identifier: GPL-2.0-or-later
"""RSVP's bytes as RFC 2205 and RFC 3209 give them, sharing nothing with rsvpd's codec."""

from __future__ import annotations

import ipaddress
import struct
from dataclasses import dataclass
from enum import IntEnum
from typing import Iterator, Optional

from .capture import Capture
from .poll import wait_for

PROTOCOL = 46


class Type(IntEnum):
    PATH = 1
    RESV = 2
    PATH_ERR = 3
    RESV_ERR = 4
    PATH_TEAR = 5
    RESV_TEAR = 6
    BUNDLE = 12


class Class(IntEnum):
    SESSION = 1
    HOP = 3
    TIME_VALUES = 5
    ERROR_SPEC = 6
    STYLE = 8
    FLOWSPEC = 9
    FILTER_SPEC = 10
    SENDER_TEMPLATE = 11
    SENDER_TSPEC = 12
    ADSPEC = 13
    LABEL = 16
    LABEL_REQUEST = 19
    ERO = 20
    RRO = 21
    SERO = 200
    FAST_REROUTE = 205
    SESSION_ATTRIBUTE = 207


def packed(address: str) -> bytes:
    return ipaddress.ip_address(address).packed


def obj(class_num: int, ctype: int, body: bytes) -> bytes:
    return struct.pack("!HBB", 4 + len(body), class_num, ctype) + body


def ipv4_hop(address: str, loose: bool = False) -> bytes:
    """A subobject of an ERO, a SERO or an RRO."""
    return bytes([0x81 if loose else 1, 8]) + packed(address) + bytes([32, 0])


def encode(kind: int, *objects: bytes, version: int = 1, length: Optional[int] = None) -> bytes:
    """A message with a Send_TTL of 255, whose checksum is right whatever else is wrong."""
    body = b"".join(objects)
    data = struct.pack("!BBHBxH", version << 4, kind, 0, 255, length or 8 + len(body)) + body
    total = sum(struct.unpack(f"!{len(data) // 2}H", data))
    return data[:2] + struct.pack("!H", -total % 0xFFFF or 0xFFFF) + data[4:]


@dataclass(frozen=True)
class Message:
    type: int
    objects: dict[int, bytes]  # by class, with their headers; the first of each
    labels: tuple[int, ...] = ()  # that it travelled under

    def body(self, class_num: int) -> bytes:
        return self.objects[class_num][4:]

    def is_for(self, destination: str, tunnel_id: Optional[int] = None) -> bool:
        """Whether it is of a session to this address, and has this tunnel ID if one is given."""
        session = self.objects.get(Class.SESSION, b"")[4:]
        if tunnel_id is None:
            return session.startswith(packed(destination))
        return session.startswith(packed(destination) + struct.pack("!2xH", tunnel_id))

    @property
    def error(self) -> tuple[int, int]:
        """The code and value of its ERROR_SPEC."""
        code, value = struct.unpack("!BH", self.body(Class.ERROR_SPEC)[-3:])
        return code, value

    @property
    def recorded(self) -> dict[str, int]:
        """The addresses in its RRO, each with its flags."""
        found, rest = {}, self.body(Class.RRO)
        while rest:
            subobject, rest = rest[: rest[1]], rest[rest[1] :]
            if subobject[0] in (1, 2):
                found[str(ipaddress.ip_address(subobject[2:-2]))] = subobject[-1]
        return found


def decode(data: bytes, labels: tuple[int, ...] = ()) -> Iterator[Message]:
    """A message, or those in a Bundle.  Each must have a right checksum."""
    while data:
        kind, length = struct.unpack_from("!xB4xH", data)
        assert sum(struct.unpack_from(f"!{length // 2}H", data)) % 0xFFFF == 0, "wrong checksum"
        rest, data = data[8:length], data[length:]
        if kind == Type.BUNDLE:
            yield from decode(rest, labels)
            continue
        objects: dict[int, bytes] = {}
        while rest:
            (length,) = struct.unpack_from("!H", rest)
            assert length >= 4
            objects.setdefault(rest[2], rest[:length])
            rest = rest[length:]
        yield Message(kind, objects, labels)


def decode_ip(packet: bytes, labels: tuple[int, ...] = ()) -> Iterator[Message]:
    """The messages in a packet of either family."""
    if packet[0] >> 4 == 4:
        protocol, start = packet[9], 4 * (packet[0] & 15)
    elif packet[6] == 0:  # hop-by-hop options
        protocol, start = packet[40], 48 + 8 * packet[41]
    else:
        protocol, start = packet[6], 40
    if protocol == PROTOCOL:
        yield from decode(packet[start:], labels)


def _frames(capture: Capture) -> Iterator[bytes]:
    data, offset = capture.path.read_bytes(), 24
    while offset + 16 <= len(data):
        start = offset + 16
        offset = start + struct.unpack_from("=8xI", data, offset)[0]
        if offset <= len(data):
            yield data[start:offset]


def messages(capture: Capture) -> Iterator[Message]:
    """Those captured so far, labelled ones included."""
    for frame in _frames(capture):
        ethertype, packet, labels = frame[12:14].hex(), frame[14:], []
        bottom = ethertype != "8847"
        while not bottom:
            (entry,), packet = struct.unpack_from("!I", packet), packet[4:]
            labels.append(entry >> 12)
            bottom = entry & 0x100
        if ethertype in ("0800", "86dd", "8847"):
            yield from decode_ip(packet, tuple(labels))


def latest(capture: Capture, kind: Type, to: str, tunnel_id: Optional[int] = None) -> Message:
    """Wait for a message of a session, and return the last one."""
    __tracebackhide__ = True
    return wait_for(
        lambda: [m for m in messages(capture) if m.type == kind and m.is_for(to, tunnel_id)],
        f"a {kind.name} of the session to {to} in {capture.path}",
    )[-1]
