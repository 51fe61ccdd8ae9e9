"""Bluetooth packets, serial bursts and counters: a lost sample is missing, and nothing moves."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

from afscreen import AfscreenError, screen
from afscreen.recordings import open_recording
from afscreen.recordings.text import lines as text_lines
from tests.firmware.recordings.samples import counts, ecg, stamp, table


def packets(fs, size, lost_share, seed=0, duration_s=30):
    """The packets that arrived, each with its first sample's number; and what should be read."""
    microvolts = np.rint(ecg(fs, duration_s) * 1000).astype(int)
    rng = np.random.default_rng(seed)
    sizes = rng.choice(np.ravel(size), microvolts.size)
    starts = np.r_[0, np.cumsum(sizes)]
    starts = starts[starts <= microvolts.size]
    lost = rng.random(starts.size - 1) < lost_share
    lost[[0, -1]] = False
    expected = np.where(np.repeat(lost, np.diff(starts)), np.nan, microvolts[: starts[-1]] / 1000)
    spans = zip(starts[:-1][~lost], starts[1:][~lost], strict=True)
    return [(int(start), microvolts[start:stop].tolist()) for start, stop in spans], expected


def joined(values, between=","):
    return between.join(map(str, values))


LAYOUTS = {
    "repeated": lambda rows: ["ms,ecg_uv", *(f"{ms},{uv}" for ms, uvs in rows for uv in uvs)],
    "once": lambda rows: ["ms,ecg_uv", *(f"{ms}," + joined(uvs, "\n,") for ms, uvs in rows)],
    "row": lambda rows: [f"{ms},{joined(uvs)}" for ms, uvs in rows],
    "named row": lambda rows: ["time;n;samples", *(f"{ms};7;{joined(u, ';')}" for ms, u in rows)],
    "noted row": lambda rows: [f"{ms},{joined(uvs)},72,ok" for ms, uvs in rows],
    "cell": lambda rows: ["timestamp,ecg", *(f'{ms},"{uvs}"' for ms, uvs in rows)],
    "bare cell": lambda rows: ["Polar H10", *(f"{ms};{uvs}" for ms, uvs in rows)],
    "json": lambda rows: json.dumps([{"ecg": {"Timestamp": ms, "Samples": u}} for ms, u in rows]),
    "json lines": lambda rows: [json.dumps({"time": ms, "samples": uvs}) for ms, uvs in rows],
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("fs", "size", "lost_share"),
    [(125, 16, 0), (125, 16, 0.05), (130, 73, 0.1), (250, 5, 0.25), (500, 500, 0.1)],
)
def test_lost_packets_are_missing_samples(read, layout, fs, size, lost_share):
    arrived, expected = packets(fs, size, lost_share)
    recording = read(LAYOUTS[layout]([(90_000 + round(1000 * i / fs), u) for i, u in arrived]))
    assert recording.fs == fs
    assert_allclose(recording.ecg_mv, expected)
    assert ["lost" in each for each in recording.choices.warnings] == [True] * bool(lost_share)


@pytest.mark.parametrize("layout", ["repeated", "row"])
@pytest.mark.parametrize("stamps_last", [False, True])
def test_packets_of_many_sizes_stamped_at_either_end(read, layout, stamps_last):
    arrived, expected = packets(250, [12, 17, 20, 31], 0.05)
    rows = [(4 * (i + stamps_last * (len(uvs) - 1)), uvs) for i, uvs in arrived]
    assert_allclose(read(LAYOUTS[layout](rows)).ecg_mv, expected)


@pytest.mark.parametrize("batch_chars", [1 << 21, 12_000])
@pytest.mark.parametrize("lost_share", [0, 0.05])
def test_a_phone_stamps_packets_late_and_a_stall_is_no_loss(
    read, monkeypatch, batch_chars, lost_share
):
    monkeypatch.setattr(text_lines, "BATCH_CHARS", batch_chars)
    arrived, expected = packets(125, 16, lost_share)
    due_ms = np.array([8 * start for start, _ in arrived])
    late_ms = due_ms + np.random.default_rng(1).integers(0, 40, due_ms.size)
    calm = next(i for i in range(150, 200) if due_ms[i + 8] - due_ms[i - 2] == 1280)
    late_ms[calm : calm + 4] = late_ms[calm + 4]
    recording = read(LAYOUTS["repeated"](zip(late_ms, (u for _, u in arrived), strict=True)))
    assert recording.fs == pytest.approx(125, rel=0.005)
    assert_allclose(recording.ecg_mv, expected)
    assert bool(recording.choices.warnings) == bool(lost_share)


def test_every_tenth_packet_lost_is_not_a_slower_recorder(read):
    arrived, _ = packets(125, 16, 0)
    recording = read(LAYOUTS["repeated"]([(8 * i, u) for i, u in arrived if i % 160 != 80]))
    assert (recording.fs, np.isnan(recording.ecg_mv).sum()) == (125, 23 * 16)


def test_waiting_for_the_radios_turn_is_no_loss(read):
    arrived, expected = packets(250, 10, 0)
    recording = read(LAYOUTS["repeated"]([(-(-4 * i // 30) * 30, u) for i, u in arrived]))
    assert recording.fs == pytest.approx(250, rel=1e-3)
    assert_allclose(recording.ecg_mv, expected)


def test_a_whole_second_that_is_short_of_rows_is_missing(read):
    ecg_mv, kept = ecg(250, 30), np.r_[:2600, 2640:7500]
    recording = read(table([stamp(row // 250)[:8] for row in kept], ecg_mv[kept]))
    ecg_mv[2500:2750] = np.nan
    assert_allclose(recording.ecg_mv, ecg_mv)


def test_losses_that_the_stamps_are_too_rough_to_place_are_warned_of(read):
    arrived, _ = packets(250, 2, 0.05)
    due_ms = np.array([4 * start for start, _ in arrived])
    late_ms = np.maximum.accumulate(due_ms + np.random.default_rng(1).integers(0, 40, due_ms.size))
    recording = read(LAYOUTS["repeated"](zip(late_ms, (u for _, u in arrived), strict=True)))
    assert "lost" in recording.choices.warnings[0]


def test_real_sinus_rhythm_with_lost_packets_is_not_af(read, dataset):
    for record in ("101", "112", "115"):
        microvolts = np.rint(
            next(open_recording(dataset("mitdb") / record).blocks)[3600 : 3600 * 4] * 1000
        )
        rows = np.flatnonzero(np.repeat(np.random.default_rng(0).random(450) > 0.05, 24))
        recording = read(table(rows // 24 * 24 / 360, microvolts[rows], header="time_s,ecg_uv"))
        assert recording.fs == 360
        assert screen(recording.ecg_mv, recording.fs).verdict != "af"


def test_a_packet_that_came_twice_is_warned_of(read):
    arrived, _ = packets(125, 16, 0)
    arrived.insert(100, arrived[100])
    assert read(LAYOUTS["repeated"]([(8 * i, u) for i, u in arrived])).choices.warnings


def test_lead_off_lines_that_come_faster_in_bursts(read):
    ecg_mv = ecg(200, 20)
    times_s = np.r_[np.arange(1000) / 200, 5 + np.arange(1600) / 320, np.arange(2000, 4000) / 200]
    values = [*counts(ecg_mv[:1000]), *["!"] * 1600, *counts(ecg_mv[2000:])]
    stamps = [stamp(np.ceil(s / 0.033) * 0.033) for s in times_s]
    recording = read(table(stamps, values, delimiter=" -> "))
    assert recording.fs == pytest.approx(200, rel=0.002)
    assert np.isnan(recording.ecg_mv).sum() == pytest.approx(1000, abs=3)


@pytest.mark.parametrize(
    "number",
    [lambda i: i % 256, lambda i: 2 * i % 256, lambda i: i // 10 % 16, lambda i: 500 + i // 10],
    ids=["samples", "even", "packets", "rising packets"],
)
def test_a_counter_shows_lost_packets_where_there_are_no_times(read, number):
    arrived, expected = packets(250, 10, 0.05)
    rows = [f"{number(start + i)},{uv}" for start, uvs in arrived for i, uv in enumerate(uvs)]
    assert_allclose(read(["seq,ecg_uv", *rows], fs=250).ecg_mv, expected)


def test_stamps_show_the_loss_that_a_counter_is_too_short_for(read):
    ecg_mv = ecg(250, 30)
    kept = np.r_[:1000, 1007:3000, 3000 + 512 : 7500]
    arrivals_s = 1.7e9 + np.ceil((kept + 1) / 120) * 0.48
    recording = read(table(kept % 256, ecg_mv[kept], arrivals_s, header="index,ecg,timestamp"))
    assert recording.fs == pytest.approx(250, rel=1e-3)
    assert np.isnan(recording.ecg_mv[1000:1007]).all()
    assert_allclose(recording.ecg_mv[4000:], ecg_mv[4000:])


def test_one_garbled_number_loses_nothing(read):
    numbers = np.arange(2000) % 256
    numbers[900] = 13
    assert_allclose(read(table(numbers, ecg(), header="n,ecg"), fs=250).ecg_mv, ecg())


def test_arrays_with_nothing_to_order_them_are_not_joined(read):
    arrived, _ = packets(125, 16, 0.05)
    with pytest.raises(AfscreenError, match="no stamps to show that they follow"):
        read(json.dumps([{"samples": uvs} for _, uvs in arrived]), fs=125)
