import tracemalloc

import numpy as np
import pytest

from afscreen.analysis.episodes.detector import AfDetector
from afscreen.analysis.episodes.model import load_model, shipped_model
from afscreen.errors import AfscreenError
from tests.episodes import FS, paroxysm, scripted


def test_the_episodes_are_the_same_however_the_signal_is_cut():
    ecg_mv = paroxysm()
    cuts = np.sort(np.random.default_rng(0).integers(len(ecg_mv), size=300))
    whole = AfDetector(FS).run([ecg_mv])
    assert len(whole) == 1
    assert AfDetector(FS).run(np.split(ecg_mv, cuts)) == whole


def test_live_af_is_known_within_75_s_and_keeps_its_onset():
    detector, ended, ongoing = AfDetector(FS), [], {}
    for second, samples in enumerate(np.split(paroxysm(), 350), 1):
        ended += detector.feed(samples)
        if detector.ongoing:
            ongoing[second] = detector.ongoing
    [episode] = ended
    assert 100 + 30 < min(ongoing) < 100 + 75
    assert max(ongoing) < 250 + 75
    assert {each.start_s for each in ongoing.values()} == {episode.start_s}
    assert detector.finish() == []


def test_lost_contact_ends_the_episode_without_waiting_for_more_beats():
    detector = AfDetector(FS)
    detector.feed(scripted(("af", 120)))
    assert detector.readable
    assert detector.ongoing
    [episode] = detector.feed(scripted(("lost", 120)))
    assert episode.end_s == pytest.approx(120, abs=2)
    assert not detector.readable
    assert detector.ongoing is None


def test_memory_does_not_grow():
    detector, ecg_mv = AfDetector(FS), paroxysm()
    tracemalloc.start()
    try:
        held = []
        for _ in range(4):
            detector.feed(ecg_mv)
            held.append(tracemalloc.get_traced_memory()[0])
    finally:
        tracemalloc.stop()
    assert held[-1] - held[1] < 30_000  # Keeping each beat would take 300,000 bytes.


def test_a_model_is_read_back_as_it_was_written(tmp_path):
    for name, content in shipped_model().files().items():
        (tmp_path / name).write_bytes(content)
    assert load_model(tmp_path).algorithm == shipped_model().algorithm
    assert load_model(tmp_path).seen == shipped_model().seen
    (tmp_path / "episodes.onnx").write_bytes(b"damaged")
    with pytest.raises(AfscreenError, match="train --job episodes"):
        load_model(tmp_path)
