"""Small labelled folders, written as PhysioNet would publish them."""

import numpy as np
import wfdb

from tests.firmware.analysis.waves import af_ecg, ecg, fibrillating, sinus_ecg, steady


def write_record(folder, name, ecg_mv, fs=250):
    wfdb.wrsamp(
        name,
        fs,
        ["mV"],
        ["I"],
        p_signal=np.asarray(ecg_mv)[:, None],
        fmt=["16"],
        adc_gain=[1000],
        baseline=[0],
        write_dir=str(folder),
    )


def clip(label, seed):
    if label == "A":
        return af_ecg(seed=seed)
    if label == "~":
        return np.random.default_rng(seed).normal(0, 0.3, 7500)
    return sinus_ecg((62 if label == "N" else 120) + seed % 20, seed=seed)


def write_clips(folder, labels, signals=None):
    """One record for each label. `signals` names what they really are, if that differs."""
    folder.mkdir(exist_ok=True)
    for index, kind in enumerate(signals or labels):
        write_record(folder, f"r{index}", clip(kind, index))
    lines = [f"r{index},{label}\n" for index, label in enumerate(labels)]
    (folder / "REFERENCE.csv").write_text("".join(lines))
    return folder


def write_holter(folder, name, seed=0):
    """Two minutes: 45 s of sinus rhythm, then AF. Returns the beat times."""
    folder.mkdir(exist_ok=True)
    sinus, af = steady(70, 45, seed), 45 + fibrillating(seconds=75, seed=seed)
    signal = ecg(sinus, seconds=120, seed=seed) + ecg(af, seconds=120, p_mv=0, seed=seed + 1)
    write_record(folder, name, signal)
    marks = [(0, "+", "(N"), (45, "+", "(AFIB"), *((t, "N", "") for t in [*sinus, *af])]
    times_s, symbols, notes = zip(*sorted(marks), strict=True)
    samples = np.rint(np.array(times_s) * 250).astype(int)
    wfdb.wrann(name, "atr", samples, list(symbols), aux_note=list(notes), write_dir=str(folder))
    return np.concatenate([sinus, af])
