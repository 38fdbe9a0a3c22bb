"""What the note of an operation mentions only in telling how the operation went."""

from collections.abc import Container
from functools import lru_cache

from hedgerow.lexicon.anatomy.placing import placing
from hedgerow.lexicon.care.phrases import section_kind, word_set
from hedgerow.lexicon.courses import SERIOUS
from hedgerow.lexicon.summaries import summary_data
from hedgerow.lexicon.words import split_words
from hedgerow.records.patient.case import Case
from hedgerow.records.patient.conditions import Condition
from hedgerow.records.patient.hierarchy import Hierarchy
from hedgerow.records.patient.statements import PatientStatement
from hedgerow.records.present.repeats import concepts_named, unplaced


@lru_cache(maxsize=10_000)
def _kind_of_title(title: str) -> str | None:
    words = split_words(title)
    return "findings" if "findings" in words else section_kind(words)


def section_of(said: PatientStatement) -> str | None:
    """The kind of heading that it stands under: "steps", "history"."""
    return _kind_of_title(said.finding.section) if said.finding and said.finding.section else None


def _has(said: PatientStatement, words: str) -> bool:
    return not set(summary_data()["theatre"][words]).isdisjoint(split_words(said.sentence.text))


def _is_narrated(said: PatientStatement, case: Case) -> bool:
    kind = section_of(said)
    if kind not in (None, "operation") or not _has(said, "narrating"):
        return kind == "steps"
    return bool(kind) or (said.part is None and _is_of_theatre(said, case))


def _is_of_theatre(said: PatientStatement, case: Case) -> bool:
    texts = (letter.text for letter, _ in case.letters if letter.id == said.letter)
    return any(word in text for text in texts for word in word_set("of_theatre"))


@lru_cache(maxsize=4)
def _routine(hierarchy: Hierarchy) -> frozenset[str]:
    return concepts_named(hierarchy, summary_data()["theatre"]["conditions"])


def word_before(said: PatientStatement) -> str:
    before = said.sentence.text[: said.mention.start - said.sentence.start]
    return "".join(before.lower().split()[-1:])


def is_stressed(said: PatientStatement) -> bool:
    """ "Profuse bleeding" matters wherever it was."""
    return word_before(said) in summary_data()["theatre"]["remarkable"]


def is_remarkable(said: PatientStatement) -> bool:
    return _has(said, "remarkable")


def _is_referred_to(one: Condition) -> bool:
    """ "The mass was freed from the ureter" finds no second mass."""
    if one.hierarchy.label(unplaced(one)) not in summary_data()["theatre"]["referred_to"]:
        return False
    return all(word_before(said) in placing().definite for said in one.asserted)


def _is_routine(one: Condition) -> bool:
    """Bleeding or a clot; or a posture, such as "mouth open", that also names a feature."""
    facts = one.hierarchy.terminology.facts(one.concept)
    is_feature = one.concept.startswith("HP:") and not (facts.head or "core" in facts.options)
    return unplaced(one) in _routine(one.hierarchy) or (is_feature and one.gravity < SERIOUS)


def _is_slight(one: Condition, concluded: Container[str]) -> bool:
    """A symptom; or something minor that the surgeon's own diagnoses omit."""
    terminology = one.hierarchy.terminology
    if one.gravity >= SERIOUS:
        return False
    if not terminology.is_diagnosis(one.concept):
        return True
    is_disease = one.gravity > 0 and one.concept in terminology
    is_found = one.hierarchy.label(unplaced(one)) in summary_data()["theatre"]["found"]
    return not (is_disease or is_found) and all(s.letter in concluded for s in one.asserted)


def is_operative_detail(one: Condition, case: Case, concluded: Container[str]) -> bool:
    """`concluded` are the letters that give diagnoses."""
    told = one.asserted
    if not told or one.size or not all(_is_narrated(said, case) for said in told):
        return False
    if _is_referred_to(one):
        return True
    if any(map(is_remarkable, told)):
        return False
    return _is_routine(one) or (
        _is_slight(one, concluded) and all(_is_of_theatre(said, case) for said in told)
    )


def is_step(one: Condition, case: Case) -> bool:
    """Whether a procedure was only the way to another: the anaesthetic, or an incision."""
    data = summary_data()["theatre"]
    if not (one.label in data["procedures"] or one.label.endswith(data["incision"])):
        return False
    return all(
        section_of(said) == "given" or (_is_narrated(said, case) and _has(said, "narrating"))
        for said in one.asserted
    )
