"""However a known ECG is written out and damaged, it is read rightly, or warned of, or refused."""

import json
from dataclasses import dataclass, field

import numpy as np
from hypothesis import event, given, settings
from hypothesis import strategies as st

from afscreen import AfscreenError
from tests.firmware.recordings.samples import counts, ecg, ecg_at, pulse_wave, stamp

DURATION_S = 16
#: Beats that are no further than this from their true times make the same rhythm.
SAME_TIME_S = 0.02

VALUES = {
    "mV": lambda mv: mv,
    "uV": lambda mv: np.rint(mv * 1000).astype(int),
    "offset uV": lambda mv: (mv * 1000 + 31_000.25).round(2),
    "counts": counts,
}
TIMES = {
    "time_s": lambda s: round(s, 5),
    "millis": lambda s: round(5000 + s * 1000),
    "timestamp": lambda s: round((1.7e9 + s) * 1e6),
    "clock": lambda s: stamp(86_390 + s),
}
BYSTANDERS = {
    "ppg": lambda rows, fs: pulse_wave(fs, DURATION_S)[rows],
    "bpm": lambda rows, fs: 70 + rows // fs % 4,
    "battery": lambda rows, fs: 99 - rows // 300,
    "seq": lambda rows, fs: rows % 256,
    "marker": lambda rows, fs: (rows % 700 == 0).astype(int),
}


@dataclass
class Written:
    content: str = field(repr=False)
    fs: int | None
    harmed: bool


@st.composite
def files(draw):
    def pick(*choices):
        return draw(st.sampled_from(choices))

    rng = np.random.default_rng(draw(st.integers(0, 999)))
    fs, size = pick(125, 130, 250, 256, 360), pick(4, 16, 25, 73)
    stamping = pick("each", "packet", "once", "arrival", "none")
    lost_share = (
        0 if stamping == "none" else pick(0, 0.02, 0.05, 0.2)
    )  # Else nothing could show it.
    rows = np.arange(DURATION_S * fs)
    lost = rng.random(rows.size // size + 1) < lost_share
    lost[[0, -1, -2]] = False
    rows = rows[~lost[rows // size]]

    times_s = (rows if stamping == "each" else rows // size * size) / fs
    if stamping == "arrival":
        delays_s = rng.uniform(0, pick(0.005, 0.03, 0.2), lost.size)
        times_s = np.maximum.accumulate(times_s + delays_s[rows // size])
    columns = {}
    if stamping != "none":
        name = pick(*TIMES)
        own = (rows % size == 0) | (stamping != "once")
        columns[name] = [
            TIMES[name](s) if o else "" for s, o in zip(times_s.tolist(), own, strict=True)
        ]
    signals = draw(st.lists(st.sampled_from(list(BYSTANDERS)), max_size=2, unique=True))
    signals.insert(draw(st.integers(0, len(signals))), pick("ecg", "value", "ch1"))
    values = VALUES[pick(*VALUES)](ecg(fs, DURATION_S)[rows])
    for name in signals:
        columns[name] = (BYSTANDERS[name](rows, fs) if name in BYSTANDERS else values).tolist()
    if pick(False, True):
        columns = dict(reversed(columns.items()))

    given_fs = fs if stamping == "none" else pick(None, fs)
    harmed = bool(lost_share) or stamping == "arrival"
    layout = pick("header", "header", "bare", "json")
    if layout == "json":
        return Written(json.dumps(columns), given_fs, harmed)
    delimiter = pick(",", ";", "\t")
    lines = [delimiter.join(map(str, row)) for row in zip(*columns.values(), strict=True)]
    harms = draw(st.lists(st.sampled_from(["garble", "glue", "off", "stale", "cut"]), max_size=2))
    for harm in harms:
        at = draw(st.integers(1, len(lines) - 200))
        if harm == "garble":
            lines[at] = lines[at][:2] + "\ufffd" + lines[at][3:]
        elif harm == "glue":
            lines[at : at + 2] = [lines[at] + lines[at + 1]]
        elif harm == "off":
            lines[at : at + 100] = ["Leads off"] * 100
        elif harm == "stale" and stamping != "none":
            lines = lines[-30:] + lines
        elif harm == "cut":
            lines[-1] = lines[-1][:3]
    above = [*pick([], ["Jane Doe"]), *[delimiter.join(columns)] * (layout == "header")]
    ambiguous = layout == "bare" and delimiter == ","  # Two whole numbers may be one decimal.
    return Written("\n".join([*above, *lines]), given_fs, harmed or bool(harms) or ambiguous)


def has_the_true_rhythm(recording):
    """Whether every two seconds of it are the patient's, at one time shift for all of them."""
    size = round(2 * recording.fs)
    times_s = np.arange(recording.ecg_mv.size) / recording.fs
    shifts_s = np.arange(0, 0.3, 0.004)  # The first rows may have been lost.
    shifts_s = np.r_[shifts_s, -shifts_s]
    best_s = []
    for start in range(0, times_s.size - size, size):
        part = start + np.flatnonzero(np.isfinite(recording.ecg_mv[start : start + size]))
        if part.size > size * 0.7:
            truths = ecg_at(times_s[part] + shifts_s[:, None])
            with np.errstate(invalid="ignore"):  # What is flat fits nothing.
                fits = np.nan_to_num(np.corrcoef(recording.ecg_mv[part], truths)[0, 1:])
            if fits.max() < 0.9:
                return False
            best_s.append(shifts_s[fits.argmax()])
    whole = abs(times_s[-1] - DURATION_S) < 1
    return whole and np.abs(np.diff(best_s)).max(initial=0) <= SAME_TIME_S


@settings(max_examples=120)
@given(files())
def test_never_another_rhythm_in_silence(read, written):
    try:
        recording = read(written.content, fs=written.fs)
    except AfscreenError:
        event("refused")
        assert written.harmed
        return
    right = has_the_true_rhythm(recording)
    event("right" if right else "warned")
    assert right or (written.harmed and recording.choices.warnings)
    assert "Jane" not in repr(recording)
