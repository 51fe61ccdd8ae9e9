"""Whole journeys on the real daemon, serial driver and analysis, with a simulated patient."""

import time
from contextlib import closing, contextmanager

import pygame

from afscreen.analysis.result import Verdict
from afscreen.daemon.demo import running_demo
from afscreen.protocol.client import Client
from afscreen.settings import load_settings
from afscreen.system.paths import Home
from afscreen_ui.runtime.shell import Shell
from afscreen_ui.toolkit.device import Device
from afscreen_ui.tours.robot import Robot
from afscreen_ui.tours.tour import take_screen
from tests.ui.harness import layout_faults

TIMEOUT_S = 60


@contextmanager
def touchscreen(home):
    with closing(Client(home.socket)) as client:
        yield Robot(Shell(Device(client)), time.sleep, TIMEOUT_S)


def see(robot, words):
    robot.wait_for(words, lambda: any(words in shown for shown in robot.words))
    assert layout_faults(robot.canvas) == []


def test_af_ends_on_its_result_and_is_in_history_after_a_restart(home, tmp_path):
    home = Home(home)
    with running_demo(home, "af"):
        detail = take_screen(home.socket, tmp_path, TIMEOUT_S)
    assert detail.result.verdict is Verdict.AF
    assert (detail.row.patient_code, detail.row.simulated) == ("1042", True)
    for name in ("home", "keypad", "hold", "recording", "result", "history"):
        assert pygame.image.load(tmp_path / f"{name}.png").size == (800, 480)

    with touchscreen(home) as robot, running_demo(home):
        robot.tap("History")
        robot.tap(f"Screen {detail.row.id}")
        see(robot, "Get a 12-lead ECG")


def test_faults_are_explained_and_clear_by_themselves(home):
    home = Home(home)
    with touchscreen(home) as robot:
        with running_demo(home, speed=4) as sensor:
            robot.tap("Start a screen")
            robot.tap("Start")
            see(robot, "Not touching")
            robot.tap("Electrodes")
            see(robot, "seconds left")
            robot.tap("Electrodes")
            see(robot, "Contact was lost")
            sensor.unplug()
            see(robot, "No sensor")
            sensor.plug()
            see(robot, "Fingers on the pads")
        see(robot, "service has stopped")
        with running_demo(home):
            see(robot, "was interrupted")


def test_settings_are_kept(home):
    home = Home(home)
    with running_demo(home), touchscreen(home) as robot:
        robot.tap("Settings")
        robot.tap("Trace height: 20")
        device = robot.shell.device
        robot.wait_for("the gain", lambda: device.preferences.display.gain_mm_per_mv == 20)
    assert load_settings(home).display.gain_mm_per_mv == 20
