"""Options of every command that reads a recording."""

from typing import Annotated

import typer

FsOption = Annotated[
    float | None,
    typer.Option("--fs", metavar="HZ", help="The sample rate, for a file that does not give it."),
]
LeadOption = Annotated[
    str | None,
    typer.Option("--lead", help="The lead to read. Default: I, else II, else the first."),
]
