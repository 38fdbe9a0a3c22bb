"""Rules in HFC's tuple syntax, as section 5.5 of Krieger's paper writes them.

A quad is `modal subject predicate object`. A triple speaks of the axioms, or else is a true fact.
Patterns over axioms, and variables for predicates, are filled in from the knowledge base, which
leaves ordinary rules. `@test` and `@action` take a fixed set of words: nothing is ever evaluated.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import Any

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.modals import MODALS, TRUE, Modal, Scale
from hedgerow.reasoning.core.values import literal
from hedgerow.reasoning.formats.language.parser import LanguageError

_LETTERS = {
    "T": "true",
    "C": "confirmed",
    "L": "likely",
    "N": "possible",
    "P": "perhaps",
    "FF": "fifty-fifty",
    "PN": "perhaps-not",
    "U": "unlikely",
    "E": "excluded",
    "F": "false",
    "?": "unknown",
    "!": "error",
}
_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"(?:\^\^\S+|@\S+)?|<[^\s<>=]+>|//.*|#.*|\S+')
_TYPE = "rdf:type"
_LINKS: dict[str, Any] = {
    "rdfs:subClassOf": lambda a, b: s.SubClassOf(s.Named(a), s.Named(b)),
    "owl:equivalentClass": lambda a, b: s.EquivalentTo(s.Named(a), s.Named(b)),
    "owl:disjointWith": lambda a, b: s.DisjointWith(s.Named(a), s.Named(b)),
    "rdfs:subPropertyOf": lambda a, b: s.SubPropertyOf((a,), b),
    "owl:equivalentProperty": s.EquivalentProperty,
    "owl:inverseOf": s.InverseOf,
    "rdfs:domain": lambda a, b: s.Domain(a, s.Named(b)),
    "rdfs:range": lambda a, b: s.Range(a, s.Named(b)),
}
_KINDS = {f"owl:{kind}Property": kind for kind in s.CHARACTERISTICS}
_SIGNS = ("!=", "=", "<", "<=", ">=", ">")
MOST_INSTANCES = 100_000

Tuple = tuple[Any, ...]
Binding = dict[s.Variable, Any]


@dataclass(frozen=True, slots=True)
class ModalBinding(s.Expression):
    """`?modal ?x p ?y`. A body binds the variable to the atom's bounds, and a head uses it."""

    modal: s.Variable
    operand: s.Expression

    def __str__(self) -> str:
        return f"{self.modal} {self.operand}"


@dataclass(frozen=True, slots=True)
class Combining(s.Expression):
    result: s.Variable
    parts: tuple[s.Variable | Modal, ...]

    def __str__(self) -> str:
        return f"{self.result} = CombineModals {' '.join(map(str, self.parts))}"


@dataclass(frozen=True, slots=True)
class TupleRule(s.Expression):
    """A rule as it was written, before the knowledge base fills it in."""

    body: tuple[Tuple, ...]
    head: tuple[Tuple, ...]
    tests: tuple[Tuple, ...]
    actions: tuple[Combining, ...]

    def __str__(self) -> str:
        body, head = (
            ", ".join(" ".join(map(str, x)) for x in part) for part in (self.body, self.head)
        )
        return f"{body} -> {head}"


def is_hfc(name: str, text: str) -> bool:
    starts_as_tuple = re.search(r"(?m)^[ \t]*(?:\?\w+|<?mod:\S+)[ \t]+[^\s(]+[ \t]+[^\s(]+", text)
    has_arrow = re.search(r"(?m)^\s*->\s*$", text)
    return name.lower().endswith((".hfc", ".rdl")) or bool(starts_as_tuple and has_arrow)


def parse_rules(text: str, name: str, scale: Scale) -> Iterator[s.Statement]:
    for block in _blocks(text):
        parts: dict[str, list[Any]] = {"": [], "->": [], "@test": [], "@action": []}
        section = ""
        for number, words in block:
            if words[0] in parts:
                section, *words = words
            if words:
                parts[section].append(_line(section, words, s.Place(name, number), scale))
        place = s.Place(name, block[0][0])
        if not (parts[""] and parts["->"]):
            raise LanguageError(f"{place}: a rule needs tuples before and after a line with `->`.")
        yield s.Statement(TupleRule(*map(tuple, parts.values())), place)


def _blocks(text: str) -> Iterator[list[tuple[int, list[str]]]]:
    """A rule ends at a `$name`, or at the first blank line after its head."""
    block: list[tuple[int, list[str]]] = []
    for number, line in enumerate(text.lstrip("\ufeff").splitlines(), 1):
        words = [word for word in _TOKEN.findall(line) if not word.startswith(("//", "#"))]
        named = bool(words) and words[0][0] == "$"
        if block and (named or (not line.strip() and any(x[0] == "->" for _, x in block[:-1]))):
            yield block
            block = []
        if words and not named:
            block.append((number, words))
    if block:
        yield block


def _line(section: str, words: list[str], place: s.Place, scale: Scale) -> Any:
    terms = tuple(_term(word, place, scale) for word in words)
    if section == "@test":
        if len(words) != 3 or words[1] not in _SIGNS:
            raise LanguageError(f"{place}: a test compares two terms by {', '.join(_SIGNS)}.")
        return terms
    modals = [isinstance(term, s.Variable | Modal) for term in terms]
    if section == "@action":
        if words[1:3] != ["=", "CombineModals"] or words[0][0] != "?" or not all(modals[3:] or [0]):
            raise LanguageError(f"{place}: the one action is `?m = CombineModals ?m1 ?m2`.")
        return Combining(terms[0], terms[3:])
    if len(terms) != 3 and not (len(terms) == 4 and modals[0]):
        raise LanguageError(f"{place}: expected `subject predicate object`, or a modal and those.")
    return terms


def _term(word: str, place: s.Place, scale: Scale) -> Any:
    if word[0] == "?":
        return s.Variable(word[1:])
    if word[0] == '"':
        text, _, kind = word[1:].rpartition('"')
        return (
            s.Literal(text, kind) if kind[:1] == "@" else literal(text, kind.strip("^<>") or None)
        )
    if re.fullmatch(r"-?[0-9]{1,400}(?:\.[0-9]{1,400})?", word):
        return s.Literal(Fraction(word))
    name = word[1:-1] if word[0] + word[-1] == "<>" else word
    if not name.startswith("mod:"):
        return name
    if (modal := _LETTERS.get(name[4:], name[4:])) not in MODALS:
        raise LanguageError(f"{place}: {name} is no modal. Use mod:{', mod:'.join(_LETTERS)}.")
    return scale[modal]


def _is_schema(pattern: Tuple) -> bool:
    return pattern[-2] in _LINKS or (pattern[-2] == _TYPE and pattern[-1] in _KINDS)


def _schema(statements: Sequence[s.Statement], scale: Scale) -> dict[Tuple, None]:
    modals = [modal for modal in scale.modals.values() if not modal.is_empty]
    triples: list[Tuple] = [(a, "rdfs:subClassOf", b) for a in modals for b in modals if a <= b]
    for axiom in (x.body for x in statements if isinstance(x.body, s.Axiom)):
        if isinstance(axiom, s.Characteristic):
            triples.append((axiom.role, _TYPE, f"owl:{axiom.kind}Property"))
            continue
        ends = [getattr(axiom, part) for part in axiom.__match_args__]  # type: ignore[attr-defined]
        a, b = (x[0] if isinstance(x, tuple) else getattr(x, "name", x) for x in ends)
        triples += [(a, link, b) for link, make in _LINKS.items() if make(a, b) == axiom]
    return dict.fromkeys(triples)


def instantiate(statements: Sequence[s.Statement], scale: Scale) -> list[s.Statement]:
    """The ordinary rules, and the axioms, that the tuple rules among `statements` amount to."""
    written = [(x, x.body) for x in statements if isinstance(x.body, TupleRule)]
    schema, made, size = _schema(statements, scale), {}, -1
    nodes = [node for x in statements for node in s.walk(x.body)]
    classes = sorted({x.name for x in nodes if isinstance(x, s.Named)})
    roles = {x.name for x in nodes if isinstance(x, s.Relation) and len(x.terms) == 2}
    roles |= {
        t[-2] for _, r in written for t in r.head if isinstance(t[-2], str) and not _is_schema(t)
    }
    roles |= {x for t in schema if "ropert" in t[1] or "inverse" in t[1] for x in (t[0], t[2])}
    while size < len(schema):
        size = len(schema)
        for statement, rule in written:
            for binding in _fillings(rule, list(schema), classes, sorted(roles | {_TYPE})):
                for body in _instance(rule, binding, schema, statement):
                    made[body] = s.Statement(body, statement.source)
                if len(made) > MOST_INSTANCES:
                    raise LanguageError(
                        f"{statement.source}: the rule stands for over {MOST_INSTANCES:,} rules."
                        " Name its predicates."
                    )
    return list(made.values())


def _fillings(
    rule: TupleRule, schema: list[Tuple], classes: list[str], roles: list[str]
) -> Iterator[Binding]:
    bindings: list[Binding] = [{}]
    for pattern in (x[-3:] for x in rule.body if _is_schema(x)):
        candidates = [triple for triple in schema if triple[1] == pattern[1]]
        bindings = [
            x for b in bindings for t in candidates if (x := _unified(pattern, t, b)) is not None
        ]
    facts = [pattern for pattern in rule.body if not _is_schema(pattern)]
    for binding in bindings:
        for named in _chosen([x[-2] for x in facts], roles, binding):
            kinds = [x[-1] for x in facts if named.get(x[-2], x[-2]) == _TYPE]
            yield from _chosen(kinds, classes, named)


def _chosen(terms: list[Any], names: list[str], binding: Binding) -> Iterator[Binding]:
    free = list(
        {term: None for term in terms if isinstance(term, s.Variable) and term not in binding}
    )
    for choice in product(names, repeat=len(free)):
        yield binding | dict(zip(free, choice, strict=True))


def _unified(pattern: Tuple, triple: Tuple, binding: Binding) -> Binding | None:
    binding = dict(binding)
    for term, value in zip(pattern, triple, strict=True):
        if (binding.setdefault(term, value) if isinstance(term, s.Variable) else term) != value:
            return None
    return binding


def _instance(
    rule: TupleRule, binding: Binding, schema: dict[Tuple, None], statement: s.Statement
) -> Iterator[s.Rule | s.Expression]:

    def bound(term: Any) -> Any:
        return binding.get(term, term)

    body, head, tests = (
        [tuple(map(bound, pattern)) for pattern in part]
        for part in (rule.body, rule.head, rule.tests)
    )
    if any(
        sign in ("=", "!=") and _fixed(a, b) and (a == b) != (sign == "=") for a, sign, b in tests
    ):
        return
    body = [pattern for pattern in body if not _is_schema(pattern)]
    facts = [pattern for pattern in head if not _is_schema(pattern)]
    if any(_is_modal_misplaced(pattern) for pattern in (*body, *head)):
        return
    for a, link, b in (pattern[-3:] for pattern in head if _is_schema(pattern)):
        if body or not _fixed(a, b):
            raise LanguageError(f"{statement.source}: a rule can derive axioms from axioms alone.")
        schema[a, link, b] = None
        yield _LINKS[link](a, b) if link in _LINKS else s.Characteristic(_KINDS[b], a)
    if facts:
        checks = [s.Test(sign, a, b) for a, sign, b in tests]
        actions = [Combining(x.result, tuple(map(bound, x.parts))) for x in rule.actions]
        atoms = [[_atom(pattern, statement) for pattern in part] for part in (body, facts)]
        yield s.Rule((*atoms[0], *actions, *checks), tuple(atoms[1]))


def _fixed(*terms: object) -> bool:
    return not any(isinstance(term, s.Variable) for term in terms)


def _is_modal_misplaced(pattern: Tuple) -> bool:
    """Modals and classes share `rdfs:subClassOf`, so a variable may have met the wrong sort."""
    return any(isinstance(x, Modal) for x in pattern[-3:]) or isinstance((TRUE, *pattern)[-4], str)


def _atom(pattern: Tuple, statement: s.Statement) -> s.Expression:
    quad: Tuple = (TRUE, *pattern)[-4:]
    modal, subject, predicate, value = quad
    if not isinstance(predicate, str) or (predicate == _TYPE and not isinstance(value, str)):
        raise LanguageError(f"{statement.source}: nothing in the body names the head's predicate.")
    atom: s.Expression = s.Relation(predicate, (subject, value))
    if predicate == _TYPE:
        atom = s.Member(s.Named(value), subject)
    elif predicate in ("owl:sameAs", "owl:differentFrom"):
        atom = (s.SameAs if predicate == "owl:sameAs" else s.DifferentFrom)(subject, value)
    return ModalBinding(modal, atom) if isinstance(modal, s.Variable) else s.Graded(modal, atom)
