"""The floors under benchmarks/map_ward.py's figures. All that needs real_cells is here."""

import pytest

from afscreen.evaluation.annotations import read_annotations
from afscreen.evaluation.map import beats, rhythms, scenes
from afscreen.evaluation.map.cells import hearts
from afscreen.evaluation.map.running import alarms_of, events_of
from afscreen_gateware.electrode import Phase, trace


def assert_accurate(accuracy):
    assert accuracy.beats > 100
    assert accuracy.valid_share >= 0.93
    assert accuracy.median_error_ms <= 8
    assert accuracy.gross_share <= 0.02


@pytest.mark.parametrize("kind", ["atrial_tissue", "stem_cells"])
def test_real_cells(dataset, kind):
    assert_accurate(beats.of_real_cells(dataset("real_cells") / kind))


def test_the_shapes_of_real_beats():
    for accuracy in beats.of_real_shapes(range(6, 12)).values():
        assert_accurate(accuracy)


@pytest.fixture(scope="module")
def props(dataset):
    families = hearts(dataset("atrial_cells"), dataset("real_cells"))
    sinus_arrhythmia = read_annotations(dataset("mitdb") / "115")
    cycles_ms = next(rhythms.healthy(sinus_arrhythmia, scenes.LENGTH_S))
    return list(families.values()), cycles_ms, scenes.Noise.read(dataset("nstdb"), 0)


@pytest.mark.parametrize(("seed", "name"), list(enumerate(scenes.SCENES)))
def test_a_scene_raises_no_false_alarm_and_flags_its_triangulation(props, seed, name):
    families, cycles_ms, noise = props
    stage = scenes.Stage(families[seed % len(families)], cycles_ms, noise, seed)
    outcome = scenes.Outcome.of(alarms_of(events_of(scenes.SCENES[name](stage), 500)))
    assert outcome.false == []
    assert 0 < outcome.delay_s < scenes.DEADLINE_S
    named = {"inverted": {"inverted"}, "coupled": {"coupling"}}.get(name, set())
    assert set(outcome.technical) - {"no_signal"} == named


@pytest.mark.parametrize("record", ["209", "220"])
def test_real_atrial_ectopy_raises_the_rhythm_alarm(dataset, record):
    cycles_ms = rhythms.cycles_ms(read_annotations(dataset("mitdb") / record), 0, 1200)
    alarms = alarms_of(events_of(trace([Phase(1200, cycles_ms=cycles_ms.tolist())]), 500))
    assert "rhythm" in {alarm.cause for alarm in alarms}
