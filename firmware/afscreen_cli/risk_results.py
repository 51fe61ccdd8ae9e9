"""How the windows of the risk index are printed."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict
from statistics import fmean, median

from afscreen.analysis.risk.result import WINDOW_S, RiskWindow
from afscreen.present.risk_wording import PARAMETERS, REASONS
from afscreen.present.times import duration
from afscreen_cli.output import print_json, stdout


def print_windows(
    windows: Iterable[RiskWindow], title: str, as_json: bool, **fields: object
) -> list[RiskWindow]:
    """Print each as it comes, and return them all. JSON has `fields` beside a window's own."""
    printed: list[RiskWindow] = []
    for window in windows:
        if as_json:
            print_json({**fields, **asdict(window)})
        else:
            if not printed:
                stdout.print(title, style="bold")
                stdout.print(f"{'Window ends':<16}Index  What moves it most", style="bold")
            stdout.print(_line(window))
        printed.append(window)
    if not as_json:
        _print_summary(printed)
    return printed


def _line(window: RiskWindow) -> str:
    span = duration(window.start_s + WINDOW_S)
    if window.index is None:
        return f"{span:<16}none   {', '.join(REASONS[each].finding for each in window.reasons)}"
    drivers = []
    for name, effect in window.drivers.items():
        words = PARAMETERS[name]
        drivers.append(f"{words.label} {words.amount(window.parameters[name])} ({effect:+.2f})")
    return f"{span:<16}{window.index:.2f}   {', '.join(drivers)}".rstrip()


def _print_summary(windows: list[RiskWindow]) -> None:
    stdout.print()
    if indices := [window.index for window in windows if window.index is not None]:
        stdout.print("Median of each parameter", style="bold")
        for name, words in PARAMETERS.items():
            known = [value for w in windows if (value := w.parameters[name]) is not None]
            stdout.print(f"  {words.label:<20}{words.amount(median(known) if known else None)}")
        summary = f"Mean index {fmean(indices):.2f}, from {len(indices)} of {len(windows)} windows."
        stdout.print(summary, style="bold")
    for reason, count in Counter(r for window in windows for r in window.reasons).most_common():
        words_of = REASONS[reason]
        stdout.print(
            f"No index in {count} of {len(windows)}: {words_of.finding}. {words_of.advice}"
        )
