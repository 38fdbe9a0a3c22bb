"""The concepts of care, their names and their hierarchy. docs/care.md gives the files' format."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from importlib.resources import files
from typing import Literal, NamedTuple, cast, get_args

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.words import split_words

CareKind = Literal["medicine", "test", "procedure", "device", "fact", "referral", "visit"]

ANY_MEDICINE = "drug:medicine"
BY_HEADING = "named-by-heading"
"""The rule of an unlisted operation, which only the words of its finding name."""
_FILES = ("medicines.txt", "procedures.txt", "facts.txt")
_PREFIXES = {"medicine": "drug", "device": "device", "fact": "fact"}
_ENTRY = re.compile(
    r"(\[?)([^][:<@?]+)(?<! )(\??)(\]?)(?: @([a-z ]+)(?<! ))?(?:: ([^<:]+)(?<! ))?(?: < ([^<:]+))?"
)
_SLUG = str.maketrans(" /(", "---", "')")
SHORTEST_RESPELT, _LONG_NAME = 7, 11
_SHORTEST_ROOT = 3
"""Letters that must stand before a stem, so that "April" is no ACE inhibitor."""


@dataclass(frozen=True, slots=True)
class CareConcept:
    id: str
    label: str
    kind: CareKind
    parents: tuple[str, ...] = ()
    group: bool = False
    """It only gathers others, as "anticoagulant" and "imaging" do."""
    site: str | None = None
    """The body part that it is always of, in words."""


@dataclass(frozen=True, slots=True)
class CareName:
    concept: CareConcept
    written: str
    """With capitals where a letter must have them too."""
    site: str | None = None
    """The body part that the name or its concept implies: "CXR" is an X-ray of the chest."""
    weak: bool = False
    """It has other meanings, so that in a letter it needs support: "iron", "scan"."""


class Head(NamedTuple):
    """The last word of unlisted names: the "test" of "sweat test"."""

    word: str
    """The first of its synonyms, by which such a concept is known."""
    parent: CareConcept


def name_key(words: Iterable[str]) -> tuple[str, ...]:
    return tuple(word for word in words if word != "-")


def _identify(kind: str, label: str) -> str:
    slug = label.lower()
    if not slug.isalpha():
        slug = slug.replace(" + ", "+").translate(_SLUG)
    return f"{_PREFIXES.get(kind, 'proc')}:{slug}"


def _spellings(written: str, plural: bool) -> Iterator[tuple[str, ...]]:
    """A name with and without its hyphens, and in the plural."""
    for spelling in (written, written.replace("-", "")) if "-" in written else (written,):
        key = (spelling.lower(),) if spelling.isalpha() else name_key(split_words(spelling))
        yield key
        last = key[-1]
        if plural and last[-1] != "s" and last.isalpha() and not written.isupper():
            consonant_y = last[-1] == "y" and last[-2:-1] not in "aeo"
            yield (*key[:-1], last[:-1] + "ies" if consonant_y else last + "s")


class Catalogue:
    """Built from the lines of each file, by the file's name."""

    def __init__(self, sources: dict[str, str]) -> None:
        self.concepts: dict[str, CareConcept] = {}
        self._written: list[tuple[str, CareConcept, str]] = []
        self._stems: dict[str, CareConcept] = {}
        self.heads: dict[str, Head] = {}
        self._salts: set[str] = set()
        self._ancestors: dict[str, frozenset[str]] = {}
        places: dict[str, str] = {}
        for name, text in sources.items():
            places |= dict(self._read(name, text))
        for concept in self.concepts.values():
            if unknown := [parent for parent in concept.parents if parent not in self.concepts]:
                raise HedgerowError(f"{places[concept.id]}: {unknown[0]} is not defined.")

    def _read(self, name: str, text: str) -> Iterator[tuple[str, str]]:
        """Take in one file. Gives each concept's id with its place."""
        kind, above = "", list[str]()
        for number, line in enumerate(text.splitlines(), 1):
            body, place = line.strip(), f"{name}, line {number}"
            depth = (len(line) - len(line.lstrip())) // 2
            if body.startswith("= "):
                kind, above = body[2:], []
            elif not body or body[0] == "#":
                continue
            elif kind == "salts":
                self._salts.update(body.split())
            elif kind not in get_args(CareKind) or depth > len(above):
                raise HedgerowError(f"{place}: it needs a kind, and a parent one step further out.")
            else:
                for entry in body.split("; "):
                    concept = self._add(entry, cast(CareKind, kind), above[:depth][-1:], place)
                    yield concept.id, place
                above[depth:] = [concept.id]

    def _add(self, entry: str, kind: CareKind, above: list[str], place: str) -> CareConcept:
        found = _ENTRY.fullmatch(entry)
        if not found or bool(found[1]) != bool(found[4]):
            raise HedgerowError(f"{place}: write `label @site: name, name < parent, parent`.")
        group, label, weak, _, site, names, named_parents = found.groups()
        others = named_parents.split(", ") if named_parents else []
        if " + " in label:
            above, others = [], label.split(" + ") + others
        parents = (*above, *[_identify(kind, other) for other in others])
        concept = CareConcept(_identify(kind, label), label, kind, parents, bool(group), site)
        if self.concepts.setdefault(concept.id, concept) is not concept:
            raise HedgerowError(f"{place}: {concept.id} is defined twice.")
        self._written.append((f"{label}{weak}, {names or ''}", concept, place))
        if names and ", -" in f", {names}":
            stems = (name[1:] for name in names.split(", ") if name[0] == "-")
            self._stems |= dict.fromkeys(stems, concept)
        for words in (name[1:].split() for name in (names or "").split(", ") if name[:1] == "*"):
            spelt = (key[0] for word in words for key in _spellings(word, plural=True))
            self.heads |= dict.fromkeys(spelt, Head(words[0], concept))
        return concept

    @cached_property
    def names(self) -> dict[tuple[str, ...], CareName]:
        """Every name, by its folded words without hyphens."""
        names: dict[tuple[str, ...], CareName] = {}
        for entries, concept, place in self._written:
            plural = concept.kind != "medicine" or concept.group or concept.id in self._children
            for entry in entries.split(", "):
                marked, _, site = entry.partition(" @")
                if not marked or marked[0] in "-*":
                    continue
                written = marked.rstrip("?")
                name = CareName(concept, written, site or concept.site, written != marked)
                for key in _spellings(written, plural):
                    if (other := names.get(key, name).concept) is not concept:
                        raise HedgerowError(f"{place}: {written!r} already names {other.id}.")
                    names[key] = name
        return names

    @cached_property
    def _children(self) -> dict[str, list[str]]:
        """The children of each concept that has any."""
        children: dict[str, list[str]] = {}
        for concept in self.concepts.values():
            for parent in concept.parents:
                children.setdefault(parent, []).append(concept.id)
        return children

    @cached_property
    def stems(self) -> tuple[str, ...]:
        """The endings that generic names of one class share, longest first."""
        return tuple(sorted(self._stems, key=len, reverse=True))

    def is_salt(self, word: str) -> bool:
        """Whether a word beside an ingredient only says which salt or form of it is meant."""
        return word in self._salts

    def by_stem(self, word: str) -> CareConcept | None:
        """An unlisted medicine or operation, told by its ending: "zofenopril", "stapedectomy"."""
        if not word.endswith(self.stems) or not word.isalpha():
            return None
        stem = next(stem for stem in self.stems if word.endswith(stem))
        if len(word) - len(stem) < _SHORTEST_ROOT:
            return None
        parent = self._stems[stem]
        word = word.removesuffix("graphy") + "gram" * word.endswith("graphy")
        return CareConcept(_identify(parent.kind, word), word, parent.kind, (parent.id,))

    def by_head(self, words: Sequence[str]) -> CareConcept | None:
        """A test or a service, told by its last word: "sweat test", "lymphoedema clinic"."""
        *qualifiers, last = name_key(words) or ("",)
        head = self.heads.get(last)
        if not (head and qualifiers and all(map(str.isalnum, qualifiers))):
            return None
        if listed := self.names.get((*qualifiers, head.word)):
            return listed.concept
        label, parent = " ".join([*qualifiers, head.word]), head.parent
        return CareConcept(_identify(parent.kind, label), label, parent.kind, (parent.id,))

    def is_unlisted_test(self, concept: CareConcept) -> bool:
        return concept.kind == "test" and concept.id not in self.concepts

    def is_known_by_head(self, concept: CareConcept) -> bool:
        return concept.id not in self.concepts and " " in concept.label

    def removal_of(self, device: str) -> CareConcept | None:
        return self.by_head([*split_words(self.label(device)), "removal"])

    @cached_property
    def _by_initial(self) -> dict[str, dict[str, CareName]]:
        found: dict[str, dict[str, CareName]] = {}
        for (word, *rest), name in self.names.items():
            is_plain = name.concept.kind == "medicine" and not (name.weak or name.concept.group)
            if is_plain and not rest and len(word) >= SHORTEST_RESPELT:
                found.setdefault(word[0], {})[word] = name
        return found

    def respelt(self, word: str) -> CareName | None:
        """The one medicine that is a slip away: one letter, or two in a long name."""
        from rapidfuzz import process
        from rapidfuzz.distance import OSA

        names, slips = self._by_initial.get(word[0], {}), 1 + (len(word) > _LONG_NAME)
        near = process.extract(word, list(names), scorer=OSA.distance, score_cutoff=slips)
        meant = {names[name].concept.id: names[name] for name, _, _ in near}
        return replace(meant.popitem()[1], written=word) if len(meant) == 1 else None

    def get(self, concept: str) -> CareConcept | None:
        """A listed concept, or an unlisted one that a letter named: `drug:zofenopril`."""
        prefix, _, name = concept.partition(":")
        if concept in self.concepts or prefix not in ("drug", "proc"):
            return self.concepts.get(concept)
        if "+" in name:
            parts = tuple(f"drug:{part}" for part in name.split("+"))
            return CareConcept(concept, " + ".join(map(self.label, parts)), "medicine", parts)
        unlisted = CareConcept(concept, name, "medicine", (ANY_MEDICINE,))
        return self.by_stem(name) or (
            unlisted if prefix == "drug" else self.by_head(name.split("-"))
        )

    def __contains__(self, concept: str) -> bool:
        return self.get(concept) is not None

    def label(self, concept: str) -> str:
        found = self.get(concept)
        return found.label if found else concept.partition(":")[2].replace("-", " ")

    def lookup(self, name: str | Sequence[str]) -> CareName | None:
        """What a name in a question means, in any letter case. It may be given as folded words."""
        key = name_key(split_words(name) if isinstance(name, str) else name)
        if found := self.names.get(key):
            return found
        bare = tuple(word for word in key if word not in self._salts)
        if (found := self.names.get(bare)) and found.concept.kind == "medicine":
            return found
        unlisted = self.by_stem(bare[0]) if len(bare) == 1 else None
        return CareName(unlisted, bare[0]) if unlisted else None

    def ancestors(self, concept: str) -> frozenset[str]:
        """The concept itself, and all that it is a kind of. A combination is under each part."""
        if concept in self._ancestors:
            return self._ancestors[concept]
        found = self.get(concept)
        above = frozenset({concept}).union(*map(self.ancestors, found.parents if found else ()))
        if concept in self.concepts:
            self._ancestors[concept] = above
        return above

    def descendants(self, concept: str) -> frozenset[str]:
        """The concept itself, and its listed kinds. Unlisted medicines are known only upwards."""
        return frozenset({concept}).union(*map(self.descendants, self._children.get(concept, ())))

    def is_a(self, concept: str, broader: str) -> bool:
        return broader in self.ancestors(concept)

    def rivals(self, fact: str) -> frozenset[str]:
        """The facts that a later statement of this one ends: a smoker is no non-smoker."""
        above = self.ancestors(fact)
        roots = [one for one in above if one in self._children and not self.concepts[one].parents]
        family = frozenset[str]().union(*map(self.descendants, roots))
        others = family - above - self.descendants(fact)
        return frozenset(one for one in others if not self.concepts[one].group)


@cache
def load_catalogue() -> Catalogue:
    folder = files(__package__) / "data"
    return Catalogue({name: (folder / name).read_text(encoding="utf-8") for name in _FILES})
