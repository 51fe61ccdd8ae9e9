"""`afscreen gateware`: the MAP engine's bitstream."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import msgspec
import typer

from afscreen_cli.output import JsonFlag, print_json, stderr, stdout
from afscreen_gateware import bitstream, toolchain
from afscreen_gateware.bitstream import Board, Report

app = typer.Typer(
    name="gateware", help="Build and flash the MAP engine's FPGA.", no_args_is_help=True
)

BoardOption = Annotated[Board, typer.Option(help="The ULX3S must be the 25F.")]
OutOption = Annotated[Path, typer.Option(help="The folder for the bitstream and report.json.")]
DEFAULT_OUT = Path("build/gateware")


@app.command()
def build(
    board: BoardOption = Board.ICEBREAKER, out: OutOption = DEFAULT_OUT, json: JsonFlag = False
) -> None:
    """Synthesise, place and route the MAP engine. Missed timing fails the build."""
    report = _build(board, out)
    if json:
        print_json(report)
    else:
        stdout.print(
            f"{out / report.bitstream}: build {report.build_id:08x}, "
            f"{report.logic_cells:,} of {report.logic_cells_available:,} logic cells, "
            f"Fmax {report.fmax_mhz:g} MHz for a {report.clock_mhz:g} MHz clock"
        )


@app.command()
def flash(
    board: BoardOption = Board.ICEBREAKER,
    out: OutOption = DEFAULT_OUT,
    verify: Annotated[
        bool, typer.Option(help="Read the build id back over SPI, which needs the Pi.")
    ] = True,
    json: JsonFlag = False,
) -> None:
    """Write the bitstream to the board over USB, building it first if --out has no current one."""
    from afscreen.settings import load_settings
    from afscreen_device.fpga import Fpga, Spidev, programming

    spi_device = load_settings().map.spi_device
    programmer = programming.find_programmer(board)
    report = _current_build(board, out) or _build(board, out)
    with stderr.status(f"Writing the flash with {programmer[0]}"):
        programming.program(programmer, out / report.bitstream)
    if verify:
        with closing(Spidev(spi_device)) as port:
            programming.verify(Fpga(port.transfer), report.build_id)
    if json:
        print_json({"board": board, "build_id": report.build_id, "verified": verify})
    else:
        check = "and read it back over SPI" if verify else "without reading it back"
        stdout.print(f"Flashed build {report.build_id:08x} to the {board}, {check}.")


def _build(board: Board, out: Path) -> Report:
    with stderr.status(f"Building for the {board}, which takes a few minutes"):
        return bitstream.build(board, out)


def _current_build(board: Board, out: Path) -> Report | None:
    """The build in `out`, if it is of the installed gateware and for this board."""
    try:
        report = msgspec.json.decode((out / "report.json").read_bytes(), type=Report)
    except (FileNotFoundError, msgspec.DecodeError):
        return None
    is_current = (report.board, report.build_id) == (board, toolchain.build_id())
    return report if is_current and (out / report.bitstream).is_file() else None
