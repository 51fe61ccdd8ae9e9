"""The filters that every sample passes on its way into the signal memory."""

from functools import reduce
from itertools import combinations, pairwise
from operator import add, or_

from litex.gen import LiteXModule
from litex.soc.interconnect import stream
from migen import Array, Cat, If, Mux, Replicate, Signal

from afscreen_gateware import parameters as p
from afscreen_gateware.hardware.memory import LEVEL_BITS, POSITION_BITS


class LeadCorrector(LiteXModule):
    """Cancels hum, and turns an inverted lead over.

    Attributes:
        sample: In. The raw sample.
        shift: In. Strobes to remember `sample`.
        hum_delay: In. Each sample is averaged with the one so many before it; 0 changes nothing.
        inverted: In. High to turn the signal over.
        corrected: Out. Follows `sample` in the same clock.
    """

    def __init__(self) -> None:
        self.sample = Signal(8)
        self.shift = Signal()
        self.hum_delay = Signal(3)
        self.inverted = Signal()
        self.corrected = Signal(8)

        # # #

        taps = [self.sample, *(Signal(8) for _ in range(p.HUM_DELAY_50_HZ))]
        earlier, total = Signal(8), Signal(9)
        self.sync += If(self.shift, [tap.eq(newer) for newer, tap in pairwise(taps)])
        self.comb += [
            earlier.eq(self.sample),
            [
                If(self.hum_delay == delay, earlier.eq(taps[delay]))
                for delay in (p.HUM_DELAY_50_HZ, p.HUM_DELAY_60_HZ)
            ],
            total.eq(self.sample + earlier),
            self.corrected.eq(total[1:] ^ Replicate(self.inverted, 8)),
        ]


class Despiker(LiteXModule):
    """Removes spikes of one or two samples, and keeps edges.

    Attributes:
        shift: In. Strobes to take `sample`.
        sample: In. Valid with `shift`.
        clean: Out. The median of the last five samples, from the clock after `shift`.
    """

    def __init__(self) -> None:
        self.shift = Signal()
        self.sample = Signal(8)
        self.clean = Signal(8)

        # # #

        size = p.DESPIKE_TAPS
        taps = [Signal(8) for _ in range(size)]
        # Whether tap i is below the older tap j. Only the newest tap's answers are new.
        below = {pair: Signal() for pair in combinations(range(size), 2)}
        self.sync += If(
            self.shift,
            [tap.eq(newer) for newer, tap in pairwise([self.sample, *taps])],
            [
                answer.eq(below[i - 1, j - 1] if i else self.sample < taps[j - 1])
                for (i, j), answer in below.items()
            ],
        )
        picks = []
        for j, tap in enumerate(taps):
            beaten = Signal(size - 1)
            others = [below[i, j] if i < j else ~below[j, i] for i in range(size) if i != j]
            self.comb += beaten.eq(Cat(others))
            picks.append(Mux(reduce(add, beaten) == size // 2, tap, 0))
        self.comb += self.clean.eq(reduce(or_, picks))


class Smoother(LiteXModule):
    """The smoothed signal and the gradient, both valid from the clock after `shift`.

    Attributes:
        shift: In. Strobes to take `clean`.
        clean: In. Valid with `shift`.
        smooth: Out. The sum of the last eight samples.
        gradient: Out. Eight times the rise over six samples, or 0 for a fall.
    """

    def __init__(self) -> None:
        self.shift = Signal()
        self.clean = Signal(8)
        self.smooth = Signal(LEVEL_BITS)
        self.gradient = Signal(LEVEL_BITS)

        # # #

        taps = [Signal(8) for _ in range(p.SMOOTH_TAPS)]
        rise = Signal(9)
        self.comb += [
            rise.eq(taps[0] - taps[p.GRADIENT_SPAN]),
            self.gradient.eq(Mux(rise[-1], 0, rise << 3)),
        ]
        self.sync += If(
            self.shift,
            [tap.eq(newer) for newer, tap in pairwise([self.clean, *taps])],
            self.smooth.eq(self.smooth + self.clean - taps[-1]),
        )


class FrontEnd(LiteXModule):
    """Passes samples through the filters, and stores each in four banks, in four clocks.

    Attributes:
        sink: In. A stream of raw samples.
        take: In. Strobes to ask for `wanted` samples.
        wanted: In. Valid with `take`.
        load: In. Strobes to set `count` to `first`.
        first: In. Valid with `load`.
        count: Out. The number of the next sample.
        busy: Out. High from the clock after `take` until those samples are stored.
        write: Out. High to store `data` at `address` in the signal memory.
        address, data: Out. Valid with `write`. The top two bits of the address are the bank.
        corrector: The `LeadCorrector`, whose settings are inputs.
    """

    def __init__(self) -> None:
        self.sink = sink = stream.Endpoint([("data", 8)])
        self.take = Signal()
        self.wanted = Signal(6)
        self.load = Signal()
        self.first = Signal(32)
        self.count = Signal(32)
        self.busy = Signal()
        self.write = Signal()
        self.address = Signal(POSITION_BITS + 2)
        self.data = Signal(LEVEL_BITS)

        # # #

        self.corrector = corrector = LeadCorrector()
        self.despiker = despiker = Despiker()
        self.smoother = smoother = Smoother()
        left = Signal(6)
        bank = Signal(2)
        outputs = Array([sink.data, despiker.clean, smoother.smooth, smoother.gradient])
        self.comb += [
            self.busy.eq(left != 0),
            sink.ready.eq(self.busy & (bank == 0)),
            despiker.shift.eq(sink.ready & sink.valid),
            corrector.shift.eq(despiker.shift),
            corrector.sample.eq(sink.data),
            despiker.sample.eq(corrector.corrected),
            smoother.shift.eq(bank == 1),
            smoother.clean.eq(despiker.clean),
            self.write.eq(despiker.shift | (bank != 0)),
            self.address.eq(Cat(self.count[:POSITION_BITS], bank)),
            self.data.eq(outputs[bank]),
        ]
        self.sync += [
            If(self.write, bank.eq(bank + 1)),
            If(bank == 3, left.eq(left - 1), self.count.eq(self.count + 1)),
            If(self.take, left.eq(self.wanted)),
            If(self.load, self.count.eq(self.first)),
        ]
