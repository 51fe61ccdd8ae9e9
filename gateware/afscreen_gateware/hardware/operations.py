"""The units that every step shares. A result is valid from the end of a scan to the next start."""

from litex.gen import LiteXModule
from migen import Cat, If, Mux, Replicate, Signal

from afscreen_gateware.hardware.memory import LEVEL_BITS, point_stream


class Divider(LiteXModule):
    """Floor division by a positive number, a bit a clock. `quotient` is valid with `done`."""

    def __init__(self) -> None:
        self.start = Signal()
        self.dividend = Signal(32)
        self.divisor = Signal(31)  # Held until `done`.
        self.quotient = Signal(32)
        self.done = Signal()

        # # #

        # For a negative a, a // b is ~(~a // b).
        negative = Signal()
        bits = Signal(31)
        remainder = Signal(31)
        left = Signal(5)
        shifted, difference = Signal(32), Signal(33)
        self.comb += [
            shifted.eq(Cat(bits[-1], remainder)),
            difference.eq(shifted - self.divisor),
            self.quotient.eq(bits ^ Replicate(negative, 32)),
        ]
        self.sync += [
            self.done.eq(left == 1),
            If(
                self.start,
                negative.eq(self.dividend[-1]),
                bits.eq(self.dividend ^ Replicate(self.dividend[-1], 32)),
                remainder.eq(0),
                left.eq(len(bits)),
            ).Elif(
                left != 0,
                bits.eq(Cat(~difference[-1], bits)),
                remainder.eq(Mux(difference[-1], shifted, difference)),
                left.eq(left - 1),
            ),
        ]


class LineFit(LiteXModule):
    """The three sums from which a least-squares line through up to 24 counts is solved."""

    def __init__(self) -> None:
        self.sink = sink = point_stream()
        self.total = Signal(13)
        self.running_totals = Signal(17)  # Weights each count by its distance from the end.
        self.squares = Signal(21)

        # # #

        count = sink.signal[:8]
        self.sync += If(
            sink.start, self.total.eq(0), self.running_totals.eq(0), self.squares.eq(0)
        ).Elif(
            sink.valid,
            self.total.eq(self.total + count),
            self.running_totals.eq(self.running_totals + (self.total + count)),
            self.squares.eq(self.squares + count * count),
        )


class Correlator(LiteXModule):
    """Σ (signal − offset) × (work − offset): the matched filter, and the autocovariance."""

    def __init__(self) -> None:
        self.sink = sink = point_stream()
        self.signal_offset = Signal(LEVEL_BITS)
        self.work_offset = Signal(LEVEL_BITS)
        self.total = Signal((32, True))

        # # #

        signal, work = Signal((LEVEL_BITS + 1, True)), Signal((LEVEL_BITS + 1, True))
        self.comb += [
            signal.eq(sink.signal - self.signal_offset),
            work.eq(sink.work[:LEVEL_BITS] - self.work_offset),
        ]
        self.sync += If(sink.start, self.total.eq(0)).Elif(
            sink.valid, self.total.eq(self.total + signal * work)
        )


class Median(LiteXModule):
    """Finds the work word of a given rank without sorting: one scan for each of its 16 bits."""

    def __init__(self) -> None:
        self.sink = sink = point_stream()
        self.rank = Signal(8)
        self.again = Signal()  # Asks for the same scan once more.
        self.value = Signal(16)

        # # #

        bit = Signal(16)
        smaller = Signal(8)
        trial = self.value | bit
        self.comb += self.again.eq(sink.end & ~bit[0])
        self.sync += [
            If(sink.valid & (sink.work < trial), smaller.eq(smaller + 1)),
            If(sink.start, self.value.eq(0), bit.eq(1 << 15), smaller.eq(0)).Elif(
                sink.end,
                If(smaller <= self.rank, self.value.eq(trial)),
                bit.eq(bit[1:]),
                smaller.eq(0),
            ),
        ]


class Detector(LiteXModule):
    """Counts the points before the first at or above a limit or, if `falling`, below it.

    On the gradient it is the gradient detector. On the smoothed signal it finds repolarisation,
    and the limit follows the baseline by `ramp` 256ths a point.
    """

    def __init__(self) -> None:
        self.sink = sink = point_stream()
        self.limit = Signal((16, True))
        self.ramp = Signal((16, True))
        self.falling = Signal()
        self.found = Signal()
        self.index = Signal(10)

        # # #

        moving = Signal((24, True))
        whole = Signal((16, True))
        self.comb += whole.eq(moving[8:])
        self.sync += If(
            sink.start, self.found.eq(0), self.index.eq(0), moving.eq(self.limit << 8)
        ).Elif(
            sink.valid & ~self.found,
            moving.eq(moving + self.ramp),
            If((sink.signal < whole) == self.falling, self.found.eq(1)).Else(
                self.index.eq(self.index + 1)
            ),
        )
