import numpy as np
import pytest

from afscreen.daemon.demo import Replay, running_demo
from afscreen.protocol.history import ListScreens, ScreenPage
from afscreen.protocol.system import Hello
from afscreen.recordings import open_recording
from afscreen.system.paths import Home
from afscreen_device.patient import SimulatedPatient
from tests.firmware.daemon.rig import calling


@pytest.mark.parametrize(
    ("rhythm", "verdict", "reason"),
    [
        ("sinus", "sinus", "regular"),
        ("af", "af", "irregular"),
        ("extra_beats", "other", "extra_beats"),
        ("slow", "other", "slow"),
        ("fast", "other", "fast"),
        ("noisy", "unreadable", "noise"),
    ],
)
def test_each_rhythm_gets_its_verdict(cli, rhythm, verdict, reason):
    [result] = cli("demo", "--headless", "--rhythm", rhythm, "--speed", 20, "--json").objects
    assert (result["verdict"], result["simulated"]) == (verdict, True)
    assert reason in result["reasons"]


def test_with_no_display_it_prints_the_result_and_saves_a_picture(cli, home):
    run = cli("demo", "--speed", 20)
    assert run.code == 0
    assert "No AF seen (sinus), " in run.out
    assert " bpm" in run.out
    assert (home / "screenshots/result.png").read_bytes().startswith(b"\x89PNG")


def test_a_real_af_record_is_found_and_is_in_history_after_a_restart(cli, home, dataset):
    folder = dataset("cinc2017")
    labels = (folder / "REFERENCE-v3.csv").read_text().split()
    name = next(line[:-2] for line in labels if line.endswith(",A"))
    [shown] = cli("demo", "--headless", "--replay", folder / name, "--speed", 20, "--json").objects
    assert shown["verdict"] == "af"
    with running_demo(Home(home)), calling(home) as caller:
        caller.wait_for(Hello)
        caller.send(ListScreens())
        [row] = caller.wait_for(ScreenPage).rows
    assert (row.id, row.verdict) == (shown["id"], "af")


def test_the_risk_monitor_is_shown_sped_up(cli, home):
    windows = cli("demo", "--headless", "--job", "risk", "--speed", 2, "--json").objects
    assert [round(window["start_s"]) for window in windows[:4]] == [0, 60, 120, 180]
    assert all(0 <= window["index"] <= 1 and window["simulated"] for window in windows)
    assert (home / "screenshots/risk.png").exists()


def test_a_replayed_file_that_goes_missing_is_said_once_and_lifts_the_fingers(tmp_path, caplog):
    patient = SimulatedPatient()
    replay = Replay(lambda: open_recording(tmp_path / "gone.csv", 250), 250)
    patient.replay_blocks(replay.blocks, replay.fs)
    patient.touching = True
    assert np.isnan(patient.read(1000)).all()
    assert ["gone.csv" in message for message in caplog.messages] == [True]
