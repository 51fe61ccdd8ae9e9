from hypothesis import given
from hypothesis import strategies as st

from afscreen.analysis.episodes.intervals import Interval
from afscreen.analysis.episodes.report import Tally
from afscreen.analysis.episodes.tracking import EpisodeTracker

OPINIONS = {".": (-5, -5), "A": (5, -5), "~": (5, 5)}


def intervals(script):
    """A second for each letter: not AF, AF or noise. A space is a gap."""
    return [Interval(n, n + 1, *OPINIONS[c]) for n, c in enumerate(script) if c != " "]


def episodes(script):
    found = EpisodeTracker().finish(intervals(script))
    return [(each.start_s, each.end_s, each.unreadable_s) for each in found]


def test_an_edge_is_put_where_the_evidence_began():
    assert episodes("." * 20 + "A" * 40 + "." * 40) == [(20, 60, 0)]


def test_a_few_beats_neither_start_nor_end_an_episode():
    assert episodes("." * 20 + "A" * 5 + "." * 20) == []
    assert episodes("A" * 40 + "." * 5 + "A" * 40) == [(0, 85, 0)]


def test_an_episode_can_end_in_the_last_beats_of_a_recording():
    assert episodes("A" * 40 + "." * 5) == [(0, 40, 0)]
    assert episodes("A" * 40 + "." * 2) == [(0, 42, 0)]


def test_af_at_either_end_of_the_signal_needs_half_the_evidence():
    assert episodes("A" * 6 + "." * 20 + "A" * 6 + "." * 20 + "A" * 6) == [(0, 6, 0), (52, 58, 0)]
    assert episodes("." * 20 + " " * 70 + "A" * 6 + "." * 20) == [(90, 96, 0)]


def test_noise_is_no_evidence_of_af():
    assert episodes("." * 20 + "~" * 50 + "." * 20) == []
    assert episodes("A" * 40 + "~" * 50 + "A" * 40) == [(0, 130, 50)]
    assert episodes("A" * 40 + "~" * 50 + "." * 40) == [(0, 40, 0)]
    assert episodes("A" * 40 + "~" * 70 + "A" * 40) == [(0, 40, 0), (110, 150, 0)]


@given(st.lists(st.tuples(st.sampled_from(".A~ "), st.integers(1, 80)), max_size=12))
def test_every_second_is_counted_once(runs):
    script, tally = "".join(letter * count for letter, count in runs), Tally()
    found = EpisodeTracker(tally.add).finish(intervals(script))
    report = tally.report(found, len(script), "")
    edges_s = [edge for each in found for edge in (each.start_s, each.end_s)]
    assert edges_s == sorted(edges_s)
    assert report.af_s == sum(each.duration_s - each.unreadable_s for each in found)
    assert report.readable_s + sum(each.duration_s for each in report.unreadable) == len(script)
