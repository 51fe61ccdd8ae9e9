"""What every format says about a screen, so that they all say the same."""

from datetime import UTC, datetime, tzinfo

from afscreen.analysis.result import Verdict
from afscreen.present import wording
from afscreen.recordings.channel import SIMULATED_MARK
from afscreen.records.screen import ScreenRecord, Source

SIMULATED = f"{SIMULATED_MARK} DATA: not from a patient."
CLOCK_NOT_SET = "CLOCK NOT SET: the date and time may be wrong."


def marks(simulated: bool, clock_trusted: bool) -> list[str]:
    return [SIMULATED] * simulated + [CLOCK_NOT_SET] * (not clock_trusted)


def file_stem(kind: str, moment: datetime, record_id: str, simulated: bool) -> str:
    """Sorts by time, is unique by id, and names no patient."""
    stem = f"{kind}-{moment.astimezone(UTC):%Y%m%d-%H%M%S}-{record_id[:8]}"
    return f"{stem}-simulated" if simulated else stem


def screen_stem(record: ScreenRecord) -> str:
    return file_stem("screen", record.recorded.utc, record.id, record.simulated)


def is_lead_i(record: ScreenRecord) -> bool:
    """Hand to hand is lead I. Of a file, neither the lead nor the time of recording is kept."""
    return record.provenance.source is Source.SENSOR


def recorded_at(record: ScreenRecord) -> datetime | None:
    return (
        record.recorded.utc.astimezone(UTC) if record.provenance.source is Source.SENSOR else None
    )


def beats(record: ScreenRecord) -> list[tuple[int, bool]]:
    """Each beat's sample, and whether it is irregular. An unreadable strip has none to trust."""
    result, capture = record.result, record.capture
    if result.verdict is Verdict.UNREADABLE:
        return []
    return [
        (min(round(beat_s * capture.fs), capture.counts.size - 1), irregular)
        for beat_s, irregular in zip(result.beats_s, result.irregular_beats, strict=True)
    ]


def local_time(moment: datetime, zone: tzinfo | None) -> str:
    local = moment.astimezone(zone)
    offset = f"{local:%z}"
    suffix = f"{offset[:3]}:{offset[3:5]}" if local.utcoffset() else ""
    return f"{local:%Y-%m-%d %H:%M:%S} UTC{suffix}"


def device_name(record: ScreenRecord, device: str) -> str:
    if record.provenance.source is Source.FILE:
        return "unknown (read from a file)"
    return f"afscreen {device}".strip()


def versions(record: ScreenRecord) -> str:
    provenance = record.provenance
    firmware = f", sensor {provenance.firmware_version}" if provenance.firmware_version else ""
    return f"afscreen {provenance.software_version}{firmware}"


def notes(record: ScreenRecord, device: str) -> list[str]:
    """Lines for a data file. Each starts with our own words, so none is a spreadsheet's formula."""
    result = record.result
    rate = "none" if result.heart_rate_bpm is None else f"{result.heart_rate_bpm:.0f} bpm"
    event = "Recorded" if recorded_at(record) else "Screened"
    return [
        *marks(record.simulated, record.recorded.trusted),
        wording.NOT_A_DIAGNOSIS,
        f"Result: {wording.VERDICTS[result.verdict].headline} ({result.verdict})",
        f"Reasons: {wording.findings(result.reasons)}",
        f"Heart rate: {rate}",
        *([f"Patient code: {one_line(record.patient_code)}"] if record.patient_code else []),
        f"{event}: {local_time(record.recorded.utc, UTC)}",
        f"Device: {one_line(device_name(record, device))}",
        f"Algorithm: {result.algorithm} ({one_line(versions(record))})",
        f"Screen: {record.id}",
    ]


def one_line(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)
