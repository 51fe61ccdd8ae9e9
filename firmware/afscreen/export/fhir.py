"""A screen as a FHIR R4 Observation."""

import json
import math
from collections.abc import Iterator
from typing import Any
from uuid import UUID, uuid5

from afscreen.export import facts
from afscreen.present import people, wording
from afscreen.records.screen import ScreenRecord

Json = dict[str, Any]

_MDC = "urn:oid:2.16.840.1.113883.6.24"
_LOINC = "http://loinc.org"
_UCUM = "http://unitsofmeasure.org"
_HL7 = "http://terminology.hl7.org/CodeSystem"
_GENDER = "http://hl7.org/fhir/administrative-gender"
_RESEARCH_STUDY = "http://hl7.org/fhir/StructureDefinition/workflow-researchStudy"
#: Never change it: record systems know each site's codes by the name that comes from it.
_SITES = UUID("8f1d6c0e-5b0a-4a52-9a7c-3f2e41b7d9a6")


def _coding(system: str, code: str, display: str) -> Json:
    return {"system": system, "code": code, "display": display}


_ECG = _coding(_MDC, "131328", "MDC_ECG_ELEC_POTL")
_LEAD_I = _coding(_MDC, "131329", "MDC_ECG_ELEC_POTL_I")
_EKG_STUDY = _coding(_LOINC, "11524-6", "EKG study")
_HEART_RATE = _coding(_LOINC, "8867-4", "Heart rate")
_QRS = _coding(_LOINC, "8633-0", "QRS duration")
_IMPRESSION = _coding(_LOINC, "8601-7", "EKG impression")
_AGE = _coding(_LOINC, "30525-0", "Age")
_SEX = _coding(_LOINC, "46098-0", "Sex")
_SYMPTOM = _coding(_LOINC, "75325-1", "Symptom")
_CRITICAL = _coding(f"{_HL7}/v3-ObservationInterpretation", "AA", "Critical abnormal")
_PROCEDURE = _coding(f"{_HL7}/observation-category", "procedure", "Procedure")
_TEST_DATA = _coding(f"{_HL7}/v3-ActReason", "HTEST", "test health data")


def fhir_bytes(record: ScreenRecord, device: str) -> bytes:
    """The result is text, not a SNOMED CT code, which a record system would take as a diagnosis."""
    result, start = record.result, facts.recorded_at(record)
    study = {"url": _RESEARCH_STUDY, "valueReference": {"display": record.study}}
    observation = {
        "resourceType": "Observation",
        "id": record.id,
        "meta": {"security": [_TEST_DATA]} if record.simulated else None,
        "extension": [study] if record.study else None,
        "status": "entered-in-error" if record.voided else "final",
        "category": [{"coding": [_PROCEDURE]}],
        "code": {"coding": [_ECG, _EKG_STUDY], "text": "Single-lead ECG screen for AF"},
        "subject": _subject(record),
        "effectiveDateTime" if start else "issued": record.recorded.utc.isoformat("T", "seconds"),
        "valueCodeableConcept": {"text": wording.VERDICTS[result.verdict].headline},
        "interpretation": [{"coding": [_CRITICAL], "text": wording.URGENT}]
        if result.urgent
        else None,
        "note": [{"text": note} for note in facts.notes(record, device)],
        "device": {"display": facts.device_name(record, device)},
        "component": [_signal(record), *_measurements(record), *_answers(record)],
    }
    present = {name: value for name, value in observation.items() if value is not None}
    return json.dumps(present, indent=2, ensure_ascii=False).encode() + b"\n"


def _subject(record: ScreenRecord) -> Json:
    """A code means one patient only within its site, so each site is a system of identifiers."""
    if not (code := facts.one_line(record.patient_code).strip()):
        return {"type": "Patient", "display": "No patient code"}
    identifier: Json = {"system": uuid5(_SITES, record.site).urn, "value": code}
    if record.site.strip():
        identifier["assigner"] = {"display": record.site}
    return {"type": "Patient", "identifier": identifier}


def _signal(record: ScreenRecord) -> Json:
    capture = record.capture
    steps = (capture.ecg_mv / capture.mv_per_count).tolist()
    return {
        "code": {"coding": [_LEAD_I if facts.is_lead_i(record) else _ECG]},
        "valueSampledData": {
            "origin": {"value": 0, "unit": "mV", "system": _UCUM, "code": "mV"},
            "period": round(1000 / capture.fs, 9),
            "factor": capture.mv_per_count,
            "dimensions": 1,
            "data": " ".join("E" if math.isnan(step) else str(round(step)) for step in steps),
        },
    }


def _measurements(record: ScreenRecord) -> Iterator[Json]:
    for coding, value, unit, code in (
        (_HEART_RATE, record.result.heart_rate_bpm, "beats/minute", "/min"),
        (_QRS, record.result.qrs_ms, "ms", "ms"),
        (_AGE, record.age_years, "years", "a"),
    ):
        if value is not None:
            quantity = {"value": round(value), "unit": unit, "system": _UCUM, "code": code}
            yield {"code": {"coding": [coding]}, "valueQuantity": quantity}


def _answers(record: ScreenRecord) -> Iterator[Json]:
    concepts = [
        (_IMPRESSION, {"text": wording.FINDINGS[found]}) for found in record.result.findings
    ]
    sexes = [_coding(_GENDER, record.sex, people.SEXES[record.sex])] if record.sex else []
    symptoms = [people.SYMPTOMS[symptom] for symptom in record.symptoms or ()]
    if record.symptoms == ():
        symptoms = ["None"]
    for coding, concept in (
        *concepts,
        *((_SEX, {"coding": [sex]}) for sex in sexes),
        *((_SYMPTOM, {"text": symptom}) for symptom in symptoms),
    ):
        yield {"code": {"coding": [coding]}, "valueCodeableConcept": concept}
