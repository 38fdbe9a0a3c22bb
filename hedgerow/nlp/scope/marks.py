"""A sentence as a row of marks: conditions, cues and other words."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from hedgerow.frozen import quick
from hedgerow.lexicon.cues.cue import Cue, Reach
from hedgerow.lexicon.cues.lexicon import Lexicon
from hedgerow.lexicon.cues.patterns import NUMBER, YEAR
from hedgerow.nlp.findings import Mention
from hedgerow.nlp.tokens import Tokens
from hedgerow.reasoning.core.modals import Modal

NO_CLASSES: frozenset[str] = frozenset()
COLON = frozenset({"colon"})
_YEAR = re.compile(r"(?:19|20)\d\d")
_GLUE = frozenset({"glue", "article", "dash", "adverb"})
_ADVERB = frozenset({"adverb", "filler"})
_ADJECTIVE = frozenset({"adjective"})
_ATTRIBUTE = frozenset({"attribute"})
_AFTER_A_PHRASE = frozenset(
    {"comma", "and", "preposition", "end", "close", "open", "semicolon", "colon", "dash"}
    | {"subordinate", "contrast", "filler", "reason", "subject"}
)
_MOST_FILLERS = 3
_FILLER = "<filler>"
_PHRASAL = frozenset(
    {
        *("verb", "be", "have", "do", "carrier", "anaphor", "elided", "subordinate"),
        *("retraction", "recurs", "contrast", "pending", "likelihood", "plural"),
    }
)
_SPECIAL = frozenset({"dash", "ignored", "end", "yes", "no", "apostrophe"})
_MOST_WORDS = 200_000

_Node = dict[str | None, Any]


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
        for mark in self.marks:  # noqa: SIM110 (as in `has_class`)
            if getattr(mark.cue, flag):
                return True
        return False


@dataclass(slots=True, eq=False)
class Mark:
    """Passes give their results by the mark of each mention, and change no mark."""

    first: int
    stop: int
    classes: frozenset[str] = NO_CLASSES
    cue: Cue | None = None
    mention: Mention | None = None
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


def has_class(marks: Sequence[Mark], *classes: str) -> bool:
    for mark in marks:  # noqa: SIM110 (a generator costs three times as much, and this is hot)
        if not mark.classes.isdisjoint(classes):
            return True
    return False


@dataclass(frozen=True, slots=True)
class _Word:
    shape: str
    """The word itself, except that numbers are all alike."""
    classes: frozenset[str]
    cue: Cue | None
    """The cue that it is alone."""
    is_simple: bool
    """Unless a longer cue starts with it, its mark is the same wherever it stands."""
    seconds: frozenset[str]
    """What may follow it in a longer cue."""
    counts_as: tuple[str, ...]
    """What it is among another word's `seconds`."""


_new_word = quick(_Word)


class _Words(dict[str, _Word]):
    def __init__(self, lexicon: Lexicon, starters: _Node) -> None:
        self._classes, self._starters = lexicon.classes, starters
        self._adverb_endings = tuple(lexicon.words("adverb_ending"))
        self._adjective_endings = tuple(lexicon.words("adjective_ending"))

    def __missing__(self, word: str) -> _Word:
        if len(self) > _MOST_WORDS:
            self.clear()
        numeric = "number" in self._classes.get(word, ()) or word.replace(".", "").isdigit()
        shape = (YEAR if _YEAR.fullmatch(word) else NUMBER) if numeric else word
        classes = self._classes.get(shape, NO_CLASSES)
        own, shaped = self._starters.get(word, {}), self._starters.get(shape, {})
        if not (classes or None in own) and word.endswith(self._adverb_endings):
            classes = _ADVERB
        elif not classes and word.endswith(self._adjective_endings):
            classes = _ATTRIBUTE
        cue = own.get(None) or shaped.get(None)
        is_simple = classes.isdisjoint(_SPECIAL) and not (cue and (cue.closes or cue.adjacent))
        longer = [*filter(None, own), *filter(None, shaped)]
        seconds = frozenset([*longer, _FILLER]) if longer else NO_CLASSES
        counts_as = (word, shape, _FILLER) if "filler" in classes else (word, shape)
        entry = self[word] = _new_word(shape, classes, cue, is_simple, seconds, counts_as)
        return entry


class Marker:
    def __init__(self, lexicon: Lexicon) -> None:
        self._classes = lexicon.classes
        self._trie: _Node = {}
        for phrase, cue in lexicon.cues.items():
            node = self._trie
            for word in phrase:
                node = node.setdefault(word, {})
            node[None] = cue
        self._words = _Words(lexicon, self._trie)
        self._phrases: dict[tuple[str, ...], frozenset[str]] = {}

    def cue_at(self, words: Sequence[str], first: int, limit: int) -> tuple[Cue | None, int]:
        """The longest cue that starts at `first`, and where it stops."""
        cue, stop = self._longest(self._trie, words, first, limit)
        return cue, stop if cue else first + 1

    def _longest(
        self, node: _Node, words: Sequence[str], at: int, limit: int, fillers: int = _MOST_FILLERS
    ) -> tuple[Cue | None, int]:
        found, stop = node.get(None), at
        while at < limit:
            word = words[at]
            entry = self._words[word]
            shape, classes = entry.shape, entry.classes
            at += 1
            if shape != word and shape in node:
                cue, end = self._longest(node[shape], words, at, limit)
                if cue and end > stop:
                    found, stop = cue, end
            if "filler" in classes and node is not self._trie and fillers:
                cue, end = self._longest(node, words, at, limit, fillers - 1)
                if cue and end > max(stop, at):
                    found, stop = cue, end
            if word not in node:
                break
            node = node[word]
            if None in node and at >= stop:
                found, stop = node[None], at
        return found, stop

    def __call__(
        self, tokens: Tokens, words: list[str], first: int, stop: int, mentions: Sequence[Mention]
    ) -> list[Mark]:
        """Mark tokens `first` up to `stop`. No cue is looked for inside a mention."""
        marks: list[Mark] = []
        at = first
        for mention in mentions:
            self._between(tokens, words, at, mention.first, marks, last=False)
            describes = "adjective" in self._words[words[mention.first]].classes
            classes = _ADJECTIVE if describes and mention.stop - mention.first != 2 else NO_CLASSES
            marks.append(Mark(mention.first, mention.stop, classes, None, mention))
            at = max(at, mention.stop)
        self._between(tokens, words, at, stop, marks, last=True)
        return marks

    def _of_phrase(self, phrase: tuple[str, ...], cue: Cue) -> frozenset[str]:
        """The classes that a cue of several words takes from them."""
        if phrase not in self._phrases:
            if len(self._phrases) > _MOST_WORDS:
                self._phrases.clear()
            inner = [self._classes.get(word, NO_CLASSES) for word in phrase]
            classes = NO_CLASSES.union(*inner) & _PHRASAL
            classes |= {"linking"} if "preposition" in inner[-1] else NO_CLASSES
            if not any("infinitive" in word for word in inner):
                classes |= inner[0] & {"informant", "told"}  # "wonders about", not "found to have"
            self._phrases[phrase] = classes | inner[-1 if cue.role == "stop" else 0] & {"subject"}
        return self._phrases[phrase]

    def _is_placed(self, cue: Cue, marks: list[Mark], following: str | None, last: bool) -> bool:
        """Whether a cue that is also an everyday word stands where it is a cue."""
        classes = self._words[following].classes if following else NO_CLASSES
        closed = not classes.isdisjoint(_AFTER_A_PHRASE) and "infinitive" not in classes
        if cue.closes and not (closed if following else last):
            return False
        if not cue.adjacent:
            return True
        for mark in reversed(marks[-6:]):
            stacks = mark.cue and (mark.cue.role == "not" or mark.cue.grade)
            passed = stacks or is_glue(mark) or "colon" in mark.classes
            if not passed or "preposition" in mark.classes:
                return mark.mention is not None
        return False

    def _between(
        self, tokens: Tokens, words: list[str], at: int, stop: int, marks: list[Mark], *, last: bool
    ) -> None:
        """Mark the words up to a mention or, if `last`, up to the sentence's end."""
        entries, trie = self._words, self._trie
        while at < stop:
            word, end = words[at], at + 1
            entry = entries[word]
            classes, seconds = entry.classes, entry.seconds
            if entry.is_simple and (
                not seconds or end == stop or seconds.isdisjoint(entries[words[end]].counts_as)
            ):
                marks.append(Mark(at, end, classes, entry.cue))
                at = end
                continue
            if entry.shape != word:
                cue, end = self._longest(trie, words, at, stop)
            elif word in trie:
                cue, end = self._longest(trie[word], words, at + 1, stop)
            else:
                cue = None
            if cue and (cue.closes or cue.adjacent):
                following = words[end] if end < stop else None
                if not self._is_placed(cue, marks, following, last):
                    cue, end = self._longest(trie, words, at, end - 1)
                    cue = None if cue and (cue.closes or cue.adjacent) else cue
            end = end if cue else at + 1
            if cue and end > at + 1:
                classes = self._of_phrase(tuple(words[at:end]), cue)
            elif "dash" in classes and not cue:
                # A hyphen joins words. With a space beside it, it parts a label from its value.
                if tokens.gap_before(at) or (at + 1 < len(words) and tokens.gap_before(at + 1)):
                    classes = frozenset({"colon", "minus"})
            elif "apostrophe" in classes and end < stop and "clitic" in entries[words[end]].classes:
                classes, end = frozenset({"genitive", "glue"}), at + 2
            elif not cue and not classes.isdisjoint(("ignored", "end")):
                at += 1
                continue
            elif (
                at + 1 == stop
                and classes & {"yes", "no"}
                and len(tokens.gap_before(at).expandtabs()) > 1
            ):
                marks.append(Mark(at, at, COLON))  # the last column of a table
            marks.append(Mark(at, end, classes, cue))
            at = end
