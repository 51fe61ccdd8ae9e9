"""Measuring one noise-free action potential, finely sampled from its stimulus on."""

import numpy as np

from afscreen_gateware.common.arrays import Floats

STEP_MS = 0.1
PERCENTS = (25, 50, 75, 90)
# The stimulus alone does not take a cell that is still refractory this high.
CAPTURED_MV = -15.0
# With no dome, the plateau is read this long after the upstroke, when the spike is over.
PLATEAU_MS = 20
# A dome is a rise of at least this much after the spike.
MIN_DOME_MV = 0.5

COLUMNS = (
    *("v_rest", "t_up_ms", "v_peak"),
    *(f"apd{percent}" for percent in PERCENTS),
    *("has_dome", "v_plateau"),
    *(f"mapd{percent}" for percent in PERCENTS),
)


def measure(v_mv: Floats, stimulus_ms: float) -> dict[str, float]:
    """The `COLUMNS` of one cycle; only `v_rest` if the stimulus was blocked.

    `apdN` runs from the steepest point of the upstroke to N% repolarisation from the peak. `mapdN`
    takes the N% from the plateau instead, as is done for a monophasic action potential.
    """
    rest_mv, after_spike = float(v_mv[0]), round(PLATEAU_MS / STEP_MS)
    peak = int(v_mv[:after_spike].argmax())
    if v_mv[peak] < CAPTURED_MV:
        return {"v_rest": rest_mv}
    upstroke = int(np.diff(v_mv[: peak + 1]).argmax()) + 0.5
    risen_mv = v_mv[peak:] - np.minimum.accumulate(v_mv[peak:])
    has_dome = bool(risen_mv.max() >= MIN_DOME_MV)
    plateau = peak + int(risen_mv.argmax()) if has_dome else int(upstroke) + after_spike
    found = {
        "v_rest": rest_mv,
        "t_up_ms": stimulus_ms + upstroke * STEP_MS,
        "v_peak": float(v_mv[peak]),
        "has_dome": float(has_dome),
        "v_plateau": float(v_mv[plateau]),
    }
    for name, top in (("apd", peak), ("mapd", plateau)):
        for percent in PERCENTS:
            level_mv = v_mv[top] - percent / 100 * (v_mv[top] - rest_mv)
            if len(below := top + np.flatnonzero(v_mv[top:] < level_mv)):
                last_mv, next_mv = v_mv[below[0] - 1 : below[0] + 1]
                crossing = below[0] - (level_mv - next_mv) / (last_mv - next_mv)
                found[f"{name}{percent}"] = float(crossing - upstroke) * STEP_MS
    return found
