from dataclasses import replace

import numpy as np
import pytest

from afscreen.analysis.risk.result import RiskReason
from afscreen.export import Trend
from afscreen.present.charts import Shade
from afscreen.present.strips import Mark
from afscreen.records.capture import Capture
from afscreen.records.monitoring import AlarmAction, AlarmCause, MapAlarm, Monitor
from afscreen.review.web import charts
from afscreen.review.web.strip import GAINS_MM_PER_MV, lay_out
from tests.firmware.review.clinic import minute, window
from tests.records import screen_record, sensor_capture, session


def strokes(path):
    """The points between one lift of the pen and the next."""
    return [
        np.array([point.split(",") for point in stroke.removesuffix("h0").split()], float)
        for stroke in path.split("M")[1:]
    ]


def bands(chart, wanted):
    return [(x, width) for x, width, shade in chart.bands if shade is wanted]


def result_with(beats_s):
    flags = (False,) * len(beats_s)
    return replace(screen_record().result, beats_s=beats_s, irregular_beats=flags)


def spike(height_mv, fs=250.0):
    """30 s, flat but for a narrow wave at 12 s."""
    time_s = np.arange(round(30 * fs)) / fs
    return Capture.from_mv(height_mv * np.exp(-(((time_s - 12) / 0.02) ** 2)), fs)


@pytest.mark.parametrize("gain", GAINS_MM_PER_MV)
@pytest.mark.parametrize("fs", [250.0, 633.38])
def test_a_millivolt_at_twelve_seconds_is_drawn_to_scale(gain, fs):
    strip = lay_out(spike(1, fs), result_with((12.0,)), gain)
    [points] = strokes(strip.rows[1].path)
    x_mm, y_mm = points[points[:, 1].argmin()]
    assert x_mm == pytest.approx(strip.lead_in_mm + 2 * 25, abs=0.1)
    foot_mm = points[:, 1].max()  # The filter lowers the line a little around a lone wave.
    assert foot_mm - y_mm == pytest.approx(gain, rel=0.02)
    assert [[beat.x_mm for beat in row.beats] for row in strip.rows] == [[], [60], []]
    assert not strip.is_cut_off


def test_rows_grow_to_fit_the_waves_but_not_an_artefact():
    deep = lay_out(spike(-2.8), result_with(()), 10)
    assert strokes(deep.rows[1].path)[0][:, 1].max() < deep.row_height_mm
    assert not deep.is_cut_off
    wild = lay_out(spike(50), result_with(()), 10)
    assert (wild.is_cut_off, wild.row_height_mm <= 80) == (True, True)


def test_a_slow_sample_clock_keeps_three_rows_and_every_sample():
    strip = lay_out(replace(sensor_capture(), fs=248.8), result_with(()), 10)
    rows = [strokes(row.path)[0] for row in strip.rows]
    assert (len(rows), sum(map(len, rows))) == (3, 7500)
    assert rows[-1][-1, 0] <= strip.width_mm


def test_lost_signal_is_a_gap_with_no_interval_across_it():
    capture = sensor_capture()
    capture.counts[500:750] = -1
    [row, *_] = lay_out(capture, result_with((0.5, 1.5, 3.5, 4.25)), 10).rows
    assert len(strokes(row.path)) == 2
    assert row.gaps == [pytest.approx((60, 25), abs=0.2)]
    assert [rr_ms for _, rr_ms in row.intervals] == [1000, 750]


def test_a_map_minute_that_is_empty_or_missing_is_a_gap_and_never_no_threat():
    ward = session(Monitor.MAP)
    threats = {0: 40, 1: 40, 2: None, 3: 100, 9: 70}
    chart = charts.summary(Trend(ward, [minute(ward, *each) for each in threats.items()]))
    drawn = [(stroke / 10).tolist() for stroke in strokes(chart.lines[0][0])]
    assert drawn == [[[5, 60], [15, 60]], [[35, 0]], [[95, 30]]]
    assert bands(chart, Shade.UNMEASURED) == [(20, 10), (40, 50)]


def test_af_and_raised_alarms_are_drawn_even_after_the_last_minute():
    ward = session(Monitor.MAP)
    alarms = [
        MapAlarm(session_id=ward.id, time_s=time_s, cause=AlarmCause.AF, action=action)
        for time_s, action in [(240, AlarmAction.RAISED), (250, AlarmAction.ACKNOWLEDGED)]
    ]
    trend = Trend(ward, [minute(ward, 0), minute(ward, 1, None, state="af")], alarms)
    chart = charts.summary(trend)
    assert chart.bands == [(25, 25, Shade.AF), (50, 50, Shade.UNMEASURED)]
    assert chart.dots == [(100, 0, Mark.ALARM)]
    assert [{path for path, _ in each.lines} for each in charts.map_measurements(trend)] == [
        {""}
    ] * 3


def test_a_risk_window_that_is_refused_or_missing_is_a_gap():
    risk = session()
    points = [
        window(risk, n, index) for n, index in {0: 0.2, 1: 0.2, 2: None, 3: 0.5, 5: 1}.items()
    ]
    points.append(replace(window(risk, 6, None), reasons=(RiskReason.PRESENT_AF,)))
    chart = charts.summary(Trend(risk, points=points))
    heights = [(stroke[:, 1] / 10).tolist() for stroke in strokes(chart.lines[0][0])]
    assert heights == [[80, 80], [50], [0]]
    assert [len(bands(chart, shade)) for shade in (Shade.UNMEASURED, Shade.AF)] == [3, 1]


@pytest.mark.parametrize("minutes", [1, 7, 59, 600, 14 * 1440])
def test_any_length_has_a_few_distinct_times_on_its_axis(minutes):
    ward = session(Monitor.MAP)
    chart = charts.summary(Trend(ward, [minute(ward, 0, None, duration_s=60.0 * minutes)]))
    labels = [label for _, label in chart.x_ticks]
    assert 2 <= len(set(labels)) == len(labels) <= 7
