import subprocess
import sys
import time
from contextlib import closing

import pytest

from afscreen import AfscreenError
from afscreen.daemon.export import LOOK_EVERY_S, STALLED_S, ExportJob
from afscreen.protocol.export import (
    EndExport,
    ExportPhase,
    ExportProgress,
    StartExport,
    StickStatus,
)
from afscreen.store.screens import save_screen
from tests.records import screen_record
from tests.sticks import Root


@pytest.fixture
def root(tmp_path):
    return Root(tmp_path)


@pytest.fixture
def job(rig, root):
    save_screen(rig.store, screen_record())
    with closing(ExportJob(rig.context, root.path, rig.context.clock)) as job:
        yield job


def outcome(rig, job):
    deadline = time.monotonic() + 120
    job.step()
    while rig.context.state(ExportProgress).phase is ExportPhase.WRITING:
        assert time.monotonic() < deadline
        time.sleep(0.02)
        job.step()
    return rig.context.state(ExportProgress)


def stand_in(monkeypatch, tmp_path, script):
    """Run a shell script in place of the writer."""
    path = tmp_path / "python"
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(path))


def test_a_pdf_reaches_the_stick_and_pulling_it_clears_the_outcome(rig, root, job):
    with pytest.raises(AfscreenError, match="no USB stick"):
        rig.send(job, StartExport())
    folder = root.plug()
    rig.send(job, StartExport())
    with pytest.raises(AfscreenError, match="under way"):
        rig.send(job, StartExport())
    assert outcome(rig, job) == ExportProgress(ExportPhase.DONE, 1, 1)
    [file] = folder.iterdir()
    assert file.read_bytes().startswith(b"%PDF")

    root.pull()
    rig.now += LOOK_EVERY_S
    job.step()
    assert rig.events[-2:] == [StickStatus(False), ExportProgress()]


def test_stop_reaches_the_writer(rig, root, job):
    folder = root.plug()
    rig.send(job, StartExport())
    rig.send(job, EndExport())
    assert outcome(rig, job) == ExportProgress(ExportPhase.DONE, 1, 0)
    assert not list(folder.iterdir())


def test_a_writer_that_dies_is_a_failure_until_dismissed(rig, root, job, monkeypatch, tmp_path):
    stand_in(monkeypatch, tmp_path, "exit 1")
    root.plug()
    rig.send(job, StartExport())
    assert "stopped unexpectedly" in outcome(rig, job).problem
    rig.send(job, EndExport())
    assert outcome(rig, job) == ExportProgress()


def test_a_writer_that_hangs_holds_nothing_up(rig, root, job, monkeypatch, tmp_path):
    stand_in(monkeypatch, tmp_path, "exec sleep 300")
    root.plug()
    rig.send(job, StartExport())
    job.step()
    assert rig.context.state(ExportProgress).phase is ExportPhase.WRITING
    rig.now += STALLED_S
    assert "stopped answering" in outcome(rig, job).problem


def test_a_writer_that_is_slow_to_draw_is_waited_for(rig, root, job, monkeypatch, tmp_path):
    drawn = tmp_path / "drawn"
    work = f"import time\nwhile time.process_time() < 1.1: pass\nopen('{drawn}', 'w')\ninput()"
    stand_in(monkeypatch, tmp_path, f'exec {sys.executable} -S -c "{work}"')
    root.plug()
    rig.send(job, StartExport())
    while not drawn.exists():
        time.sleep(0.05)
    rig.now += STALLED_S
    job.step()
    assert rig.context.state(ExportProgress).phase is ExportPhase.WRITING
    rig.now += STALLED_S
    assert "stopped answering" in outcome(rig, job).problem


def test_the_job_loads_nothing_that_draws():
    code = "import sys, afscreen.daemon.export; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "edfio", "scipy", "wfdb"} & set(loaded)
