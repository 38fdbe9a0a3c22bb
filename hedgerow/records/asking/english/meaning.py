"""What clauses mean, as text in the formal language.

Silence is not denial, so English has two negations. "Does not have X" asks for a denial, which is
`excluded X`. "Has not had X confirmed" asks what the letters lack: `not known confirmed X`.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from hedgerow.records.asking.english.clauses import (
    Clause,
    ambiguous_joints,
    has_verb,
    muddled,
    shape,
)
from hedgerow.records.asking.english.dates import Period
from hedgerow.records.asking.english.measures import Measure
from hedgerow.records.asking.english.question import QuestionError
from hedgerow.records.asking.english.tagging import Token
from hedgerow.records.asking.english.vocabulary import Part

_NEGATIONS = "[nvxl]"
_ONLY_DENIALS = (
    "Only letters that deny it count. To include patients whose letters do not mention it,"
    " say 'not known to have'."
)
_ONLY_THE_PATIENT = "Only statements about the patient count, and not narrowed denials or risks."

# In these templates X is the concept, and E is "ever " where the question speaks of the past.
_AFFIRMED = {
    "confirmed": "Econfirmed X",
    "diagnosed": "Econfirmed X",
    "likely": "Elikely X",
    "thought": "Elikely X",
    "possible": "Epossible X",
    "suspected": "Epossible X",
    "open": "possible X and not known confirmed X",
    "unlikely": "Eunlikely X",
    "excluded": "Eexcluded X",
    "recorded": "ever possible X",
    "mentioned": "ever possible X or ever unlikely X",
}
# "Is not GRADE to have X", and "has not had X GRADE".
_GRADE_DENIED = {
    "confirmed": "not known Econfirmed X",
    "diagnosed": "not known Econfirmed X",
    "likely": "unlikely X",
    "thought": "unlikely X",
    "possible": "excluded X",
    "suspected": "not known Epossible X",
    "unlikely": "not known Eunlikely X",
    "excluded": "not known Eexcluded X",
    "recorded": "not known ever possible X",
    "mentioned": "not known ever possible X and not known ever unlikely X",
}
# "GRADE does not have X".
_CONCEPT_DENIED = {"confirmed": "Eexcluded X", "likely": "Eunlikely X", "thought": "Eunlikely X"}


@dataclass(slots=True)
class Reading:
    formal: str = ""
    concepts: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    ranking: Measure | None = None


def interpret(clauses: Sequence[Clause], period: Period) -> Reading:
    reading = Reading()
    groups: list[list[tuple[Part, str]]] = []
    clauses = _with_verbs(_with_grades_deferred(clauses))
    for previous, clause in zip([None, *clauses], clauses, strict=False):
        if previous and clause.joint is Part.OR and _may_be_in_scope(previous, clause):
            raise muddled([*previous.before, *previous.topics, *previous.after])
        if clause.joint is Part.BUT:
            groups.append([])
        groups[-1].append((clause.joint, _formal(clause, period, reading)))
    reading.formal = _joined("and", [_group(group) for group in groups])
    return reading


def _with_grades_deferred(clauses: Sequence[Clause]) -> list[Clause]:
    """In "has gout that is not confirmed", the first clause only raises the gout."""
    kept: list[Clause] = []
    for clause in clauses:
        is_bare = kept and not kept[-1].echo and re.fullmatch("[hpbo]*", kept[-1].shape)
        if clause.echo and is_bare and clause.joint is not Part.OR:
            raised = kept.pop()
            if re.search(_NEGATIONS, clause.shape):
                suspected = Token(Part.GRADE, "suspected", "suspected")
                kept.append(replace(raised, before=(*raised.before, suspected)))
            else:
                clause = replace(clause, joint=raised.joint)
        elif clause.echo and clause.joint is not Part.OR and _is_overturned(kept[-1], clause):
            kept[-1] = replace(kept[-1], before=(Token(Part.EVER, "once"), *kept[-1].before))
        kept.append(clause)
    return kept


def _is_overturned(first: Clause, echo: Clause) -> bool:
    """In "probable gout that was ruled out", the gout was probable once, and is so no more."""
    grades = {token.value for token in echo.before}
    is_plain = not re.search(_NEGATIONS, first.shape + echo.shape) and Part.CAN not in echo.shape
    return is_plain and not grades.isdisjoint(("excluded", "unlikely"))


def _with_verbs(clauses: Sequence[Clause]) -> list[Clause]:
    """Lend "either gout or asthma" the words that govern the clause before it."""
    full: list[Clause] = []
    for clause in clauses:
        if full and shape(clause.before) in ("1", "") and not clause.after:
            last = full[-1]
            is_list = clause.joint is not Part.BUT and not last.after and not last.echo
            if is_list and last.topics[0].part is clause.topics[0].part:
                clause = replace(clause, before=last.before)
        full.append(clause)
    return full


def _may_be_in_scope(previous: Clause, clause: Clause) -> bool:
    """In "does not have gout or possible asthma", the "not" may reach the asthma."""
    own = has_verb(clause.before + clause.after) or re.search(_NEGATIONS, clause.shape)
    return bool(re.search(_NEGATIONS, previous.shape)) and not own


def _group(group: Sequence[tuple[Part, str]]) -> str:
    joints = {joint for joint, _ in group[1:]}
    if len(joints) > 1:
        raise ambiguous_joints()
    return _joined("or" if Part.OR in joints else "and", [formal for _, formal in group])


def _joined(word: str, parts: Sequence[str]) -> str:
    if word == "or" and "" in parts and len(parts) > 1:
        raise QuestionError("a ranking cannot be one side of an 'or'. Ask for each on its own.")
    parts = list(dict.fromkeys(filter(None, parts)))
    other = "or" if word == "and" else "and"

    def needs_brackets(part: str) -> bool:
        outside = re.sub("'[^']*'", "", part)
        while (flatter := re.sub(r"\([^()]*\)", "", outside)) != outside:
            outside = flatter
        return len(parts) > 1 and f" {other} " in outside

    return f" {word} ".join(f"({part})" if needs_brackets(part) else part for part in parts)


def _formal(clause: Clause, period: Period, reading: Reading) -> str:
    if len(re.findall(_NEGATIONS, clause.shape)) > 1:
        raise QuestionError(f"'{clause}' has two negations. Say it with one, or with none.")
    negated = re.search(_NEGATIONS, clause.shape) is not None
    if clause.topics[0].part is Part.MEASURE:
        measures = [topic.measure for topic in clause.topics if topic.measure]
        parts, denies = [_measure(one, clause, negated, reading) for one in measures], negated
    else:
        template = _template(clause, period, reading.notes)
        parts = [_filled(template, topic.value, clause, reading) for topic in clause.topics]
        # "Unlikely to have A or B" denies both, but "has had A or B ruled out" only one.
        denies = negated or bool(
            re.match("(?:ever )?(?:unlikely|excluded)", template)
            and Part.GRADE in shape(clause.before)
        )
        denies = denies and not template.startswith("possible")
    if negated and denies and clause.link is Part.AND:
        raise QuestionError(
            f"'{clause}' could mean neither of them, or not both. For neither, join them with 'or'."
        )
    return _joined("or" if clause.link is Part.OR and not denies else "and", parts)


def _measure(measure: Measure, clause: Clause, negated: bool, reading: Reading) -> str:
    if re.search("[gamkcvlEHF]", clause.shape) or (negated and measure.opposite is None):
        raise QuestionError(
            f"'{clause}' is not understood: a measurement takes no grade, 'ever' or vague denial."
            " Try 'temperature over 39' or 'a very high temperature'."
        )
    if measure.note:
        reading.notes.append(measure.note)
    if re.search("[dwi]", clause.shape):
        reading.notes.append("Each patient's latest measurement is the one that counts.")
    if measure.order:
        if reading.ranking:
            raise muddled(clause.topics)
        reading.ranking = measure
        return ""
    return measure.opposite if negated and measure.opposite else measure.formal


def _filled(template: str, concept: str, clause: Clause, reading: Reading) -> str:
    # Terminologies overlook apostrophes, which would end the quotation.
    name = " ".join(re.sub(r"'s\b|['\\]", " ", concept, flags=re.IGNORECASE).split())
    if name not in reading.concepts:
        reading.concepts.append(name)
    if Part.FAMILY not in clause.shape:
        return template.replace("X", f"'{name}'")
    timeless = template.replace("ever ", "")
    return ("X" if timeless == "confirmed X" else timeless).replace(
        "X", f"familyHistory some '{name}'"
    )


def _template(clause: Clause, period: Period, notes: list[str]) -> str:
    tokens, letters = clause.before + clause.after, clause.shape
    at, grades = _grades(clause)
    negation = re.search(_NEGATIONS, letters)
    # Alone, "being ruled out" means that it is still being looked into.
    if any(token.text.lower() == "being" for token in tokens) and "x" not in letters:
        raise muddled(clause.before + clause.topics + clause.after)
    if not negation:
        if Part.CAN in letters and "excluded" not in grades and at is None:
            grades = ["possible"]
        templates = [_AFFIRMED[grade] for grade in grades]
    elif negation[0] == Part.NO_LONGER:
        if grades[0] not in ("confirmed", "likely", "possible", "suspected") or grades[1:]:
            raise muddled(tokens)
        grade = grades[0].replace("suspected", "possible")
        return f"ever {grade} X and not known {grade} X"
    else:
        templates = [_negated(grade, at, negation.start(), clause, notes) for grade in grades]
    if "mentioned" in grades:
        notes.append(_ONLY_THE_PATIENT)
    timed = [
        template.replace("E", "ever " if _is_ever(grade, clause, period) else "")
        for grade, template in zip(grades, templates, strict=True)
    ]
    return _joined("and" if negation else "or", timed)


def _grades(clause: Clause) -> tuple[int | None, list[str]]:
    """Where the clause's grade stands, and which it is: several in "confirmed or likely"."""
    tokens = clause.before + clause.after
    said = [
        (at, "possible" if token.part is Part.MIGHT else token.value)
        for at, token in enumerate(tokens)
        if token.part in (Part.GRADE, Part.ADVERB, Part.MIGHT)
    ]
    # "A probable diagnosis of", "thought likely" and "definitely ruled out" are each one grade.
    for weak in ("diagnosed", "thought", "recorded"):
        said = [grade for grade in said if grade[1] != weak] or said
    if len(said) == 2:
        (at, first), (_, second) = said
        stresses = first == "confirmed" and tokens[at].part is Part.ADVERB
        raises = tokens[at].text.lower() == "possibility of" and second == "excluded"
        said = said[1:] if stresses or raises else said
    if len({grade for _, grade in said}) > 1:
        raise QuestionError(f"'{clause}' has two grades. Keep one, as in 'who might have asthma?'")
    return (said[0][0], said[0][1].split()) if said else (None, ["confirmed"])


def _negated(grade: str, at: int | None, negation: int, clause: Clause, notes: list[str]) -> str:
    letters = clause.shape
    if Part.MIGHT in letters:
        raise muddled(clause.before + clause.topics + clause.after)
    if Part.CAN in letters and grade == "excluded":
        return "possible X"
    if at is None and re.match(r"[^c]*c", letters[negation:]) and not _denies_evidence(clause):
        return _GRADE_DENIED[grade]
    if at is None:
        if _ONLY_DENIALS not in notes:
            notes.append(_ONLY_DENIALS)
        never = re.search("[vEH]", letters) and Part.FAMILY not in letters
        return "excluded X and not known ever confirmed X" if never else "excluded X"
    table = _CONCEPT_DENIED if at < negation else _GRADE_DENIED
    if grade not in table:
        raise muddled(clause.before + clause.topics + clause.after)
    # "No probable asthma" asks what the letters lack, and not for a letter that doubts it.
    if table is _GRADE_DENIED and letters[negation] in "xv" and grade in ("likely", "possible"):
        return f"not known E{grade} X"
    return table[grade]


def _denies_evidence(clause: Clause) -> bool:
    """In letters "no evidence of X" is a denial, and people ask for it in the same words."""
    return any(re.match("(?i)evidence|sign", token.text) for token in clause.before)


def _is_ever(grade: str, clause: Clause, period: Period) -> bool:
    letters = clause.shape
    if Part.NOW in letters:
        return False
    if re.search("[EHv]", letters):
        # "Suspected and never ruled out" must find one ruled out years before the suspicion.
        return not (clause.echo and grade == "excluded")
    if grade == "suspected":
        return not period.is_moment
    if re.search(_NEGATIONS, letters) and grade != "diagnosed":
        return False
    if period.since:
        return True
    if period.is_moment or grade in ("excluded", "unlikely"):
        return False
    if (
        grade == "confirmed"
        and Part.GRADE in letters
        and not re.search("d.*g", shape(clause.before))
    ):
        # "Has had asthma confirmed" asks how things stand; "had confirmed asthma" does not.
        return False
    return re.search("[dwie]", letters) is not None
