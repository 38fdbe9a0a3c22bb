"""brat standoff: a folder with a .txt and an .ann for each letter, and its configuration."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from urllib.parse import quote, unquote

from hedgerow.annotation.formats.brat_configuration import Configuration
from hedgerow.annotation.formats.brat_reading import read_letter
from hedgerow.annotation.formats.brat_writing import lines_of
from hedgerow.annotation.labels import Document, repeated_id
from hedgerow.annotation.rows import DraftLetter
from hedgerow.errors import HedgerowError
from hedgerow.textfiles import write_text

_LONGEST_NAME = 240


def read(path: Path) -> Iterator[DraftLetter]:
    if not path.is_dir():
        yield read_letter(path, unquote(path.stem))
        return
    files = [f for f in path.rglob("*") if f.suffix in (".ann", ".txt") and f.name[0] != "."]
    # brat needs an empty .ann to show a letter at all, so a folder of those is not yet labelled.
    begun = any(file.suffix == ".ann" and file.stat().st_size for file in files)
    for file in sorted({file.with_suffix(".ann") for file in files}):
        if file.exists() or file.stem.lower() != "readme":
            draft = read_letter(file, unquote(file.relative_to(path).as_posix()[:-4]))
            draft.findings = draft.findings if begun else None
            yield draft


def _file_name(document: Document) -> str:
    name = re.sub(r"^\.", "%2E", quote(document.id, safe="", errors="replace"))
    if not 0 < len(name) <= _LONGEST_NAME:
        raise HedgerowError(f"{document.place}: its id cannot name a file. Give it a short id.")
    return name


def write_folder(documents: Iterable[Document], folder: Path) -> None:
    places: dict[str, str] = {}
    configuration = Configuration()
    for document in documents:
        name = _file_name(document)
        # Names that differ only in case are one file on Windows and macOS.
        if name.lower() in places:
            raise repeated_id(document, places[name.lower()])
        places[name.lower()] = document.place
        write_text(folder / f"{name}.txt", document.text)
        lines = lines_of(document)
        configuration.declare(lines)
        write_text(folder / f"{name}.ann", "".join(f"{line}\n" for line in lines))
    for name, text in configuration.files():
        write_text(folder / name, text)
