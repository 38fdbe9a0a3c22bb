"""Find a text's mentions, by passes that each know one way of naming a condition."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from hedgerow.lexicon.anatomy.placing import placing
from hedgerow.lexicon.anatomy.sites import Side
from hedgerow.lexicon.terms.forms import Forms, medical_forms
from hedgerow.lexicon.terms.terminology import Terminology
from hedgerow.nlp.findings import Mention
from hedgerow.nlp.mentions.abbreviations import DefinedAbbreviations
from hedgerow.nlp.mentions.listed import ListedNames
from hedgerow.nlp.mentions.places import MentionPlacer
from hedgerow.nlp.mentions.reworded import RewordedNames
from hedgerow.nlp.mentions.sharing import SharedWords
from hedgerow.nlp.mentions.sizes import size_of
from hedgerow.nlp.mentions.spelling import Keys
from hedgerow.nlp.mentions.surroundings import Surroundings
from hedgerow.nlp.mentions.text import Draft, Text

if TYPE_CHECKING:
    from hedgerow.lexicon.cues.lexicon import Lexicon
    from hedgerow.nlp.layout import Sentence
    from hedgerow.nlp.tokens import Tokens

_LOCAL = ("local", "nearby", "lasting")


class _Linked(NamedTuple):
    concept: str
    label: str
    site: str | None
    local: str | None
    icd10: str | None
    hpo: str | None
    has_size: bool
    is_sign: bool


class MentionFinder:
    def __init__(self, terminology: Terminology, lexicon: "Lexicon | None" = None) -> None:
        phrases = terminology.phrases(lexicon)
        self._terminology = terminology
        self._keys = Keys(phrases.words, phrases.everyday)
        self._forms = forms = medical_forms() if terminology.builtin else Forms()
        self._listed = ListedNames(terminology, phrases, forms)
        self._reworded = RewordedNames(terminology, phrases, forms)
        self._shared = SharedWords(terminology, phrases.meanings, forms)
        self._defined = DefinedAbbreviations(terminology, forms)
        self._linked: Callable[[str, str | None, Side | None], _Linked] = lru_cache(50_000)(
            self._link
        )

    def find(
        self, tokens: "Tokens", sentences: Sequence["Sentence"] = (), unread: Sequence[slice] = ()
    ) -> list[Mention]:
        """The mentions in order. They never overlap."""
        text = self.analyse(tokens, sentences, unread)
        return self._without_loose_codes([self.mention(text, draft) for draft in text.drafts()])

    def _without_loose_codes(self, mentions: list[Mention]) -> list[Mention]:
        """ "The tumour" has no code of its own in a letter that says what the tumour is."""
        terminology = self._terminology
        growths = {
            mention.first: terminology.placed(mention.concept, mention.site)
            for mention in mentions
            if "growth" in terminology.facts(mention.concept).options
        }
        named = set(growths.values())
        broader = {above for one in named for above in terminology.ancestors(one) if above != one}
        loose = {first for first, concept in growths.items() if concept in broader}
        return (
            [m._replace(icd10=None) if m.first in loose else m for m in mentions]
            if loose
            else mentions
        )

    def analyse(
        self, tokens: "Tokens", sentences: Sequence["Sentence"] = (), unread: Sequence[slice] = ()
    ) -> Text:
        text = Text(tokens, tokens.series.map(self._keys), sentences, self._forms, unread)
        self._listed.find(text)
        if not self._terminology.builtin:
            self._defined.find(text)
            return text
        around = Surroundings(text)
        self._reworded.find(text, around)
        self._defined.find(text)
        places = MentionPlacer(self._terminology, text, around)
        for draft in text.drafts():
            places.place(draft)
            self._shared.find(text, draft)
        return text

    def _link(self, concept: str, site: str | None, side: Side | None) -> _Linked:
        """A finding's concept is a named one. Where it has no name at its site, `site` says so."""
        terminology = self._terminology
        placed = terminology.placed(concept, site)
        named = placed if placed in terminology else concept
        facts, plain = terminology.facts(named), terminology.facts(concept)
        what = terminology.label(plain.head) if plain.head else plain.label
        return _Linked(
            named,
            facts.label,
            site or (facts.site if facts.head else None),
            None if site else next((name for name in _LOCAL if name in facts.options), None),
            terminology.icd10(placed, side, site),
            terminology.hpo(placed),
            what in placing().lumps or "growth" in facts.options,
            not terminology.is_diagnosis(named),
        )

    def mention(self, text: Text, draft: Draft) -> Mention:
        link = self._linked(draft.concept, draft.site, draft.side)
        return Mention(
            draft.first,
            draft.stop,
            link.concept,
            draft.label or link.label,
            draft.exact,
            draft.denied,
            link.site,
            "local" if draft.unplaced else link.local,
            draft.tentative,
            draft.side,
            size_of(text, draft) if link.has_size else None,
            link.icd10,
            link.hpo,
            link.is_sign,
        )
