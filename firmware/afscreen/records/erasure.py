"""What erasing a patient will remove, from a store or a server."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from afscreen.errors import AfscreenError


@dataclass(frozen=True)
class Erasure:
    site: str
    ids: Mapping[str, str]  # Of each screen and session, with the name of its table.
    counts: Mapping[str, int]  # Of the rows that will go, by table.


def one_site(code: str, sites: Iterable[str]) -> str:
    """The site of the only patient with this code; empty if there is no such patient."""
    if not code.strip():
        raise AfscreenError("Give the patient's code. Records without one are of many patients.")
    if len(found := sorted(set(sites))) > 1:
        raise AfscreenError(
            f"{code!r} is a different patient at each of the sites {', '.join(map(repr, found))}. "
            "Choose one with --site."
        )
    return found[0] if found else ""


def still_monitored() -> AfscreenError:
    return AfscreenError("A monitor is running on this patient. Stop it first.")
