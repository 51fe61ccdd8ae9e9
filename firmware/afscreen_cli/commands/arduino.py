"""`afscreen arduino`: build the sketch and flash it."""

import shutil
from pathlib import Path
from typing import Annotated

import typer

from afscreen_cli.output import JsonFlag, print_json, stdout

app = typer.Typer(name="arduino", help="Build and flash the ECG sketch.", no_args_is_help=True)


@app.command()
def build(
    out: Annotated[Path | None, typer.Option(help="Copy the HEX file to this folder.")] = None,
    json: JsonFlag = False,
) -> None:
    """Compile the sketch for the Pro Mini (5 V, 16 MHz), and print the HEX file's path."""
    from afscreen_device import arduino

    image = arduino.build()
    if out is not None:
        out.mkdir(parents=True, exist_ok=True)
        image = shutil.copyfile(image, out / "afscreen_sampler.hex")
    if json:
        print_json({"hex": str(image)})
    else:
        stdout.print(str(image))


@app.command()
def flash(
    port: Annotated[str | None, typer.Option(help="By default, the only USB adapter.")] = None,
    baud: Annotated[int, typer.Option(min=1, help="115200 for Optiboot.")] = 57_600,
    json: JsonFlag = False,
) -> None:
    """Compile the sketch, write it to the board and verify it. Stop the daemon first."""
    from afscreen_device import arduino

    port = arduino.flash(port, baud)
    if json:
        print_json({"port": port})
    else:
        stdout.print(f"Flashed and verified the sketch on {port}.")
