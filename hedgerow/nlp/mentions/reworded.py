"""Names in another order or form: "the liver is enlarged", "diabetes, type 2", "ears: low set"."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import chain

import numpy
from numpy.typing import NDArray

from hedgerow.lexicon.anatomy.placing import placing
from hedgerow.lexicon.anatomy.sites import anatomy
from hedgerow.lexicon.terms.bags import exact_site, parts_of, site_number, word_number
from hedgerow.lexicon.terms.forms import Forms
from hedgerow.lexicon.terms.keys import key_of, stem
from hedgerow.lexicon.terms.terminology import Meaning, Phrases, Terminology
from hedgerow.nlp.mentions.senses import fits_as_description
from hedgerow.nlp.mentions.surroundings import Surroundings
from hedgerow.nlp.mentions.text import Draft, Text, draft_of

_MOST_WORDS = 5
_SIZES = range(_MOST_WORDS, 0, -1)
_SIEVE = 2**21 - 1
_MOST_TOKENS = 10
_PAUSES = (",", "-", "(", ":")


class _Runs:
    """Finds the runs of a text's words whose bags are known."""

    def __init__(self, phrases: Phrases) -> None:
        known = numpy.fromiter(chain(phrases.reworded, phrases.qualities), numpy.int64)
        self._known = numpy.append(numpy.sort(known), numpy.iinfo(numpy.int64).max)
        # Nearly every run is no name, and a table of the bags' last bits says so for all at once.
        self._sieve = numpy.zeros(_SIEVE + 1, dtype=bool)
        self._sieve[known & _SIEVE] = True

    def __call__(self, numbers: NDArray[numpy.int64]) -> Iterator[tuple[int, int, int, int]]:
        """The first token, the last, the size and the bag of each run, longest first."""
        (places,) = numbers.nonzero()
        count = len(places)
        # A run that passes the text's end comes to less than nothing, and so to no bag.
        sums = numpy.full(count + _MOST_WORDS, -1, numpy.int64)
        sums[0] = 0
        numbers[places].cumsum(out=sums[1 : count + 1])
        bags = numpy.concatenate([sums[size : size + count] - sums[:count] for size in _SIZES])
        (hits,) = self._sieve.take(bags & _SIEVE).nonzero()
        bags = bags[hits]
        is_known = self._known[self._known.searchsorted(bags)] == bags
        rows, firsts = numpy.divmod(hits[is_known], count or 1)
        sizes = _MOST_WORDS - rows
        lasts = places[firsts + sizes - 1]
        columns = (places[firsts], lasts, sizes, bags[is_known])
        return zip(*[column.tolist() for column in columns], strict=True)


class RewordedNames:
    def __init__(self, terminology: Terminology, phrases: Phrases, forms: Forms) -> None:
        self._terminology, self._phrases, self._forms = terminology, phrases, forms
        self._links = frozenset(map(stem, forms.links))
        self._silent = self._links | {*map(stem, forms.degrees), *placing().sides}
        self._label_bag: Callable[[str], int] = lru_cache(50_000)(self._bag_of_label)
        self._joiners = forms.joiners | placing().joiners
        self._between = self._silent | self._joiners | placing().modifiers
        self._runs = _Runs(phrases)

    def _number(self, key: str) -> int:
        return 0 if key in self._silent else word_number(key)

    def _bag_of_label(self, concept: str) -> int:
        return parts_of(key_of(self._terminology.label(concept))).bag

    def find(self, text: Text, around: Surroundings) -> None:
        every = text.series.array(self._number, numpy.int64)
        numbers = every.data
        for first, stop, meanings in text.sites:
            if site := exact_site(meanings):
                numbers[first] = site_number(site)
                for at in range(first + 1, stop):
                    numbers[at] = 0
        for part in text.unread:
            every[part] = 0
        owners, qualities = text.owners, []
        for first, last, size, bag in self._runs(every):
            named = text.site_from.get(last)
            stop = named.stop if named and exact_site(named.meanings) else last + 1
            if first in owners and owners[first].stop >= stop:
                continue
            if size > 1 and bag in self._phrases.reworded:
                self._reorder(text, numbers, first, stop, bag)
            elif bag in self._phrases.qualities:
                qualities.append((first, stop, bag))
        for draft in text.drafts():
            if draft.stop not in text.breaks and text.words[draft.stop] in _PAUSES:
                self._kind_after(text, numbers, draft)
        describing = {at for first, stop, _ in qualities for at in range(first, stop)}
        for first, stop, bag in qualities:
            listing = stop in describing or text.key(stop) in self._between
            if (listing or around.heading(first).sites) and self._is_free(text, first, stop):
                self._describe(text, around, (first, stop, bag), describing)

    def _is_free(self, text: Text, first: int, stop: int) -> bool:
        inside = range(first, stop)
        return text.owners.keys().isdisjoint(inside) and text.breaks.isdisjoint(inside[1:])

    def _was_done(self, text: Text, first: int, stop: int) -> bool:
        """ "The eyelid was retracted" tells of an operation."""
        passive = not self._forms.past_links.isdisjoint(text.words[max(0, first - 3) : first])
        return passive and text.words[stop - 1].endswith(self._forms.participles)

    def _reorder(self, text: Text, numbers: Sequence[int], first: int, stop: int, bag: int) -> None:
        inside = range(first, stop)
        held = [text.owners[at] for at in inside if at in text.owners]
        if len(inside) > _MOST_TOKENS or not text.breaks.isdisjoint(inside[1:]):
            return
        if any(one.first < first or one.stop > stop or one.denied or one.reach for one in held):
            return
        if any(
            text.keys[at] in self._forms.cues and text.key(at + 1) in placing().placers
            for at in inside
        ):
            return
        subject, start = text.site_from.get(first), first
        if subject and text.key(subject.stop) in placing().placers:
            return  # "The neck of the aneurysm"
        if links := [at for at in inside if text.keys[at] in self._links]:
            # Only what is said of the subject is the mention, so that "not" stays a cue.
            if subject is None or any(numbers[subject.stop : links[-1]]):
                return
            start = next(at for at in inside if at > links[-1] and numbers[at])
            if not text.closes(stop) or (not held and self._was_done(text, start, stop)):
                return
        meaning = Meaning._make(self._phrases.meanings[self._phrases.reworded[bag]][0])
        if meaning.support or meaning.verbatim or text.word_before(first) in self._forms.opposites:
            return
        if meaning.description and not fits_as_description(text, start, stop):
            return
        if stop - 1 not in text.owners and not text.closes(stop):
            return
        if text.word(stop) in self._forms.labelled and stop not in text.breaks:
            return
        if any(one.first < start for one in held):
            return
        draft = draft_of(start, stop, meaning)
        draft.reach = (first, stop) if links else None
        text.claim(draft)

    def _kind_after(self, text: Text, numbers: Sequence[int], head: Draft) -> None:
        """ "Epilepsy - focal". A hedge is on the kind alone, which is then a mention of its own."""
        first = head.stop + 1
        other = text.owners.get(first)
        if other and other.stop - other.first == 1:
            return
        while text.word(first) in self._forms.hedges:
            first += 1
        if (
            head.denied
            or head.label
            or first in text.breaks
            or text.owners.get(head.first) is not head
        ):
            return
        written = sum(numbers[head.first : head.stop])
        kind, found = 0, None
        for at in range(first, min(first + _MOST_WORDS, len(text.keys))):
            if (
                at in text.breaks
                or text.keys[at] in self._links
                or text.owners.get(at) not in (None, other)
            ):
                break
            kind += numbers[at]
            if not numbers[at] or at in text.site_from or not text.closes(at + 1):
                continue
            named = self._phrases.reworded.get
            if key := named(written + kind) or named(self._label_bag(head.concept) + kind):
                found = draft_of(first, at + 1, self._phrases.meanings[key][0])
        if (
            found
            and other
            and not (
                other.stop <= found.stop
                and other.concept in self._terminology.ancestors(found.concept)
            )
        ):
            return
        if found and head.concept in self._terminology.ancestors(found.concept) - {found.concept}:
            if first == head.stop + 1 and text.words[head.stop] != "(":
                found.first = head.first
            text.claim(found)

    def _passes(self, text: Text, at: int, describing: set[int]) -> bool:
        return at in describing or text.keys[at] in self._between

    def _described(
        self, text: Text, around: Surroundings, first: int, stop: int, describing: set[int]
    ) -> list[str]:
        """The sites that a quality may be said of: the next, the one before, or the heading's."""
        at = stop
        while at not in text.breaks and at - stop < _MOST_WORDS and at not in text.site_from:
            if not self._passes(text, at, describing) or text.keys[at] in self._links:
                break
            at += 1
        listing = at > stop and text.keys[at - 1] in self._joiners
        ahead = text.site_from.get(at) if at not in text.breaks and not listing else None
        if ahead and text.key(stop) != "-":
            fits = fits_as_description(text, first, ahead.stop)
            return around.sites_named(ahead) if fits else []
        if not text.closes(stop) or self._was_done(text, first, stop):
            return []
        # Only under a heading for a part of the body is a lone word its description.
        if not (heading := around.heading(first).sites):
            return []
        at = first
        while at not in text.breaks and first - at < _MOST_TOKENS:
            if at in text.site_until:
                return [
                    *around.sites_named(text.site_until[at]),
                    *heading * (at - 1 in text.owners),
                ]
            if not self._passes(text, at - 1, describing) and at - 1 not in text.owners:
                break
            at -= 1
        return list(heading) if at in text.breaks or at < first else []

    def _describe(
        self, text: Text, around: Surroundings, run: tuple[int, int, int], describing: set[int]
    ) -> None:
        first, stop, bag = run
        named, body = self._phrases.qualities[bag], anatomy()
        if text.key(first - 1) in self._joiners and text.key(first - 2) in self._forms.healthy:
            return
        for site in self._described(text, around, first, stop, describing):
            key = named.get(site) or named.get(body.organ(site))
            if key is None and not body.sites[site].region:
                # "Ears: overfolded" can only be of their helices.
                parts = {key for part, key in named.items() if body.within(part, site)}
                key = parts.pop() if len(parts) == 1 else None
            if key and self._phrases.meanings.get(key):
                text.claim(draft_of(first, stop, self._phrases.meanings[key][0]))
                return
