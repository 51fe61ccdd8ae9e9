"""The screen on held-out patients of each kind that a clinic sees, as Markdown.

Needs cinc2017, chapman, ptbxl, mitdb, vfdb and ludb under AFSCREEN_DATA. Takes a model folder as
its argument, and otherwise measures the shipped model.
"""

import os
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np

from afscreen import BeatKind, Finding, Verdict, read_recording, screen
from afscreen.analysis.classic import ClassicThresholds
from afscreen.analysis.model import Model, load_model, shipped_model
from afscreen.analysis.result import MIN_SIGNAL_S, SHORTEST_S, WITHHELD
from afscreen.evaluation.breakdown import AGE_BANDS, breakdown
from afscreen.evaluation.delineation import delineated_records, qrs_bounds_s
from afscreen.evaluation.folders import read_folder
from afscreen.evaluation.outcomes import Method, Outcome, run, unseen
from afscreen.evaluation.reference import Label
from afscreen.evaluation.rhythms import RhythmGroup
from afscreen.evaluation.splits import is_held_out


def outcomes(model: Model, shortest_s: float, *folders: Path) -> list[Outcome]:
    records = [record for folder in folders for record in unseen(read_folder(folder), model)]
    return run(records, Method("default", model, ClassicThresholds(), shortest_s), None)[0]


def print_share(name: str, windows: Iterable[Outcome], counts: Callable[[Outcome], bool]) -> None:
    own = list(windows)
    found, patients = sum(map(counts, own)), len({each.patient for each in own})
    print(f"| {name} | {found / len(own):.1%} | {found} of {len(own)} | {patients} |")


def with_rhythm(windows: list[Outcome], rhythm: RhythmGroup) -> list[Outcome]:
    return [each for each in windows if each.rhythm is rhythm]


def without_af(windows: list[Outcome]) -> list[Outcome]:
    return [each for each in windows if each.label in (Label.NORMAL, Label.OTHER)]


def called_af(each: Outcome) -> bool:
    return each.verdict is Verdict.AF


def cleared(each: Outcome) -> bool:
    return each.verdict not in (Verdict.AF, *WITHHELD)


def named_flutter(each: Outcome) -> bool:
    return Finding.FLUTTER in each.findings


def af_or_flutter(each: Outcome) -> bool:
    return called_af(each) or named_flutter(each)


def urgent(each: Outcome) -> bool:
    return each.urgent


def qrs_errors_ms(model: Model, folder: Path) -> list[float]:
    """Against the median of the cardiologists' marks in lead I. No answer is an infinite error."""
    errors_ms = []
    for record in delineated_records(folder):
        if is_held_out(record.name):
            recording = read_recording(f"{record}.hea", lead="i")
            found_ms = screen(recording.ecg_mv, recording.fs, model=model).qrs_ms or np.inf
            errors_ms.append(abs(found_ms - 1000 * np.median(np.diff(qrs_bounds_s(record, "i")))))
    return errors_ms


def main(root: Path, model: Model) -> None:
    resting = outcomes(model, SHORTEST_S, root / "chapman", root / "ptbxl")
    handheld, holter, ventricular = (
        outcomes(model, MIN_SIGNAL_S, root / name) for name in ("cinc2017", "mitdb", "vfdb")
    )
    old = [each for each in resting if (each.age_years or 0) >= max(AGE_BANDS.values())]
    atrial, flutter = RhythmGroup.ATRIAL_EXTRA_BEATS, RhythmGroup.FLUTTER
    tachycardia, noise = RhythmGroup.VENTRICULAR_TACHYCARDIA, RhythmGroup.NOISE
    fibrillation = RhythmGroup.VENTRICULAR_FIBRILLATION
    no_flutter = [each for each in without_af(resting) if each.rhythm is not flutter]
    print("| Held-out windows | Share | Count | Patients |\n|---|---|---|---|")
    for row in (
        ("mitdb without AF: called AF", without_af(holter), called_af),
        ("Resting AF: called AF", with_rhythm(resting, RhythmGroup.AF), called_af),
        ("Resting without AF: cleared", without_af(resting), cleared),
        ("The same, aged 75 and over", without_af(old), cleared),
        ("Resting, atrial extra beats: called AF", with_rhythm(resting, atrial), called_af),
        ("Resting flutter: AF or `flutter`", with_rhythm(resting, flutter), af_or_flutter),
        ("Other resting rhythms: `flutter`", no_flutter, named_flutter),
        ("mitdb flutter: AF or `flutter`", with_rhythm(holter, flutter), af_or_flutter),
        ("vfdb ventricular tachycardia: urgent", with_rhythm(ventricular, tachycardia), urgent),
        ("vfdb ventricular fibrillation: urgent", with_rhythm(ventricular, fibrillation), urgent),
        ("cinc2017 normal: urgent", with_rhythm(handheld, RhythmGroup.SINUS), urgent),
        ("cinc2017 noisy: urgent", with_rhythm(handheld, noise), urgent),
        ("vfdb noise: urgent", with_rhythm(ventricular, noise), urgent),
    ):
        print_share(*row)
    for kind in (BeatKind.ATRIAL, BeatKind.VENTRICULAR):
        naming = breakdown(holter).extra_beats[kind]
        for which, named, of in (
            ("three or more", naming.named, naming.with_many),
            ("fewer", naming.named_wrongly, naming.with_fewer),
        ):
            print(f"| mitdb, {which} {kind} beats: named | {named / of:.1%} | {named} of {of} | |")
    errors_ms = qrs_errors_ms(model, root / "ludb")
    print(
        f"| ludb: median error of `qrs_ms` | {np.median(errors_ms):.0f} ms | | {len(errors_ms)} |"
    )


if __name__ == "__main__":
    if "AFSCREEN_DATA" not in os.environ:
        sys.exit("Set AFSCREEN_DATA to the folder that holds the data sets.")
    chosen = load_model(Path(sys.argv[1])) if sys.argv[1:] else shipped_model()
    main(Path(os.environ["AFSCREEN_DATA"]), chosen)
