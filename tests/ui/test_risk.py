import pytest
from msgspec.structs import replace

from afscreen.protocol.alarms import Monitors
from afscreen.protocol.history import Amended
from afscreen.protocol.risk import EndRisk, GetRiskTrend, RiskPhase, RiskProgress, StartRisk
from afscreen.protocol.screening import EndScreen
from tests.monitors import live
from tests.records import session
from tests.ui import gallery


def test_after_a_screen_the_patient_can_keep_holding():
    ui = gallery.visit("result-sinus")
    ui.tap("Risk check, 5 min")
    assert ui.daemon.commands[-2:] == [StartRisk("1042"), EndScreen()]
    ui.publish(RiskProgress(RiskPhase.RUNNING, "1042", remaining_s=192))
    assert ui.shows("3:12")
    assert ui.targets == ["Stop"]


@pytest.mark.parametrize("verdict", ["af", "unreadable"])
def test_no_check_is_offered_where_it_could_give_no_index(verdict):
    assert "Risk check, 5 min" not in gallery.visit(f"result-{verdict}").targets


def test_a_monitor_runs_on_behind_home_until_it_is_stopped(ui):
    ui.tap("Risk index", "Monitor", "7", "Start")
    assert ui.daemon.commands[-1] == StartRisk("7", continuous=True)
    ui.publish(RiskProgress(RiskPhase.RUNNING, "7", continuous=True, remaining_s=299))
    ui.publish(Monitors((live(session(patient_code="7"), heart_rate_bpm=72),)))
    ui.tap("Back")
    assert {"No AF seen", "72 bpm", "Patient 7"} <= set(ui.words)
    ui.tap("Risk index", "Stop")
    assert EndRisk() not in ui.daemon.commands
    ui.tap("Yes, stop")
    assert ui.daemon.commands[-1] == EndRisk()


def test_an_ended_session_can_be_voided():
    ui = gallery.visit("risk-session")
    ui.tap("Correct", "Void", "Wrong person")
    asked = ui.daemon.commands[-1]
    ui.publish(Amended(asked.id, "1042", voided=asked.voided))
    ui.tap("Back")
    assert ui.shows("Voided · ")


def test_a_monitor_that_has_stopped_is_not_dismissed_for_being_left_alone():
    ui = gallery.visit("risk-monitor-stopped")
    ui.wait(3600)
    assert EndRisk() not in ui.daemon.commands


def test_the_index_comes_with_its_caveat_and_its_drivers():
    ui = gallery.visit("risk-check")
    assert {"0.30", "Research figure", "Early atrial beats", "4.2 /min", "raises"} <= set(ui.words)


def test_with_no_index_the_reason_stands_in_for_an_older_number():
    ui = gallery.visit("risk-present_af")
    assert {"No index", "Possible AF in these five minutes"} <= set(ui.words)
    assert not ui.shows("0.3")


def test_a_new_session_never_shows_the_last_patients_index():
    ui = gallery.visit("risk-monitor")
    ui.publish(RiskProgress(RiskPhase.WAITING, "7", continuous=True))
    assert ui.shows("Waiting for steady contact")
    assert "Index" not in ui.targets


def test_the_monitor_shows_its_trace_and_rate_and_the_index_is_a_tap_away():
    ui = gallery.visit("risk-monitor")
    assert {"No AF seen", "72", "25 mm/s · 10 mm/mV"} <= set(ui.words)
    ui.tap("Index")
    assert ui.shows("Early atrial beats")
    ui.daemon.commands.clear()
    ui.publish(replace(ui.shell.device.state(RiskProgress), windows=181))
    assert [type(command) for command in ui.daemon.commands] == [GetRiskTrend]
