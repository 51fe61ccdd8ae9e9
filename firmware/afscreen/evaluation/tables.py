"""Evaluations and searches as tables for the terminal."""

import math
from collections.abc import Iterable

from rich import box
from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from afscreen.analysis.result import Verdict
from afscreen.evaluation.breakdown import WITHOUT_AF, Breakdown, Naming, Tally
from afscreen.evaluation.figures import Estimate, Figures
from afscreen.evaluation.report import BeatFigures, Report
from afscreen.evaluation.tuning import Search, Statistics

# The JSON has every patient.
MOST_PATIENTS = 10


def evaluation(report: Report) -> Group:
    parts: list[RenderableType] = [
        Text(report.title, style="bold"),
        f"{report.windows:,} labelled windows, {report.records:,} records, "
        f"{report.patients:,} patients.",
    ]
    if report.seen_left_out:
        parts.append(f"Left out: {report.seen_left_out:,} records of patients seen in training.")
    if report.seen_included:
        parts.append(f"Included: {report.seen_included:,} records of patients seen in training.")
    if report.figures:
        confusion = report.figures.confusion.items()
        rows = ([label, *(f"{count:,}" for count in row.values())] for label, row in confusion)
        parts += [
            table(["Label \\ verdict", *Verdict], rows),
            _figures(report.figures, report.shortest_s),
        ]
    parts += _groups(report.groups)
    if report.beats_gross:
        beats = [*report.beats_by_record.items(), ("Gross", report.beats_gross)]
        header = ["Beats in", "Found", "Missed", "False", "Sensitivity", "Predictivity", "F1"]
        parts.append(table(header, (_beat_row(*each) for each in beats)))
    return Group(*parts)


def tuning(search: Search) -> Group:
    """The paper's Table 1, with a second column for patients that the search did not see."""
    columns = {"Searched": _table_1(search.best)}
    note = "Too few patients to hold any out, so these figures flatter."
    if search.held_out:
        columns["Held out"] = _table_1(search.held_out)
        note = "Expect the held-out figures on new patients."
    rows = ([name, *(each[name] for each in columns.values())] for name in columns["Searched"])
    return Group(table(["Best set", *columns], rows), note)


def table(header: list[str], rows: Iterable[list[str]]) -> Table:
    made = Table(header[0], box=box.SIMPLE_HEAD, padding=0)
    for name in header[1:]:
        made.add_column(name, justify="right")
    for row in rows:
        made.add_row(*map(Text, row))
    return made


def _figures(figures: Figures, shortest_s: float) -> Table:
    def row(name: str, estimate: Estimate | None, style: str = ".1%") -> list[str]:
        if estimate is None:
            return [name, "n/a", ""]
        limits = f"{estimate.low:{style}} to {estimate.high:{style}}"
        return [name, f"{estimate.value:{style}}", limits]

    rows = [
        row("Sensitivity, of those given a verdict", figures.sensitivity),
        row("Specificity, of those given a verdict", figures.specificity),
        row("  on normal", figures.specificity_normal),
        row("  on other rhythms", figures.specificity_other),
        row("Withheld, of all windows", figures.withheld_all),
        row(f"  of normal, {shortest_s:g} s or longer", figures.withheld_normal),
        row(f"  of AF, {shortest_s:g} s or longer", figures.withheld_af),
        row(f"  of other rhythms, {shortest_s:g} s or longer", figures.withheld_other),
        row("Positive predictive value at 2% prevalence", figures.ppv_at_2_percent),
        row("Negative predictive value at 2% prevalence", figures.npv_at_2_percent, ".2%"),
        row("AF F1", figures.f1_af, ".3f"),
        row("Mean F1 of normal, AF and other", figures.f1_mean, ".3f"),
        ["Area under the ROC", "n/a" if figures.auc is None else f"{figures.auc:.3f}", ""],
    ]
    return table(["Figure", "Value", "95% interval"], rows)


def _groups(groups: Breakdown) -> list[Table]:
    header = ["Windows", "Patients", "AF", "Withheld", "Cleared", "AF/flutter", "Urgent"]
    patients = sorted(groups.by_patient.items(), key=lambda each: _wrong_calls(*each), reverse=True)
    worst = [each for each in patients[:MOST_PATIENTS] if _wrong_calls(*each)]
    sections = {
        "Rhythm": [(name.replace("_", " "), tally) for name, tally in groups.by_rhythm.items()],
        "Age": list(groups.by_age.items()),
        "Sex": list(groups.by_sex.items()),
        "Most often wrong": worst,
    }
    tables = [
        table([title, *header], (_tally_row(*each) for each in tallies))
        for title, tallies in sections.items()
        if tallies
    ]
    if groups.extra_beats:
        rows = (_naming_row(*each) for each in groups.extra_beats.items())
        tables.append(table(["Three or more extra beats", "Named", "Specificity"], rows))
    return tables


def _wrong_calls(name: str, tally: Tally) -> int:
    return tally.called_af if name.endswith(WITHOUT_AF) else tally.cleared


def _tally_row(name: str, tally: Tally) -> list[str]:
    counts = tally.called_af, tally.withheld, tally.cleared, tally.af_or_flutter, tally.urgent
    shares = (f"{count / tally.windows:.1%}" for count in counts)
    return [name, f"{tally.windows:,}", f"{tally.patients:,}", *shares]


def _naming_row(kind: str, naming: Naming) -> list[str]:
    right = naming.with_fewer - naming.named_wrongly
    shares = (naming.named, naming.with_many), (right, naming.with_fewer)
    return [
        kind,
        *(f"{part / whole:.1%} of {whole:,}" if whole else "n/a" for part, whole in shares),
    ]


def _beat_row(name: str, beats: BeatFigures) -> list[str]:
    counts = (f"{count:,}" for count in (beats.found, beats.missed, beats.false))
    rates = beats.sensitivity, beats.predictivity, beats.f1
    return [name, *counts, *("n/a" if math.isnan(rate) else f"{rate:.4f}" for rate in rates)]


def _table_1(found: Statistics) -> dict[str, str]:
    return {
        "R-wave threshold (r_wave)": f"{found.thresholds.r_wave:.2f}",
        "Confidence interval (interval)": f"{found.thresholds.interval:.2f}",
        "Percentage (irregular)": f"{found.thresholds.irregular:.2f}",
        **table_1_figures(found),
    }


def table_1_figures(found: Statistics) -> dict[str, str]:
    """The rows of the paper's Table 1 that any method has."""
    counts = {
        "True positives": found.true_positives,
        "True negatives": found.true_negatives,
        "False positives": found.false_positives,
        "False negatives": found.false_negatives,
        "Heart rate errors": found.heart_rate_errors,
    }
    return {
        "Accuracy": f"{found.accuracy:.1%}",
        "Distance from (0, 1)": f"{found.distance:.3f}",
        "Sensitivity": f"{found.sensitivity:.3f}",
        "1 − specificity": f"{found.one_minus_specificity:.3f}",
        **{name: f"{count:,} ({count / found.runs:.1%})" for name, count in counts.items()},
        "Runs": f"{found.runs:,}",
    }
