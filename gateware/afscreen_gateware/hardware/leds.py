"""The threat on two LEDs, for a board with no Pi."""

from litex.gen import LiteXModule
from migen import If, Mux, Signal

from afscreen_gateware.events import Level, State


class ThreatLeds(LiteXModule):
    """Steady green alone means a good signal and no threat. `tick` strobes at 500 Hz."""

    def __init__(self) -> None:
        self.tick = Signal()
        self.state = Signal(2)
        self.morphology_level = Signal(2)
        self.rhythm_level = Signal(2)
        self.red = Signal()
        self.green = Signal()

        # # #

        ticks = Signal(9)
        slow, fast = ticks[8], ticks[6]  # About 1 Hz and 4 Hz.
        level = Signal(2)
        morphology, rhythm = self.morphology_level, self.rhythm_level
        self.comb += level.eq(Mux(morphology > rhythm, morphology, rhythm))
        patterns = [
            (self.state == State.NO_SIGNAL, slow, ~slow),
            (self.state == State.AF, fast, 0),
            (level == Level.IMMINENT, 1, 0),
            (level == Level.ELEVATED, slow, 0),
            (level == Level.WATCH, slow, 1),
            (self.state == State.LEARNING, 0, slow),
        ]
        self.sync += [
            If(self.tick, ticks.eq(ticks + 1)),
            self.red.eq(0),
            self.green.eq(1),
            # The last assignment wins, so the first pattern that applies is shown.
            [If(on, self.red.eq(red), self.green.eq(green)) for on, red, green in patterns[::-1]],
        ]
