"""The only module that talks to z3."""

from __future__ import annotations

import re
import threading
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cache, lru_cache, partial
from itertools import count
from typing import Any
from weakref import finalize

from hedgerow.reasoning.core.deadline import TOO_LATE, Deadline, UndecidedError
from hedgerow.reasoning.engines.tableau.encoding import PREAMBLE, Encoding
from hedgerow.reasoning.engines.tableau.roles import Reasons
from hedgerow.reasoning.engines.tableau.terms import Number, Term, tidy

_ENTRY = re.compile(r"^(t\d+) -> (\S+)", re.MULTILINE)
_DIGITS = 30
_FEW_NAMES = 1_000
_NAMES_TO_AN_ENGINE = 3_000
_LONGEST_WAIT = 1e6
_local = threading.local()


@lru_cache(maxsize=4096)
def _number(text: str) -> Number:
    return int(text == "true") if text in ("true", "false") else tidy(Fraction(text))


class Solution:
    """The solver's degree for each term that it had been told of."""

    def __init__(self, names: dict[Term, str], value: Callable[[str], Number]) -> None:
        self._names, self._value = names, value

    def __getitem__(self, term: Term) -> Number:
        if term.op == "const":
            return term.low
        if term.op == "not":
            return 1 - self[term.args[0]]
        if term.op == "sum":
            value: Number = term.data[1]
            for weight, part in zip(term.data[0], term.args, strict=True):
                value += self[part] if weight == 1 else weight * self[part]
            return value
        return self._value(self._names[term])


class _PooledZ3:
    """A z3 solver. Making one takes longer than solving a small problem, so they are used again."""

    def __init__(self) -> None:
        import z3

        if not hasattr(_local, "context"):
            _local.context, _local.spares = z3.Context(), []
            z3.Z3_set_ast_print_mode(_local.context.ref(), z3.Z3_PRINT_SMTLIB_FULL)
        self.z3: Any = z3
        self.context, self.spares = _local.context, _local.spares
        self.solver = z3.SimpleSolver(ctx=self.context)
        self.solver.from_string(PREAMBLE)
        self.solver.push()
        # Declarations outlive the assertions that used them, so no name is given out twice.
        self.numbers = count()
        self.switches: dict[str, Any] = {}
        self.patience = 0.0
        self.truths = z3.BoolSort(self.context)

    @classmethod
    def take(cls) -> _PooledZ3:
        if not getattr(_local, "spares", None):
            return cls()
        engine: _PooledZ3 = _local.spares.pop()
        engine.solver.pop()
        engine.solver.push()
        return engine

    def give_back(self) -> None:
        if next(self.numbers) < _NAMES_TO_AN_ENGINE and not self.spares:
            self.spares.append(self)

    def switch(self, name: str) -> str:
        if name not in self.switches:
            self.solver.from_string(f"(declare-const {name} Bool)")
            self.switches[name] = self.z3.Bool(name, self.context)
        return name


class SmtSolver:
    """Constraints only ever grow. Each is switched on by the statements that it comes from."""

    def __init__(self, *, switches: bool = True) -> None:
        """Without `switches` it is faster, and cannot say which statements clash."""
        self._switches = switches
        self._engine = engine = _PooledZ3.take()
        self._z3, self._context, self._solver = engine.z3, engine.context, engine.solver
        self._release = finalize(self, engine.give_back)
        self.encoding = Encoding(engine.numbers)
        self._statements: dict[int, str] = {}
        self._assumptions: dict[str, str] = {}

    def require(self, lower: Term, upper: Term, reasons: Reasons) -> None:
        formula = self.encoding.at_most(lower, upper)
        for reason in reasons if self._switches else ():
            if reason not in self._statements:
                self._statements[reason] = self._engine.switch(f"s{reason}")
            formula = f"(=> s{reason} {formula})"
        self.encoding.lines.append(f"(assert {formula})")

    def statements(self) -> list[int]:
        return list(self._statements)

    def _assume(self, formula: str) -> str:
        if formula not in self._assumptions:
            name = self._assumptions[formula] = self._engine.switch(f"a{len(self._assumptions)}")
            self.encoding.lines.append(f"(assert (=> {name} {formula}))")
        return self._assumptions[formula]

    def check(
        self, formulas: Sequence[str], deadline: Deadline, among: Iterable[int] | None = None
    ) -> bool:
        """Whether the formulas can hold with every statement, or with those `among` them."""
        z3, context, solver = self._z3, self._context.ref(), self._solver.solver
        engine = self._engine
        names = [self._statements[n] for n in (self._statements if among is None else among)]
        names.extend(map(self._assume, formulas))
        if self.encoding.lines:
            z3.Z3_solver_from_string(context, solver, "\n".join(self.encoding.lines))
            self.encoding.lines.clear()
        left = min(deadline.left(), _LONGEST_WAIT)
        if not 0.9 * left <= engine.patience <= 1.1 * left:
            engine.patience = left
            self._solver.set("timeout", int(left * 1000) + 1)
        switches = (z3.Ast * len(names))(*(engine.switches[name].ast for name in names))
        try:
            verdict = z3.Z3_solver_check_assumptions(context, solver, len(names), switches)
        except z3.Z3Exception as error:
            # z3 4.13 may raise this where later ones answer "unknown".
            if "canceled" not in str(error):
                raise
            self._release.detach()
            raise UndecidedError(TOO_LATE) from None
        if verdict == z3.Z3_L_UNDEF:
            self._release.detach()
            why = self._solver.reason_unknown()
            if "interrupted" in why:
                raise KeyboardInterrupt
            if "timeout" in why or "canceled" in why:
                raise UndecidedError(TOO_LATE)
            raise UndecidedError("The solver could not settle the non-linear constraints.")
        return bool(verdict == z3.Z3_L_TRUE)

    def solution(self) -> Solution:
        if len(self.encoding.names) > _FEW_NAMES + 10 * len(self.encoding.reals):
            # A completion reads few of the variables, and printing them all would take longer.
            return Solution(self.encoding.names, cache(partial(self._value, self._raw_model())))
        model = self._solver.model()
        text = self._z3.Z3_model_to_string(self._context.ref(), model.model)
        values = {
            name: self._root(model, name) if value.startswith("(") else _number(value)
            for name, value in _ENTRY.findall(text)
        }
        return Solution(self.encoding.names, lambda name: values.get(name, 0))

    def _raw_model(self) -> Any:
        """z3 would spend most of the time tidying its tables, which are never read."""
        before = self._z3.get_param("model.compact")
        self._z3.set_param("model.compact", False)
        try:
            return self._solver.model()
        finally:
            self._z3.set_param("model.compact", before)

    def _value(self, model: Any, name: str) -> Number:
        if name in self.encoding.reals:
            return self._root(model, name)
        z3, context = self._z3, self._context.ref()
        symbol = z3.Z3_mk_string_symbol(context, name)
        variable = z3.Z3_mk_func_decl(context, symbol, 0, None, self._engine.truths.ast)
        value = z3.Z3_model_get_const_interp(context, model.model, variable)
        return int(bool(value) and z3.Z3_get_bool_value(context, value) == z3.Z3_L_TRUE)

    def _root(self, model: Any, name: str) -> Number:
        """A real variable's value. An irrational one is rounded."""
        value = model.eval(self._z3.Real(name, self._context), model_completion=True)
        if isinstance(value, self._z3.AlgebraicNumRef):
            value = value.approx(_DIGITS)
        return _number(value.as_string())

    def _core(self) -> str:
        core = self._solver.unsat_core()
        return str(self._z3.Z3_ast_vector_to_string(self._context.ref(), core.vector))

    def core(self) -> list[int]:
        """The statements that the last failed check rested on."""
        return sorted(map(int, re.findall(r"\bs(\d+)", self._core())))

    def blamed(self, formulas: Iterable[str]) -> list[str]:
        """Those of its formulas that the last failed check rested on."""
        names = set(re.findall(r"\ba\d+", self._core()))
        return [formula for formula in formulas if self._assumptions[formula] in names]
