"""The whole path, from the electrodes to a heart rate and a verdict."""

import math

import numpy as np

from afscreen import screen
from afscreen.analysis.result import SCREEN_S, Verdict
from afscreen.hil.bench import Bench, Part
from afscreen.hil.checks.check import check
from afscreen.hil.checks.traces import trace
from afscreen.hil.records import KnownEcg, default_records
from afscreen.hil.results import Limit, Measurement, Plot, Series, UnavailableError
from afscreen.hil.stimuli import LONGEST_LOOP_S, synthetic
from afscreen_device.patient import Rhythm

_RATES_BPM = (30, 60, 100, 140, 180, 220)
#: Six beats at the slowest rate.
_RATE_S = 13
_RATE_ERROR_BPM = 2
_SHOWN_S = 8
_VERDICTS = Limit("wrong", "The rhythm that was played", high=0)


@check(Part.ECG, Limit("bpm", "Under 1 % of the highest rate", high=_RATE_ERROR_BPM))
def heart_rate(bench: Bench) -> Measurement:
    """The largest error on a synthetic ECG at six rates from 30 to 220 bpm."""
    errors_bpm = []
    for rate_bpm in _RATES_BPM:
        loop, true_bpm = synthetic(Rhythm.SINUS, _RATE_S, rate_bpm)
        capture = bench.ecg.measure(loop, _RATE_S)
        read_bpm = screen(capture.ecg_mv, capture.fs).heart_rate_bpm
        errors_bpm.append(math.nan if read_bpm is None else read_bpm - true_bpm)
    worst = int(np.argmax(np.abs(errors_bpm)))  # The first NaN, if there is one.
    what = "No rate was given" if math.isnan(errors_bpm[worst]) else "The worst is"
    series = Series(_RATES_BPM, errors_bpm, marked=True)
    plot = Plot("Played (bpm)", "Error (bpm)", (series,), (-_RATE_ERROR_BPM, _RATE_ERROR_BPM))
    return Measurement(abs(errors_bpm[worst]), f"{what} at {_RATES_BPM[worst]} bpm.", plot)


@check(Part.ECG, _VERDICTS)
def synthetic_sinus(bench: Bench) -> Measurement:
    """A 30 s screen of synthetic sinus rhythm."""
    loop, _ = synthetic(Rhythm.SINUS, LONGEST_LOOP_S)
    return _screens(bench, [KnownEcg("Verdict", loop)], Verdict.SINUS)


@check(Part.ECG, _VERDICTS)
def synthetic_af(bench: Bench) -> Measurement:
    """A 30 s screen of synthetic AF."""
    loop, _ = synthetic(Rhythm.AF, LONGEST_LOOP_S)
    return _screens(bench, [KnownEcg("Verdict", loop)], Verdict.AF)


@check(Part.ECG, _VERDICTS)
def recorded_sinus(bench: Bench) -> Measurement:
    """A 30 s screen of each recording of sinus rhythm."""
    return _screens(bench, _recordings(bench, Verdict.SINUS), Verdict.SINUS)


@check(Part.ECG, _VERDICTS)
def recorded_af(bench: Bench) -> Measurement:
    """A 30 s screen of each recording of AF."""
    return _screens(bench, _recordings(bench, Verdict.AF), Verdict.AF)


def _recordings(bench: Bench, rhythm: Verdict) -> list[KnownEcg]:
    if found := bench.records[rhythm] or default_records(rhythm):
        return found
    raise UnavailableError(
        f"There is no recording to play: name some as `records.{rhythm}` in a bench file, "
        "or set AFSCREEN_DATA to a folder that holds cinc2017."
    )


def _screens(bench: Bench, played: list[KnownEcg], rhythm: Verdict) -> Measurement:
    """The plot is of the first that went wrong, or else of the first."""
    captures = [bench.ecg.measure(known.loop, SCREEN_S) for known in played]
    verdicts = [screen(capture.ecg_mv, capture.fs).verdict for capture in captures]
    wrong = [each for each, got in zip(captures, verdicts, strict=True) if got is not rhythm]
    detail = "; ".join(f"{known.name}: {got}" for known, got in zip(played, verdicts, strict=True))
    return Measurement(len(wrong), f"{detail}.", trace((wrong or captures)[0], _SHOWN_S))
