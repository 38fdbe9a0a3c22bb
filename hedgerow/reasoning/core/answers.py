"""What every logic hands back: an answer, and the proof that it rests on."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from hedgerow.reasoning.core import syntax
from hedgerow.reasoning.core.syntax import Node, Statement

Status = Literal["ok", "conflict", "inconsistent", "undecided"]
Number = Fraction | float


@dataclass(frozen=True, slots=True, eq=False)
class Proof:
    """`conclusion` follows from `premises` by `rule`. A leaf has rule `stated`, and a source."""

    conclusion: Node
    rule: str
    premises: tuple[Proof, ...] = ()
    source: object = None

    @classmethod
    def stated(cls, statement: Statement) -> Proof:
        return cls(statement.body, "stated", (), statement.source)

    def steps(self) -> Iterator[Proof]:
        """Every step once, each after its premises. Proofs share steps, and may be very deep."""
        seen = {id(self)}
        path = [(self, iter(self.premises))]
        while path:
            step, rest = path[-1]
            premise = next((premise for premise in rest if id(premise) not in seen), None)
            if premise is None:
                path.pop()
                yield step
            else:
                seen.add(id(premise))
                path.append((premise, iter(premise.premises)))

    def leaves(self) -> tuple[Proof, ...]:
        return tuple(step for step in self.steps() if step.rule == "stated")

    def sources(self) -> tuple[object, ...]:
        found = {id(leaf.source): leaf.source for leaf in self.leaves() if leaf.source is not None}
        return tuple(found.values())

    def to_json(self) -> list[dict[str, object]]:
        """The steps, the conclusion last. `premises` are positions in this list."""
        steps = list(self.steps())
        position = {id(step): n for n, step in enumerate(steps)}
        return [
            {
                "conclusion": str(step.conclusion),
                "rule": step.rule,
                "premises": [position[id(premise)] for premise in step.premises],
                **({} if step.source is None else {"source": str(step.source)}),
            }
            for step in steps
        ]


@dataclass(frozen=True, slots=True)
class Answer:
    """A status, and bounds, a pair, `holds`, a `value` or `rows`.

    `notes` tell the reader what limits the answer, such as why it is undecided.
    """

    status: Status = "ok"
    low: Number | None = None
    high: Number | None = None
    belief: Number | None = None
    disbelief: Number | None = None
    holds: bool | None = None
    value: Number | None = None
    rows: tuple[Mapping[str, object], ...] | None = None
    proof: Proof | None = None
    notes: tuple[str, ...] = ()
    low_open: bool = False
    high_open: bool = False

    def to_json(self, *, proof: bool = False) -> dict[str, object]:
        shape: dict[str, object] = {"status": self.status}
        for key in ("low", "high", "belief", "disbelief", "holds", "value"):
            if getattr(self, key) is not None:
                shape[key] = plain(getattr(self, key))
        shape.update({key: True for key in ("low_open", "high_open") if getattr(self, key)})
        if self.rows is not None:
            shape["rows"] = [{key: plain(cell) for key, cell in row.items()} for row in self.rows]
        if self.notes:
            shape["notes"] = list(self.notes)
        if proof and self.proof is not None:
            shape["proof"] = self.proof.to_json()
        return shape


def plain(value: object) -> object:
    """A cell as JSON holds it. Whole numbers stay whole."""
    if isinstance(value, list):
        return value
    if isinstance(value, dict):
        return {key: plain(cell) for key, cell in value.items()}
    if isinstance(value, syntax.Literal):
        value = value.value
    if isinstance(value, Fraction):
        return value.numerator if value.denominator == 1 else float(value)
    return value if value is None or isinstance(value, bool | int | float | str) else str(value)
