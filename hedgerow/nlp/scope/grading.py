"""Give each mention the operator that governs it."""

from dataclasses import dataclass, field

from hedgerow.nlp.scope import backward
from hedgerow.nlp.scope.chunks import Chunk
from hedgerow.nlp.scope.marks import Mark, Operator, Verdict
from hedgerow.nlp.scope.operators import is_glue

_LONGEST_ITEM = 9
_RECENT = 6
_ARGUMENT = frozenset({"carrier", "culprit"})


@dataclass(slots=True)
class Grading:
    """One pass over a sentence, from left to right."""

    chunks: list[Chunk]
    active: Operator | None = None
    recent: list[Verdict] = field(default_factory=list)
    """The last mentions, for "this" and "which" to refer to."""
    blocked: bool = False
    blocked_mention: bool = False
    carried: bool = False
    governed: list[Verdict] = field(default_factory=list)
    items: int = 0
    spent: Operator | None = None
    """A denial whose clause has reached its verb: "no lesion is suspicious for ..."."""

    def run(self) -> None:
        for index, chunk in enumerate(self.chunks):
            if index:
                self._cross(chunk)
            before = None
            for at, mark in enumerate(chunk.marks):
                if mark.verdict:
                    self._mention(mark.verdict, chunk, at)
                elif mark.operator and mark.operator.forward:
                    self._open(mark.operator, chunk, index, at)
                elif mark.operator:
                    self._point_back(mark.operator, index, at)
                elif self.active:
                    self._word(mark, before, chunk, at)
                before = mark

    def _set(self, operator: Operator | None) -> None:
        self.active, self.governed, self.items = operator, [], 1
        self.blocked = self.blocked_mention = self.carried = False

    def _cross(self, chunk: Chunk) -> None:
        self.spent = None
        if self.active is None:
            return
        if self._ends_before(chunk, self.active):
            self._set(None)
            return
        self.items += 1
        # "No pain on walking or swelling" goes on; "no change in pain or swelling" never began.
        if self.governed and (chunk.link == "comma" or not self.blocked_mention):
            self.blocked = self.blocked_mention = False
        elif chunk.link == "comma" and not self.blocked_mention:
            self.blocked = False

    def _ends_before(self, chunk: Chunk, active: Operator) -> bool:
        if chunk.link == "colon":
            return bool(self.governed) or self.blocked_mention
        if chunk.link == "stop" or active.head.reach == "word" or not chunk.marks:
            return True
        first = chunk.marks[0]
        if chunk.link in ("or", "versus"):
            return "subject" in first.classes and active.denies
        if chunk.starts_clause:
            return True
        if chunk.predicate:
            last = chunk.marks[-1].operator
            return not (
                self.items > 1
                and any(m.operator and m.operator.plain for m in chunk.marks)
                and (last or chunk.link == "and")
            )
        if chunk.closed_by in ("or", "versus"):
            return False
        if chunk.link == "comma" and active.head.reach == "phrase":
            return bool(self.governed)
        if not chunk.verdicts:
            return len(chunk.marks) > _LONGEST_ITEM
        if "preposition" in first.classes or "possessive" in first.classes:
            return True
        if not active.denies:
            return False
        if ("adjective" in first.classes and len(chunk.marks) < 2) or (
            "adjective" in first.classes and "preposition" in chunk.marks[1].classes
        ):
            return active.head.role != "not" and chunk.link == "comma"
        listed = chunk.closed_by == "and" and "article" not in first.classes and self.items > 1
        return "affirming" in first.classes and not listed

    def _word(self, mark: Mark, before: Mark | None, chunk: Chunk, at: int) -> None:
        active = self.active
        assert active
        if active.head.reach == "word":
            if "dash" not in mark.classes:
                self._set(None)
        elif (
            "of" in mark.classes
            and self.carried
            and not self.blocked_mention
            and not backward.blocks(mark, before)
        ):
            self.blocked = False
        elif backward.blocks(mark, before):
            # "Thought to be X", "regarded as X": these prepositions are only glue.
            if not (is_glue(mark) and before and (before.operator or is_glue(before))):
                self.blocked = True
        elif "verb" in mark.classes:
            self._verb(active, mark, before, chunk.marks[at + 1 : at + 5])
        elif mark.cue and mark.cue.role == "bridge":
            self.blocked = self.blocked and self.blocked_mention
        elif not mark.classes.isdisjoint(_ARGUMENT):
            self.carried = True

    def _verb(self, active: Operator, verb: Mark, before: Mark | None, ahead: list[Mark]) -> None:
        if (
            is_glue(verb)
            and before
            and (before.operator or (is_glue(before) and not self.governed))
        ):
            return
        hedge = not active.denies or active.any("weak") or active.head.reach == "clause"
        if not hedge or active.plain:
            self.spent = active if active.denies else None
            self._set(None)
            return
        # "I think the seizures are better" takes the seizures for granted.
        complement = next(
            (m for m in ahead if not is_glue(m) and "definite" not in m.classes), None
        )
        names_it = complement and (complement.operator or "culprit" in complement.classes)
        if active.head.reach == "clause" and not names_it and active.any("weak"):
            for verdict in self.governed:
                verdict.operator = None
        self.governed = []
        self.blocked = "be" not in verb.classes
        self.blocked_mention = False

    def _mention(self, verdict: Verdict, chunk: Chunk, at: int) -> None:
        self.recent = [*self.recent[-_RECENT:], verdict]
        active = self.active
        if active is None:
            return
        if self.blocked or (not active.resolved and _presupposed(chunk.marks, at)):
            self.blocked_mention = True
            return
        verdict.operator = active
        self.governed.append(verdict)
        if active.head.reach == "word":
            self._set(None)

    def _open(self, operator: Operator, chunk: Chunk, index: int, at: int) -> None:
        active = self.active or self.spent
        same_chunk = at > 0 or (chunk.link in ("or", "comma") and operator.head.link)
        if active and not active.plain:
            denial = active.denies and not active.any("weak")
            # "No shadow to suggest pneumonia"; "did not report fever or show a rash".
            if (
                denial
                and not operator.denies
                and (
                    (operator.head.link and same_chunk)
                    or (operator.plain and chunk.link == "or" and not at)
                    or (
                        at
                        and not self.blocked
                        and not self.governed
                        and "verb" not in chunk.marks[at].classes
                        and not self.spent
                    )
                )
            ):
                self._set(active)
                return
            # "I think the scan shows X"; "I doubt that her cough is due to X".
            if operator.plain and active.head.reach == "clause" and active is self.active and at:
                self._set(active)
                return
        if operator.head.reach == "word" and self.active and not self.active.plain:
            return
        if operator.head.firm or operator.head.result:
            self._overturn_by_object(operator, chunk, at)
        self._set(operator)

    def _overturn_by_object(self, operator: Operator, chunk: Chunk, at: int) -> None:
        """ "The scan excluded this diagnosis"."""
        ahead = chunk.marks[at + 1 : at + 4]
        if (
            ahead
            and ahead[0].classes & {"anaphor", "definite"}
            and backward.has_no_subject(ahead[:2])
        ):
            self._assign(operator, self._antecedents(operator, chunk))

    def _antecedents(self, operator: Operator, chunk: Chunk) -> list[Verdict]:
        """What "this" means: the mentions last left open, else the last one."""
        earlier = [verdict for verdict in self.recent if verdict not in chunk.verdicts]
        hedged = [
            v for v in earlier if v.operator and not v.operator.plain and not v.operator.denies
        ]
        hedged = [v for v in hedged if v.operator and not v.operator.resolved]
        if hedged and (operator.denies or operator.head.result):
            plural = any("plural" in mark.classes for mark in chunk.marks[:_RECENT])
            return (
                [v for v in hedged if v.operator is hedged[-1].operator] if plural else hedged[-1:]
            )
        return earlier[-1:]

    def _point_back(self, operator: Operator, index: int, at: int) -> None:
        chunk, head = self.chunks[index], operator.head
        own = chunk.marks[max(0, at - _LONGEST_ITEM) : at]
        if head.reach == "word":
            self._assign(operator, [mark.verdict for mark in own[-1:] if mark.verdict])
            return
        if head.link and head.side == "after":
            # "Suspicion for X is low" regrades what "suspicion for" raised.
            raised = [v for v in chunk.verdicts[-_RECENT:] if v.operator and v.operator.head.link]
            self._assign(operator, raised)
            return
        if chunk.link == "colon" and backward.has_no_subject(own):
            operator.answer = True
            targets = backward.label(self.chunks, index)
        elif backward.has_no_subject(own) or self._has_pronoun_object(operator, chunk, at):
            targets = self._referred_to(operator, chunk, own)
        elif (
            head.side == "either"
            and operator.denies
            and len(operator.marks) == 1
            and not own[-1].verdict
            and not chunk.predicate
        ):
            targets = []
        else:
            targets = backward.subjects(self.chunks, index, at)
        if operator.plain and not operator.answer:
            targets = [verdict for verdict in targets if verdict.operator is None]
        self._assign(operator, targets)
        self._set(None)

    def _has_pronoun_object(self, operator: Operator, chunk: Chunk, at: int) -> bool:
        """ "The scan ruled this out", "the scan excluded it"."""
        following = chunk.marks[at + 1 : at + 2]
        inside = operator.head.firm and operator.marks[-1].stop - operator.marks[-1].first == 3
        pronoun = inside or (bool(following) and "anaphor" in following[0].classes)
        return operator.head.result and pronoun and not chunk.verdicts

    def _referred_to(self, operator: Operator, chunk: Chunk, own: list[Mark]) -> list[Verdict]:
        person = any("subject" in m.classes and "anaphor" not in m.classes for m in own)
        head = operator.head
        if operator.plain or (person and not head.firm) or (head.role == "not" and own):
            return []
        if chunk.link == "start" and not (
            own
            and (
                head.firm
                or head.result
                or operator.resolved
                or (operator.denies and not head.plain)
            )
        ):
            return []
        # A bare "no" or "negative" answers the words right before it, or nothing.
        if (
            head.side == "either"
            and operator.denies
            and len(operator.marks) == 1
            and head.grade
            and head.grade.high <= 0.1
        ):
            return []
        return self._antecedents(operator, chunk)

    def _assign(self, operator: Operator, targets: list[Verdict]) -> None:
        for verdict in targets:
            earlier = verdict.operator
            # "No fracture was confirmed" and "no mass is suspected" remain denials.
            if (
                earlier
                and earlier.denies
                and earlier.forward
                and earlier is self.active
                and not operator.denies
                and not operator.answer
            ):
                continue
            verdict.operator = operator


def _presupposed(marks: list[Mark], at: int) -> bool:
    """ "Her asthma" takes the asthma for granted, whatever else is denied or doubted."""
    for before in reversed(marks[max(0, at - 3) : at]):
        if "possessive" in before.classes:
            return True
        if "definite" in before.classes:
            index = marks.index(before, max(0, at - 3))
            return index > 0 and "of" in marks[index - 1].classes
        if (
            before.operator
            or before.cue
            or before.classes & {"of", "preposition", "verb", "article"}
        ):
            return False
    return False
