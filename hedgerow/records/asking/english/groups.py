"""Words that pick patients out by themselves: "women", "smokers", "seen last year"."""

import re

from hedgerow.reasoning.core import syntax as s
from hedgerow.records.asking.english.clauses import NEGATIONS, QuestionClause, muddled
from hedgerow.records.asking.english.grades import WITH_SILENCE
from hedgerow.records.asking.english.measures import compared
from hedgerow.records.asking.english.question import QuestionError
from hedgerow.records.asking.english.tokens import AGE_GROUP, Token
from hedgerow.records.asking.english.trees import Context, all_of, any_of, at_times, not_known
from hedgerow.records.asking.english.vocabulary import LISTS, TABLES, Part
from hedgerow.records.asking.inquiry import LETTER


def _fact(name: str, dated: s.Expression = s.THING) -> s.Expression:
    if name == "alive":
        return not_known(_fact("dead"))
    return s.Some("hasFact", all_of(s.Named(name), dated))


def group_condition(topic: Token, clause: QuestionClause, context: Context) -> s.Expression:
    """Sex, smoking, death and the like, and the groups that an age defines."""
    letters = clause.shape
    negation = re.search(NEGATIONS, letters)
    if re.search("[gamkFS]", letters) or set(clause.relations) - {"stopped"}:
        raise muddled(clause.before + clause.topics + clause.after)
    if topic.kind == AGE_GROUP:
        return _age_group(topic, clause, context)
    name = TABLES["facts"][topic.value]
    if clause.relations or (negation and negation[0] == Part.NO_LONGER):
        ended = TABLES["ended-facts"].get(name)
        return _fact(ended) if ended else all_of(s.Ever(_fact(name)), not_known(_fact(name)))
    ever = re.search("[EHv]", letters) is not None
    if ever and name in TABLES["past-facts"]:
        name, ever = TABLES["past-facts"][name], False
    dated = context.dated(topic.period, "onset" if name in LISTS["dated-by-onset"] else "date")
    claim = at_times(_fact(name, dated), name != "alive" and (ever or bool(topic.period)))
    if not negation:
        if name == "alive":
            context.notes.append("Alive means that no letter records a death.")
        return claim
    opposite = TABLES["denied-facts"].get(name)
    if opposite and not topic.period and Part.KNOWN not in letters[negation.start() :]:
        return _fact(opposite)
    context.notes.append(WITH_SILENCE)
    return not_known(claim)


def _age_group(topic: Token, clause: QuestionClause, context: Context) -> s.Expression:
    low, high = TABLES["ages"][topic.value].split()
    limits = [compared("age", ">=", int(low))] if low != "0" else []
    limits += [compared("age", "<", int(high))] if high != "-" else []
    if sex := TABLES["sexes"].get(topic.value):
        limits.append(_fact(sex))
    if re.search(NEGATIONS, clause.shape):
        raise QuestionError(f"'{str(clause).strip()}' is not understood. Give an age: 'over 17'.")
    context.notes.append("Patients whose letters give no age are left out.")
    return all_of(*limits)


def record_condition(topic: Token, clause: QuestionClause, context: Context) -> s.Expression:
    """Whether there is a letter of some period, or any word on allergies."""
    if re.search("[gamkFSRl]", clause.shape):
        raise muddled(clause.words)
    claim: s.Expression
    if TABLES["records"][topic.value] == "allergies":
        denied = context.graded("excluded", s.Some("allergicTo", s.Named("medicine")))
        claim = any_of(s.Some("allergicTo", s.THING), denied)
    elif clause.period:
        context.notes.append("A patient counts as seen on the date of each of their letters.")
        claim = s.Some(LETTER, context.dated(clause.period))
    else:
        raise QuestionError(f"'{topic.text}' needs a period. Try 'who was seen in March 2024?'")
    return not_known(claim) if re.search(NEGATIONS, clause.shape) else claim
