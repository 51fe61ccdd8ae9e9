"""`afscreen map`, and the demo's MAP patient."""

import tracemalloc

import numpy as np
import pygame
import pytest
import wfdb

from afscreen.daemon.map_demo import DemoFpga
from afscreen.map.alarms import AlarmWatch
from afscreen.recordings import wfdb_record
from afscreen.records.monitoring import Monitor
from afscreen.store import Store
from afscreen.store.monitoring import list_sessions
from afscreen.system.paths import Home
from afscreen_gateware.electrode import Phase, fibrillation, generate
from afscreen_gateware.events import State
from afscreen_gateware.settings import Settings

STORY = generate(
    [Phase(36, bpm=90), Phase(12, bpm=90, triangle=1), Phase(8, lead_off=True), fibrillation(6)]
)
FIELDS = {
    *("time_s", "valid", "cl_ms", "plateau", "mapd25_ms", "mapd50_ms", "mapd75_ms", "mapd90_ms"),
    *("nmapd75_percent", "nmap_gradient_percent", "delta_cl_ms", "delta_mapd75_ms"),
    *("morphology_threat", "rhythm_threat", "morphology_level", "rhythm_level", "state"),
}


def write_csv(path, values):
    np.savetxt(path, values, fmt="%.4f", header="v_mV", comments="")
    return path


@pytest.fixture
def trace(tmp_path):
    return write_csv(tmp_path / "map.csv", STORY.counts * 0.3 - 80)


def test_each_event_is_a_line_that_matches_the_truth(cli, trace):
    events = cli("map", trace, "--fs", 500, "--json").objects
    assert all(event.keys() >= FIELDS for event in events)
    assert (events[0]["cl_ms"], events[0]["nmapd75_percent"]) == (None, None)
    for event, beat in zip(events[:50], STORY.beats, strict=False):
        assert event["time_s"] == pytest.approx(beat.time_ms / 1000, abs=0.003)
        assert event["mapd75_ms"] == pytest.approx(beat.mapd75_ms, abs=5)
    states = list(dict.fromkeys(event["state"] for event in events))
    assert states == ["learning", "monitoring", "no_signal", "af"]
    assert "imminent" in {event["morphology_level"] for event in events}


def test_both_engines_print_the_same_lines(cli, trace):
    model, gateware = (
        cli("map", trace, "--fs", 500, "--json", "--engine", engine)
        for engine in ("model", "gateware")
    )
    assert (gateware.code, gateware.out) == (0, model.out)
    assert len(model.objects) > 90


@pytest.mark.parametrize("samples", [5000, 5300, 5590, 6400])
def test_the_end_of_a_file_is_no_lost_lead(cli, tmp_path, samples):
    path = write_csv(tmp_path / "short.csv", STORY.counts[:samples])
    events = cli("map", path, "--fs", 500, "--json").objects
    assert {event["state"] for event in events} == {"learning"}
    assert len(events) >= sum(beat.time_ms < 2 * samples - 400 for beat in STORY.beats)


def test_a_wfdb_record_at_another_rate_gives_the_same_beats(cli, tmp_path):
    signal = np.repeat(STORY.counts[:10_000], 2)[:, None] * 0.05
    wfdb.wrsamp("rec", 1000, ["mV"], ["MAP"], p_signal=signal, fmt=["16"], write_dir=str(tmp_path))
    times_s = [event["time_s"] for event in cli("map", tmp_path / "rec.hea", "--json").objects]
    truth_s = [beat.time_ms / 1000 for beat in STORY.beats if beat.time_ms < 19_950]
    assert times_s == pytest.approx(truth_s, abs=0.004)


def test_the_summary_tells_the_story_and_the_plot_is_a_picture(cli, trace, tmp_path):
    run = cli("map", trace, "--fs", 500, "--plot", tmp_path / "map.png")
    for words in ("90 bpm", "Morphology threat reaches imminent", "No signal", "Possible AF"):
        assert words in run.out
    assert "not a diagnosis" in run.err
    assert pygame.image.load(tmp_path / "map.png").size == (1320, 1080)


def test_alarms_are_those_of_the_daemon_with_their_fixes(cli, tmp_path):
    phases = [Phase(30), Phase(20, bpm=230, triangle=1), fibrillation(12)]
    path = write_csv(tmp_path / "inverted.csv", -1.0 * generate(phases).counts)
    alarms = cli("map", path, "--fs", 500, "--alarms", "--json").objects
    assert [alarm["cause"] for alarm in alarms] == ["inverted", "flutter", "af"]
    assert 50 < alarms[-1]["time_s"] < 60
    lines = cli("map", path, "--fs", 500, "--alarms").out
    assert " ".join(alarms[0]["advice"].split()[:3]) in " ".join(lines.split())
    write_csv(path, STORY.counts[:5000])
    assert cli("map", path, "--fs", 500, "--alarms").out.strip() == "No alarms."


def test_memory_does_not_grow_with_the_length_of_the_file(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(wfdb_record, "BLOCK_SAMPLES", 1 << 16)  # Or one block would hold it all.
    peaks = []
    for minutes in (1, 15, 45):  # The first run loads the modules.
        signal = np.r_[STORY.counts, np.full(minutes * 30_000, 70)][:, None] * 0.05
        wfdb.wrsamp("m", 500, ["mV"], ["MAP"], p_signal=signal, fmt=["16"], write_dir=str(tmp_path))
        tracemalloc.start()
        assert cli("map", tmp_path / "m.hea").code == 0
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < peaks[1] + 2_000_000  # Half an hour is 7 MB as floats.


def test_a_flat_trace_is_no_signal_and_never_no_threat(cli, tmp_path):
    path = write_csv(tmp_path / "$flat^$.csv", np.zeros(5000))
    run = cli("map", path, "--fs", 500, "--plot", tmp_path / "flat.svg")
    assert run.code == 0
    assert "No signal" in run.out
    assert run.out.count("not judged") == 2


def test_the_thresholds_come_from_the_settings(cli, trace, home):
    table = "[map]\nmapd75_fall_percent = 90\ngradient_rise_percent = 200\n"
    Home(home).settings.write_text(table)
    events = cli("map", trace, "--fs", 500, "--json").objects
    assert "imminent" not in {event["morphology_level"] for event in events}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ((), "--fs"),
        (("--fs", 500, "--plot", "map.txt"), ".png"),
        (("--fs", 500, "--plot", "missing/map.png"), "no folder"),
    ],
)
def test_a_bad_request_gets_one_line(cli, trace, options, words):
    run = cli("map", trace, *options)
    assert (run.code, run.out) == (1, "")
    assert words in run.err.splitlines()[-1]


def test_the_demos_patient_costs_nothing_until_started_and_is_in_af_after_a_minute():
    now_s = 0.0
    fpga = DemoFpga(lambda: now_s)
    now_s += 100
    assert fpga.read().sample_count == 0
    fpga.start(Settings(), tag=1)
    states, alarms, watch = [], [], AlarmWatch()
    for _ in range(300):
        states.append(fpga.read().status.state)
        alarms += [alarm.cause for event in fpga.take_events() for alarm in watch.add(event)]
        now_s += 0.5
    assert 110 < states.index(State.AF) < 140
    assert set(states[140:]) == {State.AF}
    assert (alarms[0], alarms[-1]) == ("morphology", "af")
    assert fpga.read().events_dropped == 0


def test_the_demo_goes_from_plateau_to_triangle_to_af(cli, home, tmp_path):
    run = cli("demo", "--headless", "--job", "map", "--screenshots", tmp_path, "--json")
    plateau, triangle, af = run.objects
    assert (plateau["plateau"], plateau["morphology_level"]) == (True, "none")
    assert (triangle["plateau"], triangle["morphology_level"]) == (False, "imminent")
    assert (af["state"], af["simulated"]) == ("af", True)
    assert len(list(tmp_path.glob("map-*.png"))) == 7
    with Store(Home(home).store) as store:
        assert [session.simulated for session in list_sessions(store, Monitor.MAP)[1]] == [True]
