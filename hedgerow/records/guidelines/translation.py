"""A guideline as axioms over plain classes, one for each thing that it asks of the letters.

Patients who agree on those few classes then get the same answer, which is worked out once.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.relations import IS, RELATIONS, SUFFERS
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.modals import TRUE, Modal
from hedgerow.reasoning.core.names import names_in, renamed
from hedgerow.reasoning.core.normal import has_modal
from hedgerow.reasoning.formats.language.hfc import TupleRule
from hedgerow.records.guidelines.atoms import Atom, Gate, value_test
from hedgerow.records.guidelines.idioms import simplified
from hedgerow.records.names import Definitions, series_named, topics_named
from hedgerow.records.patient.background import PAIN, PATIENT
from hedgerow.records.patient.hierarchy import Hierarchy, narrowest_over
from hedgerow.records.patient.places import WHOLE
from hedgerow.records.patient.topics import Topic

BY_DEGREE = ("zadeh", "lukasiewicz", "goedel", "product", "classical")
_BUILT_IN = (s.THING.name, s.NOTHING.name, PATIENT)


def sides(claim: s.Node) -> tuple[tuple[s.Node, ...], tuple[s.Node, ...]]:
    """What a statement rests on, and what it concludes."""
    match claim:
        case s.Rule(body, head):
            return body, head
        case s.SubClassOf(sub, sup) | s.EquivalentTo(s.Named() as sup, sub):
            return (sub,), (sup,)
        case s.EquivalentTo(sub, s.Named() as sup):
            return (sub,), (sup,)
        case s.EquivalentTo(left, right) | s.DisjointWith(left, right):
            return (left, right), (left, right)
    return (), (claim,)


def classes_in(*nodes: s.Node) -> list[str]:
    found = (x.name for node in nodes for x in s.walk(node) if isinstance(x, s.Named))
    return [name for name in dict.fromkeys(found) if name not in _BUILT_IN]


def has_role(node: s.Node) -> bool:
    """Whether it speaks of more than the classes of one individual."""
    plain = s.SubClassOf | s.EquivalentTo | s.DisjointWith
    return any(
        hasattr(x, "role")
        or isinstance(x, s.Relation | s.OneOf | TupleRule)
        or (isinstance(x, s.Axiom) and not isinstance(x, plain))
        for x in s.walk(node)
    )


def _inclusions(claim: s.Node) -> Iterator[tuple[s.Expression, s.Named]]:
    """`A or B SubClassOf C` may be said of the diseases, as well as of those who have them."""
    if isinstance(claim, s.SubClassOf | s.EquivalentTo):
        (sub,), (sup,) = (side[:1] for side in sides(claim))
        if type(sup) is s.Named and all(type(x) in (s.Named, s.Or) for x in s.walk(sub)):
            yield sub, sup  # type: ignore[misc]


class GuidelineTranslation:
    def __init__(self, knowledge: s.KnowledgeBase, hierarchy: Hierarchy) -> None:
        self.logic, self.scale, self._hierarchy = knowledge.logic, knowledge.scale, hierarchy
        self._definitions = Definitions(knowledge)
        self.atoms: dict[str, Atom] = {}
        self.own: dict[str, str] = {}
        """The guideline's own classes, each with the relation in which a patient has it."""
        self.written: dict[str, str] = {}
        """For a topic's class, the name that the file first gave it."""
        self.quantities: set[str] = set()
        """Those whose very values a rule takes."""
        self.raw_concepts: set[str] = set()
        self.needs_findings = False
        """Whether some statement looks inside findings, as one that counts them does."""
        self.faults: list[str] = []
        self._hedges: dict[s.Definition, None] = {}
        self._source: object = None
        stated = [one for one in knowledge.statements if not isinstance(one.body, s.Definition)]
        made = [x for one in stated if (x := self._statement(one))]
        made += self._for_other_relations(stated)
        self.statements = [*map(s.Statement, self._hedges), *made]
        self._add_covering_concepts()
        for sub, sup in (pair for one in stated for pair in _inclusions(one.claim)):
            if sup.name in self.own and not self.own.keys() >= {*classes_in(sub)}:
                self.own[sup.name] = SUFFERS

    @cached_property
    def concluded(self) -> dict[object, list[str]]:
        """The classes that each statement concludes, by its place in the file."""
        found: dict[object, list[str]] = {}
        for one in self.statements:
            found.setdefault(one.source, []).extend(classes_in(*sides(one.claim)[1]))
        return found

    @cached_property
    def topics(self) -> dict[str, Topic]:
        return {name: atom for name, atom in self.atoms.items() if isinstance(atom, Topic)}

    @cached_property
    def mentions_pain(self) -> bool:
        return PAIN in names_in(self.statements)

    def _statement(self, statement: s.Statement) -> s.Statement | None:
        self._source, claim = statement.source, statement.claim
        try:
            made = self._claim(claim)
        except HedgerowError as error:
            raise HedgerowError(f"{statement.source}: {error}") from None
        if made is None:
            return None
        is_graded = isinstance(statement.body, s.Graded)
        return replace(statement, body=s.Graded(statement.grade, made) if is_graded else made)

    def _claim(self, claim: Any) -> Any:
        match claim:
            case s.SubClassOf(a, b) | s.EquivalentTo(a, b) | s.DisjointWith(a, b):
                return type(claim)(self._class(a), self._class(b))
            case s.Characteristic(_, role) | s.Range(role, _) if series_named(role):
                return None  # A patient has one value at a time, and it is a number.
            case s.Rule():
                return self._rule(simplified(claim))
            case TupleRule():
                # Its quads do not say which names are classes, but those are capitalised.
                self.needs_findings = True
                self.quantities.update(
                    found[0] for x in names_in([s.Statement(claim)]) if (found := series_named(x))
                )
                return renamed(claim, lambda x: self._identifier(x) if x[:1].isupper() else x)
            case s.Axiom():
                return self._as_it_is(claim)
            case s.Expression() if s.is_formula(claim):
                return self._formula(claim, ())
        raise HedgerowError(f"`{claim}` says nothing of patients. Write an axiom or a rule.")

    def _rule(self, rule: s.Rule) -> s.Rule:
        links = (x for x in s.walk(rule) if isinstance(x, s.Relation))
        things = {term for x in links if x.name in (*RELATIONS, PAIN) for term in x.terms[1:]}
        body, head = ([self._formula(x, things) for x in side] for side in (rule.body, rule.head))
        # No letter makes anything `true`, so a bare condition means what it does in a question.
        firm = self.scale["confirmed"]
        body = [x if isinstance(x, s.Test) or has_modal(x) else s.Graded(firm, x) for x in body]
        return s.Rule(tuple(body), tuple(head))

    def _formula(self, node: s.Expression, things: Collection[s.Term]) -> s.Expression:
        subjects = {x.term for x in s.walk(node) if isinstance(x, s.Member)}
        is_simple = not any(isinstance(x, s.Relation | s.Test | s.Axiom) for x in s.walk(node))
        if is_simple and len(subjects) == 1 and subjects.isdisjoint(things):
            whole = s.rewrite(node, lambda x: x.concept if isinstance(x, s.Member) else x)
            if isinstance(whole, s.Graded):
                return s.Graded(whole.grade, s.Member(self._class(whole.operand), subjects.pop()))
            return s.Member(self._class(whole), subjects.pop())
        match node:
            case s.Relation(name, (subject, s.Literal() as value)) if series_named(name):
                return s.Member(self._class(s.HasValue(name, value)), subject)
            case s.Relation(name, (subject, value)) if series := series_named(name):
                self.quantities.add(series[0])
                return s.Relation(series[0], (subject, value))
            case s.Relation(name, (subject, str(filler))) if name in RELATIONS or self._topic(
                filler, name
            ):
                return s.Member(self._named(filler, name), subject)
            case s.And(parts) | s.Or(parts):
                return type(node)(tuple(self._formula(part, things) for part in parts))
            case s.Not(operand) | s.Known(operand) | s.Graded(_, operand):
                return replace(node, operand=self._formula(operand, things))
        return self._as_it_is(node)

    def _class(self, node: s.Expression, relation: str = SUFFERS) -> s.Expression:
        if made := self._of_record(node, relation):
            return made
        match node:
            case s.Named(name):
                return node if name in _BUILT_IN else self._named(name, relation)
            case s.And(parts) | s.Or(parts):
                return type(node)(tuple(self._class(part, relation) for part in parts))
            case s.Hedged(name, operand):
                if definition := self._definitions.named(name):
                    self._hedges[definition] = None
                return s.Hedged(name, self._class(operand, relation))
            case s.Not(operand) | s.Graded(_, operand) | s.Known(operand):
                return replace(node, operand=self._class(operand, relation))
            case s.Some(str(role), filler) if role in RELATIONS and _is_choice(filler):
                if role == SUFFERS:
                    self.own.update({x: SUFFERS for x in classes_in(filler) if not self._topic(x)})
                return self._class(filler, role)
            case s.HasValue(str(role), str(name)) if role in RELATIONS:
                return self._named(name, role)
            case s.Some() | s.Only() | s.HasValue() if series_named(node.role):
                return self._measured(node)
            case s.Ever():
                raise HedgerowError(f"`{node}`: here `ever` takes one finding or one measurement.")
        return self._as_it_is(node)

    def _of_record(self, node: s.Expression, relation: str) -> s.Expression | None:
        """A grade that only opens or shuts, `ever` and `known`, which ask the letters alone."""
        when, modal, inner = "now", None, node
        while isinstance(inner, s.Ever | s.Known | s.Graded):
            if not isinstance(inner, s.Graded):
                when = "ever" if isinstance(inner, s.Ever) or when == "ever" else "known"
            elif modal is None and isinstance(inner.grade, Modal):
                modal = inner.grade
            else:
                return None
            inner = inner.operand
        if inner is node or (when == "now" and self.logic in (*s.MODAL_LOGICS, "alcu")):
            return None
        if isinstance(inner, s.Some) and series_named(inner.role):
            return self._measured(inner, "any") if when == "ever" else None
        if isinstance(inner, s.Some) and inner.role in RELATIONS:
            relation, inner = str(inner.role), inner.filler
        if not (isinstance(inner, s.Named) and (topic := self._topic(inner.name, relation))):
            return None
        return self._atom(str(node), Gate(when, modal or self.scale["confirmed"], topic))

    def _measured(self, node: s.Some | s.Only | s.HasValue, which: str = "") -> s.Expression:
        quantity, chosen = series_named(node.role) or ("", "")
        filler = s.OneOf((node.value,)) if isinstance(node, s.HasValue) else node.filler
        name = f"{chosen or which} {quantity} some {filler}".strip()
        try:
            test = value_test((quantity, chosen or which), filler, self._definitions, self.logic)
            if not test.is_crisp and self.logic not in BY_DEGREE[:-1]:
                raise HedgerowError(
                    f"`{filler}` is a matter of degree. Add a line such as `logic zadeh`."
                )
        except HedgerowError as error:
            if self.logic not in s.MODAL_LOGICS:
                raise
            # Stores of the first release may hold such a file, and must still open.
            self.faults.append(f"{self._source}: this can never apply: {error}")
            return s.Named(name)
        return self._atom(name, test)

    def _atom(self, name: str, atom: Atom) -> s.Named:
        self.atoms.setdefault(name, atom)
        return s.Named(name)

    def _topic(self, name: str, relation: str = SUFFERS) -> Topic | None:
        if name.startswith("local:"):
            return Topic(relation, name)
        found = topics_named(name, relation, self._hierarchy.terminology)
        if found[1:]:
            first, *others = (f"'{self._hierarchy.label(one.concept)}'" for one in found)
            self.faults.append(
                f"{self._source}: {name} is taken to mean {first}, not {' or '.join(others)}."
                " Write the one that you mean."
            )
        return found[0] if found else None

    def _of_topic(self, topic: Topic) -> s.Named:
        place = "" if topic.place == WHOLE else f" {topic.place.words}"
        return self._atom(f"{topic.relation} some {topic.concept}{place}", topic)

    def _named(self, name: str, relation: str) -> s.Named:
        if topic := self._topic(name, relation):
            made = self._of_topic(topic)
            self.written.setdefault(made.name, name)
            return made
        if relation == SUFFERS:
            self.own.setdefault(name, IS)
            return s.Named(name)
        return s.Named(f"{relation} some {name}")

    def _identifier(self, name: str) -> str:
        if name in _BUILT_IN:
            return name
        if topic := self._topic(name):
            self.raw_concepts.add(topic.concept)
            self._of_topic(Topic(SUFFERS, topic.concept))
            return topic.concept
        self.own.setdefault(name, IS)
        return name

    def _as_it_is(self, node: s.Expression) -> s.Expression:
        """Said of something other than the patient, so a concept is the disease itself."""
        if RELATIONS.keys() & names_in([s.Statement(node)]):
            if self.logic not in s.MODAL_LOGICS:
                raise HedgerowError(
                    f"under logic {self.logic}, `{node}` cannot be told from letters."
                    " Use `some` with one concept, or with several joined by `or`."
                )
            self.needs_findings = True
        return s.rewrite(
            node, lambda x: s.Named(self._identifier(x.name)) if type(x) is s.Named else x
        )

    def _for_other_relations(self, stated: list[s.Statement]) -> Iterator[s.Statement]:
        """`Gout SubClassOf Crystal` also makes a family history of gout one of Crystal."""
        pairs = [(one, *pair) for one in stated for pair in _inclusions(one.claim)]
        restrictions = (x for one in stated for x in s.walk(one.body) if isinstance(x, s.Some))
        wanted = [
            (str(x.role), name)
            for x in restrictions
            if x.role in RELATIONS and x.role != SUFFERS
            for name in classes_in(x.filler)
        ]
        for relation, name in wanted:
            for one, sub, sup in pairs:
                if sup.name == name:
                    wanted += [
                        (relation, x) for x in classes_in(sub) if (relation, x) not in wanted
                    ]
                    body = s.SubClassOf(self._class(sub, relation), self._class(sup, relation))
                    yield replace(one, body=s.Graded(one.grade, body))
        for one, sub, sup in pairs if self.needs_findings else ():
            if one.grade == TRUE:
                yield replace(one, body=self._as_it_is(s.SubClassOf(sub, sup)))

    def _add_covering_concepts(self) -> None:
        """To conclude "hepatitis B or C" is to conclude viral hepatitis."""
        heads = (x for one in self.statements for head in sides(one.claim)[1] for x in s.walk(head))
        for either in [x for x in heads if isinstance(x, s.Or)]:
            atoms = [self.atoms.get(getattr(side, "name", "")) for side in either.operands]
            topics = [x for x in atoms if isinstance(x, Topic) and x.relation == SUFFERS]
            if len(topics) == len(atoms):
                concepts = [topic.concept for topic in topics]
                for concept in narrowest_over(concepts, self._hierarchy.ancestors):
                    self._of_topic(Topic(SUFFERS, concept))

    def links(self) -> Iterator[s.SubClassOf]:
        """What the terminology says of the topics, among themselves."""
        ancestors = self._hierarchy.ancestors
        for name, topic in self.topics.items():
            for other, above in self.topics.items():
                is_kind = above.relation == topic.relation and above.concept in ancestors(
                    topic.concept
                )
                if is_kind and other != name and above.place in (WHOLE, topic.place):
                    yield s.SubClassOf(s.Named(name), s.Named(other))

    def is_shown(self, name: str) -> bool:
        """Whether what is derived of a class can be part of a patient's state."""
        topic = self.topics.get(name)
        return name in self.own or bool(topic and topic.relation in RELATIONS)


def _is_choice(filler: s.Expression) -> bool:
    return all(type(x) in (s.Named, s.Or) and x != s.THING for x in s.walk(filler))
