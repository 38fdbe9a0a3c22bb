"""Run the passes over one sentence."""

from collections.abc import Sequence
from dataclasses import dataclass

from hedgerow.lexicon.cues.lexicon import Lexicon
from hedgerow.nlp.scope.chunks import split_asides, split_chunks
from hedgerow.nlp.scope.forms import Forms
from hedgerow.nlp.scope.grading import Grading
from hedgerow.nlp.scope.marks import NO_CLASSES, Mark, Marker, Operator, Verdict
from hedgerow.nlp.scope.narrowing import mark_alternatives, mark_disowned, mark_narrowing
from hedgerow.nlp.scope.operators import Stacker
from hedgerow.nlp.scope.people import mark_person
from hedgerow.nlp.scope.times import mark_time
from hedgerow.nlp.tokens import Tokens

_BRACKETS = frozenset({"open", "ticked", "unticked"})


@dataclass(frozen=True, slots=True)
class Open:
    """Cues that reached the end of their line with nothing to govern: "She denies:"."""

    operator: Operator | None = None
    time: Mark | None = None
    person: Mark | None = None


class Resolver:
    def __init__(self, lexicon: Lexicon) -> None:
        self.marker = Marker(lexicon)
        self._stack = Stacker(lexicon.scale, lexicon.classes)
        self._forms = Forms(lexicon.scale)
        self._scale = lexicon.scale

    def __call__(
        self,
        tokens: Tokens,
        words: list[str],
        first: int,
        stop: int,
        verdicts: Sequence[Verdict],
        inherited: Open,
        earlier: Sequence[Verdict] = (),
    ) -> Open:
        """Fill in the verdicts of one sentence. `earlier` are those of the sentence before."""
        marks = self.marker(tokens, words, first, stop, verdicts)
        asides: list[tuple[list[Mark], Verdict | None]] = []
        classes = NO_CLASSES.union(*[mark.classes for mark in marks])
        if not classes.isdisjoint(_BRACKETS):
            marks, asides = split_asides(self._forms.boxes(marks))
        if not classes.isdisjoint(("colon", "query", "plus")):
            marks = self._forms.answers(marks)
        left_open = self._resolve(marks, words, inherited, list(earlier))
        for inner, before in asides:
            self._resolve_aside(inner, words, before)
        return left_open

    def _resolve(
        self, marks: list[Mark], words: list[str], inherited: Open, earlier: list[Verdict]
    ) -> Open:
        chunks = split_chunks(self._stack(marks, words))
        grading = Grading(chunks, self._scale, inherited.operator, earlier)
        grading.run()
        mark_narrowing(chunks)
        mark_disowned(chunks)
        mark_alternatives(chunks)
        return Open(
            None if grading.governed or grading.blocked else grading.active,
            mark_time(chunks, inherited.time),
            mark_person(chunks, inherited.person),
        )

    def _resolve_aside(self, inner: list[Mark], words: list[str], before: Verdict | None) -> None:
        """Read "pneumonia (resolved)" as the field "pneumonia: resolved"."""
        if before is None:
            self._resolve(inner, words, Open(), [])
            return
        mention, own = before.mention, [mark.verdict for mark in inner if mark.verdict]
        label = [
            Mark(mention.first, mention.stop, verdict=before),
            Mark(mention.stop, mention.stop, frozenset({"colon"})),
        ]
        operator, narrowing = before.operator, before.narrowing
        self._resolve(label + inner, words, Open(), [])
        if before.operator is operator:
            before.narrowing = narrowing
        for verdict in own:
            verdict.time, verdict.person = (
                verdict.time or before.time,
                verdict.person or before.person,
            )
