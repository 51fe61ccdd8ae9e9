"""JSON, NumPy, MATLAB and Excel."""

import datetime
import io
import json
from contextlib import suppress

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.io import savemat

from afscreen import AfscreenError
from afscreen.recordings import limits, read_recording, recordings_in
from tests.firmware.recordings.samples import ecg, pulse_wave, stamp

ECG = ecg()
MV, PULSE, TIMES_S = ECG.tolist(), pulse_wave().tolist(), (np.arange(ECG.size) / 250).tolist()
TIMED = list(zip(TIMES_S, MV, strict=True))


def written(save, *args, **options):
    content = io.BytesIO()
    save(content, *args, **options)
    return content.getvalue()


JSON_LAYOUTS = {
    "leads": {"sampling_rate": 250, "II": PULSE, "I": MV, "III": PULSE},
    "nested leads": {"fs": "250 Hz", "leads": {"V1": {"samples": PULSE}, "I": {"samples": MV}}},
    "named leads": {"fs": 250, "leads": [{"name": "V1", "data": PULSE}, {"name": "I", "data": MV}]},
    "matrix": {"meta": {"sampleRateHz": 250}, "channels": ["V1", "I"], "data": [PULSE, MV]},
    "by look": {"fs": 250, "a": PULSE, "b": MV},
    "with intervals": {"fs": 250, "rr": list(range(700, 3000)), "signal": MV},
    "with a pulse": {"ppg": {"fs": 64, "values": PULSE}, "ecg": {"fs": 250, "values": MV}},
    "pairs": {"voltageMeasurements": [[s, mv / 1000] for s, mv in TIMED]},
    "records": [{"time": f"2031-04-05T{stamp(s)}Z", "hr": 72, "value": mv} for s, mv in TIMED],
    "pandas": {"t": dict(enumerate(TIMES_S)), "ecg": dict(enumerate(MV))},
    "health auto export": {
        "data": {
            "ecg": [
                {
                    "samplingFrequency": 250,
                    "voltageMeasurements": [
                        {"date": 1.9e9 + s, "voltage": mv * 1000, "units": "mcV"} for s, mv in TIMED
                    ],
                }
            ]
        }
    },
    "fitbit": {
        "ecgReadings": [
            {"waveformSamples": [mv * 5000 for mv in MV], "scalingFactor": 5000, "leadNumber": 1}
        ]
    },
}


@pytest.mark.parametrize("layout", JSON_LAYOUTS)
@pytest.mark.parametrize("indent", [None, 1])
def test_json(read, layout, indent):
    recording = read(json.dumps(JSON_LAYOUTS[layout], indent=indent))
    assert (recording.fs, recording.choices.format) == (250, "JSON")
    assert_allclose(recording.ecg_mv, ECG, atol=1e-9)
    assert not recording.choices.warnings


@pytest.mark.parametrize("indent", [None, 1])
def test_a_bare_list_with_a_missing_sample(read, indent):
    recording = read(json.dumps([*MV[:9], None, *MV[10:]], indent=indent), fs=250)
    assert_allclose(recording.ecg_mv, np.where(np.arange(ECG.size) == 9, np.nan, ECG))


@pytest.mark.parametrize("indent", [None, 1])
def test_arrays_in_what_is_nearly_json_are_never_joined(read, indent):
    content = json.dumps({"I": MV, "II": PULSE}, indent=indent)
    assert_allclose(read(f"// exported\n```json\n{content}\n```", fs=250).ecg_mv, ECG)
    with pytest.raises(AfscreenError, match="several arrays"):
        read(f"var leads = {content}", fs=250)


def test_a_line_of_json_above_plain_samples_is_a_preamble(read):
    assert_allclose(read(['{"fs": 250}', *MV]).ecg_mv, ECG)


def test_each_json_recording_keeps_its_own_rate(tmp_path):
    path, people = tmp_path / "a.json", [("Jane Doe", 250), ("Max Mustermann", 300)]
    path.write_text(json.dumps([{"name": name, "fs": fs, "ecg": MV} for name, fs in people]))
    recordings = [read_recording(part) for part in recordings_in(path)]
    assert [(each.fs, each.choices.lead) for each in recordings] == [(250, "ecg"), (300, "ecg")]


@pytest.mark.parametrize("key", [{"id": 1}, {"date": 1, "fs": 250}])
def test_short_recordings_are_not_taken_for_packets(tmp_path, key):
    records = [{**key, next(iter(key)): number, "ecg": MV[:1000]} for number in range(5)]
    (tmp_path / "a.json").write_text(json.dumps(records))
    assert len(list(recordings_in(tmp_path / "a.json"))) == 5


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (json.dumps({"a": MV, "b": MV[:1500]}), "JSON with several series.*--lead"),
        (json.dumps({"ppg": {"values": PULSE}}), "no channel is an ECG"),
        (json.dumps(ECG.reshape(-1, 2).tolist()), "run along the rows"),
        (json.dumps({"name": "Jane"}), "JSON with no series"),
        (json.dumps({"ecg": MV})[:-500], "damaged JSON"),
        ('{"a":' * 5000, "nested too deeply"),
    ],
    ids=["rivals", "pulse", "wrapped", "nothing", "cut", "deep"],
)
def test_json_with_no_one_signal_is_refused(read, content, message):
    with pytest.raises(AfscreenError, match=message):
        read(content, fs=250)


KEYS = st.sampled_from(["ecg", "fs", "time", "name", "unit", "samples", "columns", "0", ""])
SCALARS = st.none() | st.booleans() | st.floats() | st.integers() | KEYS
SERIES = st.builds(lambda items, n: items * n, st.lists(SCALARS, max_size=3), st.integers(1, 60))


@given(
    st.recursive(
        SCALARS | SERIES,
        lambda inner: (
            st.dictionaries(KEYS, inner, max_size=3)
            | st.builds(
                lambda items, n: items * n, st.lists(inner, max_size=2), st.sampled_from([1, 4])
            )
        ),
        max_leaves=8,
    )
)
def test_any_json_is_read_or_refused(read, value):
    with suppress(AfscreenError):
        assert read(json.dumps({"data": value}), fs=250).ecg_mv.ndim == 1


@pytest.mark.parametrize(
    "array",
    [
        ECG,
        ECG.astype(">f4")[:, None],
        np.rint(ECG * 1000).astype(np.int16),
        np.array([TIMES_S, PULSE, MV]),
        np.array([PULSE, MV]).T,
        np.rec.fromarrays([-ECG, ECG], names="II,I"),
    ],
    ids=["plain", "column", "microvolts", "rows", "columns", "fields"],
)
def test_numpy(read, array):
    assert_allclose(read(written(np.save, array), fs=250).ecg_mv, ECG, atol=1e-6)


def test_a_numpy_archive_may_hold_the_rate(read):
    assert_allclose(read(written(np.savez_compressed, fs=250, x=ECG)).ecg_mv, ECG)


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.array([{}], object), "unsafe to load"),
        (np.zeros((3, 12, 500)), "3 by 12 by 500, which is no one ECG"),
        (ECG, "as NumPy, it gives no sample rate"),
    ],
)
def test_numpy_that_is_no_one_ecg(read, array, message):
    with pytest.raises(AfscreenError, match=message):
        read(written(np.save, array))


@pytest.mark.parametrize(
    ("variables", "options"),
    [
        ({"x": ECG, "Fs": 250}, {"format": "4"}),
        ({"t": TIMES_S, "x": ECG}, {}),
        ({"record": {"fs": np.uint8(250), "labels": ["II", "I"], "data": [PULSE, MV]}}, {}),
        ({"ECG": ECG, "fs": 250.0, "peaks": np.arange(80)}, {"do_compression": True}),
    ],
)
def test_matlab(read, variables, options):
    recording = read(written(savemat, variables, **options))
    assert (recording.fs, recording.choices.format) == (250, "MATLAB")
    assert_allclose(recording.ecg_mv, ECG)


def workbook(**sheets):
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return written(book.save)


START = datetime.datetime(2031, 4, 5, 9, 30)


@pytest.mark.parametrize(
    "rows",
    [
        [["Jane Doe"], [], ["time_s", "ecg_mv"], *TIMED],
        [["Sample rate", 250], *([mv] for mv in MV)],
        [[None, START + datetime.timedelta(seconds=s), mv] for s, mv in TIMED],
        [["fs", 250], MV],
    ],
    ids=["table", "column", "dates", "row"],
)
def test_excel(read, rows):
    recording = read(workbook(Notes=[["Age", 70]], Sheet1=rows))
    assert (recording.fs, recording.choices.format) == (250, "Excel")
    assert_allclose(recording.ecg_mv, ECG)


def test_an_empty_cell_in_excel_is_a_missing_sample(read):
    recording = read(workbook(ECG=[[None if i == 9 else mv] for i, mv in enumerate(MV)]), fs=250)
    assert_allclose(recording.ecg_mv, np.where(np.arange(ECG.size) == 9, np.nan, ECG))


@pytest.mark.parametrize(
    "make",
    [
        lambda zeros: written(savemat, {"a": {"b": zeros}}, do_compression=True),
        lambda zeros: written(np.savez_compressed, zeros),
        lambda zeros: workbook(ECG=[[0]] * 5000),
        lambda zeros: json.dumps({"ecg": zeros.tolist()}),
    ],
    ids=["matlab", "numpy", "excel", "json"],
)
def test_what_unpacks_past_the_limit_is_refused(read, monkeypatch, make):
    monkeypatch.setattr(limits, "MAX_WHOLE_MB", 0.1)
    with pytest.raises(AfscreenError, match=r"limit of 0\.1 MB"):
        read(make(np.zeros(50_000)), fs=250)
