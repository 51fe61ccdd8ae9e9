"""Joining Wi-Fi: the networks in range, and a network's password."""

from collections.abc import Callable
from functools import partial

from pygame import Rect

from afscreen.protocol.wifi import JoinWifi, ScanWifi, WifiJoined, WifiNetworks
from afscreen_device.pi.wifi import Network, Security
from afscreen_ui.drawing import text, theme
from afscreen_ui.pages.faults import Notice
from afscreen_ui.parts.header import header
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas
from afscreen_ui.toolkit.device import Device, Reply
from afscreen_ui.toolkit.keyboard import Keyboard
from afscreen_ui.toolkit.page import Go, Page

_PASSWORD_LENGTHS = range(8, 65)
_FIELD = theme.BODY.move_to(width=theme.BODY.width - 88, height=80)
_REVEAL = _FIELD.move_to(width=80, right=theme.BODY.right)


class WifiPage(Page):
    def __init__(self, device: Device) -> None:
        super().__init__(device)
        self._scan()

    def draw(self, canvas: Canvas) -> None:
        header(canvas, self.device, "Wi-Fi", back=True)
        found, problem = self._reply.value, self._reply.problem
        if found and found.networks:
            boxes = widgets.paged_list(canvas, self._offset, len(found.networks), self._turn)
            for network, box in zip(found.networks[self._offset :], boxes, strict=False):
                self._draw_row(canvas, network, box)
        elif found or problem:
            detail = problem or "Move closer to an access point."
            Notice("wifi-off", theme.CAUTION, "No networks", detail).draw(
                canvas, theme.ABOVE_FOOTER
            )
            widgets.button(
                canvas, "Look again", widgets.footer_slot(), self._scan, icon="rotate-ccw"
            )
        else:
            Notice("wifi", theme.BRAND, "Looking for networks", "This takes a moment.").draw(canvas)

    def _draw_row(self, canvas: Canvas, network: Network, box: Rect) -> None:
        join = partial(JoinWifiPage, self.device, network, self._scan)
        widgets.card(canvas, box, f"Network {network.ssid}", join)
        icon, tone = ("check", theme.GOOD) if network.in_use else ("wifi", theme.BRAND)
        widgets.badge(canvas, icon, (box.x + 38, box.centery), 22, tone)
        bars = network.signal_percent
        strength = "Strong" if bars >= 70 else "Fair" if bars >= 40 else "Weak"
        detail = f"{'Connected · ' if network.in_use else ''}{strength} signal"
        words = Rect(box.x + 74, box.y, box.width - 170, box.height)
        widgets.caption_pair(canvas, network.ssid, detail, words)
        if network.security is not Security.OPEN:
            canvas.icon("lock", (box.right - 68, box.centery), 22, theme.MUTED)

    def _scan(self) -> None:
        self._offset = 0
        self._reply = self.device.ask(ScanWifi(), WifiNetworks, lambda _: True)

    def _turn(self, offset: int) -> None:
        self._offset = offset


class JoinWifiPage(Page):
    def __init__(self, device: Device, network: Network, on_joined: Callable[[], None]) -> None:
        super().__init__(device)
        self._network = network
        self._on_joined = on_joined
        self._keyboard = Keyboard(_PASSWORD_LENGTHS[-1])
        self._revealed = False
        self._reply: Reply[WifiJoined] | None = None
        self._has_password = network.security in (Security.WPA, Security.WPA3)
        if not self._has_password:
            self._join()

    def draw(self, canvas: Canvas) -> None:
        reply, slot = self._reply, widgets.footer_slot()
        header(
            canvas, self.device, "Join Wi-Fi", self._network.ssid, back=not (reply and reply.value)
        )
        if reply is None:
            self._draw_password(canvas)
        elif reply.value:
            detail = "The device will join this network by itself from now on."
            Notice("check", theme.GOOD, "Connected", detail).draw(canvas, theme.ABOVE_FOOTER)
            widgets.button(canvas, "Done", slot, self._done, tone=theme.BRAND)
        elif reply.problem:
            fault = Notice("wifi-off", theme.ALERT, "Not connected", reply.problem)
            fault.draw(canvas, theme.ABOVE_FOOTER)
            widgets.button(canvas, "Try again", slot, self._retry, icon="rotate-ccw")
        else:
            Notice("hourglass", theme.BRAND, "Joining", "This can take a minute.").draw(canvas)

    def _draw_password(self, canvas: Canvas) -> None:
        typed, inside = self._keyboard.text, _FIELD.inflate(-40, -8)
        canvas.panel(_FIELD, theme.WHITE, theme.BRAND.strong)
        shown = typed.replace(" ", "·") if self._revealed else "•" * len(typed)
        while text.width_px(shown, theme.TITLE) > inside.width:
            shown = "…" + shown[2:]
        if typed:
            canvas.text(shown, inside, theme.TITLE)
        else:
            canvas.text("Password, 8 characters or more", inside, theme.TEXT, theme.MUTED)
        icon = "eye-off" if self._revealed else "eye"
        widgets.button(canvas, "Show", _REVEAL, self._reveal, icon=icon, icon_only=True)
        self._keyboard.draw(canvas, "Join", self._join if len(typed) in _PASSWORD_LENGTHS else None)

    def _reveal(self) -> None:
        self._revealed = not self._revealed

    def _join(self) -> None:
        ssid = self._network.ssid
        command = JoinWifi(ssid, self._network.security, self._keyboard.text)
        self._reply = self.device.ask(command, WifiJoined, lambda joined: joined.ssid == ssid)

    def _retry(self) -> None:
        self._reply = None
        if not self._has_password:
            self._join()

    def _done(self) -> Go:
        self._on_joined()
        return Go.BACK
