"""The episode detector's figures as tables for the terminal."""

from rich.console import Group, RenderableType
from rich.text import Text

from afscreen.evaluation.episodes.ec57 import Outcome
from afscreen.evaluation.episodes.report import EpisodeFigures
from afscreen.evaluation.tables import table

WORST_RECORDS = 5


def episode_tables(figures: EpisodeFigures, title: str) -> Group:
    parts: list[RenderableType] = [
        Text(f"AF episodes in {title} ({figures.algorithm})", style="bold"),
        f"{figures.records} records, {figures.hours:.1f} h, of which {figures.af_hours:.1f} h are "
        f"AF. Left out, as the model was fitted on their patients: {figures.left_out}.",
    ]
    if figures.timing_only:
        parts.append(f"Judged by labelled beat times, with no signal: {figures.timing_only}.")
    rows = [
        ("Time in AF: sensitivity", figures.duration_sensitivity, ".1%"),
        ("Time in AF: positive predictivity", figures.duration_predictivity, ".1%"),
        ("Time without AF: specificity", figures.duration_specificity, ".1%"),
        ("Episodes of 30 s or more: sensitivity", figures.episode_sensitivity, ".1%"),
        ("Episodes of 30 s or more: positive predictivity", figures.episode_predictivity, ".1%"),
        ("Burden: mean error in points", 100 * figures.burden_error, ".1f"),
        ("Onset: median error in beats", figures.onset_error_beats, "g"),
        ("End: median error in beats", figures.end_error_beats, "g"),
        ("Unreadable time", figures.unreadable_share, ".1%"),
    ]
    cells = ([name, "n/a" if value is None else format(value, how)] for name, value, how in rows)
    parts.append(table(["As EC57 counts, without flutter", "Gross"], cells))
    worst = sorted(figures.outcomes, key=lambda each: -sum(_wrong_s(each)))[:WORST_RECORDS]
    wrong = [
        [each.record, *(f"{seconds:,.0f}" for seconds in _wrong_s(each))]
        for each in worst
        if any(_wrong_s(each))
    ]
    if wrong:
        parts.append(table(["Worst records", "AF missed, s", "Called AF wrongly, s"], wrong))
    return Group(*parts)


def _wrong_s(outcome: Outcome) -> tuple[float, float]:
    sums = outcome.sums
    return sums.labelled_s - sums.agreed_s, sums.found_s - sums.agreed_s
