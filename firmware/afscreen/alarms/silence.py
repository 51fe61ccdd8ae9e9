"""What stands in for a monitor that has stopped reporting."""

from datetime import datetime

from afscreen.alarms.annunciation import most_pressing_first
from afscreen.records.alarms import AlarmCause
from afscreen.records.base import new_id
from afscreen.records.live import ActiveAlarm, LiveStatus, MonitorState


def unmonitored(last: LiveStatus, noticed_at: datetime) -> LiveStatus:
    """The last status with every value taken out, and a "Not monitoring" alarm put in.

    Its clinical alarms stay, since nothing has shown that their causes have passed.
    """
    alarm = ActiveAlarm(
        id=new_id(),
        cause=AlarmCause.NOT_MONITORING,
        monitor=last.session.monitor,
        patient_code=last.patient_code,
        patient_confirmed=last.patient_confirmed,
        raised_at=noticed_at,
    )
    return LiveStatus(
        session=last.session,
        state=MonitorState.NOT_MONITORING,
        bed=last.bed,
        earlier_patient=last.earlier_patient,
        alarms=most_pressing_first([alarm, *(each for each in last.alarms if each.cause.clinical)]),
    )
