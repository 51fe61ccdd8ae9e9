import numpy as np
import pytest

from afscreen.daemon.recorder import Recorder
from afscreen.protocol.screening import Restart
from afscreen.records.capture import Capture
from afscreen_device.ecg.frontend import GAP


def stretch(seconds, *, count=338, lead_off=0, fs=250.0):
    n = round(seconds * fs)
    return Capture(np.full(n, count, np.int16), np.full(n, lead_off, np.uint8), fs)


@pytest.fixture
def recording():
    recorder = Recorder()
    recorder.feed(stretch(2))
    recorder.feed(stretch(10))
    return recorder


def test_contact_must_be_steady_before_it_records():
    recorder = Recorder()
    for _ in range(5):
        recorder.feed(stretch(1.9))
        assert not recorder.recording
        recorder.feed(stretch(0.1, lead_off=1))
    assert recorder.settled == 0
    recorder.feed(stretch(2.1))
    assert recorder.recording
    assert recorder.restart is None


@pytest.mark.parametrize(("fs", "samples"), [(250.0, 7500), (248.75, 7462), (251.25, 7538)])
def test_a_screen_is_30_true_seconds_without_the_settling(fs, samples):
    recorder = Recorder()
    assert recorder.feed(stretch(1.99, count=600, fs=fs)) is None
    capture = recorder.feed(stretch(40, fs=fs))
    assert (capture.counts.size, capture.fs) == (samples, fs)
    assert set(capture.counts.tolist()) == {338}


def test_a_brief_loss_is_masked_and_its_raw_counts_are_kept(recording):
    recording.feed(stretch(1, count=675, lead_off=2))
    capture = recording.feed(stretch(20))
    assert recording.restart is None
    assert (capture.counts == 675).sum() == (capture.lead_off == 2).sum() == 250
    assert np.isnan(capture.ecg_mv[capture.counts == 675]).all()


@pytest.mark.parametrize(
    ("loss", "why"),
    [({"lead_off": 1}, Restart.CONTACT_LOST), ({"count": GAP}, Restart.SENSOR_LOST)],
)
def test_a_long_loss_starts_over_and_says_why(recording, loss, why):
    recording.feed(stretch(2.1, **loss))
    assert (recording.recording, recording.elapsed_s, recording.restart) == (False, 0, why)
    capture = recording.feed(stretch(33))
    assert np.isfinite(capture.ecg_mv).all()


def test_many_brief_losses_start_over(recording):
    for _ in range(3):
        assert recording.restart is None
        recording.feed(stretch(1))
        recording.feed(stretch(1.5, lead_off=1))
    assert recording.restart is Restart.CONTACT_LOST
