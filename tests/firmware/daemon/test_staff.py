import pytest

from afscreen.daemon import staff
from afscreen.daemon.staff import OPEN_S, RELOAD_S, StaffJob
from afscreen.errors import AfscreenError
from afscreen.protocol.alarms import AcknowledgeAlarm, PauseAudio
from afscreen.protocol.export import StartExport
from afscreen.protocol.history import Amend, GetScreen, ListScreens
from afscreen.protocol.map import EndMap, GetMapTrend, StartMap
from afscreen.protocol.risk import EndRisk, RiskPhase, RiskProgress
from afscreen.protocol.screening import EndScreen, StartScreen
from afscreen.protocol.staff import SetPin, StaffLock, Unlock
from afscreen.protocol.system import ChangePreferences
from afscreen.system.pin import Pin, pin_file, save_pin


@pytest.fixture
def job(rig):
    save_pin(rig.context.home, Pin.new("2580"))
    return StaffJob(rig.context)


def guess(rig, job, times):
    for _ in range(times):
        with pytest.raises(AfscreenError, match="Wrong PIN"):
            rig.send(job, Unlock("0000"))


@pytest.mark.parametrize(
    "command",
    [
        ListScreens(),
        GetScreen("a" * 32),
        GetMapTrend("a" * 32),
        Amend("a" * 32, voided=True),
        StartExport(),
        ChangePreferences({}),
        SetPin(""),
        EndMap("a" * 32),
        StartMap(replaces="a" * 32),
        EndRisk(),
    ],
    ids=lambda command: type(command).__name__,
)
def test_what_needs_the_pin_is_refused_until_it_is_given_and_again_later(rig, job, command):
    rig.context.publish(RiskProgress(RiskPhase.RUNNING, continuous=True))
    with pytest.raises(AfscreenError, match="staff PIN"):
        rig.context.admit(command)
    rig.send(job, Unlock("2580"))
    rig.context.admit(command)
    rig.now += OPEN_S
    with pytest.raises(AfscreenError, match="staff PIN"):
        rig.context.admit(command)


def test_screens_alarms_and_starting_a_monitor_never_need_it(rig, job):
    rig.context.publish(RiskProgress(RiskPhase.RUNNING, continuous=False))
    for command in (StartScreen(), EndScreen(), AcknowledgeAlarm("a"), PauseAudio(), StartMap()):
        rig.context.admit(command)
    rig.context.admit(EndRisk())  # A five-minute check is no monitor.
    assert rig.context.state(StaffLock).locked


def test_five_wrong_tries_start_a_wait_that_doubles_and_outlasts_a_restart(rig, job):
    guess(rig, job, 5)
    restarted = StaffJob(rig.context)
    with pytest.raises(AfscreenError, match="Wait 1 min"):
        rig.send(restarted, Unlock("2580"))
    rig.now += 60
    guess(rig, restarted, 1)
    assert rig.context.state(StaffLock).wait_s == 120
    rig.now += 120
    rig.send(restarted, Unlock("2580"))
    assert rig.context.state(StaffLock) == StaffLock(True, False, 5, 0)


def test_a_full_card_neither_lifts_the_limit_nor_locks_staff_out(rig, job, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(staff, "save_pin", full)
    guess(rig, job, 5)
    rig.now += RELOAD_S
    job.step()
    assert rig.context.state(StaffLock).wait_s == 58
    rig.now += 58
    rig.send(job, Unlock("2580"))
    assert not rig.context.state(StaffLock).locked


def test_a_damaged_file_stays_locked_until_the_command_resets_it(rig, job, cli, monkeypatch):
    def after(*words):
        code = cli("pin", *words).code
        rig.now += RELOAD_S
        job.step()
        return code, rig.context.state(StaffLock).has_pin

    assert b"2580" not in pin_file(rig.context.home).read_bytes()
    pin_file(rig.context.home).write_text("{")
    job = StaffJob(rig.context)
    with pytest.raises(AfscreenError, match="Wrong PIN"):
        rig.send(job, Unlock("2580"))
    assert after("reset") == (0, False)
    for typed, outcome in (("12", (1, False)), ("1357", (0, True))):
        monkeypatch.setattr("typer.prompt", lambda *_, typed=typed, **__: typed)
        assert after("set") == outcome
    rig.send(job, Unlock("1357"))
    assert not rig.context.state(StaffLock).locked
