"""Find the names of care in a text, and the phrases that say something of them."""

from dataclasses import dataclass
from functools import cache
from itertools import compress
from typing import Any

from hedgerow.lexicon.care.catalogue import ANY_MEDICINE, CareName, load_catalogue
from hedgerow.lexicon.care.phrases import phrase_roles, roles, word_set
from hedgerow.nlp.numbering import indices
from hedgerow.nlp.tokens import Tokens

NO_ROLES: frozenset[str] = frozenset()
STUDIES = ("test", "procedure", "device")
STANDING_ALONE = roles(
    "no_allergy visit refer repeat smoking smokes smoked never_smoked non_smoker died seizure_free"
    " poorly_controlled well_controlled"
)
"""Roles that say something with no name beside them."""

_Node = dict[str, Any]
"""Words lead to further nodes. `_END` leads to the roles and the name that end there."""
_END = "\n"


@dataclass(slots=True, eq=False)
class Item:
    """Tokens `first` up to `stop` are a name, a phrase with roles, or both."""

    first: int
    stop: int
    roles: frozenset[str]
    name: CareName | None
    kind: str = ""
    """The kind of its name's concept."""
    index: int = 0


def _node(root: _Node, phrase: tuple[str, ...]) -> _Node:
    for word in phrase:
        root = root.get(word) or root.setdefault(word, {})
    return root


def _is_faint(name: CareName) -> bool:
    """Most uses of "procedure" or "neurology" say nothing, unless the sentence asks for it."""
    concept = name.concept
    if concept.kind == "medicine":
        return concept.id == ANY_MEDICINE or not load_catalogue().is_a(concept.id, ANY_MEDICINE)
    is_vague = name.weak and (concept.group or name.written == "visit")
    return concept.kind == "referral" or (is_vague and concept.id != "proc:imaging")


@cache
def _tries() -> tuple[_Node, _Node]:
    """All phrases and names; and those that make a sentence worth reading, surely or faintly."""
    everything: _Node = {}
    openers: _Node = {}
    phrases = phrase_roles()
    for phrase, own in phrases.items():
        _node(everything, phrase)[_END] = (own, None)
        if not own.isdisjoint(STANDING_ALONE):
            _node(openers, phrase)[_END] = True
    for phrase, name in load_catalogue().names.items():
        if name.concept.kind == "fact":
            continue
        _node(everything, phrase)[_END] = (phrases.get(phrase, NO_ROLES), name)
        _node(openers, phrase).setdefault(_END, not _is_faint(name))
    heads = (word for word, head in load_catalogue().heads.items() if head.parent.kind == "test")
    for word in (*word_set("dose_units", "repeating"), *heads):
        _node(openers, (word,))[_END] = True
    return everything, openers


def _has_capitals(name: CareName, written: str) -> bool:
    return sum(map(str.isupper, written)) >= sum(map(str.isupper, name.written))


class Scanner:
    def __init__(self) -> None:
        self._catalogue = load_catalogue()
        self._everything, self._openers = map(dict, _tries())
        self._skipped = word_set("adverbs") | {"-"}
        self._seconds = self._skipped.union(*self._openers.values())

    def _learn(self, word: str) -> None:
        """Take in an unlisted name that its ending gives away: "zofenopril"."""
        found = self._catalogue.by_stem(word)
        if not found or _END in self._everything.get(word, ()) or word in word_set("not_medicines"):
            return
        name = self._catalogue.respelt(word) if found.kind == "medicine" else None
        entry = {_END: (NO_ROLES, name or CareName(found, word))}
        self._everything[word] = self._everything.get(word, {}) | entry
        self._openers[word] = {_END: True}

    def _shortest_opener(self, word: str) -> int:
        """0 if no opener starts with this word, 1 if it is one alone, else 2."""
        self._learn(word)
        return 0 if word not in self._openers else 1 if _END in self._openers[word] else 2

    def openings(self, tokens: Tokens) -> list[tuple[int, bool]]:
        """The tokens at which something of care may start, and whether that is more than faint."""
        lengths = tokens.series.array(self._shortest_opener, "uint8")
        likely = lengths == 1
        likely[:-1] |= (lengths == 2)[:-1] & tokens.series.array(self._seconds.__contains__)[1:]
        openers, found, padded = self._openers, [], [*tokens.words, " ", " "]
        skipped = self._skipped
        for first in indices(likely):
            node, at, is_sure = openers[padded[first]], first + 1, None
            if not (_END in node or padded[at] in node or padded[at] in skipped):
                continue
            while node:
                is_sure = node.get(_END, is_sure)
                at += padded[at] in skipped and padded[at] not in node
                node, at = node.get(padded[at]), at + 1
            if is_sure is not None:
                found.append((first, is_sure))
        return found

    def items(self, tokens: Tokens, first: int, stop: int) -> list[Item]:
        """The longest match at each word, unless an earlier one holds it. Phrases may overlap."""
        words, skipped = [*tokens.words[first:stop], " "], self._skipped
        items: list[Item] = []
        reached = free = first
        nodes = list(map(self._everything.get, words))
        for at, node in compress(enumerate(nodes), nodes):
            start, end, entry = first + at, 0, None
            if start < free:
                continue
            while node:
                at += 1
                if _END in node:
                    end, entry = first + at, node[_END]
                word = words[at]
                if word in skipped and word not in node:
                    at += 1
                    word = words[at]
                node = node.get(word)
            if entry is None or end <= reached:
                continue
            own, name = entry
            if name and not (
                name.written.islower() or _has_capitals(name, tokens.written(start, end))
            ):
                name = None
            if "nothing" in own:
                free = end
            elif name:
                items.append(Item(start, end, own, name, name.concept.kind, len(items)))
                free = free if own else end
            elif own:
                items.append(Item(start, end, own, None, "", len(items)))
            else:
                continue
            reached = end
        return items
