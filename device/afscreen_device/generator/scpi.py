"""The commands that the Rigol and the Keysight share, since both follow SCPI."""

from afscreen_device.generator.base import Generator, Setup

#: SCPI writes infinity as 9.9E+37.
_INFINITE_OHMS = 9e37


class ScpiGenerator(Generator):
    def _reset(self) -> None:
        self._io.write("*RST", "*CLS")
        self._finish("a reset")

    def _read_setup(self, channel: int) -> Setup:
        ohms, vpp, offset_v, fs = (
            self._number(self._io.query(query))
            for query in (
                f":OUTP{channel}:LOAD?",
                f":SOUR{channel}:VOLT?",
                f":SOUR{channel}:VOLT:OFFS?",
                f":SOUR{channel}:FUNC:ARB:SRAT?",
            )
        )
        return Setup(ohms > _INFINITE_OHMS, vpp, offset_v, fs)

    def _set_output(self, channel: int, on: bool) -> bool:
        self._io.write(f":OUTP{channel} {'ON' if on else 'OFF'}")
        reply = self._io.query(f":OUTP{channel}?")
        if reply not in {"0", "1", "OFF", "ON"}:
            raise self._refused(f"answered {reply[:40]!r} when asked about output {channel}")
        return reply in {"1", "ON"}

    def _finish(self, what: str) -> None:
        """Wait for the commands so far, and raise the first error that they caused."""
        self._io.query("*OPC?")
        if self._number(error := self._io.query(":SYST:ERR?")):
            self._io.write("*CLS")
            raise self._refused(f"refused {what} ({error[:80]})")
