"""How a screen's result is printed."""

from dataclasses import asdict

from rich.text import Text

from afscreen.analysis.result import ScreenResult, Verdict
from afscreen.present import wording
from afscreen_cli.output import print_json, stdout

_STYLES = {Verdict.AF: "bold red", Verdict.SINUS: "bold green"}


def print_result(result: ScreenResult, title: str, as_json: bool, **fields: object) -> None:
    """Print for a person, under `title`; or as JSON, with `fields` beside the result's own."""
    if as_json:
        print_json({**fields, **asdict(result)})
        return
    rate = "no heart rate" if result.heart_rate_bpm is None else f"{result.heart_rate_bpm:.0f} bpm"
    headline = f"{wording.VERDICTS[result.verdict].headline} ({result.verdict})"
    stdout.print(
        Text.assemble(f"{title}: ", (headline, _STYLES.get(result.verdict, "bold")), f", {rate}")
    )
    advice = wording.next_step(result.verdict, result.reasons)
    stdout.print(f"  {wording.findings(result.reasons)} {advice}")
