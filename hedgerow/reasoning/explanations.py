"""Print a proof as English, or as a tree."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.answers import Proof
from hedgerow.reasoning.core.modals import Modal, Scale
from hedgerow.reasoning.core.printer import show
from hedgerow.reasoning.engines.modal.proofs import CONTRADICTION

_SAID = {"possible": "not excluded", "perhaps": "perhaps so", "perhaps-not": "perhaps not so"}
_SAID["error"] = "both true and false"
_AXIOMS: dict[type, str] = {
    s.SubClassOf: "every {} is a {}",
    s.EquivalentTo: "{} and {} are the same class",
    s.DisjointWith: "nothing is both {} and {}",
    s.SubPropertyOf: "{} implies {}",
    s.EquivalentProperty: "{} and {} are the same relation",
    s.DisjointProperty: "{} and {} never both hold",
    s.InverseOf: "{} is the inverse of {}",
    s.Domain: "the subject of {} is always a {}",
    s.Range: "the object of {} is always a {}",
    s.HasKey: "a {} is identified by {}",
    s.SameAs: "{} is the same as {}",
    s.DifferentFrom: "{} is not the same as {}",
}
_FUZZY = ("zadeh", "lukasiewicz", "goedel", "product")
_WIDEST_INDENT = 120


@dataclass(frozen=True)
class Explainer:
    scale: Scale
    shortened: Callable[[s.Node], s.Node] = lambda node: node
    logic: str = "probability"

    @property
    def _names(self) -> Scale:
        """The modals name probabilities, so the graded tableau logics show intervals."""
        return Scale({}) if self.logic in s.TABLEAU_LOGICS else self.scale

    def tree(self, proof: Proof) -> Iterator[str]:
        seen: set[int] = set()
        waiting = [(top, "", "") for top in reversed(_tops(proof))]
        while waiting:
            step, lead, indent = waiting.pop()
            again = bool(step.premises) and id(step) in seen
            why = "as above" if again else step.source or step.rule
            yield f"{lead}{show(self.shortened(step.conclusion), self._names)}  [{why}]"
            seen.add(id(step))
            indent = indent[-_WIDEST_INDENT:]
            for n, premise in enumerate(() if again else reversed(step.premises)):
                branch, rail = ("├─ ", "│  ") if n else ("└─ ", "   ")
                waiting.append((premise, indent + branch, indent + rail))

    def english(self, proof: Proof) -> Iterator[str]:
        """A sentence for each step, each after the steps that it rests on."""
        said = set()
        for top in _tops(proof):
            for step in top.steps():
                if step.premises and _only_gathers(step, step.premises[0]):
                    continue  # It would only repeat its parts.
                if (step.premises or step is top or _only_gathers(top, step)) and (
                    sentence := self._sentence(step)
                ) not in said:
                    said.add(sentence)
                    yield sentence

    def _sentence(self, step: Proof) -> str:
        reasons = _listed([self._cited(premise) for premise in step.premises], "and")
        if step.rule in ("conflict", "error") or step.conclusion == CONTRADICTION:
            return f"These cannot all hold: {reasons}."
        if step.rule == "stated":
            return f"It is stated that {self._cited(step)}."
        if not step.premises:
            phrase = self._phrase(step.conclusion)
            return f"{'From the files' if step.rule == 'silence' else 'Necessarily'}, {phrase}."
        return f"Since {reasons}, {self._phrase(step.conclusion)}."

    def _cited(self, step: Proof) -> str:
        if isinstance(step.conclusion, s.Rule) and step.source:
            return f"the rule at {step.source} applies"
        return self._phrase(step.conclusion) + (f" ({step.source})" if step.source else "")

    def _phrase(self, node: s.Node) -> str:
        return self._said(self.shortened(node))

    def _said(self, node: s.Node) -> str:
        match node:
            case s.Graded(Modal() as grade, operand) if self.logic in _FUZZY:
                return f"{self._said(operand)} to degree {_extent(grade, 1, '')}"
            case s.Graded(grade, operand):
                return f"it is {self._grade(grade)} that {self._said(operand)}"
            case s.Not(s.Known(operand)):
                return f"it is not known that {self._said(operand)}"
            case s.Not(operand):
                return f"it is not the case that {self._said(operand)}"
            case s.Known(operand):
                return f"it is known that {self._said(operand)}"
            case s.And(operands) | s.Or(operands) if operands:
                word = "and" if isinstance(node, s.And) else "or"
                parts = [
                    f"({self._said(x)})" if isinstance(x, s.And | s.Or) else self._said(x)
                    for x in operands
                ]
                return ("either " if word == "or" else "both ") + f" {word} ".join(parts)
            case s.Member(s.Some(role, filler), term):
                return f"{term} {role} some {self._part(filler)}"
            case s.Member(concept, term):
                return f"{term} is {_article(self._part(concept))}"
            case s.Relation(name, (subject, value)):
                return f"{subject} {name} {value}"
            case s.Relation(name, terms):
                return f"{name} holds of {_listed([str(term) for term in terms], 'and')}"
            case s.Characteristic(kind, role):
                return f"{role} is {kind.lower().replace('inverse', 'inverse ')}"
        if type(node) not in _AXIOMS:
            return show(node, self.scale)
        left, right = (self._part(getattr(node, part)) for part in node.__match_args__)  # type: ignore[attr-defined]
        wording = _AXIOMS[type(node)]
        if wording.endswith(" a {}"):
            wording, right = wording.removesuffix("a {}") + "{}", _article(right)
        return wording.format(left, right)

    def _part(self, part: object) -> str:
        if isinstance(part, tuple):
            return " then ".join(map(self._part, part))
        if isinstance(part, s.Expression):
            return part.name if isinstance(part, s.Named) else f"({show(part, self.scale)})"
        return str(part)

    def _grade(self, grade: s.Grade) -> str:
        if isinstance(grade, s.Pair):
            return (
                f"believed to {float(grade.belief):g} and disbelieved to {float(grade.disbelief):g}"
            )
        if name := self._names.name(grade):
            return _SAID.get(name, name)
        return f"{_extent(grade, 100, '%')} certain"


def _extent(modal: Modal, whole: int, unit: str) -> str:
    low, high = (f"{float(end) * whole:g}{unit}" for end in (modal.low, modal.high))
    if modal.high == 1 and not modal.high_open:
        return f"{'more than' if modal.low_open else 'at least'} {low}"
    if modal.low == 0 and not modal.low_open:
        return f"{'less than' if modal.high_open else 'at most'} {high}"
    return low if low == high else f"between {low} and {high}"


def _article(name: str) -> str:
    return f"{'an' if name[:1].lower() in 'aeio' else 'a'} {name}"


def _listed(parts: list[str], word: str) -> str:
    return f"{', '.join(parts[:-1])}, {word} {parts[-1]}" if parts[1:] else "".join(parts)


def _only_gathers(step: Proof, premise: Proof) -> bool:
    is_list = step.rule == "meaning" and isinstance(step.conclusion, s.And)
    return is_list and len(step.premises) > 1 and premise in step.premises


def _tops(proof: Proof) -> tuple[Proof, ...]:
    return proof.premises if proof.rule in ("rows", "conflicts") else (proof,)
