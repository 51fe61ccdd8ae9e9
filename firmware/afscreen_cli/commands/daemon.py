"""`afscreen daemon`."""

import logging
import signal
import threading
from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer()


@app.command()
def daemon(
    port: Annotated[
        str | None, typer.Option(help="The sensor's serial port, in place of the settings'.")
    ] = None,
) -> None:
    """Run the service that owns the sensor and the store."""
    from afscreen.daemon.loop import STANDARD_JOBS, open_daemon
    from afscreen.daemon.map import MapJob
    from afscreen.daemon.panel import PanelJob
    from afscreen.daemon.watchdog import WatchdogJob
    from afscreen.daemon.wifi import WifiJob
    from afscreen.settings import load_settings
    from afscreen.system.paths import Home
    from afscreen_device.ecg.link import EcgLink

    log = logging.getLogger("afscreen")
    log.setLevel(log.level or logging.INFO)
    stop = threading.Event()
    for ending in (signal.SIGINT, signal.SIGTERM):
        signal.signal(ending, lambda *_: stop.set())

    home = Home.default()
    port = port or load_settings(home).sensor.port or None
    # No real sensor sits behind a pseudo-terminal, so what comes from one is marked.
    simulated = port is not None and Path(port).resolve().is_relative_to("/dev/pts")
    jobs = (PanelJob, *STANDARD_JOBS, MapJob, WifiJob, WatchdogJob)
    with EcgLink(port) as link, open_daemon(home, link, jobs, simulated=simulated) as service:
        log.info("serving %s", home.socket)
        service.run(stop)
