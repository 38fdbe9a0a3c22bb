"""What a clause says of a medicine, test, procedure, device, referral or fact.

Letters list what a patient takes and has had done, and seldom what they do not. So here "not"
includes silence, and each row of the answer says which it was.
"""

import re
from fractions import Fraction

from hedgerow.lexicon.care.catalogue import ANY_MEDICINE, load_catalogue
from hedgerow.reasoning.core import syntax as s
from hedgerow.records.asking.care_names import resolve_care
from hedgerow.records.asking.english.clauses import NEGATIONS, QuestionClause, muddled
from hedgerow.records.asking.english.grades import MODALS, WITH_SILENCE, grades_in
from hedgerow.records.asking.english.qualifiers import COUNT
from hedgerow.records.asking.english.question import QuestionError
from hedgerow.records.asking.english.tokens import CONDITION, FACT, Token
from hedgerow.records.asking.english.trees import Context, all_of, any_of, at_times, not_known
from hedgerow.records.asking.english.vocabulary import LISTS, Part

_PLANS = {"overdue": "overdue", "awaited": "awaits", "recommended": "awaits"}
_HAD = ("", "done", "taking", "taken", "given")
_DONE = dict.fromkeys(_HAD, "underwent") | {"declined": "declined"}
_RESULTS = {"abnormal": "hadAbnormal", "normal": "hadNormal"}
_ROLES = {
    "medicine": dict.fromkeys(("", "taking", "taken", "given", "stopped"), "takes")
    | {"allergy": "allergicTo"},
    "test": _DONE | _RESULTS | _PLANS,
    "procedure": _DONE | _RESULTS | _PLANS,
    "device": dict.fromkeys((*_HAD, "stopped"), "hasDevice") | {"declined": "declined"} | _PLANS,
    "referral": _PLANS,
    "visit": _PLANS,
    FACT: {"": "hasFact"},
    CONDITION: {"poorly-controlled": "poorlyControlled", "well-controlled": "wellControlled"},
}
"""For each kind of topic, the role that each relation of the vocabulary asks for."""
_RECORDS = ("underwent", "declined", *_RESULTS.values())
"""Nothing takes these back, so that "ever" adds nothing to them."""
BOTH = "What a test showed is not held apart, so these are the patients with both."
_ONLY_DONE = {
    "test": BOTH,
    "procedure": "The letters say that it was done, and not whether it goes on.",
}
_HELD = {
    "medicine": "A medicine is held as taken, given, stopped or an allergy.",
    "test": "A test is held as done, normal, abnormal, declined, awaited or overdue.",
    "procedure": "A procedure is held as done, declined, awaited or overdue.",
    "device": "A device is held as in place, declined, awaited or overdue.",
    "referral": "A referral is held as made, awaited or overdue: 'who was referred to cardiology?'",
    "visit": "A visit is held as recommended, awaited or overdue: 'who is overdue for follow-up?'",
    FACT: "Try 'which women smoke?'",
    CONDITION: "That is a condition. Try 'who has asthma?' or 'whose asthma is poorly controlled?'",
}
# Said with another relation, each of these adds nothing: "an abnormal EEG done".
_IMPLIED = {
    "done": ("abnormal", "normal"),
    "taking": ("stopped", "taken", "given", "done", "alone"),
    "awaited": ("overdue",),
    "recommended": ("overdue", "awaited"),
}


def takes_relation(kind: str, relation: str) -> bool:
    return relation in _ROLES.get(kind, ())


def _not_held(topic: Token, clause: QuestionClause) -> QuestionError:
    return QuestionError(f"'{str(clause).strip()}' is not held. {_HELD[topic.kind]}")


def _relation(topic: Token, clause: QuestionClause) -> str:
    said = set(clause.relations)
    if topic.kind == "test" and any(
        t.text.lower() == "negative" for t in clause.before + clause.after
    ):
        said.add("normal")
    if len(said) > 1 and re.search("R.*[nvx]", clause.shape):
        raise muddled(clause.before + clause.topics + clause.after)
    said = {one for one in said if said.isdisjoint(_IMPLIED.get(one, ()))}
    if len(said) > 1:
        raise muddled(clause.before + clause.topics + clause.after)
    if not said and topic.kind == "referral" and "referral" in topic.text.lower():
        return "recommended"
    return said.pop() if said else ""


def _is_ever(relation: str, role: str, clause: QuestionClause, context: Context) -> bool:
    if Part.NOW in clause.shape:
        return False
    if relation in ("overdue", "awaited"):
        return Part.EVER in clause.shape
    if relation == "recommended" or clause.period:
        return role == "awaits" or role not in _RECORDS
    if role not in ("takes", "hasDevice"):
        return Part.EVER in clause.shape and role not in _RECORDS
    if re.search("[EHv]", clause.shape) or relation in ("taken", "given"):
        return True
    # "Has had a pacemaker fitted" asks who has one.
    return clause.is_past and not context.is_moment and relation != "done"


def _claim(
    topic: Token, concept: s.Expression, relation: str, clause: QuestionClause
) -> s.Expression:
    role = _ROLES[topic.kind].get(relation)
    care = resolve_care(topic.value) if topic.kind == "medicine" else None
    is_allergen = care and not load_catalogue().is_a(care.concept.id, ANY_MEDICINE)
    if topic.measure and (relation in _RESULTS or (role == "takes" and not relation)):
        raise needs_limit(topic)
    if role is None or re.search("[Fk]", clause.shape) or (is_allergen and relation != "allergy"):
        raise _not_held(topic, clause)
    return s.Some(role, concept)


def care_condition(
    topic: Token, concept: s.Expression, clause: QuestionClause, context: Context
) -> s.Expression:
    relation = _relation(topic, clause)
    if topic.measure and relation == "done" and topic.kind == "medicine":
        return measured(topic, clause, context)
    if relation == "alone":
        return _alone(topic, concept, clause)
    if relation == "taking" and topic.kind in _ONLY_DONE:
        context.notes.append(_ONLY_DONE[topic.kind])
    plain = claim = _claim(topic, concept, relation, clause)
    role = _ROLES[topic.kind][relation]
    ever = _is_ever(relation, role, clause, context)
    negation = re.search(NEGATIONS, clause.shape)
    at, grades = grades_in(clause)
    modal = "confirmed" if relation == "normal" else MODALS.get(grades[0], "confirmed")
    if grades[1:] or grades[0] == "open" or (negation and modal != "confirmed"):
        raise muddled(clause.before + clause.topics + clause.after)
    for count in (one for one in clause.qualifiers(topic) if one.role == COUNT):
        if role != "takes" or relation == "stopped" or modal != "confirmed" or clause.topics[1:]:
            raise QuestionError("only medicines are counted: 'who takes two or more opioids?'")
        claim = _counted(concept, count.sign, int(count.number), ever)
        return not_known(claim) if negation else claim
    if modal != "confirmed":
        claim = context.graded(modal, claim)
    if relation == "stopped" or (negation and negation[0] == Part.NO_LONGER):
        return _stopped(topic, claim, clause, denied=bool(negation) and relation == "stopped")
    claim = at_times(claim, ever)
    if relation == "given" and role == "takes":
        claim = any_of(s.Ever(s.Some("wasGiven", concept)), claim)
    if topic.measure and role == "underwent":
        claim = any_of(claim, _any_value(topic.measure.quantity, clause, context))
    if not negation:
        return claim
    is_known = Part.KNOWN in clause.shape[: negation.start()]
    is_firm = at is not None and at < negation.start() and grades[0] == "confirmed"
    if is_known or is_firm or (relation == "allergy" and _asks_for_denial(topic, clause)):
        context.notes.append("Only letters that deny it count.")
        return context.graded("excluded", plain)
    context.notes.append(WITH_SILENCE)
    return all_of(_presupposed(relation, concept, clause, context), not_known(claim))


def _stopped(
    topic: Token, claim: s.Expression, clause: QuestionClause, *, denied: bool
) -> s.Expression:
    """To have stopped an antiepileptic is not to have come off antiepileptics."""
    care = resolve_care(topic.value)
    is_member = topic.has_article and (care is None or care.concept.group)
    if is_member and isinstance(claim, s.Some) and not clause.period:
        claim = s.Some(claim.role, all_of(claim.filler, s.Some("end", s.THING)))
    elif not clause.period:
        return claim if denied else all_of(s.Ever(claim), not_known(claim))
    return not_known(s.Ever(claim)) if denied else s.Ever(claim)


def _counted(concept: s.Expression, sign: str, number: int, ever: bool) -> s.Expression:
    def at_least(count: int) -> s.Expression:
        return at_times(s.Cardinality("min", count, "takes", concept), ever)

    low = {">": number + 1, ">=": number, "=": number}.get(sign)
    high = {"<": number, "<=": number + 1, "=": number + 1}.get(sign)
    return all_of(
        at_least(low) if low else s.THING, s.THING if high is None else not_known(at_least(high))
    )


def _any_value(quantity: str, clause: QuestionClause, context: Context) -> s.Expression:
    every = all_of(s.Comparison(">=", s.Literal(Fraction(0))), context.dated(clause.period))
    return s.Ever(s.Some(quantity, every))


def _asks_for_denial(topic: Token, clause: QuestionClause) -> bool:
    """An allergy that nobody asked about is not absent. "No known drug allergies" is a denial."""
    care = resolve_care(topic.value)
    is_any = care is None or care.concept.id == ANY_MEDICINE
    return not re.search("[nvx].*[cg]", clause.shape) or (is_any and "xc" in clause.shape)


def _presupposed(
    relation: str, concept: s.Expression, clause: QuestionClause, context: Context
) -> s.Expression:
    """A patient "whose EEG was not normal" has had one."""
    if not any(token.part is Part.NOT for token in clause.after) and not clause.echo:
        return s.THING
    if relation in _RESULTS:
        return s.Some("underwent", concept)
    return context.graded("confirmed", concept) if relation in _ROLES[CONDITION] else s.THING


def needs_limit(topic: Token) -> QuestionError:
    return QuestionError(
        f"'{topic.text}' needs a level or a limit. Try 'a very high temperature',"
        " 'systolic over 160' or 'aged between 40 and 60'."
    )


def measured(topic: Token, clause: QuestionClause, context: Context) -> s.Expression:
    """Whether any value is on record: "has no BMI recorded"."""
    is_asked = re.search("[cx]", clause.shape) or clause.relations == ["done"]
    if not (topic.measure and is_asked):
        raise needs_limit(topic)
    claim = _any_value(topic.measure.quantity, clause, context)
    return not_known(claim) if re.search(NEGATIONS, clause.shape) else claim


def _alone(topic: Token, concept: s.Expression, clause: QuestionClause) -> s.Expression:
    """Monotherapy leaves out the other medicines for that one purpose, and no more."""
    care, catalogue = resolve_care(topic.value), load_catalogue()
    classes = ((name, resolve_care(name)) for name in LISTS["monotherapies"])
    for name, whole in classes if care and not re.search("[nvxlE]", clause.shape) else ():
        if care and whole and catalogue.is_a(care.concept.id, whole.concept.id):
            return all_of(s.Some("takes", concept), _counted(s.Named(name), "<", 2, ever=False))
    raise QuestionError("say what else is not taken: 'on metformin but not insulin'.")
