"""Whose a record is, and what is known of them, in words."""

from collections.abc import Sequence

from afscreen.records.screen import Sex, Symptom

VOIDED = "This record was voided: do not use it."

SEXES = {Sex.FEMALE: "Female", Sex.MALE: "Male", Sex.OTHER: "Other"}
SYMPTOMS = {
    Symptom.PALPITATIONS: "Palpitations",
    Symptom.BREATHLESSNESS: "Breathlessness",
    Symptom.DIZZINESS: "Dizziness",
    Symptom.CHEST_PAIN: "Chest pain",
    Symptom.FATIGUE: "Fatigue",
    Symptom.FAINTING: "Fainting",
}


def patient(code: str) -> str:
    return f"Patient {code}" if code else "No patient code"


def details(
    age_years: int | None, sex: Sex | None, symptoms: Sequence[Symptom] | None
) -> list[tuple[str, str]]:
    """A label and words for each answer that was given. Having no symptoms is an answer."""
    rows = [] if age_years is None else [("Age", f"{age_years} years")]
    rows += [("Sex", SEXES[sex])] if sex else []
    if symptoms is not None:
        named = ", ".join(SYMPTOMS[symptom] for symptom in symptoms)
        rows.append(("Symptoms", named.capitalize() or "None"))
    return rows
