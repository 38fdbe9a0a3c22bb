"""A sentence as a row of marks: conditions, cues and other words."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from hedgerow.lexicon.cues.cue import Cue, Person, Reach, Time
from hedgerow.lexicon.cues.lexicon import Lexicon
from hedgerow.lexicon.cues.patterns import NUMBER, YEAR
from hedgerow.nlp.findings import Mention
from hedgerow.nlp.tokens import Tokens
from hedgerow.reasoning.core.modals import Modal

NO_CLASSES: frozenset[str] = frozenset()
_YEAR = re.compile(r"(?:19|20)\d\d")
_GLUE = frozenset({"glue", "article", "dash"})
_PHRASAL = frozenset(
    {
        "verb",
        "be",
        "have",
        "do",
        "carrier",
        "anaphor",
        "elided",
        "subordinate",
        "retraction",
        "recurs",
        "contrast",
        "pending",
    }
)
_MOST_WORDS = 200_000


@dataclass(slots=True, eq=False)
class Operator:
    """One cue, or several stacked: "probably not", "cannot be excluded"."""

    marks: list["Mark"]
    head: Cue
    """The last cue of the stack, which decides its direction."""
    reach: Reach
    forward: bool
    plain: bool
    """It only asserts, as "has" and "shows" do."""
    modal: Modal
    resolved: bool
    denies: bool
    certain: bool
    causal: bool = False
    """It speaks of a cause: "not due to", "unlikely to be the cause"."""
    answer: bool = False
    """It is the value of a form's field: "fever: no"."""

    def any(self, flag: str) -> bool:
        return any(getattr(mark.cue, flag) for mark in self.marks)


@dataclass(slots=True, eq=False)
class Verdict:
    """What the cues have said of one mention so far."""

    mention: Mention
    operator: Operator | None = None
    time: Time | None = None
    person: Person | None = None
    relation: str | None = None
    cues: list["Mark"] = field(default_factory=list)
    """The cues of time and person."""
    narrowing: list["Mark"] = field(default_factory=list)
    alternatives: list["Verdict"] | None = None


@dataclass(slots=True, eq=False)
class Mark:
    first: int
    stop: int
    classes: frozenset[str] = NO_CLASSES
    cue: Cue | None = None
    verdict: Verdict | None = None
    operator: Operator | None = None


def is_glue(mark: Mark) -> bool:
    """Whether a cue reaches over this mark as if it were not there."""
    cue = mark.cue
    if cue is None:
        return not mark.classes.isdisjoint(_GLUE)
    if cue.plain:
        return "have" in mark.classes
    timely = cue.time in ("historical", "recent") and not (cue.grade or cue.role or cue.person)
    return (timely and not (cue.time == "recent" and "linking" in mark.classes)) or cue.opens


class _Shapes(dict[str, str]):
    """A word as cue phrases name it: numbers are all alike."""

    def __init__(self, numbers: frozenset[str]) -> None:
        self._numbers = numbers

    def __missing__(self, word: str) -> str:
        if len(self) > _MOST_WORDS:
            self.clear()
        numeric = word in self._numbers or word.replace(".", "").isdigit()
        shape = self[word] = (YEAR if _YEAR.fullmatch(word) else NUMBER) if numeric else word
        return shape


class Marker:
    def __init__(self, lexicon: Lexicon) -> None:
        self._classes = lexicon.classes
        self._shapes = _Shapes(lexicon.words("number"))
        self._trie: dict[str | None, Any] = {}
        for phrase, cue in lexicon.cues.items():
            node = self._trie
            for word in phrase:
                node = node.setdefault(word, {})
            node[None] = cue

    def cue_at(self, words: Sequence[str], first: int, limit: int) -> tuple[Cue | None, int]:
        """The longest cue that starts at `first`, and where it stops."""
        found, stop = None, first + 1
        nodes = [self._trie]
        for at in range(first, limit):
            word = words[at]
            shape = self._shapes[word]
            if shape == word and len(nodes) == 1:
                nodes = [nodes[0][word]] if word in nodes[0] else []
            else:
                nodes = [n[key] for n in nodes for key in dict.fromkeys((word, shape)) if key in n]
            if not nodes:
                break
            for node in nodes:
                if None in node:
                    found, stop = node[None], at + 1
                    break
        return found, stop

    def __call__(
        self, tokens: Tokens, words: list[str], first: int, stop: int, verdicts: Sequence[Verdict]
    ) -> list[Mark]:
        """Mark tokens `first` up to `stop`. No cue is looked for inside a mention."""
        marks: list[Mark] = []
        at = first
        for verdict in verdicts:
            mention = verdict.mention
            self._between(tokens, words, at, mention.first, marks)
            classes = self._classes.get(words[mention.first], NO_CLASSES) & {"adjective"}
            if mention.stop - mention.first == 2:
                classes = NO_CLASSES
            marks.append(Mark(mention.first, mention.stop, classes, None, verdict))
            at = max(at, mention.stop)
        self._between(tokens, words, at, stop, marks)
        return marks

    def _between(
        self, tokens: Tokens, words: list[str], at: int, stop: int, marks: list[Mark]
    ) -> None:
        trie, shapes, classes_of = self._trie, self._shapes, self._classes
        while at < stop:
            word = words[at]
            shape = shapes[word]
            classes = classes_of.get(shape, NO_CLASSES)
            cue, end = (
                self.cue_at(words, at, stop) if word in trie or shape in trie else (None, at + 1)
            )
            if cue and end > at + 1:
                inner = [classes_of.get(word, NO_CLASSES) for word in words[at:end]]
                classes = NO_CLASSES.union(*inner) & _PHRASAL
                classes |= {"linking"} if "preposition" in inner[-1] else NO_CLASSES
                classes |= inner[0] & {"subject"} if cue.role != "stop" else inner[-1] & {"subject"}
            elif "dash" in classes and not cue:
                # A hyphen joins words. With a space beside it, it parts a label from its value.
                if tokens.gap_before(at) or (at + 1 < len(words) and tokens.gap_before(at + 1)):
                    classes = frozenset({"colon", "minus"})
            elif word == "'" and words[at + 1 : at + 2] == ["s"] and at + 1 < stop:
                classes, end = frozenset({"genitive", "glue"}), at + 2
            elif not cue and not classes.isdisjoint(("ignored", "end")):
                at += 1
                continue
            elif (
                at + 1 == stop
                and classes & {"yes", "no"}
                and len(tokens.gap_before(at).expandtabs()) > 1
            ):
                marks.append(Mark(at, at, frozenset({"colon"})))  # the last column of a table
            marks.append(Mark(at, end, classes, cue))
            at = end
