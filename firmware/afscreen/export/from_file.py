"""A file's recording as a screen or a session, without storing it."""

from collections.abc import Iterator

from afscreen.errors import AfscreenError
from afscreen.export.trend import Trend
from afscreen.recordings import RecordingStream
from afscreen.recordings.file_screens import windows
from afscreen.records.monitoring import Monitor, RiskPoint, Session
from afscreen.records.screen import Provenance, ScreenRecord, analyse
from afscreen.settings import load_settings
from afscreen.system import clock


def screens_of(
    recording: RecordingStream, provenance: Provenance, patient_code: str
) -> Iterator[tuple[int, ScreenRecord]]:
    """Each 30 seconds in turn, with its start in seconds."""
    for window in windows(recording):
        result = analyse(window.capture, provenance)
        record = ScreenRecord(
            clock.now(), patient_code, window.simulated, window.capture, provenance, result
        )
        yield window.start_s, record


def trend_of(recording: RecordingStream, monitor: Monitor, patient_code: str) -> Trend:
    now = clock.now()
    session = Session(
        monitor=monitor,
        started_at=now.utc,
        clock_trusted=now.trusted,
        patient_code=patient_code,
        simulated=recording.simulated,
    )
    if monitor is Monitor.MAP:
        from afscreen.map.engine_settings import engine_settings
        from afscreen.map.trends import trends_from_trace

        settings = engine_settings(load_settings().map)
        minutes = trends_from_trace(recording.read().ecg_mv, recording.fs, session.id, settings)
        return Trend(session, minutes=minutes, from_file=True)

    from afscreen.analysis.risk.monitor import RiskMonitor

    meter = RiskMonitor(recording.fs)
    found = (window for block in recording.blocks for window in meter.feed(block))
    points = [RiskPoint.of(window, session.id) for window in found]
    if not points:
        raise AfscreenError(f"{recording.path}: a risk trend needs five minutes of ECG or more")
    return Trend(session, points=points, from_file=True)
