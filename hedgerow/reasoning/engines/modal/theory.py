"""A knowledge base, compiled once and closed over any number of sets of further statements."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from hedgerow.collector import collector_paused
from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.modals import TRUE
from hedgerow.reasoning.engines.modal.axioms import within_rl
from hedgerow.reasoning.engines.modal.claims import Claim, ClaimMaker
from hedgerow.reasoning.engines.modal.closure import Closure
from hedgerow.reasoning.engines.modal.compiler import Compiler
from hedgerow.reasoning.engines.modal.degrees import COMBINATIONS
from hedgerow.reasoning.engines.modal.program import Parents, Program
from hedgerow.reasoning.engines.modal.rules import CustomRule
from hedgerow.reasoning.engines.modal.solver import Semantics
from hedgerow.reasoning.engines.modal.state import SettledFacts
from hedgerow.reasoning.engines.modal.termination import check_termination
from hedgerow.reasoning.formats.language.hfc import TupleRule, instantiate

_FACTS = (s.Member, s.Relation)


class Theory:
    """`parents` gives a class's direct superclasses, for a hierarchy too large to state."""

    def __init__(self, kb: s.KnowledgeBase, parents: Parents | None = None) -> None:
        self.kb = kb
        plausible = kb.logic == "plausible"
        combine = COMBINATIONS[kb.combine or ("minimum" if plausible else "lukasiewicz")]
        self._reading = Semantics(plausible, combine)
        self._program = Program(parents)
        self._tuple_rules = any(type(x.body) is TupleRule for x in kb.statements)
        with collector_paused():
            self._claims, self._rules = self._compile(self._program, kb.statements)
        check_termination(self._rules, self._program)

    def outside_rl(self) -> list[s.Statement]:
        """The axioms that the engine follows only so far."""
        axioms = (x for x in self.kb.statements if isinstance(x.claim, s.Axiom))
        return [statement for statement in axioms if not within_rl(statement.claim)]

    def reason(self, statements: Iterable[s.Statement] = ()) -> Closure:
        """What follows from the knowledge base and these statements, which it does not keep."""
        program, further = self._program.fork(), list(statements)
        if self._tuple_rules or any(type(x.body) is TupleRule for x in further):
            further += instantiate([*self.kb.statements, *further], self.kb.scale)
        with collector_paused():
            claims, rules = self._compile(program, further)
            rules = self._rules + rules
            if further:
                check_termination(rules, program)
            state = SettledFacts(program, self._reading, self.kb.scale, self._claims + claims)
            return Closure(state, rules, self.kb.untranslated)

    def _compile(
        self, program: Program, statements: Sequence[s.Statement]
    ) -> tuple[list[Claim], list[CustomRule]]:
        compiler = Compiler(program, plausible=self._reading.plausible)
        maker = ClaimMaker(compiler, self.kb.scale, self._reading.plausible)
        claims: list[Claim] = []
        rules: list[CustomRule] = []
        for body in (x.body for x in statements if type(x.body) is s.Characteristic):
            if body.kind == "DataProperty" and isinstance(body.role, str):
                program.data_roles.add(body.role)
        for statement in statements:
            try:
                claim = statement.claim
                if statement.functions:
                    raise HedgerowError("`with` chooses functions, which needs `logic alcu`.")
                if type(claim) in _FACTS:
                    claims += maker.claims(statement.body, statement)  # type: ignore[arg-type]
                elif isinstance(claim, s.Rule):
                    rules.append(CustomRule.of(statement, claim, self.kb.scale, self._reading))
                elif isinstance(claim, s.Definition | s.Select):
                    raise HedgerowError("fuzzy sets need a fuzzy logic, such as `logic zadeh`.")
                elif _is_general(claim) and statement.grade == TRUE:
                    compiler.add_axiom(statement, claim)  # type: ignore[arg-type]
                elif not isinstance(claim, TupleRule):
                    claims += maker.claims(statement.body, statement)  # type: ignore[arg-type]
            except HedgerowError as error:
                place = statement.source if isinstance(statement.source, s.Place) else "a statement"
                raise HedgerowError(f"{place}: {error}") from None
        return claims, rules


def _is_general(claim: s.Node) -> bool:
    return isinstance(claim, s.Axiom) and not isinstance(claim, s.SameAs | s.DifferentFrom)
