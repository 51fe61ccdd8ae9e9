"""`afscreen demo --ward`: simulated beds on real daemons, and the central station over them.

A store stands in for the MySQL server, so that nothing has to be installed.
"""

import signal
import tempfile
import threading
import webbrowser
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from afscreen.daemon.demo import running_demo
from afscreen.daemon.map_demo import STORY, demo_map_job
from afscreen.errors import AfscreenError
from afscreen.protocol.base import Command
from afscreen.protocol.client import Client
from afscreen.protocol.demo import SetPatient
from afscreen.protocol.map import StartMap
from afscreen.protocol.risk import StartRisk
from afscreen.protocol.system import SensorStatus
from afscreen.records.monitoring import Monitor
from afscreen.settings import update_settings
from afscreen.store import Store
from afscreen.store.kinds import KINDS
from afscreen.store.records import add_records, load_records
from afscreen.system.paths import Home
from afscreen_cli.output import stderr
from afscreen_gateware.common.extras import install_advice
from afscreen_gateware.electrode import Phase

#: An ECG monitor alarms within a quarter of a minute, and has its first index in a minute or so.
ECG_SPEED = 4.0
_RELAY_EVERY_S = 0.5


@dataclass(frozen=True)
class DemoBed:
    code: str
    monitor: Monitor
    rhythm: str = "sinus"
    story: tuple[Phase, ...] = STORY


BEDS = {
    "1": DemoBed("1041", Monitor.MAP, story=(Phase(240), Phase(60))),
    "2": DemoBed("1042", Monitor.MAP),
    "3": DemoBed("1043", Monitor.RISK),
    "4": DemoBed("1044", Monitor.RISK, rhythm="af"),
}


def run_ward(port: int, open_browser: bool) -> None:
    """Until interrupted. Everything is kept in a folder that is then deleted."""
    if not all(map(find_spec, ("argon2", "flask", "flask_wtf", "waitress"))):
        raise AfscreenError(f"The ward's page is not installed: {install_advice('review')}")
    from afscreen.review.access import Access
    from afscreen.review.reviewers import Reviewers
    from afscreen.review.sources import StoreSource
    from afscreen.review.web import server
    from afscreen.review.web.app import create_app

    class OpenAccess(Access):
        """The page is on loopback, and has only simulated patients."""

        def reviewer(self, token: str) -> str:
            return "demo"

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with ExitStack() as stack:
        listener = stack.enter_context(server.listen("127.0.0.1", port, allow_remote=False))
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="afscreen-ward-")))
        central = Home(folder)
        stack.enter_context(_ward(central))
        url = f"{server.url_of(listener)}ward"
        stderr.print(f"{len(BEDS)} simulated beds; Ctrl-C stops them. Open {url}")
        if open_browser:
            threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
        server.serve(
            create_app(StoreSource(central.store), OpenAccess(Reviewers(central))), listener
        )


@contextmanager
def _ward(central: Home) -> Iterator[None]:
    with ExitStack() as stack:
        server = stack.enter_context(Store(central.store))
        relays = []
        for name, bed in BEDS.items():
            home = Home(central.folder / f"bed-{name}")
            update_settings({"site": {"bed": name}}, home)
            speed = ECG_SPEED if bed.monitor is Monitor.RISK else 1.0
            map_job = partial(demo_map_job, story=bed.story)
            stack.enter_context(
                running_demo(home, bed.rhythm, speed, map_job=map_job, risk_speed=speed)
            )
            client = Client(home.socket)
            stack.callback(client.close)
            relays.append(_Relay(bed, client, stack.enter_context(Store(home.store)), server))
        stop = threading.Event()

        def relay() -> None:
            while not stop.wait(_RELAY_EVERY_S):
                for each in relays:
                    each.step()

        thread = threading.Thread(target=relay, name="relay")
        thread.start()
        stack.callback(thread.join)
        stack.callback(stop.set)
        yield


class _Relay:
    """Starts a bed's monitor, then does for it what the upload does on a real ward."""

    def __init__(self, bed: DemoBed, client: Client, device: Store, server: Store) -> None:
        self._client, self._device, self._server = client, device, server
        self._copied = dict.fromkeys(KINDS, 0)
        ecg = [SetPatient(touching=True), StartRisk(bed.code, continuous=True)]
        self._to_send: list[Command] = ecg if bed.monitor is Monitor.RISK else [StartMap(bed.code)]

    def step(self) -> None:
        if any(isinstance(event, SensorStatus) and event.ready for event in self._client.poll()):
            while self._to_send:
                self._client.send(self._to_send.pop(0))
        with self._device.reading() as db:
            live = [tuple(row) for row in db.execute("SELECT * FROM live_status")]
            # Backwards, so that no record is counted without the session that it belongs to.
            last = {
                kind: db.execute(f"SELECT max(sequence) FROM {kind.table}").fetchone()[0] or 0
                for kind in reversed(KINDS)
            }
        span = "WHERE r.sequence > ? AND r.sequence <= ? ORDER BY r.sequence"
        records = [
            record
            for kind in KINDS
            if last[kind] > self._copied[kind]
            for record in load_records(
                self._device, kind.record, span, self._copied[kind], last[kind]
            )
        ]
        with self._server.writing() as db:
            add_records(db, *records)
            db.executemany("REPLACE INTO live_status VALUES (?, ?, ?, ?, ?)", live)
        self._copied = last
