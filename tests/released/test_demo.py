"""The demo still takes what the first release's did."""

from afscreen import read_recording
from afscreen.daemon.demo import running_demo
from afscreen.protocol.screening import Phase, ScreenProgress, StartScreen
from afscreen.protocol.system import SensorStatus
from afscreen.store import Store
from afscreen.store.screens import load_screen
from afscreen.system.paths import Home
from tests.firmware.daemon.rig import calling


def test_it_replays_a_whole_recording(home, dataset):
    recording = read_recording(dataset("mitdb") / "101")
    with running_demo(Home(home), "af", 50, recording) as sensor, calling(home) as caller:
        caller.wait_for(SensorStatus, lambda status: status.ready)
        caller.send(StartScreen("1"))
        caller.wait_for(ScreenProgress, lambda progress: progress.phase is Phase.WAITING)
        sensor.patient.touching = True
        done = caller.wait_for(ScreenProgress, lambda progress: progress.phase is Phase.DONE)
    with Store(Home(home).store) as store:
        result = load_screen(store, done.screen_id).result
    assert result.verdict == "sinus"
    assert 65 < result.heart_rate_bpm < 75
