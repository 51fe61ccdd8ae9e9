"""The whole evaluation of one folder."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from afscreen.errors import AfscreenError
from afscreen.evaluation.breakdown import Breakdown, breakdown
from afscreen.evaluation.figures import Figures, figures, roc_curve
from afscreen.evaluation.folders import Record, read_folder
from afscreen.evaluation.outcomes import BeatCounts, Method, run, unseen
from afscreen_gateware.common.arrays import Floats


@dataclass(frozen=True)
class BeatFigures:
    found: int
    missed: int
    false: int
    sensitivity: float
    predictivity: float
    f1: float

    @classmethod
    def of(cls, counts: BeatCounts) -> "BeatFigures":
        rates = counts.sensitivity, counts.predictivity, counts.f1
        return cls(counts.found, counts.missed, counts.false, *rates)


@dataclass(frozen=True)
class Report:
    """`seen_included` records were trained on: above zero, these are training figures."""

    folder: str
    method: str
    records: int
    patients: int
    windows: int
    seen_left_out: int
    seen_included: int
    figures: Figures | None
    beats_by_record: dict[str, BeatFigures]
    beats_gross: BeatFigures | None
    shortest_s: float
    groups: Breakdown

    @property
    def title(self) -> str:
        warning = " (training figures)" if self.seen_included else ""
        return f"Method {self.method} on {self.folder}{warning}"


def evaluate_folder(
    folder: Path,
    method: Method,
    lead: str | None = None,
    include_seen: bool = False,
    track: Callable[[list[Record]], Iterable[Record]] = iter,
) -> tuple[Report, tuple[Floats, Floats] | None]:
    """The report and the ROC curve. Both methods get the same records, so that they compare."""
    everything = read_folder(folder)
    fresh = unseen(everything, method.model)
    records = everything if include_seen else fresh
    if not records:
        raise AfscreenError(
            f"the model was trained on every patient in {folder}: "
            "use other records, or --include-seen for training figures"
        )
    outcomes, beats = run(track(records), method, lead)
    if not outcomes:
        raise AfscreenError(f"{folder} has no annotated record as long as 30 s")
    labelled = sum(outcome.label is not None for outcome in outcomes)
    report = Report(
        folder=folder.resolve().name,
        method=method.name,
        records=len(records),
        patients=len({record.patient for record in records}),
        windows=labelled,
        seen_left_out=len(everything) - len(records),
        seen_included=len(records) - len(fresh),
        figures=figures(outcomes, method.shortest_s) if labelled else None,
        beats_by_record={name: BeatFigures.of(counts) for name, counts in beats.items()},
        beats_gross=BeatFigures.of(sum(beats.values(), BeatCounts())) if beats else None,
        shortest_s=method.shortest_s,
        groups=breakdown(outcomes),
    )
    return report, roc_curve(outcomes)
