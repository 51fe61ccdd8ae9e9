from afscreen.map.alarms import REARM_S, RULES, Alarms
from afscreen.present import map_wording as wording
from afscreen.protocol.map import Threats
from afscreen.records.monitoring import AlarmCause
from afscreen_gateware.events import Level, State

CALM = Threats(State.MONITORING, Level.NONE, Level.ELEVATED)
IRREGULAR = Threats(State.MONITORING, Level.NONE, Level.IMMINENT)
NO_SIGNAL = Threats(State.NO_SIGNAL)


def test_every_cause_has_a_rule_and_words():
    assert {rule.cause for rule in RULES} == set(wording.ALARMS) == set(AlarmCause)


def test_a_hovering_threat_is_one_episode_and_a_later_one_is_another():
    alarms = Alarms()
    assert alarms.observe(0, IRREGULAR) == [AlarmCause.RHYTHM]
    assert alarms.acknowledge(AlarmCause) == [AlarmCause.RHYTHM]
    for time_s in range(1, 300):
        assert alarms.observe(time_s, IRREGULAR if time_s % 30 == 0 else CALM) == []
    alarms.observe(270 + REARM_S, CALM)
    assert alarms.observe(271 + REARM_S, IRREGULAR) == [AlarmCause.RHYTHM]


def test_a_knock_on_the_lead_is_no_alarm_but_ten_seconds_are():
    alarms = Alarms()
    for time_s, now in [
        (0, NO_SIGNAL),
        (9, NO_SIGNAL),
        (10, CALM),
        (11, NO_SIGNAL),
        (20, NO_SIGNAL),
    ]:
        assert alarms.observe(time_s, now) == []
    assert alarms.observe(21, NO_SIGNAL) == [AlarmCause.NO_SIGNAL]


def test_a_clock_that_went_back_delays_no_alarm():
    alarms = Alarms()
    alarms.observe(5000, None)
    alarms.observe(100, None)
    assert alarms.observe(105, None) == [AlarmCause.ENGINE_LOST]


def test_the_most_pressing_comes_first():
    alarms = Alarms()
    alarms.observe(0, IRREGULAR)
    alarms.observe(1, Threats(State.AF))
    assert alarms.unacknowledged == (AlarmCause.AF, AlarmCause.RHYTHM)
