"""What a question is about, and how a statement bears on that."""

from collections.abc import Callable
from dataclasses import dataclass

from hedgerow.lexicon.anatomy.sites import anatomy
from hedgerow.records.patient.grading import Bearing
from hedgerow.records.patient.places import WHOLE, BodyPlace

Ancestors = Callable[[str], frozenset[str]]


@dataclass(frozen=True, slots=True)
class Topic:
    relation: str
    concept: str
    place: BodyPlace = WHOLE
    among: frozenset[str] | None = None
    """If given, these alone count as its kinds: the concepts with a code in some range, say."""

    def bearing(self, stated: str, ancestors: Ancestors) -> int:
        """How a statement of this concept bears on the topic, wherever its place is."""
        kind = self.concept in ancestors(stated) if self.among is None else stated in self.among
        return kind * Bearing.CLIMBS | (stated in ancestors(self.concept)) * Bearing.DESCENDS

    def bearing_at(self, bearing: int, place: BodyPlace, ancestors: Ancestors) -> int:
        """What is left of a bearing once the statement's place is known."""
        side, site, about = self.place.side, self.place.site, self.place.about
        there = (
            (not side or place.side in (side, "both"))
            and (not site or (place.site and anatomy().overlap(place.site, site)))
            and (not about or (place.about and about in ancestors(place.about)))
        )
        return bearing if there else bearing & Bearing.DESCENDS
