"""A monitor's saved sessions, newest first."""

from collections.abc import Callable
from functools import partial

from pygame import Rect

from afscreen.protocol.base import Event
from afscreen.protocol.history import Amended
from afscreen.protocol.sessions import ListSessions, SessionPage
from afscreen.records.monitoring import Monitor, Session
from afscreen_ui.drawing import theme
from afscreen_ui.pages.faults import Notice
from afscreen_ui.pages.pin import staff_only
from afscreen_ui.pages.record import RecordPage
from afscreen_ui.parts import phrases
from afscreen_ui.parts.header import header
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.device import Device
from afscreen_ui.toolkit.page import Page
from afscreen_ui.toolkit.private import PrivatePage


def draw_earlier_button(
    canvas: Canvas,
    device: Device,
    box: Rect,
    monitor: Monitor,
    open_session: Callable[[Device, str], Page],
) -> None:
    sessions = partial(SessionsPage, device, monitor, open_session)
    widgets.button(canvas, "Earlier", box, partial(staff_only, device, sessions), icon="history")


class SavedSessionPage(Page):
    """A page about one session. Once that has ended, it can be corrected or voided."""

    def __init__(self, device: Device, session_id: str) -> None:
        super().__init__(device)
        self.session_id = session_id
        self._amended: Amended | None = None

    def receive(self, event: Event) -> None:
        if isinstance(event, Amended) and event.id == self.session_id:
            self._amended = event

    @property
    def is_running(self) -> bool:
        return any(status.session.id == self.session_id for status in self.device.vigil.statuses)

    def draw_frame(self, canvas: Canvas, session: Session) -> None:
        """The header and, for an ended session, the button in the footer's last place."""
        device = self.device
        now = self._amended or Amended(session.id, session.patient_code, session.voided)
        when = phrases.started(session, device.preferences.display.clock_24h)
        detail = f"Voided · {when}" if now.voided else f"From {when}"
        patient = phrases.patient(now.patient_code)
        header(canvas, device, patient, detail, back=True, simulated=session.simulated)
        if not self.is_running:
            record = partial(RecordPage, device, now, [("Started", when)])
            correct = partial(staff_only, device, record)
            widgets.button(canvas, "Correct", widgets.footer_slot(), correct, icon="pencil")


class SessionsPage(PrivatePage):
    def __init__(
        self, device: Device, monitor: Monitor, open_session: Callable[[Device, str], Page]
    ) -> None:
        super().__init__(device)
        self._monitor = monitor
        self._open_session = open_session
        self._listing: SessionPage | None = None  # Stays up until the next one arrives.
        self._turn(0)

    def receive(self, event: Event) -> None:
        if isinstance(event, Amended) and self._listing:
            self._turn(self._listing.offset)

    def draw(self, canvas: Canvas) -> None:
        listing = self._listing = self._reply.value or self._listing
        header(canvas, self.device, "Earlier sessions", back=True)
        if problem := self._reply.problem:
            Notice("hard-drive", theme.ALERT, "Can’t read the sessions", problem).draw(canvas)
        elif listing and not listing.total:
            Notice("history", theme.BRAND, "None yet", "Every session is saved here.").draw(canvas)
        elif listing:
            boxes = widgets.paged_list(canvas, listing.offset, listing.total, self._turn)
            for session, box in zip(listing.rows, boxes, strict=False):
                self._draw_row(canvas, session, box)

    def _draw_row(self, canvas: Canvas, session: Session, box: Rect) -> None:
        show = partial(self._open_session, self.device, session.id)
        widgets.card(canvas, box, f"Session {session.id}", show)
        when = phrases.started(session, self.device.preferences.display.clock_24h)
        when = f"Voided · {when}" if session.voided else when
        words = Rect(box.x + theme.MARGIN, box.y, box.width - 200, box.height)
        widgets.caption_pair(canvas, phrases.patient(session.patient_code), when, words)
        if session.simulated:
            mark = box.inflate(-104, 0)
            canvas.text("Simulated", mark, theme.TAG, theme.SIMULATED.strong, "right")

    def _turn(self, offset: int) -> None:
        self._reply = self.device.ask(
            ListSessions(self._monitor, offset, widgets.LIST_ROWS),
            SessionPage,
            lambda page: (page.monitor, page.offset) == (self._monitor, offset),
        )
