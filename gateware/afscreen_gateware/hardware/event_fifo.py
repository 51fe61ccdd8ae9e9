"""The event FIFO: numbers and checksums each record, and keeps it until it is acknowledged."""

from litex.gen import LiteXModule
from litex.soc.interconnect import wishbone
from migen import Cat, If, Mux, Signal

from afscreen_gateware.events import CHECKSUM_SEED
from afscreen_gateware.hardware.memory import single_port
from afscreen_gateware.registers import FIFO_EVENTS, SLOT_WORDS

_SLOT_BITS = FIFO_EVENTS.bit_length() - 1
_WORD_BITS = SLOT_WORDS.bit_length() - 1


class EventFifo(LiteXModule):
    """Takes records half a word at a time, and lets the host read them on the bus.

    `begin`, `write` and `end` are strobes, at least two clocks apart.

    Attributes:
        begin: In. Opens a record, and stores its sequence number. If the FIFO is full, the record
            is only counted in `overflow`.
        write: In. Appends `field`. Ignored between records.
        field: In. Valid with `write`.
        end: In. Appends the checksum, and makes the record visible from the next clock.
        acknowledge: In. Strobes to remove the records up to and including number `acknowledged`.
            Ignored if that one is not in the FIFO.
        acknowledged: In. Valid with `acknowledge`.
        first: Out. The number of the oldest record.
        count: Out. How many records are held.
        overflow: Out. How many were dropped since reset.
        bus: A Wishbone slave, read only. It answers in two to four clocks.
    """

    def __init__(self) -> None:
        self.begin = Signal()
        self.write = Signal()
        self.field = Signal(16)
        self.end = Signal()
        self.acknowledge = Signal()
        self.acknowledged = Signal(16)
        self.first = Signal(16)
        self.count = Signal(max=FIFO_EVENTS + 1)
        self.overflow = Signal(32)
        self.bus = bus = wishbone.Interface()

        # # #

        port = single_port(self, "event_fifo", 16, FIFO_EVENTS * SLOT_WORDS * 2)
        sequence = Signal(16)
        index = Signal(_WORD_BITS + 1)
        checksum = Signal(16, reset=CHECKSUM_SEED)
        recording = Signal()
        full = self.count[-1]
        rank = Signal(16)
        # The bus reads a word as two halves, in clocks that the writer leaves free.
        low_half, fetched = Signal(), Signal()
        high = Signal(16)
        self.comb += [
            self.count.eq(sequence - self.first),
            rank.eq(self.acknowledged - self.first),
            port.we.eq((self.begin & ~full) | (recording & (self.write | self.end))),
            port.dat_w.eq(Mux(self.begin, sequence, Mux(self.end, checksum, self.field))),
            port.adr.eq(
                Mux(
                    port.we,
                    Cat(index, sequence[:_SLOT_BITS]),
                    Cat(low_half, bus.adr[: _WORD_BITS + _SLOT_BITS]),
                )
            ),
            bus.dat_r.eq(Cat(port.dat_r, high)),
        ]
        reading = bus.cyc & bus.stb & ~bus.ack & ~port.we
        self.sync += [
            If(self.begin, If(full, self.overflow.eq(self.overflow + 1)).Else(recording.eq(1))),
            If(
                port.we,
                index.eq(index + 1),
                checksum.eq(Cat(checksum[-1], checksum[:-1]) + port.dat_w),
            ),
            If(
                recording & self.end,
                recording.eq(0),
                index.eq(0),
                checksum.eq(CHECKSUM_SEED),
                sequence.eq(sequence + 1),
            ),
            If(self.acknowledge & (rank < self.count), self.first.eq(self.acknowledged + 1)),
            If(reading, low_half.eq(~low_half)),
            fetched.eq(reading & ~low_half),
            If(fetched, high.eq(port.dat_r)),
            bus.ack.eq(reading & low_half),
        ]
