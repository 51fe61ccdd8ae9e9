import msgspec
import pytest

from afscreen.alarms import Alarms
from afscreen.alarms.latching import CLINICAL_END_S, TECHNICAL_END_S
from afscreen.records.alarms import AlarmAction, AlarmCause

AF, RHYTHM, NO_SIGNAL = AlarmCause.AF, AlarmCause.RHYTHM, AlarmCause.NO_SIGNAL


def actions(changes):
    return [change.action for change in changes]


def acknowledged(cause):
    alarms = Alarms()
    [raised] = alarms.update(0, {cause})
    assert actions(alarms.acknowledge(raised.alarm_id, 0)) == [AlarmAction.ACKNOWLEDGED]
    return alarms


def test_a_hovering_threat_is_one_episode_and_a_later_one_is_another():
    alarms = acknowledged(RHYTHM)
    for time_s in range(1, 300):
        assert alarms.update(time_s, {RHYTHM} if time_s % 30 == 0 else ()) == []
    [cleared] = alarms.update(270 + CLINICAL_END_S, ())
    assert (cleared.action, cleared.time_s, alarms.standing) == (AlarmAction.CLEARED, 270, {})
    assert actions(alarms.update(400, {RHYTHM})) == [AlarmAction.RAISED]


def test_a_clinical_alarm_outlasts_its_cause_until_it_is_acknowledged():
    alarms = Alarms()
    [raised] = alarms.update(0, {AF})
    alarms.update(10_000, ())
    assert not alarms.standing[AF].present
    alarms.acknowledge(raised.alarm_id, 10_001)
    assert alarms.standing == {}


def test_a_technical_alarm_goes_with_its_cause_and_comes_back_with_it():
    alarms = Alarms()
    alarms.update(0, {NO_SIGNAL})
    assert actions(alarms.update(TECHNICAL_END_S, ())) == [AlarmAction.CLEARED]
    assert alarms.standing == {}
    assert actions(alarms.update(TECHNICAL_END_S + 1, {NO_SIGNAL})) == [AlarmAction.RAISED]


@pytest.mark.parametrize("cause", AlarmCause)
def test_a_cause_that_lasts_sounds_again_even_across_a_restart(cause):
    alarms = msgspec.json.decode(msgspec.json.encode(acknowledged(cause)), type=Alarms)
    assert alarms.update(599, {cause}, remind_after_s=600) == []
    assert actions(alarms.update(600, {cause}, remind_after_s=600)) == [AlarmAction.REMINDED]
    assert alarms.standing[cause].acknowledged_s is None


def test_acknowledging_an_old_alarm_does_not_silence_a_new_one():
    alarms = Alarms()
    [old] = alarms.update(0, {AF})
    alarms.update(100, ())
    alarms.update(101, {AF})
    assert alarms.acknowledge(old.alarm_id, 102) == []


def test_out_of_sight_only_unread_clinical_alarms_stay():
    alarms = acknowledged(RHYTHM)
    alarms.update(1, {AF, RHYTHM, NO_SIGNAL})
    assert actions(alarms.lose_sight()) == [AlarmAction.CLEARED] * 3
    assert list(alarms.standing) == [AF]
