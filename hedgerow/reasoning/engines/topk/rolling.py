"""Beyond DL-Lite: turning hidden variables into classes, which any oracle can be asked about."""

from collections.abc import Collection

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.engines.known.connectives import conjunction
from hedgerow.reasoning.engines.known.queries import conjuncts
from hedgerow.reasoning.engines.known.translation import mentions_known


def roll_up(
    where: s.Expression, shown: Collection[s.Variable]
) -> tuple[s.Expression, list[s.Variable]]:
    """Make `r(?x, ?y) and A(?y)` into `(r some A)(?x)`, from the leaves inwards.

    Also returns the variables that are left, and could stand for an individual with no name.
    """
    parts = conjuncts(where)
    named = set(shown)
    for part in parts:
        if isinstance(part, s.Test) or mentions_known(part):
            named.update(s.variables(part))
    while True:
        hidden = [v for v in s.variables(s.And(tuple(parts))) if v not in named]
        shorter = next(filter(None, (_without(variable, parts) for variable in hidden)), None)
        if shorter is None:
            return conjunction(parts), hidden
        parts = shorter


def _without(variable: s.Variable, parts: list[s.Expression]) -> list[s.Expression] | None:
    own = [part for part in parts if variable in s.variables(part)]
    classes = {part: concept for part in own if (concept := _class_of(part, variable))}
    filler = conjunction(classes.values())
    match [part for part in own if part not in classes]:
        case [s.Relation(role, (first, second))] if first != second:
            forward = second == variable
            restriction = s.Some(role if forward else s.Inverse(role), filler)
            rolled = s.Member(restriction, first if forward else second)
            return [*(part for part in parts if part not in own), rolled]
    return None


def _class_of(part: s.Expression, variable: s.Variable) -> s.Expression | None:
    """The class that `part` puts `variable` in, if that is all that it says."""
    match part:
        case s.Member(concept, term) if term == variable and not s.variables(concept):
            return concept
        case s.Relation(role, (first, second)) if s.variables(part) == (variable,):
            if first == second:
                return s.HasSelf(role)
            return (
                s.HasValue(role, second)
                if first == variable
                else s.HasValue(s.Inverse(role), first)
            )
        case s.Not(operand):
            concept_or_none = _class_of(operand, variable)
            return concept_or_none and s.Not(concept_or_none)
        case s.And(operands) | s.Or(operands):
            concepts = [found for operand in operands if (found := _class_of(operand, variable))]
            return type(part)(tuple(concepts)) if len(concepts) == len(operands) else None
    return None


def names_suffice(kb: s.KnowledgeBase) -> bool:
    """Whether nothing in `kb` speaks of an unnamed individual or leaves a choice open."""
    return all(_is_definite(statement.body) for statement in kb.statements)


def _is_definite(node: s.Node) -> bool:
    match node:
        case s.Relation(_, terms):
            return not any(isinstance(term, str) and term.startswith("_:") for term in terms)
        case s.Member(concept, term):
            return _is_definite(concept) and not (isinstance(term, str) and term.startswith("_:"))
        case s.SubClassOf(sub, sup):
            simple = s.Named | s.And | s.Or | s.Some | s.HasValue | s.Inverse | s.Literal
            return all(isinstance(part, simple) for part in s.walk(sub)) and _is_definite(sup)
        case s.EquivalentTo(left, right):
            return _is_definite(s.SubClassOf(left, right)) and _is_definite(
                s.SubClassOf(right, left)
            )
        case s.DisjointWith(left, right):
            return _is_definite(s.SubClassOf(s.And((left, right)), s.NOTHING))
        case s.And() | s.Only() | s.Domain() | s.Range():
            return all(map(_is_definite, s.children(node)))
    return isinstance(node, s.Named | s.Inverse | s.HasValue | s.Axiom | s.Definition)
