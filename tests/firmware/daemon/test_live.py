from dataclasses import replace

import numpy as np
import pytest

from afscreen.daemon.live import LiveJob
from afscreen.protocol.screening import Coaching, Touch, Trace
from afscreen_device.ecg.frontend import GAP
from afscreen_device.ecg.link import LO_MINUS, LO_PLUS
from tests.records import sensor_capture


def touch_after(rig, capture):
    rig.play(LiveJob(rig.context), capture)
    return rig.context.state(Touch)


@pytest.mark.parametrize("bpm", [40, 72, 150])
def test_the_live_rate_follows_the_heart(rig, bpm):
    touch = touch_after(rig, sensor_capture("sinus", 12, heart_rate_bpm=bpm))
    assert touch.heart_rate_bpm == pytest.approx(bpm, rel=0.05)
    assert (touch.left, touch.right, touch.coaching) == (True, True, Coaching.NONE)


def test_lost_samples_do_not_slow_the_rate(rig):
    capture = sensor_capture("sinus", 12, heart_rate_bpm=90)
    capture.counts[1400:1800] = GAP
    assert touch_after(rig, capture).heart_rate_bpm == pytest.approx(90, rel=0.05)


@pytest.mark.parametrize(
    ("bits", "left", "right"), [(LO_PLUS, False, True), (LO_MINUS, True, False)]
)
def test_it_names_the_loose_hand(rig, bits, left, right):
    capture = sensor_capture("sinus", 10)
    capture.lead_off[-100:] = bits
    assert touch_after(rig, capture) == Touch(left, right, None, Coaching.KEEP_CONTACT)


def test_noise_brings_coaching_and_no_rate(rig):
    capture = sensor_capture("sinus", 10)
    noise = np.random.default_rng(0).normal(0, 70, capture.counts.size)
    noisy = replace(capture, counts=(capture.counts + noise).clip(0, 675).astype(np.int16))
    assert touch_after(rig, noisy) == Touch(True, True, None, Coaching.HOLD_STILL)


def test_the_trace_has_every_sample_and_shows_the_holes(rig):
    capture = sensor_capture("sinus", 4)
    capture.counts[500:510] = GAP
    touch_after(rig, capture)
    points = [mv for event in rig.events if isinstance(event, Trace) for mv in event.ecg_mv]
    assert len(points) == 1000
    assert [i for i, mv in enumerate(points) if mv is None] == list(range(500, 510))
