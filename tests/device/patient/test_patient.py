import numpy as np
import pytest

from afscreen_device.patient import Rhythm, SimulatedPatient, synthetic_ecg


@pytest.mark.parametrize("bpm", [30, 72, 220])
def test_the_heart_beats_at_the_rate_asked_for_with_an_r_wave_at_each_beat(bpm):
    ecg = synthetic_ecg(Rhythm.SINUS, 60, heart_rate_bpm=bpm)
    assert 60 / np.diff(ecg.beats_s).mean() == pytest.approx(bpm, rel=0.02)
    assert ecg.ecg_mv[(ecg.beats_s * 250).astype(int)].min() > 0.4


def test_af_is_irregular_and_sinus_rhythm_is_not():
    def spread(rhythm):
        rr_s = np.diff(synthetic_ecg(rhythm, 120).beats_s)
        return rr_s.std() / rr_s.mean()

    assert spread(Rhythm.SINUS) < 0.06
    assert spread(Rhythm.AF) > 0.15


def test_a_replay_loops_and_starts_again_at_each_touch():
    patient = SimulatedPatient()
    patient.replay([0.1, 0.2, 0.3], 250)
    assert np.isnan(patient.read(2)).all()
    patient.touching = True
    assert patient.read(4) == pytest.approx([0.1, 0.2, 0.3, 0.1])
    patient.touching = False
    patient.touching = True
    assert patient.read(1) == pytest.approx([0.1])
    patient.rhythm = Rhythm.AF
    assert not patient.replaying


def test_a_replay_in_blocks_reads_only_as_far_as_it_has_played():
    taken = []

    def fortnight():
        for minute in range(14 * 24 * 60):
            taken.append(minute)
            yield np.full(60 * 500, float(minute))

    patient = SimulatedPatient()
    patient.replay_blocks(fortnight, 500)
    patient.touching = True
    assert patient.read(600 * 250)[30 * 250 :: 60 * 250] == pytest.approx(range(10), abs=0.01)
    assert len(taken) < 15
