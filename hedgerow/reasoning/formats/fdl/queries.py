"""The queries of fuzzyDL."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core.answers import Answer, Number
from hedgerow.reasoning.core.deadline import Deadline
from hedgerow.reasoning.core.syntax import Expression
from hedgerow.reasoning.engines.tableau.concepts import at, everywhere
from hedgerow.reasoning.engines.tableau.depth import depth_checked
from hedgerow.reasoning.engines.tableau.prover import Prover
from hedgerow.reasoning.engines.tableau.ranking import rank
from hedgerow.reasoning.engines.tableau.terms import Term, at_least, const, least, neg
from hedgerow.reasoning.formats.fdl.arithmetic import linear, triangle
from hedgerow.reasoning.formats.fdl.axioms import AxiomReader
from hedgerow.reasoning.formats.fdl.forms import Form, read_forms
from hedgerow.textfiles import read_text

_BOUND = re.compile(r"(min|max)-(instance|related|sat|var|(?:(g|l|kd)-)?subs)\?")
_DEFUZZIFY = ("defuzzify-lom?", "defuzzify-som?", "defuzzify-mom?")
_ARBITRARY = ("arbitrary",)


@dataclass(frozen=True, slots=True)
class Result(Expression):
    """The conclusion of a proof."""

    query: Form
    figure: Number

    def __str__(self) -> str:
        return f"{self.query} is {float(self.figure):.6g}"


class FuzzyDL:
    """A knowledge base and its `queries`. Each answer has `timeout` seconds."""

    @depth_checked()
    def __init__(self, forms: Sequence[Form], timeout: float = 30.0, explain: bool = True) -> None:
        self.timeout = timeout
        compiler = AxiomReader(forms)
        self._concepts, self._declared = compiler.concepts, compiler.declared
        self.prover = Prover(compiler.theory, explain)
        self.classes = sorted(self._concepts.named)
        self.queries = tuple(form for form in forms if "?" in form.keyword)
        shown = dict.fromkeys(form.keyword for form in forms if form.keyword.startswith("show-"))
        self._notes = tuple(f"{word} is skipped: no single model is shown." for word in shown)

    def parse_query(self, text: str) -> Form:
        forms = read_forms(text if text.lstrip().startswith("(") else f"({text})", "the query")
        if len(forms) != 1:
            raise HedgerowError("Give one fuzzyDL query, such as (min-instance? a C).")
        return forms[0]

    @depth_checked()
    def answer(self, query: Form) -> Answer:
        """`min-` fills `low`, `max-` fills `high`, `sat?` fills `holds`, and the rest `value`."""
        answer = self._answer(query, Deadline(self.timeout))
        figure = next((x for x in (answer.low, answer.high, answer.value) if x is not None), None)
        if answer.proof and figure is not None:
            answer = replace(answer, proof=replace(answer.proof, conclusion=Result(query, figure)))
        return replace(answer, notes=(*answer.notes, *self._notes))

    def _answer(self, query: Form, deadline: Deadline) -> Answer:
        keyword, prover = query.keyword, self.prover
        if keyword == "sat?":
            query.arguments("")
            return prover.consistent(deadline)
        if bound := _BOUND.fullmatch(keyword):
            term = self._objective(query, bound)
            if bound[1] == "min":
                return prover.bounds(term, None, query, deadline)
            return prover.bounds(None, term, query, deadline)
        if keyword == "all-instances?":
            concept = self._concepts.read(query.arguments("CONCEPT")[0], query)
            candidates = [({"x": name}, at(concept, name)) for name in self._declared.individuals]
            return rank(prover, candidates, query, deadline, ranked=True)
        if keyword == "bnp?":
            corners = triangle(query.arguments("NUMBER")[0], query, self._declared.numbers)
            return Answer(value=sum(corners, Fraction(0)) / 3)
        if keyword in _DEFUZZIFY:
            return self._defuzzify(query, deadline)
        raise query.error(
            f"{keyword or 'this'} is not a fuzzyDL query that Hedgerow supports. "
            "Write, for instance, (min-instance? a C)."
        )

    def _objective(self, query: Form, bound: re.Match[str]) -> Term:
        concepts = self._concepts
        match bound[2]:
            case "instance":
                individual, concept = query.arguments("INDIVIDUAL CONCEPT")
                return at(concepts.read(concept, query), query.name(individual))
            case "sat":
                concept, *named = query.arguments("CONCEPT [INDIVIDUAL]")
                return at(
                    concepts.read(concept, query), query.name(named[0]) if named else _ARBITRARY
                )
            case "related":
                one, other, role = query.arguments("INDIVIDUAL INDIVIDUAL ROLE")
                ends = query.name(one), query.name(other)
                return concepts.theory.related(concepts.role(role, query), *ends)
            case "var":
                return linear(query.arguments("EXPRESSION..."), query, self._declared.unknown)
        sup, sub = (concepts.read(item, query) for item in query.arguments("WIDER NARROWER"))
        degree = concepts.implications[f"{bound[3]}-implies" if bound[3] else "implies"](sub, sup)
        return at(degree, _ARBITRARY) if bound[1] == "min" else everywhere(degree)

    def _defuzzify(self, query: Form, deadline: Deadline) -> Answer:
        """The largest, smallest or middle value of a feature at which a concept peaks."""
        concept, individual, feature = query.arguments("CONCEPT INDIVIDUAL FEATURE")
        concepts, prover, name = self._concepts, self.prover, query.name(individual)
        if query.name(feature) not in self._declared.features:
            raise query.error(f"{feature} is not a feature. Give it a range of numbers.")
        term = at(concepts.read(concept, query), name)
        peak = prover.bounds(None, term, query, deadline)
        if peak.status != "ok" or peak.high is None:
            return replace(peak, high=None, high_open=False)
        has, value = at(concepts.has(str(feature)), name), at(concepts.value(str(feature)), name)
        given = [(term, peak.high), (has, 1)]
        peaks = least(at_least(term, const(peak.high)), has)
        if (empty := prover.refute(peaks, query, deadline)).status != "ok":
            return empty
        if empty.holds:
            return Answer(
                "undecided", notes=(f"{name} has no {feature} at which {concept} peaks.",)
            )
        top = query.keyword != "defuzzify-som?" and prover.maximum(value, deadline, given)
        bottom = query.keyword != "defuzzify-lom?" and prover.maximum(neg(value), deadline, given)
        ends = [end for end in (top, bottom and replace(bottom, value=1 - bottom.value)) if end]
        if doubts := tuple(dict.fromkeys(doubt for end in ends for doubt in end.doubts)):
            return Answer("undecided", notes=doubts)
        middle = sum((Fraction(end.value) for end in ends), Fraction(0)) / len(ends)
        return Answer(value=middle, proof=prover.proof(query, (n for e in ends for n in e.reasons)))


def parse_fdl(
    text: str, name: str = "<text>", timeout: float = 30.0, explain: bool = True
) -> FuzzyDL:
    return FuzzyDL(read_forms(text, name), timeout, explain)


def read_fdl(paths: Iterable[Path], timeout: float = 30.0, explain: bool = True) -> FuzzyDL:
    """Several files make one knowledge base."""
    forms: list[Form] = []
    for path in paths:
        found = read_forms(read_text(path), str(path))
        if not found:
            raise HedgerowError(f"{path}: it holds no statements. Check that it was saved whole.")
        forms += found
    return FuzzyDL(forms, timeout, explain)
