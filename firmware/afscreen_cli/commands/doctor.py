"""`afscreen doctor`."""

from dataclasses import asdict

import typer
from rich.text import Text

from afscreen.errors import AfscreenError
from afscreen_cli.output import JsonFlag, print_json, stdout

app = typer.Typer()


@app.command()
def doctor(as_json: JsonFlag = False) -> None:
    """Check every part of the device, and say how to fix each failure."""
    from afscreen.doctor import Doctor, Status
    from afscreen.system.paths import Home

    styles = {Status.OK: "green", Status.FAILED: "bold red", Status.OFF: "dim"}
    failed = []
    for check in Doctor(Home.default()).examine():
        if check.status is Status.FAILED:
            failed.append(check.name)
        if as_json:
            print_json({**asdict(check), "passed": check.status is not Status.FAILED})
        else:
            status = (f"{check.status:8}", styles[check.status])
            stdout.print(Text.assemble(f"{check.name:10}", status, check.detail))
    if failed:
        raise AfscreenError(f"these need attention: {', '.join(failed)}")
