import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from afscreen_device.arduino import SimulatedBoard, play_through_sketch
from afscreen_device.arduino.sketch import flash
from afscreen_device.ecg import frontend
from afscreen_device.ecg.frames import LO_MINUS, LO_PLUS, FrameDecoder
from afscreen_device.ecg.resample import to_sensor_rate
from afscreen_device.ecg.twin import sketch_frames
from afscreen_device.ecg.virtual_port import VirtualPort
from afscreen_device.patient import synthetic_ecg

BOOTLOADERS = Path("/usr/share/arduino/hardware/arduino/avr/bootloaders")


@pytest.fixture(autouse=True)
def _toolchain(tool):
    tool("arduino-builder")


def test_twin_sends_the_sketchs_bytes():
    ecg_mv = np.r_[np.linspace(-2, 2, 1000), [np.nan] * 9, 0]
    with SimulatedBoard() as board:
        sent = board.run(frontend.mv_to_pin_mv(ecg_mv), np.isnan(ecg_mv) * 3)
    assert sent.startswith(sketch_frames(ecg_mv[:-1]))


def test_each_lead_off_pin_has_its_bit():
    with SimulatedBoard() as board:
        frames = FrameDecoder().feed(board.run([0] * 4, [LO_MINUS, LO_PLUS, 0, 0]))
    assert [frame.lead_off for frame in frames] == [LO_MINUS, LO_PLUS, 0]


def test_playback_is_aligned_and_exact():
    ecg_mv = synthetic_ecg("af", 10, 300).ecg_mv
    played = play_through_sketch(ecg_mv, 300)
    assert np.array_equal(played.counts, frontend.mv_to_counts(to_sensor_rate(ecg_mv, 300)))
    assert played.fs == 250


def test_flash_through_the_stock_bootloader(tool):
    tool("avrdude")
    image = BOOTLOADERS / "atmega/ATmegaBOOT_168_atmega328.hex"
    with SimulatedBoard(image) as board, VirtualPort() as port, ThreadPoolExecutor() as pool:
        flashing, inbox = pool.submit(flash, port.path), b""
        while not flashing.done():
            inbox += port.read()
            board.receive(inbox[:4])
            # The bootloader times out on simulated time, so that crawls while the host is quiet.
            port.write(board.run([0], fs=400 if inbox else 2000))
            time.sleep(0 if inbox else 0.001)
            inbox = inbox[4:]
        flashing.result()
        assert len(FrameDecoder().feed(board.run(np.zeros(1000)))) > 100


def test_a_missing_sample_plays_as_lead_off():
    ecg_mv = np.zeros(1000)
    ecg_mv[400:500] = np.nan
    lead_off = play_through_sketch(ecg_mv, 250).lead_off
    assert lead_off[400:500].all()
    assert not lead_off[:400].any()
    assert not lead_off[540:].any()


@pytest.mark.parametrize(("clock_error", "frames"), [(0, 5000), (0.005, 5025)])
def test_the_timer_paces_the_samples_by_the_resonator(clock_error, frames):
    with SimulatedBoard(clock_error=clock_error) as board:
        sent = FrameDecoder().feed(board.run(np.zeros(5000)))
    assert len(sent) == pytest.approx(frames, abs=1)
