"""A screen as a FHIR R4 Observation."""

import json
import math
from typing import Any

from afscreen.export import facts
from afscreen.present import wording
from afscreen.records.screen import ScreenRecord

Json = dict[str, Any]

_MDC = "urn:oid:2.16.840.1.113883.6.24"
_LOINC = "http://loinc.org"
_UCUM = "http://unitsofmeasure.org"
_HL7 = "http://terminology.hl7.org/CodeSystem"


def _coding(system: str, code: str, display: str) -> Json:
    return {"system": system, "code": code, "display": display}


_ECG = _coding(_MDC, "131328", "MDC_ECG_ELEC_POTL")
_LEAD_I = _coding(_MDC, "131329", "MDC_ECG_ELEC_POTL_I")
_EKG_STUDY = _coding(_LOINC, "11524-6", "EKG study")
_HEART_RATE = _coding(_LOINC, "8867-4", "Heart rate")
_PROCEDURE = _coding(f"{_HL7}/observation-category", "procedure", "Procedure")
_TEST_DATA = _coding(f"{_HL7}/v3-ActReason", "HTEST", "test health data")


def fhir_bytes(record: ScreenRecord, device: str) -> bytes:
    """The result is text, not a SNOMED CT code, which a record system would take as a diagnosis."""
    result, start = record.result, facts.recorded_at(record)
    code = facts.one_line(record.patient_code).strip()
    observation = {
        "resourceType": "Observation",
        "id": record.id,
        "meta": {"security": [_TEST_DATA]} if record.simulated else None,
        "status": "final",
        "category": [{"coding": [_PROCEDURE]}],
        "code": {"coding": [_ECG, _EKG_STUDY], "text": "Single-lead ECG screen for AF"},
        "subject": {"type": "Patient"}
        | ({"identifier": {"value": code}} if code else {"display": "No patient code"}),
        "effectiveDateTime" if start else "issued": record.recorded.utc.isoformat("T", "seconds"),
        "valueCodeableConcept": {"text": wording.VERDICTS[result.verdict].headline},
        "note": [{"text": note} for note in facts.notes(record, device)],
        "device": {"display": facts.device_name(record, device)},
        "component": [_signal(record), *_heart_rate(result.heart_rate_bpm)],
    }
    present = {name: value for name, value in observation.items() if value is not None}
    return json.dumps(present, indent=2, ensure_ascii=False).encode() + b"\n"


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


def _heart_rate(bpm: float | None) -> list[Json]:
    if bpm is None:
        return []
    quantity = {"value": round(bpm), "unit": "beats/minute", "system": _UCUM, "code": "/min"}
    return [{"code": {"coding": [_HEART_RATE]}, "valueQuantity": quantity}]
