"""Step 4: the four features, the two threats and the state."""

from afscreen_gateware import parameters as p
from afscreen_gateware.events import State
from afscreen_gateware.microcode.machine import variable
from afscreen_gateware.microprogram import operations as op
from afscreen_gateware.microprogram.ports import (
    CL_CHANGES,
    CYCLES,
    DRIFTS,
    GRADIENTS,
    MAPD75_CHANGES,
    MAPD75S,
    Host,
    work,
)


class Initial:
    known = variable()
    mapd75_ms = variable()
    gradient_ms = variable()
    cl_ms = variable()


class Learnt:
    """Sums over the events of the learning period."""

    count = variable()
    mapd75_ms = variable()
    gradient_ms = variable()
    cl_ms = variable()


class Last:
    cl_ms = variable()
    mapd75_ms = variable()


class Features:
    n_mapd75_permille = variable()
    n_gradient_permille = variable()
    delta_cl_ms = variable()
    delta_mapd75_ms = variable()


class Verdict:
    state = variable(State.LEARNING)
    morphology_threat = variable()
    rhythm_threat = variable()


def set_initial(mapd75_ms: int, gradient_ms: int, cl_ms: int) -> None:
    if mapd75_ms and gradient_ms and cl_ms:
        Initial.known = True
        Initial.mapd75_ms = Host.initial_mapd75_ms = mapd75_ms
        Initial.gradient_ms = Host.initial_gradient_ms = gradient_ms
        Initial.cl_ms = Host.initial_cl_ms = cl_ms


def clear_series() -> None:
    Last.cl_ms = Last.mapd75_ms = 0
    op.clear(CYCLES)
    op.clear(MAPD75S)
    op.clear(GRADIENTS)
    op.clear(DRIFTS)
    op.clear(CL_CHANGES)
    op.clear(MAPD75_CHANGES)


def permille(value: int, reference: int) -> int:
    return min(value * 1000 // max(reference, 1), p.MAX_PERMILLE)


def add_features(cl_ms: int, mapd25_ms: int, mapd75_ms: int, drift_ms: int, noise_ms: int) -> None:
    if cl_ms and Last.cl_ms:
        Features.delta_cl_ms = cl_ms - Last.cl_ms
        op.add(CL_CHANGES, p.SERIES, abs(Features.delta_cl_ms))
    if mapd75_ms and Last.mapd75_ms:
        Features.delta_mapd75_ms = mapd75_ms - Last.mapd75_ms
        change = abs(Features.delta_mapd75_ms)
        doubt_ms = drift_ms + 2 * work[DRIFTS] + p.NOISE_MARGIN * noise_ms
        op.add(MAPD75_CHANGES, p.SERIES, change if change > doubt_ms else 0)
    Last.cl_ms = cl_ms
    Last.mapd75_ms = mapd75_ms
    if cl_ms:
        op.add(CYCLES, p.SERIES, cl_ms)
    if cl_ms and mapd75_ms:
        gradient_ms = max(mapd75_ms - mapd25_ms, 1)
        op.add(MAPD75S, p.SERIES, mapd75_ms)
        op.add(GRADIENTS, p.SERIES, gradient_ms)
        op.add(DRIFTS, p.SERIES, drift_ms)
        if Initial.known:
            cycle = permille(cl_ms, Initial.cl_ms)
            Features.n_mapd75_permille = permille(permille(mapd75_ms, Initial.mapd75_ms), cycle)
            Features.n_gradient_permille = permille(gradient_ms, Initial.gradient_ms)


def morphology_threat() -> int:
    doubt_ms = work[DRIFTS] // 3
    cycle = permille(work[CYCLES], Initial.cl_ms)
    mapd75 = permille(work[MAPD75S] + doubt_ms, Initial.mapd75_ms)
    drop = 1000 - max(mapd75, permille(mapd75, cycle))
    gradient = permille(max(work[GRADIENTS] - doubt_ms, 0), Initial.gradient_ms)
    rise = min(permille(gradient, cycle), gradient * cycle // 1000) - 1000
    threat = max(drop * 10 // Host.mapd75_drop_percent, rise * 10 // Host.gradient_rise_percent)
    return op.clamp(threat, 0, p.IMMINENT_THREAT)


def rhythm_threat() -> int:
    threat = work[CL_CHANGES] * 100 // Host.delta_cl_ms
    if op.ready(MAPD75_CHANGES):
        threat = max(threat, work[MAPD75_CHANGES] * 100 // Host.delta_mapd75_ms)
    return min(threat, p.IMMINENT_THREAT)


def learnt_mean(total: int) -> int:
    return (total + Learnt.count // 2) // Learnt.count


def learn() -> None:
    Learnt.count += 1
    Learnt.mapd75_ms += work[MAPD75S]
    Learnt.gradient_ms += work[GRADIENTS]
    Learnt.cl_ms += work[CYCLES]
    if Learnt.count >= Host.learning_events:
        set_initial(
            learnt_mean(Learnt.mapd75_ms),
            learnt_mean(Learnt.gradient_ms),
            learnt_mean(Learnt.cl_ms),
        )


def judge(may_learn: int) -> None:
    slowest_ms = p.MINUTE_MS // Host.af_min_bpm + p.AF_SLACK_MS
    if Verdict.state == State.AF:
        slowest_ms += slowest_ms // 8
    in_af = op.ready(CYCLES) and work[CYCLES] <= slowest_ms
    if op.ready(MAPD75S):
        if Initial.known:
            Verdict.morphology_threat = morphology_threat()
        elif may_learn and not in_af:
            learn()
    if op.ready(CL_CHANGES):
        Verdict.rhythm_threat = rhythm_threat()
    Verdict.state = State.AF if in_af else State.MONITORING if Initial.known else State.LEARNING
