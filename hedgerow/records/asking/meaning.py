"""What a formal question means for patients. A concept `X` stands for `suffersFrom some X`."""

from fractions import Fraction
from functools import cached_property
from pathlib import Path

from hedgerow import lexicon
from hedgerow.errors import HedgerowError
from hedgerow.lexicon.terms.forms import medical_forms
from hedgerow.lexicon.terms.keys import key_of, spaced
from hedgerow.lexicon.terms.terminology import at_site, local_concept
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.modals import Modal
from hedgerow.reasoning.formats.language import read_knowledge
from hedgerow.records.asking import cohort as c
from hedgerow.records.patient.background import PATIENT
from hedgerow.records.patient.entailment import IS
from hedgerow.records.patient.statements import FAMILY, SUFFERS
from hedgerow.records.store.database import Database

RELATIONS = (SUFFERS, FAMILY, "vaccinatedAgainst")
LEFT_OPEN = "leftOpen"
_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "=": "!=", "!=": "="}


def quantity_names() -> dict[str, str]:
    """Each quantity, by every name for it."""
    from hedgerow.nlp.measurements.quantities import quantities

    names = {key_of(name): key for key, quantity in quantities().items() for name in quantity.names}
    return names | {key.lower(): key for key in quantities()}


def unanswerable(node: s.Node) -> HedgerowError:
    return HedgerowError(
        f"`{node}` cannot be asked of patients. Use grades, concepts, and, or, not, known, ever,"
        " familyHistory some X, or a measurement, as in `likely Pneumonia and pulse some > 100`."
    )


class Meaning:
    def __init__(self, store: Database) -> None:
        self._store, self._background = store, store.background
        self._scale = self._background.scale

    def concepts(self, name: str) -> list[str]:
        terminology = self._background.terminology
        if name in self._background.classes:
            return [name]
        if found := terminology.lookup(name):
            return found
        site, _, rest = spaced(name).partition(" ")
        names = medical_forms().sites.get(key_of(site)) if rest else None
        if names and (heads := terminology.lookup(rest)):
            return [at_site(heads[0], names[0])]
        return self._store.column(
            "SELECT id FROM concepts WHERE id IN (?, ?)", name, local_concept(spaced(name))
        )

    def concept(self, name: str) -> str:
        found, terminology = self.concepts(name), self._background.terminology
        if not found:
            raise terminology.unknown(name)
        if len(found) > 1:
            meanings = " or ".join(f"'{terminology.label(one)}'" for one in found)
            raise HedgerowError(f"{name!r} has several meanings. Write {meanings}.")
        return found[0]

    def label(self, concept: str) -> str:
        if concept in self._background.classes:
            return concept
        stored = self._store.column("SELECT label FROM concepts WHERE id = ?", concept)
        return str(stored[0]) if stored else self._background.terminology.label(concept)

    @cached_property
    def _definitions(self) -> list[dict[str, s.Definition]]:
        own = self._background.knowledge
        shipped = read_knowledge([Path(lexicon.__file__).parent / "data" / "measures.kb"])
        return [
            {
                one.body.name: one.body
                for one in base.statements
                if isinstance(one.body, s.Definition)
            }
            for base in (own or s.KnowledgeBase(), shipped)
        ]

    def _definition(self, *names: str) -> s.Definition | None:
        return next(
            (table[name] for table in self._definitions for name in names if name in table), None
        )

    def quantity(self, role: s.Role) -> str | None:
        if not isinstance(role, str) or role in (*RELATIONS, LEFT_OPEN):
            return None
        names, plain = quantity_names(), role.removeprefix("has")
        return names.get(plain.lower()) or names.get(key_of(spaced(plain)))

    def cohort(self, node: s.Expression, ever: bool = False) -> c.Cohort:
        match node:
            case s.And(operands):
                return c.All(tuple(self.cohort(one, ever) for one in operands))
            case s.Or(operands):
                return c.Either(tuple(self.cohort(one, ever) for one in operands))
            case s.Known(operand):
                return self.cohort(operand, ever)
            case s.Ever(operand):
                return self.cohort(operand, True)
            case s.Not(operand):
                return self._negated(operand, ever)
            case s.Graded(Modal() as modal, operand):
                return self._graded(modal, operand, SUFFERS, ever)
            case s.OneOf(members):
                return c.Among(tuple(map(self.patient, members)))
            case s.Named(name) if name in (s.THING.name, PATIENT, s.NOTHING.name):
                return c.Either(()) if node == s.NOTHING else c.All(())
            case s.Some(role, filler) if quantity := self.quantity(getattr(role, "role", role)):
                if ever:
                    raise HedgerowError(
                        "`ever` asks about grades. For an earlier value, use --as-of."
                    )
                return self._measured(quantity, filler, False)
        modal = self._scale[
            "possible" if isinstance(node, s.Some) and node.role == LEFT_OPEN else "confirmed"
        ]
        return self._graded(modal, node, SUFFERS, ever)

    def patient(self, term: s.Term) -> str:
        name = str(term.value if isinstance(term, s.Literal) else term)
        self._store.require_patient(name)
        return name

    def _negated(self, node: s.Expression, ever: bool) -> c.Cohort:
        match node:
            case s.Not(operand):
                return self.cohort(operand, ever)
            case s.And(operands):
                return c.Either(tuple(self._negated(one, ever) for one in operands))
            case s.Or(operands):
                return c.All(tuple(self._negated(one, ever) for one in operands))
            case s.Graded(Modal() as modal, operand):
                return c.Either(
                    tuple(self._graded(part, operand, SUFFERS, ever) for part in modal.complement())
                )
            case s.Some(role, filler) if isinstance(role, str) and (
                quantity := self.quantity(role)
            ):
                return self._measured(quantity, filler, True)
            # What was ever said, and who is who, are matters of record: there, not known is not.
            case s.Known() | s.Ever() | s.OneOf() | s.Some(s.KnownRole()) | s.Some("leftOpen"):
                return c.NotKnown(self.cohort(node, ever))
        if node in (s.THING, s.NOTHING):
            return c.NotKnown(self.cohort(node))
        return self._graded(self._scale["excluded"], node, SUFFERS, ever)

    def _graded(self, modal: Modal, node: s.Expression, relation: str, ever: bool) -> c.Cohort:
        match node:
            case s.Named(name):
                concept = self.concept(name)
                has = c.Has(relation, concept, modal, ever)
                own = relation == SUFFERS and concept in self._background.classes
                return c.Either((has, c.Has(IS, concept, modal, ever))) if own else has
            case s.Not(operand):
                return self._graded(modal.mirror(), operand, relation, ever)
            case s.Graded(Modal() as inner, operand):
                return self._graded(self._scale.compose(modal, inner), operand, relation, ever)
            case s.Ever(operand):
                return self._graded(modal, operand, relation, True)
            case s.Some("leftOpen", filler) if not ever:
                return self._left_open(modal, filler)
            case s.Some(str(role) | s.KnownRole(str(role)), filler) if role in RELATIONS:
                return self._graded(modal, filler, role, ever)
            case s.Some(role):
                known = ", ".join([*RELATIONS, LEFT_OPEN, *sorted(set(quantity_names().values()))])
                raise HedgerowError(f"patients have no {role} to grade. They have: {known}.")
            case s.And() | s.Or() if not ever:
                return c.Joint(relation, self._resolved(node), modal)
        raise unanswerable(node)

    def _resolved(self, node: s.Expression) -> s.Expression:
        match node:
            case s.Named(name):
                return s.Named(self.concept(name))
            case s.Not(operand):
                return s.Not(self._resolved(operand))
            case s.And(operands) | s.Or(operands):
                return type(node)(tuple(map(self._resolved, operands)))
            case s.Some("suffersFrom", s.Named() as filler):
                return self._resolved(filler)
        raise unanswerable(node)

    def _left_open(self, modal: Modal, filler: s.Expression) -> c.LeftOpen:
        concept = days = None
        for part in filler.operands if isinstance(filler, s.And) else (filler,):
            match part:
                case s.Some("days", s.Comparison(operator, s.Literal(Fraction() as number))) if (
                    not days
                ):
                    days = operator, number
                case s.Named(name) if concept is None:
                    concept = None if part == s.THING else self.concept(name)
                case _:
                    raise unanswerable(part)
        return c.LeftOpen(concept, modal, days)

    def _measured(self, quantity: str, filler: s.Expression, negated: bool) -> c.Cohort:
        match filler:
            case s.Comparison(operator, s.Literal(Fraction() as number)) if operator in _OPPOSITE:
                return c.Value(quantity, _OPPOSITE[operator] if negated else operator, number)
            case s.Not(operand):
                return self._measured(quantity, operand, not negated)
            case s.And(parts) | s.Or(parts) | s.Restricted(_, parts):
                joined = c.Either if isinstance(filler, s.Or) != negated else c.All
                return joined(tuple(self._measured(quantity, part, negated) for part in parts))
        modifiers, name = [], str(filler)
        while isinstance(filler, s.Hedged):
            modifiers.append(filler.modifier)
            filler = filler.operand
        if not isinstance(filler, s.Named):
            raise unanswerable(filler)
        shape = self._definition(
            f"{quantity}.{filler.name}", filler.name, f"{quantity}.{filler.name.title()}"
        )
        found = [self._definition(modifier) for modifier in reversed(modifiers)]
        if shape is None or None in found:
            raise HedgerowError(
                f"`{name}` is not defined for {quantity}. Use High or Low, with very or somewhat,"
                " or define it in a file for --knowledge."
            )
        return c.Degree(quantity, name, shape, tuple(filter(None, found)), negated)
