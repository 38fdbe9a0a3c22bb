"""What a guideline makes of a set of facts. Where the two disagree, the facts stand."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from hedgerow.lexicon.relations import SUFFERS
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.modals import UNKNOWN, Modal
from hedgerow.reasoning.core.names import names_in, renamed
from hedgerow.records.guidelines.engines import Consequences, Engine, Sources, engine_for
from hedgerow.records.guidelines.modules import ModularEngine
from hedgerow.records.guidelines.translation import (
    BY_DEGREE,
    GuidelineTranslation,
    classes_in,
    has_role,
)
from hedgerow.records.patient.background import PATIENT
from hedgerow.records.patient.entailment import TERMINOLOGY
from hedgerow.records.patient.grading import force

ANYONE = "the patient"
Facts = tuple[s.Expression, ...]
"""In a verdict's sources, a number is a position among these."""


class Conclusion(NamedTuple):
    name: str
    grade: s.Grade
    sources: Sources


class GuidelineResult(NamedTuple):
    conclusions: tuple[Conclusion, ...]
    disagreements: tuple[Sources, ...]
    """Each is a set of statements that were set aside, with the facts that they go against."""


def places(sources: Iterable[object]) -> list[s.Place]:
    return [source for source in sources if isinstance(source, s.Place)]


class GuidelineSolver:
    def __init__(self, translation: GuidelineTranslation, knowledge: s.KnowledgeBase) -> None:
        self._translation, self._knowledge = translation, knowledge
        self._heads = {name for names in translation.concluded.values() for name in names}
        shown = filter(translation.is_shown, [*translation.topics, *translation.own])
        is_modal = knowledge.logic in s.MODAL_LOGICS
        self.wanted = [x for x in shown if is_modal or x in self._heads or x in translation.own]
        self._general: list[s.Statement] = []
        self._personal: dict[str, list[s.Statement]] = {}
        is_linked = any(has_role(one.body) for one in translation.statements)
        for one in translation.statements:
            if not is_linked and isinstance(one.claim, s.Member):
                fact = replace(one, body=_about_anyone(one.body, str(one.claim.term)))
                self._personal.setdefault(str(one.claim.term), []).append(fact)
            else:
                self._general.append(one)
        self._individuals = names_in(self._general)
        self._engine = lru_cache(maxsize=64)(self._without)
        self._verdict = lru_cache(maxsize=20_000)(self._decide)

    def subject(self, patient: str) -> str:
        """What to call a patient in the facts."""
        return patient if patient in self._individuals else ANYONE

    def verdict(self, patient: str, facts: Facts) -> GuidelineResult:
        return self._verdict(self.subject(patient), facts, patient * (patient in self._personal))

    def engine(self, statements: Sequence[s.Statement], *, split: bool = False) -> Engine:
        translation = self._translation
        # Under ALC_U only Łukasiewicz's functions make an axiom mean "no more than".
        functions = ("lukasiewicz",) * (translation.logic == "alcu")
        links = list(translation.links())
        findings = {}
        if translation.needs_findings:
            named = {x: (t.relation, t.concept) for x, t in translation.topics.items()}
            named |= {name: (SUFFERS, name) for name in translation.own}
            findings = {
                x: concept for x, (relation, concept) in named.items() if relation == SUFFERS
            }
            links += [
                s.SubClassOf(s.Some(SUFFERS, s.Named(c)), s.Named(x)) for x, c in findings.items()
            ]
        whole = [*statements, *(s.Statement(link, TERMINOLOGY, functions) for link in links)]

        def engine_of(part: Sequence[s.Statement]) -> Engine:
            return engine_for(replace(self._knowledge, statements=tuple(part)), findings)

        if split and not any(_has_others(one.body) for one in whole):
            return ModularEngine(whole, translation.logic, engine_of)
        return engine_of(whole)

    def _without(self, aside: frozenset[object]) -> Engine:
        return self.engine([one for one in self._general if one.source not in aside], split=True)

    def contradiction(self) -> list[s.Place]:
        """Statements that no patient could satisfy. It also raises what the engine refuses."""
        patient = s.Statement(s.Member(s.Named(PATIENT), ANYONE))
        return places(self.engine(self._general)([patient], ANYONE, ()).clash or ())

    def _decide(self, subject: str, facts: Facts, named: str) -> GuidelineResult:
        given = [s.Statement(fact, n) for n, fact in enumerate(facts)]
        said = {
            one.claim.concept.name: one
            for one in given
            if isinstance(one.claim, s.Member) and isinstance(one.claim.concept, s.Named)
        }
        given.append(s.Statement(s.Member(s.Named(PATIENT), subject)))
        aside, disagreements = frozenset[object](), list[Sources]()
        while True:
            own = (one for one in self._personal.get(named, ()) if one.source not in aside)
            found = self._engine(aside)([*given, *own], subject, self.wanted)
            clash = found.clash or next(self._contrary(found, said), None)
            if found.clash is None and clash is None:
                return GuidelineResult(tuple(self._news(found, said)), tuple(disagreements))
            if not (blamed := self._blamed(clash or (), facts)):
                return GuidelineResult((), tuple(disagreements))
            disagreements.append(clash or ())
            aside |= {*blamed}

    def _blamed(self, clash: Sources, facts: Facts) -> list[s.Place]:
        """Of a chain of axioms, only the link that runs into a letter is given up."""
        spoken = set(classes_in(*(facts[n] for n in clash if isinstance(n, int))))
        concluded = self._translation.concluded
        last = [place for place in places(clash) if not spoken.isdisjoint(concluded.get(place, ()))]
        return last or places(clash)

    def _contrary(self, found: Consequences, said: dict[str, s.Statement]) -> Iterator[Sources]:
        """Conclusions that could hold beside a letter's, but would turn its meaning round."""
        scale = self._translation.scale
        for name, (grade, sources) in found.grades.items():
            if name not in said or name not in self._heads or not places(sources):
                continue
            letter = said[name].grade
            if isinstance(grade, s.Pair) and isinstance(letter, s.Pair):
                against = (grade.belief > letter.belief and letter.disbelief > letter.belief) or (
                    grade.disbelief > letter.disbelief and letter.belief > letter.disbelief
                )
            elif letter == UNKNOWN:
                against = grade != UNKNOWN  # The letters conflict, and it must not settle that.
            else:
                assert isinstance(grade, Modal) and isinstance(letter, Modal)
                before, after = force(letter, scale), force(grade, scale)
                against = after.asserts and after.doubts and not (before.asserts and before.doubts)
            if against:
                yield tuple(dict.fromkeys((*sources, said[name].source)))

    def _news(self, found: Consequences, said: dict[str, s.Statement]) -> Iterator[Conclusion]:
        scale, by_degree = self._translation.scale, self._translation.logic in BY_DEGREE
        for name, (grade, sources) in found.grades.items():
            letter = said[name].grade if name in said else None
            if grade in (UNKNOWN, _NO_EVIDENCE):
                continue
            if by_degree:
                # A letter's own word is kept too, since it ranks beside the derived degrees.
                yield Conclusion(name, grade, (said[name].source,) if grade == letter else sources)
                continue
            if grade == letter or not places(sources):
                continue
            if isinstance(grade, Modal) and isinstance(before := letter or UNKNOWN, Modal):
                # Reasoning backwards shaves upper bounds, which says little until it is a denial.
                is_raised = (grade.low, grade.low_open) != (before.low, before.low_open)
                is_denied = force(grade, scale).doubts and not force(before, scale).asserts
                if not (is_raised or is_denied or (letter is None and name in self._heads)):
                    continue
            yield Conclusion(name, grade, sources)


_NO_EVIDENCE = s.Pair(UNKNOWN.low, UNKNOWN.low)


def _has_others(node: s.Node) -> bool:
    """Whether it speaks of anyone or anything but the patient."""
    named = any(isinstance(x, s.Member) and isinstance(x.term, str) for x in s.walk(node))
    return named or has_role(node) or len(s.variables(node)) > 1


def _about_anyone(body: s.Node, patient: str) -> s.Expression:
    made: s.Expression = renamed(body, lambda name: ANYONE if name == patient else name)
    return made
