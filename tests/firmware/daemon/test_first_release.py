"""What a client of release 0.1.0 can decode."""

import json

from afscreen.daemon.system import SystemJob
from afscreen.protocol.codec import encode
from afscreen.protocol.map import first_release_cause
from afscreen.records.alarms import AlarmCause


def test_map_alarms_have_only_causes_that_it_knows():
    known = {"af", "morphology", "rhythm", "no_signal", "engine_lost"}
    assert {first_release_cause(cause) for cause in AlarmCause} == {*known, None}
    assert all(first_release_cause(cause) for cause in AlarmCause if cause.clinical)


def test_preferences_have_only_keys_that_it_knows(rig):
    SystemJob(rig.context)
    assert {
        "type": "Preferences",
        "screen": {"method": "default", "ask_patient_code": True},
        "display": {"gain_mm_per_mv": 10, "clock_24h": True, "dim_after_s": 120},
    } in [json.loads(encode(event)) for event in rig.events]
