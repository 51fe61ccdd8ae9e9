"""Each hardware unit against the model, in Migen's simulator."""

from operator import mul

import numpy as np
import pytest
from migen import run_simulation

from afscreen_gateware.events import Condition, Level, State
from afscreen_gateware.hardware.leds import AlarmLatch, ThreatLeds
from afscreen_gateware.hardware.memory import Scanner
from afscreen_gateware.hardware.operations import Correlator, Detector, Divider, LineFit, Median
from afscreen_gateware.hardware.preprocessing import FrontEnd
from afscreen_gateware.model.preprocessing import Signals


@pytest.fixture
def random():
    return np.random.default_rng(0)


def strobe(signal):
    yield signal.eq(1)
    yield
    yield signal.eq(0)


def scan(unit, signal, work, passes=1):
    yield from strobe(unit.sink.start)
    for _ in range(passes):
        for point, word in zip(signal, work, strict=True):
            yield [unit.sink.signal.eq(point), unit.sink.work.eq(word)]
            yield from strobe(unit.sink.valid)
        yield from strobe(unit.sink.end)
    yield


@pytest.mark.parametrize(("inverted", "hum_delay"), [(0, 0), (1, 0), (0, 4), (1, 5)])
def test_front_end(random, inverted, hum_delay):
    counts = np.r_[random.integers(0, 256, 40), random.integers(0, 3, 11), [255] * 12]
    unit, banks, waiting = FrontEnd(), ([], [], [], []), counts.tolist()

    def bench():
        yield [unit.corrector.inverted.eq(inverted), unit.corrector.hum_delay.eq(hum_delay)]
        yield unit.wanted.eq(len(counts))
        yield from strobe(unit.take)
        for _ in range(6 * len(counts)):
            yield unit.sink.valid.eq(int(random.random() < 0.7))
            yield unit.sink.data.eq(waiting[0] if waiting else 0)
            yield
            if (yield unit.write):
                bank, position = divmod((yield unit.address), 4096)
                assert position == len(banks[bank])
                banks[bank].append((yield unit.data))
                del waiting[: bank == 0]

    run_simulation(unit, bench())
    model = Signals(0)
    model.inverted, model.hum_delay = inverted, hum_delay
    model.extend(counts)
    traces = model.raw, model.clean, model.smooth, model.gradient
    assert list(banks) == [trace.span(0, len(counts)) for trace in traces]


def test_divider(random):
    cases = [(-(2**31), 1), (2**31 - 1, 2**31 - 1), (-1, 2**31 - 1), (0, 7), (-6, 3), (-7, 3)]
    for bits in range(2, 32, 2):
        cases.append((int(random.integers(-(2**31), 2**31)), int(random.integers(1, 2**bits))))
    unit, quotients = Divider(), []

    def bench():
        for dividend, divisor in cases:
            yield [unit.dividend.eq(dividend), unit.divisor.eq(divisor)]
            yield from strobe(unit.start)
            for _ in range(32):
                yield
                if (yield unit.done):
                    quotients.append((yield unit.quotient))

    run_simulation(unit, bench())
    assert quotients == [dividend // divisor % 2**32 for dividend, divisor in cases]


def test_line_fit(random):
    cases = [[255] * 24, *(random.integers(0, 256, n).tolist() for n in (2, 10, 24))]
    unit, sums = LineFit(), []

    def bench():
        for counts in cases:
            yield from scan(unit, counts, counts)
            sums.append((yield [unit.total, unit.running_totals, unit.squares]))

    run_simulation(unit, bench())
    assert sums == [[sum(each), np.cumsum(each).sum(), sum(map(mul, each, each))] for each in cases]


def test_correlator(random):
    cases = [
        ([2040] * 200, [0] * 200, 0, 2040),
        (*random.integers(0, 2041, (2, 28)).tolist(), 900, 1100),
    ]
    unit, totals = Correlator(), []

    def bench():
        for signal, work, signal_offset, work_offset in cases:
            yield [unit.signal_offset.eq(signal_offset), unit.work_offset.eq(work_offset)]
            yield from scan(unit, signal, work)
            totals.append((yield unit.total))

    run_simulation(unit, bench())
    assert totals == [np.dot(np.subtract(a, c), np.subtract(b, d)) for a, b, c, d in cases]


def test_median(random):
    words = [0, 0xFFFF, 300, 300, *random.integers(0, 2**16, 3).tolist()]
    unit, ranked = Median(), []

    def bench():
        for rank in range(len(words)):
            yield unit.rank.eq(rank)
            yield from scan(unit, words, words, passes=16)
            ranked.append((yield unit.value))

    run_simulation(unit, bench())
    assert ranked == sorted(words)


@pytest.mark.parametrize(
    ("limit", "ramp", "falling", "index"),
    [(900, 0, 0, 2), (901, 0, 0, 5), (400, 0, 1, 4), (-100, 90 * 256, 1, 4), (520, -6000, 1, 0),
     (500, -127 * 256, 1, 5)],
)  # fmt: skip
def test_detector(limit, ramp, falling, index):
    unit, points, found = Detector(), [500, 400, 900, 400, 0], []

    def bench():
        yield [unit.limit.eq(limit), unit.ramp.eq(ramp), unit.falling.eq(falling)]
        yield from scan(unit, points, points)
        found.append((yield unit.index))

    run_simulation(unit, bench())
    assert found == [index]


def test_scanner_wraps_around_the_buffer():
    unit, seen = Scanner(), []

    def bench():
        yield [unit.start.eq(4090), unit.stride.eq(4), unit.work_start.eq(7), unit.count.eq(3)]
        yield from strobe(unit.run)
        for _ in range(8):
            addresses = yield [unit.position, unit.work_address]
            yield
            if (yield unit.valid):
                seen.append(addresses)
            if (yield unit.end):
                seen.append("end")

    run_simulation(unit, bench())
    assert seen == [[4090, 7], [4094, 8], [2, 9], "end"]


@pytest.mark.parametrize(
    ("state", "morphology", "rhythm", "pattern"),
    [
        (State.LEARNING, Level.NONE, Level.NONE, "----GGGG"),
        (State.MONITORING, Level.NONE, Level.NONE, "GGGGGGGG"),
        (State.MONITORING, Level.WATCH, Level.NONE, "GGGGBBBB"),
        (State.MONITORING, Level.WATCH, Level.ELEVATED, "----RRRR"),
        (State.LEARNING, Level.NONE, Level.IMMINENT, "RRRRRRRR"),
        (State.AF, Level.NONE, Level.NONE, "-R-R-R-R"),
        (State.NO_SIGNAL, Level.NONE, Level.NONE, "GGGGRRRR"),
    ],
)
def test_leds_over_a_second(state, morphology, rhythm, pattern):
    unit, seen = ThreatLeds(), []

    def bench():
        yield [unit.state.eq(state), unit.tick.eq(1)]
        yield [unit.morphology_level.eq(morphology), unit.rhythm_level.eq(rhythm)]
        for tick in range(512):
            yield
            if tick % 64 == 32:
                seen.append("-RGB"[(yield unit.red) + 2 * (yield unit.green)])

    run_simulation(unit, bench())
    assert "".join(seen) == pattern


def test_the_latch_keeps_a_clinical_condition_until_a_press_or_a_host():
    af, rhythm, hum = Condition.AF, Condition.RHYTHM, Condition.HUM
    steps = [  # The conditions, the button and the host, and then whether it is latched.
        (hum, 0, 0, False),
        (af, 0, 0, True),
        (af, 0, 1, True),  # The host might stop before the condition ends.
        (0, 0, 0, True),
        (0, 0, 1, False),
        (af, 0, 0, True),
        (af, 1, 0, False),
        (af | rhythm, 1, 0, True),  # A stuck button hides nothing.
        (0, 0, 0, True),
        (0, 1, 0, False),
    ]
    unit, seen = AlarmLatch(), []

    def bench():
        for conditions, button, host, _ in steps:
            yield [unit.conditions.eq(conditions), unit.button.eq(button)]
            yield unit.handed_over.eq(host)
            for _ in range(5):
                yield
            seen.append((yield unit.latched))

    run_simulation(unit, bench())
    assert seen == [step[-1] for step in steps]
