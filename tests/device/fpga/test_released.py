"""A board with the first release's bitstream, under today's driver and alarm conditions."""

import io
import os
import subprocess
import sys
import tarfile
from pathlib import Path

import msgspec
import pytest

from afscreen.map.alarms import AlarmWatch
from afscreen_device.fpga import Fpga
from afscreen_gateware.electrode import Phase, fibrillation, generate
from afscreen_gateware.events import Event, State
from afscreen_gateware.registers import Source
from afscreen_gateware.settings import Settings
from afscreen_gateware.simulation import SimulatedSoC

RELEASE = "e1d5761"
#: Run with the release's package: compiles its design, and gives its model's events.
SCRIPT = """
import json, sys
from afscreen_gateware.model import Model, Settings
from afscreen_gateware.simulation.compiler import soc_library
events = Model(Settings(learning_events=4)).feed(sys.stdin.buffer.read())
print(json.dumps([str(soc_library()), [vars(event) for event in events]]))
"""
PHASES = [
    Phase(12, bpm=100),
    Phase(8, bpm=100, triangle=1),
    Phase(20, bpm=220, triangle=1),
    fibrillation(4),
]
COUNTS = generate(PHASES).counts.tobytes()


@pytest.fixture
def released(tool, tmp_path):
    """The release's SoC, and the events that it must give for `COUNTS`."""
    tool("g++")
    command = [tool("git"), "archive", f"{RELEASE}:gateware"]
    archive = subprocess.check_output(command, cwd=Path(__file__).parents[3])
    with tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        for member in filter(tarfile.TarInfo.isfile, tar):
            (tmp_path / member.name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / member.name).write_bytes(tar.extractfile(member).read())
    printed = subprocess.check_output(
        [sys.executable, "-c", SCRIPT], input=COUNTS, env=os.environ | {"PYTHONPATH": str(tmp_path)}
    )
    library, events = msgspec.json.decode(printed, type=tuple[str, list[Event]])
    return SimulatedSoC(library=Path(library)), events


def test_it_gives_its_own_events_and_they_raise_alarms(released):
    soc, expected = released
    fpga, watch = Fpga(soc.transfer), AlarmWatch()
    fpga.start(Settings(learning_events=4), Source.PUSHED, tag=7)
    events = list(fpga.push(COUNTS))
    assert events == expected
    causes = [alarm.cause for event in events for alarm in watch.add(event)]
    assert [cause for cause in causes if cause != "rhythm"] == ["morphology", "flutter", "af"]

    now = fpga.read()
    assert (now.version, now.tag, now.status.state, now.status.conditions) == (1, 7, State.AF, None)
    assert fpga.samples(len(COUNTS) - 100, 100) == COUNTS[-100:]
    fpga.start(Settings(), Source.ADC, now.initial, tag=8)
    assert fpga.read().initial == now.initial is not None
