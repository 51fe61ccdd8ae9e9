"""The sampling manager: the 500 Hz timer, the Pmod AD1, and the queue before the engine."""

from typing import Any

from litex.gen import LiteXModule
from litex.soc.interconnect import stream
from migen import Cat, If, Record, Signal

from afscreen_gateware.hardware.memory import dual_port
from afscreen_gateware.registers import QUEUE_SAMPLES


class Sampler(LiteXModule):
    """Reads an AD7476A on the pins `pads`, with SCLK at a quarter of the clock.

    Attributes:
        period: In. Clocks from one conversion to the next. 0 stops them.
        tick: Out. Strobes at the start of each period.
        valid: Out. Strobes at the end of each conversion.
        sample: Out. The top 8 of the 12 bits, valid with `valid`.
    """

    def __init__(self, pads: Any) -> None:
        self.period = Signal(16)
        self.tick = Signal()
        self.valid = Signal()
        self.sample = Signal(8)

        # # #

        timer = Signal(16, reset=1)
        self.sync += [
            self.tick.eq(0),
            If(
                self.period != 0,
                timer.eq(timer + 1),
                If(timer >= self.period, timer.eq(1), self.tick.eq(1)),
            ),
        ]

        # The first conversion after power-up is not to be trusted, so one is made at once.
        converting = Signal(reset=1)
        awake = Signal()
        phase = Signal(6)
        self.sync += [
            pads.cs_n.eq(~converting),
            pads.clk.eq(~phase[1]),
            self.valid.eq(0),
            If(self.tick, converting.eq(1)),
            If(converting, phase.eq(phase + 1)),
            # Each bit is read as SCLK falls to replace it: four zeros, then the eight kept.
            If((phase[:2] == 2) & (phase[2:] < 12), self.sample.eq(Cat(pads.miso, self.sample))),
            If(phase == 63, converting.eq(0), awake.eq(1), self.valid.eq(awake)),
        ]


def push_port() -> Record:
    """`write` adds a byte on trial. `commit` keeps all on trial, and `discard` drops them.

    All three are strobes. `refused` answers: it is high from a write that found no room until the
    next `discard`.
    """
    return Record([("write", 1), ("data", 8), ("commit", 1), ("discard", 1), ("refused", 1)])


class SampleQueue(LiteXModule):
    """A FIFO whose writes count only once committed, so that a damaged push leaves no trace.

    Attributes:
        push: In. A `push_port`.
        source: Out. A stream of the committed samples.
        room: Out. How many more samples could be committed.
    """

    def __init__(self) -> None:
        self.push = push = push_port()
        self.source = source = stream.Endpoint([("data", 8)])
        self.room = Signal(max=QUEUE_SAMPLES + 1)

        # # #

        writer, reader = dual_port(self, "sample_queue", 8, QUEUE_SAMPLES)
        oldest, committed, trial = (Signal(max=2 * QUEUE_SAMPLES) for _ in range(3))
        full = trial == oldest ^ QUEUE_SAMPLES
        taken = source.valid & source.ready
        self.comb += [
            writer.we.eq(push.write & ~full),
            writer.adr.eq(trial),
            writer.dat_w.eq(push.data),
            reader.adr.eq(oldest),
            source.data.eq(reader.dat_r),
            self.room.eq(oldest + QUEUE_SAMPLES - committed),
        ]
        self.sync += [
            source.valid.eq((oldest != committed) & ~taken),
            If(taken, oldest.eq(oldest + 1)),
            If(push.write, If(full, push.refused.eq(1)).Else(trial.eq(trial + 1))),
            If(push.commit, committed.eq(trial)),
            If(push.discard, trial.eq(committed), push.refused.eq(0)),
        ]
