import pytest

from afscreen import Finding, Reason, ScreenResult, Verdict
from afscreen.present import wording


def words(verdict, reasons, findings=(), urgent=False, previous=None):
    result = ScreenResult(verdict, reasons, {}, None, (), (), 0, "default-2", findings, urgent)
    return wording.result_words(result, previous)


def test_every_verdict_and_reason_has_words():
    assert set(wording.VERDICTS) == set(Verdict)
    assert set(wording.REASONS) == set(Reason)
    assert set(wording.FINDINGS) == set(Finding)


def test_the_next_step_leads_with_the_first_advice():
    step = wording.next_step(Verdict.UNREADABLE, (Reason.IRREGULAR, Reason.NOISE, Reason.CLIPPING))
    assert step == "Rest the arms on a table and keep still. Screen again."


def test_a_result_without_findings_reads_as_in_the_first_release():
    assert words(Verdict.OTHER, (Reason.FAST, Reason.EXTRA_BEATS)) == wording.ResultWords(
        "",
        "No AF seen, other finding",
        "Fast heart rate. Extra beats.",
        "Have a clinician look at the strip.",
    )


@pytest.mark.parametrize("verdict", Verdict)
def test_an_urgent_result_leads_with_the_call_whatever_the_verdict(verdict):
    said = words(verdict, (Reason.FAST,), (Finding.FAST_AND_WIDE,), urgent=True)
    assert said.lead == "Get a clinician now"
    assert said.details == "Fast, wide rhythm."
    assert "the patient" in said.next_step


@pytest.mark.parametrize("reason", [Reason.NOISE, Reason.NO_BEATS])
def test_a_fast_wide_rhythm_is_not_blamed_on_the_signal(reason):
    said = words(Verdict.UNREADABLE, (reason,), (Finding.FAST_AND_WIDE,), urgent=True)
    assert said.details == "Fast, wide rhythm."


@pytest.mark.parametrize("finding", Finding)
def test_findings_come_before_the_reasons_that_they_leave_unsaid(finding):
    said = words(Verdict.AF, (Reason.IRREGULAR,), (finding,))
    assert said.details == f"{wording.FINDINGS[finding]}. Irregular rhythm."


@pytest.mark.parametrize("verdict", [Verdict.OTHER, Verdict.INCONCLUSIVE])
def test_flutter_gets_a_12_lead_ecg(verdict):
    assert words(verdict, (Reason.FAST,), (Finding.FLUTTER,)).next_step.startswith("Get a 12-lead")


def test_noise_that_may_be_a_fast_wide_rhythm_sends_the_nurse_to_the_patient():
    said = words(Verdict.UNREADABLE, (Reason.NOISE, Reason.MAYBE_FAST_AND_WIDE))
    assert (said.lead, said.next_step) == ("", "Check the patient before screening again.")


def test_a_second_inconclusive_screen_is_not_repeated_again():
    call = Verdict.INCONCLUSIVE, (Reason.TOO_CLOSE,)
    assert "Screen again" in words(*call, previous=Verdict.UNREADABLE).next_step
    assert words(*call, previous=Verdict.INCONCLUSIVE).next_step == (
        "Inconclusive twice. Get a 12-lead ECG and tell a clinician."
    )
