"""The amplifier's model against the analogue response, and the relays through a pty."""

import numpy as np
import pytest

from afscreen_device.bench.amplifier import Amplifier, Analogue
from afscreen_device.bench.relays import Relays, SimulatedRelays, Wire
from afscreen_device.ecg import frontend
from afscreen_device.ecg.virtual_port import VirtualPort
from afscreen_device.errors import DeviceError

FS = 4000


@pytest.mark.parametrize("frequency_hz", [0.5, 5, 40, 60])
def test_the_stream_has_the_boards_gain_and_phase_however_it_is_cut(frequency_hz):
    turns = np.exp(2j * np.pi * frequency_hz * np.arange(8 * FS) / FS)
    amplifier = Amplifier(500, Analogue(noise_uv=0), FS)
    pieces = np.array_split(0.5 * turns.real, 77)
    pin_mv = np.concatenate([amplifier.feed(piece, set())[0] for piece in pieces])
    ecg_mv = frontend.counts_to_mv(pin_mv / frontend.PIN_MV_PER_COUNT)
    expected_mv = (turns * frontend.frequency_response(frequency_hz)).real
    assert np.abs(ecg_mv - expected_mv)[-2 * FS :].max() < 0.002


def test_the_relays_send_the_boards_commands_and_leave_every_wire_joined():
    joined = bytes.fromhex("a00100a1 a00200a2 a00300a3")
    with VirtualPort() as port:
        with Relays(port.path) as relays:
            relays.set(Wire.RIGHT_ARM, cut=True)
        assert port.read() == joined + bytes.fromhex("a00201a3") + joined


def test_the_simulated_relays_ignore_a_damaged_command():
    relays = SimulatedRelays()
    relays.feed(bytes.fromhex("a00101a3 ff a002"))
    assert relays.cut == set()
    relays.feed(bytes.fromhex("01a3"))
    assert relays.cut == {Wire.RIGHT_ARM}


def test_a_missing_relay_board_is_named(tmp_path):
    with pytest.raises(DeviceError, match=r"relay board at .*absent"), Relays(f"{tmp_path}/absent"):
        pass
