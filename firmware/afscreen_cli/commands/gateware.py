"""`afscreen gateware`: the MAP engine's bitstream."""

from pathlib import Path
from typing import Annotated

import typer

from afscreen_cli.output import JsonFlag, print_json, stderr, stdout
from afscreen_gateware import bitstream
from afscreen_gateware.bitstream import Board

app = typer.Typer(name="gateware", help="Build the MAP engine's FPGA.", no_args_is_help=True)

BoardOption = Annotated[Board, typer.Option(help="The ULX3S must be the 25F.")]
OutOption = Annotated[Path, typer.Option(help="The folder for the bitstream and report.json.")]
DEFAULT_OUT = Path("build/gateware")


@app.command()
def build(
    board: BoardOption = Board.ICEBREAKER, out: OutOption = DEFAULT_OUT, json: JsonFlag = False
) -> None:
    """Synthesise, place and route the MAP engine. Missed timing fails the build."""
    with stderr.status(f"Building for the {board}, which takes a few minutes"):
        report = bitstream.build(board, out)
    if json:
        print_json(report)
    else:
        stdout.print(
            f"{out / report.bitstream}: build {report.build_id:08x}, "
            f"{report.logic_cells:,} of {report.logic_cells_available:,} logic cells, "
            f"Fmax {report.fmax_mhz:g} MHz for a {report.clock_mhz:g} MHz clock"
        )
