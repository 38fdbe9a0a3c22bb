"""SNOMED CT's RF2 snapshot, as a folder or a ZIP file."""

import hashlib
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Container, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from operator import itemgetter
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.terms.entries import Entry, Source, below
from hedgerow.textfiles import as_text, bounded_lines, buffered, open_bytes, unreadable

CLINICAL_FINDING = "404684003"
_PREFIX = "SCTID:"
_IS_A, _INFERRED = "116680003", "900000000000011006"
_FULL_NAME, _SYNONYM = "900000000000003001", "900000000000013009"
_PREFERRED, _US_ENGLISH = "900000000000548007", "900000000000509007"

# National editions put their own letters before "Snapshot": sct2_Concept_UKCLSnapshot_...
_FILE = re.compile(
    r"x?(?:sct2_(Concept|Description|Relationship)_[a-z]*|der2_cRefset_(Language)[a-z]*)"
    r"Snapshot.*\.txt",
    re.IGNORECASE,
)
_SEMANTIC_TAG = re.compile(r" \([^()]+\)$")
_SPELT_OUT = re.compile(r"(\w*[A-Z]\w*[A-Z]\w*) - (.+)")
_DAMAGED = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError)


class _File(NamedTuple):
    kind: str
    place: str
    stamp: tuple[int, int]
    open: Callable[[], IO[bytes]]


def _kind(name: str) -> str:
    found = _FILE.fullmatch(PurePosixPath(name.replace("\\", "/")).name)
    return (found[1] or found[2]).title() if found else ""


def _in_folder(folder: Path) -> Iterator[_File]:
    for path in sorted(folder.rglob("*")):
        if kind := _kind(path.name):
            stat = path.stat()
            yield _File(
                kind, str(path), (stat.st_size, stat.st_mtime_ns), partial(open_bytes, path)
            )


def _in_archive(archive: zipfile.ZipFile) -> Iterator[_File]:
    for member in sorted(archive.infolist(), key=lambda member: member.filename):
        if kind := _kind(member.filename):
            place, stamp = f"{archive.filename}/{member.filename}", (member.file_size, member.CRC)
            yield _File(kind, place, stamp, partial(archive.open, member))


class Release:
    """The snapshot files of an edition, and of any extensions that lie beside it."""

    def __init__(self, path: Path, files: Sequence[_File]) -> None:
        self._path, self._files = path, files
        for kind in ("Concept", "Description", "Relationship"):
            if all(file.kind != kind for file in files):
                raise HedgerowError(
                    f"{path}: it has no sct2_{kind}_Snapshot file. Give a SNOMED CT release"
                    " with its Snapshot folder, or name one OBO, OWL, SKOS or CSV file."
                )

    def stamp(self) -> str:
        """Changes when a file does, and costs no reading."""
        stamps = [self._path.resolve(), *((file.place, file.stamp) for file in self._files)]
        return hashlib.sha256(repr(stamps).encode()).hexdigest()

    def _rows(self, file: _File, columns: Sequence[str]) -> Iterator[tuple[str, ...]]:
        # Nothing is quoted in RF2: a quotation mark is part of its term.
        with file.open() as raw, as_text(buffered(raw), file.place) as text:
            lines = enumerate(bounded_lines(text, file.place), 1)
            header = next(lines, (1, ""))[1].lower().split()
            if missing := [name for name in columns if name.lower() not in header]:
                raise HedgerowError(
                    f"{file.place}:1: no column is headed {missing[0]}. Use the file as released."
                )
            wanted = itemgetter(*(header.index(name.lower()) for name in columns))
            for number, line in lines:
                cells = line.rstrip("\r\n").split("\t")
                if len(cells) >= len(header) and not any(cells[len(header) :]):
                    yield wanted(cells)
                elif line.strip(" \t\r\n\0\x1a"):
                    raise HedgerowError(
                        f"{file.place}:{number}: this row has {len(cells)} of {len(header)}"
                        " columns. If the file is cut short, copy it again."
                    )

    def _active(
        self, kind: str, columns: Sequence[str], only: Container[str] | None = None
    ) -> dict[str, tuple[str, ...]]:
        """By id, the active rows whose first column is in `only`.

        An extension may retire or change a row of the edition, so the latest version counts.
        """
        latest: dict[str, tuple[str, ...]] = {}
        for file in (file for file in self._files if file.kind == kind):
            for row in self._rows(file, ("id", "effectiveTime", "active", *columns)):
                if only is None or row[3] in only:
                    earlier = latest.get(row[0])
                    # A row with no time is not yet published, and so the newest.
                    if earlier is None or (row[1] or "9") >= (earlier[1] or "9"):
                        latest[row[0]] = row
        return {key: row[3:] for key, row in latest.items() if row[2] == "1"}

    def _altered(self, fault: str) -> HedgerowError:
        # A spreadsheet rounds identifiers of 18 digits, which then match nothing.
        return HedgerowError(f"{self._path}: it has {fault}. Use the files as they were released.")

    def _hierarchy(self, roots: Sequence[str]) -> dict[str, Entry]:
        entries = {key: Entry(key, "") for key in self._active("Concept", ())}
        for root in roots:
            if root not in entries:
                raise HedgerowError(
                    f"{self._path}: it has no active concept {root}. If it is an extension,"
                    " unpack it into one folder with the edition that it extends."
                )
        columns = ("typeId", "characteristicTypeId", "sourceId", "destinationId")
        for _, how, child, parent in self._active("Relationship", columns, {_IS_A}).values():
            if how == _INFERRED and child in entries and parent in entries:
                entries[child].parents.append(parent)
        if not any(entry.parents for entry in entries.values()):
            raise self._altered('no inferred "is a" relationships')
        kept = below(entries.values(), roots)
        return {key: entry for key, entry in entries.items() if key in kept}

    def _name(self, entries: dict[str, Entry]) -> None:
        """The label is the preferred synonym, else the full name without its semantic tag."""
        terms = self._active(
            "Description", ("conceptId", "languageCode", "typeId", "term"), entries
        )
        columns = ("referencedComponentId", "acceptabilityId", "refsetId")
        ranks: dict[str, int] = {}
        for key, acceptability, dialect in self._active("Language", columns, terms).values():
            if acceptability == _PREFERRED and terms[key][2] == _SYNONYM:
                ranks[key] = min(ranks.get(key, 1), int(dialect != _US_ENGLISH))
        named = sorted(
            (ranks.get(key, 2 if kind == _FULL_NAME else 3), term, kind, concept)
            for key, (concept, language, kind, term) in terms.items()
            if language.lower().startswith("en") and kind in (_FULL_NAME, _SYNONYM)
        )
        for _, term, kind, concept in named:
            entry = entries[concept]
            name = " ".join(term.replace("\0", "").split())
            name = _SEMANTIC_TAG.sub("", name) if kind == _FULL_NAME else name
            # "COPD - Chronic obstructive pulmonary disease" is two names.
            both = _SPELT_OUT.fullmatch(name) if " - " in name else None
            for one in (both[2], both[1]) if both else (name,):
                if not entry.label:
                    entry.label = one
                elif one != entry.label and one not in entry.synonyms:
                    entry.synonyms.append(one)

    def read(self, roots: Sequence[str]) -> Source:
        """The active concepts at and below `roots`."""
        entries = self._hierarchy(roots)
        self._name(entries)
        if (unnamed := sum(not entry.label for entry in entries.values())) * 2 >= len(entries):
            raise self._altered(f"no English name for {unnamed:,} of {len(entries):,} concepts")
        for entry in entries.values():
            entry.parents = sorted({_PREFIX + one for one in entry.parents if one in entries})
            # A concept with no English name still joins those above it to those below.
            entry.id, entry.label = _PREFIX + entry.id, entry.label or entry.id
        dates = (re.findall(r"_(\d{8})\.txt$", file.place) for file in self._files)
        version = max((date for found in dates for date in found), default="")
        return Source("SNOMED CT", version, "", sorted(entries.values(), key=lambda e: e.id))


@contextmanager
def open_release(path: Path) -> Iterator[Release]:
    try:
        with ExitStack() as stack:
            if path.is_dir():
                files = _in_folder(path)
            else:
                files = _in_archive(stack.enter_context(zipfile.ZipFile(path)))
            yield Release(path, list(files))
    except _DAMAGED:
        raise HedgerowError(
            f"{path}: this ZIP file is damaged or locked. Copy it again, or unpack it."
        ) from None
    except OSError as error:
        raise unreadable(path, error) from None
