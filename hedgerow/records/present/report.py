"""What one letter says and entails, with no store."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from hedgerow.letters.letter import Letter
from hedgerow.lexicon import wording
from hedgerow.nlp.care_shapes import care_json
from hedgerow.nlp.findings import Finding, Measurement, Reading
from hedgerow.nlp.shapes import finding_json, measurement_json
from hedgerow.records.patient.case import Background, Case, Condition
from hedgerow.records.patient.consequences import consequences
from hedgerow.records.present import paraphrase


@dataclass(frozen=True)
class Report:
    """A letter's findings, and what follows from them."""

    _letter: Letter
    _reading: Reading
    _background: Background

    @cached_property
    def _case(self) -> Case:
        return Case(
            self._letter.patient or "patient", [(self._letter, self._reading)], self._background
        )

    @cached_property
    def _conditions(self) -> tuple[list[Condition], list[Condition]]:
        return stated_and_entailed(self._case)

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self._reading.findings

    @property
    def measurements(self) -> tuple[Measurement, ...]:
        return self._reading.measurements

    @property
    def statements(self) -> list[str]:
        """Each claim of the letter, in the formal language."""
        case = self._case
        claims = (one for one in case.statements if one.kind == "claim")
        return list(
            dict.fromkeys(paraphrase.formal(s, case.patient, case.background.scale) for s in claims)
        )

    @property
    def english(self) -> list[str]:
        """Where each condition stands at the end of the letter, then what follows, with reasons."""
        stated, entailed = self._conditions
        lines = [paraphrase.explain(one, self._case) for one in (*stated, *entailed)]
        return lines + paraphrase.guideline_lines(self._case)

    def to_json(self) -> dict[str, Any]:
        letter, case, scale = self._letter, self._case, self._background.scale
        stated, entailed = self._conditions
        return {
            "id": letter.id,
            "patient": letter.patient,
            "date": letter.date and str(letter.date),
            "findings": [finding_json(finding) for finding in self.findings],
            "measurements": [measurement_json(one) for one in self.measurements],
            "past_measurements": [measurement_json(one) for one in self._reading.past_measurements],
            **care_json(self._reading),
            "statements": [
                {
                    "statement": paraphrase.formal(one, case.patient, scale),
                    "english": wording.sentence(paraphrase.stated(one, scale)),
                    **paraphrase.evidence_json(one, scale),
                }
                for one in case.statements
                if one.kind == "claim"
            ],
            "conditions": [paraphrase.condition_json(one, case) for one in stated],
            "consequences": [paraphrase.condition_json(one, case) for one in entailed],
            "guideline": paraphrase.guideline_json(case),
        }


def stated_and_entailed(case: Case) -> tuple[list[Condition], list[Condition]]:
    """What the letters say of the concepts that they name; and what only reasoning gives."""
    conditions = case.conditions()
    named = {(s.relation, s.concepts[0]) for s in case.statements if len(s.concepts) == 1}
    stated = [one for one in conditions if (one.relation, one.concept) in named]
    derived = [one for one in conditions if (one.relation, one.concept) not in named]
    return stated, [*derived, *consequences(case, conditions)]
