"""A text as the passes that find mentions see it, and a mention while they work on it."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from hedgerow.lexicon.anatomy.sites import Side, anatomy
from hedgerow.lexicon.terms.forms import Forms

if TYPE_CHECKING:
    from hedgerow.nlp.layout import Sentence
    from hedgerow.nlp.numbering import Series
    from hedgerow.nlp.tokens import Tokens

_LONGEST_CLAUSE = 24


@dataclass(slots=True, eq=False)
class Draft:
    """The fields are those of `Mention`."""

    first: int
    stop: int
    concept: str
    exact: bool = True
    denied: bool = False
    tentative: bool = False
    label: str | None = None
    """Only where no terminology has one."""
    site: str | None = None
    side: Side | None = None
    unplaced: bool = False
    """It is reported by a study whose site cannot be told."""
    reach: tuple[int, int] | None = None
    """The tokens that name it, where they are more than its own: "[the liver is] enlarged"."""


def draft_of(first: int, stop: int, meaning: Sequence[Any]) -> Draft:
    """`meaning` has the fields of a `Meaning`."""
    concept, denied, inexact = meaning[:3]
    return Draft(first, stop, concept, not inexact, denied)


class Text:
    def __init__(
        self,
        tokens: "Tokens",
        series: "Series[str]",
        sentences: Sequence["Sentence"],
        forms: Forms,
        unread: Sequence[slice],
    ) -> None:
        keys, body = series.tolist(), anatomy()
        self.tokens, self.words, self.keys, self.series = tokens, tokens.words, keys, series
        """`series` has the keys again, for asking the same of each."""
        self.sentences, self._forms = sentences, forms
        self._firsts = [sentence.first for sentence in sentences]
        self.breaks = {*self._firsts, 0, len(keys)}
        """The tokens that start a sentence. No term runs over one."""
        starts = series.where(body.names.__contains__) if forms.heads else []
        self.sites = body.scan(keys, starts)
        self.site_from = {site.first: site for site in self.sites}
        self.site_until = {site.stop: site for site in self.sites}
        self.unread = unread
        """Tokens in which no name is looked for."""
        self.owners: dict[int, Draft] = {}
        """The mention that each token is a part of."""

    def word(self, at: int) -> str:
        return self.words[at] if 0 <= at < len(self.words) else ""

    def key(self, at: int) -> str:
        return self.keys[at] if 0 <= at < len(self.keys) else ""

    def sentence_number(self, at: int) -> int:
        return bisect_right(self._firsts, at) - 1

    def since_break(self, at: int) -> list[str]:
        """The last keys of a token's sentence before it."""
        first = self._firsts[self.sentence_number(at)] if self._firsts else 0
        return self.keys[max(first, at - _LONGEST_CLAUSE) : at]

    def word_before(self, at: int) -> str:
        """The word before a token, past a hyphen."""
        word = self.word(at - 1)
        return self.word(at - 2) if word == "-" else word

    def closes(self, stop: int) -> bool:
        """Whether a phrase ends here, so that its last word describes no later one."""
        if stop in self.breaks:
            return True
        word = self.words[stop]
        if word == "-":
            return bool(self.tokens.gap_before(stop))
        return not word.isalpha() or word in self._forms.breaks or word in self._forms.closers

    def claim(self, draft: Draft) -> None:
        for at in range(draft.first, draft.stop):
            self.owners[at] = draft

    def drafts(self) -> list[Draft]:
        """The mentions so far, in order."""
        return [draft for at in sorted(self.owners) if (draft := self.owners[at]).first == at]
