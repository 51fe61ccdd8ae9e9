"""Someone at the device, who sees only the display's pixels, and has a finger and a mouse."""

import time
from pathlib import Path

from tests.boot.sight import picture_of
from tests.boot.waiting import SOON_S, stretched, wait_for

HOME = "Start a screen"

_SIZE = (800, 480)
_TABLET_STEPS = 32767
#: Longer than the UI takes for the second half of a double tap.
_PAUSE_S = 0.8
_MAX_PAGES = 6
_NO_BUTTON = (2, 2)


class Person:
    def __init__(self, guest):
        self._guest = guest
        self.uses_finger = False

    def look(self, path=None):
        path = path or self._guest.folder / "display.png"
        self._guest.qmp("screendump", filename=str(path), format="png")
        return picture_of(path.read_bytes())

    def see(self, *choices, timeout_s=SOON_S):
        """Wait for the display to show one of these, and return which."""

        def shown():
            picture = self.look()
            return next((words for words in choices if picture.shows(words)), None)

        return wait_for(f"the display to show {' or '.join(map(repr, choices))}", shown, timeout_s)

    def tap(self, *labels):
        """Tap each of these in turn, as it appears."""
        for label in labels:
            self.tap_one_of(label)

    def tap_one_of(self, *labels):
        def place():
            picture = self._look_awake()
            return next(filter(None, map(picture.find, labels)), None)

        self._tap_at(wait_for(f"a button {' or '.join(map(repr, labels))}", place))

    def choose(self, label):
        """Tap a row of a list, turning its pages to find it."""
        for _ in range(_MAX_PAGES):
            if place := self._settled().find(label):
                self._tap_at(place)
                return
            self.tap("Next page")
        raise AssertionError(f"the list has no {label!r}")

    def scan(self, digits):
        """A barcode scanner is a keyboard that ends with Enter."""
        self._look_awake()
        for key in (*digits, "ret"):
            self._guest.qmp("send-key", keys=[{"type": "qcode", "data": key}], **{"hold-time": 30})
            time.sleep(0.06)

    def go_home(self):
        self._press(_NO_BUTTON)  # Or the display could dim between a look and a tap.
        for _ in range(_MAX_PAGES):
            picture = self._settled()
            if picture.find(HOME):
                return
            if place := next(filter(None, map(picture.find, ("Done", "Back", "Cancel"))), None):
                self._tap_at(place)
        raise AssertionError("there is no way back to Home")

    def plug_in_touch_panel(self):
        if not self._guest.succeeds("systemctl is-active touch-panel"):
            script = Path(__file__).with_name("inside") / "touch_panel.py"
            self._guest.put("/run/touch_panel.py", script.read_bytes())
            self._guest.run(
                "modprobe uinput; systemd-run -u touch-panel python3 /run/touch_panel.py"
            )
            wait_for("the touch panel", lambda: self._guest.succeeds("test -p /run/touch-panel"))
            self._guest.run("udevadm settle; sleep 2")

    def _settled(self):
        """The display, once it has had time to answer the last tap."""
        time.sleep(stretched(2 * _PAUSE_S))
        return self._look_awake()

    def _look_awake(self):
        if self.look().is_dim:
            self._press(_NO_BUTTON)
            wait_for("the display to wake", lambda: not self.look().is_dim)
        return self.look()

    def _tap_at(self, place):
        before = self.look()
        self._press(place)
        wait_for("the display to answer a tap", lambda: self.look() is not before, every_s=0.3)

    def _press(self, place):
        time.sleep(_PAUSE_S)
        x, y = (int(at * _TABLET_STEPS / size) for at, size in zip(place, _SIZE, strict=True))
        if self.uses_finger:
            self._guest.run(f"echo {x} {y} >/run/touch-panel")
            return
        move = [{"type": "abs", "data": {"axis": a, "value": v}} for a, v in (("x", x), ("y", y))]
        clicks = ([{"type": "btn", "data": {"button": "left", "down": d}}] for d in (True, False))
        for events in (move, *clicks):
            self._guest.qmp("input-send-event", events=events)
            time.sleep(0.1)
