"""Compile the statements of a fuzzyDL file into a theory."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations

from hedgerow.reasoning.engines.tableau.concepts import Atomic, Role, at
from hedgerow.reasoning.engines.tableau.connectives import (
    LOGICS,
    goedel_not,
    implied,
    zadeh_implies,
)
from hedgerow.reasoning.engines.tableau.roles import Reasons
from hedgerow.reasoning.engines.tableau.terms import (
    TRUE,
    Term,
    at_least,
    equal,
    greatest,
    least,
    neg,
)
from hedgerow.reasoning.engines.tableau.theory import Constraint, Equation, TermTheory
from hedgerow.reasoning.formats.fdl.arithmetic import COMPARISONS, linear, split
from hedgerow.reasoning.formats.fdl.concepts import Concepts, measured
from hedgerow.reasoning.formats.fdl.declarations import (
    DECLARATIONS,
    Declarations,
    constraints,
    declares_range,
)
from hedgerow.reasoning.formats.fdl.forms import Form, Item

_PROPERTIES = {
    "reflexive": ("reflexive",),
    "symmetric": ("symmetric",),
    "transitive": ("transitive",),
    "functional": ("functional",),
    "inverse-functional": ("inverse-functional",),
    "define-fuzzy-similarity": ("reflexive", "symmetric"),
    "define-fuzzy-equivalence": ("reflexive", "symmetric", "transitive"),
}


def _class_names(forms: Sequence[Form]) -> Iterator[str]:
    """Names that stand where only a concept can, and perhaps some that are neither."""
    skipped = {"related": 4, "instance": 2, "some": 3, "b-some": 3}
    for form in (inner for outer in forms for inner in outer.walk()):
        if form.bracket == "(" and not form.keyword.startswith(("show-", "defuzzify-")):
            start = 4 if "?" in form.keyword else skipped.get(form.keyword, 1)
            yield from (item for item in form.items[start:] if isinstance(item, str))


class AxiomReader:
    def __init__(self, forms: Sequence[Form]) -> None:
        self.declared = declared = Declarations(forms)
        self.theory = theory = TermTheory(LOGICS[declared.logic], declared.logic == "classical")
        theory.crisp_atoms.update(declared.crisp_concepts)
        theory.roles.crisp.update(declared.crisp_roles)
        theory.individuals.update(declared.individuals)
        self.concepts = Concepts(declared, theory, set(_class_names(forms)))
        for form in forms:
            keyword = form.keyword
            silent = keyword in DECLARATIONS or keyword.startswith("show-") or "?" in keyword
            if not (silent or declares_range(form)):
                self._add(form, theory.cite(form.statement))

    def _add(self, form: Form, reasons: Reasons) -> None:
        if facts := list(self._facts(form)):
            self.theory.facts += [Constraint(term, reasons) for term in facts]
        elif form.keyword in (*_PROPERTIES, "implies-role", "inverse"):
            self.theory.axioms += [Constraint(term, reasons) for term in self._roles(form, reasons)]
        else:
            self.theory.axioms += [
                Constraint(term, reasons) for term in self._classes(form, reasons)
            ]

    def _facts(self, form: Form) -> Iterator[Term]:
        concepts = self.concepts
        if form.keyword == "instance":
            individual, concept, *degree = form.arguments("INDIVIDUAL CONCEPT [DEGREE...]")
            term = at(concepts.read(concept, form), form.name(individual))
            yield at_least(term, concepts.degree(degree, form))
        elif form.keyword == "related":
            one, other, role, *degree = form.arguments("INDIVIDUAL INDIVIDUAL ROLE [DEGREE...]")
            term = self.theory.related(concepts.role(role, form), form.name(one), form.name(other))
            yield at_least(term, concepts.degree(degree, form))
        elif form.keyword == "constraints":
            yield from map(self._constraint, constraints(form))

    def _constraint(self, form: Form) -> Term:
        if form.keyword in ("binary", "free"):
            return TRUE
        parts = split(form.items)
        places = [n for n, part in enumerate(parts) if part in COMPARISONS]
        if len(places) != 1:
            raise form.error("write a constraint as (x + 2 * y >= 1), (binary x) or (free x).")
        sides = parts[: places[0]], parts[places[0] + 1 :]
        left, right = (linear(side, form, self.declared.unknown) for side in sides)
        if parts[places[0]] == "=":
            return equal(left, right)
        return at_least(left, right) if parts[places[0]] == ">=" else at_least(right, left)

    def _classes(self, form: Form, reasons: Reasons) -> Iterator[Term]:
        concepts, keyword = self.concepts, form.keyword

        def read(*items: Item) -> list[Term]:
            return [concepts.read(item, form) for item in items]

        if keyword in concepts.implications:
            sub, sup, *items = form.arguments("CONCEPT CONCEPT [DEGREE...]")
            implies, degree = concepts.implications[keyword], concepts.degree(items, form)
            premise, conclusion = read(sub, sup)
            if implies is zadeh_implies and degree.low > 0:
                yield at_least(conclusion, premise)
            else:
                yield implied(implies, premise, conclusion, degree)
        elif keyword == "define-primitive-concept":
            premise, conclusion = read(*form.arguments("NAME CONCEPT"))
            yield at_least(conclusion, premise)
        elif keyword in ("define-concept", "equivalent-concepts"):
            usage = "NAME CONCEPT" if keyword == "define-concept" else "CONCEPT CONCEPT..."
            first, *others = read(*form.arguments(usage))
            for other in others:
                yield from self._equate(first, other, reasons)
        elif keyword in ("disjoint", "disjoint-union"):
            parts = read(*form.arguments("CONCEPT..."))
            if keyword == "disjoint-union" and len(parts) > 1:
                whole, *parts = parts
                yield from self._equate(whole, self.theory.connectives.any_of(parts), reasons)
            yield from (goedel_not(least(*pair)) for pair in combinations(parts, 2))
        elif keyword == "range":
            yield at_least(concepts.restriction("all", form), TRUE)
        elif keyword == "domain":
            role, concept = form.arguments("ROLE CONCEPT")
            used = concepts.restriction("some", Form(("some", role, "*top*"), form.place))
            yield at_least(concepts.read(concept, form), used)
        else:
            name = form.items[0] if keyword else "this"
            raise form.error(f"{name} is not a fuzzyDL statement that Hedgerow supports.")

    def _equate(self, one: Term, other: Term, reasons: Reasons) -> Iterator[Term]:
        for atom, term in ((one, other), (other, one)):
            if isinstance(atom.data, Atomic):
                self.theory.equations.append(Equation(atom, term, reasons))
                return
        yield equal(one, other)

    def _roles(self, form: Form, reasons: Reasons) -> Iterator[Term]:
        concepts, roles, features = self.concepts, self.theory.roles, self.declared.features
        if form.keyword == "inverse":
            one, other = (concepts.role(item, form) for item in form.arguments("ROLE ROLE"))
            roles.include([one], other.inverse, reasons)
            roles.include([other], one.inverse, reasons)
        elif form.keyword == "implies-role":
            sub, sup, *items = form.arguments("ROLE ROLE [DEGREE]")
            degree = concepts.degree(items, form)
            if degree.op != "const":
                raise form.error("the degree of implies-role must be a number.")
            if degree.low > 0 and isinstance(sub, str) and sub in features and sup in features:
                same = measured(equal(concepts.value(sub), concepts.value(str(sup))))
                yield greatest(neg(concepts.has(sub)), least(concepts.has(str(sup)), same))
            elif degree.low > 0:
                degree = degree if self.declared.logic == "lukasiewicz" else TRUE
                roles.include([concepts.role(sub, form)], concepts.role(sup, form), reasons, degree)
        elif form.keyword != "functional" or form.arguments("ROLE")[0] not in features:
            role = concepts.role(form.arguments("ROLE")[0], form)
            for kind in _PROPERTIES[form.keyword]:
                yield self._property(kind, role, reasons)

    def _property(self, kind: str, role: Role, reasons: Reasons) -> Term:
        if kind == "reflexive":
            return at_least(self.theory.loop(role), TRUE)
        if kind.endswith("functional"):
            return self.theory.functional(role if kind == "functional" else role.inverse)
        self.theory.roles.include(
            [role.inverse] if kind == "symmetric" else [role, role], role, reasons
        )
        return TRUE
