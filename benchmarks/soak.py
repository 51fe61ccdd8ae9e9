"""A day of screens, MAP and risk monitoring, with faults at seeded moments.

    python -m benchmarks.soak [--screens 1000] [--hours 24] [--seed 0]

The real daemon runs in a process of its own, with a real MariaDB. This process is the world around
it: the patient, the serial line, the FPGA and the nurse. Each turn of the daemon's loop moves the
world on by a second, so the run goes as fast as the daemon does. It exits 1 if anything that was
shown is lost, or if memory grows.
"""

import argparse
import multiprocessing
import random
import re
import sqlite3
import statistics
import sys
import tempfile
import threading
from collections import Counter
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from pathlib import Path

import numpy as np
import psutil

from afscreen.daemon.loop import STANDARD_JOBS, open_daemon
from afscreen.daemon.map import MapJob
from afscreen.mysql import Address
from afscreen.mysql.accounts import add_device
from afscreen.protocol.alarms import ConfirmPatient, Monitors
from afscreen.protocol.client import Client
from afscreen.protocol.map import AcknowledgeMapAlarms, MapAlarms, MapPhase, MapStatus, StartMap
from afscreen.protocol.risk import RiskProgress, StartRisk
from afscreen.protocol.screening import Phase, ScreenProgress, StartScreen
from afscreen.settings import update_settings
from afscreen.store import Store
from afscreen.store.kinds import KIND_IN
from afscreen.store.salvage import is_sound, salvage
from afscreen.system.paths import Home
from afscreen.upload.drain import drain
from afscreen_device.ecg.link import EcgLink, SampleBlock
from afscreen_device.ecg.twin import sketch_frames
from afscreen_device.ecg.virtual_port import VirtualPort
from afscreen_device.fpga import Fpga
from afscreen_device.fpga.twin import ADC_SPARE_BITS, SimulatedFpga
from afscreen_device.patient import Rhythm, SimulatedPatient
from afscreen_gateware import electrode
from afscreen_gateware.events import SEQUENCE_MODULUS
from tests.firmware.daemon.rig import AtOnce
from tests.firmware.store.faults import flip
from tests.mariadb import MariaDB, dump, load, query, running_mariadb

PATIENT = "soak"
MAX_GROWTH = 1.05

#: How many of each fault a day, and how long one lasts in seconds. The server is backed up as a
#: "restore" starts, and put back to that as it ends. Each kill is followed by a flipped bit.
FAULTS = {
    "serial": (48, 20),
    "spi": (48, 30),
    "server": (6, 900),
    "restore": (6, 1800),
    "kill": (24, 5),
}

_ANSWER_S = 300
_MAP_STORY = (electrode.Phase(600), electrode.fibrillation(30), electrode.Phase(90))


def run_daemon(home: Home, port: str, world: Connection) -> None:
    """The child. None over the pipe asks for the next second, and bytes are an SPI transfer."""
    now_s, stop = 0.0, threading.Event()

    def ask(request: bytes | None) -> object:
        world.send(request)
        return world.recv()

    class SteppedLink(EcgLink):
        def read(self, timeout_s: float) -> SampleBlock:
            nonlocal now_s
            now_s, ending = ask(None)
            if ending:
                stop.set()
            return super().read(0)

    def clock() -> float:
        return now_s

    def map_job(context):
        return MapJob(context, Fpga(ask), clock, lambda _: AtOnce())

    now_s, _ = ask(None)
    jobs = (*STANDARD_JOBS, map_job)
    with (
        SteppedLink(port, clock) as link,
        open_daemon(home, link, jobs, simulated=True, clock=clock) as daemon,
    ):
        daemon.run(stop)


@dataclass
class Nurse:
    """Keeps both monitors running, takes screens at an even pace, and notes all that is shown."""

    client: Client
    screens_wanted: int
    every_s: float
    states: dict = field(default_factory=dict)
    screens: set = field(default_factory=set)
    risk_windows: dict = field(default_factory=dict)  # by session
    map_trend_s: float = 0.0
    alarms: set = field(default_factory=set)

    def look(self, now_s: float) -> None:
        for event in self.client.poll():
            self.states[type(event)] = event
            if isinstance(event, ScreenProgress) and event.screen_id:
                self.screens.add(event.screen_id)
            elif isinstance(event, RiskProgress) and event.session_id:
                self.risk_windows[event.session_id] = event.windows
            elif isinstance(event, MapStatus):
                self.map_trend_s = max(self.map_trend_s, event.trend_until_s)
            elif isinstance(event, MapAlarms) and event.unacknowledged:
                self.alarms.update(event.unacknowledged)
                self.client.send(AcknowledgeMapAlarms(event.unacknowledged))
        if MapAlarms not in self.states:
            return
        for status in self.states.get(Monitors, Monitors()).statuses:
            if not status.patient_confirmed:
                self.client.send(ConfirmPatient(status.session.id, same=True))
        if self.states[MapStatus].phase is MapPhase.IDLE:
            self.client.send(StartMap(PATIENT))
        if not self.states[RiskProgress].active:
            self.client.send(StartRisk(PATIENT, continuous=True))
        is_free = self.states[ScreenProgress].phase in (Phase.IDLE, Phase.DONE, Phase.FAILED)
        if is_free and len(self.screens) < min(self.screens_wanted, now_s / self.every_s):
            self.client.send(StartScreen(PATIENT))


class World:
    def __init__(
        self, port: VirtualPort, server: MariaDB, admin: Address, duration_s: int, seed: int
    ) -> None:
        self.now_s = 0
        self.fpga = SimulatedFpga()
        self.faults = Counter()
        self._port, self._server, self._rng = port, server, random.Random(seed)
        self._admin, self._backup = admin, b""
        self._flipped: set[str] = set()
        self._patient = SimulatedPatient(seed=seed)
        self._patient.touching = True
        self._map_codes = electrode.generate(_MAP_STORY).counts.astype(np.uint16) << ADC_SPARE_BITS
        self._sequence = 0
        self._until_s = dict.fromkeys(FAULTS, 0)
        # Kills stop at half time, so that one process lives long enough to show a leak.
        self._starts_s = {
            name: set(
                self._rng.sample(
                    range(60, duration_s // 2 if name == "kill" else duration_s),
                    max(2, a_day * duration_s // 86_400),
                )
            )
            for name, (a_day, _) in FAULTS.items()
        }

    def suffering(self, fault: str) -> bool:
        return self.now_s < self._until_s[fault]

    def advance(self) -> None:
        server_was_down = self.suffering("server")
        self.now_s += 1
        for name, (_, lasts_s) in FAULTS.items():
            if self.now_s in self._starts_s[name]:
                self._until_s[name] = self.now_s + lasts_s
                self.faults[name] += name != "restore"  # It is counted when it is carried out.
        if self.suffering("server") != server_was_down:
            (self._server.start if server_was_down else self._server.kill)()
        if not self.suffering("server") and self.suffering("restore") != bool(self._backup):
            self._back_up_or_restore()
        if self.now_s % 600 == 0:
            self._patient.rhythm = self._rng.choice([*Rhythm, Rhythm.SINUS, Rhythm.SINUS])
        self._sample_ecg()
        self.fpga.convert(
            self._map_codes.take(range(500 * self.now_s, 500 * self.now_s + 500), mode="wrap")
        )

    def transfer(self, data: bytes) -> bytes:
        return self._damage(self.fpga.transfer(self._damage(data)))

    def flip_a_bit(self, path: Path) -> None:
        """In the closed store: by turns in a record's text or samples, and in a screen's id.

        An id is also in indexes, so the second kind is damage that the daemon must salvage.
        """
        in_id = self.faults["flipped bit"] % 2
        with Store(path) as store, store.writing() as db:
            sql = "SELECT kind, record_id FROM outbox" + " WHERE kind = 'screens'" * in_id
            if not (whole := [row for row in db.execute(sql) if row[1] not in self._flipped]):
                return
            table, record_id = self._rng.choice(whole)
            if not in_id:
                self._flip_in_value(db, table, record_id)
        if in_id:
            places = [found.start() for found in re.finditer(record_id.encode(), path.read_bytes())]
            flip(path, self._rng.choice(places) + self._rng.randrange(32), self._rng.randrange(8))
        self._flipped.add(record_id)
        self.faults["flipped bit"] += 1

    def _flip_in_value(self, db: sqlite3.Connection, table: str, record_id: str) -> None:
        row = dict(db.execute(f"SELECT * FROM {table} WHERE id = ?", (record_id,)).fetchone())
        texts = [n for n, v in row.items() if v and isinstance(v, str | bytes) and n[-2:] != "id"]
        name = self._rng.choice(texts or ["id"])
        is_text = isinstance(row[name], str)
        value = bytearray(row[name].encode() if is_text else row[name])
        value[self._rng.randrange(len(value))] ^= 1 << self._rng.randrange(8)
        sql = f"UPDATE {table} SET {name} = CAST(? AS {'TEXT' if is_text else 'BLOB'}) WHERE id = ?"
        db.execute(sql, (value, record_id))

    def _back_up_or_restore(self) -> None:
        if self._backup:
            load(self._admin, self._backup)
            self.faults["restore"] += 1
        self._backup = b"" if self._backup else dump(self._admin, "--routines")

    def _sample_ecg(self) -> None:
        if self.suffering("serial"):
            self._port.unplug()
            self._sequence = 0
            return
        if not self._port.plugged:
            self._port.plug()
        self._port.write(sketch_frames(self._patient.read(250), self._sequence))
        self._sequence += 250

    def _damage(self, data: bytes) -> bytes:
        if not self.suffering("spi") or self._rng.random() > 0.3:
            return data
        damaged = bytearray(data)
        damaged[self._rng.randrange(len(data))] ^= 1 << self._rng.randrange(8)
        return bytes(damaged)


def serve_one_daemon(
    home: Home, port: str, world: World, nurse: Nurse, duration_s: int, rng: random.Random
) -> list[float]:
    """Until it is killed or the run is over. Returns its memory in MB, minute by minute."""
    spawn = multiprocessing.get_context("spawn")
    ours, theirs = spawn.Pipe()
    child = spawn.Process(target=run_daemon, args=(home, port, theirs), daemon=True)
    child.start()
    theirs.close()
    memory_mb, ending = [], False
    with ours, suppress(EOFError):
        while ours.poll(_ANSWER_S):
            request = ours.recv()
            if world.suffering("kill") and rng.random() < 0.3:  # At any message of a turn.
                child.kill()
                break
            if request is not None:
                ours.send(world.transfer(request))
                continue
            world.advance()
            nurse.look(world.now_s)
            if world.now_s % 60 == 0:
                memory_mb.append(psutil.Process(child.pid).memory_info().rss / 1e6)
            is_done = len(nurse.screens) >= nurse.screens_wanted or world.now_s > 3 * duration_s
            ending = world.now_s >= duration_s and is_done and not world.suffering("server")
            ours.send((float(world.now_s), ending))
    child.join(_ANSWER_S)
    if child.exitcode != (0 if ending else -9):
        sys.exit(f"the daemon ended by itself, or hung, at {world.now_s} s: {child.exitcode}")
    return memory_mb


def audit(home: Home, address, world: World, nurse: Nurse) -> dict[str, tuple[int, int]]:
    """For each kind of thing: how many there were, and how many of them are missing or doubled."""
    named_lost = [] if is_sound(home.store) else salvage(home.store).lost
    with Store(home.store) as store:
        store.check()
        sum(drain(store, address))
        with store.reading() as db:
            screens = {row[0] for row in db.execute("SELECT id FROM screens")}
            sealed = {tuple(row) for row in db.execute("SELECT record_id, seal FROM outbox")}
            windows = Counter(row[0] for row in db.execute("SELECT session_id FROM risk_windows"))
            [trend_s] = db.execute("SELECT max(start_s + duration_s) FROM map_trends").fetchone()
            alarms = {row[0] for row in db.execute("SELECT cause FROM map_alarms")}
            [events] = db.execute("SELECT count(*) FROM map_events").fetchone()
    engine = Fpga(world.fpga.transfer).read()
    made = engine.first_event + engine.events_waiting
    uploaded = [
        (row["id"], row["checksum"])
        for table in KIND_IN
        for row in query(address, f"SELECT id, checksum FROM {table}")
    ]
    return {
        "screens shown": (len(nurse.screens), len(nurse.screens - screens)),
        "risk windows shown": (
            sum(nurse.risk_windows.values()),
            sum(max(0, shown - windows[key]) for key, shown in nurse.risk_windows.items()),
        ),
        "MAP minutes shown": (
            int(nurse.map_trend_s // 60),
            max(0, round((nurse.map_trend_s - trend_s) / 60)),
        ),
        "MAP alarm causes shown": (len(nurse.alarms), len(nurse.alarms - alarms)),
        "MAP events": (events, (made - events) % SEQUENCE_MODULUS + engine.events_dropped),
        "bits flipped": (world.faults["flipped bit"], len(named_lost)),
        "records uploaded": (
            len(sealed),
            len(sealed ^ set(uploaded)) + len(uploaded) - len(set(uploaded)),
        ),
    }


def soak(screens: int, duration_s: int, seed: int) -> tuple[dict, Counter, list[float]]:
    """The audit, the faults that happened, and the last daemon's memory minute by minute."""
    with ExitStack() as stack:
        home = Home(Path(stack.enter_context(tempfile.TemporaryDirectory())))
        server = stack.enter_context(running_mariadb())
        address = server.new_database()
        with Store(home.store) as store:
            account = add_device(address, store.device_id)
        update_settings({"upload": {"url": account.secret_url()}}, home)
        port = stack.enter_context(VirtualPort())
        world, rng = World(port, server, address, duration_s, seed), random.Random(seed)
        client = stack.enter_context(closing(Client(home.socket)))
        nurse = Nurse(client, screens, 0.98 * duration_s / screens)
        while True:
            memory_mb = serve_one_daemon(home, str(port.path), world, nurse, duration_s, rng)
            if world.now_s >= duration_s:
                return audit(home, address, world, nurse), world.faults, memory_mb
            nurse.look(world.now_s)  # What it said with its last breath was shown too.
            nurse.states.clear()
            world.flip_a_bit(home.store)
            while world.suffering("kill"):
                world.advance()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--screens", type=int, default=1000)
    parser.add_argument("--hours", type=float, default=24)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    found, faults, memory_mb = soak(options.screens, round(options.hours * 3600), options.seed)

    print("faults:", ", ".join(f"{name} {count}" for name, count in faults.items()))
    for name, (count, wrong) in found.items():
        print(f"{name:24}{count:9,}{wrong:6} lost or doubled")
    tenth = max(1, len(memory_mb) // 10)
    early, late = (
        statistics.median(part) for part in (memory_mb[tenth : 2 * tenth], memory_mb[-tenth:])
    )
    print(
        f"memory over the last daemon's {len(memory_mb) / 60:.1f} h: {early:.0f} MB in its second "
        f"tenth, {late:.0f} MB in its last; ratio {late / early:.3f}"
    )
    short = found["screens shown"][0] < options.screens
    sys.exit(short or any(wrong for _, wrong in found.values()) or late / early > MAX_GROWTH)


if __name__ == "__main__":
    main()
