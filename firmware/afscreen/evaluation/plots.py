"""ROC plots."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from afscreen.errors import AfscreenError
from afscreen.evaluation.figures import Figures
from afscreen.evaluation.tuning import Search
from afscreen_gateware.common.arrays import Floats

FORMATS = (".png", ".svg", ".pdf")
_BLUE, _RED = "#1f5fa8", "#c0392b"


def check_destination(path: Path) -> None:
    """Refuse before the long work, not after it."""
    if path.suffix.lower() not in FORMATS:
        raise AfscreenError(f"{path} must end in one of {', '.join(FORMATS)}")
    if not path.parent.is_dir():
        raise AfscreenError(f"{path.parent} is not a folder: create it, or choose another --plot")


def draw_roc(curve: tuple[Floats, Floats], figures: Figures, title: str, path: Path) -> None:
    figure, axes = _roc_axes(title)
    axes.plot(*curve, color=_BLUE, label=f"Nothing withheld: AUC {figures.auc:.3f}")
    if figures.sensitivity and figures.specificity:
        point = 1 - figures.specificity.value, figures.sensitivity.value
        _mark(axes, *point, "Verdicts given")
    _save(figure, axes, path)


def draw_search(search: Search, title: str, path: Path) -> None:
    figure, axes = _roc_axes(title)
    points = search.one_minus_specificity, search.sensitivity
    axes.scatter(*points, s=6, color=_BLUE, alpha=0.4, linewidths=0, label="A set of thresholds")
    best = search.best
    name = (
        f"Best ({best.thresholds.r_wave}, {best.thresholds.interval}, {best.thresholds.irregular})"
    )
    _mark(axes, best.one_minus_specificity, best.sensitivity, name)
    _save(figure, axes, path)


def _roc_axes(title: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(6, 6), layout="constrained")
    axes = figure.add_subplot(xlim=(-0.02, 1.02), ylim=(-0.02, 1.02), aspect="equal")
    axes.set(xlabel="1 − specificity", ylabel="Sensitivity")
    axes.set_title(title, parse_math=False, wrap=True)
    axes.plot([0, 1], [0, 1], color="0.7", linestyle=":")
    axes.grid(color="0.92")
    axes.set_axisbelow(True)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(PercentFormatter(1))
    return figure, axes


def _mark(axes: Axes, false_share: float, sensitivity: float, name: str) -> None:
    label = f"{name}:\nsensitivity {sensitivity:.1%}, specificity {1 - false_share:.1%}"
    axes.plot(false_share, sensitivity, "D", color=_RED, markeredgecolor="white", label=label)


def _save(figure: Figure, axes: Axes, path: Path) -> None:
    axes.legend(loc="lower right")
    figure.savefig(path, dpi=150)
