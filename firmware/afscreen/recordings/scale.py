"""From a file's numbers to millivolts at the skin."""

import math
from dataclasses import dataclass, replace

import numpy as np

from afscreen.errors import AfscreenError
from afscreen.recordings.channel import Floats, Gain
from afscreen.recordings.unit import MV_PER_UNIT, Unit, is_no_voltage, parse_unit
from afscreen_device.ecg.frontend import GAIN, MV_PER_COUNT, REST_COUNTS

#: An ECG swings by 0.1 to 5 mV. These bounds leave room, and are a factor of 1,000 apart, so
#: exactly one of volts, millivolts and microvolts fits any signal.
MIN_SWING_MV = 0.02
MAX_SWING_MV = 20.0
#: Where two scales are possible, one that gives a swing in this range is believable.
_USUAL_SWING_MV = (0.2, 5.0)
#: Long enough to hold a beat at any heart rate.
_SWING_WINDOW_S = 2.0
#: The unit is judged on this much signal, which is quick and outlasts a bad start.
_JUDGED_S = 120

#: The AD8232's output rests here, and stays between ground and a 5 V rail.
_PIN_REST_MV = 1650.0
_PIN_RANGE_MV = (500.0, 5000.0)
#: Below this, numbers that are all positive are not a converter's counts around mid-scale.
_MIN_REST_COUNTS = 100


@dataclass(frozen=True)
class _Converter:
    name: str
    rest_counts: float
    mv_per_count: float


_CONVERTERS = (
    _Converter("10 bits at 5 V", REST_COUNTS, MV_PER_COUNT),
    _Converter("10 bits at 3.3 V", 512, _PIN_REST_MV / 512 / GAIN),
    _Converter("12 bits at 3.3 V", 2048, _PIN_REST_MV / 2048 / GAIN),
)
#: How far a board's resting level may be from its converter's nominal one.
_REST_TOLERANCE = 0.3
#: Whole numbers that rest this near to it are that converter's beyond doubt.
_SURE_REST_TOLERANCE = 0.15
_JUDGED = "judged from the values; --unit overrides"


@dataclass(frozen=True)
class Scale:
    unit: Unit | None
    origin: str
    mv_per_unit: float = 1.0
    zero: float = 0.0
    warning: str = ""
    swing_mv: float = 0.0

    def to_mv(self, values: Floats) -> Floats:
        if (self.zero, self.mv_per_unit) == (0, 1):
            return values
        return (values - self.zero) * self.mv_per_unit


def plain_scale(stated: str, asked: Unit | None) -> Scale:
    """For a signal that is no ECG: a known voltage becomes millivolts, and all else is kept."""
    unit = asked or parse_unit(stated)
    if unit is None:
        return Scale(None, "taken as it is")
    return Scale(unit, _origin(asked), MV_PER_UNIT.get(unit, 1.0))


def ecg_scale(
    stated: str, gain: Gain | None, asked: Unit | None, values: Floats, fs: float
) -> Scale:
    """Take the unit that was asked for, else the file's unit or gain, else what makes an ECG."""
    first = int(np.isfinite(values).argmax())
    values = values[first : first + round(_JUDGED_S * fs)]
    values = values[np.isfinite(values)]
    if not values.size:
        values = np.zeros(1)
    swing, level = _swing_and_level(values, fs)
    if asked is None and is_no_voltage(stated):
        raise AfscreenError(f"its lead is in {stated}, which is no voltage: pass --lead or --unit")
    unit = asked or parse_unit(stated)
    if unit and unit is not Unit.COUNTS and (asked or _fits(swing * MV_PER_UNIT[unit])):
        gain = None  # The numbers have been scaled already.
    if gain and gain.mv_per_count and _fits(swing * gain.mv_per_count):
        origin = f"by the file's gain, {1 / gain.mv_per_count:g} to the mV"
        scale = Scale(Unit.COUNTS, origin, gain.mv_per_count)
    else:
        scale = _in(unit, _origin(asked), swing, level) if unit else _judge(values, swing, level)
        if gain and not scale.warning:
            warning = "its stated gain could not be used, so the height may be wrong: check --unit"
            scale = replace(scale, warning=warning)
    return replace(scale, swing_mv=swing * scale.mv_per_unit)


def _fits(swing_mv: float) -> bool:
    return not swing_mv or MIN_SWING_MV <= swing_mv <= MAX_SWING_MV


def _in(unit: Unit, origin: str, swing: float, level: float) -> Scale:
    if unit is Unit.COUNTS:
        converter = _converter(level)
        origin += f"; taken as an AD8232 on {converter.name}"
        return Scale(unit, origin, converter.mv_per_count, converter.rest_counts)
    factor = MV_PER_UNIT[unit]
    swing_mv = swing * factor
    if swing_mv > MAX_SWING_MV and _PIN_RANGE_MV[0] < level * factor < _PIN_RANGE_MV[1]:
        origin += f"; taken as an AD8232's output, with a gain of {GAIN}"
        return Scale(unit, origin, factor / GAIN, _PIN_REST_MV / factor)
    if not _fits(swing_mv):
        warning = f"the signal swings by {swing_mv:.3g} mV, unlike an ECG: check --unit"
        return Scale(unit, origin, factor, warning=warning)
    return Scale(unit, origin, factor)


def _origin(asked: Unit | None) -> str:
    return "from --unit" if asked else "from the file"


def _swing_and_level(values: Floats, fs: float) -> tuple[float, float]:
    """The usual peak-to-peak size and middle, leaving out stretches that are flat, as at a rail."""
    window = min(values.size, round(_SWING_WINDOW_S * fs))
    stretches = values[: values.size // window * window].reshape(-1, window)
    swings = np.ptp(stretches, axis=1)
    if not swings.any():
        return 0.0, float(np.median(values))
    return float(np.median(swings[swings > 0])), float(np.median(stretches[swings > 0]))


def _judge(values: Floats, swing: float, level: float) -> Scale:
    whole = bool(np.all(values == np.rint(values)))
    unsigned = np.mean(values >= 0) > 0.99
    if unsigned and level >= _MIN_REST_COUNTS and (whole or swing > MAX_SWING_MV):
        return _counts_or_microvolts(whole, swing, level)
    if swing > MAX_SWING_MV:
        return _in(Unit.UV, _JUDGED, swing, level)
    return _in(Unit.V if 0 < swing < MIN_SWING_MV else Unit.MV, _JUDGED, swing, level)


def _counts_or_microvolts(whole: bool, swing: float, level: float) -> Scale:
    """Large positive numbers may be either, since an electrode's own voltage offsets the ECG."""
    counts, microvolts = (_in(unit, _JUDGED, swing, level) for unit in (Unit.COUNTS, Unit.UV))
    off_rest = min(abs(level / converter.rest_counts - 1) for converter in _CONVERTERS)
    if not swing or (whole and off_rest <= _SURE_REST_TOLERANCE):
        return counts
    best, other = sorted(
        (counts, microvolts), key=lambda scale: abs(math.log(swing * scale.mv_per_unit))
    )
    if off_rest <= _REST_TOLERANCE:
        best, other = counts, microvolts
    if _USUAL_SWING_MV[0] <= swing * other.mv_per_unit <= _USUAL_SWING_MV[1]:
        warning = f"its numbers could also be {other.unit}, so the height may be wrong: pass --unit"
        return replace(best, warning=warning)
    return best


def _converter(level: float) -> _Converter:
    """The amplifier rests at 1.65 V, so the resting count tells the converter's scale."""
    nearest = min(_CONVERTERS, key=lambda converter: abs(level / converter.rest_counts - 1))
    if abs(level / nearest.rest_counts - 1) <= _REST_TOLERANCE:
        return nearest
    if level < REST_COUNTS:
        return _Converter(_CONVERTERS[0].name, level, MV_PER_COUNT)
    return _Converter(f"a converter that rests at {level:.0f}", level, _PIN_REST_MV / level / GAIN)
