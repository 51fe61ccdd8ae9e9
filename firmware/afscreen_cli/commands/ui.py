"""`afscreen ui`."""

import typer

from afscreen.errors import AfscreenError
from afscreen.system.paths import Home

app = typer.Typer()


@app.command()
def ui() -> None:
    """Show the touchscreen: full screen on the device, or a window on a desktop."""
    from afscreen_ui.runtime.app import run
    from afscreen_ui.runtime.display import has_display

    if not has_display():
        raise AfscreenError(
            "There is no display. On a Pi, connect the panel and join the video, render and "
            "input groups; with no display, try `afscreen demo --headless`."
        )
    run(Home.default().socket)
