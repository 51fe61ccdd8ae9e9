from datetime import UTC, datetime, timedelta, timezone

import pytest

from afscreen.present.charts import Clock, time_axis
from afscreen.present.times import duration


@pytest.mark.parametrize(
    ("duration_s", "words", "exact"),
    [
        (0, "0 s", "0 s"),
        (59.4, "59 s", "59 s"),
        (59.6, "1 min", "1 min"),
        (3590, "1 h", "59 min 50 s"),
        (9000, "2 h 30 min", "2 h 30 min"),
        (47 * 3600, "47 h", "47 h"),
        (76 * 3600 + 5, "3 d 4 h", "3 d 4 h 5 s"),
    ],
)
def test_a_duration_has_one_form(duration_s, words, exact):
    assert (duration(duration_s), duration(duration_s, exact=True)) == (words, exact)


def test_an_axis_with_a_clock_has_round_local_times_and_names_the_new_day():
    zone = timezone(timedelta(hours=5, minutes=30))
    clock = Clock(datetime(2026, 3, 14, 17, 7, tzinfo=UTC), zone=zone)
    assert time_axis(0, 3 * 3600, clock).ticks == (
        (1380, "23:00"),
        (4980, "15 Mar"),
        (8580, "01:00"),
    )


def test_an_axis_with_no_clock_cannot_be_taken_for_times_of_day():
    assert [label for _, label in time_axis(0, 5400).ticks] == ["0", "30 min", "1 h", "1 h 30 min"]
