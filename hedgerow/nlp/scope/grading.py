"""Give each mention the operator that governs it."""

from dataclasses import dataclass, field, replace

from hedgerow.nlp.scope import backward, reference
from hedgerow.nlp.scope.chunks import Chunk
from hedgerow.nlp.scope.lists import scope_ends
from hedgerow.nlp.scope.marks import Mark, Operator, Verdict, is_glue
from hedgerow.reasoning.core.modals import Modal, Scale

_NEAR = 9


@dataclass(slots=True)
class Grading:
    """One pass over a sentence, from left to right."""

    chunks: list[Chunk]
    scale: Scale
    active: Operator | None
    recent: list[Verdict]
    """The last mentions, for "this" and "which" to refer to."""
    governed: list[Verdict] = field(default_factory=list)
    items: int = 1
    blocked: bool = False
    """A preposition has been passed, so that what follows only describes something else."""
    blocked_mention: bool = False
    carried: bool = False
    personal: bool = False
    spent: Operator | None = None
    """A denial whose clause has reached its verb: "no lesion is suspicious for ..."."""

    def run(self) -> None:
        for index, chunk in enumerate(self.chunks):
            if index:
                self._cross(chunk)
            for at, mark in enumerate(chunk.marks):
                if mark.verdict:
                    self._mention(mark.verdict, chunk, at)
                elif mark.operator and mark.operator.forward:
                    self._open(mark.operator, index, at)
                elif mark.operator:
                    self._point_back(mark.operator, index, at)
                elif self.active:
                    self._word(self.active, chunk, at)

    def _set(self, operator: Operator | None) -> None:
        self.active, self.governed, self.items = operator, [], 1
        self.blocked = self.blocked_mention = self.carried = self.personal = False

    def _regraded(self, operator: Operator, modal: Modal) -> Operator:
        denies = modal <= self.scale["unlikely"]
        return replace(
            operator, modal=modal, denies=denies, certain=modal <= self.scale["excluded"]
        )

    def _cross(self, chunk: Chunk) -> None:
        self.spent = None
        if self.active is None:
            return
        if chunk.link == "colon":
            ends = bool(self.governed) or self.blocked_mention
        else:
            personal = self.personal and self.active.head.side != "verb"
            ends = scope_ends(chunk, self.active, self.items, bool(self.governed), personal)
        if ends:
            self._set(None)
            return
        self.items += 1
        self.blocked = self.blocked and chunk.link != "colon"
        # "No pain on walking or swelling" goes on; "no change in pain or swelling" never began.
        if self.governed and (chunk.link == "comma" or not self.blocked_mention):
            self.blocked = self.blocked_mention = False
        elif chunk.link == "comma" and not self.blocked_mention:
            self.blocked = False

    def _word(self, active: Operator, chunk: Chunk, at: int) -> None:
        mark, before = chunk.marks[at], chunk.marks[at - 1] if at else None
        classes = mark.classes
        glued = is_glue(mark) and before is not None and bool(before.operator or is_glue(before))
        self.personal = self.personal or "personal" in classes
        if active.reach == "word":
            if "dash" not in classes:
                self._set(None)
        elif "outranks" in classes and self.governed and active.modal == self.scale["likely"]:
            self._set(self._regraded(active, active.modal.mirror()))
        elif backward.blocks(mark, before):
            self.blocked = self.blocked or not glued
        elif "of" in classes and self.carried and not self.blocked_mention:
            self.blocked = False
        elif mark.cue and mark.cue.role == "bridge":
            self.blocked = self.blocked and self.blocked_mention
        elif not classes.isdisjoint(("carrier", "culprit")):
            self.carried = True
        elif "verb" in classes and not (glued and not self.governed):
            self._verb(active, mark, chunk.marks[at + 1 : at + 5])

    def _verb(self, active: Operator, verb: Mark, ahead: list[Mark]) -> None:
        weak = active.any("weak")
        if active.plain or (active.denies and not weak and active.reach != "clause"):
            self.spent = active if active.denies else None
            self._set(None)
            return
        # "I think the seizures are better" takes the seizures for granted.
        telling = (mark for mark in ahead if not is_glue(mark) and "definite" not in mark.classes)
        complement = next(telling, None)
        if weak and not (complement and (complement.operator or "culprit" in complement.classes)):
            for verdict in self.governed:
                verdict.operator = None
        self.governed = []
        self.blocked, self.blocked_mention = "be" not in verb.classes, False

    def _mention(self, verdict: Verdict, chunk: Chunk, at: int) -> None:
        self.recent = [*self.recent[-_NEAR:], verdict]
        active = self.active
        if active is None:
            return
        # "Possible COPD exacerbation" doubts only the exacerbation.
        of_it = not active.certain and any(
            "course" in m.classes for m in chunk.marks[at + 1 : at + 2]
        )
        if self.blocked or of_it or (not active.resolved and _presupposed(chunk.marks, at)):
            self.blocked_mention = True
            return
        verdict.operator = active
        self.governed.append(verdict)
        if active.reach == "word":
            self._set(None)

    def _absorbs(self, outer: Operator, inner: Operator, chunk: Chunk, at: int) -> bool:
        """Whether a cue only carries on the scope that it stands in."""
        if outer.plain:
            return False
        if outer.reach == "clause" and inner.plain and at and outer is self.active:
            return True  # "I think the scan shows X"
        if not outer.denies or outer.any("weak") or inner.denies or inner.head.result:
            return False
        if inner.head.link:
            return chunk.link == "or" or (at > 0 and self.items == 1)  # "no shadow to suggest X"
        if inner.plain and chunk.link == "or" and not at:
            return True  # "did not report X or show Y"
        verb = any("verb" in mark.classes for mark in chunk.marks[max(0, at - 1) : at + 1])
        return at > 0 and not (verb or self.blocked or self.governed or self.spent)

    def _open(self, operator: Operator, index: int, at: int) -> None:
        chunk, head, outer = self.chunks[index], operator.head, self.active or self.spent
        if outer and self._absorbs(outer, operator, chunk, at):
            self._set(outer)
            return
        if (
            outer
            and outer.denies
            and head.firm
            and operator.denies
            and at
            and self.items == 1
            and not self.governed
        ):
            # "No test can exclude it" excludes nothing.
            operator = self._regraded(operator, self.scale["possible"])
        if operator.reach == "word" and self.active and not self.active.plain:
            return
        ahead = chunk.marks[at + 1 : at + 3]
        if head.result and ahead and ahead[0].classes & {"anaphor", "definite"}:
            pointing = backward.has_no_subject(ahead[:2]) and len(chunk.marks) <= at + 3
            _assign(
                operator, reference.antecedents(operator, chunk, self.recent) if pointing else []
            )
        if chunk.link in ("or", "versus") and not at and not operator.certain:
            others = [verdict for verdict in self.recent[-1:] if verdict.operator is None]
            _assign(self._regraded(operator, self.scale["possible"]), others)
        if head.subject:
            _assign(
                self._regraded(operator, head.subject), backward.subjects(self.chunks, index, at)
            )
        if operator.any("overturns") and any(v not in self.recent for v in chunk.verdicts[-2:]):
            doubted = [verdict for verdict in self.recent if reference.is_open(verdict)]
            _assign(self._regraded(operator, self.scale["excluded"]), doubted)
        self._set(operator)

    def _targets(self, operator: Operator, index: int, at: int) -> list[Verdict]:
        chunk, head = self.chunks[index], operator.head
        own = chunk.marks[max(0, at - _NEAR) : at]
        if head.reach == "word":
            return [mark.verdict for mark in own[-1:] if mark.verdict]
        if head.link and head.side == "after":
            # "Suspicion for X is low" regrades what "suspicion for" raised.
            return [v for v in chunk.verdicts[-_NEAR:] if v.operator and v.operator.head.link]
        if chunk.link == "colon" and backward.has_no_subject(own):
            operator.answer = True
            plural = any(mark.classes & {"plural", "elided"} for mark in chunk.marks[: at + 1])
            return backward.label(self.chunks, index, plural=plural)
        if head.of_diagnosis and not self._is_of_diagnosis(own, index):
            return []
        if backward.has_no_subject(own) or reference.has_pronoun_object(operator, chunk, at):
            refers = reference.can_refer(
                operator, chunk, own, doubt=any(map(reference.is_open, self.recent))
            )
            return reference.antecedents(operator, chunk, self.recent) if refers else []
        subjects = backward.subjects(self.chunks, index, at)
        if operator.causal:
            # "Her diabetes is not the cause" takes the diabetes for granted.
            return (
                [] if any(mark.classes & {"possessive", "definite"} for mark in own) else subjects
            )
        # In "the cough has gone but the pain has not", it is the going that is denied.
        elliptical = head.gated and not operator.resolved and at + 1 == len(chunk.marks)
        return [] if elliptical else subjects

    def _is_of_diagnosis(self, own: list[Mark], index: int) -> bool:
        """Whether it is a diagnosis that was withdrawn or wrong, and not a drug or a dose."""
        if any(mark.classes & {"diagnosis", "anaphor"} for mark in own):
            return True
        earlier = (
            self.chunks[index - 1].marks[:_NEAR] if index and backward.has_no_subject(own) else []
        )
        return any("diagnosis" in mark.classes for mark in earlier)

    def _under(self, outer: Operator, inner: Operator) -> Operator:
        """ "I doubt that cancer can be excluded": the doubt is of the exclusion."""
        if inner.resolved or (outer.any("weak") and not outer.denies and not inner.certain):
            return inner
        modal = (outer.denies and inner.head.negated) or self.scale.compose(
            outer.modal, inner.modal
        )
        return replace(self._regraded(inner, modal), marks=outer.marks + inner.marks)

    def _unsettled(self, operator: Operator, index: int, at: int) -> bool:
        """Whether an exclusion or a resolution is only awaited, or is itself denied."""
        before, outer = self.chunks[index].marks[max(0, at - _NEAR) : at], self.active
        if any("pending" in mark.classes for mark in before):
            return True  # "until sepsis is excluded", "it should have cleared"
        if operator.resolved:
            later = [
                mark for chunk in self.chunks[index + 1 : index + 3] for mark in chunk.marks[:_NEAR]
            ]
            hoped = outer is not None and outer.any("question")
            return hoped or (
                any("recurs" in mark.classes for mark in later)
                and not any(
                    (m.cue and m.cue.role == "not") or (m.operator and m.operator.denies)
                    for m in later
                )
            )
        # "At no point was meningitis excluded."
        return bool(outer and outer.head.role == "not" and operator.head.firm and self.governed)

    def _point_back(self, operator: Operator, index: int, at: int) -> None:
        targets, outer = self._targets(operator, index, at), self.active
        denial = outer or self.spent
        if (operator.resolved or operator.head.result) and self._unsettled(operator, index, at):
            targets = [] if operator.resolved else targets
            operator = self._regraded(operator, self.scale["possible"])
        elif operator.plain and not operator.answer:
            own = self.chunks[index].verdicts
            targets = [verdict for verdict in targets if verdict.operator is None or not own]
        elif outer and outer.reach == "clause" and not (outer.certain or operator.head.link):
            operator = self._under(outer, operator)
        elif denial and denial.denies and not (operator.denies or operator.answer):
            # "No fracture was confirmed" and "no mass is suspected" remain denials.
            targets = [verdict for verdict in targets if verdict.operator is not denial]
        _assign(operator, targets)
        if operator.head.reach != "word" or not targets:
            self._set(None)


def _assign(operator: Operator, targets: list[Verdict]) -> None:
    for verdict in targets:
        verdict.operator = operator


def _presupposed(marks: list[Mark], at: int) -> bool:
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
            known = "known" in marks[index + 1].classes
            return bool(subject) or known or (index > 0 and not governed)
        if (
            before.operator
            or before.cue
            or before.classes & {"of", "preposition", "verb", "article"}
        ):
            return False
    return False
