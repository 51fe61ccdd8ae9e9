"""The schedule: take a step of samples, then run whatever that has made due."""

from afscreen_gateware import parameters as p
from afscreen_gateware.events import State
from afscreen_gateware.microcode.machine import variable
from afscreen_gateware.microprogram import (
    conditions,
    extraction,
    interpretation,
    lead,
    segmentation,
    validation,
)
from afscreen_gateware.microprogram import operations as op
from afscreen_gateware.microprogram.conditions import Conditions
from afscreen_gateware.microprogram.extraction import Area, Baseline, Plateau, Upstroke
from afscreen_gateware.microprogram.interpretation import Evidence, Verdict
from afscreen_gateware.microprogram.lead import Lead
from afscreen_gateware.microprogram.ports import PERIODS, UNDERSHOOTS, Host, Sampling
from afscreen_gateware.microprogram.preprocessing import Window, measure_window
from afscreen_gateware.microprogram.report import Record, clear_record, emit, notify, publish_status
from afscreen_gateware.microprogram.segmentation import Segmenter
from afscreen_gateware.microprogram.validation import Checks


class Schedule:
    window_start = variable()
    last_found = variable()
    last_usable = variable()


def open_event() -> None:
    Area.open = True
    Area.upstroke = Upstroke.position
    Area.rise = Upstroke.rise
    Area.fine = Upstroke.fine
    Area.baseline = Baseline.level
    Area.rested = Baseline.rested
    Area.match_percent = Segmenter.match_percent
    Schedule.last_found = Segmenter.cursor


def measure_event() -> None:
    shift = Baseline.level - Area.baseline if Area.rested and Baseline.rested else 0
    Area.drift = shift * 256 // (Area.end - Area.upstroke)
    extraction.find_plateau()
    clear_record()
    Record.beat = True
    Record.plateau = Plateau.found
    Record.mapd25_ms = extraction.repolarisation_ms(25)
    Record.mapd50_ms = extraction.repolarisation_ms(50)
    Record.mapd75_ms = extraction.repolarisation_ms(75)
    Record.mapd90_ms = extraction.repolarisation_ms(90)
    Record.baseline = lead.as_sampled(Area.baseline)
    Record.plateau_ms = extraction.ms_until(Plateau.position, -p.SMOOTH_DELAY_FINE)
    Record.plateau_level = lead.as_sampled(Plateau.level)
    Record.match_percent = Area.match_percent


def interpret_event(height: int, moved: int) -> None:
    Schedule.last_usable = Segmenter.cursor
    fall_ms = max(Record.mapd75_ms - Record.mapd50_ms, 0) * 4
    Evidence.height = height
    Evidence.area_ms = extraction.mean_duration_ms(Record.mapd75_ms, height)
    Evidence.drift_ms = min(moved * fall_ms // height, p.MAX_MAPD75_MS)
    Evidence.noise_ms = Window.noise * fall_ms // height
    mapd75_ms = Record.mapd75_ms if Record.valid else 0
    interpretation.add_features(Record.cl_ms, Record.mapd25_ms, mapd75_ms)
    interpretation.judge(validation.check_rate())


def close_event(end: int) -> None:
    """Analyse the open event. `Baseline` is the one after it."""
    Area.open = False
    Area.end = end
    measure_event()
    offset_ms = (Area.fine + p.FINE_PER_MS // 2) // p.FINE_PER_MS - p.DESPIKE_DELAY_MS
    time_ms = Area.upstroke * p.SAMPLE_MS + offset_ms - Lead.hum_delay
    Record.cl_ms = validation.cycle_ms(time_ms)
    height = Plateau.level - Plateau.baseline
    moved = abs(Baseline.level - Area.baseline)
    validation.verify(height, moved)
    if Checks.trust < 0:
        validation.lose_signal(end)
        return
    if Record.valid:
        lead.check_diastole(Record.mapd50_ms, Record.mapd90_ms, height)
    if Checks.verified:
        segmentation.adapt(Area.upstroke, Area.rise, Record.mapd50_ms, min(height, p.HIGHEST_LEVEL))
    if Checks.usable:
        interpret_event(height, moved)
    emit(time_ms)
    if Segmenter.cursor - Schedule.last_usable > p.SILENCE:
        validation.lose_signal(end)


def search() -> None:
    if segmentation.advance():
        if Area.open:
            close_event(Upstroke.position)
        open_event()
    elif Area.open and Segmenter.cursor - Area.upstroke >= p.MAX_EVENT:
        extraction.fit_baseline(Area.upstroke + p.MAX_EVENT, p.MAX_EVENT)
        close_event(Area.upstroke + p.MAX_EVENT)
    if Segmenter.cursor - Schedule.last_found > p.RECOVERY:
        segmentation.forget()
    if Segmenter.cursor - Schedule.last_usable > p.SILENCE and not Area.open:
        validation.lose_signal(Segmenter.cursor)


def step() -> None:
    window_due = Sampling.count - Schedule.window_start >= p.WINDOW
    if window_due:
        measure_window(Schedule.window_start)
        lead.correct(Schedule.window_start)
        Schedule.window_start += p.HOP
        if not Window.usable:
            Area.open = False
            validation.lose_signal(Segmenter.cursor)
            Segmenter.cursor = max(Segmenter.cursor, Schedule.window_start + p.MARGIN)
    while Window.usable and Sampling.count - Segmenter.cursor >= p.LOOKAHEAD:
        search()
    if window_due:
        conditions.update()
        if Verdict.state == State.NO_SIGNAL and Conditions.present != Conditions.before:
            notify(Area.upstroke if Area.open else Segmenter.cursor)
    publish_status()


def main() -> None:
    if Host.same_patient:
        interpretation.set_initial(Host.saved_mapd75_ms, Host.saved_gradient_ms, Host.saved_cl_ms)
    Schedule.window_start = Schedule.last_found = Schedule.last_usable = Sampling.count
    Segmenter.cursor = Sampling.count + p.MARGIN
    Segmenter.last_upstroke = Segmenter.cursor - p.MAX_EVENT
    Record.time_ms = Sampling.count * p.SAMPLE_MS
    op.clear(PERIODS)
    op.clear(UNDERSHOOTS)
    conditions.clear_counts()
    segmentation.forget()
    interpretation.clear_series()
    while True:
        Sampling.take = p.STEP
        step()
