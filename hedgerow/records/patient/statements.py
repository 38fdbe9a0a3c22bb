"""Findings as modal statements about a patient, each with the words that it rests on."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

from hedgerow.letters.letter import Letter
from hedgerow.lexicon.terms.terminology import Terminology, at_site
from hedgerow.nlp.findings import Finding, Reading, Span
from hedgerow.reasoning.core.modals import Modal

SUFFERS = "suffersFrom"
FAMILY = "familyHistory"


class Phase(IntEnum):
    """Within a letter, history comes before the present, and a question before its answer."""

    HISTORY = 0
    QUESTION = 1
    PRESENT = 2


@dataclass(frozen=True, slots=True, eq=False)
class Statement:
    """`modal (relation some (A or B))(patient)`, in negation normal form."""

    modal: Modal
    relation: str
    concepts: tuple[str, ...]
    labels: tuple[str, ...]
    letter: str
    date: datetime.date | None
    mention: Span
    sentence: Span
    cues: tuple[Span, ...]
    phase: Phase = Phase.PRESENT
    kind: Literal["claim", "narrowed", "resolved"] = "claim"
    """Only a claim is reasoned with. A resolution ends the claims before it."""
    narrowing: str | None = None

    @property
    def key(self) -> tuple[str, tuple[str, ...]]:
        return self.relation, self.concepts


def _named(finding: Finding, terminology: Terminology) -> tuple[str, str]:
    concept = terminology.canonical(finding.concept)
    if finding.site:
        # "Rectal mass" reads better than "rectum mass".
        written = finding.text.lower().split()
        label = " ".join(written) if len(written) == 2 else f"{finding.site} {finding.label}"
        return at_site(concept, finding.site), label
    return concept, finding.label


def _statement(
    letter: Letter, sides: list[Finding], modal: Modal, terminology: Terminology
) -> Statement:
    first = sides[0]
    concepts, labels = zip(*sorted({_named(side, terminology) for side in sides}), strict=True)
    family = first.experiencer == "other"
    kind: Literal["claim", "narrowed", "resolved"] = "narrowed" if first.narrowing else "claim"
    if first.temporality == "resolved":
        kind = "claim" if family else "resolved"
    phase = Phase.QUESTION if first.question else Phase.PRESENT
    if first.temporality == "historical":
        phase = Phase.HISTORY
    mention = Span(first.start, sides[-1].end, letter.text[first.start : sides[-1].end])
    return Statement(
        modal,
        FAMILY if family else SUFFERS,
        concepts,
        labels,
        letter.id,
        letter.date,
        mention,
        first.sentence,
        first.cues,
        phase,
        kind,
        first.narrowing,
    )


def statements_of(
    letter: Letter, reading: Reading, terminology: Terminology
) -> Iterator[Statement]:
    """A risk, a warning, and a condition of someone who is no relative make no statement."""
    disjunctions: dict[int, list[Finding]] = {}
    for finding in reading.findings:
        if finding.modal is None or (finding.experiencer == "other" and not finding.relative):
            continue
        if terminology.is_vague(finding.concept) and not finding.site:
            continue
        yield _statement(letter, [finding], finding.modal, terminology)
        if finding.alternatives is not None and finding.joint != finding.modal:
            disjunctions.setdefault(finding.alternatives, []).append(finding)
    for sides in disjunctions.values():
        if sides[0].joint and len(sides) > 1 and sides[0].temporality != "resolved":
            yield _statement(letter, sides, sides[0].joint, terminology)
    for link in reading.relations:
        yield Statement(
            link.modal,
            link.name,
            (terminology.canonical(link.concept),),
            (link.label,),
            letter.id,
            letter.date,
            link.span,
            link.sentence,
            link.cues,
        )
