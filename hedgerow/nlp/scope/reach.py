"""How far a cue reaches forwards."""

from dataclasses import replace
from typing import NamedTuple

from hedgerow.nlp.scope import backward
from hedgerow.nlp.scope.chunks import Chunk
from hedgerow.nlp.scope.lists import scope_ends
from hedgerow.nlp.scope.marks import Mark, Operator, has_class, is_glue
from hedgerow.nlp.scope.operators import regraded
from hedgerow.nlp.scope.rulings import GradeRuling
from hedgerow.reasoning.core.modals import Scale

_MOST_REMEMBERED = 30


class Scope(NamedTuple):
    """Where a forward cue has got to. Each step along the sentence gives a new one."""

    operator: Operator | None = None
    finished: Operator | None = None
    """A denial whose clause has reached its verb: "no lesion is suspicious for ..."."""
    governed: tuple[Mark, ...] = ()
    items: int = 1
    blocked: bool = False
    """A preposition has been passed, so that what follows only describes something else."""
    passed_mention: bool = False
    """A mention was passed while it was blocked."""
    carried: bool = False
    """A word such as "evidence" will pass it on, even across another phrase."""
    personal: bool = False
    of_people: bool = False
    """It is of the clause's subject, a person, and so of all that is said: "neither son has"."""

    def replaced_by(self, operator: Operator | None) -> "Scope":
        return Scope(operator, self.finished) if operator or self.finished else NO_SCOPE


NO_SCOPE = Scope()


def across_link(scope: Scope, before: Chunk, chunk: Chunk) -> Scope:
    """The scope after the comma or conjunction that starts a chunk."""
    operator, _, governed, items, blocked, passed, carried, personal, of_people = scope
    if operator is None:
        return NO_SCOPE
    if chunk.link == "colon":
        ends = bool(governed) or passed
    elif chunk.link == "comma" and not governed and _refuses(operator, before, chunk):
        ends = True
    else:
        habit = personal and operator.head.side != "verb"
        ends = scope_ends(before, chunk, operator, items, bool(governed), habit)
    if ends:
        return NO_SCOPE
    # "No pain on walking or swelling" goes on; "no change in pain or swelling" never began.
    if governed and (chunk.link == "comma" or not passed):
        blocked = passed = False
    elif chunk.link == "colon" or (chunk.link == "comma" and not passed):
        blocked = False
    return Scope(operator, None, governed, items + 1, blocked, passed, carried, personal, of_people)


def _refuses(operator: Operator, before: Chunk, chunk: Chunk) -> bool:
    """ "Denied chemotherapy, gout and asthma" lists a history, unless an "or" closes it."""
    reported = operator.denies and operator.head.denial == "report"
    return reported and chunk.closed_by != "or" and has_class(before.marks[-1:], "offered")


def across_word(
    scope: Scope, marks: list[Mark], at: int, scale: Scale
) -> tuple[Scope, tuple[Mark, ...]]:
    """The scope after a word that is no mention, and any mentions that it turns out not to hold."""
    operator, mark, before = scope.operator, marks[at], marks[at - 1] if at else None
    assert operator
    classes = mark.classes
    if operator.reach == "word":
        return scope if "dash" in classes else scope.replaced_by(None), ()
    if "personal" in classes:
        scope = scope._replace(personal=True)
    if "outranks" in classes and scope.governed and operator.modal == scale["likely"]:
        return scope.replaced_by(regraded(operator, operator.modal.mirror(), scale)), ()
    if mark.cue and mark.cue.person and not mark.cue.time and _is_quantified(operator, marks, at):
        return scope._replace(of_people=True), ()
    if backward.blocks(mark, before):
        if _names_the_cause(scope, mark, before):
            return Scope(replace(operator, causal=True)), scope.governed
        if "clausal" in classes and not (
            scope.governed or scope.carried or _is_glued(mark, before)
        ):
            # In "no alcohol since the diagnosis of cirrhosis", "diagnosis of" carries nothing on.
            return scope._replace(blocked=True, passed_mention=True), ()
        return scope if _is_glued(mark, before) else scope._replace(blocked=True), ()
    bridges = (mark.cue and mark.cue.role == "bridge") or ("of" in classes and scope.carried)
    if bridges and not scope.passed_mention:
        return scope._replace(blocked=False), ()
    if not classes.isdisjoint(("carrier", "explanation")):
        return scope if scope.blocked and scope.governed else scope._replace(carried=True), ()
    if (
        "verb" in classes
        and not (bridges or scope.of_people)
        and (scope.governed or not _is_glued(mark, before))
    ):
        return _across_verb(scope, operator, mark, marks[at + 1 : at + 5])
    return scope, ()


def _is_quantified(operator: Operator, marks: list[Mark], at: int) -> bool:
    """Whether a denial counts these people: "none of his three sons"."""
    near = marks[max(0, at - 4) : at]
    follows = any(mark.operator is operator for mark in near)
    return follows and operator.denies and not any(mark.mention for mark in near)


def _names_the_cause(scope: Scope, mark: Mark, before: Mark | None) -> bool:
    """ "I doubt that the cough is due to ...": it is the cause that is in doubt."""
    assert scope.operator
    hedged = scope.operator.reach == "clause" and not (scope.operator.certain or scope.blocked)
    cause = mark.cue is not None and mark.cue.role == "cause"
    return hedged and cause and before is not None and "be" in before.classes


def _is_glued(mark: Mark, before: Mark | None) -> bool:
    return is_glue(mark) and before is not None and bool(before.operator or is_glue(before))


def _across_verb(
    scope: Scope, operator: Operator, verb: Mark, ahead: list[Mark]
) -> tuple[Scope, tuple[Mark, ...]]:
    if operator.plain:
        return NO_SCOPE, ()
    weak = operator.any("weak")
    if operator.denies and not weak and operator.reach != "clause":
        return Scope(finished=operator), ()
    # "I think the seizures are better" takes the seizures for granted.
    telling = (mark for mark in ahead if not is_glue(mark) and "definite" not in mark.classes)
    complement = next(telling, None)
    granted = weak and not (
        complement and (complement.operator or "explanation" in complement.classes)
    )
    after = scope._replace(governed=(), blocked="be" not in verb.classes, passed_mention=False)
    return after, scope.governed if granted else ()


def across_mention(scope: Scope, marks: list[Mark], at: int) -> tuple[Scope, GradeRuling]:
    """The scope after a mention, and what it does to it."""
    operator = scope.operator
    assert operator
    kept_off = None
    if scope.blocked and _is_denied_together(scope, marks, at):
        return scope._replace(passed_mention=True), GradeRuling(operator, "denied-together")
    if scope.blocked:
        kept_off = "behind-a-preposition"
    elif not operator.certain and has_class(marks[at + 1 : at + 2], "course"):
        kept_off = "hedge-on-its-course"
    elif operator.denies and has_class(marks[at + 1 : at + 2], "management"):
        kept_off = "names-its-treatment"
    elif not operator.resolved and (
        _is_presupposed(marks, at) or _is_explained(operator, marks, at)
    ):
        kept_off = "taken-for-granted"
    if kept_off:
        rule = "plain-statement" if operator.plain else kept_off
        return scope._replace(passed_mention=True), GradeRuling(None, rule)
    rule = "plain-statement" if operator.plain else "cue-before" if scope.items == 1 else "listed"
    if operator.reach == "word":
        return scope.replaced_by(None), GradeRuling(operator, rule)
    governed = (*scope.governed[-_MOST_REMEMBERED:], marks[at])
    return Scope(operator, scope.finished, governed, *scope[3:]), GradeRuling(operator, rule)


def _is_denied_together(scope: Scope, marks: list[Mark], at: int) -> bool:
    """ "Denies cough with sputum"."""
    reported = scope.operator and scope.operator.denies and scope.operator.head.denial == "report"
    joined = at > 1 and "comitative" in marks[at - 1].classes
    return bool(reported and joined and marks[at - 2] in scope.governed[-1:])


def _is_explained(operator: Operator, marks: list[Mark], at: int) -> bool:
    """ "Perhaps the pain is angina" is in no doubt of the pain."""
    own = marks[max(0, at - 2) : at]
    if operator.certain or not has_class(own, "definite") or own[-1].operator:
        return False
    ahead = marks[at + 1 : at + 8]
    return has_class(ahead[:1], "verb") and any(mark.mention for mark in ahead)


def _is_presupposed(marks: list[Mark], at: int) -> bool:
    """ "Her asthma" takes the asthma for granted, whatever else is denied or doubted."""
    for index in reversed(range(max(0, at - 3), at)):
        before = marks[index]
        if "possessive" in before.classes:
            return True
        if "definite" in before.classes:
            subject = (
                at + 1 < len(marks) and (operator := marks[at + 1].operator) and operator.forward
            )
            governed = index > 0 and (marks[index - 1].operator or is_glue(marks[index - 1]))
            # "She had not noticed the tremor": it was there to be noticed.
            verb = marks[index - 1].operator if index else None
            unnoticed = bool(verb and verb.head.plain and verb.head.denial == "report")
            known = unnoticed or "known" in marks[index + 1].classes
            return bool(subject) or known or (index > 0 and not governed)
        if (
            before.operator
            or before.cue
            or not before.classes.isdisjoint(("of", "preposition", "verb", "article"))
        ):
            return False
    return False
