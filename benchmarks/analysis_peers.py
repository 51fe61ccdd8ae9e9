"""Accuracy of both methods and of their peers on the same held-out records, as Markdown.

Needs the `bench` extra, scikit-learn, and cinc2017 and mitdb under AFSCREEN_DATA.
"""

import os
import sys
import warnings
from collections.abc import Callable
from pathlib import Path

import neurokit2
import numpy as np
import sleepecg
from sklearn.ensemble import HistGradientBoostingClassifier
from wfdb.processing import xqrs_detect

from afscreen.analysis.classic import ClassicThresholds
from afscreen.analysis.conditioning import FS, device_view
from afscreen.analysis.model import CLASSES, shipped_model
from afscreen.analysis.rhythm import MIN_INTERVALS, interval_features
from afscreen.evaluation.figures import Figures, figures
from afscreen.evaluation.folders import Record, Window, read_folder, windows
from afscreen.evaluation.outcomes import BeatCounts, Method, Outcome, run
from afscreen.evaluation.reference import Label
from afscreen_gateware.common.arrays import Floats, Indices

RR_FEATURES = (
    *("rr_median_s", "rr_mean_s", "rr_min_s", "rr_max_s", "rr_sd", "rr_rmssd", "rr_skew"),
    *("rr_over_50ms", "rr_turns", "rr_p25", "rr_p75", "rr_step_p50", "rr_within_17"),
    "rr_entropy_6",
)
HANDHELD_ROWS = {
    "AF F1": "f1_af",
    "Mean F1 of normal, AF, other": "f1_mean",
    "Sensitivity": "sensitivity",
    "Specificity on normal": "specificity_normal",
    "Specificity on other rhythms": "specificity_other",
    "Withheld, normal": "withheld_normal",
    "Withheld, AF": "withheld_af",
    "Positive predictive value at 2%": "ppv_at_2_percent",
}
HOLTER_ROWS = {
    "Sensitivity": "sensitivity",
    "Specificity": "specificity",
    "Withheld": "withheld_all",
}


def neurokit_beats(ecg_mv: Floats, fs: float) -> Indices:
    clean = neurokit2.ecg_clean(ecg_mv, sampling_rate=fs)
    return np.asarray(neurokit2.ecg_peaks(clean, sampling_rate=fs)[1]["ECG_R_Peaks"])


def rr_row(window: Window) -> list[float]:
    rr_s = np.diff(sleepecg.detect_heartbeats(device_view(window.ecg_mv, window.fs), FS)) / FS
    features = interval_features(rr_s) if len(rr_s) >= MIN_INTERVALS else {}
    return [features.get(name, np.nan) for name in RR_FEATURES]


def labelled(records: list[Record]) -> list[tuple[str, Label, Window]]:
    return [(r.patient, w.label, w) for r in records for w in windows(r) if w.label]


def peer_figures(booster: HistGradientBoostingClassifier, records: list[Record]) -> Figures:
    """The peer gives its likeliest rhythm and withholds nothing."""
    cases = labelled(records)
    chances = booster.predict_proba([rr_row(window) for _, _, window in cases])
    return figures(
        [
            Outcome(
                patient,
                len(w.ecg_mv) / w.fs,
                label,
                CLASSES[p[:3].argmax()],
                CLASSES[p.argmax()],
                p[0],
            )
            for (patient, label, w), p in zip(cases, chances, strict=True)
        ]
    )


def beat_f1(detect: Callable[[Floats, float], Indices], records: list[Record]) -> float:
    counts = (
        BeatCounts.of(w.beats_s, detect(w.ecg_mv.copy(), w.fs) / w.fs)
        for record in records
        for w in windows(record)
        if w.beats_s is not None
    )
    return sum(counts, BeatCounts()).f1


def print_rows(data: str, rows: dict[str, str], columns: list[Figures]) -> None:
    for name, field in rows.items():
        style = ".3f" if field.startswith("f1") else ".1%"
        first, *rest = (getattr(column, field) for column in columns)
        ours = f"{first.value:{style}} ({first.low:{style}} to {first.high:{style}})"
        print(f"| {data} | {name} | {ours} |", *(f"{each.value:{style}} |" for each in rest))


def main(root: Path) -> None:
    warnings.simplefilter("ignore")
    clips = read_folder(root / "cinc2017")
    holters = [record for record in read_folder(root / "mitdb") if record.held_out]
    training = labelled([record for record in clips if not record.held_out])
    booster = HistGradientBoostingClassifier(random_state=0).fit(
        [rr_row(window) for _, _, window in training],
        [list(Label).index(label) for _, label, _ in training],
    )
    methods = [
        Method("default", shipped_model(), ClassicThresholds()),
        Method("classic", shipped_model(), ClassicThresholds()),
    ]
    print("| Data | Figure | Default | Classic | Peer |")
    print("|---" * 5 + "|")
    held_out = [record for record in clips if record.held_out]
    for name, rows, records in (
        ("cinc2017", HANDHELD_ROWS, held_out),
        ("mitdb", HOLTER_ROWS, holters),
    ):
        runs = [run(records, method, None) for method in methods]
        print_rows(
            name, rows, [*(figures(each) for each, _ in runs), peer_figures(booster, records)]
        )
    ours = [f"{sum(beats.values(), BeatCounts()).f1:.4f} |" for _, beats in runs]
    detectors = {
        "sleepecg": sleepecg.detect_heartbeats,
        "XQRS": lambda ecg_mv, fs: xqrs_detect(ecg_mv, fs, verbose=False),
        "NeuroKit2": neurokit_beats,
    }
    peers = ", ".join(f"{name} {beat_f1(each, holters):.4f}" for name, each in detectors.items())
    print("| mitdb | Beat F1 |", *ours, f"{peers} |")


if __name__ == "__main__":
    if "AFSCREEN_DATA" not in os.environ:
        sys.exit("Set AFSCREEN_DATA to the folder that holds cinc2017 and mitdb.")
    main(Path(os.environ["AFSCREEN_DATA"]))
