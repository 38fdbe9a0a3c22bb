"""What the translation asks of a reasoner: whether statements free of `known` are entailed."""

import time
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import compress, product

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.answers import Answer
from hedgerow.reasoning.core.deadline import UndecidedError
from hedgerow.reasoning.engines.known.edges import PlainRole, StatedEdges, inverse
from hedgerow.reasoning.engines.known.signature import Signature

# Nothing is stated of these two individuals, so what is entailed of them holds of everything. That
# turns each special case of the paper's Lemmas 2 and 3 into an ordinary question.
STRANGER = "urn:hedgerow:anything"
OTHER_STRANGER = "urn:hedgerow:anything-else"

Pair = tuple[s.Term, s.Term]


class Oracle(ABC):
    """A reasoner over one knowledge base. No question is put to it twice."""

    def __init__(self, kb: s.KnowledgeBase, timeout: float | None) -> None:
        self.kb = kb
        self.signature = Signature(kb)
        self._timeout = timeout
        self._entailed: dict[s.Expression, bool] = {s.THING: True, s.NOTHING: False}
        self._consistent: bool | None = None
        self.start_query()

    @property
    def is_two_valued(self) -> bool:
        return self.kb.logic == "classical"

    def start_query(self) -> None:
        """Give the next query the whole of the time allowed."""
        self._deadline = None if self._timeout is None else time.monotonic() + self._timeout

    def seconds_left(self) -> float | None:
        if self._deadline is None:
            return None
        if (left := self._deadline - time.monotonic()) <= 0:
            raise self.out_of_time()
        return left

    def out_of_time(self) -> UndecidedError:
        return UndecidedError(f"No answer within {self._timeout:g} s. Allow more with --timeout.")

    def is_consistent(self) -> bool:
        if self._consistent is None:
            self._consistent = self._check_consistency()
        return self._consistent

    def consistent(self) -> Answer:
        self.start_query()
        try:
            if not self.is_consistent():
                return Answer("inconsistent", holds=False)
            self._require_whole()
        except UndecidedError as reason:
            return Answer("undecided", notes=(str(reason),))
        return Answer(holds=True)

    def entails(self, formulas: Iterable[s.Expression]) -> list[bool]:
        asked = list(formulas)
        if fresh := [formula for formula in dict.fromkeys(asked) if formula not in self._entailed]:
            self._entailed.update(zip(fresh, self._decide(fresh), strict=True))
        answers = [self._entailed[formula] for formula in asked]
        if not all(answers):
            self._require_whole()
        return answers

    def _require_whole(self) -> None:
        if self.kb.untranslated:
            raise UndecidedError(
                f"Some of the input was not read ({self.kb.untranslated[0]}),"
                " so more may follow from it than was found."
            )

    def pairs(
        self, role: PlainRole, subjects: Sequence[s.Term], objects: Sequence[s.Term]
    ) -> list[Pair]:
        """The entailed pairs among these subjects and objects."""
        is_data = role in self.signature.data_roles
        if self.is_two_valued and self._stated.suffice(role):
            return self._stated_pairs(role, subjects, objects, is_data)
        if self.is_two_valued and subjects and not is_data:
            # One question clears an object of every subject.
            reached = s.Some(inverse(role), s.OneOf(tuple(subjects)))
            objects = list(compress(objects, self.entails(member(reached, o) for o in objects)))
        candidates = list(product(subjects, objects))
        return list(compress(candidates, self.entails(related(role, *c) for c in candidates)))

    @cached_property
    def _stated(self) -> StatedEdges:
        return StatedEdges(self.kb, self.signature.data_roles)

    def _stated_pairs(
        self, role: PlainRole, subjects: Sequence[s.Term], objects: Sequence[s.Term], is_data: bool
    ) -> list[Pair]:
        wanted = set(objects)
        pairs = {(x, y) for x in subjects for y in self._stated.successors(role, x) & wanted}
        if self._stated.may_loop(role) and not is_data:
            both = [term for term in subjects if term in wanted]
            loops = compress(both, self.entails(related(role, term, term) for term in both))
            pairs.update((term, term) for term in loops)
        return sorted(pairs, key=str)

    def prepare(self, concepts: Sequence[s.Expression]) -> None:  # noqa: B027
        """Hear that these classes will be asked of every individual, in case a batch is cheaper."""

    @abstractmethod
    def _check_consistency(self) -> bool: ...

    @abstractmethod
    def _decide(self, formulas: Sequence[s.Expression]) -> list[bool]: ...


def by_class(formulas: Sequence[s.Expression]) -> dict[s.Expression, list[s.Term]]:
    """The formulas that put an individual in a class, as the individuals asked of each class."""
    relations = [f.terms for f in formulas if isinstance(f, s.Relation) and len(f.terms) == 2]
    subjects, objects = ({terms[side] for terms in relations} for side in (0, 1))
    backward = len(subjects) < len(objects) and all(isinstance(term, str) for term in objects)
    classes: dict[s.Expression, list[s.Term]] = defaultdict(list)
    for formula in formulas:
        match formula:
            case s.Member(concept, term):
                classes[concept].append(term)
            case s.Relation(role, (subject, other)) if backward:
                classes[s.HasValue(s.Inverse(role), subject)].append(other)
            case s.Relation(role, (subject, other)):
                classes[s.HasValue(role, other)].append(subject)
    return classes


def related(role: PlainRole, subject: s.Term, other: s.Term) -> s.Expression:
    return member(s.HasValue(role, other), subject)


def member(concept: s.Expression, term: s.Term) -> s.Expression:
    """The formula that says `term` is in `concept`, in the one form under which it is cached."""
    match concept:
        case s.Named() if concept in (s.THING, s.NOTHING):
            return concept
        case s.HasValue(str(name), value):
            return s.Relation(name, (term, value))
        case s.HasValue(s.Inverse(name), value):
            return s.Relation(name, (value, term))
        case s.OneOf(members) if term in members:
            return s.THING
        case s.Graded(grade, operand):
            return s.Graded(grade, member(operand, term))
    return s.Member(concept, term)
