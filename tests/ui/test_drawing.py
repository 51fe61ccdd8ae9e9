import numpy as np
import pygame
import pytest
from hypothesis import given
from hypothesis import strategies as st

from afscreen.protocol.screening import Trace
from afscreen_ui.drawing import theme
from afscreen_ui.drawing.paper import Paper
from afscreen_ui.parts.live import Sweep
from afscreen_ui.toolkit.canvas import Canvas
from tests.ui.harness import trace
from tests.ui.scenes.screening import RECORDING

BOX = pygame.Rect(50, 50, 500, 200)


def inked(surface):
    """For each pixel, by x and y, whether it is dark."""
    return pygame.surfarray.array_red(surface) < 100


def plot(ecg_mv, gain_mm_per_mv=10):
    surface = pygame.Surface((600, 300))
    surface.fill("white")
    Paper(BOX, 5, gain_mm_per_mv).draw(surface, np.array(ecg_mv, float), 250)
    return np.nonzero(inked(surface))


@pytest.mark.parametrize("gain", [5, 10, 20])
def test_the_paper_is_to_scale(gain):
    x, y = plot([0] * 125 + [1] * 250 + [0] * 125, gain)
    assert np.ptp(y) == pytest.approx(gain * 5, abs=2)
    assert np.ptp(x[y < y.min() + 3]) == pytest.approx(25 * 5, abs=2)


def test_the_pen_lifts_over_missing_samples():
    x, _ = plot([0] * 100 + [np.nan] * 100 + [0] + [np.nan] * 99 + [0] * 100)
    assert np.diff(np.unique(x)).max() == pytest.approx(100, abs=2)


def test_a_wild_trace_stays_on_the_paper():
    x, y = plot([1e9, -1e9] * 1000)
    assert BOX.contains(pygame.Rect(x.min(), y.min(), np.ptp(x) + 1, np.ptp(y) + 1))


def test_the_sweep_writes_over_the_oldest_and_leaves_a_blank():
    sweep = Sweep(duration_s=1)
    sweep.add(Trace((0, 1, 2, 3, 4, 5, 6, None), fs=10))
    sweep.add(Trace((8, 9, 10, 11), fs=10))
    np.testing.assert_equal(sweep.ecg_mv, [10, 11, np.nan, np.nan, 4, 5, 6, np.nan, 8, 9])


def test_trace_events_reach_the_paper(ui):
    ui.publish(RECORDING)
    before = inked(ui.canvas.surface)[30:560, 80:340].sum()
    ui.publish(trace(3.0))
    assert inked(ui.canvas.surface)[30:560, 80:340].sum() > before + 500


@given(st.text(max_size=300))
def test_any_text_stays_in_its_box(words):
    canvas = Canvas(pygame.Surface((400, 200)))
    box = pygame.Rect(50, 50, 200, 60)
    canvas.text(f"A{words}", box, theme.TEXT)
    assert box.contains(canvas.words[0].box)
