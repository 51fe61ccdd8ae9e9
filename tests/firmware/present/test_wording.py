from afscreen import Reason, Verdict
from afscreen.present import wording


def test_every_verdict_and_reason_has_words():
    assert set(wording.VERDICTS) == set(Verdict)
    assert set(wording.REASONS) == set(Reason)


def test_the_next_step_leads_with_the_first_advice():
    step = wording.next_step(Verdict.UNREADABLE, (Reason.IRREGULAR, Reason.NOISE, Reason.CLIPPING))
    assert step == "Rest the arms on a table and keep still. Screen again."
