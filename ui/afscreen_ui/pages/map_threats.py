"""The two threat levels. What the engine has not judged never looks like "no threat"."""

from pygame import Rect

from afscreen.map.readings import Reading
from afscreen.present.colours import Look
from afscreen.protocol.map import MapStatus, Threats
from afscreen_gateware.events import Level, State
from afscreen_ui.drawing import theme
from afscreen_ui.toolkit import widgets
from afscreen_ui.toolkit.canvas import Canvas

NO_THREAT = "No threat"

#: Each level has its own words and icon, so that colour is never the only sign.
LEVELS = {
    Level.NONE: (NO_THREAT, Look("check", theme.GOOD)),
    Level.WATCH: ("Watch", Look("eye", theme.CAUTION)),
    Level.ELEVATED: ("Elevated", Look("circle-alert", theme.CAUTION)),
    Level.IMMINENT: ("Imminent", Look("triangle-alert", theme.ALERT)),
}
_LEARNING = ("Learning", Look("hourglass", theme.NEUTRAL))
_UNJUDGED = {
    State.LEARNING: _LEARNING,
    State.MONITORING: _LEARNING,
    State.AF: ("AF rate", Look("activity", theme.ALERT)),
    State.NO_SIGNAL: ("Unknown", Look("circle-question-mark", theme.NEUTRAL)),
}


def draw_levels(canvas: Canvas, box: Rect, status: MapStatus, confirmed: bool) -> None:
    now = status.threats or Threats(State.NO_SIGNAL)
    last = Reading.of(status.latest) if status.latest else None
    judged = last if confirmed else None  # Nobody knows yet whose initial values to compare with.
    shape = {
        "nMAPd75": _amount(judged.nmapd75_percent if judged else None, "%"),
        "nMAPGradient": _amount(judged.nmap_gradient_percent if judged else None, "%"),
    }
    rhythm = {
        "ΔCL": _amount(last.delta_cl_ms if last else None, " ms"),
        "ΔMAPd75": _amount(last.delta_mapd75_ms if last else None, " ms"),
    }
    upper, lower = widgets.split(box, 2)
    for card, title, level, threat, features in (
        (upper, "Morphology", now.morphology, now.morphology_threat, shape),
        (lower, "Rhythm", now.rhythm, now.rhythm_threat, rhythm),
    ):
        words, look = (
            _UNJUDGED[now.state if confirmed else State.NO_SIGNAL]
            if level is None
            else LEVELS[level]
        )
        is_grave = look.tone is theme.ALERT
        edge = look.tone.strong if is_grave else theme.LINE
        canvas.panel(card, look.tone.soft if is_grave else theme.WHITE, edge)
        widgets.badge(canvas, look.icon, (card.x + 40, card.y + 40), 26, look.tone, solid=is_grave)
        line = Rect(card.x + 76, card.y + 12, card.width - 84, 22)
        canvas.text(title, line, theme.TAG, theme.MUTED)
        canvas.text(words, line.move(0, 22).move_to(height=32), theme.TITLE, look.tone.strong)
        bar = Rect(card.x + 16, card.y + 76, card.width - 32, 10)
        if level is not None:  # An empty bar would read as no threat.
            canvas.panel(bar, theme.PAGE)
            filled = bar.move_to(width=max(bar.width * threat // 100, bar.height))
            canvas.panel(filled, look.tone.strong)
        rows = widgets.split(Rect(bar.x, bar.bottom + 8, bar.width, 48), len(features), 0)
        for (name, amount), row in zip(features.items(), rows, strict=True):
            canvas.text(name, row, theme.CAPTION, theme.MUTED)
            canvas.text(amount, row, theme.TAG, align="right")


def _amount(value: float | None, unit: str) -> str:
    return "–" if value is None else f"{value:.0f}{unit}".replace("-", "−")
