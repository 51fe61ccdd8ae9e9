"""The twins, given commands as the manuals spell them and as a faulty driver might."""

import copy

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from afscreen_device.generator import Model
from afscreen_device.generator.twin import TWINS

STEP = np.repeat([-1.0, 1.0], 4)
RIGOL_BLOCK = b"#216" + ((STEP + 1) / 2 * 16_383).astype("<u2").tobytes()
FLOAT_BLOCK = b"#232" + STEP.astype("<f4").tobytes()
SIGLENT_UPLOAD = b"C1:WVDT WVNM,step,FREQ,1,AMPL,2,OFST,0,PHASE,0,WAVEDATA,"

#: A step from 0 to 2 V, once a second.
SCRIPTS = {
    Model.RIGOL: [
        b":SOURce1:TRACe:DATA:DAC16 VOLATILE,END," + RIGOL_BLOCK,
        b":sour1:appl:arb 8,2,1",
        b":OUTPut1:STATe ON",
    ],
    Model.KEYSIGHT: [
        b"FORM:BORD SWAP",
        b"SOUR1:DATA:ARB step," + FLOAT_BLOCK,
        b"FUNC:ARB step",
        b"FUNCTION ARB",
        b"FUNC:ARB:SRAT 8",
        b"OUTP1:LOAD INF",
        b"VOLT 2",
        b"VOLT:OFFS 1",
        b"OUTP 1",
    ],
    Model.SIGLENT: [
        SIGLENT_UPLOAD + (STEP * 32_767).astype("<i2").tobytes(),
        b"C1:ARWV NAME,step",
        b"C1:BSWV AMP,2,OFST,1",
        b"C1:SRATE MODE,TARB,VALUE,8",
        b"C1:OUTP ON",
    ],
}
QUARTERS_S = np.array([0.2501, 0.7501, 1.2501, 1.7501])


def playing(model, *more):
    twin = TWINS[model]()
    for message in [*SCRIPTS[model], *more]:
        twin.handle(message)
    assert twin.rejected == []
    return twin


@pytest.mark.parametrize(
    ("model", "command", "volts"),
    [
        *((model, b"*OPC?", [0, 2, 0, 2]) for model in Model),
        *((model, b"*RST", [0, 0, 0, 0]) for model in Model),
        (Model.RIGOL, b":OUTP1:IMP 50", [0, 4, 0, 4]),
        (Model.RIGOL, b":SOUR1:FUNC:ARB:SRAT 4", [0, 0, 2, 2]),
        (Model.RIGOL, b":SOUR1:FUNC:ARB:MODE FREQ", [0, 0, 0, 0]),
        (Model.RIGOL, b":SOUR2:VOLT 1", [0, 2, 0, 2]),
        (Model.RIGOL, b":OUTP1 OFF", [0, 0, 0, 0]),
        (Model.KEYSIGHT, b"OUTP1:LOAD 50", [0, 4, 0, 4]),
        (Model.KEYSIGHT, b"VOLT 1", [0.5, 1.5, 0.5, 1.5]),
        (Model.KEYSIGHT, b"DATA:VOL:CLE", [0, 0, 0, 0]),
        (Model.SIGLENT, b"C1:OUTP LOAD,50", [0, 4, 0, 4]),
        (Model.SIGLENT, b"C1:SRATE MODE,TARB,VALUE,4", [0, 0, 2, 2]),
        (Model.SIGLENT, b"C1:OUTP OFF", [0, 0, 0, 0]),
    ],
)
def test_the_output_follows_the_settings(model, command, volts):
    assert playing(model, command).volts(1, QUARTERS_S) == pytest.approx(volts, abs=1e-3)


@pytest.mark.parametrize("model", Model)
def test_nothing_plays_that_was_not_uploaded(model):
    twin = TWINS[model]()
    for message in SCRIPTS[model]:
        if b"DATA" not in message:
            twin.handle(message)
    assert twin.channels[1].on
    assert not twin.volts(1, QUARTERS_S).any()


@pytest.mark.parametrize(
    ("model", "command", "code"),
    [
        (Model.RIGOL, b"C1:OUTP OFF", -113),
        (Model.RIGOL, b":OUTPU1 OFF", -113),
        (Model.RIGOL, b":OUTP3 OFF", -113),
        (Model.RIGOL, b":FORM:BORD SWAP", -113),
        (Model.RIGOL, b":OUTP1 MAYBE", -224),
        (Model.RIGOL, b":SOUR1:APPL:ARB 500,2", -109),
        (Model.RIGOL, b":SOUR1:APPL:ARB 500,2,0,0", -108),
        (Model.RIGOL, b":SOUR1:APPL:ARB 500,21,0", -222),
        (Model.RIGOL, b":SOUR1:APPL:ARB 500,nan,0", -104),
        (Model.RIGOL, b":DATA:DAC16 VOLATILE,END,#214" + bytes(14), -161),
        (Model.RIGOL, b":DATA:DAC16 VOLATILE,END,#217" + bytes(17), -161),
        (Model.RIGOL, b":DATA:DAC16 VOLATILE,END,#216" + b"\x3f\xff" * 8, -222),
        (Model.RIGOL, b":DATA:DAC16 VOLATILE,END,1", -104),
        (Model.KEYSIGHT, b":OUTP1:IMP INF", -113),
        (Model.KEYSIGHT, b"DATA:ARB step," + FLOAT_BLOCK, -221),
        (Model.KEYSIGHT, b"DATA:ARB thirteenchars," + FLOAT_BLOCK, -224),
        (Model.KEYSIGHT, b"DATA:ARB big,#232" + (2 * STEP).astype("<f4").tobytes(), -222),
        (Model.KEYSIGHT, b"FUNC:ARB unknown", -224),
        (Model.KEYSIGHT, b"VOLT:OFFS 9.5", -222),
        (Model.SIGLENT, b":OUTP1 OFF", -113),
        (Model.SIGLENT, b"SYST:ERR?", -113),
        (Model.SIGLENT, b"C1:BSWV AMP,2,OFST", -224),
        (Model.SIGLENT, b"C1:ARWV NAME,unknown", -224),
        (Model.SIGLENT, SIGLENT_UPLOAD + bytes(15), -161),
        (Model.SIGLENT, SIGLENT_UPLOAD + bytes(2 * 16_385), -161),
    ],
    ids=lambda value: ascii(value[:32]) if isinstance(value, bytes) else None,
)
def test_a_malformed_command_is_rejected_and_changes_nothing(model, command, code):
    twin = playing(model)
    before = copy.deepcopy(twin.channels)
    assert twin.handle(command) is None
    assert [complaint.value for complaint in twin.rejected] == [code]
    assert repr(twin.channels) == repr(before)
    if model is not Model.SIGLENT:
        assert twin.handle(b"SYST:ERR?").startswith(f"{code},")
        assert twin.handle(b"SYST:ERR?") == '+0,"No error"'


def test_a_newline_inside_a_block_does_not_end_the_message():
    message = b":DATA:DAC16 VOLATILE,END,#216" + b"\n\0" * 8 + b"\n"
    twin = TWINS[Model.RIGOL]()
    assert {twin.message_end(message[:cut]) for cut in range(len(message))} == {-1}
    assert twin.message_end(message + b"*OPC?\n") == len(message) - 1


@given(st.sampled_from(Model), st.data())
def test_a_damaged_command_never_crashes_a_twin(model, data):
    twin = playing(model)
    message = data.draw(st.sampled_from(SCRIPTS[model]))
    cut = data.draw(st.integers(0, len(message)))
    twin.handle(message[:cut] + data.draw(st.binary(max_size=4)) + message[cut + 1 :])
    assert twin.handle(b"*OPC?") == "1"
