"""A MAP patient, an FPGA twin and the daemon's jobs, on a clock that the test moves."""

from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta

from afscreen.daemon import map_log
from afscreen.daemon.alarms import AlarmJob
from afscreen.daemon.map import MapJob
from afscreen.protocol.alarms import Monitors
from afscreen.protocol.map import (
    MapAlarms,
    MapStatus,
    StartMap,
)
from afscreen.store import StoreError
from afscreen.store.map import read_events
from afscreen.store.monitoring import load_series
from afscreen.system import clock
from afscreen_device.fpga import Fpga
from afscreen_device.fpga.twin import SimulatedFpga
from afscreen_gateware.electrode import Phase, fibrillation, generate
from afscreen_gateware.model import Model
from tests.device.fpga.wires import Cable
from tests.firmware.daemon.rig import AtOnce

HEALTHY = generate([Phase(50)]).counts
TRIANGLE = generate([Phase(90, triangle=1)]).counts
LEAD_OFF = generate([Phase(20, lead_off=True)]).counts
AF = generate([fibrillation(20)]).counts


def as_saved(counts):
    """The model's events. The store keeps their conditions only as the alarms that they raise."""
    return [replace(event, conditions=None) for event in Model().feed(counts)]


class Ward:
    """A patient, an FPGA that runs by itself, and a daemon that can come and go."""

    def __init__(self, rig):
        self.rig = rig
        self.twin = SimulatedFpga(build_id=0xB1D)
        self.cable = Cable(self.twin.transfer)
        self.job = None
        self.boot()

    def boot(self):
        """A new daemon. The old one is dropped unclosed, as if it had been killed."""
        self.rig.context.states.clear()
        fpga = Fpga(lambda data: self.cable(data))
        self.job = MapJob(self.rig.context, fpga, lambda: self.rig.now, lambda _: AtOnce())
        self.alarm_job = AlarmJob(self.rig.context)

    def send(self, command):
        job = self.job if type(command) in self.job.handlers() else self.alarm_job
        reply = self.rig.send(job, command)
        self.step()
        return reply

    def step(self):
        self.job.step()
        self.alarm_job.step()

    def play(self, counts, step=500):
        for first in range(0, len(counts), step):
            self.twin.convert(counts[first : first + step].astype(int) << 4)
            self.rig.now += step / 500
            if self.job:
                self.step()

    @property
    def status(self):
        return self.rig.context.state(MapStatus)

    @property
    def alarms(self):
        return self.rig.context.state(MapAlarms).unacknowledged

    @property
    def live(self):
        [status] = self.rig.context.state(Monitors).statuses
        return status

    @property
    def engine(self):
        return Fpga(self.twin.transfer).read()

    def saved_events(self, session_id=None):
        with self.rig.store.reading() as db:
            return list(read_events(db, session_id or self.status.session_id, 0, 2**62))

    def saved(self, kind, session_id=None):
        return load_series(self.rig.store, kind, session_id or self.status.session_id)


def started_ward(rig):
    """For a fixture: a ward that is monitoring patient 1042."""
    ward = Ward(rig)
    ward.send(StartMap("1042"))
    return ward


@contextmanager
def full_disk(monkeypatch):
    def refuse(*_, **__):
        raise StoreError("The disk is full.")

    with monkeypatch.context() as patch:
        patch.setattr(map_log, "save", refuse)
        yield


def later(monkeypatch, duration_s):
    moment = clock.Timestamp(clock.now().utc + timedelta(seconds=duration_s), trusted=True)
    monkeypatch.setattr(clock, "now", lambda: moment)
