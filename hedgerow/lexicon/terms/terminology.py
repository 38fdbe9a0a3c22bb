"""A compiled terminology, and how to open one."""

import json
import marshal
import sqlite3
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property, lru_cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.anatomy.placing import placing
from hedgerow.lexicon.anatomy.sites import Side, anatomy
from hedgerow.lexicon.terms.codes import CodeRange, code_range
from hedgerow.lexicon.terms.coding import best_code, best_hpo
from hedgerow.lexicon.terms.core import takes_a_site
from hedgerow.lexicon.terms.index import Progress, ensure_index
from hedgerow.lexicon.terms.keys import key_of, slug, spaced
from hedgerow.lexicon.terms.places import label_at, places
from hedgerow.lexicon.terms.renamed import former_name

if TYPE_CHECKING:
    from hedgerow.lexicon.cues.lexicon import Lexicon

_SIDES = (None, "left", "right", "both")


class Meaning(NamedTuple):
    """One thing that a phrase can name."""

    concept: str
    denied: bool
    inexact: bool
    capitals: str | None
    verbatim: str | None
    support: tuple[str, ...]
    description: bool
    """It is rare, and made of plain words, so that it needs a fitting context: "small mouth"."""
    acronym: str | None = None
    """A user's acronym is "distinct", or "ambiguous" if its letters often mean something else."""


class Phrases(NamedTuple):
    """What finding names in a text needs."""

    meanings: Mapping[str, tuple[Meaning, ...]]
    """By key, and none for the start of a key. They are plain tuples, which load much faster."""
    words: list[str]
    everyday: list[str]
    reworded: dict[int, str]
    """Keys, by their bags."""
    qualities: dict[int, dict[str, str]]
    """By the bag of what is said of a site, the key that it makes with each site."""


class Facts(NamedTuple):
    """What the index says of a concept."""

    label: str
    options: frozenset[str] = frozenset()
    head: str | None = None
    """What it is at `site`, if it is no more than that: a nodule, for a lung nodule."""
    site: str | None = None
    code: str | None = None
    hpo: str | None = None

    @property
    def takes_a_site(self) -> bool:
        return takes_a_site(self.options)


class Credit(NamedTuple):
    name: str
    version: str
    credit: str
    concepts: int


def local_concept(name: str) -> str:
    return f"local:{slug(key_of(name))}"


def at_site(concept: str, site: str) -> str:
    """The kind of `concept` that lies at a body site, where no terminology has a name for it."""
    return f"{concept}@{site}"


class Terminology:
    """A compiled index. Lookups read it as they go, so that opening it costs almost nothing."""

    def __init__(self, path: Path, builtin: bool) -> None:
        self.fingerprint = path.stem.removeprefix("terms-")
        self.builtin = builtin
        self._path = path
        uri = f"{path.resolve().as_uri()}?immutable=1"
        self._index = sqlite3.connect(uri, uri=True, check_same_thread=False)
        self._index.execute(f"PRAGMA mmap_size = {2**30}")
        self._lock = threading.Lock()
        self.parents: Callable[[str], tuple[str, ...]] = lru_cache(100_000)(self._parents)
        self.ancestors: Callable[[str], frozenset[str]] = lru_cache(50_000)(self._ancestors)
        self.stated_parents: Callable[[str], tuple[str, ...]] = lru_cache(100_000)(self._stated)
        self.facts: Callable[[str], Facts] = lru_cache(100_000)(self._facts)
        self.named_at: Callable[[str], dict[str, str]] = lru_cache(50_000)(self._named_at)
        self._row = lru_cache(100_000)(self._read_row)
        self._code = lru_cache(100_000)(self._read_code)
        self._hpo = lru_cache(100_000)(partial(best_hpo, self))

    def _rows(self, query: str, *values: object) -> list[Any]:
        try:
            with self._lock:
                return self._index.execute(query, values).fetchall()
        except sqlite3.DatabaseError:
            raise HedgerowError(f"{self._path}: the term index is damaged. Delete it.") from None

    def _column(self, query: str, *values: object) -> list[str]:
        return [row[0] for row in self._rows(query, *values)]

    def _read_row(self, concept: str) -> Facts | None:
        for _, label, options, *rest in self._rows("SELECT * FROM concepts WHERE id = ?", concept):
            return Facts(label, frozenset(options.split()), *rest)
        return None

    def _facts(self, concept: str) -> Facts:
        if row := self._row(concept):
            return row
        head, at, site = concept.rpartition("@")
        if at:
            return Facts(label_at(self.label(head), site), head=head, site=site)
        return Facts(concept.removeprefix("local:").replace("-", " "))

    def __contains__(self, concept: str) -> bool:
        return self._row(concept) is not None

    def label(self, concept: str) -> str:
        return self.facts(concept).label

    def is_everyday(self, concept: str) -> bool:
        """Whether a clinician would think the concept worth naming as a consequence."""
        options = self.facts(concept).options
        dull = "broad" in options or ("local" in options and "named" not in options)
        return "user" in options or ("core" in options and not dull)

    def is_landmark(self, concept: str) -> bool:
        """Whether the concept is worth naming however far above a finding it lies: "cancer"."""
        return "named" in self.facts(concept).options

    def is_vague(self, concept: str) -> bool:
        """Whether the concept says too little for a statement: "symptoms", a bare "lesion"."""
        return "vague" in self.facts(concept).options

    def is_diagnosis(self, concept: str) -> bool:
        """Whether the concept is more than a symptom or a sign."""
        facts = self.facts(concept)
        own = facts.options if concept in self or not facts.head else self.facts(facts.head).options
        return "sign" not in own

    def site_of_pain(self, concept: str) -> str | None:
        """Where a pain is, if the concept is a pain with a place."""
        facts = self.facts(concept)
        return facts.site if facts.head and self.label(facts.head) == "pain" else None

    def _named_at(self, concept: str) -> dict[str, str]:
        """By site, the concepts that have a name for this one there."""
        named = dict(self._rows("SELECT site, id FROM placed WHERE head = ?", concept))
        for site, name in places().names.get(self.label(concept), {}).items():
            named.update((site, found) for found in self.lookup(name)[:1])
        return named

    def placed(self, concept: str, site: str | None) -> str:
        """The concept for this one at a site: a nodule in a lower lobe is a lung nodule."""
        if site is None:
            return concept
        body, facts = anatomy(), self.facts(concept)
        site = body.find(site) or site
        if facts.head and facts.site:
            inner = facts.site in body.wholes(site)[1:] and self.facts(facts.head).takes_a_site
            found = self.placed(facts.head, site) if inner else concept
            return found if concept in self.ancestors(found) else concept
        if not facts.takes_a_site:
            return concept
        organ, named = body.organ(site), self.named_at(concept)
        return named.get(site) or named.get(organ) or at_site(concept, organ)

    def site_of(self, concept: str) -> str | None:
        """The site that the concept itself speaks of: the lung, for lung cancer and pneumonia."""
        return self.facts(concept).site

    def _read_code(self, concept: str, site: str | None) -> tuple[str | None, ...]:
        query = "SELECT fullest, on_left, on_right, on_both FROM icd WHERE code = ?"
        code = best_code(self, concept, site)
        return next(iter(self._rows(query, code) if code else ()), (None,) * 4)

    def icd10(self, concept: str, side: Side | None = None, site: str | None = None) -> str | None:
        """The best ICD-10-CM code, which may be broader than the concept."""
        codes = self._code(concept, site)
        return codes[_SIDES.index(side)] or codes[0]

    def icd10_title(self, code: str) -> str | None:
        return next(iter(self._column("SELECT title FROM icd WHERE code = ?", code)), None)

    def hpo(self, concept: str) -> str | None:
        """The current HPO term, which may be broader than the concept."""
        return self._hpo(concept)

    def codes(self, text: str) -> CodeRange | None:
        """The ICD-10-CM codes that "I48", "N39.0" or "E10-E14" stands for, if there are any."""
        found = code_range(text)
        if found is None:
            return None
        near = "SELECT code FROM icd WHERE code >= ? AND code < ?"
        listed = self._column(near, found.low[:3], found.high[:3] + "~")
        return found if any(code in found for code in listed) else None

    def _stated(self, concept: str) -> tuple[str, ...]:
        head = self.facts(concept).head
        if head and concept not in self:
            return (head,)
        return tuple(self._column("SELECT parent FROM parents WHERE child = ?", concept))

    def _wider(self, concept: str, head: str, site: str) -> Iterator[str]:
        """What a concept at a site is a kind of: itself in each whole, and its parents there."""
        body = anatomy()
        wholes = body.sites[site].wholes if site in body.sites else ()
        # A metastasis in the liver is a cancer, and no liver cancer.
        spread = self.label(head) in placing().spreading
        above = [p for p in self.stated_parents(head) if self.facts(p).takes_a_site and not spread]
        for one, where in (*((one, site) for one in above), *((head, whole) for whole in wholes)):
            found = self.placed(one, where)
            # "Renal carcinoma" names renal cell carcinoma, which is not every carcinoma there.
            there = self.facts(found)
            if there.head and there.site in body.wholes(where) and found != concept:
                yield found
            else:
                yield from self._wider(concept, one, where)

    def _parents(self, concept: str) -> tuple[str, ...]:
        facts, stated = self.facts(concept), self.stated_parents(concept)
        if not (facts.head and facts.site and facts.head in stated):
            return stated
        wider = (
            self._wider(concept, facts.head, facts.site)
            if self.facts(facts.head).takes_a_site
            else ()
        )
        return tuple(one for one in dict.fromkeys((*wider, *stated)) if one != concept)

    @cached_property
    def settings(self) -> dict[str, dict[str, str]]:
        """The course, days and gravity that the user's files give, by concept."""
        stored = self._column("SELECT value FROM parts WHERE name = 'settings'")
        return dict(json.loads(stored[0])) if stored else {}

    def children(self, concept: str) -> list[str]:
        return self._column("SELECT child FROM parents WHERE parent = ?", concept)

    def _ancestors(self, concept: str) -> frozenset[str]:
        """Every concept that `concept` is a kind of, itself included."""
        seen, todo = {concept}, [concept]
        while todo:
            fresh = set(self.parents(todo.pop())) - seen
            seen |= fresh
            todo.extend(fresh)
        return frozenset(seen)

    def aliases(self, concept: str) -> list[str]:
        return self._column("SELECT alias FROM aliases WHERE id = ?", concept)

    def names(self, concept: str) -> list[str]:
        return self._column("SELECT name FROM names WHERE id = ? ORDER BY name", concept)

    def canonical(self, identifier: str) -> str:
        """The identifier that stands for this one now: it may have been renamed, or taken over."""
        if identifier in self:
            return identifier
        head, at, site = identifier.rpartition("@")
        if at:
            head = self.canonical(head)
            placed = self.placed(head, site)
            return placed if placed != head or self.site_of(head) else at_site(head, site)
        found = self._column("SELECT id FROM aliases WHERE alias = ?", identifier)
        if not found and self.builtin and (name := former_name(identifier)):
            found = self._named(name)
        return found[0] if len(found) == 1 else identifier

    def _named(self, name: str) -> list[str]:
        return self._column("SELECT id FROM names WHERE key = ?", key_of(name))

    def lookup(self, name: str) -> list[str]:
        """The concepts that an identifier, a name or a CamelCase name can mean."""
        if self.canonical(name) in self:
            return [self.canonical(name)]
        return self._named(name) or self._named(spaced(name))

    def complete(self, start: str, most: int = 30) -> list[str]:
        """Names that begin with `start`, shortest first."""
        low = start.lower()
        return self._column(
            "SELECT DISTINCT lower(name) FROM names WHERE key >= ? AND key < ?"
            " AND substr(lower(name), 1, ?) = ? ORDER BY length(name), name LIMIT ?",
            *(low[:1], low[:1] + "\uffff", len(low), low, most),
        )

    def near(self, name: str, most: int = 4) -> list[str]:
        """Labels of the concepts whose names are most like `name`."""
        from rapidfuzz import fuzz, process

        rows = self._rows("SELECT key, id FROM names")
        keys = [row[0] for row in rows]
        best = process.extract(
            key_of(spaced(name)), keys, scorer=fuzz.ratio, limit=20, score_cutoff=60
        )
        return list(dict.fromkeys(self.label(rows[at][1]) for _, _, at in best))[:most]

    def unknown(self, name: str) -> HedgerowError:
        near = ", ".join(f"'{label}'" for label in self.near(name))
        remedy = f"Did you mean {near}?" if near else "Add it with --terminology."
        return HedgerowError(f"no concept is called {name!r}. {remedy}")

    def sources(self) -> list[Credit]:
        (stored,) = self._column("SELECT value FROM parts WHERE name = 'sources'")
        return [Credit(*row) for row in json.loads(stored)]

    def phrases(self, lexicon: "Lexicon | None" = None) -> Phrases:
        """Users' names that would hide one of the lexicon's cues are left out."""
        ((stored,),) = self._rows("SELECT value FROM parts WHERE name = 'phrases'")
        phrases = Phrases(*marshal.loads(stored))
        for (own,) in self._rows("SELECT value FROM parts WHERE name = 'own'"):
            from hedgerow.lexicon.cues.lexicon import Lexicon, load_lexicon
            from hedgerow.lexicon.terms.own_phrases import OwnMeanings

            renamed, words = marshal.loads(own)
            lexicon = lexicon or (load_lexicon() if self.builtin else Lexicon(builtin=False))
            meanings = OwnMeanings(self._rows, phrases, renamed, lexicon)
            return phrases._replace(meanings=meanings, words=phrases.words + words)
        return phrases


def load_terminology(
    files: Iterable[Path] = (), *, builtin: bool = True, progress: Progress | None = None
) -> Terminology:
    path = ensure_index([Path(file) for file in files], builtin, progress)
    return _opened(path, builtin, path.stat().st_mtime_ns)


@lru_cache(maxsize=8)
def _opened(path: Path, builtin: bool, written: int) -> Terminology:
    """One for each index, so that readers and stores share what has been looked up in it."""
    return Terminology(path, builtin)
