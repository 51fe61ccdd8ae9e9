"""`afscreen holter`."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.progress import Progress

from afscreen.errors import AfscreenError
from afscreen.present.formats import Paper
from afscreen.recordings import RecordingStream, open_recording
from afscreen_cli.inputs import FsOption, LeadOption, UnitOption, open_input
from afscreen_cli.output import JsonFlag, print_json, progress_bar, stderr, stdout

if TYPE_CHECKING:
    from afscreen.analysis.episodes.result import AfReport
    from afscreen_gateware.common.arrays import Floats

app = typer.Typer()

# More would push the summary off a terminal; --json and --pdf have them all.
MAX_PRINTED = 20


@app.command()
def holter(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An ECG of minutes to weeks.")],
    fs: FsOption = None,
    lead: LeadOption = None,
    unit: UnitOption = None,
    plot: Annotated[
        Path | None, typer.Option(help="Draw the rate and the episodes in this PNG, SVG or PDF.")
    ] = None,
    pdf: Annotated[
        Path | None, typer.Option(help="Write a report with sample strips to this PDF.")
    ] = None,
    paper: Annotated[Paper, typer.Option(case_sensitive=False, help="For --pdf.")] = Paper.A4,
    model: Annotated[
        Path | None, typer.Option(help="A folder from `afscreen train --job episodes`.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Find AF episodes in a long ECG, with burden, rates, pauses and unreadable time."""
    from afscreen.analysis.episodes.model import load_model
    from afscreen.analysis.episodes.report import report_of_blocks
    from afscreen.present.wording import NOT_A_DIAGNOSIS

    _check_outputs(file, plot, pdf)
    chosen = load_model(model) if model else None
    with open_input(file, fs, lead, unit) as stream, progress_bar() as bar:
        report = report_of_blocks(_tracked(stream, bar), stream.fs, chosen)
    title = f"{file} (simulated)" if stream.simulated else str(file)
    if as_json:
        longest_s = report.longest.duration_s if report.longest else None
        extras = {"unreadable_s": report.unreadable_s, "longest_s": longest_s}
        print_json({"file": str(file), "simulated": stream.simulated, **vars(report), **extras})
    else:
        _print(report, title)
        stderr.print(NOT_A_DIAGNOSIS)
    if plot:
        from afscreen.export.pdf.holter import save_plot

        save_plot(report, title, plot)
        stderr.print(f"Plot drawn in {plot}")
    if pdf:
        from afscreen.export.pdf.holter import Source, holter_pdf

        source = Source(file.name, str(stream.choices), stream.fs, stream.simulated)
        again = open_recording(file, fs, lead, unit=unit)
        pdf.write_bytes(holter_pdf(report, source, again.blocks, paper))
        stderr.print(f"Report written to {pdf}")


def _check_outputs(file: Path, plot: Path | None, pdf: Path | None) -> None:
    """Refuse before the long work, not after it."""
    if plot:
        from afscreen.evaluation.plots import check_destination

        check_destination(plot)
    if pdf is None:
        return
    if pdf.suffix.lower() != ".pdf" or pdf.is_dir() or not pdf.parent.is_dir():
        raise AfscreenError(f"--pdf must name a .pdf file in a folder that exists, not {pdf}")
    if pdf.resolve() in {path.resolve() for path in (file, plot) if path}:
        raise AfscreenError(f"--pdf {pdf} is also the recording or the plot: give it another name")
    if file.is_fifo():
        raise AfscreenError("--pdf reads the recording twice, so it needs a file and not a pipe")


def _tracked(stream: RecordingStream, bar: Progress) -> Iterator["Floats"]:
    """The blocks, counted in minutes as they pass."""
    per_minute = 60 * stream.fs
    total = None if stream.samples is None else round(stream.samples / per_minute)
    task = bar.add_task("Minutes read", total=total)
    step = round(10 * per_minute)
    for block in stream.blocks:
        for at in range(0, len(block), step):
            yield (piece := block[at : at + step])
            bar.advance(task, len(piece) / per_minute)


def _print(report: "AfReport", title: str) -> None:
    from afscreen.present import holter as words

    stdout.print(title, style="bold")
    if report.episodes:
        longest = sorted(report.episodes, key=lambda each: -each.duration_s)[:MAX_PRINTED]
        rows = map(words.episode_row, sorted(longest, key=lambda each: each.start_s))
        for row in (words.EPISODE_COLUMNS, *rows):
            stdout.print("".join(f"{cell:>18}" for cell in row))
        if len(report.episodes) > MAX_PRINTED:
            stdout.print(f"These are the {MAX_PRINTED} longest; --json and --pdf list the rest.")
        stdout.print()
    summary = words.summary(report)
    stdout.print(f"{summary.headline}. {summary.next_step}", style="bold")
    for label, value in summary.rows:
        stdout.print(f"  {label:<23}{value}")
