"""What every format says about a screen, so that they all say the same."""

from datetime import UTC, datetime

from afscreen.analysis.result import ScreenResult
from afscreen.present import people, times, wording
from afscreen.present.strips import Beat, beats_of
from afscreen.recordings.channel import SIMULATED_MARK
from afscreen.records.screen import ScreenRecord, Source

SIMULATED = f"{SIMULATED_MARK} DATA: not from a patient."
VOIDED = "VOIDED: do not use this record."
CLOCK_NOT_SET = "CLOCK NOT SET: the date and time may be wrong."


def marks(simulated: bool, clock_trusted: bool, voided: bool = False) -> list[str]:
    return [VOIDED] * voided + [SIMULATED] * simulated + [CLOCK_NOT_SET] * (not clock_trusted)


def patient_fields(record: ScreenRecord) -> list[tuple[str, str]]:
    """What is known of the patient besides their code."""
    return [
        *([("Site", record.site)] if record.site else []),
        *people.details(record.age_years, record.sex, record.symptoms),
        *([("Study", f"{record.study}, with consent")] if record.study else []),
    ]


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


def beats(record: ScreenRecord) -> list[Beat]:
    return beats_of(record.result, record.capture.ecg_mv, record.capture.fs)


def beats_by_sample(record: ScreenRecord) -> dict[int, Beat]:
    capture = record.capture
    last = capture.counts.size - 1
    return {min(round(beat.time_s * capture.fs), last): beat for beat in beats(record)}


def findings(result: ScreenResult) -> str:
    """In words and by name, such as "Wide QRS (wide_qrs)"."""
    return "; ".join(f"{wording.FINDINGS[finding]} ({finding})" for finding in result.findings)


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
        *marks(record.simulated, record.recorded.trusted, record.voided),
        wording.NOT_A_DIAGNOSIS,
        *([f"Urgent: {wording.URGENT}"] if result.urgent else []),
        f"Result: {wording.VERDICTS[result.verdict].headline} ({result.verdict})",
        f"Reasons: {wording.findings(result.reasons)}",
        *([f"Findings: {findings(result)}"] if result.findings else []),
        f"Heart rate: {rate}",
        *([] if result.qrs_ms is None else [f"QRS duration: {result.qrs_ms:.0f} ms"]),
        *([f"Patient code: {one_line(record.patient_code)}"] if record.patient_code else []),
        *(f"{label}: {one_line(words)}" for label, words in patient_fields(record)),
        f"{event}: {times.timestamp(record.recorded.utc, UTC)}",
        f"Device: {one_line(device_name(record, device))}",
        f"Algorithm: {result.algorithm} ({one_line(versions(record))})",
        f"Screen: {record.id}",
    ]


def one_line(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)
