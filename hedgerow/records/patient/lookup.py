"""Find the episodes that bear on a topic, as the store's index does for a cohort."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from hedgerow.records.patient.background import Background
from hedgerow.records.patient.episodes import Episode
from hedgerow.records.patient.evidence import Bearer
from hedgerow.records.patient.grading import Bearing
from hedgerow.records.patient.places import WHOLE
from hedgerow.records.patient.topics import Topic


class EpisodeIndex:
    """Episodes of single concepts, filed by concept and under all that the concept is a kind of."""

    def __init__(self, episodes: Iterable[Episode], background: Background) -> None:
        self._background, self._ancestors = background, background.hierarchy.ancestors
        self._episodes = list(episodes)
        self._own: dict[tuple[str, str], list[Episode]] = {}
        for one in self._episodes:
            self._own.setdefault((one.relation, one.concepts[0]), []).append(one)
        self._concepts = {concept for _, concept in self._own}
        self._kinds: defaultdict[str, set[str]] = defaultdict(set)
        for concept in self._concepts:
            for above in self._ancestors(concept):
                self._kinds[above].add(concept)
        self._bearers: dict[Topic, list[Bearer]] = {}

    def __iter__(self) -> Iterator[Episode]:
        return iter(self._episodes)

    def of(self, relation: str, concept: str) -> list[Episode]:
        return self._own.get((relation, concept), [])

    def bearing_on(self, topic: Topic) -> Sequence[Bearer]:
        found = self._bearers.get(topic)
        if found is None:
            found = self._bearers[topic] = self._find(topic)
        return found

    def _find(self, topic: Topic) -> list[Bearer]:
        kinds = self._kinds[topic.concept] if topic.among is None else topic.among
        above = self._ancestors(topic.concept) & self._concepts
        relations = self._background.relations_searched(topic.relation, topic.concept)
        found = [
            ((concept in kinds) * Bearing.CLIMBS | (concept in above) * Bearing.DESCENDS, one)
            for concept in sorted(above | kinds)
            for relation in relations
            for one in self._own.get((relation, concept), ())
        ]
        if topic.place == WHOLE:
            return found
        placed = ((topic.bearing_at(b, one.place, self._ancestors), one) for b, one in found)
        return [pair for pair in placed if pair[0]]
