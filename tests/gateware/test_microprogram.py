"""Each microcoded step against its module of the model, on the compiled hardware."""

import struct
from dataclasses import astuple
from math import isqrt

import numpy as np
import pytest

from afscreen_gateware import parameters as p
from afscreen_gateware import registers as r
from afscreen_gateware.electrode import Phase, fibrillation, generate
from afscreen_gateware.errors import GatewareError
from afscreen_gateware.microcode.compiler import compile_program
from afscreen_gateware.model.extraction import Area, fit_baseline, fit_upstroke
from afscreen_gateware.model.interpretation import morphology_threat
from afscreen_gateware.model.operations import Series, fit_line, line_errors
from afscreen_gateware.model.preprocessing import Signals, Window
from afscreen_gateware.model.segmentation import Segmenter
from afscreen_gateware.settings import InitialValues, Settings
from afscreen_gateware.simulation import SimulatedSoC
from afscreen_gateware.simulation.compiler import compile_soc
from tests.gateware import probe
from tests.gateware.host import Host
from tests.gateware.traces import random_input

SETTINGS = Settings(mapd75_drop_percent=50, gradient_rise_percent=150)
INITIAL = InitialValues(240, 70, 800)


def by_the_model(counts):
    raw, signals = counts.tolist(), Signals(0)
    signals.extend(counts.astype(np.int64))
    language = [probe.language(raw[i], raw[i + 25]) for i in range(0, 1000, 50)]
    operations = []
    for points in (signals.clean.span(100, n) for n in probe.LINE_LENGTHS):
        operations += [line_errors(np.array([points]))[0] // 2, *astuple(fit_line(points))]
    operations.append(isqrt(raw[1] * raw[2]))

    window = Window(signals)
    window.measure(0, SETTINGS.min_snr)
    preprocessing = [window.amplitude, window.noise, window.usable, window.periods.median]

    segmenter = Segmenter(signals, window, p.MARGIN)
    upstroke = fit_upstroke(signals, 100, 1000)
    baseline = fit_baseline(signals, upstroke.position, raw[0] * 2)
    span = upstroke.area_start(SETTINGS), upstroke.position + probe.AREA_SAMPLES
    area = Area(signals, upstroke, *span, window.noise, baseline.level, probe.DRIFT)
    plateau = area.find_plateau(segmenter.amplitude)
    extraction = [*astuple(upstroke), *astuple(baseline), *astuple(plateau)]
    extraction += [area.repolarisation_ms(plateau, percent) for percent in range(10, 100, 20)]
    extraction.append(area.mean_duration_ms(200, 500))

    segmenter.adapt(upstroke, 150, window.amplitude)
    segmentation = []
    while len(segmentation) < 16 and segmenter.cursor < p.WINDOW - p.LOOKAHEAD:
        if found := segmenter.advance(SETTINGS):
            segmentation += [found.upstroke.position, found.match_percent]
    segmentation.append(segmenter.cursor)

    *values, drifts, areas = (Series() for _ in range(5))
    interpretation = []
    for i in range(20):
        for series, count, offset in zip(values, raw[50 * i :], (100, 1, 700), strict=False):
            series.add(count + offset)
        drifts.add(i)
        areas.add(raw[50 * i + 3] + 100)
        area = 1000 * areas.median // probe.INITIAL_AREA_MS
        now = InitialValues(*(series.median for series in values))
        interpretation.append(morphology_threat(now, INITIAL, area, drifts.median // 3, SETTINGS))
    interpretation.append(now.cl_ms)
    return language, operations, preprocessing, extraction, segmentation, interpretation


def test_each_step_equals_the_model(tool, tmp_path):
    tool("g++")
    compile_soc(tmp_path / "probe.so", probe.main)
    host = Host(SimulatedSoC(library=tmp_path / "probe.so"))
    phases = Phase(4), Phase(4, triangle=1, drift=0.3), fibrillation(4), Phase(4, noise=0.1)
    windows = [generate([phase]).counts[: p.WINDOW] for phase in phases]
    windows += np.split(random_input(7, pieces=20)[: 16 * p.WINDOW], 16)
    for counts in filter(lambda counts: np.ptp(counts[100:1000]), windows):
        host.restart(SETTINGS, INITIAL)
        host.push(counts)
        assert host[r.EVENT_COUNT] == len(probe.STEPS)
        for number, expected in enumerate(by_the_model(counts)):
            words = host.link.read(r.event_address(number), r.SLOT_WORDS)
            _, *fields = struct.unpack(">32h", struct.pack(">16I", *words))
            assert fields[: len(expected)] == expected, probe.STEPS[number]


def uses_a_list():
    return [1][0]


def uses_an_exclusive_or():
    x = 1
    return x ^ 2


def uses_a_float():
    return 0.5


def recurses():
    recurses()


@pytest.mark.parametrize("function", [uses_a_list, uses_an_exclusive_or, uses_a_float, recurses])
def test_what_is_outside_the_subset_is_refused_by_name(function):
    with pytest.raises(GatewareError, match=function.__name__):
        compile_program(function)
