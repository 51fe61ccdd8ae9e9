"""The table for the monitors' alarms."""

from typing import Annotated

import msgspec

from afscreen.settings.table import Table


class AlarmSettings(Table, frozen=True):
    """No value switches an alarm, a reminder or the question of who the patient is off."""

    remind_after_s: Annotated[int, msgspec.Meta(ge=60, le=3600)] = 600
    audio_pause_s: Annotated[int, msgspec.Meta(ge=30, le=300)] = 120
    #: Time enough to move the leads to someone else, but more than a turn in bed takes.
    same_patient_after_s: Annotated[int, msgspec.Meta(ge=30, le=900)] = 120
