"""CoNLL-2003 columns: the word, its details, a cue tag and a finding tag.

The details are `Key=value` pairs, as in CoNLL-U's last column, and restore the exact text.
"""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO
from urllib.parse import quote, unquote

from hedgerow.annotation.formats.standoff import FINDING, fields_of
from hedgerow.annotation.formats.words import cut_at_labels, plain_words
from hedgerow.annotation.labels import Document, Extent, Label, without_overlaps
from hedgerow.annotation.rows import DraftLetter, Row
from hedgerow.errors import HedgerowError
from hedgerow.textfiles import open_text

_START = "-DOCSTART-"
_TAG = re.compile(r"O|([BILUES])(?:-(.+))?")
_DETAILS = re.compile(r"[A-Z]\w+=[^|]*(?:\|[A-Z]\w+=[^|]*)*")
_FIELDS = ("Experiencer", "Temporality", "Concept", "By")


def _extents(written: str, place: str) -> list[Row]:
    if not re.fullmatch(r"(\d{1,10}-\d{1,10},?)*", written):
        raise HedgerowError(f"{place}: write cues and scopes as START-END. Correct the line.")
    return [{"start": int(a), "end": int(b)} for a, b in re.findall(r"(\d+)-(\d+)", written)]


def _finding(kind: str, details: dict[str, str], start: int, place: str) -> Row:
    row: Row = {key.lower(): details.get(key) for key in _FIELDS}
    row.update(start=start, tags=[kind] * (kind != FINDING), grade=None, label=details.get("Name"))
    scope = _extents(details.get("Scope", ""), place)
    return row | {"cues": _extents(details.get("Cues", ""), place), "scope": scope and scope[0]}


def _letter(lines: list[tuple[str, list[str]]], name: str) -> DraftLetter:
    """`lines` are each a place and its columns, and a blank one ends a sentence."""
    pieces: list[str] = []
    length, gap, exact = 0, "", False
    findings: list[tuple[str, Row]] = []
    inside = None
    for place, columns in lines:
        if not columns:
            gap, inside = (gap, inside) if exact or not pieces else ("\n", None)
            continue
        if len(columns) < 2 or not (tag := _TAG.fullmatch(columns[-1])):
            raise HedgerowError(
                f"{place}: a line needs a word first and a tag last, such as O or B-likely."
            )
        pairs = columns[1].split("|") if _DETAILS.fullmatch(columns[1]) else []
        details = {key: unquote(value) for key, _, value in (p.partition("=") for p in pairs)}
        exact, name = exact or "Id" in details, details.get("Id", name)
        gap, word = details.get("Before", gap), "" if "Empty" in details else columns[0]
        pieces += [gap, word]
        start = length + len(gap)
        length, gap = start + len(word), details.get("After", " ")
        kind = tag[2] or FINDING
        if tag[1] and (tag[1] in "BUS" or kind != inside):
            findings.append((place, _finding(kind, details, start, place)))
        if tag[1]:
            findings[-1][1]["end"] = length
        inside = kind if tag[1] in ("B", "I") else None
    place = next(place for place, columns in lines if columns)
    return DraftLetter(place, name, "".join(pieces) + gap * exact, findings)


def read(path: Path) -> Iterator[DraftLetter]:
    lines: list[tuple[str, list[str]]] = []
    count = 0
    with open_text(path) as file:
        for number, line in enumerate((*file, _START), 1):
            columns = line.split()
            if columns[:1] == [_START]:
                if any(columns for _, columns in lines):
                    count += 1
                    yield _letter(lines, f"{path.stem}-{count}")
                lines = []
            elif not line.startswith("#") or _TAG.fullmatch(columns[-1]):
                lines.append((f"{path}:{number}", columns))


def _details(label: Label) -> dict[str, str]:
    details = {key.title(): value for key, value in fields_of(label).items() if key != "grade"}
    offsets = {"Cues": label.cues, "Scope": (label.scope,) if label.scope else ()}
    written = {key: ",".join(f"{a}-{b}" for a, b in spans) for key, spans in offsets.items()}
    return details | {key: v for key, v in {"Name": label.name, **written}.items() if v}


def _tags(words: list[Extent], spans: Iterable[tuple[Extent, str]]) -> list[str]:
    owner = {at: (extent, kind) for extent, kind in spans for at in range(*extent)}
    owners = [owner.get(start) for start, _ in words]
    return [
        f"{'I' if this == before else 'B'}-{this[1]}" if this else "O"
        for before, this in zip([None, *owners], owners, strict=False)
    ]


def _lines(document: Document) -> Iterator[str]:
    text, labels = document.text, without_overlaps(document.labels or ())
    words = list(cut_at_labels(plain_words(text), document)) or [(0, 0)]
    tags = _tags(words, ((one.extent, one.category or one.coarse or FINDING) for one in labels))
    cues = _tags(words, ((cue, "Cue") for label in labels for cue in label.cues))
    owner = {at: label for label in labels for at in range(*label.extent)}
    yield f"{_START} -X- O O\n"
    for at, (start, end) in enumerate(words):
        last = at + 1 == len(words)
        gap = text[end : len(text) if last else words[at + 1][0]]
        details = {} if at else {"Id": document.id} | ({"Before": text[:start]} if start else {})
        details |= {"Empty": "Yes"} if start == end else {}
        details |= _details(owner[start]) if tags[at].startswith("B") else {}
        details |= {} if gap == " " else {"After": gap}
        pairs = (
            f"{key}={quote(value, ':@,/', errors='replace')}" for key, value in details.items()
        )
        yield f"{text[start:end] or '_'} {'|'.join(pairs) or '_'} {cues[at]} {tags[at]}"
        ends = "\n" in gap or (gap and text[start:end] in (".", "!", "?"))
        if last or (ends and not tags[at + 1].startswith("I")):
            yield ""


def write(documents: Iterable[Document], file: IO[bytes]) -> None:
    for document in documents:
        file.write("".join(f"{line}\n" for line in _lines(document)).encode("utf-8", "replace"))
