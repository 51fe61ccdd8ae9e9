import msgspec

from afscreen.map.conditions import Conditions, causes_of
from afscreen.records.alarms import AlarmCause
from afscreen_gateware.events import CLINICAL, Condition, Level, State, Status

LOST = Status(State.NO_SIGNAL)


def test_every_condition_is_a_cause_and_both_agree_on_what_is_clinical():
    assert len(set(causes_of(~Condition(0)))) == len(Condition)
    assert set(causes_of(CLINICAL)) == {cause for cause in AlarmCause if cause.clinical}


def test_the_engines_conditions_count_at_once_and_its_levels_not_at_all():
    now = Status(morphology_level=Level.IMMINENT, conditions=Condition.FLUTTER | Condition.HUM)
    assert Conditions().observe(0, now) == {AlarmCause.FLUTTER, AlarmCause.HUM}


def test_with_old_gateware_a_knock_on_the_lead_is_no_condition_but_ten_seconds_are():
    conditions = Conditions()
    for time_s, now in [(0, LOST), (9, LOST), (10, Status()), (11, LOST), (20, LOST)]:
        assert conditions.observe(time_s, now) == set()
    assert conditions.observe(21, LOST) == {AlarmCause.NO_SIGNAL}


def test_neither_a_restart_nor_a_clock_that_went_back_delays_one():
    conditions = Conditions()
    conditions.observe(5000, None)
    assert conditions.observe(100, None) == set()
    restored = msgspec.json.decode(msgspec.json.encode(conditions), type=Conditions)
    assert restored.observe(105, None) == {AlarmCause.ENGINE_LOST}
