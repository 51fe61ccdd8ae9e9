"""Taking results off an idle display, and locking it."""

from collections.abc import Sequence
from itertools import takewhile

from afscreen.protocol.export import ExportPhase, ExportProgress
from afscreen.protocol.risk import EndRisk, RiskPhase, RiskProgress
from afscreen.protocol.screening import EndScreen, Phase, ScreenProgress
from afscreen.protocol.staff import Lock, StaffLock
from afscreen_ui.toolkit.device import Device
from afscreen_ui.toolkit.page import Page
from afscreen_ui.toolkit.private import PrivatePage


class Privacy:
    """A running monitor's page stays: it is there to be watched."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._used_at_s = device.clock()
        self._was_writing = False

    def used(self) -> None:
        """Call at each touch, and when the page changes."""
        self._used_at_s = self._device.clock()

    def pages_to_keep(self, pages: Sequence[Page]) -> int:
        """How many of the open pages may stay. Once idle, it also tells the daemon."""
        device = self._device
        is_writing = (device.state(ExportProgress) or ExportProgress()).phase is ExportPhase.WRITING
        if self._was_writing and not is_writing:
            self.used()  # Someone is waiting to be told that the stick may come out.
        self._was_writing = is_writing
        after_s = device.preferences.display.hide_after_s
        if not after_s or device.clock() - self._used_at_s < after_s:
            return len(pages)
        self.used()
        lock = device.state(StaffLock) or StaffLock()
        if lock.has_pin and not lock.locked:
            device.send(Lock())
        if (device.state(ScreenProgress) or ScreenProgress()).phase is Phase.DONE:
            device.send(EndScreen())
        risk = device.state(RiskProgress) or RiskProgress()
        if risk.phase is RiskPhase.DONE and not risk.continuous:  # A stopped monitor is an alarm.
            device.send(EndRisk())
        if is_writing:
            return len(pages)  # Its page says to leave the stick in.
        return len(list(takewhile(lambda page: not isinstance(page, PrivatePage), pages)))
