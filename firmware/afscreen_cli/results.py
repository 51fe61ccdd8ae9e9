"""How a screen's result is printed."""

from dataclasses import asdict

from rich.text import Text

from afscreen.analysis.result import MIN_SIGNAL_S, SHORTEST_S, ScreenResult, Verdict
from afscreen.errors import AfscreenError
from afscreen.present import wording
from afscreen_cli.output import print_json, stdout

_STYLES = {Verdict.AF: "bold red", Verdict.SINUS: "bold green"}


def print_result(result: ScreenResult, title: str, as_json: bool, **fields: object) -> None:
    """Print for a person, under `title`; or as JSON, with `fields` beside the result's own."""
    if as_json:
        print_json({**fields, **asdict(result)})
        return
    words = wording.result_words(result)
    lead = (f"{words.lead}. " if words.lead else "", "bold red reverse")
    headline = f"{words.headline} ({result.verdict})"
    style = "bold red" if result.urgent else _STYLES.get(result.verdict, "bold")
    rate = "no heart rate" if result.heart_rate_bpm is None else f"{result.heart_rate_bpm:.0f} bpm"
    qrs = "" if result.qrs_ms is None else f", QRS {result.qrs_ms:.0f} ms"
    stdout.print(Text.assemble(f"{title}: ", lead, (headline, style), f", {rate}{qrs}"))
    stdout.print(f"  {words.details} {words.next_step}")


def print_shortest_hint(duration_s: float, shortest_s: float) -> None:
    """After a result that was too short: a file, unlike a patient, can't hold on for longer."""
    if duration_s >= SHORTEST_S and shortest_s > SHORTEST_S:
        stdout.print(f"  For a verdict on a short ECG, add --shortest {SHORTEST_S}.")
    else:
        stdout.print(f"  Even with --shortest, a verdict needs {SHORTEST_S} seconds of signal.")


def check_shortest(shortest_s: float) -> None:
    if not SHORTEST_S <= shortest_s <= MIN_SIGNAL_S:
        raise AfscreenError(
            f"--shortest must be from {SHORTEST_S} to {MIN_SIGNAL_S} seconds, not {shortest_s:g}"
        )
