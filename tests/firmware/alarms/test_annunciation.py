from afscreen.alarms import AudioPause, most_pressing_first
from afscreen.records.alarms import Priority
from tests.monitors import alarm


def test_the_unread_come_first_and_among_them_the_highest_priority():
    alarms = [alarm("af", acknowledged=True), alarm("no_signal"), alarm("rhythm")]
    assert [a.cause for a in most_pressing_first(alarms)] == ["rhythm", "no_signal", "af"]


def test_the_highest_unread_priority_sounds():
    alarms = [alarm("af", acknowledged=True), alarm("no_signal"), alarm("rhythm")]
    assert AudioPause().follow(alarms, 0) == (Priority.MEDIUM, 0)
    assert AudioPause().follow(alarms[:1], 0) == (None, 0)


def test_a_pause_runs_out():
    pause, alarms = AudioPause(), [alarm("af")]
    pause.begin(alarms, 100, 120)
    assert pause.follow(alarms, 219.5) == (None, 1)
    assert pause.follow(alarms, 220) == (Priority.HIGH, 0)


def test_a_new_alarm_ends_a_pause():
    pause, alarms = AudioPause(), [alarm("no_signal")]
    pause.begin(alarms, 0, 120)
    assert pause.follow([*alarms, alarm("af")], 1) == (Priority.HIGH, 0)
    assert pause.follow(alarms, 2) == (Priority.LOW, 0)
