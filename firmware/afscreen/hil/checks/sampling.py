"""The Arduino and its cable: rate, time, lost frames and the lead-off pins."""

import math
from functools import lru_cache

import numpy as np

from afscreen.hil.bench import Bench, Part
from afscreen.hil.checks.check import check, iec
from afscreen.hil.results import Limit, Measurement, Plot, Series
from afscreen.hil.stimuli import sine
from afscreen.hil.tones import find_tone
from afscreen.records.capture import Capture
from afscreen_device.bench.relays import Wire
from afscreen_device.ecg.frames import LO_MINUS, LO_PLUS
from afscreen_device.ecg.frontend import GAP, SAMPLE_RATE_HZ

_TONE_HZ = 10
#: With less of the signal than this, the tone is not there to time.
_MIN_TONE_SHARE = 0.5
_NO_TONE = "The tone did not come through."
#: 30 s in 24 h.
_TIMING_PPM = 347
_PINS = {Wire.LEFT_ARM: ("LO+", LO_PLUS), Wire.RIGHT_ARM: ("LO−", LO_MINUS)}
_STATE_S = 1.5


@lru_cache(maxsize=1)
def _timed_tone(bench: Bench) -> tuple[Capture, float]:
    """A screen's length of a tone, and the true sample rate by the generator's crystal."""
    capture = bench.ecg.measure(sine(_TONE_HZ, 2), 30)
    tone = find_tone(capture.ecg_mv, _TONE_HZ, SAMPLE_RATE_HZ)
    return capture, tone.fs if tone.share >= _MIN_TONE_SHARE else math.nan


@check(Part.ECG, Limit("Hz", "250 Hz, within twice a resonator's 0.5 %", low=247.5, high=252.5))
def sample_rate(bench: Bench) -> Measurement:
    """The Arduino's true rate, from 30 s of the generator's 10 Hz sine."""
    _, fs = _timed_tone(bench)
    error = f"{100 * (fs / SAMPLE_RATE_HZ - 1):+.2f} % from nominal."
    return Measurement(fs, _NO_TONE if math.isnan(fs) else error)


@check(Part.ECG, Limit("ppm", f"30 s in 24 h: {iec()}", low=-_TIMING_PPM, high=_TIMING_PPM))
def timing(bench: Bench) -> Measurement:
    """The error of the rate that the driver measures and stores, against the true one."""
    capture, fs = _timed_tone(bench)
    detail = _NO_TONE if math.isnan(fs) else f"The driver measured {capture.fs:.3f} Hz."
    return Measurement(1e6 * (capture.fs / fs - 1), detail)


@check(Part.ECG, Limit("frames", "A sound cable loses none", high=0))
def lost_frames(bench: Bench) -> Measurement:
    """The frames that were missing or damaged in 30 s."""
    capture, _ = _timed_tone(bench)
    lost = np.cumsum(capture.counts == GAP)
    series = Series(np.arange(len(lost)) / capture.fs, lost)
    plot = Plot("Time (s)", "Frames lost", (series,)) if lost[-1] else None
    return Measurement(lost[-1], f"Of {len(lost):,}.", plot)


@check(Part.ECG, Limit("ms", "The driver's 120 ms hold, with room for relay and USB", high=500))
def lead_off(bench: Bench) -> Measurement:
    """Each arm's wire is cut and joined again. The longest wait for its own pin alone to rise,
    or for both to fall, counts.
    """
    rig = bench.ecg
    with rig.playing(None):
        steps = [(rig.record(_STATE_S), 0)]
        for wire, (_, pin) in _PINS.items():
            with rig.cutting(wire):
                steps.append((rig.record(_STATE_S), pin))
            steps.append((rig.record(_STATE_S), 0))
    delay_ms = 1000 * max(_settling_s(capture, pins) for capture, pins in steps)
    whole = Capture.join([capture for capture, _ in steps])
    time_s = np.arange(len(whole.counts)) / whole.fs
    series = (Series(time_s, (whole.lead_off & pin) > 0, name) for name, pin in _PINS.values())
    detail = "" if math.isfinite(delay_ms) else "The pins did not follow the relays."
    return Measurement(delay_ms, detail, Plot("Time (s)", "Lead off", tuple(series)))


def _settling_s(capture: Capture, pins: int) -> float:
    wrong = np.flatnonzero(capture.lead_off != pins)
    last = int(wrong[-1]) + 1 if wrong.size else 0
    return math.inf if last == len(capture.lead_off) else last / capture.fs
