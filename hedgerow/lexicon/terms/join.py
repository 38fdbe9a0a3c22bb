"""Join HPO, ICD-10-CM, the core layer and users' files, so that one disease is one concept."""

import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, field

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.terms.core import DATA, CoreLine, Name
from hedgerow.lexicon.terms.entries import Entry, Source
from hedgerow.lexicon.terms.forms import medical_forms
from hedgerow.lexicon.terms.keys import key_of, slug

_SHORTEST_FOREIGN_NAME = 4
_QUALIFIERS = frozenset(
    {"recurrent", "frequent", "repeated", "episodic", "chronic", "congenital", "neonatal"}
)
_PLAIN_KINDS = frozenset(
    {"acute", "chronic", "recurrent", "subacute", "severe", "mild", "congenital", "idiopathic"}
)


@dataclass(eq=False, slots=True)
class Concept:
    id: str
    label: str
    parents: list["Concept"] = field(default_factory=list)
    aliases: list[str] = field(default_factory=list)
    options: frozenset[str] = frozenset()


def is_abbreviation(name: str) -> bool:
    """Whether the name is one word that is known by its capitals: "UTI", "HFrEF"."""
    return name.isalnum() and sum(letter.isupper() for letter in name) > 1


def _qualified(name: str) -> bool:
    return any(word in _QUALIFIERS for word in name.lower().replace(",", "").split())


class Joined:
    """Concepts, and the names that lead to them. A later layer's name replaces an earlier one's."""

    def __init__(self) -> None:
        self.by_id: dict[str, Concept] = {}
        self.names: dict[str, list[tuple[Concept, Name]]] = {}
        self._limits = tomllib.loads((DATA / "limits.toml").read_text("utf-8"))
        self._ordinary = {key_of(word) for word in self._limits["words"]["ordinary"]}

    def concepts(self) -> list[Concept]:
        return list(dict.fromkeys(self.by_id.values()))

    def named(self, name: str) -> Concept | None:
        meanings = self.names.get(key_of(name))
        return self.by_id.get(name) or (meanings[0][0] if meanings else None)

    def _new(self, identifier: str, label: str) -> Concept:
        concept = self.by_id[identifier] = Concept(identifier, label)
        return concept

    def _alias(self, concept: Concept, identifier: str) -> None:
        if self.by_id.setdefault(identifier, concept) is concept and identifier != concept.id:
            concept.aliases.append(identifier)

    def _offer(self, concept: Concept, name: str) -> None:
        """Give a built-in source's name to `concept`, unless it is taken or could mislead."""
        key = key_of(name)
        short = len(name) < _SHORTEST_FOREIGN_NAME or (is_abbreviation(name) and len(name) < 5)
        # "No nausea and vomiting" denies each, so the pair must not be one term.
        if key and not short and not {"and", "or"} & set(key.split()) and key not in self._ordinary:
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

    def add_hpo(self, hpo: Source) -> None:
        for entry in hpo.entries:
            self._offer(self._new(entry.id, entry.label), entry.label)
        for entry in hpo.entries:
            for synonym in entry.synonyms:
                # HPO calls "sinus infection" an exact synonym of "recurrent sinusitis".
                lay_verb = synonym.isalpha() and synonym.endswith("ing")
                if not lay_verb and (_qualified(synonym) or not _qualified(entry.label)):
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
        concept = None if line.same_as == "new" else self.named(line.same_as or label)
        if concept is None and line.same_as is None:
            labelled = ((self.named(n.text), key_of(n.text)) for n in line.names if not n.inexact)
            concept = next((c for c, key in labelled if c and key_of(c.label) == key), None)
        if concept is None and line.same_as not in (None, "new"):
            raise HedgerowError(f"{line.place}: HPO has no abnormality {line.same_as}.")
        if concept and "core" in concept.options:
            raise HedgerowError(f"{line.place}: {label!r} is already {concept.label!r}.")
        if concept is None:
            code = codes.get(key_of(label), "/")
            concept = self._new(f"core:{slug(label)}" if "/" in code else code, label)
        concept.label, concept.options = label, line.options | {"core"}
        if "only" in line.options:
            concept.parents.clear()
        return concept

    def _names_a_condition(self, word: str) -> bool:
        forms = medical_forms()
        return word in self.names or word in forms.heads or word.endswith(forms.endings)

    def add_icd(self, icd: Source) -> None:
        for entry in icd.entries:
            if key_of(entry.label) in self._ordinary:
                continue
            # Under "Fracture of ...", ICD lists bare body parts, such as "axis".
            if "/" in entry.id and not any(
                map(self._names_a_condition, key_of(entry.label).split())
            ):
                continue
            if same := self.named(entry.label):
                self._alias(same, entry.id)
            else:
                self._offer(self._new(entry.id, entry.label), entry.label)
        # A block's link is not trusted over the links of a concept that another source has.
        own = [e for e in icd.entries if (c := self.by_id.get(e.id)) and c.id.startswith("ICD")]
        self._link([e for e in own if "core" not in self.by_id[e.id].options], icd.name)

    def link_by_name(self) -> None:
        """ "Lobar pneumonia" is a pneumonia, and "fracture of the radius" a fracture."""
        refused = frozenset(map(key_of, self._limits["words"]["not_a_kind"]))
        for concept in self.concepts():
            words = key_of(concept.label).split()
            if "core" in concept.options and concept.parents:
                continue
            if "only" in concept.options or {"and", "or", "without"} & set(words):
                continue
            cut = words.index("of") if "of" in words else len(words)
            for start in range(0 if cut < len(words) else 1, cut):
                head = self.named(" ".join(words[start:cut]))
                if head is None or head is concept or refused & set(words[:start]):
                    continue
                if "broad" in head.options:
                    break
                plain = start == 1 and words[0] in _PLAIN_KINDS
                if "open" in head.options or (plain and cut == len(words)):
                    if head not in concept.parents and not _is_above(concept, head):
                        concept.parents.append(head)
                    break

    def lower_labels(self, common: set[str]) -> None:
        """Drop the capital that a source gives every label, where it starts a common word."""
        for concept in self.concepts():
            first = re.split(r"\W", concept.label)[0]
            if first.istitle() and first.lower() in common and "core" not in concept.options:
                concept.label = concept.label[0].lower() + concept.label[1:]

    def cut_misleading_links(self) -> None:
        for parent, children in self._limits["cut"].items():
            for child in filter(None, map(self.named, children)):
                child.parents = [p for p in child.parents if p is not self.named(parent)]

    def add_user(self, source: Source) -> None:
        """A user's concept with a built-in one's label is that concept, under the user's id."""
        claimed: set[Concept] = set()

        def only_a_synonym(entry: Entry) -> bool:
            same = self.named(entry.label)
            return same is None or key_of(same.label) != key_of(entry.label)

        for entry in sorted(source.entries, key=only_a_synonym):
            concept = self.by_id.get(entry.id)
            if concept is None and (same := self.named(entry.label)) and same not in claimed:
                concept = self.by_id[entry.id] = same
                same.aliases.append(same.id)
                same.id = entry.id
            concept = concept or self._new(entry.id, entry.label)
            concept.options |= {"user"}
            claimed.add(concept)
            for alias in entry.aliases:
                self._alias(concept, alias)
        labels = {key_of(entry.label) for entry in source.entries}
        for entry in source.entries:
            concept = self.by_id[entry.id]
            for name in (entry.label, *entry.synonyms):
                key = key_of(name)
                if key and (name is entry.label or key not in labels):
                    self.names[key] = [(concept, Name(name))]
        self._link(source.entries, source.name)


def _is_above(upper: Concept, lower: Concept) -> bool:
    seen, todo = {lower}, [lower]
    while todo:
        fresh = set(todo.pop().parents) - seen
        seen |= fresh
        todo.extend(fresh)
    return upper in seen
