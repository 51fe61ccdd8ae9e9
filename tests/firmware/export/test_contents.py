"""Findings, the patient's details and a session's alarms reach every export."""

import io
import zipfile
from dataclasses import replace
from datetime import UTC

import numpy as np
import pdfplumber
import pytest
import wfdb
from fhir.resources.R4B.observation import Observation

from afscreen import BeatKind, Finding
from afscreen.export import Format, Trend, render, render_files, render_trend
from afscreen.export.pdf.evidence import MOST_STRIPS
from afscreen.records.capture import Capture
from afscreen.records.monitoring import (
    AfEpisode,
    Alarm,
    AlarmAction,
    AlarmCause,
    Monitor,
    SignalStrip,
    StripKind,
)
from afscreen.records.screen import Sex, Symptom
from tests.firmware.export.test_pdf import text_of
from tests.records import screen_record, sensor_capture, session


def full_record(**changes):
    result = screen_record().result
    kinds = [BeatKind.NORMAL] * len(result.beats_s)
    kinds[2], kinds[5] = BeatKind.ATRIAL, BeatKind.VENTRICULAR
    findings = (Finding.PAUSE, Finding.WIDE_QRS)
    result = replace(result, findings=findings, urgent=True, qrs_ms=131.2, beat_kinds=tuple(kinds))
    usual = {"patient_code": "42", "site": "North", "age_years": 72, "sex": Sex.FEMALE}
    usual |= {"symptoms": (Symptom.FAINTING,), "study": "Pilot", "consented": True}
    return screen_record(result=result, **usual | changes)


def pages(content):
    with pdfplumber.open(io.BytesIO(content)) as pdf:
        return [text_of(page) for page in pdf.pages]


@pytest.mark.parametrize("format", Format)
def test_every_format_has_the_findings_and_the_details(format):
    content = render(full_record(voided=True, simulated=True), format).content
    if format is Format.WFDB:
        archive = zipfile.ZipFile(io.BytesIO(content))
        content = archive.read(archive.namelist()[0])
    text = pages(content)[0] if format is Format.PDF else content.decode(errors="ignore")
    for part in (
        "Get a clinician now",
        "Pause of 3 s",
        "Wide QRS",
        "131 ms",
        "VOIDED",
        "SIMULATED",
    ):
        assert part in text
    for part in ("North", "72 years", "Female", "Fainting", "Pilot"):
        assert part in text


def test_wfdb_reads_the_extra_beats_as_its_own_kinds(tmp_path):
    for name, content in render_files(full_record(), Format.WFDB, stem="a").items():
        (tmp_path / name).write_bytes(content)
    assert "".join(wfdb.rdann(str(tmp_path / "a"), "qrs").symbol[:7]) == "NNANNVN"


def observation(**changes):
    return Observation.model_validate_json(render(full_record(**changes), Format.FHIR).content)


def test_fhir_codes_the_details_and_tells_two_sites_codes_apart():
    north = observation()
    parts = {part.code.coding[0].code: part for part in north.component}
    assert [parts[code].valueQuantity.value for code in ("30525-0", "8633-0")] == [72, 131]
    assert parts["46098-0"].valueCodeableConcept.coding[0].code == "female"
    assert parts["75325-1"].valueCodeableConcept.text == "Fainting"
    assert (north.status, north.interpretation[0].coding[0].code) == ("final", "AA")
    assert observation(voided=True).status == "entered-in-error"
    systems = [observation(site=site).subject.identifier.system for site in ("North", "South", "")]
    assert systems[0] == north.subject.identifier.system
    assert len(set(systems)) == 3


def alarmed(monitor, count, capture):
    begun = session(monitor, patient_code="42", bed="3")
    place = {"session_id": begun.id}
    alarms = [
        Alarm(**place, time_s=600.0 * n, cause=AlarmCause.AF, action=AlarmAction.RAISED)
        for n in range(1, count + 1)
    ]
    strips = [
        SignalStrip(
            **place,
            start_s=alarm.time_s - 8,
            mark_s=alarm.time_s,
            kind=StripKind.ALARM,
            alarm_id=alarm.id,
            capture=capture,
        )
        for alarm in alarms
    ]
    return Trend(begun, alarms=alarms, strips=strips)


def map_capture(plateau, beats=1):
    fall = np.linspace(220, 40, 130 - plateau)
    beat = np.concatenate([np.full(40, 40), np.full(plateau, 220), fall, np.full(130, 40)])
    counts = np.tile(beat, beats).astype(np.int16)
    return Capture(counts, np.zeros(counts.size, np.uint8), 500.0, 1.0, 0.0)


def map_session(alarms=2):
    trend = alarmed(Monitor.MAP, alarms, map_capture(5, 20))
    beat = replace(trend.strips[0], kind=StripKind.BEAT, alarm_id=None)
    beats = [replace(beat, capture=map_capture(plateau)) for plateau in (70, 40, 5)]
    return replace(trend, strips=[*beats, *trend.strips])


def ecg_session():
    trend = alarmed(Monitor.RISK, 1, sensor_capture("af", 16))
    episode = AfEpisode(session_id=trend.session.id, start_s=540, end_s=4440, heart_rate_bpm=118)
    return replace(trend, episodes=[episode])


def test_a_map_report_has_its_alarms_by_time_of_day_their_signal_and_the_two_beats():
    first, listed, signal = pages(render_trend(map_session(), zone=UTC).content)
    assert "42 · bed 3" in first
    for part in ("Patient 42", "09:40 on 14 Mar 2026", "First beat", "Latest beat"):
        assert part in listed
    assert "Possible AF, 09:50" in signal


def test_an_ecg_report_has_its_episodes_and_a_strip_on_paper():
    _, listed, signal = pages(render_trend(ecg_session(), zone=UTC).content)
    assert "1 h 5 min, 118 bpm" in listed
    assert "25 mm/s" in signal


def test_a_long_stay_is_a_few_pages_and_says_what_it_leaves_out():
    texts = pages(render_trend(map_session(alarms=50), zone=UTC).content)
    assert "the last 36 of 50" in texts[1]
    assert sum(text.count("Possible AF") for text in texts[2:]) == MOST_STRIPS
