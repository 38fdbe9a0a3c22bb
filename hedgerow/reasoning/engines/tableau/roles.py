"""What a knowledge base says of its roles, and the automata that follow chains of them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count

from hedgerow.reasoning.engines.tableau.concepts import Role
from hedgerow.reasoning.engines.tableau.terms import TRUE, Term

# Positions of statements, which the solver hands back when constraints clash.
Reasons = tuple[int, ...]
START, FINISH = 0, 1
MOST_STATES = 2_000


@dataclass(frozen=True, slots=True)
class Inclusion:
    chain: tuple[Role, ...]
    sup: Role
    degree: Term
    reasons: Reasons


@dataclass(frozen=True, slots=True)
class Move:
    """Cross an edge, or stay put if `role` is None, at the price of `degree`."""

    role: Role | None
    target: int
    reasons: Reasons = ()
    degree: Term = TRUE


@dataclass
class Automaton:
    """Accepts the paths that imply a role. If not `complete`, it accepts only some of them."""

    moves: dict[int, list[Move]] = field(default_factory=lambda: defaultdict(list))
    complete: bool = True

    def first_roles(self) -> list[Role]:
        states = [START]
        for state in states:
            idle = (move.target for move in self.moves[state] if move.role is None)
            states.extend(target for target in idle if target not in states)
        return list(dict.fromkeys(m.role for s in states for m in self.moves[s] if m.role))


class Roles:
    def __init__(self) -> None:
        self.data: set[str] = set()
        self.crisp: set[str] = set()
        self.above: dict[Role, list[Inclusion]] = defaultdict(list)
        self.below: dict[Role, list[Inclusion]] = defaultdict(list)
        self.disjoint: dict[Role, list[tuple[Role, Reasons]]] = defaultdict(list)
        self._automata: dict[Role, Automaton | None] = {}

    def include(
        self, chain: Sequence[Role], sup: Role, reasons: Reasons, degree: Term = TRUE
    ) -> None:
        mirrored = tuple(role.inverse for role in reversed(chain))
        for roles, target in ((tuple(chain), sup), (mirrored, sup.inverse)):
            inclusion = Inclusion(roles, target, degree, reasons)
            self.below[target].append(inclusion)
            if len(roles) == 1:
                self.above[roles[0]].append(inclusion)

    def separate(self, left: Role, right: Role, reasons: Reasons) -> None:
        for one, other in ((left, right), (right, left)):
            self.disjoint[one].append((other, reasons))
            self.disjoint[one.inverse].append((other.inverse, reasons))

    def narrower(self, role: Role, fully: bool = False) -> list[Role]:
        """The role and those that imply it; if `fully`, those that imply it to degree 1."""
        found = [role]
        for current in found:
            for inclusion in self.below.get(current, ()):
                single = len(inclusion.chain) == 1 and (inclusion.degree is TRUE or not fully)
                if single and inclusion.chain[0] not in found:
                    found.append(inclusion.chain[0])
        return found

    def is_simple(self, role: Role) -> bool:
        """Whether no chain implies the role."""
        return all(len(i.chain) == 1 for r in self.narrower(role) for i in self.below.get(r, ()))

    def automaton(self, role: Role) -> Automaton | None:
        """None for a simple role."""
        if role not in self._automata:
            self._automata[role] = (
                None if self.is_simple(role) else _AutomatonBuilder(self, role).automaton
            )
        return self._automata[role]


class _AutomatonBuilder:
    """The construction of Horrocks, Kutz and Sattler for regular role hierarchies."""

    def __init__(self, roles: Roles, role: Role) -> None:
        self.roles = roles
        self.automaton = Automaton()
        self.states = count(FINISH + 1)
        self.fill(role, START, FINISH, ())

    def fill(self, role: Role, start: int, finish: int, within: tuple[Role, ...]) -> None:
        moves, roles = self.automaton.moves, self.roles
        moves[start].append(Move(role, finish))
        if roles.is_simple(role):
            return
        if role in within or start > MOST_STATES:
            self.automaton.complete = False
            return
        same = [r for r in roles.narrower(role, True) if role in roles.narrower(r, True)]
        inclusions = [inclusion for r in same for inclusion in roles.below.get(r, ())]
        ties = [i for i in inclusions if len(i.chain) == 1 and i.chain[0] in same]
        shared = tuple(reason for tie in ties for reason in tie.reasons)
        for inclusion in inclusions:
            chain, source, target = inclusion.chain, start, finish
            if len(chain) == 1 and (chain[0] in same or roles.is_simple(chain[0])):
                continue
            if len(chain) == 2 and chain[0] in same and chain[1] in same:
                chain, source, target = (), finish, start
            elif chain[0] in same:
                chain, source = chain[1:], finish
            elif chain[-1] in same:
                chain, target = chain[:-1], start
            reasons, degree = (*inclusion.reasons, *shared), inclusion.degree
            for link in chain:
                entry, way_out = next(self.states), next(self.states)
                moves[source].append(Move(None, entry, reasons, degree))
                self.fill(link, entry, way_out, (*within, *same))
                source, reasons, degree = way_out, (), TRUE
            moves[source].append(Move(None, target, reasons, degree))
