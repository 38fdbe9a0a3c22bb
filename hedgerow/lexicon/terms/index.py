"""Compile terminologies once into an SQLite file in the user's cache."""

import hashlib
import marshal
import os
import sqlite3
import tempfile
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from pathlib import Path

from hedgerow.cache import cache_folder
from hedgerow.collector import collector_paused
from hedgerow.errors import HedgerowError
from hedgerow.lexicon.terms.extracts import as_one_file

Progress = Callable[[str], None]

_HERE = Path(__file__).parent
_READ_BY = (
    *(
        "bags.py",
        "builtin.py",
        "entries.py",
        "icd.py",
        "keys.py",
        "mesh.py",
        "obo.py",
        "sources.py",
    ),
    *("data/icd.toml", "data/spelling.toml", "data/wording.toml", "../words.py"),
    *("../anatomy/sites.py", "../anatomy/data/sites.txt"),
)
_JOINED_BY = (
    *("build.py", "core.py", "forms.py", "join.py", "traits.py", "data/core.txt"),
    *(
        "data/forms.toml",
        "data/limits.toml",
        "data/phenotypes.txt",
        "data/specialties.txt",
        "data/renamed.txt",
        "places.py",
    ),
)


_EXTENDED_BY = ("extend.py", "overlay.py", "user.py", "data/users.toml")


def _digest(files: Iterable[Path], *facts: object) -> str:
    digest = hashlib.sha256(repr((marshal.version, facts)).encode())
    for path in files:
        try:
            with path.open("rb") as file:
                digest.update(hashlib.file_digest(file, "sha256").digest())
        except OSError as error:
            raise HedgerowError(
                f"{path}: {error.strerror}. Check the terminology's path."
            ) from None
    return digest.hexdigest()[:20]


def _sources_fingerprint() -> str:
    from hedgerow.lexicon.terms.builtin import hpo_file, icd_file, mesh_file

    packaged = [(path.name, path.stat().st_size) for path in (hpo_file(), icd_file(), mesh_file())]
    return _digest((_HERE / name for name in _READ_BY), packaged)


def fingerprint(files: Sequence[Path], builtin: bool) -> str:
    """Changes whenever the index would: with a source, or with the code that joins them."""
    own = (_HERE / name for name in (*_JOINED_BY, *(_EXTENDED_BY if files else ())))
    return _digest((*own, *files), builtin, _sources_fingerprint())


def _build(
    index: sqlite3.Connection, files: Sequence[Path], builtin: bool, progress: Progress
) -> None:
    from hedgerow.lexicon.terms.build import build_index

    if files and builtin:
        with closing(sqlite3.connect(ensure_index((), builtin, progress))) as plain:
            plain.backup(index)
    else:
        kept = cache_folder() / f"sources-{_sources_fingerprint()}.bin" if builtin else None
        build_index(index, kept, progress)
    if files:
        from hedgerow.lexicon.terms.extend import extend_index

        extend_index(index, files, builtin, progress)


def ensure_index(files: Sequence[Path], builtin: bool, progress: Progress | None) -> Path:
    """Return the index of these sources, building it if need be."""
    files = list(map(as_one_file, files))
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
        with closing(sqlite3.connect(draft)) as index, collector_paused():
            _build(index, files, builtin, progress or (lambda step: None))
        # Processes that start together each build their own; the renames are atomic and alike.
        Path(draft).replace(target)
    except sqlite3.OperationalError as error:
        raise HedgerowError(f"{target.parent}: cannot write the term index: {error}.") from None
    finally:
        Path(draft).unlink(missing_ok=True)
    return target
