"""A compiled terminology, and how to open one."""

import json
import marshal
import sqlite3
from collections.abc import Callable, Iterable
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.anatomy.sites import Side, anatomy
from hedgerow.lexicon.terms.codes import CodeRange, code_range
from hedgerow.lexicon.terms.forms import medical_forms
from hedgerow.lexicon.terms.index import Progress, ensure_index
from hedgerow.lexicon.terms.keys import key_of, slug, spaced, stem


class Meaning(NamedTuple):
    """One thing that a phrase can name."""

    concept: str
    label: str
    open: bool
    """Words before it, or a body site, make a kind of it."""
    local: str | None
    """As `Mention.local`."""
    denied: bool
    inexact: bool
    capitals: str | None
    verbatim: str | None
    support: tuple[str, ...]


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
        self.parents: Callable[[str], tuple[str, ...]] = lru_cache(100_000)(self._parents)
        self.ancestors: Callable[[str], frozenset[str]] = lru_cache(50_000)(self._ancestors)
        self._row = lru_cache(100_000)(self._read_row)

    def _column(self, query: str, *values: object) -> list[str]:
        try:
            return [row[0] for row in self._index.execute(query, values)]
        except sqlite3.DatabaseError:
            raise HedgerowError(f"{self._path}: the term index is damaged. Delete it.") from None

    def _read_row(self, concept: str) -> tuple[str, list[str]] | None:
        row = self._column("SELECT options || '|' || label FROM concepts WHERE id = ?", concept)
        if not row:
            return None
        options, _, label = row[0].partition("|")
        return label, options.split()

    def __contains__(self, concept: str) -> bool:
        return self._row(concept) is not None

    def label(self, concept: str) -> str:
        if row := self._row(concept):
            return row[0]
        base, at, site = concept.rpartition("@")
        if at:
            return f"{site} {self.label(base)}"
        return concept.removeprefix("local:").replace("-", " ")

    def is_everyday(self, concept: str) -> bool:
        """Whether a clinician would think the concept worth naming as a consequence."""
        options = (self._row(concept) or ("", []))[1]
        dull = "broad" in options or ("local" in options and "named" not in options)
        return "user" in options or ("core" in options and not dull)

    def is_landmark(self, concept: str) -> bool:
        """Whether the concept is worth naming however far above a finding it lies: "cancer"."""
        return "named" in (self._row(concept) or ("", []))[1]

    def is_vague(self, concept: str) -> bool:
        """Whether the concept says too little for a statement: "symptoms", "complications"."""
        return "vague" in (self._row(concept) or ("", []))[1]

    def is_diagnosis(self, concept: str) -> bool:
        """Whether the concept is more than a symptom or a sign."""
        return "sign" not in (self._row(concept) or ("", []))[1]

    def site_of_pain(self, concept: str) -> str | None:
        """Where a pain is, if the concept is a pain with a place."""
        site, _, rest = self.label(concept).partition(" ")
        names = medical_forms().sites.get(stem(site.lower())) if rest == "pain" else None
        return names[0] if names else None

    def placed(self, concept: str, site: str | None) -> str:
        """The concept for this one at a site: a nodule in a lower lobe is a lung nodule."""
        if site is None or "@" in concept or "open" not in (self._row(concept) or ("", []))[1]:
            return concept
        organ = anatomy().organ(anatomy().find(site) or site)
        return next(iter(self.lookup(f"{organ} {self.label(concept)}")), at_site(concept, organ))

    def site_of(self, concept: str) -> str | None:
        """The site that the concept itself speaks of: the lung, for lung cancer."""
        return anatomy().narrowest(anatomy().named_in(self.label(concept)))

    def icd10(self, concept: str, side: Side | None = None, site: str | None = None) -> str | None:
        """The best ICD-10-CM code, which may be broader than the concept."""
        names = [name for name in (concept, *self.aliases(concept)) if name.startswith("ICD10CM:")]
        return min((name[8:].partition("/")[0] for name in names), key=len, default=None)

    def hpo(self, concept: str) -> str | None:
        return concept if concept.startswith("HP:") and concept in self else None

    def codes(self, text: str) -> CodeRange | None:
        """The ICD-10-CM codes that "I48", "N39.0" or "E10-E14" stands for."""
        return code_range(text) if self.builtin else None

    def _parents(self, concept: str) -> tuple[str, ...]:
        if "@" in concept and concept not in self:
            return (concept.rpartition("@")[0],)
        return tuple(self._column("SELECT parent FROM parents WHERE child = ?", concept))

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
        """The identifier that stands for this one now: a user's terminology may have taken over."""
        if identifier in self:
            return identifier
        base, at, site = identifier.rpartition("@")
        if at:
            return at_site(self.canonical(base), site)
        return (self._column("SELECT id FROM aliases WHERE alias = ?", identifier) or [identifier])[
            0
        ]

    def lookup(self, name: str) -> list[str]:
        """The concepts that an identifier, a name or a CamelCase name can mean."""
        if self.canonical(name) in self:
            return [self.canonical(name)]
        for form in (name, spaced(name)):
            if found := self._column("SELECT id FROM names WHERE key = ?", key_of(form)):
                return found
        return []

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

        rows = self._index.execute("SELECT key, id FROM names").fetchall()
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

    def phrases(self) -> tuple[dict[str, tuple[Meaning, ...]], list[str], list[str]]:
        """Meanings by key (none for the start of a key), all known words, and the everyday ones.

        The meanings are plain tuples in the order of `Meaning`, which load much faster.
        """
        (stored,) = self._column("SELECT value FROM parts WHERE name = 'phrases'")
        phrases, words, everyday = marshal.loads(stored)  # type: ignore[arg-type]
        return phrases, words, everyday


def load_terminology(
    files: Iterable[Path] = (), *, builtin: bool = True, progress: Progress | None = None
) -> Terminology:
    return Terminology(ensure_index([Path(file) for file in files], builtin, progress), builtin)
