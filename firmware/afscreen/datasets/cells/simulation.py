"""Pacing the model cell with Myokit, which compiles it and needs SUNDIALS and a C compiler."""

import csv
import io
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import myokit
import numpy as np

from afscreen.datasets.cells.scenes import FIRST_STIMULUS_MS, Scene
from afscreen.datasets.cells.truth import COLUMNS, STEP_MS, measure
from afscreen.errors import AfscreenError
from afscreen.system.files import write_atomically
from afscreen_gateware.common.arrays import Floats

MODEL = Path(__file__).with_name("courtemanche.mmt")
STIMULUS_MS = 0.5
# Every twentieth step is kept in the trace, which makes 500 Hz.
TRACE_STEP = 20
TOLERANCE = 1e-7
# Beats at the scene's first rate that come before it, and are not recorded.
SETTLING_BEATS = 20
#: What long AF multiplies each conductance by.
REMODELLED = {"cal": 0.3, "to": 0.5, "kur": 0.5, "k1": 2.0}


@dataclass(frozen=True)
class Cell:
    """The sodium and potassium inside it at the start, in mM, and whether they may change."""

    sodium: float
    potassium: float
    drifts: bool


CELLS = {
    # After many minutes of pacing, sodium has gathered and the dome is gone.
    "1998": Cell(14.1, 136.07, drifts=True),
    # Held at the paper's first values, which give its spike and dome.
    "dome": Cell(11.17, 139.0, drifts=False),
}


class PacedCell:
    def __init__(self) -> None:
        try:
            self._simulation = myokit.Simulation(myokit.load_model(str(MODEL)))
        except myokit.CompilationError:
            raise AfscreenError(
                "Myokit could not compile the cell: it needs a C compiler and SUNDIALS "
                "(on Debian, apt install gcc python3-dev libsundials-dev)"
            ) from None
        self._simulation.set_tolerance(TOLERANCE, TOLERANCE)

    def play(
        self, cell: Cell, scene: Scene, tick: Callable[[], None] = lambda: None
    ) -> tuple[Floats, list[dict[str, float]]]:
        """The trace at 500 Hz, and the truth of each beat."""
        self._start(cell, scene)
        lead_in = self._cycle(scene.cycles_ms[0])[-round(FIRST_STIMULUS_MS / STEP_MS) :]
        pieces, steps, truths = [lead_in[::TRACE_STEP]], len(lead_in), []
        for beat, stimulus_ms in enumerate(scene.stimuli_ms.tolist()):
            self._remodel(scene, beat)
            v_mv = self._cycle(scene.cycles_ms[beat])
            pieces.append(v_mv[-steps % TRACE_STEP :: TRACE_STEP].copy())
            steps += len(v_mv)
            measured = measure(v_mv, stimulus_ms)
            truths.append(
                {"beat": beat, "t_stim_ms": stimulus_ms, "captured": float("t_up_ms" in measured)}
                | ({"cl_prev_ms": scene.cycles_ms[beat - 1]} if beat else {})
                | {"ical_scale": scene.ical_scale[beat], "af_level": scene.af_level[beat]}
                | measured
            )
            tick()
        return np.concatenate(pieces), truths

    def _start(self, cell: Cell, scene: Scene) -> None:
        self._simulation.reset()
        voltage, _, _, *others = self._simulation.state()
        self._simulation.set_state([voltage, cell.sodium, cell.potassium, *others])
        self._simulation.set_constant("scale.drift", float(cell.drifts))
        self._remodel(scene, 0)
        for _ in range(SETTLING_BEATS - 1):
            self._cycle(scene.cycles_ms[0])

    def _remodel(self, scene: Scene, beat: int) -> None:
        scales = {name: 1 + (end - 1) * scene.af_level[beat] for name, end in REMODELLED.items()}
        scales["cal"] *= scene.ical_scale[beat]
        for name, scale in scales.items():
            self._simulation.set_constant(f"scale.{name}", scale)

    def _cycle(self, length_ms: float) -> Floats:
        protocol = myokit.Protocol()
        protocol.schedule(1, 0, STIMULUS_MS)
        self._simulation.set_time(0)
        self._simulation.set_protocol(protocol)
        log = self._simulation.run(length_ms, log=["cell.V"], log_interval=STEP_MS)
        return np.array(log["cell.V"])[: round(length_ms / STEP_MS)]


def write_scene(stem: Path, trace_mv: Floats, truths: list[dict[str, float]]) -> None:
    """Write `STEM_500hz.csv` and `STEM_truth.csv`. What could not be measured is left empty."""
    trace = "".join(f"{value:.2f}\n" for value in trace_mv.tolist())
    write_atomically(Path(f"{stem}_500hz.csv"), f"v_mV\n{trace}".encode(), mode=0o644)
    text = io.StringIO()
    names = ("beat", "t_stim_ms", "captured", "cl_prev_ms", "ical_scale", "af_level", *COLUMNS)
    writer = csv.DictWriter(text, names, lineterminator="\n")
    writer.writeheader()
    writer.writerows({name: f"{round(x, 3):.10g}" for name, x in row.items()} for row in truths)
    write_atomically(Path(f"{stem}_truth.csv"), text.getvalue().encode(), mode=0o644)
