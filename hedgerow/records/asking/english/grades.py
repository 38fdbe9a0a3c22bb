"""What a clause says of a condition.

Silence is not denial, so English has two negations. "Does not have X" asks for a denial, which is
`excluded X`. "Has not had X confirmed" asks what the letters lack: `not known confirmed X`.
"""

import re
from dataclasses import dataclass

from hedgerow.reasoning.core import syntax as s
from hedgerow.records.asking.english.clauses import NEGATIONS, QuestionClause, muddled, shape
from hedgerow.records.asking.english.question import QuestionError
from hedgerow.records.asking.english.trees import Context, all_of, any_of, at_times, not_known
from hedgerow.records.asking.english.vocabulary import Part

ONLY_DENIALS = (
    "Only letters that deny it count. To include patients whose letters do not mention it,"
    " say 'not known to have'."
)
WITH_SILENCE = "Patients whose letters do not mention it are included. Each row says which it was."
_ONLY_THE_PATIENT = "Only statements about the patient count, and not narrowed denials or risks."

MODALS = {
    "confirmed": "confirmed",
    "diagnosed": "confirmed",
    "likely": "likely",
    "thought": "likely",
    "possible": "possible",
    "suspected": "possible",
    "unlikely": "unlikely",
    "excluded": "excluded",
}
"""The modal that each of the vocabulary's plain grades asks for."""
# "Is not GRADE to have X", where that asks for a denial and not for a lack.
_GRADE_DENIED = {"likely": "unlikely", "thought": "unlikely", "possible": "excluded"}
# "GRADE does not have X".
_CONCEPT_DENIED = {"confirmed": "excluded", "likely": "unlikely", "thought": "unlikely"}


@dataclass(frozen=True, slots=True)
class _Claim:
    """One concept of a clause, to be graded."""

    concept: s.Expression
    of_family: bool
    context: Context

    def has(self, modal: str, ever: bool = False) -> s.Expression:
        if self.of_family:
            return self.context.graded(modal, s.Some("familyHistory", self.concept))
        return at_times(self.context.graded(modal, self.concept), ever)

    def lacks(self, modal: str, ever: bool = False) -> s.Expression:
        return not_known(self.has(modal, ever))


def graded_condition(
    concept: s.Expression, clause: QuestionClause, context: Context
) -> s.Expression:
    claim = _Claim(concept, Part.FAMILY in clause.shape, context)
    whole = _graded(claim, clause, context)
    is_plain = claim.of_family and whole == claim.has("confirmed")
    return s.Some("familyHistory", concept) if is_plain else whole


def _graded(claim: _Claim, clause: QuestionClause, context: Context) -> s.Expression:
    tokens, letters = clause.before + clause.after, clause.shape
    at, grades = grades_in(clause)
    negation = re.search(NEGATIONS, letters)
    # Alone, "being ruled out" means that it is still being looked into.
    is_ongoing = any(token.text.lower() == "being" for token in tokens)
    if is_ongoing and not re.search("x|ep", letters):
        raise muddled(clause.before + clause.topics + clause.after)
    if "mentioned" in grades:
        context.notes.append(_ONLY_THE_PATIENT)
    if not negation:
        if Part.CAN in letters and at is None:
            grades = ["possible"]
        return any_of(*(_affirmed(claim, g, _is_ever(g, clause, context)) for g in grades))
    if negation[0] == Part.NO_LONGER:
        if grades[0] not in ("confirmed", "likely", "possible", "suspected") or grades[1:]:
            raise muddled(tokens)
        return all_of(claim.has(MODALS[grades[0]], ever=True), claim.lacks(MODALS[grades[0]]))
    return all_of(*(_negated(claim, grade, at, negation.start(), clause) for grade in grades))


def _affirmed(claim: _Claim, grade: str, ever: bool) -> s.Expression:
    match grade:
        case "open":
            return all_of(claim.has("possible"), claim.lacks("confirmed"))
        case "recorded":
            return claim.has("possible", ever=True)
        case "mentioned":
            return any_of(claim.has("possible", ever=True), claim.has("unlikely", ever=True))
    return claim.has(MODALS[grade], ever)


def _negated(
    claim: _Claim, grade: str, at: int | None, negation: int, clause: QuestionClause
) -> s.Expression:
    letters, ever = clause.shape, _is_ever(grade, clause, claim.context)
    if Part.MIGHT in letters or grade == "open":
        raise muddled(clause.before + clause.topics + clause.after)
    if Part.CAN in letters and grade == "excluded":
        return claim.has("possible")
    if at is None:
        if Part.KNOWN in letters[negation:] and not _denies_evidence(clause):
            return claim.lacks(grade, ever)
        if clause.period:
            # A denial on one day says nothing of the rest of a period.
            claim.context.notes.append(WITH_SILENCE)
            return claim.lacks(grade, ever)
        claim.context.notes.append(ONLY_DENIALS)
        if re.search("[vEH]", letters) and not claim.of_family:
            return all_of(claim.has("excluded"), claim.lacks("confirmed", ever=True))
        return claim.has("excluded")
    if at < negation:
        if grade not in _CONCEPT_DENIED:
            raise muddled(clause.before + clause.topics + clause.after)
        return claim.has(_CONCEPT_DENIED[grade], ever)
    # "No probable asthma" asks what the letters lack, and not for a letter that doubts it.
    asks_lack = letters[negation] in "xv" and grade != "thought"
    if grade in _GRADE_DENIED and not asks_lack:
        return claim.has(_GRADE_DENIED[grade])
    affirmed = _affirmed(claim, grade, ever)
    return all_of(*map(not_known, affirmed.operands if isinstance(affirmed, s.Or) else [affirmed]))


def grades_in(clause: QuestionClause) -> tuple[int | None, list[str]]:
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


def _denies_evidence(clause: QuestionClause) -> bool:
    """In letters "no evidence of X" is a denial, and people ask for it in the same words."""
    return any(re.match("(?i)evidence|sign", token.text) for token in clause.before)


def _is_ever(grade: str, clause: QuestionClause, context: Context) -> bool:
    letters = clause.shape
    if Part.NOW in letters:
        return False
    if clause.period:
        return True
    if re.search("[EHv]", letters):
        # "Suspected and never ruled out" must find one ruled out years before the suspicion.
        return not (clause.echo and grade == "excluded")
    if grade == "suspected":
        return not context.is_moment
    if re.search(NEGATIONS, letters) and grade != "diagnosed":
        return False
    if context.is_moment or grade in ("excluded", "unlikely"):
        return False
    if (
        grade == "confirmed"
        and Part.GRADE in letters
        and not re.search("d.*g", shape(clause.before))
    ):
        # "Has had asthma confirmed" asks how things stand; "had confirmed asthma" does not.
        return False
    return clause.is_past
