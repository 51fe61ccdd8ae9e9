"""The SPI wire format, and the host's end of it.

SPI mode 0, most significant bit first, one frame a chip select. Numbers are big-endian.

    MOSI  command tag address:2 length:2 payload crc:4 | 0 ...
    MISO  0 ...                                        | 0 outcome last_tag data crc:4

`length` counts the bytes of the payload (WRITE: one word; PUSH: samples) or of the data (READ).
Each `crc` is zlib's CRC-32, least significant byte first: the request's of the bytes before it,
the reply's of the request without its CRC followed by `outcome`, `last_tag` and `data`.

A request with a wrong CRC, or cut short, changes nothing and gets no reply. Reading never changes
anything. A WRITE or PUSH whose tag is `last_tag` is answered DONE but not carried out again, so a
host that missed a reply sends the same frame once more. `last_tag` is 0 after a reset.
"""

import struct
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum

from afscreen_gateware.errors import GatewareError, TransferError

#: The FPGA samples SCLK with its own clock, which must be at least four times as fast.
SPI_HZ = 1_000_000
#: Keeps a frame within the 4,096 bytes that spidev moves under one chip select.
MAX_READ_WORDS = 1000

HEADER = struct.Struct(">BBHH")
CRC_BYTES = 4
#: Bytes of a reply besides its data.
REPLY_BYTES = 3 + CRC_BYTES


class Command(IntEnum):
    READ = 0x52
    WRITE = 0x57
    PUSH = 0x50


class Outcome(IntEnum):
    DONE = 0xA5
    REFUSED = 0x5A  #: No sample of a PUSH was taken: there is no room, or the source is the ADC.


def crc(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(CRC_BYTES, "little")


@dataclass(frozen=True)
class Reply:
    outcome: Outcome
    last_tag: int
    data: bytes


@dataclass(frozen=True)
class Request:
    command: Command
    tag: int = 0
    address: int = 0
    payload: bytes = b""
    read_bytes: int = 0

    @property
    def body(self) -> bytes:
        length = self.read_bytes or len(self.payload)
        return HEADER.pack(self.command, self.tag, self.address, length) + self.payload

    def frame(self) -> bytes:
        """All that goes out on MOSI."""
        return self.body + crc(self.body) + bytes(REPLY_BYTES + self.read_bytes)

    def parse(self, miso: bytes) -> Reply | None:
        """The reply in all that came in on MISO, or None if it is absent or damaged."""
        reply = miso[len(self.body) + CRC_BYTES + 1 :]
        content, check = reply[:-CRC_BYTES], reply[-CRC_BYTES:]
        if len(content) != 2 + self.read_bytes or check != crc(self.body + content):
            return None
        return Reply(Outcome(content[0]), content[1], content[2:])


class Link:
    """Reads, writes and pushes that each happen exactly once, however transfers are damaged."""

    def __init__(self, transfer: Callable[[bytes], bytes], attempts: int = 8) -> None:
        self._transfer = transfer
        self._attempts = attempts
        self._last_tag: int | None = None
        self.damaged_transfers = 0

    def read(self, address: int, count: int = 1) -> list[int]:
        words: list[int] = []
        for first in range(0, count, MAX_READ_WORDS):
            size = min(MAX_READ_WORDS, count - first)
            request = Request(Command.READ, address=address + first, read_bytes=4 * size)
            words += struct.unpack(f">{size}I", self._exchange(request).data)
        return words

    def write(self, address: int, word: int) -> None:
        if not 0 <= word < 1 << 32:
            raise GatewareError(f"{word} does not fit a register: give 0 to 2**32 - 1")
        self._exchange(Request(Command.WRITE, self._next_tag(), address, word.to_bytes(4)))

    def push(self, samples: bytes) -> bool:
        """Queue all of the samples, or none of them and return False."""
        request = Request(Command.PUSH, self._next_tag(), payload=samples)
        return self._exchange(request).outcome is Outcome.DONE

    def _next_tag(self) -> int:
        if self._last_tag is None:
            self._last_tag = self._exchange(Request(Command.READ, read_bytes=4)).last_tag
        return self._last_tag % 255 + 1

    def _exchange(self, request: Request) -> Reply:
        self._last_tag = None  # Unknown until a reply arrives.
        for _ in range(self._attempts):
            if reply := request.parse(self._transfer(request.frame())):
                self._last_tag = reply.last_tag
                return reply
            self.damaged_transfers += 1
        raise TransferError(
            "the FPGA gives no sound reply over SPI: check its power and wiring, "
            "or run `afscreen gateware flash`"
        )
