"""A study's results, with its tables already in words, for the page and the PDF alike."""

import statistics
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from afscreen.evaluation.tables import table_1_figures
from afscreen.present.charts import Axis, Chart, Line, Pen
from afscreen.present.times import duration
from afscreen.records.label import Label
from afscreen.review.studies.agreement import Agreement, agreement
from afscreen.review.studies.flow import Flow, flow
from afscreen.review.studies.methods import Comparison, MethodFigures
from afscreen.review.studies.participants import Enrolment, Participant, against_the_reference
from afscreen.review.study import Share, Study, study

#: Stroke risk scores step up at these two ages.
_AGE_BANDS = {"Under 65": range(65), "65 to 74": range(65, 75), "75 and over": range(75, 1000)}
#: AF comes and goes, so a 12-lead taken longer from the screen than this is pointed out.
LONGEST_INTERVAL_S = 3600

_REHEARSAL = "Rehearsal: simulated screens are counted"

_NOT_GIVEN = "Not given"
_NOTHING = "–"


@dataclass(frozen=True)
class Table:
    """The first cell of each row is its name."""

    title: str
    header: list[str]
    rows: list[list[str]]
    note: str


@dataclass(frozen=True)
class Report:
    """`rehearsal` is a warning if simulated screens are among those counted, and else empty."""

    name: str
    rehearsal: str
    flow: Flow
    figures: Study
    timing: str
    by_group: Table
    readers: Table
    comparison: Comparison
    table_1: Table | None
    roc: Chart | None


def report(name: str, enrolment: Enrolment, comparison: Comparison) -> Report:
    participants = enrolment.participants
    return Report(
        name=name,
        rehearsal=_REHEARSAL if any(p.first.simulated for p in participants) else "",
        flow=flow(enrolment),
        figures=study(against_the_reference(participants)),
        timing=_timing(participants),
        by_group=_by_group(participants),
        readers=_readers(participants),
        comparison=comparison,
        table_1=_table_1(comparison) if comparison.methods else None,
        roc=_roc(comparison.methods) if comparison.methods else None,
    )


def _timing(participants: Sequence[Participant]) -> str:
    intervals_s = [abs(p.interval_s) for p in participants if p.interval_s is not None]
    if not intervals_s:
        return ""
    words = (
        f"Between screen and 12-lead: median {duration(statistics.median(intervals_s))}, "
        f"longest {duration(max(intervals_s))}."
    )
    if late := sum(interval_s > LONGEST_INTERVAL_S for interval_s in intervals_s):
        words += f" Over {duration(LONGEST_INTERVAL_S)} apart, and still counted: {late:,}."
    return words


def _by_group(participants: Sequence[Participant]) -> Table:
    def split(name_of: Callable[[Participant], str]) -> dict[str, list[Participant]]:
        groups = defaultdict(list)
        for participant in participants:
            groups[name_of(participant)].append(participant)
        return dict(sorted(groups.items(), key=lambda group: (group[0] == _NOT_GIVEN, group[0])))

    def row(name: str, members: Sequence[Participant]) -> list[str]:
        found = study(against_the_reference(members))
        shares = found.sensitivity, found.specificity, found.withheld
        return [name, f"{found.screens:,}", *map(_share, shares)]

    by_age = split(_age_band)
    groups = {
        "Age": {band: by_age[band] for band in (*_AGE_BANDS, _NOT_GIVEN) if band in by_age},
        "Sex": split(lambda p: p.first.sex or _NOT_GIVEN),
        "Algorithm": split(lambda p: p.result.algorithm),
    }
    rows = [row("All", participants)]
    for heading, parts in groups.items():
        rows += [row(f"{heading}: {name.lower()}", members) for name, members in parts.items()]
    return Table(
        "By age, sex and algorithm",
        ["Participants", "With a 12-lead", "Sensitivity", "Specificity", "Withheld"],
        rows,
        "Each has its 95% Wilson interval. Sensitivity and specificity leave out withheld screens "
        "and unreadable 12-leads.",
    )


def _age_band(participant: Participant) -> str:
    return next((x for x, ages in _AGE_BANDS.items() if participant.first.age in ages), _NOT_GIVEN)


def _share(share: Share | None) -> str:
    if share is None:
        return _NOTHING
    interval = f"{100 * share.low:.1f}–{100 * share.high:.1f}"
    return f"{share.value:.1%} ({interval}), {share.part:,} of {share.whole:,}"


def _readers(participants: Sequence[Participant]) -> Table:
    pairs, with_reference = [], []
    for participant in participants:
        readings = participant.first.blind_readings
        if len(readings) > 1:
            # By name, so that with two readers each is always on the same side.
            one, other = sorted(readings[:2], key=lambda reading: reading.reviewer)
            pairs.append((one.label, other.label))
        if readings and participant.reference:
            with_reference.append((readings[0].label, participant.reference.label))

    def af_or_not(labels: list[tuple[Label, Label]]) -> Agreement:
        return agreement([(one is Label.AF, other is Label.AF) for one, other in labels])

    found = {
        "Two readers: all four answers": agreement(pairs),
        "Two readers: AF or not": af_or_not(pairs),
        "First reader and the 12-lead: AF or not": af_or_not(with_reference),
    }
    not_blind = sum(
        len({reading.reviewer for reading in p.first.readings}) - len(p.first.blind_readings)
        for p in participants
    )
    return Table(
        "Agreement between readers",
        ["Compared", "Agreed", "Cohen’s κ (95% CI)"],
        [[name, *_agreement(each)] for name, each in found.items()],
        "From each reader’s first reading of a participant’s first screen. "
        f"Left out because they were not blind: {not_blind:,}.",
    )


def _agreement(found: Agreement) -> list[str]:
    if not found.pairs:
        return [_NOTHING, _NOTHING]
    agreed = f"{found.agreed / found.pairs:.1%}, {found.agreed:,} of {found.pairs:,}"
    kappa = found.kappa
    return [
        agreed,
        f"{kappa.value:.2f} ({kappa.low:.2f} to {kappa.high:.2f})" if kappa else _NOTHING,
    ]


def _table_1(comparison: Comparison) -> Table:
    columns = [_method_column(method) for method in comparison.methods]
    note = (
        "A withheld screen is a heart rate error, and counts as wrong in each rate. The method "
        "that a device did not use is computed from its samples."
    )
    if comparison.damaged:
        note += f" Left out for damaged samples: {comparison.damaged:,}."
    return Table(
        "The paper’s Table 1, for both methods",
        ["Method", *(method.name.capitalize() for method in comparison.methods)],
        [[name, *(column[name] for column in columns)] for name in columns[0]],
        note,
    )


def _method_column(method: MethodFigures) -> dict[str, str]:
    sets = [f"{t.r_wave:.2f}, {t.interval:.2f}, {t.irregular:.2f}" for t in method.thresholds]
    return {
        "Algorithm": ", ".join(method.algorithms),
        "Thresholds": "; ".join(sets) if method.name == "classic" else _NOTHING,
        **table_1_figures(method.statistics),
        "Area under the ROC": f"{method.auc:.3f}",
    }


def _roc(methods: list[MethodFigures]) -> Chart:
    ticks = tuple((fifth / 5, f"{20 * fifth}%") for fifth in range(6))
    lines = tuple(
        Line(
            method.name.capitalize(),
            tuple(method.one_minus_specificity.tolist()),
            tuple(method.sensitivity.tolist()),
            pen,
        )
        for method, pen in zip(methods, (Pen.FIRST, Pen.SECOND), strict=True)
    )
    return Chart("ROC: sensitivity", Axis(0, 1, ticks, "1 − specificity"), Axis(0, 1, ticks), lines)
