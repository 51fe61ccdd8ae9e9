"""What the touchscreen and the central station are shown of the engine."""

from collections.abc import Sequence
from dataclasses import replace

from afscreen.daemon.map_log import Memo
from afscreen.map.readings import mapds_ms, rate_bpm
from afscreen.protocol.map import WAVE_MS, Landmarks, MapWave, Threats
from afscreen.records.alarms import AlarmCause
from afscreen.records.live import LiveStatus, MonitorState
from afscreen_gateware.events import Event, Level, State, Status
from afscreen_gateware.parameters import SAMPLE_MS

#: An event older than this no longer describes the signal. Two cycles at 40 bpm, and the lag.
RECENT_MS = 4000

#: The rate is that of the beats in this long: steady enough to read, and quick to follow AF.
_RATE_MS = 6000

_NAMED = ((AlarmCause.AF, MonitorState.AF), (AlarmCause.FLUTTER, MonitorState.FLUTTER))

#: The wave ends this long after the latest upstroke, by when the event is over.
_TAIL_MS = 500


def threats_of(status: Status, knows_initial: bool, settled: bool) -> Threats:
    """The engine reports a level of "none" also when it has not judged. That is told apart here.

    `settled`: the engine's median filters have filled since it started or lost the signal.
    """
    if status.state in (State.NO_SIGNAL, State.AF):  # In AF there is nothing left to warn of.
        return Threats(status.state)
    morphology, rhythm = (
        level if level is not Level.NONE or settled else None
        for level in (status.morphology_level, status.rhythm_level)
    )
    return Threats(
        status.state,
        morphology if knows_initial else None,
        rhythm,
        status.morphology_threat,
        status.rhythm_threat,
    )


def live_status(
    memo: Memo, now: Threats | None, beats: Sequence[Event], problem: str
) -> LiveStatus:
    status = LiveStatus(
        session=memo.session,
        state=MonitorState.NOT_MONITORING if problem else MonitorState.LEARNING,
        earlier_patient=memo.earlier.session.patient_code if memo.earlier else None,
        alarms=memo.book.active(memo.session, memo.confirmed),
    )
    if now is None:
        return status
    state = MonitorState(now.state.name.lower())
    present = {alarm.cause for alarm in status.alarms if alarm.present}
    if (
        state is not MonitorState.NO_SIGNAL
    ):  # An alarm's cause clears later than the engine's state.
        state = next((named for cause, named in _NAMED if cause in present), state)
    return replace(
        status,
        state=state,
        heart_rate_bpm=rate_bpm(b for b in beats if beats[-1].time_ms - b.time_ms < _RATE_MS),
        morphology_level=None if now.morphology is None else now.morphology.name.lower(),
        rhythm_level=None if now.rhythm is None else now.rhythm.name.lower(),
        morphology_threat=None if now.morphology is None else now.morphology_threat,
        rhythm_threat=None if now.rhythm is None else now.rhythm_threat,
    )


def wave_samples(beats: Sequence[Event], start_ms: int, now_ms: int) -> range:
    """Which samples to show: up to the last of the recent beats or, with none, up to now."""
    end_ms = min(beats[-1].time_ms + _TAIL_MS, now_ms) if beats else now_ms
    return range(max(end_ms - WAVE_MS, start_ms) // SAMPLE_MS, end_ms // SAMPLE_MS)


def wave_of(samples: range, counts: bytes, beats: Sequence[Event]) -> MapWave:
    first_ms = samples.start * SAMPLE_MS
    landmarks = (
        Landmarks(
            upstroke_ms=beat.time_ms - first_ms,
            baseline=beat.baseline,
            top_ms=beat.plateau_ms,
            top=beat.plateau_level,
            plateau=beat.plateau,
            mapd_ms=tuple(mapds_ms(beat).items()),
        )
        for beat in beats
        if beat.valid and beat.time_ms >= first_ms
    )
    return MapWave(counts, tuple(landmarks))
