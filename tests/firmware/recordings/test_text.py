from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from afscreen import AfscreenError
from afscreen.recordings.text import lines as text_lines
from tests.firmware.recordings.samples import APPLE_KEYS, apple_csv, counts, ecg

ECG = ecg()
COLUMN = [f"{mv:.3f}" for mv in ECG]
TIMED = [f"{i / 250:.3f},{mv:.3f}" for i, mv in enumerate(ECG)]
HALF_COUNT_MV = 0.0023


@settings(max_examples=30)
@given(
    delimiter=st.sampled_from([",", ", ", ";", "\t", " ", "|"]),
    comma=st.booleans(),
    quoted=st.booleans(),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    title=st.sampled_from([[], ["Électrocardiogramme"], ["2024", "Ward 3, bed 12", ""]]),
    blanks=st.lists(st.integers(0, 2000), max_size=3),
    cut=st.sampled_from(["", "8.0", "8."]),
)
def test_every_way_to_save_a_table_gives_its_samples(
    read, delimiter, comma, quoted, encoding, line_end, title, blanks, cut
):
    rows = [row.split(",") for row in ["time_s,ecg_µV", *TIMED]]
    rows[1:] = [[time, f"{float(mv) * 1000:.1f}"] for time, mv in rows[1:]]
    form = '"{}"' if quoted or (comma and "," in delimiter) else "{}"
    lines = [
        delimiter.join(form.format(cell.replace(".", "," if comma else ".")) for cell in row)
        for row in rows
    ]
    for index in blanks:
        lines.insert(index, delimiter.strip())
    recording = read(line_end.join([*title, *lines, cut]).encode(encoding))
    assert (recording.fs, recording.choices.unit) == (250, "uV")
    assert_allclose(recording.ecg_mv, ECG, atol=1e-9)


@given(st.text('0123456789,;.:!-> \t\n"e#Fs', max_size=120) | st.binary(max_size=60), st.booleans())
def test_any_content_is_read_or_refused_in_one_line(read, content, rate):
    with suppress(AfscreenError):
        assert read(content, fs=250 if rate else None).ecg_mv.ndim == 1


def test_lead_off_lines_are_missing_samples(read):
    lines = [*counts(ECG)]
    lines[:5], lines[500:700] = ["!"] * 5, ["!"] * 200
    expected = np.where([line == "!" for line in lines], np.nan, ECG)
    assert_allclose(read(lines, fs=250).ecg_mv, expected, atol=HALF_COUNT_MV)


def test_a_file_of_nothing_but_lead_off_is_a_recording_with_no_signal(read):
    assert np.isnan(read(["!"] * 900, fs=250).ecg_mv).sum() == 900
    assert np.isnan(read(["ms,adc", *(f"{4 * i},!" for i in range(900))]).ecg_mv).sum() == 900


def test_a_short_row_is_samples_not_leads(read):
    assert_allclose(read(" ".join(COLUMN[:40]), fs=250, unit="mV").ecg_mv, ECG[:40])


@pytest.mark.parametrize("separator", [" ", "  ", ",", ", ", ";", "\t"])
@pytest.mark.parametrize("end", ["", "\n"])
def test_all_the_samples_on_one_line(read, separator, end):
    recording = read("Fs: 250\n" + separator.join(map(str, counts(ECG))) + end)
    assert_allclose(recording.ecg_mv, ECG, atol=HALF_COUNT_MV)


@pytest.mark.parametrize(
    ("line", "fs"),
    [
        ("Fs: 633.38", 633.38),
        ("Fs: 633,38", 633.38),
        ("# fs=360", 360),
        ("Sampling rate (Hz),500", 500),
        ("Sample rate: 1,000 Hz", 1000),
        ("sample_rate = 0.5 kHz", 500),
        ("Frecuencia de muestreo: 200 Hz", 200),
    ],
)
def test_the_rate_is_found_among_other_metadata(read, line, fs):
    above = ["Patient: Jane Doe", "Baud rate: 9600", line, "Low-pass: 150 Hz", "Heart rate: 120"]
    recording = read([*above, *COLUMN])
    assert (recording.fs, recording.ecg_mv.size) == (fs, ECG.size)
    assert "Jane" not in repr(recording)


@pytest.mark.parametrize("language", APPLE_KEYS)
@pytest.mark.parametrize(("fs", "decimal"), [(512, "."), (512.844, "."), (511.422, ",")])
def test_apple_watch_in_any_locale(read, language, fs, decimal):
    ecg_mv = ecg(fs) * 1.0123
    recording = read("\ufeff" + apple_csv(ecg_mv, fs, language, decimal))
    assert (recording.fs, recording.choices.format) == (fs, "Apple Watch CSV")
    assert_allclose(recording.ecg_mv, ecg_mv, atol=1e-6)
    assert "Jane" not in repr(recording)


@given(
    st.lists(st.integers(-2_000_000, 2_000_000), min_size=50, max_size=80), st.sampled_from(".,")
)
def test_apple_watch_samples_come_back(read, nanovolts, decimal):
    ecg_mv = np.array(nanovolts) / 1e6
    assert_allclose(read(apple_csv(ecg_mv, decimal=decimal)).ecg_mv, ecg_mv, atol=1e-9)


@pytest.mark.parametrize("header", [[], ["ecg_mv"], ["ECG, mV"]])
def test_a_lone_column_with_decimal_commas(read, header):
    assert_allclose(read(header + [mv.replace(".", ",") for mv in COLUMN], fs=250).ecg_mv, ECG)


@pytest.mark.parametrize("header", [["ecg_uv,timestamp_ms"], []])
def test_a_time_after_a_whole_value_is_not_its_decimals(read, header):
    rows = [f"{mv * 1000:.0f},{90_000 + row // 25 * 100}" for row, mv in enumerate(ECG)]
    rows[-300:] = [f"-0,{row.partition(',')[2]}" for row in rows[-300:]]
    assert_allclose(read([*header, *rows], fs=250).ecg_mv[:-300], ECG[:-300], atol=0.001)


def test_two_whole_numbers_could_be_one_unless_a_header_says(read):
    rows = [f"{a},{b}" for a, b in zip(counts(-ECG / 2), counts(ECG), strict=True)]
    with pytest.raises(AfscreenError, match="one number or two: add a header"):
        read(rows, fs=250)
    assert_allclose(read(["III,II", *rows], fs=250).ecg_mv, ECG, atol=HALF_COUNT_MV)


@pytest.mark.parametrize("mark", [",", ".", " ", "'"])
def test_thousands_separators(read, mark):
    microvolts = np.rint(ECG * 3000).astype(int)
    rows = [f"{4 * i:,};{uv:,}".replace(",", mark) for i, uv in enumerate(microvolts)]
    recording = read(["ms;uV", *rows])
    assert recording.fs == 250
    assert_allclose(recording.ecg_mv, microvolts / 1000)


def test_a_row_of_units_under_the_names(read):
    rows = [f"'0:{i / 250:06.3f}',0.5,{mv}" for i, mv in enumerate(COLUMN)]
    recording = read(["'Elapsed time','V5','MLII'", "'hh:mm:ss.mmm','mV','mV'", *rows])
    assert (recording.fs, recording.choices.unit_origin) == (250, "from the file")
    assert_allclose(recording.ecg_mv, ECG)


@pytest.mark.parametrize("odd", ["s,-,-", "s,mV,bpm", "about 0,0.1,0.2", ",0.1,0.2"])
def test_an_odd_row_under_the_header_does_not_hide_the_names(read, odd):
    rows = [f"{row},{mv}" for row, mv in zip(TIMED, -ECG, strict=True)]
    assert_allclose(read(["time,II,I", odd, *rows]).ecg_mv, -ECG)


def test_full_width_digits_and_the_minus_sign(read):
    odd = str.maketrans({"-": "−", "0": "\uff10", ".": "\uff0e"})
    assert_allclose(read([mv.translate(odd) for mv in COLUMN], fs=250).ecg_mv, ECG)


def test_row_numbers_flags_and_notes_are_not_leads(read):
    rows = [f"{i},{int(i == 9)},7,{mv},ok" for i, mv in enumerate(COLUMN)]
    expected = np.where(np.arange(ECG.size) == 9, np.nan, ECG)
    assert_allclose(read([",LO+,bed,value,note", *rows], fs=250).ecg_mv, expected)


@pytest.mark.parametrize("mark", ["nan", "NA", "#N/A", "#DIV/0!", '""', "3\x0742", "1.2.3"])
def test_a_missing_or_garbled_sample_keeps_its_place(read, mark):
    recording = read(["ecg_mv", *COLUMN[:99], mark, *COLUMN[100:]], fs=250)
    assert_allclose(recording.ecg_mv, np.where(np.arange(ECG.size) == 99, np.nan, ECG))
    assert ("line 101" in str(recording.choices.warnings)) == mark[0].isdigit()


def test_a_repeated_header_a_comment_and_a_footer_are_no_samples(read):
    lines = ["time,ecg", *TIMED[:900], "time,ecg", "# moved", *TIMED[900:], "End of file"]
    assert_allclose(read(lines).ecg_mv, ECG)


def test_many_strange_lines_are_refused_with_the_first(read):
    with pytest.raises(AfscreenError, match="100 lines, from line 301"):
        read([*COLUMN[:300], *["busy"] * 100, *COLUMN[300:]], fs=250)


def test_the_last_line_is_kept_unless_it_is_cut_off(read):
    text = "\n".join(map(str, counts(ECG)))
    assert read(text, fs=250).ecg_mv.size == ECG.size
    cut = read(text[:-1], fs=250)
    assert cut.ecg_mv.size == ECG.size - 1
    assert "cut off" in cut.choices.warnings[0]


@pytest.mark.parametrize(
    "content",
    [["ecg_mv", *COLUMN], ["time,ecg", *TIMED], " ".join(COLUMN)],
    ids=["column", "timed", "row"],
)
def test_batches_join_without_a_seam(read, monkeypatch, content):
    monkeypatch.setattr(text_lines, "BATCH_CHARS", 4999)
    assert_allclose(read(content, fs=250).ecg_mv, ECG)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (COLUMN, "no sample rate.*--fs"),
        (["n,ecg", *(f"{i},{mv}" for i, mv in enumerate(COLUMN))], "no sample rate.*--fs"),
        (["time,ecg", *(f"{i},{mv}" for i, mv in enumerate(COLUMN))], "no sample rate.*--fs"),
        (["Fs: 250", "Sample rate: 500", *COLUMN], "both 250 and 500 Hz.*--fs"),
        (["Fs: 500", *TIMED], "states 500 Hz, but its times give 250 Hz.*--fs"),
        (["Fs: 50", *COLUMN], "50 Hz, is too slow to screen: record at 100 Hz or more$"),
        (TIMED[::-1], "run backwards"),
        (TIMED + TIMED, "run backwards"),
        ([" ".join(COLUMN)] * 2, "several long rows"),
        (["ecg_mv"], "no samples"),
        (apple_csv(ECG * 1.01, 511.422, "de", ",").replace(",", ", "), "split into two columns"),
        ([" ".join(COLUMN[i : i + 8]) for i in range(0, 2000, 8)], "run along the rows"),
        (["ms,ecg", *(f"{4 * i},{mv} mV" for i, mv in enumerate(COLUMN))], "only column.*a time"),
        (apple_csv(ECG * 1.01, 511.422, "de", ",").replace(",", ";"), "split into two columns"),
        (apple_csv(ECG * 1.01, 512, "de", ",").replace(",", ";"), "split into two columns"),
        (["Dear Jane,", "all is well."], "no samples"),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_cause(read, lines, message):
    with pytest.raises(AfscreenError, match=message):
        read(lines)


def test_a_quoted_stamp_with_thousands_is_no_list(read):
    rows = [f'{mv},"{1_700_000_000_000 + 4 * i:,}"' for i, mv in enumerate(COLUMN)]
    assert_allclose(read(["ecg,ms", *rows]).ecg_mv, ECG)
