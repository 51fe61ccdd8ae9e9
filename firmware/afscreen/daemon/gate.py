"""Whether the ECG may be recorded now. The screen and the risk index share these rules."""

from afscreen.daemon.job import Context
from afscreen.errors import AfscreenError
from afscreen.protocol.risk import RiskProgress
from afscreen.protocol.screening import Phase, ScreenProgress
from afscreen.protocol.system import Interlock, SensorStatus, StoreStatus

#: A wait for contact ends, so that it can't record the next patient under this one's code.
MAX_WAIT_S = 300.0


def danger(context: Context) -> str:
    """Why a recording must stop at once; empty when it may go on."""
    interlock = context.state(Interlock)
    return interlock.problem if interlock else ""


def check_may_record(context: Context, patient_code: str, *, must_save: bool = True) -> None:
    """Raise AfscreenError, with the reason, unless a recording of this patient may start.

    A monitor need not save: it is there for its alarms, so a full disk does not keep it off.
    """
    for status in (
        context.state(Interlock),
        context.state(StoreStatus) if must_save else None,
        context.state(SensorStatus),
    ):
        if status and status.problem:
            raise AfscreenError(status.problem)
    # There is one set of electrodes, so whatever runs is recording the same person.
    risk = context.state(RiskProgress) or RiskProgress()
    if risk.active and risk.patient_code != patient_code:
        raise AfscreenError("The risk index is running under another patient code. Stop it first.")
    screen = context.state(ScreenProgress) or ScreenProgress()
    if screen.phase in (Phase.WAITING, Phase.RECORDING) and screen.patient_code != patient_code:
        raise AfscreenError("A screen is running under another patient code. Cancel it first.")
