"""Whose a monitor's session is."""

from afscreen.daemon.job import Context
from afscreen.records.amendment import Amendment
from afscreen.records.monitoring import Monitor, Session
from afscreen.system import clock

NOT_ASKED = "This monitor is not waiting to hear who its patient is."


def new_session(context: Context, monitor: Monitor, patient_code: str) -> Session:
    now, site = clock.now(), context.settings.site
    return Session(
        monitor=monitor,
        started_at=now.utc,
        clock_trusted=now.trusted,
        patient_code=patient_code,
        simulated=context.simulated,
        site=site.name,
        bed=site.bed,
    )


def naming(session: Session, patient_code: str) -> list[Amendment]:
    """The record, if one is needed, that files a session under its confirmed patient's code."""
    amendment = Amendment(
        session_id=session.id,
        patient_code=patient_code,
        reason="Confirmed at the bedside after a gap.",
        author="touchscreen",
        made=clock.now(),
    )
    return [amendment] if patient_code else []
