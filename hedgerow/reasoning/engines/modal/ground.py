"""The small propositional problem around a fact: what bears on it, and nothing else."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from hedgerow.reasoning.engines.modal.claims import Claim
from hedgerow.reasoning.engines.modal.clauses import CLASH
from hedgerow.reasoning.engines.modal.degrees import ONE
from hedgerow.reasoning.engines.modal.store import MOST_SUPPORTS, Fact, FactStore, Support

MOST_ATOMS = 3_000

Uses = Mapping[Fact, list[Support]]


class TooLargeError(Exception):
    """The problem is past a limit of the exact solver."""


class Instance(NamedTuple):
    """A ground clause, without its certain premises, and with no head if it is a clash."""

    premises: tuple[Fact, ...]
    heads: tuple[Fact, ...]
    support: Support


@dataclass
class Problem:
    instances: list[Instance] = field(default_factory=list)
    claims: dict[Claim, list[list[tuple[Fact, int]]]] = field(default_factory=dict)
    truncated: bool = False


def leading_to_clashes(store: FactStore) -> dict[Fact, list[Support]]:
    """For each uncertain fact that could help to make a clash, the steps in which it does."""
    uses: dict[Fact, list[Support]] = {}
    waiting = list(store.facts(CLASH))
    for fact in waiting:
        for support in fact.supports or ():
            for premise in support[1]:
                if premise.low != ONE:
                    if premise not in uses:
                        waiting.append(premise)
                    uses.setdefault(premise, []).append(support)
    return uses


def gather(
    store: FactStore,
    starts: Iterable[Fact],
    uses: Uses,
    *,
    seen: set[Fact] | None = None,
    doubting: bool = False,
) -> Problem:
    """Everything connected to `starts`.

    Certain facts are taken as given. With `doubting`, those that clash directly are not, so that
    a conflict can name them; a certain fact that only lets a step through is still spared.
    """
    problem, met = Problem(), set()
    queue = list(dict.fromkeys(starts))
    reached = set(queue)
    for fact in queue:
        problem.truncated |= len(fact.supports or ()) >= MOST_SUPPORTS
        near: list[Fact] = []
        for support in (*(fact.supports or ()), *uses.get(fact, ())):
            if support not in met and (instance := _instance(support, doubting, reached)):
                met.add(support)
                problem.instances.append(instance)
                near += (*instance.premises, *support[2])
        for claim in fact.claims or ():
            if claim not in problem.claims:
                problem.claims[claim] = options = [
                    [(found, low) for atom, low in seeds if (found := store.find(atom))]
                    for seeds in claim.alternatives
                ]
                near += (other for seeds in options for other, _ in seeds if other.low != ONE)
        for other in near:
            if other not in reached:
                reached.add(other)
                queue.append(other)
        if len(queue) > MOST_ATOMS:
            break
    if seen is not None:
        seen |= reached
    if len(queue) > MOST_ATOMS:
        raise TooLargeError
    return problem


def _instance(support: Support, doubting: bool, reached: set[Fact]) -> Instance | None:
    _, premises, heads = support
    is_clash = heads[0].predicate is CLASH
    certain = [head for head in heads if head.low == ONE]
    if doubting and (is_clash or (certain and reached.issuperset(certain))):
        return Instance(premises, () if is_clash else heads, support)
    if certain and not is_clash:
        return None
    return Instance(tuple(p for p in premises if p.low != ONE), () if is_clash else heads, support)


def pruned(problem: Problem, goal: Fact | None = None) -> Iterator[Problem]:
    """The independent parts that could clash; with a `goal`, only the part that holds it."""
    needed = Counter(fact for instance in problem.instances for fact in instance.premises)
    making = defaultdict(list)
    for instance in problem.instances:
        for head in instance.heads:
            making[head].append(instance)
    # An atom that nothing depends on can be made true for free, which satisfies its clauses.
    live, free = dict.fromkeys(problem.instances), [fact for fact in making if not needed[fact]]
    for fact in free:
        for instance in making[fact]:
            if instance in live:
                del live[instance]
                needed.subtract(instance.premises)
                free += (premise for premise in instance.premises if not needed[premise])
    members: list[tuple[Instance | Claim, list[Fact]]] = [
        (instance, [*instance.premises, *instance.heads]) for instance in live
    ]
    options = {
        claim: [[seed for seed in seeds if needed[seed[0]] > 0] for seeds in alternatives]
        for claim, alternatives in problem.claims.items()
    }
    members += [(c, [f for seeds in a for f, _ in seeds]) for c, a in options.items() if all(a)]
    for group in _groups(members, goal):
        yield Problem(
            [member for member in group if isinstance(member, Instance)],
            {member: options[member] for member in group if isinstance(member, Claim)},
            problem.truncated,
        )


def _groups(
    members: list[tuple[Instance | Claim, list[Fact]]], goal: Fact | None
) -> Iterator[list[Instance | Claim]]:
    touching = defaultdict(list)
    for n, (_, facts) in enumerate(members):
        for fact in facts:
            touching[fact].append(n)
    taken = set()
    for start in touching[goal][:1] if goal else range(len(members)):
        if start not in taken:
            taken.add(start)
            group = [start]
            for n in group:
                fresh = {m for fact in members[n][1] for m in touching.pop(fact, ())} - taken
                taken |= fresh
                group += sorted(fresh)
            yield [members[n][0] for n in group]
