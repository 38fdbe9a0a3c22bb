"""Lay users' terminologies over the built-in concepts, without changing what those mean."""

from collections.abc import Iterable, Iterator

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.anatomy.sites import anatomy
from hedgerow.lexicon.courses import checked_settings
from hedgerow.lexicon.terms.entries import Entry, Source, below
from hedgerow.lexicon.terms.forms import medical_forms
from hedgerow.lexicon.terms.join import Concept, Joined, is_abbreviation
from hedgerow.lexicon.terms.keys import key_of, stem
from hedgerow.lexicon.terms.tables import read_data
from hedgerow.lexicon.terms.terminology import Meaning
from hedgerow.lexicon.words import split_words

_HPO_ROOT, _HPO_ABNORMALITY = "HP:0000001", "HP:0000118"
_MOST_CHOSEN = 5_000
"""A larger ontology was not picked by hand, so most of its concepts are rare or abstract."""
_LONGEST_ACRONYM = 7
_SHORTEST_SUPPORT = 5
_INHERITED = frozenset({"growth", "sign", "nearby", "lasting"})


def _at_and_above(concept: Concept) -> set[Concept]:
    seen, todo = {concept}, [concept]
    while todo:
        fresh = set(todo.pop().parents) - seen
        seen |= fresh
        todo.extend(fresh)
    return seen


def _is_acronym(name: str) -> bool:
    """ "RLS", "HFpEF" and "Wed", but not a word in capitals, such as "PNEUMONIA"."""
    if len(name) <= 3 and name.isalnum():
        return not name.islower()
    return len(name) <= _LONGEST_ACRONYM and is_abbreviation(name)


class Overlay(Joined):
    """The built-in concepts and names, and what users' files add to them."""

    def __init__(self, builtin: bool) -> None:
        super().__init__()
        self.key = key_of  # A million names, most of them seen once, are not worth keeping.
        self.builtin = builtin
        self.known_words: frozenset[str] = frozenset()
        """The words of the built-in names, and the long ones of their sources' prose."""
        self.touched: dict[Concept, None] = {}
        self.renamed: dict[Concept, str] = {}
        """The identifier that each concept had before a user's took its place."""
        self.settings: dict[Concept, dict[str, str]] = {}
        self.own_names: dict[str, list[tuple[Concept, str, Meaning | None]]] = {}
        """By key. A name with no meaning can be asked for, but is not looked for in letters."""
        self.nameless: list[Concept] = []
        """New concepts whose label stays with a built-in one."""
        self._new_concepts: set[Concept] = set()
        data = read_data("users")
        self._everyday = self._ordinary | {stem(word) for word in data["everyday"].split()}
        self._everyday |= set(map(key_of, data["everyday_phrases"]))
        self._other_acronyms = frozenset(data["other_acronyms"].split())
        self._qualifiers = frozenset(data["qualifiers"])
        self._refused = [*self._cuts.items(), *data["refused"].items()]

    def _conditions(self, source: Source) -> list[Entry]:
        """The entries that are no qualifiers, and that are not built in as they stand."""
        entries = source.entries
        if source.is_table or not self.builtin:
            return entries
        roots = [entry.id for entry in entries if entry.label.lower() in self._qualifiers]
        dropped = below(entries, roots) if roots else set()
        hpo = {entry.id for entry in entries if entry.id.startswith("HP:")}
        if {_HPO_ROOT, _HPO_ABNORMALITY} <= hpo:
            # HPO itself: the built-in copy has had its loose synonyms and links taken out.
            fresh = below(entries, [_HPO_ABNORMALITY]) - {_HPO_ABNORMALITY} - self.by_id.keys()
            dropped |= hpo - fresh
        return [entry for entry in entries if entry.id not in dropped]

    def _meant(self, name: str) -> Concept | None:
        """The concept that already has this name, if the name can mean nothing else."""
        key = self.key(name)
        if key not in self.names:
            own = (one for one, text, _ in self.own_names.get(key, ()) if not _is_acronym(text))
            return next(own, None) or (self._same(key) if self.builtin and key else None)
        concept, known = self.names[key][0]
        if self.key(concept.label) == key:
            return concept
        unsure = known.denied or known.inexact or known.support or len(self.names[key]) > 1
        return None if unsure else concept

    def _take(self, concept: Concept, entry: Entry) -> None:
        self.renamed.setdefault(concept, concept.id)
        concept.aliases.append(concept.id)
        concept.id, self.by_id[entry.id] = entry.id, concept

    def _identify(self, entries: list[Entry]) -> tuple[set[str], dict[str, Concept]]:
        """Give each entry its concept: a known one by its id, its label or its synonyms, or a new.

        Returns the entries known only by a synonym, and those that lost a concept to another.
        """
        claimed = {self.by_id[entry.id] for entry in entries if entry.id in self.by_id}
        meant = [(e, self._meant(e.label)) for e in entries if e.id not in self.by_id]
        meant.sort(key=lambda one: not one[1] or self.key(one[1].label) != self.key(one[0].label))
        by_synonym, rivals = set(), {}
        for entry, same in meant:
            if entry.id not in self.by_id and same in claimed:
                rivals[entry.id] = same
            elif entry.id not in self.by_id and same:
                self._take(same, entry)
                claimed.add(same)
        for entry, same in meant:
            if entry.id in self.by_id:
                continue
            names = (name for name in entry.synonyms if not (same or _is_acronym(name)))
            agreed = {self._meant(name) for name in names if self.key(name) in self.names} - {None}
            other = agreed.pop() if len(agreed) == 1 else None
            if other and other not in claimed and other not in map(self._parent, entry.parents):
                self._take(other, entry)
                claimed.add(other)
                by_synonym.add(entry.id)
            else:
                self._new_concepts.add(self._new(entry.id, entry.label))
        return by_synonym, rivals

    def _parent(self, written: str) -> Concept | None:
        name = written.removeprefix("name:")
        if name in self.by_id or name == written:
            return self.by_id.get(name)
        own = self.own_names.get(self.key(name))
        return own[0][0] if own and not _is_acronym(own[0][1]) else self.named(name)

    def _is_everyday(self, key: str) -> bool:
        if key in self._everyday or key in medical_forms().breaks or len(key) < 2:
            return True
        parts = self.parts(key)
        return not any(map(str.isalpha, key)) or parts.size == len(parts.sites)

    def _acronym(self, concept: Concept, entry: Entry, name: str, key: str) -> Meaning:
        forms = medical_forms()
        words = {word for word in split_words(entry.label) if len(word) >= _SHORTEST_SUPPORT}
        support = words - forms.heads - forms.breaks - self._everyday - {name.lower()}
        common = key in self._other_acronyms or key in self.known_words or self._is_everyday(key)
        kind = "ambiguous" if common or len(name) < 3 else "distinct"
        # No word is empty, so an acronym with no long form is never taken as supported.
        needed = (tuple(sorted(support)) or ("",)) if self.builtin else ()
        return Meaning(concept.id, False, False, name, None, needed, False, kind)

    def _meaning(self, source: Source, entry: Entry, name: str, key: str) -> Meaning | None:
        """What a name means in a letter, if it is safe to look for."""
        concept = self.by_id[entry.id]
        plain = Meaning(concept.id, False, False, None, None, (), False)
        # A table that is all in capitals has no acronyms among its labels.
        if _is_acronym(name) and not (source.is_table and name is entry.label and len(name) > 4):
            return self._acronym(concept, entry, name, key) if len(name) > 1 else None
        if not self.builtin:
            return plain
        if " " in key:
            if key in self._everyday or (key.count(" ") < 3 and self._is_everyday(key)):
                return None
            rare = len(source.entries) > _MOST_CHOSEN and not self.names_a_condition(key)
            return plain._replace(description=True) if rare else plain
        if self._is_everyday(key):
            return None
        if source.is_table or key not in self.known_words or self.names_a_condition(key):
            return plain
        # A word of ordinary prose counts only as the label of a kind of some known condition.
        kind = name is entry.label and not _at_and_above(concept) <= self._new_concepts
        return plain if kind else None

    def _may_yield(self, key: str) -> bool:
        """Whether a built-in name is only a synonym, which a user's file may make a concept."""
        holder = self._meant(key)
        # "No hemorrhage" must still take the place that the letter gives it.
        return bool(holder and self.key(holder.label) != key and not holder.takes_a_site)

    def _add_name(self, source: Source, entry: Entry, name: str, *, inexact: bool) -> None:
        concept, key = self.by_id[entry.id], self.key(name)
        held = [one for one, _ in self.names.get(key, ())]
        own = self.own_names.get(key, [])
        if not key or concept in held or any(one is concept for one, _, _ in own):
            return
        meaning = self._meaning(source, entry, name, key)
        if meaning and inexact:
            meaning = meaning._replace(inexact=True)
        if meaning and meaning.capitals:
            self.own_names[key] = [*own, (concept, name, meaning)]
        elif name is entry.label and (not held or (meaning and self._may_yield(key))):
            acronyms = [one for one in own if one[2] and one[2].capitals]
            self.own_names[key] = [(concept, name, meaning), *acronyms]
        elif meaning and not held and not own:
            self.own_names[key] = [(concept, name, meaning)]
        elif name is entry.label and concept in self._new_concepts:
            self.nameless.append(concept)

    def _add_links(self, source: Source, entries: Iterable[Entry]) -> None:
        added: list[tuple[Concept, Concept]] = []
        for entry in entries:
            concept = self.by_id[entry.id]
            for written in entry.parents:
                parent = self._parent(written)
                if parent is None and source.is_table:
                    raise HedgerowError(
                        f"{source.name}: {entry.label!r} has the parent {written[5:]!r}, which is"
                        " not a known concept. Add a row for it, or correct it."
                    )
                if parent and parent is not concept and parent not in concept.parents:
                    concept.parents.append(parent)
                    if concept not in self._new_concepts:
                        added.append((concept, parent))
        refused: dict[Concept | None, set[Concept | None]] = {}
        for name, children in () if source.is_table else self._refused:
            for child in children:
                refused.setdefault(self.named(child), set()).add(self.named(name))
        for concept, parent in added:
            # A circle would make a broad concept a kind of a narrow one.
            if not _at_and_above(parent).isdisjoint({concept, *refused.get(concept, ())}):
                concept.parents.remove(parent)

    def _place(self, concept: Concept, rival: Concept | None) -> None:
        """A new name hides the built-in one inside it, so it must still say as much as that did."""
        key = self.key(concept.label)
        concept.site = anatomy().narrowest(self.parts(key).sites)
        paired = not (self._words["pairs"] | self._words["lacking"]).isdisjoint(key.split())
        split = None if paired or rival else self._split(key)
        if split and split[0].takes_a_site and split not in self.placed:
            self.placed[split] = concept
            concept.head, concept.site = split
        head = rival or concept.head or (None if paired else self._head_by_name(concept))
        wanted = head and (concept.head or "broad" not in head.options)
        if head and wanted and head not in concept.parents and concept not in _at_and_above(head):
            concept.parents.append(head)
        if head and head in concept.parents:
            concept.options |= head.options & _INHERITED
            concept.site = concept.site or head.site
            if concept.site is None and head.takes_a_site:
                concept.options |= {"sited"} | (head.options & {"local"})

    def add(self, source: Source) -> None:
        entries = self._conditions(source)
        by_synonym, rivals = self._identify(entries)
        for entry in entries:
            concept = self.by_id[entry.id]
            self.touched[concept] = None
            if source.is_table or len(source.entries) <= _MOST_CHOSEN:
                concept.options |= {"user"}
            for alias in entry.aliases:
                self._alias(concept, alias)
            if entry.settings:
                checked = checked_settings(entry.settings, f"{source.name}: {entry.label!r}")
                self.settings.setdefault(concept, {}).update(checked)
        # A table names its parents, and an ontology's links decide which of its words count.
        if not source.is_table:
            self._add_links(source, entries)
        for entry, name in _names(entries):
            # Known only by a synonym, an entry may be narrower, so its denial must exclude no more.
            self._add_name(source, entry, name, inexact=entry.id in by_synonym)
        if source.is_table:
            self._add_links(source, entries)
        for entry in entries if self.builtin else ():
            if self.by_id[entry.id] in self._new_concepts:
                self._place(self.by_id[entry.id], rivals.get(entry.id))


def _names(entries: list[Entry]) -> Iterator[tuple[Entry, str]]:
    """Labels come first, so that no synonym takes one."""
    yield from ((entry, entry.label) for entry in entries)
    yield from ((entry, name) for entry in entries for name in entry.synonyms)
