"""Step 4: the four features, the two threats and the state."""

from afscreen_gateware import parameters as p
from afscreen_gateware.events import State
from afscreen_gateware.microcode.machine import variable
from afscreen_gateware.microprogram import operations as op
from afscreen_gateware.microprogram.ports import (
    AREAS,
    CL_CHANGES,
    CYCLES,
    DRIFTS,
    GRADIENTS,
    MAPD75_CHANGES,
    MAPD75S,
    SERIES_WORDS,
    Host,
    work,
)


class Initial:
    known = variable()
    area_ms = variable()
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
    height = variable()
    area_ms = variable()
    cl_ms = variable()
    mapd75_ms = variable()


class Evidence:
    height = variable()
    area_ms = variable()
    drift_ms = variable()
    noise_ms = variable()


class Early:
    burden = variable()
    mean_ms = variable()
    last_was = variable()
    own_total_ms = variable()
    own_count = variable()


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
    for series in range(CYCLES, MAPD75_CHANGES + 1, SERIES_WORDS):
        op.clear(series)


def permille(value: int, reference: int) -> int:
    return min(value * 1000 // max(reference, 1), p.MAX_PERMILLE)


def fast() -> int:
    return (op.ready(CYCLES) and work[CYCLES] <= p.FLUTTER_SLOWEST_MS) or Verdict.state == State.AF


def count_if_early(cl_ms: int) -> None:
    if Early.own_count < Host.learning_events:
        Early.own_total_ms += work[CL_CHANGES]
        Early.own_count += 1
    if not Early.mean_ms:
        Early.mean_ms = cl_ms
    before_ms = min(Last.cl_ms, Early.mean_ms * 5 // 4)
    limit_ms = Host.delta_cl_ms * max(before_ms, p.DELTA_CL_CYCLE_MS) // p.DELTA_CL_CYCLE_MS
    limit_ms = op.clamp(2 * Early.own_total_ms // Early.own_count, limit_ms, limit_ms * 3 // 2)
    Early.burden -= Early.burden // p.BURDEN_BEATS
    if Early.last_was:
        early_ms = min(Last.cl_ms + limit_ms // 2, Early.mean_ms - limit_ms)
    else:
        early_ms = min(before_ms - limit_ms, Early.mean_ms - limit_ms // 2)
    Early.last_was = cl_ms < min(early_ms, p.LATEST_EARLY_MS)
    if Early.last_was:
        Early.burden += p.EARLY_BEAT_PERCENT * p.BURDEN_BEATS
        Early.burden = min(Early.burden, p.MAX_BURDEN_PERCENT * p.BURDEN_BEATS)
    Early.mean_ms += (before_ms - Early.mean_ms) // p.MEAN_CYCLE_BEATS


def add_features(cl_ms: int, mapd25_ms: int, mapd75_ms: int) -> None:
    if cl_ms and Last.cl_ms:
        Features.delta_cl_ms = cl_ms - Last.cl_ms
        op.add(CL_CHANGES, p.SERIES, abs(Features.delta_cl_ms))
        brief = 2 * min(mapd75_ms, Last.mapd75_ms) < work[MAPD75S]
        lower = min(Evidence.height, Last.height)
        higher = max(Evidence.height, Last.height)
        if not (brief or 100 * lower < p.ALIKE_PERCENT * higher or fast()):
            count_if_early(cl_ms)
    if mapd75_ms and Last.mapd75_ms:
        Features.delta_mapd75_ms = mapd75_ms - Last.mapd75_ms
        change = abs(Features.delta_mapd75_ms)
        doubt_ms = Evidence.drift_ms + 4 * work[DRIFTS] + 8 * Evidence.noise_ms
        doubt_ms += abs(Features.delta_cl_ms) // 2
        believed = doubt_ms < change <= 3 * abs(Evidence.area_ms - Last.area_ms)
        op.add(MAPD75_CHANGES, p.SERIES, change * believed)
    Last.area_ms = Evidence.area_ms
    Last.height = Evidence.height
    Last.cl_ms = cl_ms
    Last.mapd75_ms = mapd75_ms
    if cl_ms:
        op.add(CYCLES, p.SERIES, cl_ms)
    if cl_ms and mapd75_ms:
        gradient_ms = max(mapd75_ms - mapd25_ms, 1)
        op.add(MAPD75S, p.SERIES, mapd75_ms)
        op.add(GRADIENTS, p.SERIES, gradient_ms)
        op.add(DRIFTS, p.SERIES, Evidence.drift_ms)
        op.add(AREAS, p.SERIES, Evidence.area_ms)
        if Initial.known:
            cycle = permille(cl_ms, Initial.cl_ms)
            Features.n_mapd75_permille = permille(permille(mapd75_ms, Initial.mapd75_ms), cycle)
            Features.n_gradient_permille = permille(gradient_ms, Initial.gradient_ms)


def morphology_threat() -> int:
    if not Initial.area_ms:
        Initial.area_ms = work[AREAS] * Initial.mapd75_ms // work[MAPD75S]
    doubt_ms = min(work[DRIFTS] // 3, Initial.mapd75_ms * p.MAX_DOUBT_PERCENT // 100)
    slowing = permille(work[CYCLES], Initial.cl_ms) - 1000
    expected = 1000 + slowing * (p.SLOWER_PERCENT if slowing > 0 else p.FASTER_PERCENT) // 100
    mapd75 = permille(permille(work[MAPD75S] + doubt_ms, Initial.mapd75_ms), expected)
    area_fall = 1000 - permille(permille(work[AREAS], Initial.area_ms), expected)
    drop = min(1000 - mapd75, area_fall * 3 // 2) * 10 // Host.mapd75_drop_percent
    gradient = permille(work[GRADIENTS] - doubt_ms, Initial.gradient_ms)
    gradient -= abs(slowing) * p.GRADIENT_RATE_PERCENT // 100
    rise = (gradient - 1000) * 10 // Host.gradient_rise_percent
    shrink = (area_fall - permille(doubt_ms, Initial.mapd75_ms)) * 10 // Host.mapd75_drop_percent
    support = max(max(drop * 3 // 2, shrink), p.WATCH_THREAT)
    return op.clamp(max(max(drop, min(rise, support)), shrink * 4 // 5), 0, p.IMMINENT_THREAT)


def rhythm_threat() -> int:
    burden = Early.burden // p.BURDEN_BEATS
    threat = op.clamp(work[CL_CHANGES] * 100 // Host.delta_cl_ms, burden, 2 * burden)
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
    Verdict.state = State.AF if in_af else State.LEARNING
    if op.ready(MAPD75S):
        if Initial.known:
            Verdict.morphology_threat = morphology_threat()
        elif may_learn and not fast():
            learn()
    if op.ready(CL_CHANGES):
        Verdict.rhythm_threat = rhythm_threat()
    if Initial.known and not in_af:
        Verdict.state = State.MONITORING
