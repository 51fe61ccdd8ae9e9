"""Alarms on the touchscreen, with the daemon and without it."""

import re
from itertools import groupby

import numpy as np
import pygame
import pytest

from afscreen.present import wording
from afscreen.present.alarms import PRIORITIES
from afscreen.protocol.alarms import (
    AcknowledgeAlarm,
    Annunciator,
    ConfirmPatient,
    Heartbeat,
    Monitors,
    PauseAudio,
)
from afscreen.records.alarms import Priority
from afscreen_device.pi.gpio_twin import SimulatedGpio
from afscreen_device.pi.pins import BUZZER
from afscreen_ui.drawing import theme
from afscreen_ui.runtime.sounder import Sounder
from tests.monitors import alarm, live
from tests.ui import gallery
from tests.ui.harness import FakeDaemon, Ui, layout_faults
from tests.ui.scenes.map import SESSION, running, watching


def monitors(*alarms):
    return Monitors((live(SESSION, alarms=alarms),))


def freeze(ui):
    ui.daemon.frozen = True


def kill(ui):
    ui.daemon.stop()


@pytest.fixture
def gpio(monkeypatch):
    monkeypatch.setenv("SDL_AUDIODRIVER", "dummy")
    yield SimulatedGpio()
    pygame.mixer.quit()


def pulses(ui, gpio, duration_s):
    heard = []
    for _ in range(round(duration_s * 30)):
        ui.pass_time(1 / 30)
        ui.shell.update()
        heard.append(gpio.levels.get(BUZZER.gpio, 0))
    ui.look()
    return sum(level for level, _ in groupby(heard))


@pytest.mark.parametrize("fault", [freeze, kill])
def test_within_5_s_of_the_daemon_stopping_values_give_way_to_an_alarm_that_sounds(gpio, fault):
    ui = Ui(sounder=Sounder(True, gpio))
    watching(ui)
    assert (pulses(ui, gpio, 10), ui.shows("No threat")) == (0, True)
    fault(ui)
    assert pulses(ui, gpio, 5) == 3
    assert {"Not monitoring", "!! Not monitoring"} <= set(ui.words)
    assert ui.shows("Patient 1042")
    assert not ui.shows("No threat")
    assert "76" not in ui.words
    assert pygame.mixer.get_busy()

    ui.daemon.frozen = False
    ui.daemon.reconnect()
    assert pulses(ui, gpio, 10) == 0
    assert (ui.page, ui.shows("No threat"), gpio.directions) == ("MapPage", True, {})


def test_with_no_daemon_the_sound_can_be_paused_but_not_ended(gpio):
    ui = Ui(sounder=Sounder(True, gpio))
    watching(ui)
    kill(ui)
    ui.look()
    assert ui.targets == ["Pause sound"]
    ui.tap("Pause sound")
    assert pulses(ui, gpio, 110) == 0
    assert ui.shows("Paused 0:1")
    assert pulses(ui, gpio, 15) == 3


def test_a_touchscreen_that_starts_with_no_daemon_knows_of_the_patient():
    daemon = FakeDaemon()
    daemon.stop()
    ui = Ui(daemon, watched=(live(SESSION),))
    ui.wait(5)
    assert ui.shows("Patient 1042: nothing is watching")


def test_with_nobody_monitored_a_lost_daemon_is_no_alarm(gpio):
    ui = Ui(sounder=Sounder(True, gpio))
    ui.wait(1)
    freeze(ui)
    assert pulses(ui, gpio, 10) == 0
    assert ui.shows("The recording service has stopped")


def test_a_lost_daemon_leaves_an_af_alarm_standing(ui):
    watching(ui, alarms=[alarm("af")])
    kill(ui)
    ui.look()
    assert "!!! Possible AF" in ui.words
    assert "Acknowledge" not in ui.targets


@pytest.mark.parametrize("has_buzzer", [True, False])
def test_a_speaker_stands_in_for_a_buzzer_that_is_not_fitted(gpio, has_buzzer):
    ui = Ui(sounder=Sounder(has_buzzer, gpio))
    ui.publish(monitors(alarm("af")), Annunciator(Priority.HIGH, has_buzzer=has_buzzer))
    assert pulses(ui, gpio, 1) == 0  # The buzzer is the daemon's.
    assert bool(pygame.mixer.get_init()) != has_buzzer


def test_the_display_shows_that_it_is_alive(ui):
    watching(ui)
    corner = pygame.Rect(theme.HEADER.right, 0, theme.MARGIN, theme.BODY.y)
    frames = []
    for count in range(3):
        ui.daemon.heartbeat = Heartbeat(count)
        ui.wait(1)
        frames.append(pygame.image.tobytes(ui.canvas.surface.subsurface(corner), "RGB"))
    assert frames[0] == frames[2] != frames[1]


@pytest.mark.parametrize("scene", gallery.SCENES)
def test_no_page_asks_for_a_command_and_on_each_an_alarm_names_its_patient_and_hides_nothing(scene):
    ui = gallery.visit(scene)
    assert not re.search(r"`\w|sudo|afscreen [a-z]+ [a-z]+", " | ".join(ui.words))
    if ui.shell.device.vigil.statuses or not ui.daemon.connected:
        return  # The scene has alarms of its own, or can be sent none.
    targets = {target.name: target.box for target in ui.canvas.targets}
    patients = {words for words in ui.words if words.startswith("Patient ")}
    ui.publish(Monitors((live(SESSION, alarms=[alarm("af"), alarm("rhythm")]),)))
    assert "!!! Possible AF" in ui.words
    assert any(re.match("Patient 1042 · .*9:33", words) for words in ui.words)
    assert patients <= set(ui.words)
    assert targets.items() <= {target.name: target.box for target in ui.canvas.targets}.items()
    assert layout_faults(ui.canvas) == []


def test_an_alarm_and_another_patients_result_each_keep_their_code_and_the_disclaimer():
    ui = gallery.visit("alarm-over-a-result")
    assert {"Patient 22", "Patient 1042 · MAP monitor · 09:33"} <= set(ui.words)
    [box] = [words.box for words in ui.canvas.words if words.text == wording.NOT_A_DIAGNOSIS]
    ui.now_s = 0
    ui.look()
    with_alarm = pygame.surfarray.array3d(ui.canvas.surface.subsurface(box))
    ui.publish(Monitors())
    assert np.array_equal(with_alarm, pygame.surfarray.array3d(ui.canvas.surface.subsurface(box)))


def test_the_longest_codes_are_not_cut():
    ui = gallery.visit("alarm-longest-codes")
    assert {"Patient " + "0" * 32, "8" * 32} <= set(ui.words)


@pytest.mark.parametrize(("cause", "flashes"), [("af", 20), ("morphology", 5), ("no_signal", 0)])
def test_each_priority_has_its_colour_and_its_pace(ui, cause, flashes):
    ui.publish(monitors(raised := alarm(cause)))
    fill, lit = pygame.Color(PRIORITIES[raised.priority].fill), []
    for _ in range(40):
        lit.append(ui.canvas.surface.get_at((4, 240)) == fill)
        ui.wait(0.25)
    assert lit[0]
    assert sum(not is_lit for is_lit, _ in groupby(lit)) == flashes


def test_alarms_are_acknowledged_one_by_one_and_only_the_daemon_clears_them(ui):
    ui.publish(monitors(alarm("af"), alarm("rhythm")))
    ui.tap("Acknowledge", "Pause sound")
    assert ui.daemon.commands == [AcknowledgeAlarm("af"), PauseAudio()]
    assert Ui(ui.daemon).shows("Possible AF")
    ui.publish(monitors())
    assert not ui.shows("Possible AF")


def test_af_that_goes_on_stays_plain_even_behind_a_newer_alarm(ui):
    ui.publish(monitors(alarm("af", acknowledged=True)))
    ui.tap("History")
    assert "!!! Possible AF goes on" in ui.words
    ui.publish(monitors(alarm("af", acknowledged=True), alarm("hum")))
    assert {"! Mains hum", "Also Possible AF (Patient 1042)"} <= set(ui.words)


def test_the_banner_leads_to_the_alarms_and_each_to_its_signal():
    ui = gallery.visit("map-af")
    ui.tap("Alarm", "Alarm")
    assert ui.shows("12 Mar 2026, 09:28")
    ui.tap("Alarm af", "Before", "Before")
    assert ui.shows("15 to 10 s before the alarm")
    assert "Before" not in ui.targets
    ui.tap("Back", "Back")
    assert ui.page == "MapPage"


@pytest.mark.parametrize(
    ("taps", "answer"),
    [(["Yes, same patient"], (True,)), (["No, new patient", "8", "Start"], (False, "8"))],
)
def test_after_a_gap_the_question_comes_up_by_itself_and_leads_to_the_monitor(taps, answer):
    ui = gallery.visit("same-patient")
    assert {"Patient not confirmed", "Before the gap: Patient 1042"} <= set(ui.words)
    ui.tap("Back", "Answer", *taps)
    assert ui.daemon.commands[-1] == ConfirmPatient(SESSION.id, *answer)
    ui.publish(*running())
    assert ui.page == "MapPage"
