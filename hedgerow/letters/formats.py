"""Tell a file's format, by its content where that can tell, and read its letters."""

import gzip
import io
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import PurePath
from typing import IO

from hedgerow import limits
from hedgerow.errors import HedgerowError
from hedgerow.letters.archives import archive_kind, check_unpacked, damaged, open_archive
from hedgerow.letters.columns import PATIENT_COLUMNS, wanted_columns
from hedgerow.letters.documents.text import ZIP, document_text, is_cda, is_pdf
from hedgerow.letters.entries import Arrival, Found, InputFile, LetterRow, OnWarning, ReadOptions
from hedgerow.letters.extracts import parquet_entries, table_entries, workbook_entries
from hedgerow.letters.filing import Envelope, file_document, headed_patient
from hedgerow.letters.heading import Dated, Letterhead
from hedgerow.letters.hl7v2 import STARTS_HL7, hl7_entries
from hedgerow.letters.jsonfiles import json_entries
from hedgerow.letters.mail import Mail, is_mail, mails
from hedgerow.letters.rows import letters_in
from hedgerow.letters.sources import is_litter
from hedgerow.letters.tally import Counted, unheard
from hedgerow.tables import delimited_rows, match_columns
from hedgerow.textfiles import (
    as_text,
    bounded_lines,
    buffered,
    decode,
    open_bytes,
    opening,
    read_all,
    unreadable,
)

_BAD_GZIP = (gzip.BadGzipFile, zlib.error, EOFError)
_STREAMED = ("parquet", "json", "delimited", "hl7")
_JSON = (".json", ".jsonl", ".ndjson")
_DELIMITED = (".csv", ".tsv", ".tab", ".psv")
_STARTS_JSON = re.compile(r'\s*(?:\[\s*)?\{\s*"')


@contextmanager
def _unpacked(raw: IO[bytes]) -> Iterator[io.BufferedReader]:
    file = raw if isinstance(raw, io.BufferedReader) and raw.seekable() else buffered(raw)
    if file.peek(2).startswith(b"\x1f\x8b"):
        with gzip.GzipFile(fileobj=file) as unpacked:
            yield buffered(unpacked)
    else:
        yield file


def _suffix(source: InputFile) -> str:
    return PurePath(source.path.name.lower().removesuffix(".gz")).suffix


def _is_header(line: str, options: ReadOptions) -> bool:
    """Excel saves a table as ".txt", and standard input has no name at all."""
    cells = re.split(r"[,;\t|]", line)
    found = match_columns(cells, wanted_columns(options)).keys()
    return "text" in found and bool(found & {"id", *PATIENT_COLUMNS} or options.text_column)


def _format(file: io.BufferedReader, source: InputFile, options: ReadOptions) -> str:
    head, suffix = file.peek(8), _suffix(source)
    if head.startswith(b"PAR1"):
        return "parquet"
    if head.startswith(ZIP):
        return "archive"
    if is_pdf(head) or not (start := opening(head)).strip():
        return "document"
    if STARTS_HL7.match(start):
        return "hl7"
    if is_cda(start):
        return "cda"
    if is_mail(start, suffix):
        return "mail"
    if suffix in _JSON or _STARTS_JSON.match(start):
        return "json"
    if suffix in _DELIMITED or _is_header(start.lstrip().splitlines()[0][:2000], options):
        return "delimited"
    return "document"


def _entries(
    kind: str, file: io.BufferedReader, name: str, options: ReadOptions, warn: OnWarning
) -> Iterator[LetterRow | HedgerowError]:
    if kind == "parquet":
        whole = file if file.seekable() else io.BytesIO(read_all(file, name))
        yield from parquet_entries(whole, name, options)
        return
    with as_text(file, name) as text:
        if kind == "json":
            yield from json_entries(text, name, options, warn)
        elif kind == "hl7":
            yield from hl7_entries(bounded_lines(text, name), name, warn)
        else:
            rows = delimited_rows(text, name, wanted_columns(options))
            yield from table_entries(rows, name, options)


@dataclass(slots=True)
class _Reader:
    """Reads one file, and the files inside it."""

    options: ReadOptions
    warn: OnWarning
    unpacked: int = 0
    within: list[InputFile] = field(default_factory=list)

    def read(
        self,
        raw: IO[bytes],
        source: InputFile,
        reopen: Callable[[], IO[bytes]] | None,
        envelope: Envelope,
    ) -> Iterator[Found]:
        name, options, warn = str(source), self.options, self.warn

        def again(reopen: Callable[[], IO[bytes]]) -> Iterator[LetterRow | HedgerowError]:
            with reopen() as second, _unpacked(second) as file:
                yield from _entries(kind, file, name, options, unheard)

        with _unpacked(raw) as file:
            kind = _format(file, source, options)
            if kind in _STREAMED:
                entries = _entries(kind, file, name, options, warn)
                yield from letters_in(entries, reopen and partial(again, reopen), options, warn)
                return
            data = read_all(file, name)
        kind = archive_kind(data, name) if kind == "archive" else kind
        if kind == "xlsx":
            sheets = partial(workbook_entries, data, name, options)
            yield from letters_in(sheets(warn), partial(sheets, unheard), options, warn)
        elif kind == "zip":
            yield from self._archive(data, source, envelope)
        elif kind == "mail":
            for n, mail in enumerate(box := mails(data, name), 1):
                yield from self._mail(mail, _part_of(source, f"{n}") if len(box) > 1 else source)
        elif kind == "cda":
            from hedgerow.letters.cda import cda_entry

            yield from letters_in([cda_entry(decode(data, name), name, warn)], None, options, warn)
        else:
            text = document_text(data, name, _suffix(source), warn)
            yield from file_document(text, source, options, envelope, warn)

    def _member(self, data: bytes, source: InputFile, envelope: Envelope) -> Iterator[Found]:
        self.unpacked += len(data)
        check_unpacked(self.unpacked, limits.UNPACKED_BYTES, source)
        if len(self.within) >= limits.PACKINGS:
            raise HedgerowError(
                f"{source}: it is packed over the limit of {limits.PACKINGS} deep. Unpack it."
            )
        self.within.append(source)
        try:
            yield from self.read(io.BytesIO(data), source, partial(io.BytesIO, data), envelope)
        except _BAD_GZIP:
            yield damaged(source)
        except HedgerowError as error:
            if self.unpacked > limits.UNPACKED_BYTES:
                raise
            yield error
        finally:
            self.within.pop()

    def _archive(self, data: bytes, source: InputFile, envelope: Envelope) -> Iterator[Found]:
        """As if it were a folder. Nothing is written to disk."""
        for path, content in _members(data, str(source)):
            if isinstance(content, HedgerowError):
                yield content
            else:
                yield from self._member(content, _inside(source, path), envelope)

    def _mail(self, mail: Mail, source: InputFile) -> Iterator[Found]:
        """Its text is one letter, and each attachment another."""
        subject = re.sub(r"(?i)\b(?=mrn|nhs|patient id|hospital n)", "\t", mail.subject)
        heading = Letterhead(mail.text)
        stated = next(
            (h for h in (heading, Letterhead(subject), Letterhead(mail.quoted)) if h.numbers),
            heading,
        )
        sent = Dated(mail.sent.date(), "e-mail Date", mail.sent.timetz()) if mail.sent else None
        numbers, _ = headed_patient(stated)
        envelope = Envelope((numbers, "e-mail"), sent)
        if mail.quoted.strip():
            self.warn(Counted("e-mails whose quoted earlier messages are left out: {count}."))
        attached: list[Found] = []
        for name, data in mail.attachments:
            attached += self._member(data, _part_of(source, name), envelope)
        patients = {one.numbers[:1] for one in attached if isinstance(one, Arrival)}
        if not numbers and len(patients) == 1:
            envelope = replace(envelope, patient=(patients.pop(), "its attachment"))
        elif not numbers and len(patients) > 1 and mail.text.strip():
            self.warn(f"{source}: its own text names no patient, so only its attachments are read.")
            mail = replace(mail, text="")
        yield from attached
        try:
            if mail.text.strip() or not attached:
                yield from file_document(mail.text, source, self.options, envelope, self.warn)
        except HedgerowError as error:
            yield error


def _part_of(mail: InputFile, name: str) -> InputFile:
    """As if it lay beside the e-mail, in the same patient's folder."""
    own = re.sub(r"[/\\\0]", "_", name)
    return InputFile(mail.path.with_name(f"{mail.path.name}#{own}"), mail.root)


def _inside(container: InputFile, path: str) -> InputFile:
    steps = [step for step in re.split(r"[/\\\0]", path) if step not in ("", ".", "..")]
    return InputFile(container.path.joinpath(*steps or ["unnamed"]), container.path)


def _members(data: bytes, name: str) -> Iterator[tuple[str, bytes | HedgerowError]]:
    with open_archive(data, name) as archive:
        for member in sorted(archive.infolist(), key=lambda member: member.filename):
            steps = [s for s in re.split(r"[/\\]", member.filename) if s not in (".", "..")]
            if member.filename.endswith(("/", "\\")) or any(map(is_litter, steps)):
                continue
            try:
                check_unpacked(member.file_size, limits.FILE_BYTES, f"{name}/{member.filename}")
            except HedgerowError as error:
                yield member.filename, error
            else:
                yield member.filename, archive.read(member)


def read_source(source: InputFile, options: ReadOptions, warn: OnWarning) -> Iterator[Found]:
    """A file's letters, and the errors in it. None is raised, so that other files are read."""
    empty, done = True, 0
    try:
        repeatable = not source.is_stdin and source.path.is_file()
        reopen = partial(open_bytes, source.path) if repeatable else None
        with (
            nullcontext(buffered(sys.stdin.buffer))
            if source.is_stdin
            else open_bytes(source.path) as raw
        ):
            for found in _Reader(options, warn).read(raw, source, reopen, Envelope()):
                empty = False
                seekable = not raw.closed and raw.seekable()
                if isinstance(found, Arrival) and seekable and (at := raw.tell()) > done:
                    found, done = replace(found, size=at - done), at
                yield found
        if empty and source.root is None:
            yield HedgerowError(f"{source}: it holds no letters. Check that it is the right file.")
    except _BAD_GZIP:
        yield damaged(source)
    except OSError as error:
        yield unreadable(source.path, error)
    except HedgerowError as error:
        yield error
