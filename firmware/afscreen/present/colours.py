"""The palette. A colour is never the only sign of anything: words or a shape go with it."""

from dataclasses import dataclass

from afscreen.analysis.result import Verdict

Colour = str

PAGE = "#EEF2F6"
WHITE = "#FFFFFF"
LINE = "#CFD8E1"
INK = "#10222F"
MUTED = "#465A69"
DISABLED = "#9AA9B5"

#: The millimetre and five-millimetre lines of ECG paper.
GRID_FINE = "#FBE3E0"
GRID_BOLD = "#F0B3AD"


@dataclass(frozen=True)
class Tone:
    """A meaning's colours. `strong` reads on `soft` and on white, and white reads on it."""

    strong: Colour
    soft: Colour


BRAND = Tone("#08606B", "#DAEEF0")
GOOD = Tone("#14653A", "#DCF2E4")
CAUTION = Tone("#9A5200", "#FFEFCC")
ALERT = Tone("#AC1F24", "#FDE3E1")
NEUTRAL = Tone("#3D5161", "#DFE6ED")
SIMULATED = Tone("#5B34A8", "#E9E1FA")


@dataclass(frozen=True)
class Look:
    icon: str  # Its name in the Lucide set.
    tone: Tone


VERDICT_LOOKS = {
    Verdict.AF: Look("triangle-alert", ALERT),
    Verdict.SINUS: Look("check", GOOD),
    Verdict.OTHER: Look("eye", CAUTION),
    Verdict.INCONCLUSIVE: Look("circle-question-mark", NEUTRAL),
    Verdict.UNREADABLE: Look("ban", NEUTRAL),
}
URGENT_LOOK = Look("bell-ring", ALERT)
VOIDED_LOOK = Look("x", NEUTRAL)


def look_of(verdict: Verdict, urgent: bool) -> Look:
    """An urgent result looks urgent, whatever its verdict."""
    return URGENT_LOOK if urgent else VERDICT_LOOKS[verdict]


def stylesheet() -> str:
    """The palette as CSS variables, such as `--ink`, `--alert` and `--alert-soft`."""
    plain = {"page": PAGE, "line": LINE, "ink": INK, "muted": MUTED, "disabled": DISABLED}
    plain |= {"grid-fine": GRID_FINE, "grid-bold": GRID_BOLD}
    tones = {"brand": BRAND, "good": GOOD, "caution": CAUTION, "alert": ALERT}
    for name, tone in (tones | {"neutral": NEUTRAL, "simulated": SIMULATED}).items():
        plain |= {name: tone.strong, f"{name}-soft": tone.soft}
    return ":root {\n" + "".join(f"  --{name}: {hex_};\n" for name, hex_ in plain.items()) + "}\n"
