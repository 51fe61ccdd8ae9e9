import numpy as np
import pytest

from afscreen import af_episodes, read_recording
from tests.episodes import FS, paroxysm, scripted
from tests.risk import drawn_ecg, sinus_rr_s

FEW_BEATS_S = 4


def spans(periods):
    return np.array([(period.start_s, period.end_s) for period in periods]).ravel()


@pytest.mark.parametrize(("fs", "gain"), [(100, 1), (250, -1), (360, 0.3), (1000, 4)])
def test_an_episode_is_placed_to_a_few_beats(fs, gain):
    report = af_episodes(gain * paroxysm(fs) + 2, fs)
    assert spans(report.episodes) == pytest.approx([100, 250], abs=FEW_BEATS_S)
    assert report.burden == pytest.approx(150 / 350, abs=0.02)
    assert report.readable_s == pytest.approx(350, abs=4)
    assert report.episodes[0].mean_rate_bpm == pytest.approx(96, abs=5)
    assert report.episodes[0].max_rate_bpm > report.episodes[0].mean_rate_bpm
    assert report.rates_bpm[0] == pytest.approx(72, abs=2)
    assert report.min_rate_bpm < report.mean_rate_bpm < report.max_rate_bpm


@pytest.mark.parametrize("rhythm", ["sinus", "extra_beats", "slow", "fast", "noisy"])
def test_other_rhythms_have_no_episodes_or_pauses(rhythm):
    report = af_episodes(scripted((rhythm, 240)), FS)
    assert (report.episodes, report.pauses, report.burden, report.longest) == ((), (), 0, None)


def test_an_episode_runs_through_a_short_gap_and_ends_at_a_long_one():
    ecg_mv = scripted(("af", 100), ("lost", 40), ("af", 100), ("lost", 100), ("af", 100))
    report = af_episodes(ecg_mv, FS)
    assert spans(report.episodes) == pytest.approx([0, 240, 340, 440], abs=2)
    assert report.longest.unreadable_s == pytest.approx(40, abs=3)
    assert report.af_s == pytest.approx(300, abs=6)
    assert report.burden == pytest.approx(1)
    assert sum(each.duration_s for each in report.unreadable) == pytest.approx(report.unreadable_s)
    assert report.rates_bpm[4] is None
    assert report.pauses == ()


@pytest.mark.parametrize("pause_s", [3.2, 6, 12])
@pytest.mark.parametrize("beat", [60, 70])
def test_a_pause_is_measured_wherever_it_falls(pause_s, beat):
    rr_s = sinus_rr_s(150)
    rr_s[beat] = pause_s
    report = af_episodes(drawn_ecg(rr_s), FS)
    assert spans(report.pauses) == pytest.approx(np.cumsum(rr_s)[beat - 1 : beat + 1], abs=0.05)
    assert report.episodes == ()


@pytest.mark.parametrize(
    "ecg_mv",
    [
        [],
        [0.1],
        np.zeros(90 * FS),
        np.full(90 * FS, np.nan),
        np.full(90 * FS, np.inf),
        np.sin(np.arange(90 * FS) * 2 * np.pi * 50 / FS),
        np.random.default_rng(0).normal(0, 0.3, 90 * FS),
    ],
    ids=["empty", "one sample", "flat", "lost", "infinite", "hum", "white noise"],
)
def test_a_signal_with_no_heart_is_unreadable(ecg_mv):
    report = af_episodes(ecg_mv, FS)
    assert (report.episodes, report.burden, report.readable_s) == ((), 0, 0)
    assert report.mean_rate_bpm is None
    assert report.duration_s == len(ecg_mv) / FS


@pytest.mark.parametrize("name", ["bw", "em", "ma"])
def test_real_noise_is_never_af(dataset, name):
    """Training uses only the first two thirds of each noise record."""
    noise = read_recording(dataset("nstdb") / f"{name}.hea")
    noise_mv = noise.ecg_mv[-round(300 * noise.fs) :]
    alone = af_episodes(noise_mv, noise.fs)
    assert alone.episodes == ()
    assert alone.readable_s < 0.1 * alone.duration_s
    sinus_mv = scripted(("sinus", 300), fs=noise.fs)
    for gain in (0.3, 1):
        assert af_episodes(sinus_mv + gain * noise_mv, noise.fs).episodes == ()


@pytest.mark.parametrize(
    ("ecg_mv", "fs", "error"),
    [([0.0], 10, ValueError), ([0.0], "250", TypeError), ("ecg", FS, TypeError)],
)
def test_only_a_bad_argument_raises(ecg_mv, fs, error):
    with pytest.raises(error):
        af_episodes(ecg_mv, fs)
