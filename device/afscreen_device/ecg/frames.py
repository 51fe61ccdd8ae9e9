"""The bytes that the sketch sends. The format is set out in docs/sensor.md."""

import struct
from binascii import crc_hqx
from collections import Counter
from typing import NamedTuple

BAUD = 38_400
FIRMWARE_VERSION = 1
SYNC = b"\xa5\x5a"
SEQUENCE_MODULUS = 2**32

LO_MINUS = 0b01
LO_PLUS = 0b10
LO_BOTH = LO_MINUS | LO_PLUS

_BODY = struct.Struct("<BIH")
_CRC = struct.Struct("<H")
_CRC_START = 0xFFFF
_COUNT_BITS = 10
FRAME_SIZE = len(SYNC) + _BODY.size + _CRC.size

#: Another version's frames may have any layout, so their CRC can't be checked. This many equal
#: headers with no good frame among them are not line noise.
_FOREIGN_HEADERS = 25


class Frame(NamedTuple):
    sequence: int
    counts: int
    lead_off: int


def encode_frame(frame: Frame, version: int = FIRMWARE_VERSION) -> bytes:
    sample = frame.counts | frame.lead_off << _COUNT_BITS
    body = _BODY.pack(version, frame.sequence % SEQUENCE_MODULUS, sample)
    return SYNC + body + _CRC.pack(crc_hqx(body, _CRC_START))


class FrameDecoder:
    """Finds the frames in a byte stream that is cut anywhere and may hold garbage."""

    def __init__(self) -> None:
        self._tail = b""
        self._foreign: Counter[int] = Counter()

    @property
    def foreign_version(self) -> int | None:
        """The version of the sketch that is sending, if it is one that can't be decoded."""
        return next((v for v, seen in self._foreign.items() if seen >= _FOREIGN_HEADERS), None)

    def feed(self, data: bytes) -> list[Frame]:
        data = self._tail + data
        frames = []
        position = 0
        while 0 <= (start := data.find(SYNC, position)) <= len(data) - FRAME_SIZE:
            end = start + FRAME_SIZE
            body = data[start + len(SYNC) : end - _CRC.size]
            version, sequence, sample = _BODY.unpack(body)
            position = start + 1
            if version != FIRMWARE_VERSION:
                self._foreign[version] += 1
            elif _CRC.unpack_from(data, end - _CRC.size)[0] == crc_hqx(body, _CRC_START):
                lead_off, counts = divmod(sample, 1 << _COUNT_BITS)
                frames.append(Frame(sequence, counts, lead_off & LO_BOTH))
                self._foreign.clear()
                position = end
        self._tail = data[max(position, len(data) - FRAME_SIZE + 1) :]
        return frames
