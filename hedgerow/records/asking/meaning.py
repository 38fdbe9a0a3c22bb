"""What a formal question means for patients. A concept `X` stands for `suffersFrom some X`."""

from dataclasses import replace
from fractions import Fraction

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.relations import RELATIONS, SUFFERS
from hedgerow.lexicon.terms.keys import spaced
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.modals import Modal
from hedgerow.records.asking import cohort as c
from hedgerow.records.asking.details import DATE, DUE, SIZE, is_detail, limits_in
from hedgerow.records.asking.inquiry import LEFT_OPEN, LETTER, OTHER_THAN
from hedgerow.records.asking.naming import Naming
from hedgerow.records.names import Definitions, quantity_names, series_named
from hedgerow.records.patient.background import PATIENT
from hedgerow.records.patient.topics import Topic
from hedgerow.records.store.database import Database

AWAITS, OVERDUE = "awaits", "overdue"
_OF_RECORD = (LEFT_OPEN, AWAITS, OVERDUE, LETTER)
_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "=": "!=", "!=": "="}


def unanswerable(node: s.Node) -> HedgerowError:
    return HedgerowError(
        f"`{node}` cannot be asked of patients. Use grades, concepts, and, or, not, known, ever,"
        " familyHistory some X, or a measurement, as in `likely Pneumonia and pulse some > 100`."
    )


def _is_other_than(node: s.Expression) -> bool:
    return isinstance(node, s.Some) and node.role == OTHER_THAN


def _is_one_topic(operands: tuple[s.Expression, ...]) -> bool:
    """Whether these describe one finding, and not one patient."""
    return any(_is_other_than(one) or is_detail(one) for one in operands)


class Interpreter(Naming):
    def __init__(self, store: Database) -> None:
        super().__init__(store)
        self._scale = self._background.scale
        self._definitions = Definitions(self._background.knowledge)

    def series(self, role: s.Role, ever: bool = False) -> tuple[str, str] | None:
        """The quantity that `pulse` or `highest.pulse` names, and which of its values."""
        if (named := series_named(role)) is None:
            return None
        quantity, which = named
        if not self._store.column("SELECT 1 FROM measures WHERE quantity = ? LIMIT 1", quantity):
            self._store.require_care(f"every {spaced(quantity).lower()}")
        return quantity, which or ("any" if ever else "last")

    def cohort(self, node: s.Expression, ever: bool = False) -> c.Cohort:
        match node:
            case s.And(operands) if not _is_one_topic(operands):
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
            case s.Some(role, filler) if series := self.series(getattr(role, "role", role), ever):
                return self._measured(series, filler, False)
            case s.Named(name) | s.Some("suffersFrom", s.Named(name)) if rank := self.rank(name):
                return replace(rank, ever=ever)
        modal = self._scale[
            "possible" if isinstance(node, s.Some) and node.role == LEFT_OPEN else "confirmed"
        ]
        return self._graded(modal, node, SUFFERS, ever)

    def rank(self, name: str) -> c.Rank | None:
        """A name as the degree that a fuzzy guideline gives it, if one does."""
        if self._background.ranked:
            topic = self.topic(name)
            if topic == Topic(SUFFERS, topic.concept) and topic.concept in self._background.ranked:
                return c.Rank(topic.concept)
        return None

    def _is_only_a_degree(self, name: str) -> bool:
        """No letter grades such a class, so an interval in front of it bounds its degree."""
        return name in self._background.ranked and name in self._background.classes

    def patient(self, term: s.Term) -> str:
        name = str(term.value if isinstance(term, s.Literal) else term)
        self._store.require_patient(name)
        return name

    def _negated(self, node: s.Expression, ever: bool) -> c.Cohort:
        match node:
            case s.Not(operand):
                return self.cohort(operand, ever)
            case s.And(operands) if not _is_one_topic(operands):
                return c.Either(tuple(self._negated(one, ever) for one in operands))
            case s.Or(operands):
                return c.All(tuple(self._negated(one, ever) for one in operands))
            case s.Graded(Modal() as modal, operand):
                return c.Either(
                    tuple(self._graded(part, operand, SUFFERS, ever) for part in modal.complement())
                )
            case s.Some(str(role), filler) if series := self.series(role, ever):
                return self._measured(series, filler, True)
            # What was ever said, and who is who, are matters of record: there, not known is not.
            case s.Known() | s.Ever() | s.OneOf() | s.Some(s.KnownRole()):
                return c.NotKnown(self.cohort(node, ever))
            case s.Some(role) if role in _OF_RECORD:
                return c.NotKnown(self.cohort(node, ever))
        if node in (s.THING, s.NOTHING):
            return c.NotKnown(self.cohort(node))
        if isinstance(node, s.Named) and self._is_only_a_degree(node.name):
            return c.Rank(node.name, negated=True, ever=ever)
        return self._graded(self._scale["excluded"], node, SUFFERS, ever)

    def _graded(self, modal: Modal, node: s.Expression, relation: str, ever: bool) -> c.Cohort:
        match node:
            case s.Named(name) if self._is_only_a_degree(name):
                return c.Rank(name, modal, ever=ever)
            case s.Named(name):
                return self.has(name, relation, modal, ever)
            case s.And(operands) if any(map(is_detail, operands)):
                rest = tuple(one for one in operands if not is_detail(one)) or (s.THING,)
                has = self._plain(modal, s.And(rest) if len(rest) != 1 else rest[0], relation, ever)
                return self._detailed(has, [one for one in operands if is_detail(one)])
            case s.Cardinality("min", count, str(role), filler) if role in RELATIONS and modal.low:
                return c.Several(self._plain(modal, filler, role, ever), count)
            case s.And(operands) if any(map(_is_other_than, operands)):
                return self._other_than(modal, node, relation, ever)
            case s.Not(operand):
                return self._graded(modal.mirror(), operand, relation, ever)
            case s.Graded(Modal() as inner, operand):
                return self._graded(self._scale.compose(modal, inner), operand, relation, ever)
            case s.Ever(operand):
                return self._graded(modal, operand, relation, True)
            case s.Some():
                return self._linked(modal, node, ever)
            case s.And() | s.Or() if not ever:
                return c.Joint(relation, self._resolved(node, relation), modal)
        raise unanswerable(node)

    def _linked(self, modal: Modal, node: s.Some, ever: bool) -> c.Cohort:
        match node:
            case s.Some("awaits" | "overdue" as role, filler) if not modal.high < 1:
                return self._awaits(filler, overdue=role == OVERDUE, ever=ever)
            case s.Some("letter", s.Some("date") | s.THING as dated) if modal.low:
                return c.Written(() if dated == s.THING else limits_in([dated]))
            case s.Some("leftOpen", filler) if not ever:
                return self._left_open(modal, filler)
            case s.Some(str(role) | s.KnownRole(str(role)), filler) if role in RELATIONS:
                if _is_one_topic((filler,)):
                    filler = s.And((s.THING, filler))
                return self._graded(modal, filler, role, ever)
            case s.Some(str(role), s.Named(name)) if fact := self.fact_about(role, name, modal):
                return replace(fact, ever=ever)
            case s.Some(str(role), s.And()) if self.fact_about(role, s.THING.name, modal):
                raise HedgerowError(
                    "control is held as it stands. Ask as of a day, not in a period."
                )
        known = ", ".join([*RELATIONS, *_OF_RECORD, *sorted(set(quantity_names().values()))])
        raise HedgerowError(f"patients have no {node.role} to grade. They have: {known}.")

    def _detailed(self, has: c.Has, details: list[s.Expression]) -> c.Detailed:
        limits = limits_in(details)
        if any(limit.role == SIZE for limit in limits):
            self._store.require_care("sizes")
        return c.Detailed(has, limits)

    def _plain(self, modal: Modal, node: s.Expression, relation: str, ever: bool) -> c.Has:
        has = self._graded(modal, node, relation, ever)
        if not isinstance(has, c.Has):
            raise unanswerable(node)
        return has

    def _other_than(self, modal: Modal, node: s.And, relation: str, ever: bool) -> c.Has:
        """`A and otherThan some B`: a kind of A that is neither narrower nor broader than B."""
        wanted = [one for one in node.operands if not _is_other_than(one)]
        fillers = [one.filler for one in node.operands if isinstance(one, s.Some)]
        others = [part for f in fillers for part in (f.operands if isinstance(f, s.Or) else (f,))]
        names = [one.name for one in (*wanted, *others) if isinstance(one, s.Named)]
        if len(wanted) != 1 or len(names) != len(others) + 1:
            raise unanswerable(node)
        return self.without(self.has(names[0], relation, modal, ever), names[1:])

    def _resolved(self, node: s.Expression, relation: str) -> s.Expression:
        match node:
            case s.Named(name) if not self._is_only_a_degree(name):
                return s.Named(self.concept(name, relation))
            case s.Not(operand):
                return s.Not(self._resolved(operand, relation))
            case s.And(operands) | s.Or(operands):
                return type(node)(tuple(self._resolved(one, relation) for one in operands))
            case s.Some("suffersFrom", s.Named() as filler):
                return self._resolved(filler, relation)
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

    def _awaits(self, filler: s.Expression, *, overdue: bool, ever: bool) -> c.Cohort:
        if isinstance(filler, s.Or):
            each = (self._awaits(one, overdue=overdue, ever=ever) for one in filler.operands)
            return c.Either(tuple(each))
        name, late, limits = None, [(">", Fraction(0))] * overdue, list[c.Limit]()
        for part in filler.operands if isinstance(filler, s.And) else (filler,):
            match part:
                case s.Some("days", s.Comparison(sign, s.Literal(Fraction() as number))) if (
                    sign in _OPPOSITE
                ):
                    if overdue:
                        late.append((sign, number))
                    else:
                        limits.append(c.Limit("days", sign, number))
                case s.Some(role) if role in (DATE, DUE):
                    limits += limits_in([part])
                case s.Named() if name is None:
                    name = part.name
                case _:
                    raise unanswerable(part)
        planned = self.planned(name or s.THING.name)
        return replace(planned, late=tuple(late), ever=ever, limits=tuple(limits))

    def _measured(self, series: tuple[str, str], filler: s.Expression, negated: bool) -> c.Cohort:
        quantity, which = series
        match filler:
            case s.Comparison(operator, s.Literal(Fraction() as number)) if operator in _OPPOSITE:
                return c.Value(
                    quantity, ((_OPPOSITE[operator] if negated else operator, number),), which
                )
            case s.Some("date") if which == "any" and not negated:
                return c.Value(quantity, (), which, limits_in([filler]))
            case s.Not(operand):
                return self._measured(series, operand, not negated)
            case s.And(parts) | s.Or(parts) | s.Restricted(_, parts):
                each = tuple(self._measured(series, part, negated) for part in parts)
                if isinstance(filler, s.Or) != negated:
                    return c.Either(each)
                # One and the same value must meet every comparison.
                values = [one for one in each if isinstance(one, c.Value)]
                tests = tuple(test for one in values for test in one.tests)
                limits = tuple(limit for one in values for limit in one.limits)
                rest = tuple(one for one in each if not isinstance(one, c.Value))
                return c.All((*[c.Value(quantity, tests, which, limits)] * bool(values), *rest))
        modifiers, name = [], str(filler)
        while isinstance(filler, s.Hedged):
            modifiers.append(filler.modifier)
            filler = filler.operand
        if not isinstance(filler, s.Named):
            raise unanswerable(filler)
        shape = self._definitions.shape(quantity, filler.name)
        found = [self._definitions.named(modifier) for modifier in reversed(modifiers)]
        if shape is None or None in found:
            raise HedgerowError(
                f"`{name}` is not defined for {quantity}. Use High or Low, with very or somewhat,"
                " or define it in a file for --knowledge."
            )
        return c.Degree(quantity, name, shape, tuple(filter(None, found)), negated, which)
