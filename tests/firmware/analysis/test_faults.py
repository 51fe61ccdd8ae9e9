"""Faults that users of other tools report, put into real held-out handheld records."""

import numpy as np
import pytest
from scipy import signal

from afscreen import Verdict, read_recording, screen
from afscreen.analysis.result import WITHHELD
from afscreen.evaluation.folders import read_folder, windows
from afscreen.evaluation.reference import Label
from afscreen.training.sources import NOISE_RECORDS, NOISE_SHARE
from afscreen_device.ecg.frontend import band_pass, counts_to_mv, mv_to_counts
from tests.firmware.analysis.waves import hum

FS = 300
T = np.arange(30 * FS) / FS
RECORDS_BY_LABEL = {Label.AF: 40, Label.NORMAL: 50, Label.OTHER: 30}


def tall_t_waves(x, beats_s):
    height_mv = np.median(x[np.rint(beats_s * FS).astype(int).clip(max=len(x) - 1)])
    delay_s = 0.3 * np.sqrt(np.median(np.diff(beats_s)))
    return x + height_mv * np.exp(-0.5 * ((T - beats_s[:, None] - delay_s) / 0.04) ** 2).sum(axis=0)


def one_beat_twice(x, beats_s):
    beat, out = round(beats_s[len(beats_s) // 2] * FS), x.copy()
    out[beat + 20 : beat + 50] += x[beat - 15 : beat + 15] - x[beat - 15]
    return out


def gap(filler):
    return lambda x, _: np.where((T >= 14) & (T < 16), filler, x)


FAULTS = {
    "swapped hands": lambda x, _: -x,
    "tall T waves": tall_t_waves,
    "tiny QRS": lambda x, _: 0.2 * x,
    "50 Hz": lambda x, _: x + hum(50, fs=FS),
    "60 Hz": lambda x, _: x + hum(60, fs=FS),
    "wander": lambda x, _: x + hum(0.3, mv=0.6, fs=FS),
    "flat line": gap(0),
    "NaN": gap(np.nan),
    "rail": gap(1.5),
    "one beat twice": one_beat_twice,
    "the AD8232's band": lambda x, _: band_pass(x, FS),
}


@pytest.fixture(scope="module")
def screened(dataset):
    """Whole 30 s records that get a verdict, each with its result."""
    wanted, found = dict(RECORDS_BY_LABEL), []
    for record in read_folder(dataset("cinc2017")):
        if record.held_out and wanted.get(record.label):
            (window,) = windows(record)
            result = screen(window.ecg_mv, FS)
            if len(window.ecg_mv) == len(T) and result.verdict not in WITHHELD:
                wanted[record.label] -= 1
                found.append((window.ecg_mv, result))
    return found


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_leaves_the_af_answer_as_it_was(screened, fault):
    pairs = [
        (before.verdict, screen(FAULTS[fault](x, np.array(before.beats_s)), FS).verdict)
        for x, before in screened
    ]
    same = [(a is Verdict.AF) == (b is Verdict.AF) for a, b in pairs if b not in WITHHELD]
    assert np.mean(same) >= 0.96
    assert len(same) >= 0.85 * len(pairs)


@pytest.mark.parametrize("device_fs", [248.75, 251.25])
def test_the_device_and_the_file_agree(screened, device_fs):
    same = []
    for x, direct in screened:
        sampled_mv = signal.resample_poly(x, round(4 * device_fs), 4 * FS, padtype="line")
        through = screen(counts_to_mv(mv_to_counts(sampled_mv)), device_fs)
        same.append(
            through.verdict is direct.verdict
            and through.heart_rate_bpm == pytest.approx(direct.heart_rate_bpm, abs=1)
        )
    assert np.mean(same) >= 0.96


@pytest.mark.parametrize("name", NOISE_RECORDS)
@pytest.mark.parametrize("method", ["default", "classic"])
def test_pure_motion_muscle_noise_and_wander_are_never_a_rhythm(dataset, name, method):
    verdicts = set()
    for lead, gain in (("noise1", 1), ("noise2", 1), ("noise1", 0.25), ("noise2", 3)):
        noise = read_recording(dataset("nstdb") / f"{name}.hea", lead=lead)
        unheard = gain * noise.ecg_mv[int(NOISE_SHARE * len(noise.ecg_mv)) :]
        verdicts |= {screen(x, noise.fs, method).verdict for x in np.array_split(unheard, 20)}
    assert verdicts <= set(WITHHELD)
