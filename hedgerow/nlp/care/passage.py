"""One sentence with its items, and what every reader of care asks of it."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from operator import attrgetter
from typing import Literal, cast

from hedgerow.lexicon.care.catalogue import CareConcept
from hedgerow.lexicon.care.phrases import roles, word_set
from hedgerow.nlp.care.items import NO_ROLES, Item
from hedgerow.nlp.findings import (
    Finding,
    Kind,
    Side,
    Span,
    Temporality,
    When,
    new_finding,
    new_span,
)
from hedgerow.nlp.layout import Sentence
from hedgerow.nlp.measurements.context import PEOPLE, continues_another, names_another
from hedgerow.nlp.measurements.quantities import words as listed_words
from hedgerow.nlp.tokens import Tokens
from hedgerow.reasoning.core.modals import Modal

_REACH = 40
"""Items or words looked over, so that a text with no full stop takes linear time."""
_LONGEST_QUOTE = 120
_SUBJECTS = frozenset({"he", "she", "i", "we", "you"})
_TURNS = frozenset({",", ";", "and", "but", "so", "that", "although", "because", "when"})
_NEAR = 5
_FIRST = attrgetter("first")
_SUPPOSING = roles("maybe spoken risks")
_CONDITIONS = roles("if as_needed")


def is_follow_up(sentence: Sentence) -> bool:
    """Whether its heading is "Follow-up"."""
    return sentence.section is not None and sentence.section.title[:6].lower() == "follow"


@dataclass(slots=True, eq=False)
class CarePassage:
    tokens: Tokens
    words: list[str]
    sentence: Sentence
    previous: Sentence | None
    items: list[Item]
    section: str | None
    """The kind of its section, as `words.toml` names them."""
    scale: dict[str, Modal]
    lead: "CarePassage | None" = None
    """The line that introduces the list of which this is an item."""
    roles: frozenset[str] = field(init=False)
    """Those of all its items."""
    _quote: Span | None = field(init=False, default=None)

    def __post_init__(self) -> None:
        self.roles = NO_ROLES.union(*[item.roles for item in self.items])

    def set_items(self, items: list[Item]) -> None:
        self.items = sorted(items, key=_FIRST)
        for index, item in enumerate(self.items):
            item.index = index

    def near(self, at: int) -> list[Item]:
        """A few items on either side of a token."""
        index = bisect_left(self.items, at, key=_FIRST)
        return self.items[max(0, index - _NEAR) : index + _NEAR]

    @property
    def is_follow_up(self) -> bool:
        return is_follow_up(self.sentence)

    def word(self, at: int) -> str:
        return self.words[at] if self.sentence.first <= at < self.sentence.stop else ""

    def preceding(self, at: int, most: int) -> list[str]:
        """Some words of the sentence before a token."""
        first = self.sentence.first
        return self.words[first if at - most < first else at - most : at]

    def span(self, first: int, stop: int) -> Span:
        start, end = self.tokens.starts[first], self.tokens.ends[stop - 1]
        return new_span(start, end, self.tokens.text[start:end])

    def quote(self, item: Item) -> Span:
        """The sentence, cut down to the item's surroundings if it is very long."""
        first, stop = self.sentence.first, self.sentence.stop
        if stop - first > _LONGEST_QUOTE:
            return self.span(max(first, item.first - _REACH), min(stop, item.stop + _REACH))
        self._quote = self._quote or self.span(first, stop)
        return self._quote

    def before(self, item: Item) -> Iterator[Item]:
        """The items before this one in its clause, nearest first."""
        for other in reversed(self.items[max(0, item.index - _REACH) : item.index]):
            if "stop" in other.roles:
                return
            yield other

    def after(self, item: Item) -> list[Item]:
        return self.items[item.index + 1 : item.index + _REACH]

    def only(self, first: int, stop: int, allowed: frozenset[str]) -> bool:
        """Whether these tokens are all numbers or allowed words."""
        return all(word in allowed or word[:1].isdigit() for word in self.words[first:stop])

    def has_verb(self, first: int, stop: int) -> bool:
        return not word_set("verbs").isdisjoint(self.words[max(first, stop - 2 * _REACH) : stop])

    def opens(self, item: Item) -> bool:
        """Whether it is the first thing in its sentence, after any heading or bullet."""
        return item.first <= self.sentence.body or self.word(item.first - 1) in (":", "-", ";")

    def is_negated(self, item: Item) -> bool:
        """Whether a "not" stands before it, with only such words as "currently" between."""
        for other in self.before(item) if "not" in self.roles else ():
            if "not" in other.roles:
                return self.only(other.stop, item.first, word_set("auxiliaries"))
        return False

    def has_no_object(self, cue: Item) -> bool:
        """Whether a verb that may look either way looks back: "was stopped, and ..."."""
        following = self.word(cue.stop)
        if following in (",", ".", ";") and self.words[cue.stop - 1] != ":":
            return True
        looks_back = any(role.endswith("_after") for role in cue.roles)
        is_bare = self.words[cue.stop - 1] not in word_set("prepositions")
        return looks_back and is_bare and (not following or following in word_set("no_object"))

    def is_answered_no(self, at: int) -> bool:
        """Whether a form's "No" follows these words."""
        if self.word(at) not in (":", "-", "?") or self.word(at + 1) not in word_set("noes"):
            return False
        return not self.word(at + 2).isalpha() or self.word(at + 3) == ":"

    def is_unticked(self, first: int) -> bool:
        last = self.word(first - 1)
        return last in ("☐", "□") or (last in ("]", ")") and self.word(first - 2) in ("[", "("))

    def is_supposed(self, item: Item) -> bool:
        """Whether "could", "discussed" or "the risks" stands over a phrase."""
        if self.roles.isdisjoint(_SUPPOSING):
            return False
        near = self.governed(item, "maybe", _NEAR) or self.governed(item, "spoken", _NEAR)
        return bool(near and "and" not in self.words[near.stop : item.first]) or bool(
            self.governed(item, "risks")
        )

    def governed(self, item: Item, role: str, reach: int = 2 * _REACH) -> Item | None:
        """The phrase of this role before an item, if no new clause starts between them."""
        if role not in self.roles:
            return None
        for other in self.before(item):
            if item.first - other.stop > reach:
                break
            if role in other.roles:
                return None if self.is_apart(other.stop, item.first + 1) else other
        return None

    def is_apart(self, first: int, stop: int) -> bool:
        """Whether a new clause starts among these tokens: "..., and she ..."."""
        verbs = word_set("verbs")
        return any(
            turn in _TURNS and turn != "that" and word in verbs
            for turn, word in pairwise(self.words[first:stop])
        )

    def condition(self, item: Item) -> Item | None:
        """The "if" or "as needed" on which an item depends."""
        if self.roles.isdisjoint(_CONDITIONS):
            leading = self.lead.items if self.lead else ()
            return next((one for one in leading if "if" in one.roles), None)
        if found := next((one for one in self.before(item) if "if" in one.roles), None):
            return found
        for other in self.after(item):
            if not other.roles.isdisjoint(("sooner", "stop", "spoken")):
                break
            if not other.roles.isdisjoint(_CONDITIONS):
                # In "CT now, and if it is clear, discharge", the condition is on what follows.
                is_next = self.word(other.first - 1) in ("and", "or", "then")
                return None if is_next or self.is_apart(item.stop, other.first) else other
        return None

    def is_anothers(self, item: Item) -> bool:
        """Whether it is said of a relative, or of anyone else but the patient."""
        sentence = self.sentence
        said = self.preceding(item.first, _REACH)
        rule = sentence.section.rule if sentence.section else None
        other = bool(rule and rule.person and rule.person != "patient")
        people = listed_words(*PEOPLE)
        if people.isdisjoint(said):
            if self.word(item.stop) in ("in", "by") and self.word(item.stop + 2) in people:
                return True
            if other:
                return "patient" not in said
            return continues_another(self.tokens, sentence, self.previous)
        for at, word in enumerate(said):
            if word in people:
                other = other or names_another(said, at)
            elif word == "patient" or (word in _SUBJECTS and at and said[at - 1] in _TURNS):
                other = False
        return other

    def finding(
        self,
        item: Item,
        concept: CareConcept,
        grade: str | None = "confirmed",
        cue: Item | None = None,
        temporality: Temporality = "recent",
        *,
        state: str | None = None,
        site: str | None = None,
        side: Side | None = None,
        onset: When | None = None,
        dose: str | None = None,
        result: Literal["normal", "abnormal"] | None = None,
        about: str | None = None,
    ) -> Finding:
        tokens, section = self.tokens, self.sentence.section
        start, end = tokens.starts[item.first], tokens.ends[item.stop - 1]
        modal = self.scale[grade] if grade else None
        time: Temporality = temporality if grade else "hypothetical"
        cues = (self.span(cue.first, cue.stop),) if cue else ()
        # By position: a call with this many keywords takes four times as long.
        return new_finding(
            start, end, tokens.text[start:end], concept.id, concept.label, grade, modal,
            "other" if self.is_anothers(item) else "patient", time, cues, self.quote(item),
            section.title if section else None, None, False, None, None, site, False, None,
            cast(Kind, concept.kind), side, None, onset, None, None,
            "report" if grade == "excluded" else None, None, (), False, state, dose, result,
            None, 0.0, about,
        )  # fmt: skip
