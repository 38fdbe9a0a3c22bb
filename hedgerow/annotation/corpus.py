"""Read a corpus in any format, and write it in any other."""

import sys
from collections.abc import Callable, Iterable, Iterator
from importlib import import_module
from pathlib import Path
from types import ModuleType

from hedgerow.annotation.formats import jsonl
from hedgerow.annotation.formats.detection import Format, format_of
from hedgerow.annotation.journal import journal_of, with_changes
from hedgerow.annotation.labels import Document
from hedgerow.annotation.rows import DraftLetter, document_from
from hedgerow.annotation.tags import TagMap
from hedgerow.drafts import draft_folder
from hedgerow.errors import HedgerowError
from hedgerow.textfiles import replacing, unreadable, write_text

LetterReader = Callable[[list[Path]], Iterable[Document]]
"""Reads files that are letters with no labels: text, Word, PDF, CSV and so on."""

_MODULES = {Format.BIOC_JSON: "bioc"}


def _module(form: Format) -> ModuleType:
    name = _MODULES.get(form, form.value.replace("-", "_"))
    return import_module(f"hedgerow.annotation.formats.{name}")


def _drafts(path: Path, form: Format) -> Iterator[DraftLetter]:
    drafts: Iterator[DraftLetter] = _module(form).read(path)
    return with_changes(path, drafts) if form is Format.JSONL else drafts


def _is_beside_corpus(file: Path) -> bool:
    return file.name.endswith((".journal", ".lock", ".template.xml"))


def _parts(path: Path) -> Iterator[tuple[Path, Format | None]]:
    """What a path holds, each part with its corpus format if it has one."""
    if not path.is_dir():
        # A pipe, such as the shell's <(...), can be read only once, so it is not sniffed.
        piped = path.exists() and not path.is_file()
        yield path, Format.JSONL if piped else format_of(path)
        return
    files = [
        file
        for file in sorted(path.rglob("*"))
        if file.is_file() and not any(name[0] == "." for name in file.relative_to(path).parts)
    ]
    if any(file.suffix == ".ann" for file in files):
        yield path, Format.BRAT
        return
    parts = [(file, format_of(file)) for file in files if not _is_beside_corpus(file)]
    if any(form for _, form in parts):
        yield from ((file, form) for file, form in parts if file.stem.lower() != "readme")
    else:
        yield path, None


def read_corpus(
    paths: Iterable[Path], mapping: TagMap | None = None, letters: LetterReader | None = None
) -> Iterator[Document]:
    """Stream the documents in some files and folders. `-` is JSONL on standard input."""
    for path in paths:
        if str(path) == "-":
            lines = (line.decode("utf-8", "hedgerow-western") for line in sys.stdin.buffer)
            drafts = jsonl.read_lines(lines, "standard input", "stdin")
            yield from (document_from(draft, mapping or {}) for draft in drafts)
            continue
        if not path.exists():
            raise unreadable(path, FileNotFoundError())
        for part, form in _parts(path):
            if form:
                yield from (document_from(draft, mapping or {}) for draft in _drafts(part, form))
            elif letters:
                yield from letters([part])
            else:
                raise HedgerowError(
                    f"{part}: this is not a labelled corpus. Give JSONL, a brat folder, BioC,"
                    " Label Studio tasks, a DocBin or CoNLL; `hedgerow annotate` writes each."
                )


def _check_free(output: Path, force: bool) -> None:
    if journal_of(output).exists():
        raise HedgerowError(
            f"{output}: it is being reviewed, or a review was cut short. Name another output."
        )
    taken = any(output.iterdir()) if output.is_dir() else output.is_file() and output.stat().st_size
    if taken and not force:
        raise HedgerowError(
            f"{output}: it exists, and may hold labels. Name another output, or give --force."
        )


def _write_brat(documents: Iterable[Document], folder: Path) -> None:
    """Write beside the folder first, so that an error part-way leaves it as it was."""
    if folder.is_file() or not folder.absolute().parent.is_dir():
        raise HedgerowError(f"{folder}: brat needs a new folder, inside one that exists.")
    with draft_folder(folder) as draft:
        _module(Format.BRAT).write_folder(documents, draft)
        folder.mkdir(mode=0o700, exist_ok=True)
        for file in draft.iterdir():
            file.replace(folder / file.name)


def write_corpus(
    documents: Iterable[Document], form: Format, output: Path | None, *, force: bool = False
) -> None:
    """Write to `output`, whole or not at all; or to standard output, as the documents come."""
    if output is None:
        if form is Format.BRAT or (form is Format.DOCBIN and sys.stdout.isatty()):
            raise HedgerowError(f"--format {form} cannot be printed. Give --output.")
        _module(form).write(documents, sys.stdout.buffer)
        sys.stdout.buffer.flush()
        return
    _check_free(output, force)
    if form is Format.BRAT:
        _write_brat(documents, output)
        return
    with replacing(output) as file:
        _module(form).write(documents, file)
    template = output.with_suffix(".template.xml")
    if form is Format.LABEL_STUDIO and output.is_file() and not template.exists():
        write_text(template, _module(form).TEMPLATE.read_text(encoding="utf-8"))
