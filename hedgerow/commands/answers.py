"""Print the reasoner's answers, for people or as JSON."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from hedgerow.api.reasoning import Outcome
from hedgerow.commands.terminal import print_json, printable
from hedgerow.reasoning.core.answers import Answer, Number, Proof, plain
from hedgerow.reasoning.core.modals import GRADES, UNKNOWN, Modal, Scale
from hedgerow.reasoning.core.names import Names
from hedgerow.reasoning.core.syntax import MODAL_LOGICS
from hedgerow.reasoning.explanations import Explainer


def print_outcome(outcome: Outcome, *, as_json: bool, proof: str | None) -> None:
    """`proof` is `english`, `tree` or None."""
    if as_json:
        print_json(outcome.to_json(proof=bool(proof)))
        return
    printer = _Printer(proof, outcome.scale, outcome.names, outcome.logic)
    if outcome.question is None:
        printer.consistency(outcome.answer)
    else:
        printer.answer(outcome.question if outcome.among_others else None, outcome.answer)


@dataclass(frozen=True)
class _Printer:
    proof: str | None
    scale: Scale
    names: Names
    logic: str

    def answer(self, heading: str | None, answer: Answer) -> None:
        lines = [*self._lines(answer), *answer.notes, *self._proof(answer)]
        if heading:
            lines = [heading, *(f"  {line}" for line in lines)]
        print(printable("\n".join(lines)), flush=True)

    def consistency(self, answer: Answer) -> None:
        verdict = "consistent" if answer.status == "ok" else answer.status
        print(printable("\n".join([verdict, *answer.notes, *self._proof(answer)])))

    def _proof(self, answer: Answer) -> Iterator[str]:
        """A conflict always names its sources."""
        proof: Proof | None = answer.proof
        if proof and (self.proof or answer.status in ("conflict", "inconsistent")):
            explainer = Explainer(self.scale, self.names.shortened, self.logic)
            yield from (explainer.tree if self.proof == "tree" else explainer.english)(proof)

    def _lines(self, answer: Answer) -> Iterator[str]:
        if answer.status != "ok":
            yield answer.status
            if answer.status != "undecided":
                return
        if answer.rows is not None:
            yield from self._table(answer.rows)
        elif answer.holds is not None:
            yield "yes" if answer.holds else "no"
        elif answer.value is not None:
            yield _number(answer.value)
        elif answer.belief is not None and answer.disbelief is not None:
            yield f"belief {_number(answer.belief)}, disbelief {_number(answer.disbelief)}"
        elif answer.low is not None and answer.high is not None:
            modal = Modal(
                Fraction(answer.low), Fraction(answer.high), answer.low_open, answer.high_open
            )
            yield f"{self._grade(modal)}{modal}"
        elif (only := answer.high if answer.low is None else answer.low) is not None:
            yield _number(only)

    def _grade(self, modal: Modal) -> str:
        if self.logic not in MODAL_LOGICS:
            return ""
        name = self.scale.name(modal)
        if not name and modal != UNKNOWN:
            order = (*GRADES[:2], *GRADES[:2:-1], GRADES[2])
            name = next((grade for grade in order if modal <= self.scale[grade]), None)
        return f"{name} " if name else ""

    def _table(self, rows: Sequence[Mapping[str, object]]) -> Iterator[str]:
        if not rows:
            yield "no rows"
            return
        columns = list(dict.fromkeys(column for row in rows for column in row))
        cells = [columns] * (len(columns) > 1)
        cells += [[self._cell(row.get(column)) for column in columns] for row in rows]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        for line in cells:
            yield "  ".join(map(str.ljust, line, widths)).rstrip()

    def _cell(self, cell: object) -> str:
        value = self.names.short(cell) if isinstance(cell, str) else plain(cell)
        text = "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)
        return text.replace("\n", " ")


def _number(number: Number) -> str:
    return f"{float(number):g}"
