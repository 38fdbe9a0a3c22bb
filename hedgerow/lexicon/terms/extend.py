"""Add users' files to a copy of an index, writing only what they change."""

import json
import marshal
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from hedgerow.lexicon.cues.lexicon import load_lexicon
from hedgerow.lexicon.terms.build import concept_row
from hedgerow.lexicon.terms.core import Name
from hedgerow.lexicon.terms.join import Concept
from hedgerow.lexicon.terms.overlay import Overlay
from hedgerow.lexicon.terms.own_phrases import OwnMeanings
from hedgerow.lexicon.terms.terminology import Meaning, Phrases
from hedgerow.lexicon.terms.user import read_user_source

_REFERENCES = {
    "concepts": ("id", "head"),
    "parents": ("child", "parent"),
    "aliases": ("id",),
    "names": ("id",),
    "placed": ("head", "id"),
}


def _part(index: sqlite3.Connection, name: str) -> bytes:
    (value,) = index.execute("SELECT value FROM parts WHERE name = ?", (name,)).fetchone()
    return value  # type: ignore[no-any-return]


def _restored(index: sqlite3.Connection, builtin: bool) -> Overlay:
    overlay = Overlay(builtin)
    by_id, rows = overlay.by_id, index.execute("SELECT * FROM concepts").fetchall()
    options = {written: frozenset(written.split()) for written in {row[2] for row in rows}}
    for key, label, written, _, site, code, hpo in rows:
        by_id[key] = Concept(key, label, [], [], options[written], None, site, code, hpo)
    for key, _, _, head, *_ in rows:
        by_id[key].head = by_id.get(head)
    for child, parent in index.execute("SELECT * FROM parents"):
        by_id[child].parents.append(by_id[parent])
    for alias, key in index.execute("SELECT * FROM aliases"):
        by_id.setdefault(alias, by_id[key])
    for head, site, key in index.execute("SELECT * FROM placed"):
        overlay.placed[by_id[head], site] = by_id[key]
    phrases = Phrases(*marshal.loads(_part(index, "phrases")))
    for key, meanings in phrases.meanings.items():
        for one in map(Meaning._make, meanings):
            name = Name(
                one.capitals or key, one.denied, one.inexact, bool(one.verbatim), one.support
            )
            overlay.names.setdefault(key, []).append((by_id[one.concept], name))
    for key, concept, text in index.execute("SELECT * FROM names"):
        if key not in overlay.names:
            overlay.names[key] = [(by_id[concept], Name(text))]
    overlay.reworded, overlay.known_words = phrases.reworded, frozenset(phrases.words)
    return overlay


def _rename(index: sqlite3.Connection, renamed: dict[str, str]) -> None:
    index.execute("CREATE TEMP TABLE renamed (old TEXT PRIMARY KEY, new TEXT)")
    index.executemany("INSERT INTO renamed VALUES (?, ?)", renamed.items())
    for table, columns in _REFERENCES.items() if renamed else ():
        for column in columns:
            index.execute(
                f"UPDATE {table} SET {column} ="
                f" (SELECT new FROM renamed WHERE old = {table}.{column})"
                f" WHERE {column} IN (SELECT old FROM renamed)"
            )


def _asked_names(overlay: Overlay) -> Iterator[tuple[str, str, str]]:
    """The names that questions may use. They have no case, so "cold" must not become "COLD"."""
    for key, names in overlay.own_names.items():
        for concept, name, meaning in names:
            acronym = meaning and meaning.acronym
            free = key not in overlay.names and (acronym == "distinct" or name == concept.label)
            if not acronym or free or not overlay.builtin:
                yield key, concept.id, name


def _phrases(overlay: Overlay) -> Iterator[tuple[str, bytes]]:
    for key in sorted(overlay.own_names):
        # A later file may have given a concept another identifier.
        meanings = [(c.id, *meaning[1:]) for c, _, meaning in overlay.own_names[key] if meaning]
        if meanings:
            yield key, marshal.dumps(tuple(meanings))


def _write(index: sqlite3.Connection, overlay: Overlay) -> None:
    concepts = sorted(overlay.touched, key=lambda concept: concept.id)
    names = sorted(_asked_names(overlay))
    taken = ((key,) for key, _, _ in names if key in overlay.names)
    index.executemany("DELETE FROM names WHERE key = ?", taken)
    tables = {
        "concepts VALUES (?, ?, ?, ?, ?, ?, ?)": map(concept_row, concepts),
        "parents VALUES (?, ?)": ((c.id, parent.id) for c in concepts for parent in c.parents),
        "aliases VALUES (?, ?)": ((alias, c.id) for c in concepts for alias in c.aliases),
        "names VALUES (?, ?, ?)": iter(names),
        "placed VALUES (?, ?, ?)": (
            (head.id, site, c.id)
            for (head, site), c in overlay.placed.items()
            if c in overlay.touched
        ),
        "own_phrases VALUES (?, ?)": _phrases(overlay),
    }
    for table, rows in tables.items():
        index.executemany(f"INSERT OR REPLACE INTO {table}", rows)


def _unread(index: sqlite3.Connection, overlay: Overlay) -> Iterator[str]:
    """The labels of a user's chosen concepts that no letter will be read as."""

    def rows(query: str, *values: object) -> list[Any]:
        return index.execute(query, values).fetchall()

    phrases = Phrases(*marshal.loads(_part(index, "phrases")))
    meanings = OwnMeanings(rows, phrases, {}, load_lexicon())
    for key, names in overlay.own_names.items():
        concept, name, _ = names[0]
        if name == concept.label and "user" in concept.options and not meanings.get(key):
            yield name
    yield from (concept.label for concept in overlay.nameless if "user" in concept.options)


def extend_index(
    index: sqlite3.Connection, files: Sequence[Path], builtin: bool, progress: Callable[[str], None]
) -> None:
    overlay, credits = _restored(index, builtin), json.loads(_part(index, "sources"))
    for path in files:
        progress(f"reading {path.name}")
        source = read_user_source(path)
        overlay.add(source)
        credits.append((source.name, source.version, source.credit, len(source.entries)))
    index.execute("PRAGMA journal_mode = OFF")
    index.execute("PRAGMA cache_size = -40000")
    renamed = {old: concept.id for concept, old in overlay.renamed.items()}
    _rename(index, renamed)
    _write(index, overlay)
    words = {word for key in overlay.own_names for word in key.split()} - overlay.known_words
    parts = {
        "sources": json.dumps(credits),
        "settings": json.dumps({c.id: given for c, given in overlay.settings.items()}),
        "own": marshal.dumps((renamed, sorted(words))),
    }
    index.executemany("INSERT OR REPLACE INTO parts VALUES (?, ?)", parts.items())
    index.commit()
    if builtin and (unread := list(_unread(index, overlay))):
        shown = ", ".join(map(repr, unread[:5])) + ", …" * (len(unread) > 5)
        progress(
            f"{len(unread):,} label(s) will not be looked for in letters, as they are everyday"
            f" words, cues, pairs or known names: {shown}"
        )
