"""Compile terminologies once into an SQLite file in the user's cache."""

import hashlib
import json
import marshal
import os
import re
import sqlite3
import tempfile
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path

from hedgerow.cache import cache_folder
from hedgerow.errors import HedgerowError

Progress = Callable[[str], None]
_LONGEST_NAME = 8  # words; longer names are definitions, and never occur in letters

_SCHEMA = """
CREATE TABLE concepts (id TEXT PRIMARY KEY, label TEXT, options TEXT) WITHOUT ROWID;
CREATE TABLE parents (child TEXT, parent TEXT, PRIMARY KEY (child, parent)) WITHOUT ROWID;
CREATE INDEX children ON parents (parent);
CREATE TABLE aliases (alias TEXT PRIMARY KEY, id TEXT) WITHOUT ROWID;
CREATE TABLE names (key TEXT, id TEXT, name TEXT, PRIMARY KEY (key, id)) WITHOUT ROWID;
CREATE TABLE parts (name TEXT PRIMARY KEY, value BLOB);
"""


def fingerprint(files: Sequence[Path], builtin: bool) -> str:
    """Changes whenever the index would: with a source, or with the code that joins them."""
    from hedgerow.lexicon.terms.builtin import hpo_file, icd_file

    here = Path(__file__).parent
    digest = hashlib.sha256(repr((builtin, marshal.version)).encode())
    for path in (hpo_file(), icd_file()):
        digest.update(f"{path.name} {path.stat().st_size}".encode())
    for path in (*sorted(here.glob("*.py")), *sorted(here.glob("data/*")), *files):
        try:
            with path.open("rb") as file:
                digest.update(hashlib.file_digest(file, "sha256").digest())
        except OSError as error:
            raise HedgerowError(
                f"{path}: {error.strerror}. Check the terminology's path."
            ) from None
    return digest.hexdigest()[:20]


def ensure_index(files: Sequence[Path], builtin: bool, progress: Progress | None) -> Path:
    """Return the index of these sources, building it if need be."""
    target = cache_folder() / f"terms-{fingerprint(files, builtin)}.sqlite"
    if target.exists():
        return target
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        handle, draft = tempfile.mkstemp(dir=target.parent, suffix=".draft")
    except OSError as error:
        raise HedgerowError(
            f"{target.parent}: {error.strerror}. Set HEDGEROW_CACHE to a folder you can write to."
        ) from None
    os.close(handle)
    try:
        with closing(sqlite3.connect(draft)) as index:
            _build(index, files, builtin, progress or (lambda step: None))
        # Processes that start together each build their own; the renames are atomic and alike.
        Path(draft).replace(target)
    except sqlite3.OperationalError as error:
        raise HedgerowError(f"{target.parent}: cannot write the term index: {error}.") from None
    finally:
        Path(draft).unlink(missing_ok=True)
    return target


def _common_words(prose: str) -> set[str]:
    """Words that are written in lower case, or else only at the start of a phrase."""
    names = set(
        re.findall(r"[a-z,] ([A-Z][a-z]+)|([A-Z][a-z]+)(?:'s|-[A-Z]| syndrome| disease)", prose)
    )
    titled = set(re.findall(r"\b[A-Z][a-z]+\b", prose)).difference(*names)
    return set(re.findall(r"\b[a-z]{2,}\b", prose)) | {word.lower() for word in titled}


def _build(
    index: sqlite3.Connection, files: Sequence[Path], builtin: bool, progress: Progress
) -> None:
    from hedgerow.lexicon.terms.builtin import hpo_file, icd_file, read_hpo, read_icd
    from hedgerow.lexicon.terms.core import read_core
    from hedgerow.lexicon.terms.entries import Entry, Source
    from hedgerow.lexicon.terms.join import Joined, is_abbreviation
    from hedgerow.lexicon.terms.keys import stem
    from hedgerow.lexicon.terms.user import read_user_source

    own = []
    for path in files:
        progress(f"reading {path.name}")
        own.append(read_user_source(path))
    joined, sources, words = Joined(), [], set()
    if builtin:
        progress("reading the Human Phenotype Ontology")
        sources.append(read_hpo())
        joined.add_hpo(sources[0])
        progress("reading ICD-10-CM")
        sources.append(read_icd())
        progress("joining them")
        core = read_core()
        joined.add_core(core, sources[1])
        joined.add_icd(sources[1])
        joined.link_by_name()
        joined.cut_misleading_links()
        # The sources' prose has enough real words to tell a typing error from another word.
        prose = hpo_file().read_text("utf-8") + icd_file().read_text("utf-8")
        common = _common_words(prose)
        words = {stem(word) for word in common if len(word) > 5}
        joined.lower_labels(common)
    for source in own:
        joined.add_user(source)

    progress("writing the index")
    concepts = joined.concepts()
    index.executescript("PRAGMA journal_mode = OFF;" + _SCHEMA)
    index.executemany(
        "INSERT INTO concepts VALUES (?, ?, ?)",
        ((c.id, c.label, " ".join(sorted(c.options))) for c in concepts),
    )
    index.executemany(
        "INSERT OR IGNORE INTO parents VALUES (?, ?)",
        ((c.id, parent.id) for c in concepts for parent in c.parents),
    )
    index.executemany(
        "INSERT OR IGNORE INTO aliases VALUES (?, ?)",
        ((alias, c.id) for c in concepts for alias in c.aliases),
    )
    index.executemany(
        "INSERT OR IGNORE INTO names VALUES (?, ?, ?)",
        (
            (key, concept.id, name.text)
            for key, meanings in joined.names.items()
            for concept, name in meanings
            if not name.denied
        ),
    )
    phrases: dict[str, tuple[object, ...]] = {}
    everyday = set()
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
                concept.label,
                "open" in concept.options,
                next(
                    (name for name in ("local", "nearby", "lasting") if name in concept.options),
                    None,
                ),
                name.denied,
                name.inexact,
                name.text if is_abbreviation(name.text) else None,
                name.text.split()[-1].lower() if name.verbatim else None,
                name.support,
            )
            for concept, name in meanings
        )
        if "core" in meanings[0][0].options:
            everyday.update(parts)
    if builtin:
        sources.append(
            Source("Hedgerow's core layer", "", "", [Entry(line.place, "") for line in core])
        )
    credits = [(s.name, s.version, s.credit, len(s.entries)) for s in (*sources, *own)]
    index.executemany(
        "INSERT INTO parts VALUES (?, ?)",
        [
            ("phrases", marshal.dumps((phrases, sorted(words), sorted(everyday)))),
            ("sources", json.dumps(credits)),
        ],
    )
    index.commit()
