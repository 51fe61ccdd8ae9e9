"""Small labelled folders, written as PhysioNet would publish them."""

import numpy as np
import wfdb

from afscreen.evaluation.delineation import LEADS
from afscreen_gateware.common.arrays import resampled
from tests.firmware.analysis.waves import af_ecg, ecg, fibrillating, sinus_ecg, steady, wide_beats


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


def write_twelve_leads(folder, name, ecg_mv, fs=250, comments=()):
    """Lead I is the given one; the others are it at other gains, with a little of its slope."""
    folder.mkdir(parents=True, exist_ok=True)
    leads = [gain * ecg_mv + (1 - gain) * np.gradient(ecg_mv) for gain in np.linspace(1, -0.7, 12)]
    names = ["I", "II", "III", "aVR", "aVL", "aVF", *(f"V{n}" for n in range(1, 7))]
    options = {"fmt": ["16"] * 12, "adc_gain": [1000] * 12, "baseline": [0] * 12}
    wfdb.wrsamp(
        name,
        fs,
        ["mV"] * 12,
        names,
        np.transpose(leads),
        comments=list(comments),
        write_dir=str(folder),
        **options,
    )


def write_chapman(folder, patients):
    """`patients` has a kind of `clip`, an age, a sex and SNOMED codes for each."""
    for index, (kind, age, sex, codes) in enumerate(patients):
        noted = f"Age: {age}", f"Sex: {sex}", f"Dx: {codes}"
        inner = folder / "WFDBRecords" / "01" / f"01{index % 2}"
        write_twelve_leads(inner, f"JS{index:05}", clip(kind, index)[:2500], comments=noted)
    return folder


def write_ptbxl(folder, rows):
    """`rows` has a kind of `clip` (None for a record that is not there), a patient, an age, a sex
    and SCP statements for each."""
    lines = ["ecg_id,patient_id,age,sex,report,scp_codes,extra_beats,filename_lr,filename_hr\n"]
    for index, (kind, patient, age, sex, codes) in enumerate(rows):
        if kind:
            ecg_mv = resampled(clip(kind, index)[:2500], 250, 100)
            write_twelve_leads(folder / "records100" / "00000", f"{index:05}_lr", ecg_mv, 100)
        files = f"records100/00000/{index:05}_lr,records500/00000/{index:05}_hr"
        scp = dict.fromkeys(codes.split(), 100.0)
        lines.append(f'{index},{patient}.0,{age},{sex},"a, b","{scp}",,{files}\n')
    (folder / "ptbxl_database.csv").write_text("".join(lines))
    return folder


def write_ventricular(folder, name):
    """As in vfdb, rhythms and no beats: 30 s each of sinus rhythm, tachycardia and noise."""
    folder.mkdir(exist_ok=True)
    fast_mv = wide_beats(steady(180)) + clip("~", 1) / 30
    write_record(folder, name, np.concatenate([clip("N", int(name)), fast_mv, clip("~", 0)]))
    notes = ["(N\0", "(VT\0", "(NOISE\0"]
    wfdb.wrann(
        name, "atr", np.array([0, 7400, 15100]), ["+"] * 3, aux_note=notes, write_dir=str(folder)
    )
    return folder


def write_delineated(folder, name):
    """As in ludb: each lead's file marks QRS complexes of 90 ms."""
    beats_s = steady(60 + int(name), 10)
    write_twelve_leads(folder, name, ecg(beats_s, seconds=10))
    samples = np.rint((beats_s[:, None] + [-0.044, 0, 0.046]) * 250).astype(int).ravel()
    for lead in LEADS:
        wfdb.wrann(name, "new", samples, list("(N)" * len(beats_s)), write_dir=str(folder))
        (folder / f"{name}.new").rename(folder / f"{name}.{lead}")


def write_rhythms(folder, name, beats_by_rhythm):
    """As in ltafdb, annotations with no signal: each rhythm's beats in turn."""
    folder.mkdir(exist_ok=True)
    marks, start_s = [], 0
    for rhythm, beats_s in beats_by_rhythm.items():
        marks += [(start_s, "+", f"({rhythm}"), *((start_s + t, "N", "") for t in beats_s)]
        start_s += beats_s[-1] + 0.1
    times_s, symbols, notes = map(list, zip(*marks, strict=True))
    samples = np.rint(np.array(times_s) * 250).astype(int)
    wfdb.wrann(name, "atr", samples, symbols, aux_note=notes, fs=250, write_dir=str(folder))
    (folder / f"{name}.hea").write_text(f"{name} 0 250\n")
