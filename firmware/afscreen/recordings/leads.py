"""Choosing one of a file's leads: by its name, and failing that by what it looks like."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from afscreen.errors import AfscreenError
from afscreen.recordings.channel import Channel, Floats, Request
from afscreen.recordings.likeness import CLEAR_ECG, LIKELY_ECG, ecg_likeness
from afscreen.recordings.limits import is_supported_rate
from afscreen.recordings.names import Kind, kind_of, name_words, standard_name
from afscreen.recordings.unit import is_no_voltage, parse_unit, words

#: The MIT-BIH noise records hold what ECG electrodes pick up besides the heart. People screen
#: them on purpose, to see them called unreadable.
_NOISE_RECORD = ["noise1", "noise2"]
_ACTION_POTENTIAL = {"map", "ap", "vm"}
_MAX_LISTED = 16


@dataclass(frozen=True, kw_only=True, eq=False)
class Lead:
    """
    Attributes:
        label: What it is shown as.
        about: What else the file calls it. It helps in choosing, and is never shown.
        blocks: Reads it from the start, each time that it is called.
        inert: Whether it is a counter, a flag or a constant.
    """

    label: str
    about: str = ""
    unit: str = ""
    fs: float | None = None
    samples: int | None = None
    blocks: Callable[[], Iterator[Floats]] = lambda: iter(())
    inert: bool = False

    @property
    def name(self) -> str:
        return f"{self.label} {self.about}"

    @property
    def duration_s(self) -> float:
        return self.samples / self.fs if self.samples and self.fs else 0.0


def chosen_channel(
    format: str,
    leads: Sequence[Lead],
    request: Request,
    warnings: Sequence[str] = (),
    simulated: bool = False,
) -> Channel:
    notes = list(warnings)
    lead = leads[choose_lead(leads, request, notes)]
    return Channel(
        format=format,
        leads=tuple(each.label for each in leads),
        lead=lead.label,
        unit=lead.unit,
        fs=lead.fs,
        blocks=lead.blocks(),
        samples=lead.samples,
        simulated=simulated,
        warnings=notes,
    )


def choose_lead(leads: Sequence[Lead], request: Request, warnings: list[str]) -> int:
    """The index of the wanted lead; else of I, II, another named ECG, or what looks like one."""
    if not leads:
        raise AfscreenError("it holds no signal: give a file with an ECG in it")
    if request.lead is not None:
        index = find_lead(leads, request.lead)
        if index is None:
            raise AfscreenError(
                f"it has no lead {request.lead}: pass --lead with one of {_listed(leads)}"
            )
        if request.ecg and kind_of(leads[index].name) is Kind.OTHER:
            warnings.append(f"by its name, {leads[index].label} is not an ECG")
        return index
    live = {i: lead for i, lead in enumerate(leads) if not lead.inert} or dict(enumerate(leads))
    if not request.ecg:
        return min(live, key=lambda index: _rank_as_action_potential(live[index]))
    if [lead.label for lead in leads] == _NOISE_RECORD:
        return 0
    kinds = {index: _kind(lead, alone=len(live) == 1) for index, lead in live.items()}
    if named := {index: live[index] for index, kind in kinds.items() if kind is Kind.ECG}:
        return _best_named(named)
    index = _best_looking(live, kinds, request.fs)
    if index is not None:
        return index
    if list(kinds.values()) == [Kind.UNKNOWN]:  # A bad signal gets a verdict, not a refusal.
        ((index, lead),) = live.items()
        if _likeness(lead, request.fs) is not None:
            warnings.append("the signal has no name, and does not look like an ECG")
        return index
    raise AfscreenError(
        f"no channel is an ECG by its name or its look: pass --lead with one of {_listed(leads)}"
    )


def find_lead(leads: Sequence[Lead], wanted: str) -> int | None:
    """By the closest spelling of its name, or else by its position from 1."""
    for names in ([lead.label for lead in leads], [lead.about for lead in leads]):
        for spell in (str, words, _without_unit, _ecg_lead_name):
            spelt = [spell(name) for name in names]
            if spell(wanted) and spell(wanted) in spelt:
                return spelt.index(spell(wanted))
    if wanted.isdecimal() and 1 <= int(wanted) <= len(leads):
        return int(wanted) - 1
    return None


def _ecg_lead_name(label: str) -> str | None:
    return standard_name(label) if kind_of(label) is Kind.ECG else None


def _without_unit(label: str) -> list[str]:
    return [word for word in words(label) if not parse_unit(word)]


def _listed(leads: Sequence[Lead]) -> str:
    more = f" and {len(leads) - _MAX_LISTED} more" if len(leads) > _MAX_LISTED else ""
    return ", ".join(lead.label for lead in leads[:_MAX_LISTED]) + more


def _kind(lead: Lead, alone: bool) -> Kind:
    """A wrong unit on the only lead is left for the message that names its fix."""
    kind = kind_of(lead.name)
    return Kind.OTHER if kind is Kind.UNKNOWN and is_no_voltage(lead.unit) and not alone else kind


def _best_named(leads: dict[int, Lead]) -> int:
    """A rhythm strip comes before the short leads of a printed 12-lead layout."""
    longest_s = max(lead.duration_s for lead in leads.values())

    def rank(index: int) -> tuple[bool, ...]:
        lead = leads[index]
        name = standard_name(lead.name)
        too_slow = lead.fs is not None and not is_supported_rate(lead.fs)
        short = lead.duration_s < longest_s / 2
        return too_slow, is_no_voltage(lead.unit), short, name != "I", name != "II"

    return min(leads, key=rank)


def _best_looking(leads: dict[int, Lead], kinds: dict[int, Kind], fs: float | None) -> int | None:
    """The first that is clearly an ECG, or else the likeliest."""
    scores = {}
    for kind in (Kind.UNKNOWN, Kind.DOUBTFUL):
        for index in (index for index in leads if kinds[index] is kind):
            if not (fs or leads[index].fs):
                return index  # Nothing can be judged, and the lack of a rate is reported next.
            scores[index] = _likeness(leads[index], fs) or 0.0
            if scores[index] >= CLEAR_ECG:
                return index
    best = max(scores, key=scores.__getitem__, default=None)
    return best if best is not None and scores[best] >= LIKELY_ECG else None


def _likeness(lead: Lead, fs: float | None) -> float | None:
    rate = fs or lead.fs
    return ecg_likeness(next(lead.blocks(), np.empty(0)), rate) if rate else None


def _rank_as_action_potential(lead: Lead) -> tuple[bool, bool]:
    return _ACTION_POTENTIAL.isdisjoint(name_words(lead.name)), kind_of(lead.name) != Kind.UNKNOWN
