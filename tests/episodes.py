"""A simulated patient whose rhythm changes at known times."""

from functools import cache

import numpy as np
import wfdb

from afscreen_device.patient import Rhythm, synthetic_ecg

FS = 250


@cache
def _ecg_mv(rhythm, duration_s, fs, seed):
    return synthetic_ecg(rhythm, duration_s, fs, seed=seed).ecg_mv


def scripted(*parts, fs=FS, seed=1):
    """Each part is a rhythm's name, or "lost", and how many seconds it lasts."""
    return np.concatenate(
        [
            np.full(round(length_s * fs), np.nan)
            if name == "lost"
            else _ecg_mv(Rhythm(name), length_s, fs, seed)
            for name, length_s in parts
        ]
    )


def paroxysm(fs=FS):
    """AF from 100 to 250 s of 350."""
    return scripted(("sinus", 100), ("af", 150), ("sinus", 100), fs=fs)


def write_record(path, ecg_mv, fs):
    """A WFDB record of one lead. Returns its header."""
    scale = {"fmt": ["16"], "adc_gain": [1000], "baseline": [0]}
    wfdb.wrsamp(path.name, fs, ["mV"], ["I"], ecg_mv[:, None], **scale, write_dir=str(path.parent))
    return path.with_suffix(".hea")
