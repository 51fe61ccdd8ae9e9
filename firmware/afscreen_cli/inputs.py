"""How every command takes a recording: the options, and the choices shown on stderr."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from afscreen.errors import AfscreenError
from afscreen.recordings import (
    Part,
    RecordingStream,
    Unit,
    open_recording,
    recordings_in,
)
from afscreen_cli.output import stderr

FsOption = Annotated[
    float | None,
    typer.Option("--fs", metavar="HZ", help="The sample rate. Default: the file's own."),
]
LeadOption = Annotated[
    str | None,
    typer.Option("--lead", help="The lead to read. Default: I, else II, else what is an ECG."),
]
UnitOption = Annotated[
    Unit | None,
    typer.Option(
        "--unit",
        case_sensitive=False,
        metavar="V|mV|uV|counts",
        help="The unit of the file's numbers. Default: its own, else judged from them.",
    ),
]


def each_recording(files: Iterable[Path]) -> Iterator[Part]:
    """Every recording in the files, archives included. A file's fault is raised on opening it."""
    for path in files:
        try:
            yield from recordings_in(path)
        except AfscreenError as error:
            yield Part.failing(path, AfscreenError(str(error).removeprefix(f"{path}: ")))


@contextmanager
def open_input(
    path: Path | Part, fs: float | None, lead: str | None, unit: Unit | None, *, ecg: bool = True
) -> Iterator[RecordingStream]:
    """Open a file to read block by block. Shows how it is read, and each warning once."""
    stream = open_recording(path, fs, lead, unit=unit, ecg=ecg)
    stderr.print(f"{path}: {stream.choices}")
    warnings = stream.choices.warnings

    def warn_from(first: int) -> int:
        for warning in warnings[first:]:
            stderr.print(f"{path}: warning: {warning}")
        return len(warnings)

    shown = warn_from(0)
    try:
        yield stream
    finally:
        warn_from(shown)
