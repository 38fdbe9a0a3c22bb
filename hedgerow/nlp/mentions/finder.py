"""Match terms in a text, longest first."""

from collections.abc import Container, Iterator
from dataclasses import dataclass, field, replace

from hedgerow.lexicon.terms.forms import Forms, medical_forms
from hedgerow.lexicon.terms.keys import SKIPPED, key_of
from hedgerow.lexicon.terms.terminology import Meaning, Terminology, local_concept
from hedgerow.nlp.findings import Mention
from hedgerow.nlp.mentions.abbreviations import with_defined_abbreviations
from hedgerow.nlp.mentions.spelling import Keys
from hedgerow.nlp.tokens import Tokens

_SHORTEST_BY_FORM = 7
_MOST_WORDS_BEFORE_HEAD = 3
_MOST_SHARING = 6
_NEIGHBOURS = 4


@dataclass(slots=True)
class _Text:
    tokens: Tokens
    keys: list[str]
    breaks: Container[int]
    """The tokens that start a sentence. No term runs over one."""
    vocabulary: set[str] = field(default_factory=set)

    def word(self, at: int) -> str:
        return self.tokens.words[at] if 0 <= at < len(self.keys) else ""

    def has_any(self, words: tuple[str, ...]) -> bool:
        if not self.vocabulary:
            self.vocabulary = set(self.tokens.words)
        return not self.vocabulary.isdisjoint(words)


class MentionFinder:
    def __init__(self, terminology: Terminology) -> None:
        self._phrases, known, everyday = terminology.phrases()
        self._keys = Keys(known, everyday)
        self._forms = medical_forms() if terminology.builtin else Forms()

    def find(self, tokens: Tokens, breaks: Container[int] = ()) -> list[Mention]:
        """The mentions in order. They never overlap."""
        text = _Text(tokens, list(map(self._keys.__getitem__, tokens.words)), breaks)
        phrases, heads, endings = self._phrases, self._forms.heads, self._forms.endings
        found: list[Mention] = []
        done = 0
        for at, key in enumerate(text.keys):
            if at < done or not (key in phrases or key in heads or key.endswith(endings)):
                continue
            mention = self._listed(text, at, done) or self._by_form(text, at, found)
            # "Non-productive cough" is a cough, and no kind of productive cough.
            if mention is None or (_after(text, mention.first, "non") and mention.stop > at + 1):
                continue
            titled = text.word(at - 1 - (text.word(at - 1) == ".")) in self._forms.titles
            if (
                titled
                and mention.label[0].isupper()
                and mention.stop == at + 1
                and text.tokens.written(at, at + 1).istitle()
            ):
                continue
            if _after(text, mention.first, "anti") and not mention.concept.startswith("local:"):
                continue
            while found and found[-1].stop > mention.first:
                found.pop()
            done = mention.stop
            if text.word(done) in self._forms.labelled and done not in breaks:
                continue
            found.extend(self._sharing_its_end(text, mention, found[-1].stop if found else 0))
            found.append(mention)
            found.extend(self._sharing_its_start(text, mention))
            done = found[-1].stop
        return with_defined_abbreviations(tokens, found)

    def _longest(self, text: _Text, first: int) -> Iterator[tuple[int, str]]:
        """Where each listed phrase that starts at `first` stops, and its key; longest first."""
        keys, words = text.keys, text.tokens.words
        key, at, stops = keys[first], first + 1, []
        while (meanings := self._phrases.get(key)) is not None:
            possessive = words[at : at + 2] == ["'", "s"]
            if meanings:
                stops.append((at + 2 * possessive, key))
            at += 2 * possessive
            if at < len(words) and words[at] in SKIPPED and at not in text.breaks:
                at += 1
            if at >= len(words) or at in text.breaks:
                break
            key, at = f"{key} {keys[at]}", at + 1
        return reversed(stops)

    def _meaning(self, text: _Text, first: int, stop: int, key: str) -> tuple[Meaning, bool] | None:
        """What a listed phrase means here, and whether its letter gives no support for that."""
        if key.endswith(" a") and text.tokens.written(stop - 1, stop) == "a":
            return None
        meanings = [
            meaning
            for meaning in map(Meaning._make, self._phrases[key])
            if meaning.verbatim in (None, text.word(stop - 1))
            and (not meaning.capitals or self._is_abbreviation(text, first, meaning.capitals))
        ]
        for meaning in meanings:
            # A word that is no abbreviation takes its sense from its neighbours, not the letter.
            near = text.tokens.words[max(0, first - _NEIGHBOURS) : stop + _NEIGHBOURS]
            supported = (
                text.has_any(meaning.support)
                if meaning.capitals
                else set(near) & set(meaning.support)
            )
            if not meaning.support or supported:
                return meaning, False
        if len(meanings) == 1 and meanings[0].capitals:
            ordinary = text.word(first) in self._forms.breaks
            introduced = text.word(first - 1) in self._forms.introducers
            return None if ordinary else (meanings[0], not introduced)
        return None

    def _is_abbreviation(self, text: _Text, at: int, capitals: str) -> bool:
        word = text.word(at)
        if word not in (capitals.lower(), capitals.lower() + "s"):
            return False
        if capitals.lower() not in self._forms.capitals_only:
            return word == capitals.lower() or not text.tokens.written(at, at + 1).istitle()
        around = text.tokens.written(max(0, at - 2), min(len(text.keys), at + 3))
        shouting = around.isupper() and len(around) > 3 * len(word) + 8
        return text.tokens.written(at, at + 1) == capitals and not shouting

    def _listed(self, text: _Text, first: int, floor: int) -> Mention | None:
        for stop, key in self._longest(text, first):
            if found := self._meaning(text, first, stop, key):
                meaning, tentative = found
                mention = _mention(first, stop, meaning, tentative)
                return self._placed(text, mention, key, floor) if meaning.open else mention
        return None

    def _placed(self, text: _Text, mention: Mention, key: str, floor: int) -> Mention:
        """Take in a body site: "hepatic abscess", "pain in the chest"."""
        sites, first, stop = self._forms.sites, mention.first, mention.stop
        if mention.denied:
            return mention
        adjoins = first > floor and first not in text.breaks and not _after(text, first - 1, "non")
        if adjoins and text.keys[first - 1] in sites:
            return self._at_site(replace(mention, first=first - 1), key, text.keys[first - 1])
        if text.word(stop) not in self._forms.placers or stop in text.breaks:
            return mention
        at = stop + 1
        while at < stop + 5 and text.word(at) in self._forms.sides:
            at += 1
        if at >= len(text.keys) or text.keys[at] not in sites or text.word(at + 1) == "-":
            return mention
        names = sites[text.keys[at]]
        # In "pain on chest palpation" the site only describes a later word.
        following = text.word(at + 1)
        if (
            following.isalpha()
            and following not in self._forms.breaks
            and at + 1 not in text.breaks
        ):
            return mention
        sided = any(text.word(i) in ("left", "right", "upper", "lower") for i in range(stop, at))
        placed = replace(mention, stop=at + 1, exact=mention.exact and not sided)
        return self._at_site(placed, key, key_of(names[0]))

    def _at_site(self, mention: Mention, key: str, site: str) -> Mention:
        names = self._forms.sites[site]
        for name in map(key_of, names):
            for head in dict.fromkeys((key, key_of(mention.label))):
                for phrase in (f"{name} {head}", f"{head} of {name}"):
                    if meanings := self._phrases.get(phrase):
                        linked = _mention(mention.first, mention.stop, Meaning._make(meanings[0]))
                        return replace(linked, exact=mention.exact, local=None)
        return replace(mention, site=names[0], local=None)

    def _by_form(self, text: _Text, at: int, found: list[Mention]) -> Mention | None:
        """A condition that no terminology lists: "xanthogranulomatosis", "Blau syndrome"."""
        key, forms, first = text.keys[at], self._forms, at
        if key in forms.heads:
            # "Sleep apnea syndrome" is sleep apnea.
            if (
                found
                and found[-1].stop == at
                and key in ("syndrome", "disease")
                and at not in text.breaks
            ):
                return replace(
                    found[-1],
                    stop=at + 1,
                    exact=found[-1].exact and found[-1].stop - found[-1].first > 1,
                )
            first = self._start_of_name(text, at)
            if found and found[-1].first < first < found[-1].stop:
                first = found[-1].first
            if first == at:
                return None
        elif (
            len(key) < _SHORTEST_BY_FORM
            or not key.endswith(forms.endings)
            or key in forms.lookalikes
            or key.endswith(("diagnosis", "anesthesia"))
            or text.word(at).endswith("oses")
        ):
            return None
        name = " ".join(text.tokens.written(first, at + 1).split())
        label = name.lower() if name.isupper() or first == at else name
        return Mention(first, at + 1, local_concept(name), label)

    def _start_of_name(self, text: _Text, head: int) -> int:
        first = at = head
        for _ in range(_MOST_WORDS_BEFORE_HEAD):
            if at in text.breaks:
                break
            joined = text.word(at - 1) == "-" and not text.tokens.gap_before(at)
            at -= 3 if (text.word(at - 2), text.word(at - 1)) == ("'", "s") else 1 + joined
            word = text.word(at)
            if not word[:1].isalpha() or word in self._forms.breaks or word in ("patient", "non"):
                break
            # Past the first word, only a hyphen or a body site shows that the name goes on.
            if first != head and not joined and text.keys[at] not in self._forms.sites:
                break
            first = at
        return first

    def _shared(self, first: int, stop: int, *keys: str) -> Mention | None:
        meanings = self._phrases.get(" ".join(keys))
        return _mention(first, stop, Meaning._make(meanings[0])) if meanings else None

    def _sharing_its_end(self, text: _Text, mention: Mention, floor: int) -> list[Mention]:
        """ "Chest or abdominal pain" names chest pain too."""
        keys, at = text.keys, mention.first
        if mention.stop - at < 2 or text.word(at - 1) not in self._forms.joiners:
            return []
        others: list[Mention] = []
        while text.word(at - 1) in self._forms.joiners and len(others) < _MOST_SHARING:
            while text.word(at - 1) in self._forms.joiners:
                at -= 1
            options = (
                self._shared(at - length, at, *keys[at - length : at], *keys[end : mention.stop])
                for length in (2, 1)
                for end in range(mention.first + 1, mention.stop)
                if at - length >= floor and at not in text.breaks
            )
            other = next(filter(None, options), None)
            if other is None:
                break
            others.insert(0, other)
            at = other.first
        # After a bare comma the first word is as likely to end another phrase: "clear chest, ..."
        coordinated = any(text.word(mention.first - i) in ("and", "or", "/") for i in (1, 2))
        return others if coordinated else []

    def _sharing_its_start(self, text: _Text, mention: Mention) -> Iterator[Mention]:
        """ "Hepatitis B and C" names hepatitis C too."""
        at = mention.stop
        if at - mention.first < 2 or len(text.word(at - 1)) > 2:
            return
        start = text.keys[mention.first : at - 1]
        while text.word(at) in self._forms.joiners:
            while text.word(at) in self._forms.joiners:
                at += 1
            if not 0 < len(text.word(at)) < 3 or text.tokens.written(at, at + 1) == "a":
                return
            if not (other := self._shared(at, at + 1, *start, text.keys[at])):
                return
            yield other
            at += 1


def _after(text: _Text, at: int, prefix: str) -> bool:
    return text.word(at - 1 - (text.word(at - 1) == "-")) == prefix


def _mention(first: int, stop: int, meaning: Meaning, tentative: bool = False) -> Mention:
    return Mention(
        first,
        stop,
        meaning.concept,
        meaning.label,
        not meaning.inexact,
        meaning.denied,
        None,
        meaning.local,
        tentative,
    )
