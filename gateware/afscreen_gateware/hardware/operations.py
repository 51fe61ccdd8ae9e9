"""The units that every step shares. A result is valid from the end of a scan to the next start."""

from litex.gen import LiteXModule
from migen import Cat, If, Mux, Replicate, Signal

from afscreen_gateware.hardware.memory import LEVEL_BITS, point_stream


class Divider(LiteXModule):
    """Floor division by a positive number, a bit a clock.

    Attributes:
        start: In. Strobes to take `dividend`.
        dividend: In. Signed.
        divisor: In. Hold it until `done`.
        done: Out. Strobes 32 clocks after `start`.
        quotient: Out. Signed, and valid from `done` to the next `start`.
    """

    def __init__(self) -> None:
        self.start = Signal()
        self.dividend = Signal(32)
        self.divisor = Signal(31)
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
    """The three sums from which a least-squares line through up to 24 counts is solved.

    Attributes:
        sink: In. A `point_stream`, of which it takes the signal.
        total: Out. The sum of the counts.
        running_totals: Out. The sum of each count times its distance from the end.
        squares: Out. The sum of their squares.
    """

    def __init__(self) -> None:
        self.sink = sink = point_stream()
        self.total = Signal(13)
        self.running_totals = Signal(17)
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
    """The sum of products behind the matched filter and the autocovariance.

    Attributes:
        sink: In. A `point_stream`.
        signal_offset, work_offset: In. Taken off each point. Hold them during the scan.
        total: Out. Σ (signal − offset) × (work − offset).
    """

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
    """Finds the work word of a given rank without sorting: one scan for each of its 16 bits.

    Attributes:
        sink: In. A `point_stream`, of which it takes the work words.
        rank: In. 0 asks for the smallest. Hold it during the scans.
        again: Out. Strobes at the end of a scan to ask for the same one once more.
        value: Out. Valid after the last scan.
    """

    def __init__(self) -> None:
        self.sink = sink = point_stream()
        self.rank = Signal(8)
        self.again = Signal()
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
    """Finds where a signal crosses a limit: an upstroke in the gradient, or a repolarisation.

    Attributes:
        sink: In. A `point_stream`, of which it takes the signal.
        limit: In. Taken at the start of the scan.
        ramp: In. The limit moves by this many 256ths a point, to follow the baseline.
        falling: In. Low seeks the first point at or above the limit, and high the first below it.
        found: Out. High from the clock after that point.
        index: Out. How many points came before it; all of them if there was none.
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
