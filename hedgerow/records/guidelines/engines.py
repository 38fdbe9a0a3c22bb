"""One question to whichever engine the guideline's logic needs: what follows of one patient."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from hedgerow.lexicon.relations import SUFFERS
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.answers import Proof
from hedgerow.reasoning.core.modals import UNKNOWN, Modal
from hedgerow.reasoning.engines.modal import Closure, Theory
from hedgerow.records.patient.entailment import modal_of

Sources = tuple[object, ...]
Facts = Sequence[s.Statement]


@dataclass(frozen=True, slots=True)
class Consequences:
    """Each class's grade and what it rests on; or else statements that cannot hold together."""

    grades: dict[str, tuple[s.Grade, Sources]] = field(default_factory=dict)
    clash: Sources | None = None


Engine = Callable[[Facts, str, Sequence[str]], Consequences]


def _sources(*proofs: Proof | None) -> Sources:
    return tuple(dict.fromkeys(x for proof in proofs if proof for x in proof.sources()))


def _of_new_findings(
    closure: Closure, patient: str, concepts: dict[str, str]
) -> Iterator[tuple[str, Modal, Sources]]:
    """A finding that a rule makes of two atoms takes the weaker of their grades."""
    raised = Modal(Fraction(0), Fraction(1), low_open=True)
    illness = s.Variable("d")
    query = s.Select((illness,), s.Graded(raised, s.Relation(SUFFERS, (patient, illness))))
    for found in (str(row["d"]) for row in closure.ask(query).rows or ()):
        link = closure.ask(s.Relation(SUFFERS, (patient, found)))
        for name, concept in concepts.items():
            kind = closure.ask(s.Member(s.Named(concept), found))
            if modal_of(kind) <= raised and not modal_of(kind).is_empty:
                both = modal_of(link).hull(modal_of(kind))
                modal = Modal(both.low, Fraction(1), both.low_open)
                yield name, modal, _sources(link.proof, kind.proof)


def _modal(kb: s.KnowledgeBase, findings: dict[str, str]) -> Engine:
    theory = Theory(kb)

    def derive(facts: Facts, patient: str, wanted: Sequence[str]) -> Consequences:
        closure = theory.reason(facts)
        if closure.conflicts:
            return Consequences(clash=_sources(closure.conflicts[0].proof))
        answers = {name: closure.ask(s.Member(s.Named(name), patient)) for name in wanted}
        grades = {name: (modal_of(one), _sources(one.proof)) for name, one in answers.items()}
        for name, modal, sources in (
            _of_new_findings(closure, patient, findings) if findings else ()
        ):
            known = grades.get(name, (UNKNOWN,))[0]
            if not known <= modal:
                if (known & modal).is_empty:
                    return Consequences(clash=(*sources, *grades[name][1]))
                grades[name] = known & modal, sources
        return Consequences(dict(grades))

    return derive


def _belief(kb: s.KnowledgeBase) -> Engine:
    from hedgerow.reasoning.engines.belief import Beliefs

    axioms = Beliefs(kb)

    def derive(facts: Facts, patient: str, wanted: Sequence[str]) -> Consequences:
        beliefs = Beliefs(replace(kb, statements=(*kb.statements, *facts)), like=axioms)
        pairs = {name: beliefs.pair(s.Member(s.Named(name), patient)) for name in wanted}
        return Consequences({name: (pair, _sources(why)) for name, (pair, why) in pairs.items()})

    return derive


def _graded(kb: s.KnowledgeBase) -> Engine:
    from hedgerow.reasoning.engines.evaluation import Evaluator
    from hedgerow.reasoning.engines.tableau.reasoner import Tableau

    evaluator = Evaluator(kb)

    def derive(facts: Facts, patient: str, wanted: Sequence[str]) -> Consequences:
        quick = evaluator.evaluate(facts, wanted)
        if quick.clash is not None:
            return Consequences(clash=quick.clash)
        grades: dict[str, tuple[s.Grade, Sources]] = dict(quick.found)
        if quick.has_model and len(grades) == len(wanted):
            return Consequences(grades)
        tableau = Tableau(replace(kb, statements=(*kb.statements, *facts)))
        if not quick.has_model and (check := tableau.consistent()).status == "inconsistent":
            return Consequences(clash=_sources(check.proof))
        for name in (name for name in wanted if name not in grades):
            answer = tableau.answer(s.Statement(s.Member(s.Named(name), patient)))
            grades[name] = modal_of(answer), _sources(answer.proof)
        return Consequences(grades)

    return derive


def engine_for(kb: s.KnowledgeBase, findings: dict[str, str]) -> Engine:
    """`findings` gives the concept of each class that a rule's new individual could put one in."""
    if kb.logic in s.MODAL_LOGICS:
        return _modal(kb, findings)
    return _belief(kb) if kb.logic == "belief" else _graded(kb)
