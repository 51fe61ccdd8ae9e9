"""The colours of `afscreen.present`, as a style sheet."""

from flask import Blueprint, Response

from afscreen.analysis.result import Verdict
from afscreen.present import colours
from afscreen.present.alarms import PRIORITIES

pages = Blueprint("palette", __name__)


@pages.get("/palette.css")
def stylesheet() -> Response:
    """Each verdict and each priority is a class, which sets the tone of a tag or a notice."""
    tones = {verdict.value: colours.VERDICT_LOOKS[verdict].tone for verdict in Verdict}
    tones["urgent"] = colours.URGENT_LOOK.tone
    rules = [f".{name} {{ --strong: {t.strong}; --soft: {t.soft}; }}" for name, t in tones.items()]
    rules += [
        f".priority-{priority} {{ --strong: {style.strong}; --soft: {style.soft};"
        f" --fill: {style.fill}; --on-fill: {style.ink}; }}"
        for priority, style in PRIORITIES.items()
    ]
    return Response(colours.stylesheet() + "\n".join(rules), mimetype="text/css")
