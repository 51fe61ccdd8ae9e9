import sys
from itertools import groupby

import pytest

from afscreen.daemon.faults import Faults
from afscreen.daemon.panel import ON_MAINS, PanelJob
from afscreen.daemon.screening import ScreenJob
from afscreen.protocol.alarms import Annunciator
from afscreen.protocol.base import Refused
from afscreen.protocol.screening import Phase, ScreenProgress, StartScreen
from afscreen.protocol.system import Battery, Interlock
from afscreen.records.alarms import Priority
from afscreen.settings import update_settings
from afscreen_device.errors import DeviceError
from afscreen_device.pi.gpio_twin import SimulatedGpio
from afscreen_device.pi.pins import BUTTON, BUZZER, CHARGER_SENSE, LOW_BATTERY

ALL_FITTED = {"gpio": dict.fromkeys(["button", "buzzer", "low_battery", "charger_sense"], True)}


class Panel:
    def __init__(self, rig):
        rig.context.settings = update_settings(ALL_FITTED)
        self.rig, self.api, self.powered_off = rig, SimulatedGpio(), []
        self.api.levels[CHARGER_SENSE.gpio] = 0
        self.screens = ScreenJob(rig.context)
        rig.context.handlers.update(self.screens.handlers())
        self.job = PanelJob(rig.context, self.api, lambda: self.powered_off.append(rig.now))
        self.hold(BUTTON, 1, 1)

    def hold(self, pin, level, duration_s):
        """Returns how many times the buzzer sounded meanwhile."""
        self.api.levels[pin.gpio], heard = level, []
        for _ in range(round(duration_s / 0.04)):
            self.rig.now += 0.04
            self.job.step()
            self.screens.step()
            heard.append(self.api.levels.get(BUZZER.gpio, 0))
        return sum(level for level, _ in groupby(heard))

    def state(self, kind):
        return self.rig.context.state(kind)


@pytest.fixture
def panel(rig):
    return Panel(rig)


def test_with_nothing_fitted_the_library_is_not_needed(rig, monkeypatch):
    monkeypatch.setitem(sys.modules, "RPi.GPIO", None)
    PanelJob(rig.context).step()
    assert rig.events == []
    rig.context.settings = update_settings(ALL_FITTED)
    with pytest.raises(DeviceError, match="`pi` extra"):
        PanelJob(rig.context)


def test_a_press_starts_a_screen_and_a_glitch_does_not(panel):
    panel.hold(BUTTON, 0, 0.04)
    panel.hold(BUTTON, 1, 0.2)
    assert panel.state(ScreenProgress).phase is Phase.IDLE
    panel.hold(BUTTON, 0, 0.12)
    assert panel.state(ScreenProgress).phase is Phase.WAITING


def test_a_press_leaves_a_running_screen_alone(panel, rig):
    rig.send(panel.screens, StartScreen("7"))
    panel.hold(BUTTON, 0, 0.2)
    assert panel.state(ScreenProgress).patient_code == "7"
    assert not any(isinstance(event, Refused) for event in rig.events)


def test_the_charger_stops_a_screen_at_once_and_blocks_the_button(panel, rig):
    rig.send(panel.screens, StartScreen())
    panel.hold(CHARGER_SENSE, 1, 0.04)
    assert panel.state(ScreenProgress).problem == ON_MAINS
    panel.hold(BUTTON, 0, 0.2)
    assert Refused("StartScreen", ON_MAINS) in rig.events
    panel.hold(CHARGER_SENSE, 0, 1.2)
    assert panel.state(Interlock) == Interlock()


def test_a_broken_charger_wire_reads_as_on_mains(rig):
    rig.context.settings = update_settings(ALL_FITTED)
    PanelJob(rig.context, SimulatedGpio()).step()
    assert rig.context.state(Interlock).problem == ON_MAINS


def test_a_low_battery_warns_then_shuts_down_once(panel):
    panel.hold(LOW_BATTERY, 0, 2)
    panel.hold(LOW_BATTERY, 1, 1)
    assert panel.state(Battery) == Battery()
    assert panel.hold(LOW_BATTERY, 0, 33.5) >= 6
    assert (panel.state(Battery), panel.powered_off) == (Battery(30), [])
    panel.hold(LOW_BATTERY, 1, 5)  # A resting cell recovers for a moment.
    panel.hold(LOW_BATTERY, 0, 40)
    assert (panel.state(Battery), len(panel.powered_off)) == (Battery(0), 1)


def test_charging_calls_the_shutdown_off(panel):
    panel.hold(LOW_BATTERY, 0, 20)
    panel.hold(LOW_BATTERY, 1, 70)
    assert (panel.state(Battery), panel.powered_off) == (Battery(), [])


@pytest.mark.parametrize(
    ("priority", "pulses"),
    [(Priority.HIGH, 10), (Priority.MEDIUM, 3), (Priority.LOW, 2), (None, 0)],
)
def test_each_priority_has_its_own_burst(panel, rig, priority, pulses):
    rig.context.publish(Annunciator(priority))
    assert panel.hold(BUTTON, 1, 6) == pulses


def test_between_pulses_the_buzzer_is_free_for_the_touchscreen(panel, rig):
    rig.context.publish(Annunciator(Priority.HIGH))
    for _ in range(100):
        panel.hold(BUTTON, 1, 0.04)
        assert (BUZZER.gpio in panel.api.directions) == bool(panel.api.levels[BUZZER.gpio])


def test_a_pin_that_fails_sets_the_interlock_and_silences_no_alarm(panel, rig):
    rig.context.publish(Annunciator(Priority.HIGH))
    del panel.api.directions[CHARGER_SENSE.gpio]
    Faults(rig.context.timer).call(panel.job, panel.job.step)
    assert "can’t tell" in panel.state(Interlock).problem
    assert panel.api.levels[BUZZER.gpio] == 1


def test_a_result_gets_one_beep_and_closing_silences_it(panel, rig):
    rig.context.publish(ScreenProgress(Phase.DONE))
    assert panel.hold(BUTTON, 1, 0.08) == 1
    panel.job.close()
    assert (panel.api.levels[BUZZER.gpio], panel.api.directions) == (0, {})
