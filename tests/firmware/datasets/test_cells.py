from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from afscreen.datasets.cells.scenes import scenes
from afscreen.datasets.cells.truth import STEP_MS, measure


def drawn(*corners):
    """A potential through these (ms, mV) corners, and at rest after them."""
    return np.interp(np.arange(0, 600, STEP_MS), *np.transpose(corners))


def test_durations_are_taken_from_the_peak_and_from_the_dome():
    v_mv = drawn((0, -80), (0.5, -70), (0.6, 20), (30, -20), (100, 0), (300, -80))
    found = measure(v_mv, 1000)
    assert found["t_up_ms"] == pytest.approx(1000.55)
    assert (found["has_dome"], found["v_plateau"]) == (1, 0)
    assert found["mapd75"] == pytest.approx(250 - 0.55)
    assert found["apd90"] == pytest.approx(275 - 0.55)


def test_with_no_dome_the_plateau_is_read_after_the_spike():
    found = measure(drawn((0, -80), (0.1, 20), (20, -10), (160, -80)), 0)
    assert (found["has_dome"], found["v_plateau"]) == (0, pytest.approx(-10))
    assert found["mapd50"] == pytest.approx(90, abs=0.1)


def test_a_blocked_stimulus_has_no_durations():
    assert measure(drawn((0, -70), (0.5, -25), (30, -70)), 0) == {"v_rest": -70}


@pytest.mark.parametrize("name", scenes())
def test_the_scenes_are_those_of_the_data_set(dataset, name):
    truth = pd.read_csv(dataset("atrial_cells") / f"courtemanche-1998_{name}_truth.csv")
    scene = scenes()[name]
    assert scene.stimuli_ms == pytest.approx(truth.t_stim_ms.to_numpy(), abs=0.051)
    assert scene.af_level == pytest.approx(truth.af_level.to_numpy(), abs=0.001)
    assert scene.ical_scale == pytest.approx(truth.ical_scale.to_numpy(), abs=0.001)


@pytest.mark.parametrize("cell", ["1998", "dome"])
def test_the_cell_gives_the_data_set(dataset, tmp_path, cell):
    pytest.importorskip("myokit", reason="needs the cells extra, and SUNDIALS")
    from afscreen.datasets.cells.simulation import CELLS, PacedCell, write_scene

    scene = scenes()["normal"]
    trace_mv, truths = PacedCell().play(CELLS[cell], replace(scene, cycles_ms=scene.cycles_ms[:5]))
    write_scene(tmp_path / "ours", trace_mv, truths)
    stem = dataset("atrial_cells") / f"courtemanche-{cell}_normal"
    ours, theirs = (pd.read_csv(f"{each}_truth.csv")[:5] for each in (tmp_path / "ours", stem))
    pd.testing.assert_frame_equal(ours, theirs, check_dtype=False, atol=2, rtol=0)
    ours, theirs = (pd.read_csv(f"{each}_500hz.csv").v_mV for each in (tmp_path / "ours", stem))
    assert (ours - theirs).abs().max() < 2
