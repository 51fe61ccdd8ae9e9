"""The Keysight 33500B. It needs a model or an option with arbitrary waveforms."""

from afscreen_device.generator.scpi import ScpiGenerator
from afscreen_device.generator.waveform import Waveform

_NAME = "AFSCREEN"


class Keysight33500b(ScpiGenerator):
    NAME = "Keysight 33500B"
    IDENTITY = r"^(Keysight|Agilent)[^,]*,\s*335\d\dB"

    def _load(self, channel: int, waveform: Waveform) -> None:
        source = f":SOUR{channel}"
        # A name can't be used again until the memory is cleared.
        self._io.write(f":OUTP{channel}:LOAD INF", f"{source}:DATA:VOL:CLE", ":FORM:BORD SWAP")
        self._io.write_block(f"{source}:DATA:ARB {_NAME},", waveform.shape.astype("<f4").tobytes())
        self._finish("the waveform")
        self._io.write(
            f"{source}:FUNC:ARB {_NAME}",
            f"{source}:FUNC ARB",
            # Its smoothing filters overshoot at a step, which could leave the ADC's range.
            f"{source}:FUNC:ARB:FILT OFF",
            f"{source}:FUNC:ARB:SRAT {waveform.fs:.6f}",
            f"{source}:VOLT {waveform.vpp:.6f}",
            f"{source}:VOLT:OFFS {waveform.offset_v:.6f}",
        )
        self._finish("the rate or the levels")
