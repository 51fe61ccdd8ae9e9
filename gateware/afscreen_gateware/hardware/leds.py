"""The alarm and the threat on two LEDs and a button, for a board with no Pi."""

from litex.gen import LiteXModule
from migen import If, Mux, Signal
from migen.genlib.cdc import MultiReg

from afscreen_gateware.events import CLINICAL, Condition, Level, State

_FAULTS = ~(CLINICAL | Condition.NO_SIGNAL)


class AlarmLatch(LiteXModule):
    """Remembers that a clinical condition began, so that one which passed unseen is not missed.

    Attributes:
        conditions: In. The engine's `Condition` bits.
        button: In. High while pressed, from any clock. A press clears the latch; holding it down
            does not keep it clear.
        handed_over: In. Strobes when a host has taken the events. It forgets what has ended.
        latched: Out. High from the start of a condition until it is cleared.
    """

    def __init__(self) -> None:
        self.conditions = Signal(len(Condition))
        self.button = Signal()
        self.handed_over = Signal()
        self.latched = Signal()

        # # #

        pressed, was_pressed = Signal(), Signal()
        self.specials += MultiReg(self.button, pressed)
        clinical = self.conditions[: len(CLINICAL)]
        before = Signal.like(clinical)
        self.sync += [
            was_pressed.eq(pressed),
            before.eq(clinical),
            If(pressed & ~was_pressed | self.handed_over & (clinical == 0), self.latched.eq(0)),
            If(clinical & ~before != 0, self.latched.eq(1)),
        ]


class ThreatLeds(LiteXModule):
    """Steady green alone means a good signal, no threat and no alarm.

    Attributes:
        tick: In. Strobes at 500 Hz, and times the blinking.
        state, morphology_level, rhythm_level, conditions: In. The registers of those names.
        latched: In. An alarm waits for the button.
        red, green: Out. High to light, a clock after the inputs.
    """

    def __init__(self) -> None:
        self.tick = Signal()
        self.state = Signal(2)
        self.morphology_level = Signal(2)
        self.rhythm_level = Signal(2)
        self.conditions = Signal(len(Condition))
        self.latched = Signal()
        self.red = Signal()
        self.green = Signal()

        # # #

        ticks = Signal(9)
        slow, fast = ticks[8], ticks[6]  # About 1 Hz and 4 Hz.
        level = Signal(2)
        morphology, rhythm = self.morphology_level, self.rhythm_level
        self.comb += level.eq(Mux(morphology > rhythm, morphology, rhythm))
        patterns = [
            (self.state == State.NO_SIGNAL, slow | self.latched, ~slow),
            ((self.state == State.AF) | (self.conditions & int(Condition.FLUTTER) != 0), fast, 0),
            (self.latched | (level == Level.IMMINENT), 1, 0),
            (level == Level.ELEVATED, slow, 0),
            (level == Level.WATCH, slow, 1),
            (self.conditions & int(_FAULTS) != 0, 0, fast),
            (self.state == State.LEARNING, 0, slow),
        ]
        self.sync += [
            If(self.tick, ticks.eq(ticks + 1)),
            self.red.eq(0),
            self.green.eq(1),
            # The last assignment wins, so the first pattern that applies is shown.
            [If(on, self.red.eq(red), self.green.eq(green)) for on, red, green in patterns[::-1]],
        ]
