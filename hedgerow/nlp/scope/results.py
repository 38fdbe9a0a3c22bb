"""A test's result answers the suspicion before it: "PE was considered but CTPA was negative"."""

from hedgerow.lexicon.cues.cue import Cue
from hedgerow.lexicon.cues.lexicon import Lexicon
from hedgerow.nlp.scope.chunks import Chunk
from hedgerow.nlp.scope.marks import Mark, Operator, has_class
from hedgerow.nlp.scope.rulings import Graded, Grades

_LONGEST_RESULT = 10


class Results:
    def __init__(self, lexicon: Lexicon) -> None:
        self._answers, self._normal = lexicon.answers, lexicon.words("normal")
        self._elusive, self._conceding = lexicon.words("elusive"), lexicon.words("concession")
        self._excluded = lexicon.scale["excluded"]
        self._cue = Cue("a test's result", grade=self._excluded, side="after", result=True)

    def __call__(self, chunks: list[Chunk], words: list[str], grades: Grades) -> dict[Mark, Graded]:
        """The suspicions that are answered."""
        answered: dict[Mark, Graded] = {}
        for chunk in chunks:
            if chunk.mentions or not 1 < len(chunk.marks) <= _LONGEST_RESULT:
                continue
            first = (chunk.joiner or chunk.marks[0]).first
            if result := self._result(chunk, words, first):
                said = words[first : result.marks[0].first]
                settled = frozenset().union(*(self._answers.get(word, ()) for word in said))
                for mark, graded in grades.items() if settled else ():
                    if graded.is_open and self._is_settled(mark, words, first, settled):
                        answered[mark] = Graded(result, "test-answers-question")
        return answered

    def _result(self, chunk: Chunk, words: list[str], first: int) -> Operator | None:
        """The word that says outright that the chunk's subject was normal."""
        said = range(first, chunk.marks[-1].stop)
        at = next((at for at in said if words[at] in self._normal), None)
        if at is None or not self._conceding.isdisjoint(words[first : said.stop]):
            return None
        if not all(map(_is_outright, chunk.marks)):
            return None
        shown = [Mark(at, at + 1, cue=self._cue)]
        return Operator(shown, self._cue, "list", False, False, self._excluded, False, True, True)

    def _is_settled(self, mark: Mark, words: list[str], test: int, settled: frozenset[str]) -> bool:
        near = words[max(0, mark.first - 2) : mark.stop]
        named = not settled.isdisjoint(words[mark.first : mark.stop])
        return named and mark.stop <= test and self._elusive.isdisjoint(near)


def _is_outright(mark: Mark) -> bool:
    """Whether a word leaves a result neither hedged, negated nor still to come."""
    if operator := mark.operator:
        sure = operator.plain or (operator.head.result and operator.certain)
        return sure and len(operator.marks) == 1
    return not (has_class([mark], "do") or (mark.cue and mark.cue.role == "not"))
