"""Split a guideline into the parts that bear on each class, so that more patients are alike.

An axiom that only concludes a class can always be met by putting the patient in it. So unless a
letter limits that class, or it is asked about, the axiom can change no bound, and is left out.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.modals import UNKNOWN, Modal
from hedgerow.records.guidelines.engines import Consequences, Engine, Facts, Sources
from hedgerow.records.guidelines.translation import classes_in, sides
from hedgerow.records.patient.background import PATIENT

Given = tuple[tuple[str, s.Grade], ...]


class GuidelinePart(NamedTuple):
    statements: frozenset[int]
    classes: frozenset[str]

    def with_all(self, others: Iterable["GuidelinePart"]) -> "GuidelinePart":
        parts = [self, *others]
        statements = frozenset[int]().union(*(part.statements for part in parts))
        return GuidelinePart(statements, frozenset[str]().union(*(part.classes for part in parts)))


def _only_raises(grade: s.Grade) -> bool:
    if isinstance(grade, Modal):
        return grade.high == 1 and not grade.high_open
    return not grade.disbelief


def _concluded(statement: s.Statement, logic: str) -> str | None:
    """The one class that a statement concludes, if that is all that it does."""
    body, head = sides(statement.claim)
    match statement.claim, head:
        case s.Rule(), (s.Graded(grade, s.Member(s.Named(name), _)),) if _only_raises(grade):
            pass
        case (s.Rule(), (s.Member(s.Named(name), _),)) | (s.SubClassOf(), (s.Named(name),)):
            pass
        # Under ALC_U's usual functions, a definition also forces its parts to be 0 or 1.
        case s.EquivalentTo(), (s.Named(name),) if logic != "alcu":
            pass
        case _:
            return None
    is_free = name in classes_in(*head) and name not in classes_in(*body)
    return name if is_free and _only_raises(statement.grade) else None


class ModularEngine:
    """For statements that speak only of one individual's classes."""

    def __init__(
        self,
        statements: Sequence[s.Statement],
        logic: str,
        engine_of: Callable[[Sequence[s.Statement]], Engine],
    ) -> None:
        self._definitions = [x for x in statements if isinstance(x.body, s.Definition)]
        self._statements = [x for x in statements if not isinstance(x.body, s.Definition)]
        self._engine_of = engine_of
        self._classes = [frozenset(classes_in(x.body)) for x in self._statements]
        self._concluding: dict[str | None, list[int]] = defaultdict(list)
        for n, one in enumerate(self._statements):
            self._concluding[_concluded(one, logic)].append(n)
        self._cone = cache(self._behind)
        self._engine = lru_cache(maxsize=256)(self._compiled)
        self._plan = lru_cache(maxsize=1024)(self._planned)
        self._solve = lru_cache(maxsize=50_000)(self._solved)
        self._fixed = [self._cone_of([n]) for n in self._concluding.pop(None, ())]
        self._defined = self._definable()

    def _definable(self) -> set[str]:
        """A definition may hold a class down, so it must agree with all else that raises it."""
        defined = set()
        for name, numbers in self._concluding.items():
            if name and any(type(self._statements[n].claim) is s.EquivalentTo for n in numbers):
                defined.add(name)
                if numbers[1:] or any(name in self._cone(x).classes for x in self._parts(name)):
                    self._fixed.append(self._cone(name))
        return defined

    def _parts(self, name: str) -> frozenset[str]:
        return self._classes[self._concluding[name][0]] - {name}

    def _behind(self, name: str) -> GuidelinePart:
        return GuidelinePart(frozenset(), frozenset([name])).with_all(
            [self._cone_of(self._concluding.get(name, ()))]
        )

    def _cone_of(self, numbers: Iterable[int]) -> GuidelinePart:
        found, classes = list(numbers), set[str]()
        for n in found:
            found += [m for x in self._classes[n] - classes for m in self._concluding.get(x, ())]
            classes |= self._classes[n]
        return GuidelinePart(frozenset(found), frozenset(classes))

    def _planned(
        self, limited: frozenset[str], wanted: tuple[str, ...]
    ) -> list[tuple[GuidelinePart, tuple[str, ...]]]:
        """Each part to solve, with what to ask of it. Those that might clash come first."""
        binding: list[GuidelinePart] = []
        for part in (*self._fixed, *map(self._cone, sorted(limited))):
            met = [other for other in binding if not other.classes.isdisjoint(part.classes)]
            binding = [*(other for other in binding if other not in met), part.with_all(met)]
        plan: dict[GuidelinePart, list[str]] = {part: [] for part in binding}
        for name in wanted:
            cone = self._cone(name)
            part = cone.with_all(x for x in binding if not x.classes.isdisjoint(cone.classes))
            if part.statements:
                plan.setdefault(part, []).append(name)
        return [(part, tuple(names)) for part, names in plan.items()]

    def _compiled(self, numbers: frozenset[int]) -> Engine:
        return self._engine_of(
            [*self._definitions, *(self._statements[n] for n in sorted(numbers))]
        )

    def _solved(
        self, numbers: frozenset[int], given: Given, patient: str, wanted: tuple[str, ...]
    ) -> Consequences:
        """Here a fact's source is its class, in a tuple."""
        facts = [
            s.Statement(s.Graded(grade, s.Member(s.Named(name), patient)), (name,))
            for name, grade in given
        ]
        facts.append(s.Statement(s.Member(s.Named(PATIENT), patient)))
        return self._engine(numbers)(facts, patient, wanted)

    def __call__(self, facts: Facts, patient: str, wanted: Sequence[str]) -> Consequences:
        said: dict[str, s.Statement] = {}
        for fact in facts:
            concept = getattr(fact.claim, "concept", None)
            if not isinstance(concept, s.Named) or concept.name in said:
                return self._engine(frozenset(range(len(self._statements))))(facts, patient, wanted)
            said[concept.name] = fact
        limited = frozenset(
            name
            for name, fact in said.items()
            if name in self._defined or (name in self._concluding and not _only_raises(fact.grade))
        )

        def cited(sources: Sources) -> Sources:
            return tuple(said[x[0]].source if type(x) is tuple else x for x in sources)

        grades: dict[str, tuple[s.Grade, Sources]] = {
            name: (said[name].grade, (said[name].source,)) if name in said else (UNKNOWN, ())
            for name in wanted
        }
        for part, names in self._plan(limited, tuple(wanted)):
            given = tuple([(name, x.grade) for name, x in said.items() if name in part.classes])
            found = self._solve(part.statements, given, patient, names)
            if found.clash is not None:
                return Consequences(clash=cited(found.clash))
            grades |= {name: (grade, cited(why)) for name, (grade, why) in found.grades.items()}
        return Consequences(grades)
