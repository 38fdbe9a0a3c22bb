"""Find the episodes that bear on a topic, as the store's index does for a cohort."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import repeat

from hedgerow.reasoning.core.modals import UNKNOWN
from hedgerow.records.patient.background import Background
from hedgerow.records.patient.episodes import Episode
from hedgerow.records.patient.evidence import Bearer
from hedgerow.records.patient.grading import Bearing, reach
from hedgerow.records.patient.places import WHOLE
from hedgerow.records.patient.topics import Topic

_Shelf = defaultdict[str, dict[str, list[Episode]]]
"""By relation and concept."""


class EpisodeIndex:
    """Episodes of single concepts, filed by concept and under all that the concept is a kind of."""

    def __init__(self, episodes: Iterable[Episode], background: Background) -> None:
        self._background, self._ancestors = background, background.hierarchy.ancestors
        self._episodes = list(episodes)
        self._own: _Shelf = defaultdict(dict)
        self._limits: _Shelf = defaultdict(dict)
        """Those with an upper bound. No other says anything of a narrower concept."""
        for one in self._episodes:
            self._own[one.relation].setdefault(one.concepts[0], []).append(one)
            if reach(one.modal, Bearing.DESCENDS) != UNKNOWN:
                self._limits[one.relation].setdefault(one.concepts[0], []).append(one)
        self._kinds: defaultdict[str, set[str]] = defaultdict(set)
        for concept in set[str]().union(*self._own.values()):
            for above in self._ancestors(concept):
                self._kinds[above].add(concept)
        self._bearers: dict[object, list[Bearer]] = {}

    def __iter__(self) -> Iterator[Episode]:
        return iter(self._episodes)

    def of(self, relation: str, concept: str) -> list[Episode]:
        return self._own[relation].get(concept, [])

    def bearing_on(self, topic: Topic) -> Sequence[Bearer]:
        key = topic.relation, topic.concept, topic.place, topic.among
        found = self._bearers.get(key)
        if found is None:
            found = self._bearers[key] = self._find(topic)
        return found

    def _find(self, topic: Topic) -> list[Bearer]:
        kinds = self._kinds[topic.concept] if topic.among is None else topic.among
        above = self._ancestors(topic.concept)
        found: list[Bearer] = []
        for relation in self._background.relations_searched(topic.relation, topic.concept):
            own, limits = self._own[relation], self._limits[relation]
            for concept in sorted(kinds | (limits.keys() & above)):
                if concept in kinds:
                    bearing = Bearing.EXACT if concept in above else Bearing.CLIMBS
                    found += zip(repeat(bearing), own.get(concept, ()))
                else:
                    found += zip(repeat(Bearing.DESCENDS), limits[concept])
        if topic.place == WHOLE:
            return found
        placed = ((topic.bearing_at(b, one.place, self._ancestors), one) for b, one in found)
        return [pair for pair in placed if pair[0]]
