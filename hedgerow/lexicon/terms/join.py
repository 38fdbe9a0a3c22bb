"""Join the sources and the core layer, so that one disease is one concept."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cache

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.anatomy.sites import anatomy
from hedgerow.lexicon.terms.bags import Parts, can_be_reworded, parts_of, site_number
from hedgerow.lexicon.terms.core import CoreLine, Name, takes_a_site
from hedgerow.lexicon.terms.entries import Entry, Source
from hedgerow.lexicon.terms.forms import medical_forms
from hedgerow.lexicon.terms.keys import key_of, slug
from hedgerow.lexicon.terms.tables import read_data

_SHORTEST_FOREIGN_NAME = 4


@dataclass(eq=False, slots=True)
class Concept:
    id: str
    label: str
    parents: list["Concept"] = field(default_factory=list)
    aliases: list[str] = field(default_factory=list)
    options: frozenset[str] = frozenset()
    head: "Concept | None" = None
    """What its label names at `site`: a nodule, for "lung nodule"."""
    site: str | None = None
    code: str | None = None
    """As `CoreLine.code`."""
    hpo: str | None = None

    @property
    def takes_a_site(self) -> bool:
        return takes_a_site(self.options)


def is_abbreviation(name: str) -> bool:
    """Whether the name is one word that is known by its capitals: "UTI", "HFrEF"."""
    return name.isalnum() and sum(letter.isupper() for letter in name) > 1


def _is_plain(name: Name) -> bool:
    """Whether the name means its concept wherever it stands."""
    return not (name.inexact or name.denied or name.support or name.verbatim)


class Joined:
    """Concepts, and the names that lead to them. A later layer's name replaces an earlier one's."""

    def __init__(self) -> None:
        self.by_id: dict[str, Concept] = {}
        self.names: dict[str, list[tuple[Concept, Name]]] = {}
        self.reworded: dict[int, str] = {}
        """The key of a name, by its bag."""
        self.placed: dict[tuple[Concept, str], Concept] = {}
        """The concept that has a name for another at a site."""
        self.key: Callable[[str], str] = cache(key_of)
        self.parts: Callable[[str], Parts] = cache(parts_of)
        limits = read_data("limits")
        self._cuts: dict[str, list[str]] = limits["cut"]
        self._words = {
            name: frozenset(map(key_of, words)) for name, words in limits["words"].items()
        }
        self._ordinary = self._words["ordinary"]

    def _qualified(self, name: str) -> bool:
        return not self._words["qualifiers"].isdisjoint(self.key(name).split())

    def concepts(self) -> list[Concept]:
        return list(dict.fromkeys(self.by_id.values()))

    def named(self, name: str) -> Concept | None:
        return self.by_id.get(name) or self._keyed(self.key(name))

    def _keyed(self, key: str | None) -> Concept | None:
        meanings = self.names.get(key or "")
        return meanings[0][0] if meanings else None

    def _new(self, identifier: str, label: str) -> Concept:
        concept = self.by_id[identifier] = Concept(identifier, label)
        return concept

    def _alias(self, concept: Concept, identifier: str) -> None:
        if self.by_id.setdefault(identifier, concept) is concept and identifier != concept.id:
            concept.aliases.append(identifier)

    def _offer(self, concept: Concept, name: str) -> None:
        """Give a built-in source's name to `concept`, unless it is taken or could mislead."""
        key = self.key(name)
        short = len(name) < _SHORTEST_FOREIGN_NAME or (is_abbreviation(name) and len(name) < 5)
        # "No nausea and vomiting" denies each, so the pair must not be one term.
        if (
            key
            and not short
            and self._words["pairs"].isdisjoint(key.split())
            and key not in self._ordinary
        ):
            self.names.setdefault(key, [(concept, Name(name))])

    def _link(self, entries: Iterable[Entry], source: str) -> None:
        for entry in entries:
            concept = self.by_id.get(entry.id)
            for parent in entry.parents if concept else ():
                above = self.named(parent.removeprefix("name:"))
                if above is None and parent.startswith("name:"):
                    raise HedgerowError(
                        f"{source}: {entry.label!r} has the parent {parent[5:]!r}, which is not"
                        " a known concept. Add a row for it, or correct it."
                    )
                if concept and above and above is not concept and above not in concept.parents:
                    concept.parents.append(above)

    def add_hpo(self, hpo: Source, synonyms: Iterable[tuple[str, str]]) -> None:
        """`synonyms` are further names of its terms, each after the term's identifier."""
        for entry in hpo.entries:
            self._offer(self._new(entry.id, entry.label), entry.label)
            self.by_id[entry.id].hpo = entry.id
        for identifier, name in synonyms:
            if identifier in self.by_id:
                self._offer(self.by_id[identifier], name)
        for entry in hpo.entries:
            for synonym in entry.synonyms:
                # HPO calls "sinus infection" an exact synonym of "recurrent sinusitis".
                lay_verb = synonym.isalpha() and synonym.endswith("ing")
                if not lay_verb and (self._qualified(synonym) or not self._qualified(entry.label)):
                    self._offer(self.by_id[entry.id], synonym)
            for alias in entry.aliases:
                self._alias(self.by_id[entry.id], alias)
        self._link(hpo.entries, hpo.name)

    def add_core(self, lines: list[CoreLine], icd: Source) -> None:
        codes = {key_of(entry.label): entry.id for entry in reversed(icd.entries)}
        concepts = [self._core_concept(line, codes) for line in lines]
        taken: set[str] = set()
        for line, concept in zip(lines, concepts, strict=True):
            for name in line.names:
                key = key_of(name.text)
                if key not in taken:
                    taken.add(key)
                    self._adopt(self.named(name.text), name, concept)
                    self.names[key] = []
                self.names[key].append((concept, name))
        for line, concept in zip(lines, concepts, strict=True):
            entry = Entry(concept.id, concept.label, parents=[f"name:{p}" for p in line.parents])
            self._link([entry], line.place)

    @staticmethod
    def _adopt(former: Concept | None, name: Name, concept: Concept) -> None:
        """Keep the kinds of an HPO concept whose own label the core layer gives to another."""
        orphaned = former and "core" not in former.options and not name.support
        if former and orphaned and key_of(former.label) == key_of(name.text):
            concept.parents = [parent for parent in concept.parents if parent is not former]
            former.parents.append(concept)

    def _core_concept(self, line: CoreLine, codes: dict[str, str]) -> Concept:
        label = line.names[0].text
        own = line.same_as is not None and not line.same_as.startswith("HP:")
        concept = None if own else self.named(line.same_as or label)
        if concept is None and line.same_as is None:
            labelled = ((self.named(n.text), key_of(n.text)) for n in line.names if not n.inexact)
            concept = next((c for c, key in labelled if c and key_of(c.label) == key), None)
        if concept is None and line.same_as and not own:
            raise HedgerowError(f"{line.place}: HPO has no abnormality {line.same_as}.")
        if concept and "core" in concept.options:
            raise HedgerowError(f"{line.place}: {label!r} is already {concept.label!r}.")
        if concept is None:
            code = codes.get(key_of(label), "/")
            code = f"core:{slug(label)}" if "/" in code else code
            concept = self._new(
                line.same_as if line.same_as and ":" in line.same_as else code, label
            )
            # It stays apart in the hierarchy, but the term with its name is still its HPO term.
            # A synonym does not do: HPO calls stupor a coma, and heartburn reflux.
            same, names = self.named(label), {self.key(name.text) for name in line.names}
            concept.hpo = same.hpo if same and self.key(same.label) in names else None
        concept.label, concept.options, concept.code = label, line.options | {"core"}, line.code
        if "only" in line.options:
            concept.parents.clear()
        return concept

    def names_a_condition(self, key: str) -> bool:
        """Whether one of a name's words is a condition by itself."""
        forms = medical_forms()
        return any(word in self.names or forms.names_a_condition(word) for word in key.split())

    def _split(self, key: str) -> tuple[Concept, str] | None:
        """What a name names, and where: "hepatic abscess" is an abscess, of the liver."""
        bag, _, sites = self.parts(key)
        rest = self.reworded.get(bag - site_number(sites[0])) if len(sites) == 1 else None
        if rest is None or not can_be_reworded(key):
            return None
        head, name = self.names[rest][0]
        loose = name.inexact and name.support
        return (head, sites[0]) if (head.takes_a_site and not loose) or _is_plain(name) else None

    def _note_wording(self, key: str) -> None:
        name = self.names[key][0][1]
        if not (name.denied or is_abbreviation(name.text)) and can_be_reworded(key):
            self.reworded.setdefault(self.parts(key).bag, key)

    def _note_place(self, key: str) -> None:
        concept, name = self.names[key][0]
        if not (name.inexact or name.denied or name.support) and (split := self._split(key)):
            # HPO gives "leg fracture" as a name of "fractured lower leg".
            own = self.key(concept.label)
            wide = key != own and own.split()[0] in self._words["catch_alls"]
            if not wide and (concept.site is None or anatomy().within(split[1], concept.site)):
                self.placed.setdefault(split, concept)
            if (
                key == self.key(concept.label)
                and split[0] is not concept
                and not concept.takes_a_site
            ):
                concept.head, concept.site = split

    def note_wordings(self) -> None:
        """Where names differ only in their wording, the core layer's counts, and then a label."""

        def rank(key: str) -> tuple[bool, bool]:
            concept = self.names[key][0][0]
            return "core" not in concept.options, key != self.key(concept.label)

        keys = sorted(self.names, key=rank)
        for key in keys:
            self._note_wording(key)
        for key in keys:
            self._note_place(key)

    def _same(self, key: str) -> Concept | None:
        """The concept that already has this name, however it is worded."""
        if key in self.names or not can_be_reworded(key):
            return self._keyed(key)
        bag, size, _ = self.parts(key)
        if size > 1 and bag in self.reworded:
            return self._keyed(self.reworded[bag])
        split = self._split(key)
        return self.placed.get(split) if split and split[0].takes_a_site else None

    def add_names(self, source: Source, doubtful: Callable[[Entry], bool]) -> None:
        """Add what is new in a source. A doubtful entry needs a word that names a condition."""
        for entry in source.entries:
            key = self.key(entry.label)
            if key in self._ordinary or (doubtful(entry) and not self.names_a_condition(key)):
                continue
            if same := self._same(key):
                if key not in self.names or not self.names[key][0][1].inexact:
                    self._alias(same, entry.id)
            else:
                same = self._new(entry.id, entry.label)
            if key not in self.names:
                self._offer(same, entry.label)
                if key in self.names:
                    self._note_wording(key)
                    self._note_place(key)
        # Its links are not trusted over those of a concept that another source has.
        own = [e for e in source.entries if (c := self.by_id.get(e.id)) and c.id == e.id]
        self._link([e for e in own if "core" not in self.by_id[e.id].options], source.name)

    def keep_former(self, labels: dict[str, str]) -> None:
        """A former concept with no successor stays, for the stores that hold it."""
        for identifier, label in labels.items():
            if identifier not in self.by_id and self.named(label) is None:
                self._new(identifier, label)

    def _has_kinds(self, head: Concept, *, at_a_site: bool) -> bool:
        """Whether a name that is built on this one names a kind of it."""
        key = self.key(head.label)
        last = key.rpartition(" ")[2]
        if "open" in head.options:
            return True
        if not self._words["closed"].isdisjoint((key, last)):
            return False
        if head.takes_a_site or medical_forms().names_a_condition(last):
            return True
        # A site changes what a plain word means: "optic disc pallor", "jaw claudication".
        plain = "core" in head.options and head.options.isdisjoint(("sign", "vague"))
        return plain and (not at_a_site or head.head is not None or last in self._words["anywhere"])

    def _head_by_name(self, concept: Concept) -> Concept | None:
        """ "Lobar pneumonia" is a pneumonia, and "fracture of the radius" a fracture."""
        key = self.key(concept.label)
        words, at_a_site = key.split(), bool(self.parts(key).sites)
        if concept.head and self._has_kinds(concept.head, at_a_site=True):
            return concept.head
        if "core" in concept.options and concept.parents:
            return None
        cut = next((at for at, word in enumerate(words) if word in self._words["of"]), len(words))
        for start in range(0 if cut < len(words) else 1, cut):
            meanings = self.names.get(" ".join(words[start:cut]))
            if not meanings or not self._words["not_a_kind"].isdisjoint(words[:start]):
                continue
            head, name = meanings[0]
            if head is concept or not (head.takes_a_site or _is_plain(name)):
                continue
            plain = start == 1 and words[0] in self._words["plain_kinds"] and cut == len(words)
            if plain or self._has_kinds(head, at_a_site=at_a_site):
                return head
        return None

    def link_by_name(self) -> None:
        pairs = self._words["pairs"] | self._words["lacking"]
        for concept in self.concepts():
            if "only" in concept.options or not pairs.isdisjoint(self.key(concept.label).split()):
                continue
            head = self._head_by_name(concept)
            fresh = head and "broad" not in head.options and head not in concept.parents
            if head and fresh and not _is_above(concept, head):
                concept.parents.append(head)

    def lower_labels(self, common: set[str]) -> None:
        """Drop the capital that a source gives every label, where it starts a common word."""
        for concept in self.concepts():
            first = re.split(r"\W", concept.label)[0]
            if first.istitle() and first.lower() in common and "core" not in concept.options:
                concept.label = concept.label[0].lower() + concept.label[1:]

    def cut_misleading_links(self) -> None:
        for parent, children in self._cuts.items():
            for child in filter(None, map(self.named, children)):
                child.parents = [p for p in child.parents if p is not self.named(parent)]


def _is_above(upper: Concept, lower: Concept) -> bool:
    seen, todo = {lower}, [lower]
    while todo:
        fresh = set(todo.pop().parents) - seen
        seen |= fresh
        todo.extend(fresh)
    return upper in seen
