"""What is wrong with a guideline, told before any patient meets it."""

from collections.abc import Iterator

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.relations import RELATIONS, SUFFERS
from hedgerow.lexicon.terms.keys import key_of, spaced
from hedgerow.lexicon.wording import listed
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.modals import FALSE, TRUE, UNKNOWN, Modal
from hedgerow.reasoning.engines.evaluation import LOW, signs
from hedgerow.records.guidelines.guideline import Guideline
from hedgerow.records.guidelines.solving import ANYONE
from hedgerow.records.guidelines.translation import BY_DEGREE, classes_in, has_role, sides
from hedgerow.records.names import topics_named
from hedgerow.records.patient.background import PAIN, PATIENT


def review(guideline: Guideline) -> list[str]:
    """Warnings. It raises if the guideline cannot be used at all."""
    if clash := guideline.solver.contradiction():
        where = listed(list(map(str, clash)), "and")
        raise HedgerowError(f"{where}: no patient could satisfy this. Mend it.")
    reviewer = _Reviewer(guideline)
    found = (*guideline.translation.faults, *reviewer.terms_as_classes(), *reviewer.idle())
    return list(dict.fromkeys(found))


class _Reviewer:
    def __init__(self, guideline: Guideline) -> None:
        self._guideline, self._translation = guideline, guideline.translation
        self._hierarchy = guideline.hierarchy
        self._statements = [x for x in self._translation.statements if x.source is not None]

    def terms_as_classes(self) -> Iterator[str]:
        """One who defines `Febrile` may not know that letters speak of it too."""
        for one in self._statements:
            is_definition = isinstance(one.claim, s.EquivalentTo)
            for name in classes_in(*sides(one.claim)[1]):
                topic, written = (
                    self._translation.topics.get(name),
                    self._translation.written.get(name),
                )
                if not topic or not written or topic.relation != SUFFERS or ":" in written:
                    continue
                label = self._hierarchy.label(topic.concept)
                if is_definition or not {*key_of(label).split()} <= {
                    *key_of(spaced(written)).split()
                }:
                    yield (
                        f"{one.source}: {written} is also a term, for {label}, so it means that"
                        " finding, and a letter's word on it outranks the guideline's."
                        " For a class of your own, choose another name."
                    )

    def idle(self) -> Iterator[str]:
        fed, waiting = self._given(), list(self._statements)
        while ready := [x for x in waiting if not self._lacks(sides(x.claim)[0], fed)]:
            waiting = [x for x in waiting if not any(x is other for other in ready)]
            for one in ready:
                heads = (x for head in sides(one.claim)[1] for x in s.walk(head))
                fed.update(name for x in heads for name in _names(x))
                if reason := self._too_weak(one):
                    yield f"{one.source}: this can never apply: {reason}"
        faulty = {fault.partition(": this can never")[0] for fault in self._translation.faults}
        for one in waiting:
            if str(one.source) not in faulty:
                name = self._lacks(sides(one.claim)[0], fed)[0]
                yield f"{one.source}: this can never apply: {self._unknown(name)}"

    def _given(self) -> set[str]:
        from hedgerow.lexicon.anatomy.sites import anatomy

        translation = self._translation
        sites = (x for x in translation.own if translation.mentions_pain and anatomy().find(x))
        return {
            *(*translation.atoms, *translation.quantities, *translation.raw_concepts, *RELATIONS),
            *(*sites, PAIN, PATIENT, s.THING.name),
        }

    def _lacks(self, nodes: tuple[s.Node, ...], fed: set[str]) -> list[str]:
        """The classes and roles for want of which these cannot all hold."""
        missing = []
        for node in nodes:
            if isinstance(node, s.Or):
                each = [self._lacks((side,), fed) for side in node.operands]
                missing += each[0] if all(each) else []
            elif not (isinstance(node, s.Not) and isinstance(node.operand, s.Known)):
                missing += [name for name in _names(node) if name not in fed]
                missing += self._lacks(tuple(s.children(node)), fed)
        return missing

    def _unknown(self, name: str) -> str:
        relation, some, filler = name.partition(" some ")
        terminology = self._hierarchy.terminology
        if some and relation in RELATIONS:
            return f"no {listed(RELATIONS[relation].kinds, 'or')} is called {filler}."
        said = f"no letter can say {name}, and nothing that applies concludes it."
        for other in RELATIONS:
            if RELATIONS[other].is_care and topics_named(name, other, terminology):
                return f"{said} Did you mean `{other} some {name}`?"
        near = terminology.near(spaced(name))[:1] if name[:1].isupper() else []
        return f"{said} Did you mean '{near[0]}'?" if near else said

    def _too_weak(self, one: s.Statement) -> str | None:
        translation = self._translation
        if isinstance(one.claim, s.Rule):
            for part in one.claim.body:
                if (
                    isinstance(part, s.Graded)
                    and part.grade in (TRUE, FALSE)
                    and translation.topics.keys() >= set(classes_in(part) or [""])
                ):
                    return "no letter makes a finding true or false. Write confirmed or excluded."
            return None
        if not isinstance(one.claim, s.SubClassOf) or has_role(one.claim):
            return None
        premises, heads = list(signs(one.claim.sub)), classes_in(one.claim.sup)
        is_plain = all(type(x) in (s.Named, s.And, s.Or, s.Not) for x in s.walk(one.claim.sub))
        if len(dict(premises)) < len(set(premises)) or not is_plain or len(heads) != 1:
            return None
        facts = [
            s.Statement(s.Graded(self._at_best(name, side), s.Member(s.Named(name), ANYONE)))
            for name, side in dict(premises).items()
        ]
        hedges = [x for x in translation.statements if x.source is None]
        found = self._guideline.solver.engine([*hedges, one])(facts, ANYONE, heads)
        grade = found.grades.get(heads[0], (None,))[0]
        if grade == UNKNOWN or (
            isinstance(grade, s.Pair) and not (grade.belief or grade.disbelief)
        ):
            return (
                "even if every finding is confirmed, too much doubt is left to conclude anything."
                " Raise its grade, or write it as a rule."
            )
        return None

    def _at_best(self, name: str, side: int) -> Modal:
        translation = self._translation
        if name in translation.topics and translation.logic not in BY_DEGREE:
            return translation.scale["confirmed" if side == LOW else "excluded"]
        return TRUE if side == LOW else FALSE


def _names(node: s.Node) -> list[str]:
    """The class or the roles that a node itself names."""
    if isinstance(node, s.Named | s.Relation):
        return [node.name] * (not node.name.startswith(("xsd:", "rdfs:")))
    parts = [getattr(node, part, None) for part in ("role", "sup", "left", "right")]
    roles = [getattr(x, "name", None) if isinstance(x, s.Inverse) else x for x in parts]
    return [role for role in roles if isinstance(role, str) and not isinstance(node, s.Test)]
