"""Stored screens for tests, made by the real analysis from the synthetic patient."""

from dataclasses import replace
from datetime import UTC, datetime
from functools import cache
from uuid import uuid4

import numpy as np

from afscreen.records.capture import Capture
from afscreen.records.monitoring import Monitor, Session
from afscreen.records.screen import Provenance, ScreenRecord, Source, analyse
from afscreen.system.clock import Timestamp
from afscreen_device.ecg.frontend import SAMPLE_RATE_HZ, mv_to_counts
from afscreen_device.patient import Rhythm, synthetic_ecg


def sensor_capture(rhythm="sinus", duration_s=30, **options):
    counts = mv_to_counts(synthetic_ecg(Rhythm(rhythm), duration_s, **options).ecg_mv)
    return Capture(counts, np.zeros(counts.size, np.uint8), float(SAMPLE_RATE_HZ))


@cache
def _analysed(rhythm):
    capture, provenance = sensor_capture(rhythm), Provenance(Source.SENSOR)
    recorded = Timestamp(datetime(2026, 3, 14, 9, 26, 53, tzinfo=UTC), trusted=True)
    return ScreenRecord(recorded, "", False, capture, provenance, analyse(capture, provenance))


def screen_record(rhythm="sinus", **changes):
    """A record with a new id; `changes` replace its fields."""
    return replace(_analysed(rhythm), **{"id": uuid4().hex, **changes})


def session(monitor=Monitor.RISK, **changes):
    started_at = datetime(2026, 3, 14, 9, 30, tzinfo=UTC)
    usual = {
        "started_at": started_at,
        "clock_trusted": True,
        "patient_code": "",
        "simulated": False,
    }
    return Session(monitor=monitor, **usual | changes)
