"""One sentence with its items, and what every reader of care asks of it."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from hedgerow.lexicon.care.catalogue import CareConcept
from hedgerow.lexicon.care.phrases import roles, word_set
from hedgerow.nlp.care.items import Item
from hedgerow.nlp.findings import Finding, Span, Temporality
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
_CONDITIONS = roles("if as_needed")


@dataclass(slots=True, eq=False)
class Passage:
    tokens: Tokens
    words: list[str]
    sentence: Sentence
    previous: Sentence | None
    items: list[Item]
    section: str | None
    """The kind of its section, as `words.toml` names them."""
    scale: dict[str, Modal]
    lead: "Passage | None" = None
    """The line that introduces the list of which this is an item."""

    def word(self, at: int) -> str:
        return self.words[at] if self.sentence.first <= at < self.sentence.stop else ""

    def span(self, first: int, stop: int) -> Span:
        start, end = self.tokens.starts[first], self.tokens.ends[stop - 1]
        return Span(start, end, self.tokens.text[start:end])

    def quote(self, item: Item) -> Span:
        """The sentence, cut down to the item's surroundings if it is very long."""
        first, stop = self.sentence.first, self.sentence.stop
        if stop - first > _LONGEST_QUOTE:
            first, stop = max(first, item.first - _REACH), min(stop, item.stop + _REACH)
        return self.span(first, stop)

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
        for other in self.before(item):
            if "not" in other.roles:
                return self.only(other.stop, item.first, word_set("auxiliaries"))
        return False

    def governed(self, item: Item, role: str) -> Item | None:
        """The phrase of this role before an item, if no new clause starts between them."""
        for other in self.before(item):
            if role in other.roles:
                between = self.words[other.stop : item.first + 1]
                pairs = itertools.pairwise(between)
                is_apart = any(
                    turn in _TURNS and turn != "that" and word in word_set("verbs")
                    for turn, word in pairs
                )
                return None if is_apart else other
        return None

    def condition(self, item: Item) -> Item | None:
        """The "if" or "as needed" on which an item depends."""
        if found := next((one for one in self.before(item) if "if" in one.roles), None):
            return found
        for other in self.after(item):
            if "sooner" in other.roles or "stop" in other.roles:
                break
            if not other.roles.isdisjoint(_CONDITIONS):
                # In "CT now, and if it is clear, discharge", the condition is on what follows.
                return None if self.word(other.first - 1) in ("and", "or", "then") else other
        return (
            next((one for one in self.lead.items if "if" in one.roles), None) if self.lead else None
        )

    def is_anothers(self, item: Item) -> bool:
        """Whether it is said of a relative, or of anyone else but the patient."""
        sentence = self.sentence
        said = self.words[max(sentence.first, item.first - _REACH) : item.first]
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
        **details: Any,
    ) -> Finding:
        span, section = self.span(item.first, item.stop), self.sentence.section
        return Finding(
            *(span.start, span.end, span.text, concept.id, concept.label),
            *(grade, self.scale[grade] if grade else None),
            "other" if self.is_anothers(item) else "patient",
            temporality if grade else "hypothetical",
            (self.span(cue.first, cue.stop),) if cue else (),
            self.quote(item),
            section.title if section else None,
            kind=concept.kind,  # type: ignore[arg-type]
            denial="report" if grade == "excluded" else None,
            **details,
        )
