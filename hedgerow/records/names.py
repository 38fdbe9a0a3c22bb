"""What a name stands for, in a question and in a guideline alike."""

from functools import cache, cached_property
from pathlib import Path

from hedgerow import lexicon
from hedgerow.lexicon.relations import RELATIONS, relation_named
from hedgerow.lexicon.terms.keys import key_of, spaced
from hedgerow.lexicon.terms.terminology import Terminology
from hedgerow.nlp.mentions.naming import resolve_name
from hedgerow.reasoning.core import syntax as s
from hedgerow.records.asking.care_names import resolve_care
from hedgerow.records.patient.places import BodyPlace
from hedgerow.records.patient.topics import Topic
from hedgerow.records.patient.values import CHOICES


def topics_named(name: str, relation: str, terminology: Terminology) -> list[Topic]:
    if not relation_named(relation).is_care:
        named = resolve_name(name, terminology)
        return [Topic(relation, one.concept, BodyPlace(one.site, one.side)) for one in named]
    care = resolve_care(name) or resolve_care(spaced(name))
    if care is None or care.concept.kind not in relation_named(relation).kinds:
        return []
    # A site that the concept is always of tells nothing more.
    site = None if care.concept.site else care.site
    return [Topic(relation, care.concept.id, BodyPlace(site, care.side))]


@cache
def quantity_names() -> dict[str, str]:
    """Each quantity, by every name for it."""
    from hedgerow.nlp.measurements.quantities import quantities

    names = {key_of(name): key for key, quantity in quantities().items() for name in quantity.names}
    return names | {key.lower(): key for key in quantities()}


def quantity_named(role: s.Role) -> str | None:
    if not isinstance(role, str) or role in RELATIONS:
        return None
    names, plain = quantity_names(), role.removeprefix("has")
    return names.get(plain.lower()) or names.get(key_of(spaced(plain)))


def series_named(role: s.Role) -> tuple[str, str] | None:
    """The quantity that `pulse` or `highest.pulse` names, and the choice of value if it has one."""
    which, dot, name = role.rpartition(".") if isinstance(role, str) else ("", "", "")
    quantity = quantity_named(name) if name and (not dot or which in CHOICES) else None
    return (quantity, which) if quantity else None


class Definitions:
    """Fuzzy sets and modifiers: a user's own, and then those that are shipped."""

    def __init__(self, own: s.KnowledgeBase | None) -> None:
        self._own = own or s.KnowledgeBase()

    @cached_property
    def _tables(self) -> list[dict[str, s.Definition]]:
        from hedgerow.reasoning.formats.language import read_knowledge

        shipped = read_knowledge([Path(lexicon.__file__).parent / "data" / "measures.kb"])
        bodies = ([one.body for one in base.statements] for base in (self._own, shipped))
        return [{x.name: x for x in each if isinstance(x, s.Definition)} for each in bodies]

    def named(self, *names: str) -> s.Definition | None:
        return next((table[x] for table in self._tables for x in names if x in table), None)

    def shape(self, quantity: str, name: str) -> s.Definition | None:
        return self.named(f"{quantity}.{name}", name, f"{quantity}.{name.title()}")
