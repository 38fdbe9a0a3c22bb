"""How sure the writer was: which operator governs each mention."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from hedgerow.nlp.scope import backward, reference
from hedgerow.nlp.scope.chunks import Chunk
from hedgerow.nlp.scope.marks import Mark, Operator, has_class, is_glue
from hedgerow.nlp.scope.operators import regraded
from hedgerow.nlp.scope.reach import NO_SCOPE, Scope, across_link, across_mention, across_word
from hedgerow.nlp.scope.rulings import GradeRuling, Grades
from hedgerow.reasoning.core.modals import Scale

_NEAR = 9
_GRANTED = GradeRuling(None, "opinion-of-something-else")
_Changes = dict[Mark, GradeRuling]


class _Standpoint(NamedTuple):
    """An operator's place in its sentence, and all that was read before it."""

    chunks: list[Chunk]
    number: int
    at: int
    scope: Scope
    recent: list[Mark]
    """The last mentions, for "this" and "which" to refer to."""
    grades: Grades
    scale: Scale

    @property
    def chunk(self) -> Chunk:
        return self.chunks[self.number]

    @property
    def before(self) -> list[Mark]:
        return self.chunk.marks[max(0, self.at - _NEAR) : self.at]


def find_grades(
    chunks: list[Chunk], scale: Scale, inherited: Operator | None, earlier: _Changes
) -> tuple[Grades, Operator | None]:
    """The grades, and an operator that is still waiting for its mentions.

    `earlier` holds mentions from before these words, which they may grade again.
    """
    grades, recent = Grades(earlier), list(earlier)
    scope = Scope(inherited) if inherited else NO_SCOPE
    for number, chunk in enumerate(chunks):
        if number and scope is not NO_SCOPE:
            scope = across_link(scope, chunks[number - 1], chunk)
        for at, mark in enumerate(chunk.marks):
            if mark.mention:
                recent.append(mark)
                if scope.operator:
                    scope, grades[mark] = across_mention(scope, chunk.marks, at)
            elif operator := mark.operator:
                here = _Standpoint(chunks, number, at, scope, recent[-_NEAR - 1 :], grades, scale)
                scope, changes = (_open if operator.forward else _point_back)(operator, here)
                grades.update(changes)
            elif scope.operator:
                scope, released = across_word(scope, chunk.marks, at, scale)
                if released:
                    grades.update(dict.fromkeys(released, _GRANTED))
    return grades, None if scope.governed or scope.blocked else scope.operator


def _graded(mentions: Iterable[Mark], operator: Operator, rule: str) -> _Changes:
    return dict.fromkeys(mentions, GradeRuling(operator, rule))


def _carries_on(outer: Operator, inner: Operator, here: _Standpoint) -> bool:
    """Whether a cue only carries on the scope that it stands in."""
    chunk, at, scope = here.chunk, here.at, here.scope
    if outer.plain:
        return False
    if outer.reach == "clause" and inner.plain and at and outer is scope.operator:
        return True  # "I think the scan shows X"
    if not outer.denies or outer.any("weak") or inner.denies or inner.head.result:
        return False
    if inner.head.link:
        # "No shadow to suggest X", "denies pain, history suggestive of X, or Y".
        carried = at == 1 and not chunk.predicate and chunk.closed_by == "or"
        return chunk.link == "or" or (at > 0 and scope.items == 1) or carried
    if scope.of_people and inner.plain:
        return True  # "none of his sons has had X"
    relative = at > 1 and "that" in chunk.marks[at - 1].classes and outer is scope.operator
    if relative and not scope.blocked:
        return True  # "no attacks that might be X"
    if inner.plain and chunk.link == "or" and not at:
        return True  # "did not report X or show Y"
    verb = has_class(chunk.marks[max(0, at - 1) : at + 1], "verb")
    return at > 0 and not (verb or scope.blocked or scope.governed or scope.finished)


def _open(operator: Operator, here: _Standpoint) -> tuple[Scope, _Changes]:
    scope, scale = here.scope, here.scale
    outer = scope.operator or scope.finished
    if outer and _carries_on(outer, operator, here):
        return scope.replaced_by(outer)._replace(of_people=scope.of_people), {}
    first_item = here.at and scope.items == 1 and not scope.governed
    if outer and outer.denies and operator.head.firm and operator.denies and first_item:
        operator = regraded(operator, scale["possible"], scale)  # "no test can exclude it"
    if operator.head.firm and _is_only_a_means(operator, here):
        operator = regraded(operator, scale["possible"], scale)
    if left_open := _repeated_by_nor(operator, here):
        operator = regraded(operator, left_open.modal, scale)
    hedge = scope.operator
    if hedge and hedge.reach == "clause" and not hedge.certain and here.at and not scope.governed:
        operator = _hedged_denial(hedge, operator, here)
    if operator.resolved and _is_awaited(here):
        return scope, {}  # "until resolution of the rash"
    if operator.reach == "word" and scope.operator and not scope.operator.plain:
        return scope, {}
    return scope.replaced_by(operator), _behind(operator, here)


def _is_only_a_means(operator: Operator, here: _Standpoint) -> bool:
    """ "Only a biopsy can exclude cancer"."""
    return has_class(here.chunk.marks[:1], "sole") and has_class(operator.marks[:1], "verb")


def _repeated_by_nor(operator: Operator, here: _Standpoint) -> Operator | None:
    """ "Stroke has not been ruled out, nor has seizure" says the same of both."""
    if not (here.recent and "or" in operator.marks[0].classes):
        return None
    last = here.grades[here.recent[-1]].operator
    return last if last and not (last.forward or last.denies or last.certain) else None


def _is_awaited(here: _Standpoint) -> bool:
    opening = [
        mark
        for chunk in here.chunks[max(0, here.number - 1) : here.number + 1]
        for mark in chunk.marks[:1]
    ]
    supposed = any(mark.cue and mark.cue.time == "hypothetical" for mark in opening)
    return supposed or has_class(here.before[-2:], "pending")


def _hedged_denial(hedge: Operator, operator: Operator, here: _Standpoint) -> Operator:
    """ "I am not sure that the margin is clear of cancer" does not deny it."""
    denial = operator.denies and operator.certain and operator.reach != "word"
    follows_verb = has_class(here.chunk.marks[here.at - 1 : here.at + 1], "verb")
    doubted = denial and follows_verb and not hedge.any("weak") and here.scope.items == 1
    doubted = doubted and not here.scope.passed_mention
    return _under(hedge, operator, here.scale) if doubted else operator


def _behind(operator: Operator, here: _Standpoint) -> _Changes:
    """What a forward cue also says of the mentions before it."""
    chunk, at, head, grades, scale = here.chunk, here.at, operator.head, here.grades, here.scale
    changes: _Changes = {}
    ahead = chunk.marks[at + 1 : at + 3]
    pointing = head.result and has_class(ahead[:1], "anaphor", "definite")
    if pointing and backward.has_no_subject(ahead) and len(chunk.marks) <= at + 3:
        meant = reference.antecedents(operator, chunk, here.recent, grades)
        changes |= _graded(meant, operator, "pronoun")
    if chunk.link in ("or", "versus") and not at and not operator.certain:
        rivals = here.chunks[here.number - 1].marks
        hedged = any(mark.operator and not mark.operator.certain for mark in rivals[-3:])
        others = [m for m in here.recent[-1:] if grades[m].operator is None and not hedged]
        changes |= _graded(others, regraded(operator, scale["possible"], scale), "or-perhaps")
    if head.subject:
        subjects = backward.subjects(here.chunks, here.number, at)
        changes |= _graded(subjects, regraded(operator, head.subject, scale), "ranked")
    if operator.any("overturns") and any(m not in here.recent for m in chunk.mentions[-2:]):
        doubted = [mark for mark in here.recent if grades[mark].is_open]
        changes |= _graded(doubted, regraded(operator, scale["excluded"], scale), "overturned")
    return changes


def _targets(operator: Operator, here: _Standpoint) -> tuple[list[Mark], str]:
    """The mentions that a backward cue speaks of, and the rule that says so."""
    chunk, at, head, own, grades = here.chunk, here.at, operator.head, here.before, here.grades
    if head.reach == "word":
        return [mark for mark in own[-1:] if mark.mention], "cue-after"
    if head.link and head.side == "after":
        raised = [
            mark
            for mark in chunk.mentions[-_NEAR:]
            if (outer := grades[mark].operator) and has_class(outer.marks, "likelihood")
        ]
        return raised, "suspicion-weighed"
    if chunk.link == "colon" and backward.has_no_subject(own):
        plural = has_class(chunk.marks[: at + 1], "plural", "elided")
        return backward.label(here.chunks, here.number, plural=plural), "form-answer"
    if head.of_diagnosis and not _is_of_diagnosis(here):
        return [], "cue-after"  # it was a drug that was withdrawn, or a tumour that was removed
    if backward.is_exception(here.chunks, here.number):
        return [], "cue-after"
    if backward.has_no_subject(own) or reference.has_pronoun_object(operator, chunk, at):
        doubt = any(grades[mark].is_open for mark in here.recent)
        refers = reference.can_refer(operator, chunk, own, doubt=doubt)
        meant = reference.antecedents(operator, chunk, here.recent, grades) if refers else []
        return meant, "pronoun"
    if operator.causal:
        # "Her diabetes is not the cause" takes the diabetes for granted.
        last = max((n for n, mark in enumerate(own) if mark.mention), default=0)
        idle = has_class(own[max(0, last - 3) : last], "possessive", "definite")
    else:
        # In "the cough has gone but the pain has not", it is the going that is denied.
        idle = (
            head.gated and not operator.resolved and all(map(is_glue, chunk.marks[at + 1 : at + 4]))
        )
    return [] if idle else backward.subjects(here.chunks, here.number, at), "cue-after"


def _is_of_diagnosis(here: _Standpoint) -> bool:
    """Whether the subject is a diagnosis, here or before an "and": "was made and withdrawn"."""
    shares = here.chunk.link == "and" and all(map(is_glue, here.before))
    subject = here.chunks[here.number - 1].marks[:3] if shares else here.before
    return has_class(subject, "diagnosis") and not (shares and has_class(subject, "be"))


def _under(outer: Operator, inner: Operator, scale: Scale) -> Operator:
    """ "I doubt that cancer can be excluded": the doubt is of the exclusion."""
    yields = (outer.any("weak") or outer.head.link) and not outer.denies and not inner.certain
    # "The possibility of cancer was excluded".
    settled = inner.head.firm and has_class(outer.marks, "likelihood") and not outer.denies
    if inner.resolved or yields or settled:
        return inner
    modal = (outer.denies and inner.head.negated) or scale.compose(outer.modal, inner.modal)
    return replace(regraded(inner, modal, scale), marks=outer.marks + inner.marks)


def _doubts_its_clause(outer: Operator, here: _Standpoint) -> bool:
    """ "Whether it has resolved", "it was never confirmed that it had gone"."""
    is_doubt = outer.modal.low == 0 or outer.modal == here.scale["possible"]
    is_own = any(mark.operator is outer for mark in here.before)
    return is_doubt and is_own and outer.reach == "clause"


def _is_unsettled(operator: Operator, here: _Standpoint) -> bool:
    """Whether an exclusion or a resolution is only awaited, or is itself denied."""
    outer = here.scope.operator
    if has_class(here.before, "pending"):
        return True  # "until sepsis is excluded", "it should have cleared"
    is_bare = not has_class([*here.before[-2:], here.chunk.marks[here.at]], "be", "have")
    if operator.head.firm and is_bare and has_class(here.before, "wishing"):
        return True  # "I would like sepsis ruled out"
    if operator.resolved:
        following = here.chunks[here.number + 1 : here.number + 3]
        later = [mark for chunk in following for mark in chunk.marks[:_NEAR]]
        denied = any(
            (m.cue and m.cue.role == "not") or (m.operator and m.operator.denies) for m in later
        )
        hoped = outer is not None and (outer.any("question") or _doubts_its_clause(outer, here))
        recurs = any(
            "recurs" in mark.classes and not has_class(later[at + 1 : at + 2], "infinitive")
            for at, mark in enumerate(later)  # but not "back to normal"
        )
        return hoped or (recurs and not denied)
    # "At no point was meningitis excluded."
    return bool(outer and outer.head.role == "not" and operator.head.firm and here.scope.governed)


def _was_denied(mentions: list[Mark], grades: Grades) -> bool:
    """Whether these were denied, other than by withdrawing them."""
    operators = [grades[mark].operator for mark in mentions]
    return bool(mentions) and all(
        one and one.denies and one.head.denial != "withdrawal" for one in operators
    )


def _point_back(operator: Operator, here: _Standpoint) -> tuple[Scope, _Changes]:
    scope, grades, scale = here.scope, here.grades, here.scale
    targets, rule = _targets(operator, here)
    if rule == "form-answer":
        operator = replace(operator, answer=True)
    outer, denial = scope.operator, scope.operator or scope.finished
    if (operator.resolved or operator.head.result) and _is_unsettled(operator, here):
        targets = [] if operator.resolved else targets
        operator, rule = regraded(operator, scale["possible"], scale), "exclusion-awaited"
    elif (
        rule == "pronoun" and operator.head.denial == "withdrawal" and _was_denied(targets, grades)
    ):
        operator = regraded(operator, scale["possible"], scale)  # "no tumour, but that was wrong"
    elif operator.plain and not operator.answer:
        targets = [m for m in targets if grades[m].operator is None or rule == "pronoun"]
        rule = "plain-statement" if rule == "cue-after" else rule
    elif outer and outer.reach == "clause" and not (outer.certain or operator.head.link):
        operator, rule = _under(outer, operator, scale), "cue-under-a-hedge"
    elif denial and denial.denies and not (operator.denies or operator.answer):
        # "No fracture was confirmed" and "no mass is suspected" remain denials.
        targets = [mark for mark in targets if not grades.denies(mark)]
    ends = operator.head.reach != "word" or not targets
    return scope.replaced_by(None) if ends else scope, _graded(targets, operator, rule)
