"""`afscreen pin`: the touchscreen's staff PIN, for when nobody knows it."""

import re

import typer

from afscreen.errors import AfscreenError
from afscreen.system.paths import Home
from afscreen_cli.output import stderr

app = typer.Typer()
pin = typer.Typer(no_args_is_help=True, help="Set or remove the touchscreen's staff PIN.")
app.add_typer(pin, name="pin")


@pin.command("set")
def set_pin() -> None:
    """Ask for a new PIN. It replaces the old one and ends any wait, even while the daemon runs."""
    from afscreen.system.pin import MAX_DIGITS, MIN_DIGITS, PATTERN, Pin, save_pin

    digits = typer.prompt("New PIN", hide_input=True, confirmation_prompt=True, err=True)
    if not re.fullmatch(PATTERN, digits):
        raise AfscreenError(f"A PIN is {MIN_DIGITS} to {MAX_DIGITS} digits. Nothing was changed.")
    save_pin(Home.default(), Pin.new(digits))
    stderr.print("The staff PIN is set.")


@pin.command()
def reset() -> None:
    """Remove the PIN, so that a new one can be set on the touchscreen."""
    from afscreen.system.pin import save_pin

    save_pin(Home.default(), None)
    stderr.print("There is no staff PIN now. Set one under Settings on the touchscreen.")
