"""From labelled folders and a seed to a model folder.

The first stage fits the readers: the detector and the interval network. The second measures every
strip with them, and fits the rest.
"""

import io
from dataclasses import fields
from functools import cache, partial
from pathlib import Path

import msgspec
import numpy as np

from afscreen.analysis.model import FORMAT, Fold, Manifest, Model, shipped_model
from afscreen.analysis.network import Network
from afscreen.evaluation.splits import FOLDS, fold_of
from afscreen.system.files import write_atomically
from afscreen.training import layers
from afscreen.training.calibration import calibrate
from afscreen.training.cases import BeatCase, Readers
from afscreen.training.detector import train_detector
from afscreen.training.episodes.fitting import SCREEN_BEATS, train_on_beats
from afscreen.training.episodes.lessons import lessons_of
from afscreen.training.fast_wide import pools, train_fast_wide
from afscreen.training.intervals import train_intervals
from afscreen.training.material import Material
from afscreen.training.qrs import marked_beats, train_qrs
from afscreen.training.run import Run
from afscreen.training.stacking import Table
from afscreen.training.typer import train_typer

DETECTOR_STEPS = 7500
INTERVAL_STEPS = 2500
TYPER_STEPS = 10_000
VOTER_STEPS = 7500
QRS_STEPS = 1500
FAST_WIDE_STRIPS = 12_000
FAST_WIDE_STEPS = 1500
TREE_ROUNDS = 150


def train(run: Run) -> Model:
    """Fit a model. A network stays as shipped if no folder suits it."""
    readers = _readers(run)
    material = Material(run.sources, readers, run.seed, run.effort, run.progress)
    typers, voters = fit_typers(run, material), fit_voters(run, material)
    qrs, fast_wide = fit_qrs(run, material), fit_fast_wide(run, material)
    cases = [*material.real_cases, *material.shared_cases, *material.tree_cases]
    table = Table.of(cases, typers, voters)
    trees = [
        table.trees_without(fold, run.scaled(TREE_ROUNDS), run.seed * FOLDS + fold)
        for fold in run.progress.track(range(FOLDS), description="Growing trees")
    ]
    long, short = calibrate(table, table.opinions(trees))

    seen = set(run.sources.seen)
    shipped = shipped_model()
    own = {readers.detector, readers.intervals, *typers, qrs, fast_wide}
    if own & {
        shipped.detector,
        shipped.intervals,
        shipped.folds[0].typer,
        shipped.qrs,
        shipped.fast_wide,
    }:
        seen |= set(shipped.manifest.seen)
    manifest = Manifest(FORMAT, run.seed, FOLDS, long.blend, long.limits, sorted(seen), short)
    folds = tuple(map(Fold, typers, trees))
    return Model(
        readers.detector, readers.intervals, qrs, fast_wide, folds, manifest, voters=tuple(voters)
    )


def save_model(model: Model, folder: Path) -> None:
    """The manifest goes first and comes back last, so a half-written folder never loads."""
    files = {
        "beats.onnx": model.detector.onnx,
        "intervals.onnx": model.intervals.onnx,
        "qrs.onnx": model.qrs.onnx,
        "fast-wide.onnx": model.fast_wide.onnx,
    }
    for index, fold in enumerate(model.folds):
        arrays = io.BytesIO()
        np.savez_compressed(
            arrays, **{f.name: getattr(fold.trees, f.name) for f in fields(fold.trees)}
        )
        files[f"typer-{index}.onnx"] = fold.typer.onnx
        files[f"trees-{index}.npz"] = arrays.getvalue()
    files |= {f"voter-{index}.onnx": voter.onnx for index, voter in enumerate(model.voters)}
    files["model.json"] = msgspec.json.encode(model.manifest) + b"\n"
    (folder / "model.json").unlink(missing_ok=True)
    for name, content in files.items():
        write_atomically(folder / name, content, mode=0o644)


def fit_typers(run: Run, material: Material) -> list[Network]:
    if not (material.bank.hearts and run.sources.rhythms):
        return [fold.typer for fold in shipped_model().folds]

    def fit(fold: int, steps: int, seed: int, tick: layers.Tick) -> Network:
        cases: list[BeatCase] = [
            *material.laid_cases,
            *material.shared_cases,
            *material.real_cases,
            *material.varied_cases,
            # Again, or the spoiled and shortened copies would far outnumber them.
            *(case for case in material.real_cases if case.as_recorded),
        ]
        return train_typer([case for case in cases if case.fold != fold], steps, seed, tick)

    return run.for_each_fold("typer", TYPER_STEPS, fit)


def fit_voters(run: Run, material: Material) -> list[Network]:
    if not (material.bank.hearts and run.sources.rhythms):
        return list(shipped_model().voters)
    lessons = cache(lambda: lessons_of(material))

    def fit(fold: int, steps: int, seed: int, tick: layers.Tick) -> Network:
        kept = [lesson for lesson in lessons() if fold_of(lesson.patient) != fold]
        return train_on_beats(kept, material.timings, SCREEN_BEATS, steps, seed, tick)

    return run.for_each_fold("voter", VOTER_STEPS, fit)


def fit_qrs(run: Run, material: Material) -> Network:
    if not run.sources.delineated:
        return shipped_model().qrs

    def fit(steps: int, seed: int, tick: layers.Tick) -> Network:
        detector, noise, rng = material.readers.detector, run.sources.noise, material.rng("qrs")
        records = run.progress.track(run.sources.delineated, description="Reading QRS marks")
        beats = [beat for record in records for beat in marked_beats(record, detector, noise, rng)]
        return train_qrs(beats, steps, seed, tick)

    return run.network("qrs", QRS_STEPS, run.seed, fit)


def fit_fast_wide(run: Run, material: Material) -> Network:
    if not (material.bank.hearts and run.sources.ventricular):
        return shipped_model().fast_wide

    def fit(steps: int, seed: int, tick: layers.Tick) -> Network:
        strips, rng = run.scaled(FAST_WIDE_STRIPS), material.rng("fast and wide")
        return train_fast_wide(
            list(pools(run.sources, material.bank, strips, rng)), steps, seed, tick
        )

    return run.network("fast-wide", FAST_WIDE_STEPS, run.seed, fit)


def _readers(run: Run) -> Readers:
    sources, shipped = run.sources, shipped_model()
    detector, intervals = shipped.detector, shipped.intervals
    if sources.beats and not run.keep_readers:
        fit_detector = partial(train_detector, sources.beats, sources.noise)
        detector = run.network("beats", DETECTOR_STEPS, run.seed, fit_detector)
    if sources.rhythms and not run.keep_readers:
        fit_intervals = partial(train_intervals, sources.rhythms)
        intervals = run.network("intervals", INTERVAL_STEPS, run.seed, fit_intervals)
    return Readers(detector, intervals)
