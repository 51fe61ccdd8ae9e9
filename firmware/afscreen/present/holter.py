"""What the report of a long recording shows: its words, its chart and its sample strips."""

from collections.abc import Iterator
from dataclasses import dataclass

from afscreen.analysis.episodes.result import (
    PAUSE_S,
    SUSTAINED_S,
    TREND_STEP_S,
    AfEpisode,
    AfReport,
    Period,
)
from afscreen.present import colours
from afscreen.present.charts import Band, Chart, Line, Shade, time_axis, value_axis
from afscreen.present.strips import ROW_S
from afscreen.present.times import duration

TITLE = "AF in a long ECG recording"
EPISODE_COLUMNS = ("Onset", "Lasted", "Mean bpm", "Fastest bpm")
MAX_SAMPLES = 6
#: With less readable signal than this, finding no AF means nothing.
_MIN_READABLE_S = SUSTAINED_S
#: Under this share of readable time, the headline says how little was read.
_MOSTLY_READ = 0.8
#: The chart always spans these rates, so that a steady one looks steady.
_RATES_BPM = (40, 120)
#: Nothing is shaded narrower than this share of the chart, or a short episode would not show.
_NARROWEST_BAND = 0.001
#: An episode that begins or ends this near to an end of the recording has no edge to show.
_EDGE_S = ROW_S / 2


@dataclass(frozen=True)
class Summary:
    headline: str
    next_step: str
    tone: colours.Tone
    rows: list[tuple[str, str]]


@dataclass(frozen=True)
class Sample:
    """Ten seconds that are worth a look. `mark_s` is the moment that the caption names."""

    caption: str
    start_s: float
    mark_s: float | None = None


def summary(report: AfReport) -> Summary:
    rows = list(_rows(report))
    if report.episodes:
        headline = f"Possible AF for {_percent(report.burden)} of the readable time"
        return Summary(headline, "Have a clinician read the episodes.", colours.ALERT, rows)
    if report.readable_s < _MIN_READABLE_S:
        advice = "Check the lead and the sample rate, or record again."
        return Summary("Too little readable signal", advice, colours.NEUTRAL, rows)
    read = report.readable_s / report.duration_s
    headline = "No AF seen" + (f" in the readable {_percent(read)}" if read < _MOSTLY_READ else "")
    if report.pauses:
        advice = "Have a clinician read the pauses."
        return Summary(f"{headline}, but pauses", advice, colours.CAUTION, rows)
    tone = colours.NEUTRAL if read < _MOSTLY_READ else colours.GOOD
    return Summary(headline, "AF can come and go: this is of the recorded time only.", tone, rows)


def episode_row(episode: AfEpisode) -> tuple[str, ...]:
    """Under `EPISODE_COLUMNS`."""
    rates = (f"{rate:.0f}" for rate in (episode.mean_rate_bpm, episode.max_rate_bpm))
    return _exact(episode.start_s), _exact(episode.duration_s), *rates


def rate_chart(report: AfReport) -> Chart:
    end_s = max(report.duration_s, 1.0)
    narrowest_s = _NARROWEST_BAND * end_s
    bands = [
        Band(episode.start_s, max(episode.end_s, episode.start_s + narrowest_s), Shade.AF)
        for episode in report.episodes
    ]
    bands += [
        Band(period.start_s, period.end_s, Shade.UNMEASURED)
        for period in report.unreadable
        if period.duration_s > max(narrowest_s, PAUSE_S)
    ]
    middles_s = tuple((minute + 0.5) * TREND_STEP_S for minute in range(len(report.rates_bpm)))
    return Chart(
        "Heart rate each minute, bpm",
        time_axis(0, end_s),
        value_axis(report.rates_bpm, _RATES_BPM),
        (Line("Heart rate", middles_s, report.rates_bpm),),
        tuple(bands),
    )


def samples(report: AfReport) -> list[Sample]:
    """The weightiest first: the longest episode, the longest pause, the extreme rates, and more."""
    chosen: list[Sample] = []
    for caption, at_s, is_marked in _worth_a_look(report):
        start_s = max(min(at_s - ROW_S / 2, report.duration_s - ROW_S), 0)
        if all(abs(start_s - other.start_s) >= ROW_S / 2 for other in chosen):
            caption = f"{caption}, at {_exact(at_s)}"
            chosen.append(Sample(caption, start_s, at_s if is_marked else None))
        if len(chosen) == MAX_SAMPLES:
            break
    return chosen


def _worth_a_look(report: AfReport) -> Iterator[tuple[str, float, bool]]:
    """A caption, its time, and whether something happens just then."""
    by_length = sorted(report.episodes, key=lambda episode: -episode.duration_s)
    longest = report.longest
    if longest:
        yield _onset(longest, "the longest episode")
    if report.pauses:
        pause = _longest(report.pauses)
        yield f"Longest pause, {pause.duration_s:.1f} s", _middle_s(pause), False
    if longest and longest.end_s < report.duration_s - _EDGE_S:
        yield "End of the longest episode", longest.end_s, True
    for name, rate_bpm in (("Fastest", report.max_rate_bpm), ("Slowest", report.min_rate_bpm)):
        if rate_bpm is not None:
            middle_s = (report.rates_bpm.index(rate_bpm) + 0.5) * TREND_STEP_S
            yield f"{name} minute, {rate_bpm:.0f} bpm", min(middle_s, report.duration_s), False
    for episode in by_length[1:]:
        yield _onset(episode, f"an episode of {_exact(episode.duration_s)}")
    if report.unreadable and (worst := _longest(report.unreadable)).duration_s >= ROW_S:
        yield "Unreadable signal", _middle_s(worst), False


def _onset(episode: AfEpisode, name: str) -> tuple[str, float, bool]:
    if episode.start_s > _EDGE_S:
        return f"Onset of {name}", episode.start_s, True
    return f"Within {name}", _middle_s(episode), False


def _rows(report: AfReport) -> Iterator[tuple[str, str]]:
    yield "Recorded", _exact(report.duration_s)
    lost = report.unreadable_s / report.duration_s if report.duration_s else 0.0
    yield "Unreadable", f"{_exact(report.unreadable_s)} ({_percent(lost)})"
    if longest := report.longest:
        brief = sum(episode.duration_s < SUSTAINED_S for episode in report.episodes)
        of_them = f", {brief:,} of them under {duration(SUSTAINED_S)}" if brief else ""
        yield "Episodes", f"{len(report.episodes):,}{of_them}"
        yield "Time in AF", f"{_exact(report.af_s)} (burden {_percent(report.burden)})"
        yield "Longest", f"{_exact(longest.duration_s)}, from {_exact(longest.start_s)}"
        beats = sum(e.mean_rate_bpm * (e.duration_s - e.unreadable_s) for e in report.episodes)
        fastest_bpm = max(episode.max_rate_bpm for episode in report.episodes)
        yield "Rate in AF", f"{beats / report.af_s:.0f} bpm; fastest ten beats {fastest_bpm:.0f}"
    if report.mean_rate_bpm is not None:
        extremes = ""
        if report.min_rate_bpm is not None and report.max_rate_bpm is not None:
            extremes = f"; by the minute, {report.min_rate_bpm:.0f} to {report.max_rate_bpm:.0f}"
        yield "Heart rate", f"{report.mean_rate_bpm:.0f} bpm{extremes}"
        pauses = "none"
        if report.pauses:
            pause = _longest(report.pauses)
            longest_one = f"longest {pause.duration_s:.1f} s, at {_exact(_middle_s(pause))}"
            pauses = f"{len(report.pauses):,}; {longest_one}"
        yield f"Pauses of {duration(PAUSE_S)} or more", pauses


def _longest(periods: tuple[Period, ...]) -> Period:
    return max(periods, key=lambda period: period.duration_s)


def _middle_s(period: Period) -> float:
    return (period.start_s + period.end_s) / 2


def _exact(duration_s: float) -> str:
    return duration(duration_s, exact=True)


def _percent(share: float) -> str:
    """A share that is not nothing is never rounded to nothing."""
    return "under 0.1%" if 0 < share < 0.0005 else f"{share:.1%}".replace(".0%", "%")
