"""Names as a terminology lists them, longest first; and others, by their form."""

from collections.abc import Iterator

from hedgerow.lexicon.terms.bags import word_number
from hedgerow.lexicon.terms.forms import Forms
from hedgerow.lexicon.terms.keys import SKIPPED
from hedgerow.lexicon.terms.terminology import Phrases, Terminology, local_concept
from hedgerow.nlp.mentions.senses import Senses
from hedgerow.nlp.mentions.text import Draft, Text, draft_of
from hedgerow.nlp.numbering import indices

_SHORTEST_BY_FORM = 7
_SHORTEST_ADJECTIVE = 6
_MOST_WORDS_BEFORE_HEAD = 3
_POSSESSIVE = ["'", "s"]


class ListedNames:
    def __init__(self, terminology: Terminology, phrases: Phrases, forms: Forms) -> None:
        self._label, self._forms = terminology.label, forms
        self._meanings, self._reworded = phrases.meanings, phrases.reworded
        self._senses = Senses(forms)

    def _may_be_a_name(self, key: str) -> bool:
        return bool(
            self._meanings.get(key) or self._forms.names_a_condition(key) or self._noun(key)
        )

    def _noun(self, key: str) -> str | None:
        """The listed word that an adjective is made from: microcephaly, for "microcephalic"."""
        if len(key) < _SHORTEST_ADJECTIVE or not key.endswith(self._forms.adjectives):
            return None
        return self._reworded.get(word_number(key))

    def _starts_a_name(self, key: str) -> bool:
        return key in self._meanings

    def _starts(self, text: Text) -> Iterator[tuple[int, bool]]:
        """Each word at which a name may start, and whether it may be one alone."""
        series = text.series
        alone, leads = series.array(self._may_be_a_name), series.array(self._starts_a_name)
        for part in text.unread:
            alone[part] = leads[part] = False
        keys, likely = series.array(str, object), alone.copy()
        likely[:-1] |= leads[:-1] & series.array(SKIPPED.__contains__)[1:]
        (unsure,) = (leads & ~likely)[:-1].nonzero()
        pairs = (keys[unsure] + " " + keys[unsure + 1]).tolist()
        likely[unsure] = list(map(self._meanings.__contains__, pairs))
        return zip(indices(likely), alone[likely].tolist(), strict=True)

    def find(self, text: Text) -> None:
        forms, done = self._forms, 0
        named: set[str] = set()
        for at, alone in self._starts(text):
            if at < done:
                continue
            draft = self._listed(text, at, named) or (alone and self._by_form(text, at))
            if not draft:
                continue
            before = text.word_before(draft.first)
            if before in forms.opposites and draft.stop > at + 1:
                continue
            if (before in forms.against and not draft.label) or self._is_a_surname(text, draft):
                continue
            done = draft.stop
            if text.word(done) in forms.labelled and done not in text.breaks:
                continue
            text.claim(draft)
            if not draft.tentative:
                named.add(draft.concept)

    def _is_a_surname(self, text: Text, draft: Draft) -> bool:
        at = draft.first
        return (
            draft.stop == at + 1
            and text.word(at - 1 - (text.word(at - 1) == ".")) in self._forms.titles
            and (draft.label or self._label(draft.concept))[0].isupper()
            and text.tokens.written(at, at + 1).istitle()
        )

    def _listed(self, text: Text, first: int, named: set[str]) -> Draft | None:
        keys, words, breaks = text.keys, text.words, text.breaks
        key, at, found = keys[first], first + 1, []
        while (meanings := self._meanings.get(key)) is not None:
            if at not in breaks and words[at] == "'" and words[at : at + 2] == _POSSESSIVE:
                at += 2
            if meanings:
                found.append((at, meanings))
            if at not in breaks and words[at] in SKIPPED:
                at += 1
            if at in breaks:
                break
            key, at = f"{key} {keys[at]}", at + 1
        for stop, meanings in reversed(found):
            if draft := self._senses.choose(text, first, stop, meanings, named):
                return draft
        return None

    def _by_form(self, text: Text, at: int) -> Draft | None:
        """A condition that no terminology lists: "xanthogranulomatosis", "Blau syndrome"."""
        key, forms, first = text.keys[at], self._forms, at
        if key in forms.heads:
            before = text.owners.get(at - 1)
            if before and key in forms.appended and at not in text.breaks:
                before.exact = before.exact and before.stop - before.first > 1
                before.stop = at + 1
                return before
            first = self._start_of_name(text, at)
            if first == at:
                return None
            first = text.owners[first].first if first in text.owners else first
        elif not forms.names_a_condition(key):
            noun = self._noun(key) if not self._meanings.get(key) and text.closes(at + 1) else None
            return draft_of(at, at + 1, self._meanings[noun][0]) if noun else None
        elif len(key) < _SHORTEST_BY_FORM or text.words[at].endswith(forms.not_endings):
            return None
        name = " ".join(text.tokens.written(first, at + 1).split())
        label = name.lower() if name.isupper() or first == at else name
        return Draft(first, at + 1, local_concept(name), label=label)

    def _start_of_name(self, text: Text, head: int) -> int:
        first = at = head
        for _ in range(_MOST_WORDS_BEFORE_HEAD):
            if at in text.breaks:
                break
            joined = text.word(at - 1) == "-" and not text.tokens.gap_before(at)
            at -= 3 if text.words[max(0, at - 2) : at] == _POSSESSIVE else 1 + joined
            word = text.word(at)
            if not word[:1].isalpha() or word in self._forms.breaks or word in self._forms.unnamed:
                break
            # Past the first word, only a hyphen or a body site shows that the name goes on.
            if first != head and not joined and at + 1 not in text.site_until:
                break
            first = at
        return first
