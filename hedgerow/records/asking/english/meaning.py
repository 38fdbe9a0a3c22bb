"""What clauses mean together, as one syntax tree."""

import re
from collections.abc import Sequence
from dataclasses import replace

from hedgerow.reasoning.core import syntax as s
from hedgerow.records.asking.english import care, groups
from hedgerow.records.asking.english.clauses import (
    NEGATIONS,
    QuestionClause,
    ambiguous_joints,
    has_verb,
    may_share_words,
    muddled,
    shape,
)
from hedgerow.records.asking.english.grades import graded_condition, grades_in
from hedgerow.records.asking.english.measures import MeasurePhrase
from hedgerow.records.asking.english.qualifiers import COUNT, DAYS, SIZE
from hedgerow.records.asking.english.question import QuestionError
from hedgerow.records.asking.english.tokens import RECORD, UNSETTLED, Token
from hedgerow.records.asking.english.trees import Context, all_of, any_of
from hedgerow.records.asking.english.vocabulary import LISTS, Part
from hedgerow.records.asking.inquiry import LEFT_OPEN, OTHER_THAN

_LATEST = "Each patient's latest measurement is the one that counts."


def interpret(clauses: Sequence[QuestionClause], context: Context) -> s.Expression:
    runs: list[list[tuple[Part, s.Expression]]] = []
    clauses = _with_verbs(_with_grades_deferred(clauses))
    for previous, clause in zip([None, *clauses], clauses, strict=False):
        if previous and clause.joint is Part.OR and _may_be_in_scope(previous, clause):
            raise muddled([*previous.before, *previous.topics, *previous.after])
        if clause.joint is Part.BUT:
            runs.append([])
        runs[-1].append((clause.joint, _clause(clause, context)))
    return all_of(*map(_group, runs))


def _with_grades_deferred(clauses: Sequence[QuestionClause]) -> list[QuestionClause]:
    """In "has gout that is not confirmed", the first clause only raises the gout."""
    kept: list[QuestionClause] = []
    for clause in clauses:
        is_bare = kept and not kept[-1].echo and re.fullmatch("[hpbo]*", kept[-1].shape)
        regrades = clause.echo and not (clause.relations or clause.topics[0].is_care)
        if regrades and is_bare and clause.joint is not Part.OR:
            raised = kept.pop()
            if re.search(NEGATIONS, clause.shape):
                suspected = Token(Part.GRADE, "suspected", "suspected")
                kept.append(replace(raised, before=(*raised.before, suspected)))
            else:
                clause = replace(clause, joint=raised.joint)
        elif regrades and clause.joint is not Part.OR and _is_overturned(kept[-1], clause):
            kept[-1] = replace(kept[-1], before=(Token(Part.EVER, "once"), *kept[-1].before))
        kept.append(clause)
    return kept


def _is_overturned(first: QuestionClause, echo: QuestionClause) -> bool:
    """In "probable gout that was ruled out", the gout was probable once, and is so no more."""
    grades = {token.value for token in echo.before}
    is_plain = not re.search(NEGATIONS, first.shape + echo.shape) and Part.CAN not in echo.shape
    return is_plain and not grades.isdisjoint(("excluded", "unlikely"))


def _with_verbs(clauses: Sequence[QuestionClause]) -> list[QuestionClause]:
    """Lend "either gout or asthma" the words that govern the clause before it."""
    full: list[QuestionClause] = []
    for clause in clauses:
        if full and shape(clause.before) in ("1", "") and not clause.after:
            last = full[-1]
            is_list = clause.joint is not Part.BUT and not last.after and not last.echo
            if is_list and may_share_words(last, clause):
                clause = replace(clause, before=last.before)
        if full and not has_verb(clause.before + clause.after):
            clause = _with_relation(full[-1], clause)
        full.append(clause)
    return full


def _may_be_in_scope(previous: QuestionClause, clause: QuestionClause) -> bool:
    """In "does not have gout or possible asthma", the "not" may reach the asthma."""
    own = has_verb(clause.before + clause.after) or re.search(NEGATIONS, clause.shape)
    return bool(re.search(NEGATIONS, previous.shape)) and not own


def _with_relation(last: QuestionClause, clause: QuestionClause) -> QuestionClause:
    """In "allergic to penicillin but not codeine", the codeine is an allergy too."""
    topic = clause.topics[0]
    is_alike = topic.is_care and topic.kind == last.topics[0].kind
    if clause.relations or clause.echo or not is_alike or not re.fullmatch("n[1a]*", clause.shape):
        return clause
    borrowed = (t for t in last.before + last.after if t.part in (Part.RELATION, Part.TRAILING))
    return replace(clause, before=(*clause.before, *borrowed))


def _group(group: Sequence[tuple[Part, s.Expression]]) -> s.Expression:
    joints = {joint for joint, _ in group[1:]}
    if len(joints) > 1:
        raise ambiguous_joints()
    return _joined([part for _, part in group], either=Part.OR in joints)


def _joined(parts: Sequence[s.Expression], *, either: bool) -> s.Expression:
    if either and s.THING in parts and len(parts) > 1:
        raise QuestionError("a ranking cannot be one side of an 'or'. Ask for each on its own.")
    return any_of(*parts) if either else all_of(*parts)


def _clause(clause: QuestionClause, context: Context) -> s.Expression:
    if len(re.findall(NEGATIONS, clause.shape)) > 1:
        raise QuestionError(f"'{clause}' has two negations. Say it with one, or with none.")
    negated = re.search(NEGATIONS, clause.shape) is not None
    parts = [_topic(topic, clause, context) for topic in clause.topics]
    first = next((node for node in s.walk(parts[0]) if not isinstance(node, s.Ever | s.Or)), None)
    modal = first.grade if isinstance(first, s.Graded) else None
    scale = context.names.scale
    # "Unlikely to have A or B" denies both, but "has had A or B ruled out" only one.
    doubts = modal in (scale["unlikely"], scale["excluded"]) and Part.GRADE in shape(clause.before)
    denies = (negated or doubts) and modal != scale["possible"]
    if negated and denies and clause.link is Part.AND:
        raise QuestionError(
            f"'{clause}' could mean neither of them, or not both. For neither, join them with 'or'."
        )
    # "Smokers and ex-smokers" are two groups, and nobody need be in both.
    are_groups = all(topic.text.lower() in LISTS["groups"] for topic in clause.topics)
    return _joined(parts, either=(clause.link is Part.OR or are_groups) and not denies)


def named(topic: Token) -> s.Expression:
    concept = s.Named(topic.value)
    if not topic.others:
        return concept
    return all_of(concept, s.Some(OTHER_THAN, any_of(*map(s.Named, topic.others))))


def _topic(topic: Token, clause: QuestionClause, context: Context) -> s.Expression:
    roles = {one.role for one in clause.qualifiers(topic)}
    is_waiting = not {"overdue", "awaited"}.isdisjoint(clause.relations)
    allowed = {COUNT, *[DAYS] * is_waiting} if topic.is_care else {SIZE, DAYS}
    if roles - allowed or (roles and not topic.is_care and (topic.measure or clause.relations)):
        raise QuestionError(
            f"the limit on '{topic.text}' is not held. Only a condition has a size, only a plan or"
            " a suspicion has a wait, and only medicines are counted."
        )
    if topic.part is Part.MEASURE:
        if topic.measure:
            return _measure(topic, topic.measure, clause, context)
        if topic.kind == RECORD:
            return groups.record_condition(topic, clause, context)
        return groups.group_condition(topic, clause, context)
    limits = (one.tree() for one in clause.qualifiers(topic) if one.role != COUNT)
    concept = all_of(named(topic), *limits)
    if DAYS in roles and not topic.is_care:
        if (
            clause.period
            or re.search(NEGATIONS, clause.shape)
            or grades_in(clause)[1][0] not in UNSETTLED
        ):
            raise muddled(clause.words)
        return s.Some(LEFT_OPEN, concept)
    if clause.period:
        concept = all_of(concept, context.dated(clause.period, _date_role(topic, clause)))
    if topic.is_care or clause.relations:
        return care.care_condition(topic, concept, clause, context)
    return graded_condition(concept, clause, context)


def _date_role(topic: Token, clause: QuestionClause) -> str:
    """Whether the period is of its beginning, of its end, or of any time that it was so."""
    if "stopped" in clause.relations or Part.NO_LONGER in clause.shape:
        if not topic.is_care:
            raise QuestionError("ask without a period, or with one day: 'as of 2024-03-01'.")
        return "end"
    if "overdue" in clause.relations:
        raise QuestionError(
            "a plan is overdue on one day. Try 'as of 2024-03-01', or 'due in March'."
        )
    if "awaited" in clause.relations:
        return "due"
    begins = any(
        token.value == "diagnosed" or token.text.lower() in LISTS["beginnings"]
        for token in clause.before + clause.after
    )
    return "onset" if begins or (topic.kind == "device" and "done" in clause.relations) else "date"


def _measure(
    topic: Token, measure: MeasurePhrase, clause: QuestionClause, context: Context
) -> s.Expression:
    letters = clause.shape
    if measure.is_ranking and not re.search("[gamkFRSnvxl]", letters):
        if context.ranking:
            raise muddled(clause.topics)
        context.ranking = measure
        context.ranks_ever = re.search("[EHc]|h.*d", letters) is not None
        return s.THING
    if measure.condition is None:
        return care.measured(topic, clause, context)
    negated = re.search("[nx]", letters) is not None
    if re.search("[gamklFR]", letters) or (negated and measure.opposite is None):
        raise QuestionError(
            f"'{clause}' is not understood: a measurement takes no grade or vague denial."
            " Try 'temperature over 39' or 'a very high temperature'."
        )
    if measure.note:
        context.notes.append(measure.note)
    is_ever = re.search("[EHv]|h.*d", letters) or clause.period
    if is_ever and Part.NOW not in letters and measure.quantity != "age" and not measure.pick:
        # A vague level has no limits to date, so its period is left to choose the letters.
        dated = context.dated(clause.period if measure.opposite else None)
        once = s.Ever(_as_one_value(measure.condition, dated))
        return s.Not(once) if negated or Part.NEVER in letters else once
    if Part.NEVER in letters:
        raise muddled(clause.before + clause.topics + clause.after)
    if clause.is_past and not measure.pick:
        context.notes.append(f"{_LATEST} For any of them, say 'ever'.")
    return measure.opposite if negated and measure.opposite else measure.condition


def _as_one_value(condition: s.Expression, dated: s.Expression) -> s.Expression:
    """One value must lie between both limits, and not one value on each side."""
    if isinstance(condition, s.Or):
        return any_of(*(_as_one_value(part, dated) for part in condition.operands))
    fillers: dict[s.Role, list[s.Expression]] = {}
    for part in condition.operands if isinstance(condition, s.And) else (condition,):
        assert isinstance(part, s.Some)
        fillers.setdefault(part.role, []).append(part.filler)
    return all_of(*(s.Some(role, all_of(*limits, dated)) for role, limits in fillers.items()))
