"""Names that share their words: "chest or abdominal pain", "hepatitis B and C"."""

from collections.abc import Mapping

from hedgerow.lexicon.anatomy.placing import placing
from hedgerow.lexicon.anatomy.sites import anatomy
from hedgerow.lexicon.terms.forms import Forms
from hedgerow.lexicon.terms.terminology import Meaning, Terminology
from hedgerow.nlp.mentions.text import Draft, Text, draft_of

_MOST_SHARING = 6
_LONGEST_LETTERING = 2


class SharedWords:
    def __init__(
        self, terminology: Terminology, meanings: Mapping[str, tuple[Meaning, ...]], forms: Forms
    ) -> None:
        self._facts, self._meanings, self._forms = terminology.facts, meanings, forms

    def find(self, text: Text, draft: Draft) -> None:
        if draft.stop - draft.first > 1:
            for other in self._sharing_its_end(text, draft):
                text.claim(other)
            self._sharing_its_start(text, draft)
            if draft.stop in text.site_until:
                self._at_further_sites(text, draft)

    def _named(self, first: int, stop: int, *keys: str) -> Draft | None:
        meanings = self._meanings.get(" ".join(keys))
        return draft_of(first, stop, meanings[0]) if meanings else None

    def _other(self, text: Text, at: int, draft: Draft) -> Draft | None:
        """The name that the words before `at` make with the end of the mention."""
        keys = text.keys
        for first in (at - 2, at - 1):
            if first >= 0 and first not in text.owners and first + 1 not in text.breaks:
                for end in range(draft.first + 1, draft.stop):
                    if other := self._named(first, at, *keys[first:at], *keys[end : draft.stop]):
                        return other
        site, facts = text.site_until.get(at), self._facts(draft.concept)
        if site and site.first not in text.owners and draft.first in text.site_from:
            head, name = facts.head or draft.concept, site.meanings[0]
            if self._facts(head).takes_a_site and not (name.ambiguous or name.study):
                return Draft(site.first, at, head, not name.loose, site=name.site)
        return None

    def _sharing_its_end(self, text: Text, draft: Draft) -> list[Draft]:
        forms, at = self._forms, draft.first
        hyphens = text.word(at - 1) == "-"
        layer = at - 2 - 2 * hyphens
        if text.word(layer) in forms.layered and text.word(layer + 1 + hyphens) in forms.breaks:
            other = self._other(text, layer + 1, draft)
            return [other] if other and text.breaks.isdisjoint(range(layer + 1, at + 1)) else []
        # After a bare comma the first word is as likely to end another phrase: "clear chest, ..."
        if text.word(at - 1) not in forms.joiners or forms.conjunctions.isdisjoint(
            text.words[max(0, at - 2) : at]
        ):
            return []
        others: list[Draft] = []
        while text.word(at - 1) in forms.joiners and len(others) < _MOST_SHARING:
            while text.word(at - 1) in forms.joiners and at not in text.breaks:
                at -= 1
            if at in text.breaks or at - 1 in text.owners:
                break
            if not (other := self._other(text, at, draft)):
                break
            others.append(other)
            at = other.first
        return others

    def _at_further_sites(self, text: Text, draft: Draft) -> None:
        """ "Metastases to the liver, lung and bone"."""
        at, words = draft.stop, placing()
        head = self._facts(draft.concept).head or draft.concept
        if not self._facts(head).takes_a_site:
            return
        others: list[Draft] = []
        while text.word(at) in self._forms.joiners and len(others) < _MOST_SHARING:
            first, last = at + 1, text.word(at) in self._forms.conjunctions
            while text.word(first) in self._forms.conjunctions:
                first, last = first + 1, True
            start = first
            while text.key(start) in words.modifiers or text.key(start) in words.sides:
                start += 1
            site = text.site_from.get(start)
            if (
                site is None
                or start in text.owners
                or not text.breaks.isdisjoint(range(at, start + 1))
            ):
                return
            name, at = site.meanings[0], site.stop
            # "... and the spleen is normal" starts a clause of its own.
            if (
                name.adjective
                or name.study
                or not text.closes(at)
                or text.key(at) in words.bridges
                or text.key(at) in words.telling
            ):
                return
            side = next(filter(None, map(words.sides.get, text.keys[first:start])), name.side)
            side = side or (draft.side if anatomy().sites[name.site].paired else None)
            if not name.ambiguous:
                others.append(Draft(start, at, head, not name.loose, site=name.site, side=side))
            if last:
                for other in others:
                    text.claim(other)
                return

    def _sharing_its_start(self, text: Text, draft: Draft) -> None:
        at, joiners = draft.stop, self._forms.joiners
        if len(text.words[at - 1]) > _LONGEST_LETTERING:
            return
        start = text.keys[draft.first : at - 1]
        while text.word(at) in joiners:
            while text.word(at) in joiners:
                at += 1
            if not 0 < len(text.word(at)) <= _LONGEST_LETTERING or at in text.owners:
                return
            other = self._named(at, at + 1, *start, text.keys[at])
            if not other or text.tokens.written(at, at + 1) == self._forms.article:
                return
            text.claim(other)
            at += 1
