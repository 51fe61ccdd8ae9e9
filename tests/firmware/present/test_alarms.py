import pytest

from afscreen.present import alarms
from afscreen.records.alarms import AlarmCause, Priority
from afscreen.records.live import MonitorState


def test_everything_has_words_of_its_own():
    assert set(alarms.ALARMS) == set(AlarmCause)
    assert set(alarms.STATES) == set(MonitorState)
    assert len({words.title for words in alarms.ALARMS.values()}) == len(AlarmCause)


@pytest.mark.parametrize(
    "sign", [lambda s: s.fill, lambda s: s.marks, lambda s: len(s.melody.starts_s)]
)
def test_colour_marks_and_rhythm_each_tell_the_priorities_apart(sign):
    assert len({sign(alarms.PRIORITIES[priority]) for priority in Priority}) == len(Priority)


def test_af_outranks_a_lost_signal():
    assert alarms.alarm_title(AlarmCause.AF) == "!!! Possible AF"
    assert alarms.alarm_title(AlarmCause.NO_SIGNAL) == "! No signal"
