"""Join the sources, and write them as the tables of an index."""

import json
import marshal
import sqlite3
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from hedgerow.lexicon.terms.bags import site_number
from hedgerow.lexicon.terms.core import read_core
from hedgerow.lexicon.terms.entries import Entry, Source
from hedgerow.lexicon.terms.icd import CodeRow
from hedgerow.lexicon.terms.join import Concept, Joined, is_abbreviation
from hedgerow.lexicon.terms.keys import stem
from hedgerow.lexicon.terms.renamed import former_labels
from hedgerow.lexicon.terms.sources import Sources, read_sources
from hedgerow.lexicon.terms.tables import DATA, data_lines
from hedgerow.lexicon.terms.traits import (
    drop_false_aliases,
    give_codes,
    give_plain_labels,
    give_sites,
    mark_signs,
)

_LONGEST_NAME = 8  # words; longer names are definitions, and never occur in letters
_LONGEST_QUALITY = 3
_SHORTEST_COMMON = 6
_LEAST_NAMES = 8
"""A word in so many of HPO's names is everyday enough for a slip to be put right."""

_SCHEMA = """
CREATE TABLE concepts (
    id TEXT PRIMARY KEY, label TEXT, options TEXT, head TEXT, site TEXT, code TEXT, hpo TEXT
) WITHOUT ROWID;
CREATE TABLE parents (child TEXT, parent TEXT, PRIMARY KEY (child, parent)) WITHOUT ROWID;
CREATE INDEX children ON parents (parent);
CREATE TABLE aliases (alias TEXT PRIMARY KEY, id TEXT) WITHOUT ROWID;
CREATE INDEX aliased ON aliases (id);
CREATE TABLE names (key TEXT, id TEXT, name TEXT, PRIMARY KEY (key, id)) WITHOUT ROWID;
CREATE TABLE placed (head TEXT, site TEXT, id TEXT, PRIMARY KEY (head, site)) WITHOUT ROWID;
CREATE TABLE icd (
    code TEXT PRIMARY KEY, title TEXT, fullest TEXT, on_left TEXT, on_right TEXT, on_both TEXT
) WITHOUT ROWID;
CREATE TABLE own_phrases (key TEXT PRIMARY KEY, meanings BLOB) WITHOUT ROWID;
CREATE TABLE parts (name TEXT PRIMARY KEY, value BLOB);
"""


def _phenotype_names() -> Iterator[tuple[str, str]]:
    for _, line in data_lines(DATA / "phenotypes.txt"):
        identifier, _, names = line.partition(" ")
        yield from ((identifier, name.strip()) for name in names.split(";"))


def _join_builtin(joined: Joined, read: Sources) -> list[Source]:
    core = read_core()
    joined.add_hpo(read.hpo, _phenotype_names())
    joined.add_core(core, read.icd)
    joined.note_wordings()
    # Under "Fracture of ...", ICD lists bare body parts, such as "axis". MeSH has "Birth Weight".
    joined.add_names(read.icd, doubtful=lambda entry: "/" in entry.id)
    joined.add_names(read.mesh, doubtful=lambda entry: True)
    joined.keep_former(former_labels())
    joined.link_by_name()
    joined.cut_misleading_links()
    give_sites(joined, read.classification)
    give_codes(joined, read.classification)
    drop_false_aliases(joined)
    give_plain_labels(joined)
    mark_signs(joined)
    joined.lower_labels(read.common)
    own = Source("Hedgerow's core layer", "", "", [Entry(line.place, "") for line in core])
    return [read.hpo, read.icd, read.mesh, own]


def _is_description(joined: Joined, key: str) -> bool:
    """Whether a rare name is made of plain words: "small mouth", "long finger"."""
    rare = "core" not in joined.names[key][0][0].options
    return rare and " " in key and not joined.names_a_condition(key)


def _qualities(joined: Joined) -> dict[int, dict[str, str]]:
    """By the bag of what is said of a site ("low set"), the name that it makes with each."""
    qualities: dict[int, dict[str, str]] = {}
    for key in joined.reworded.values():
        bag, size, sites = joined.parts(key)
        if len(sites) == 1 and 1 < size <= _LONGEST_QUALITY + 1 and joined.names[key][0][0].hpo:
            quality = bag - site_number(sites[0])
            if quality not in joined.reworded and not joined.names_a_condition(key):
                qualities.setdefault(quality, {}).setdefault(sites[0], key)
    return qualities


def _phrases(joined: Joined, words: set[str]) -> tuple[Any, ...]:
    """The fields of `Phrases`, as plain data."""
    phrases: dict[str, tuple[object, ...]] = {}
    everyday, described = set(), Counter[str]()
    for key, meanings in joined.names.items():
        parts = key.split()
        if len(parts) > _LONGEST_NAME:
            continue
        words.update(parts)
        for length in range(1, len(parts)):
            phrases.setdefault(" ".join(parts[:length]), ())
        phrases[key] = tuple(
            (
                concept.id,
                name.denied,
                name.inexact,
                name.text if is_abbreviation(name.text) else None,
                name.text.split()[-1].lower() if name.verbatim else None,
                name.support,
                _is_description(joined, key),
                None,
            )
            for concept, name in meanings
        )
        if "core" in meanings[0][0].options:
            everyday.update(parts)
        elif meanings[0][0].hpo:
            described.update(parts)
    everyday.update(word for word, names in described.items() if names >= _LEAST_NAMES)
    reworded = {bag: key for bag, key in joined.reworded.items() if phrases.get(key)}
    return phrases, sorted(words), sorted(everyday), reworded, _qualities(joined)


def concept_row(c: Concept) -> tuple[str | None, ...]:
    head = c.head.id if c.head else None
    return c.id, c.label, " ".join(sorted(c.options)), head, c.site, c.code, c.hpo


def _write(index: sqlite3.Connection, joined: Joined, codes: list[CodeRow]) -> None:
    concepts = joined.concepts()
    tables: dict[str, Sequence[tuple[str | None, ...]]] = {
        "concepts": list(map(concept_row, concepts)),
        "parents": [
            (c.id, parent.id) for c in concepts for parent in c.parents if parent.id != c.id
        ],
        "aliases": [(alias, c.id) for c in concepts for alias in c.aliases],
        "names": [
            (key, concept.id, name.text)
            for key, meanings in joined.names.items()
            for concept, name in meanings
            if not name.denied
        ],
        "placed": [(head.id, site, c.id) for (head, site), c in joined.placed.items()],
        "icd": codes,
    }
    index.executescript("PRAGMA journal_mode = OFF; PRAGMA cache_size = -40000;" + _SCHEMA)
    for table, rows in tables.items():
        if rows:
            marks = ", ".join("?" * len(rows[0]))
            index.executemany(f"INSERT OR IGNORE INTO {table} VALUES ({marks})", rows)


def build_index(
    index: sqlite3.Connection,
    kept: Path | None,
    progress: Callable[[str], None],
) -> None:
    """`kept` is where the built-in sources are kept once read, or None to leave them out."""
    joined, sources, codes, words = Joined(), [], [], set()
    if kept:
        progress("reading the Human Phenotype Ontology, ICD-10-CM and MeSH")
        read = read_sources(kept)
        progress("joining them")
        sources, codes = _join_builtin(joined, read), read.classification.rows
        words = {stem(word) for word in read.common if len(word) >= _SHORTEST_COMMON}

    progress("writing the index")
    _write(index, joined, codes)
    credits = [(s.name, s.version, s.credit, len(s.entries)) for s in sources]
    index.executemany(
        "INSERT INTO parts VALUES (?, ?)",
        [("phrases", marshal.dumps(_phrases(joined, words))), ("sources", json.dumps(credits))],
    )
    index.commit()
