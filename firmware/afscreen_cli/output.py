"""How every command prints: results on stdout; progress, notes and errors on stderr."""

import sys
from typing import Annotated

import msgspec
import typer
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from afscreen.errors import AfscreenError
from afscreen_device.errors import DeviceError
from afscreen_gateware.errors import GatewareError

#: Failures that are reported in one line. Anything else is a bug and keeps its traceback.
EXPECTED_ERRORS = (AfscreenError, DeviceError, GatewareError, OSError)

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object a line.")]

# Markup is off because file names and patient codes are the user's text.
stdout = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
stderr = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)


def print_json(value: object) -> None:
    """Print a dataclass, struct or mapping on one line. NaN becomes null."""
    print(msgspec.json.encode(value).decode(), flush=True)


def print_error(error: Exception) -> None:
    message = str(error)
    if isinstance(error, OSError) and error.strerror:
        message = f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    print("afscreen:", " ".join(message.splitlines()), file=sys.stderr)


def progress_bar() -> Progress:
    """A bar on stderr, shown only on a terminal and gone when the work is done."""
    return Progress(
        *Progress.get_default_columns(),
        MofNCompleteColumn(),
        console=stderr,
        transient=True,
        redirect_stdout=stdout.is_terminal,
        disable=not stderr.is_terminal,
    )
