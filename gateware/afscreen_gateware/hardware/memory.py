"""Memories, and the scanner that streams them to the shared units."""

from typing import Any

from litex.gen import LiteXModule
from litex.soc.interconnect import wishbone
from migen import NO_CHANGE, READ_FIRST, If, Memory, Mux, Record, Signal

from afscreen_gateware.microprogram.ports import WORK_WORDS
from afscreen_gateware.registers import BUFFER_SAMPLES

LEVEL_BITS = 11
POSITION_BITS = BUFFER_SAMPLES.bit_length() - 1


def single_port(owner: LiteXModule, name: str, width: int, depth: int) -> Any:
    """The port of a memory that fits an iCE40 SPRAM. It does not read while it writes."""
    memory = Memory(width, depth, name=name)
    port = memory.get_port(write_capable=True, mode=NO_CHANGE)
    owner.specials += memory, port
    return port


def dual_port(
    owner: LiteXModule, name: str, width: int, depth: int, init: list[int] | None = None
) -> tuple[Any, Any]:
    """The write and the read port of a block RAM. A word being written reads as anything."""
    memory = Memory(width, depth, init, name=name)
    ports = memory.get_port(write_capable=True, mode=READ_FIRST), memory.get_port(mode=READ_FIRST)
    owner.specials += memory, *ports
    return ports


class SampleBuffer(LiteXModule):
    """The last 4K raw samples, for the host.

    Attributes:
        write: In. Strobes to store `sample` at `position`. It delays the bus, so it must be low in
            some clocks.
        position, sample: In. Valid with `write`.
        bus: A Wishbone slave, read only, with one sample in each word.
    """

    def __init__(self) -> None:
        self.write = Signal()
        self.position = Signal(POSITION_BITS)
        self.sample = Signal(8)
        self.bus = bus = wishbone.Interface()

        # # #

        port = single_port(self, "sample_buffer", 8, BUFFER_SAMPLES)
        self.comb += [
            port.we.eq(self.write),
            port.adr.eq(Mux(self.write, self.position, bus.adr[:POSITION_BITS])),
            port.dat_w.eq(self.sample),
            bus.dat_r.eq(port.dat_r),
        ]
        self.sync += bus.ack.eq(bus.cyc & bus.stb & ~bus.ack & ~self.write)


def point_stream() -> Record:
    """A scan as a unit sees it: a `start` strobe, points while `valid`, then an `end` strobe."""
    return Record([("start", 1), ("valid", 1), ("end", 1), ("signal", LEVEL_BITS), ("work", 16)])


class Scanner(LiteXModule):
    """Addresses a run of points in a signal and in work memory, one a clock.

    Attributes:
        run: In. Strobes to start a scan of `count` points.
        start, work_start, count: In. The first two addresses and the length, taken with `run`.
        stride: In. The step through the signal. Hold it during the scan.
        stop: In. Ends the scan early.
        position, work_address: Out. The memories' addresses.
        valid: Out. High a clock after each address, when the memories give its data.
        end: Out. Strobes after the last point.
        busy: Out. High from the clock after `run` to `end`.
    """

    def __init__(self) -> None:
        self.run = Signal()
        self.stop = Signal()
        self.start = Signal(POSITION_BITS)
        self.stride = Signal(4)
        self.work_start = Signal(max=WORK_WORDS)
        self.count = Signal(10)
        self.position = Signal(POSITION_BITS)
        self.work_address = Signal(max=WORK_WORDS)
        self.valid = Signal()
        self.end = Signal()
        self.busy = Signal()

        # # #

        left = Signal(10)
        addressing = left != 0
        self.comb += self.busy.eq(addressing | self.valid | self.end)
        self.sync += [
            self.valid.eq(addressing),
            self.end.eq(self.valid & ~addressing),
            If(
                self.run,
                left.eq(self.count),
                self.position.eq(self.start),
                self.work_address.eq(self.work_start),
            ).Elif(
                addressing,
                left.eq(Mux(self.stop, 0, left - 1)),
                self.position.eq(self.position + self.stride),
                self.work_address.eq(self.work_address + 1),
            ),
        ]
