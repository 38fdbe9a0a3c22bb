"""Find the episodes that bear on a topic, as the store's index does for a cohort."""

from collections.abc import Iterable, Iterator

from hedgerow.records.patient.background import Background
from hedgerow.records.patient.episodes import Episode
from hedgerow.records.patient.evidence import Bearer
from hedgerow.records.patient.places import WHOLE
from hedgerow.records.patient.topics import Topic


class EpisodeIndex:
    """Episodes of single concepts, filed by concept and under all that the concept is a kind of."""

    def __init__(self, episodes: Iterable[Episode], background: Background) -> None:
        self._background, self._ancestors = background, background.hierarchy.ancestors
        self._episodes = list(episodes)
        self._own: dict[tuple[str, str], list[Episode]] = {}
        self._kinds: dict[str, list[str]] = {}
        for one in self._episodes:
            self._own.setdefault((one.relation, one.concepts[0]), []).append(one)
        self._concepts = dict.fromkeys(concept for _, concept in self._own)
        for concept in self._concepts:
            for above in self._ancestors(concept):
                self._kinds.setdefault(above, []).append(concept)

    def __iter__(self) -> Iterator[Episode]:
        return iter(self._episodes)

    def of(self, relation: str, concept: str) -> list[Episode]:
        return self._own.get((relation, concept), [])

    def bearing_on(self, topic: Topic) -> list[Bearer]:
        ancestors = self._ancestors
        kinds = self._kinds.get(topic.concept, ()) if topic.among is None else topic.among
        near = sorted({*kinds, *ancestors(topic.concept) & self._concepts.keys()})
        found = [
            (bearing, one)
            for concept in near
            for bearing in [topic.bearing(concept, ancestors)]
            for relation in self._background.relations_searched(topic.relation, topic.concept)
            for one in self._own.get((relation, concept), ())
        ]
        if topic.place != WHOLE:
            found = [(topic.bearing_at(b, one.place, ancestors), one) for b, one in found]
        return [pair for pair in found if pair[0]]
