"""The risk index's figures as tables for the terminal."""

from rich.console import Group, RenderableType
from rich.text import Text

from afscreen.evaluation.figures import Estimate
from afscreen.evaluation.tables import table
from afscreen.training.risk.report import CUT, FOLDS, Calls, Comparison, PaperProtocol, RiskReport

_CALLS = ["Sensitivity", "Specificity", "Accuracy"]


def risk_tables(report: RiskReport, title: str) -> Group:
    method = (
        f"Fitted again in {FOLDS} folds by subject, with every choice made inside the fold."
        if report.cross_validated
        else "The model as it is: it was fitted on none of these recordings."
    )
    parts: list[RenderableType] = [
        Text(f"The risk index on {title}", style="bold"),
        f"{report.subjects} subjects. {method}",
        f"Windows with no index: {report.share_of_windows_without_index:.1%}. "
        f"Half hours with none, counted as ties: {report.stretches_without_index}.",
    ]
    for control, comparison in (
        ("without AF", report.against_no_af),
        ("far from onset", report.against_far_from_onset),
    ):
        if comparison:
            parts.append(_comparison(control, comparison))
    leads = (
        [f"{lead.from_min} to {lead.to_min}", str(lead.onsets), *_calls(lead.calls)]
        for lead in report.by_lead_time
    )
    parts.append(table(["Minutes before onset", "Onsets", *_CALLS], leads))
    if report.paper_protocol:
        parts.append(_paper(report.paper_protocol))
    parts.append(f"A window is called at an index of {CUT}. Accuracy weighs both groups alike.")
    return Group(*parts)


def _comparison(control: str, found: Comparison) -> RenderableType:
    def row(name: str, estimate: Estimate, style: str = ".3f") -> list[str]:
        value, low, high = (format(x, style) for x in (estimate.value, estimate.low, estimate.high))
        return [name, value, f"{low} to {high}"]

    rows = [
        row("Mean index", found.index),
        row("Baseline: premature beats, by timing", found.premature_rate),
        row("  the index's gain", found.gain_on_premature_rate, "+.3f"),
        row("Baseline: premature atrial beats", found.pac_rate),
        row("  the index's gain", found.gain_on_pac_rate, "+.3f"),
    ]
    title = f"{found.positives} before onset, {found.negatives} {control}"
    return table([title, "AUC", "95% interval"], rows)


def _paper(found: PaperProtocol) -> RenderableType:
    tests = {
        "Training windows (no test)": found.on_training_windows,
        "Same subjects (no fair test)": found.on_same_subjects,
        "Unseen subjects": found.on_unseen_subjects,
    }
    rows = ([name, *_calls(calls)] for name, calls in tests.items() if calls)
    return table(["The paper's protocol", *_CALLS], rows)


def _calls(calls: Calls) -> list[str]:
    return [f"{share:.1%}" for share in (calls.sensitivity, calls.specificity, calls.accuracy)]
