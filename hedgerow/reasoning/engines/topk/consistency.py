"""Whether the DL-Lite part can hold together: in time linear in the facts."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.engines.known.edges import PlainRole, inverse, reach
from hedgerow.reasoning.engines.topk.ontology import Ontology, Predicate


def is_consistent(ontology: Ontology) -> bool:
    return not (_has_two_values(ontology) or _breaks_disjointness(ontology))


def merging_role(ontology: Ontology) -> PlainRole | None:
    """A functional role that could force two individuals to be one, which rewriting would miss."""
    qualified = {generator.role for generator in ontology.generators if generator.filler}
    crowded = {role for role, _ in _crowded(ontology)}
    for role in ontology.functional:
        if role in crowded or {role, inverse(role)} & qualified or role in ontology.subroles:
            return role
    return None


def _crowded(ontology: Ontology) -> Iterator[tuple[Predicate, set[s.Term]]]:
    """Each functional role that has several values for one individual, with those values."""
    functional = set(ontology.functional)
    backward = {inverse(role) for role in functional}
    values: dict[tuple[Predicate, s.Term], set[s.Term]] = defaultdict(set)
    for role, subject, other in ontology.facts if functional else ():
        if other is not None and role in functional:
            values[role, subject].add(other)
        if other is not None and role in backward and isinstance(role, str):
            values[inverse(role), other].add(subject)
    return ((role, found) for (role, _), found in values.items() if len(found) > 1)


def _has_two_values(ontology: Ontology) -> bool:
    return any(
        sum(isinstance(value, s.Literal) and not value.datatype for value in values) > 1
        for _, values in _crowded(ontology)
    )


def _breaks_disjointness(ontology: Ontology) -> bool:
    rivals: dict[Predicate, set[Predicate]] = defaultdict(set)
    for left, right in ontology.disjoint:
        rivals[left].add(right)
        rivals[right].add(left)
    above: dict[Predicate, set[Predicate]] = defaultdict(set)
    for predicate in rivals:
        for narrower in ontology.below([predicate]):
            above[narrower].add(predicate)

    def clash(types: Iterable[Predicate]) -> bool:
        held = {broader for predicate in types for broader in above.get(predicate, ())}
        return any(not held.isdisjoint(rivals[predicate]) for predicate in held)

    if len(above) == 1:
        return any(fact.predicate == s.NOTHING for fact in ontology.facts)
    stated: dict[s.Term, set[Predicate]] = defaultdict(set)
    for predicate, subject, other in ontology.facts:
        stated[subject].add(predicate)
        if other is not None and isinstance(predicate, str):
            stated[other].add(inverse(predicate))
    kinds = set(map(frozenset, stated.values()))
    inhabited = _inhabited(ontology, {predicate for kind in kinds for predicate in kind})
    kinds.update(g.types for g in ontology.generators if g.source in inhabited)
    return any(map(clash, kinds))


def _inhabited(ontology: Ontology, stated: set[Predicate]) -> frozenset[Predicate]:
    """The classes that must have a member, named or not."""
    leads_to: dict[Predicate, list[Predicate]] = defaultdict(list)
    for broader, narrower in ontology.narrower.items():
        for predicate in narrower:
            leads_to[predicate].append(broader)
    for generator in ontology.generators:
        leads_to[generator.source].extend(generator.types)
    return reach(stated, lambda predicate: leads_to.get(predicate, ()))
