"""Which of a patient's procedures and tests a summary shows."""

from collections.abc import Sequence

from hedgerow.lexicon.care.catalogue import BY_HEADING, load_catalogue
from hedgerow.lexicon.care.phrases import word_set
from hedgerow.lexicon.summaries import summary_data
from hedgerow.records.patient.case import Case
from hedgerow.records.patient.conditions import Condition
from hedgerow.records.patient.statements import PatientStatement
from hedgerow.records.present.repeats import overlap
from hedgerow.records.present.theatre import is_step


def _is_invasive(one: Condition) -> bool:
    return not word_set("invasive").isdisjoint(one.hierarchy.ancestors(one.concept))


def by_heading(one: Condition) -> list[PatientStatement]:
    """Those of its statements that name an operation in the letter's own words."""
    return [said for said in one.asserted if said.finding and BY_HEADING in said.finding.rules]


def _is_named(one: Condition) -> bool:
    """ "Surgery" says nothing without a site, and "Immunizations" is only a heading."""
    known = load_catalogue().get(one.concept)
    return (
        bool(one.site or by_heading(one) or not (known and known.group))
        and one.concept != "proc:vaccination"
    )


def _is_bare(one: Condition) -> bool:
    """An excision or an injection of nothing that can be told."""
    return one.label in summary_data()["theatre"]["bare"] and not one.site


def _is_within(one: Condition, lines: Sequence[PatientStatement]) -> bool:
    """The "excision" of a note whose heading says "Excision of left breast mass"."""
    told = {line.letter for line in lines for said in one.asserted if overlap(said, line)}
    return bool(told) and _letters(one) <= told


def _letters(one: Condition) -> set[str]:
    return {said.letter for said in one.asserted}


def procedures(done: Sequence[Condition], case: Case) -> tuple[list[Condition], list[Condition]]:
    """Operations and invasive tests; and the steps of those, where a letter names the whole."""
    named = [one for one in done if one.evidence and _is_invasive(one) and _is_named(one)]
    lines = [said for one in named for said in by_heading(one)]
    named = [one for one in named if by_heading(one) or not _is_within(one, lines)]
    slight = {one.concept for one in named if _is_bare(one) or is_step(one, case)}
    whole = {letter for one in named if one.concept not in slight for letter in _letters(one)}
    anaesthetic = summary_data()["theatre"]["anaesthetic"]
    steps = [
        one
        for one in named
        if one.concept in slight and (_letters(one) <= whole or one.label == anaesthetic)
    ]
    left = {one.concept for one in steps}
    return [one for one in named if one.concept not in left], steps


def untold(tests: Sequence[Condition], conditions: Sequence[Condition]) -> list[Condition]:
    """ "Raised cholesterol" is shown as a condition, and so not as a test too."""
    last = {one.evidence[-1].letter for one in tests}
    told = [said for one in conditions for said in one.evidence if said.letter in last]
    named = (one for one in tests if _is_named(one))
    return [one for one in named if not any(overlap(said, one.evidence[-1]) for said in told)]


def negative(
    normal: Sequence[Condition], abnormal: Sequence[Condition], case: Case
) -> list[Condition]:
    """Scans and tracings whose letter diagnoses nothing, and of which it would else say nothing."""
    other = frozenset[str]().union(*(one.hierarchy.ancestors(one.concept) for one in abnormal))
    diagnosing = {s.letter for s in case.statements if s.part == "assessment" and s.modal.high == 1}
    return [
        one
        for one in normal
        if one.concept not in other and one.evidence[-1].letter not in diagnosing
        if _is_named(one) and not _is_invasive(one)
        if "proc:laboratory-test" not in one.hierarchy.ancestors(one.concept)
    ]
