"""The class hierarchy of a knowledge base, by the cheapest engine that is complete for it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.answers import Answer
from hedgerow.reasoning.core.datatypes import is_data_range, is_datatype
from hedgerow.reasoning.core.deadline import Deadline, UndecidedError, check_time, time_limit
from hedgerow.reasoning.core.modals import TRUE, Modal
from hedgerow.reasoning.core.normal import has_modal
from hedgerow.reasoning.engines.saturation import Saturation
from hedgerow.reasoning.reasoner import Reasoner

if TYPE_CHECKING:
    from hedgerow.reasoning.engines.tableau.prover import Prover

SECONDS = 600.0
Row = Mapping[str, object]
Degrees = Mapping[str, Fraction]


def classify(
    kb: s.KnowledgeBase, declared: Iterable[str] = (), timeout: float | None = None
) -> Answer:
    """A row for each named class. If it is `undecided`, the ancestors shown are still certain."""
    names = sorted({*declared, *_classes(kb)} - {"Thing", "Nothing"})
    with time_limit(timeout or SECONDS):
        try:
            if kb.logic == "belief":
                return _by_belief(kb, names)
            if kb.logic in s.MODAL_LOGICS:
                return _with_probabilities(kb, names)
            if kb.logic == "classical":
                return _two_valued(kb, names)
            return graded_hierarchy(_prover(kb), names)
        except UndecidedError as reason:
            return Answer("undecided", notes=(str(reason),))


def _classes(kb: s.KnowledgeBase) -> set[str]:
    found, others = set[str](), set[str]()
    for statement in kb.statements:
        match claim := statement.claim:
            case s.SubClassOf(s.Named(sub), s.Named(sup)):
                found.update((sub, sup))
            case s.Definition(name, _, _):
                others.add(name)
            case s.EquivalentTo(s.Named(name), right) if is_data_range(right):
                others.add(name)
            case s.Relation():
                pass
            case _:
                found.update(node.name for node in s.walk(claim) if isinstance(node, s.Named))
    return {name for name in found - others if not is_datatype(name)}


def _prover(kb: s.KnowledgeBase) -> Prover:
    from hedgerow.reasoning.engines.tableau.reasoner import Tableau

    return Tableau(kb, explain=False).prover


def _row(name: str, above: Iterable[str] | None, satisfiable: bool | None = True) -> Row:
    return {
        "class": name,
        "ancestors": sorted(above or ()),
        "satisfiable": above is not None and satisfiable,
    }


def _graded_row(name: str, degrees: Degrees | None) -> Row:
    return {**_row(name, degrees), "degrees": dict(sorted((degrees or {}).items()))}


def _answer(rows: Iterable[Row], notes: Sequence[str] = ()) -> Answer:
    return Answer("undecided" if notes else "ok", rows=tuple(rows), notes=tuple(notes))


def _two_valued(kb: s.KnowledgeBase, names: Sequence[str]) -> Answer:
    saturation = Saturation(kb.statements)
    if not saturation.is_complete:
        return _by_tableau(_prover(kb), saturation.superclasses(names))
    above = saturation.superclasses([*names, "Thing"])
    check = Answer()
    if above.pop("Thing") is None or _facts_may_clash(kb):
        check = Reasoner(replace(kb, logic="probability"), timeout=SECONDS).consistent()
    if check.holds is False:
        return replace(check, status="inconsistent", holds=None)
    notes = check.notes or [f"Left out: {part}" for part in kb.untranslated]
    sure = None if notes else True
    return _answer(
        (_row(x, found and found - {"Thing"}, sure) for x, found in above.items()), notes
    )


def _facts_may_clash(kb: s.KnowledgeBase) -> bool:
    """In OWL 2 EL, facts bear on the hierarchy only by contradicting it."""
    bodies = [statement.body for statement in kb.statements]
    return any(isinstance(body, s.Member | s.Relation) for body in bodies) and any(
        isinstance(node, s.DisjointWith) or node == s.NOTHING
        for body in bodies
        if not isinstance(body, s.Relation)
        for node in s.walk(body)
    )


def _by_tableau(prover: Prover, above: dict[str, set[str] | None]) -> Answer:
    from hedgerow.reasoning.engines.tableau.classification import Subsumptions

    deadline, classifier = Deadline(float("inf")), Subsumptions(prover, above)
    check = prover.consistent(deadline.share(0.5))
    if check.status == "inconsistent":
        return replace(check, holds=None)
    notes = list(check.notes)
    try:
        classifier.run(deadline)
    except UndecidedError as reason:
        notes.append(str(reason))
    sure = set() if check.notes else classifier.satisfiable
    rows = (_row(name, found, name in sure or None) for name, found in above.items())
    return _answer(rows, list(dict.fromkeys(notes)))


def graded_hierarchy(prover: Prover, names: Sequence[str]) -> Answer:
    from hedgerow.reasoning.engines.tableau.classification import degrees_above

    deadline = Deadline(float("inf"))
    check = prover.consistent(deadline.share(0.5))
    if check.status == "inconsistent":
        return replace(check, holds=None)
    rows, notes = [], dict[str, None]()
    for name in names:
        try:
            check_time()
            rows.append(_graded_row(name, degrees_above(prover, name, names, deadline)))
        except UndecidedError as reason:
            rows.append({**_graded_row(name, {}), "satisfiable": None})
            notes[str(reason)] = None
    return _answer(rows, list(notes))


def _by_belief(kb: s.KnowledgeBase, names: Sequence[str]) -> Answer:
    from hedgerow.reasoning.engines.belief import Beliefs

    beliefs, named = Beliefs(kb), set(names)
    found = ((name, beliefs.superclasses(name).items()) for name in names)
    return _answer(
        _graded_row(name, {x: belief for x, belief in above if x in named and x != name})
        for name, above in found
    )


def _with_probabilities(kb: s.KnowledgeBase, names: Sequence[str]) -> Answer:
    """What is certain is plain OWL. A graded axiom adds ancestors, each with its probability."""
    claims = [x for x in kb.statements if isinstance(x.claim, s.Expression)]
    claims = [x for x in claims if not has_modal(x.claim)]  # type: ignore[arg-type]
    certain = [
        replace(x, body=x.claim) if x.claim is not x.body else x
        for x in claims
        if x.grade is TRUE or x.grade == TRUE
    ]
    sure = _two_valued(replace(kb, statements=tuple(certain), logic="classical"), names)
    supposed = [
        replace(x, body=x.claim)
        for x in claims
        if isinstance(x.claim, s.Axiom) and isinstance(x.grade, Modal) and 0 < x.grade.low < 1
    ]
    if not supposed or sure.rows is None:
        return sure
    axioms = tuple(x for x in (*certain, *supposed) if isinstance(x.body, s.Axiom))
    hoped = _two_valued(replace(kb, statements=axioms, logic="classical"), names)
    closure, rows = Reasoner(kb).closure, []
    for row, other in zip(sure.rows, hoped.rows or [_row("", None)] * len(names), strict=True):
        name, degrees = str(row["class"]), dict.fromkeys(_ancestors(row), Fraction(1))
        candidates = _ancestors(other) if other["satisfiable"] else names
        for above in (x for x in candidates if x not in degrees and x != name):
            axiom = s.SubClassOf(s.Named(name), s.Named(above))
            if row["satisfiable"] and (low := closure.bounds(axiom).modal.low):
                degrees[above] = low
        rows.append({**_graded_row(name, degrees), "satisfiable": row["satisfiable"]})
    return _answer(rows, tuple(dict.fromkeys((*sure.notes, *hoped.notes))))


def _ancestors(row: Row) -> list[str]:
    found = row["ancestors"]
    assert isinstance(found, list)
    return found
