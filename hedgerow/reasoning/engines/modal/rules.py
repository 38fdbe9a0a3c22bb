"""Custom rules. One fires where each interval of its body is entailed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from hashlib import blake2s

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.answers import Proof
from hedgerow.reasoning.core.modals import Scale
from hedgerow.reasoning.core.normal import normal_form
from hedgerow.reasoning.engines.modal import proofs
from hedgerow.reasoning.engines.modal.claims import Claim
from hedgerow.reasoning.engines.modal.clauses import substituted
from hedgerow.reasoning.engines.modal.matching import Binding, Matcher, affirmed, unified, variables
from hedgerow.reasoning.engines.modal.solver import Semantics
from hedgerow.reasoning.engines.modal.state import SettledFacts
from hedgerow.reasoning.engines.modal.store import Fact
from hedgerow.reasoning.formats.language.hfc import Combining, ModalBinding

ENDLESS = (
    "this rule could make new individuals for ever. Bind {names} in its body,"
    " or add a condition that the new individuals cannot meet."
)


@dataclass(frozen=True, slots=True, eq=False)
class CustomRule:
    statement: s.Statement
    conditions: tuple[s.Expression, ...]
    head: tuple[s.Expression, ...]
    shared: tuple[s.Variable, ...]
    new: tuple[s.Variable, ...]
    makes_individuals: bool

    @classmethod
    def of(
        cls, statement: s.Statement, rule: s.Rule, scale: Scale, reading: Semantics
    ) -> CustomRule:
        conditions: list[s.Expression] = []
        for part in rule.body:
            if not isinstance(part, ModalBinding | Combining):
                part = normal_form(part, scale, plausible=reading.plausible)
            conditions += part.operands if isinstance(part, s.And) else (part,)
        nodes = [node for condition in conditions for node in s.walk(condition)]
        if any(isinstance(x, s.Not) and isinstance(x.operand, s.Known) for x in nodes):
            raise HedgerowError("a rule cannot rest on `not known`, which it might undo. Ask that.")
        bound, used = s.variables(s.And(rule.body)), s.variables(s.And(rule.head))
        for part in rule.head:
            if isinstance(part, ModalBinding) and part.modal not in bound:
                raise HedgerowError(f"nothing gives {part.modal} a value. Bind it, or use @action.")
            if isinstance(part, s.Test):
                raise HedgerowError(f"`{part}` is a test, and belongs before the arrow.")
        shared, new = ([v for v in used if (v in bound) == wanted] for wanted in (True, False))
        makes = bool(new) or any(isinstance(x, s.Some) for x in s.walk(s.And(rule.head)))
        return cls(statement, tuple(conditions), rule.head, tuple(shared), tuple(new), makes)

    def endless(self) -> HedgerowError:
        names = ", ".join(map(str, self.new)) or "them"
        return HedgerowError(f"{self.statement.source or 'a rule'}: {ENDLESS.format(names=names)}")


class Runner:
    """Keeps its claims across restarts, so that one which was set aside stays so."""

    def __init__(self, rules: Sequence[CustomRule], state: SettledFacts) -> None:
        self._rules, self._state = rules, state
        self._claims: dict[tuple[CustomRule, tuple[object, ...]], list[Claim]] = {}
        self._depths: dict[object, int] = {}
        self._deepest = sum(len(rule.new) for rule in rules) + 8

    def rounds(self) -> Iterator[None]:
        """Fire the rules until nothing is new, pausing after each round.

        A round looks only at the newest facts. Upper bounds and solved bounds can change with no
        new fact, so a full pass follows whenever the rounds run dry.
        """
        state, fired = self._state, set()
        read: int | None = None
        while self._rules:
            newest = None if read is None else state.store.log[read:]
            read, matcher, claims = len(state.store.log), Matcher(state), []
            for rule in self._rules:
                found = self._matches(rule, matcher, newest)
                for binding in (x for each in found for x in matcher.completed(rule.shared, each)):
                    key = rule, tuple([binding[variable] for variable in rule.shared])
                    if key not in fired and self._may_fire(rule, binding):
                        fired.add(key)
                        if key not in self._claims or not self._is_aside(key):
                            self._claims[key] = self._fire(rule, binding)
                        claims += self._claims[key]
            if claims:
                state.add(claims)
                yield
            elif newest is None:
                return
            else:
                read = None

    def _is_aside(self, key: tuple[CustomRule, tuple[object, ...]]) -> bool:
        return any(claim in self._state.aside for claim in self._claims[key])

    def _matches(
        self, rule: CustomRule, matcher: Matcher, newest: list[Fact] | None
    ) -> Iterator[Binding]:
        if newest is None:
            yield from matcher.matches(rule.conditions, {})
            return
        for condition in rule.conditions:
            body = condition.operand if isinstance(condition, ModalBinding) else affirmed(condition)
            if body and (atom := self._state.compiler.plain(body)):
                for fact in (fact for fact in newest if fact.predicate is atom.predicate):
                    if (binding := unified(atom.terms, fact.terms, {})) is not None:
                        yield from matcher.matches(rule.conditions, binding)

    def _may_fire(self, rule: CustomRule, binding: Binding) -> bool:
        """New individuals are not made for new individuals of which only denials are asked."""
        if not rule.new:
            return True
        held = {
            v
            for c in rule.conditions
            if isinstance(c, ModalBinding) or affirmed(c)
            for v in variables(c)
        }
        return all(v in held or binding[v] not in self._depths for v in rule.shared)

    def _fire(self, rule: CustomRule, binding: Binding) -> list[Claim]:
        state, values = self._state, [binding[variable] for variable in rule.shared]
        # Equality and `some` can feed a rule in ways that the check beforehand does not follow.
        depth = max(
            (self._depths.get(x) or len(getattr(x, "lineage", ())) for x in values), default=0
        )
        if depth > self._deepest:
            raise rule.endless()
        premises = [proof for c in rule.conditions for proof in state.why(_ground(c, binding))]
        premises.append(Proof.stated(rule.statement))
        binding = dict(binding)
        for variable in rule.new:
            recipe = repr((str(rule.statement), variable.name, *map(str, values)))
            binding[variable] = f"_:{variable.name}-{blake2s(recipe.encode()).hexdigest()[:12]}"
            self._depths[binding[variable]] = depth + 1
        heads = [_ground(part, binding) for part in rule.head]
        grounds = proofs.distinct(premises)
        return [c for head in heads for c in state.maker.claims(head, Proof(head, "rule", grounds))]


def _ground(part: s.Expression, binding: Binding) -> s.Expression:
    if isinstance(part, ModalBinding):
        return s.Graded(binding[part.modal], substituted(part.operand, binding))
    return s.And(()) if isinstance(part, Combining) else substituted(part, binding)
