"""brat standoff: a folder with a .txt and an .ann for each letter, and its configuration."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from urllib.parse import quote, unquote

from hedgerow.annotation.formats.standoff import FINDING, Linked, fields_of, regions_of
from hedgerow.annotation.labels import Document, Extent, repeated_id
from hedgerow.annotation.rows import Draft, recounted
from hedgerow.errors import HedgerowError
from hedgerow.textfiles import read_text, write_text

_CONFIGURATION = Path(__file__).with_name("brat-conf")
_LONGEST_NAME = 240
_ONE_LINE = re.compile("[^\n\r\v\f\x1c-\x1e\x85\u2028\u2029]+")
_TEXT_BOUND = re.compile(r"(\S+) (\d{1,10}) (?:\d+; ?\d+ )*(\d{1,10})")
_BY = "Labelled by "
_NO_SOURCE = "Concept:"


def _malformed(place: str) -> HedgerowError:
    return HedgerowError(
        f"{place}: this is not a brat annotation. One looks like"
        " T1<tab>Finding 9 18<tab>pneumonia. Correct or remove the line."
    )


def _add_span(spans: Linked, name: str, place: str, body: str, quoted: str, text: str) -> None:
    if not (bound := _TEXT_BOUND.fullmatch(body)):
        raise _malformed(place)
    span = {"start": int(bound[2]), "end": int(bound[3]), "text": quoted}
    gaps = re.findall(r"(\d+); ?(\d+)", body)
    if any(text[int(start) : int(end)].strip() for start, end in gaps):
        # A discontinuous span becomes the whole stretch, once its pieces are seen to be right.
        edges = [int(edge) for edge in re.findall(r"\d+", body.partition(" ")[2])]
        pieces = [text[start:end] for start, end in zip(edges[::2], edges[1::2], strict=True)]
        if " ".join(pieces).split() == quoted.split():
            span["text"] = text[edges[0] : edges[-1]]
    spans.add(name, place, bound[1], span)


def _apply(spans: Linked, kind: str, words: list[str], tail: str, place: str) -> None:
    """Apply a line about other annotations. Those about relations say nothing of a finding."""
    if kind == "R" and len(words) == 3:
        spans.link(words[1:], place)
    elif kind in "AM" and len(words) in (2, 3):
        if not words[1].startswith("R"):
            spans.describe(words[1], place, words[0], words[2] if words[2:] else None)
    elif kind == "N" and len(words) == 3:
        concept = unquote(words[2].removeprefix(_NO_SOURCE))
        spans.row(words[1], place).update(concept=concept, label=tail or None)
    elif kind == "#":
        if words[1:] and words[1] in spans and tail.startswith(_BY):
            spans.row(words[1], place)["by"] = tail.removeprefix(_BY)
    elif kind not in "E*":
        raise _malformed(place)


def _read_letter(path: Path, name: str) -> Draft:
    if not path.with_suffix(".txt").exists():
        raise HedgerowError(f"{path}: its letter {path.stem}.txt is missing. Put it beside it.")
    text, spans = read_text(path.with_suffix(".txt")), Linked()
    if not path.exists():
        return Draft(str(path.with_suffix(".txt")), name, text)
    later, triggers = [], {}
    for number, line in enumerate(re.split("\r\n?|\n", read_text(path)), 1):
        if not line.strip():
            continue
        place = f"{path}:{number}"
        key, body, tail = [*line.lstrip().split("\t", 2), "", ""][:3]
        if not body.strip():
            raise _malformed(place)
        if key.startswith("T"):
            _add_span(spans, key, place, body.strip(), tail, text)
            continue
        if key.startswith("E"):
            triggers[key] = body.split()[0].rpartition(":")[2]
        later.append((key[0], body.split(), tail.strip(), place))
    for kind, words, tail, place in later:
        names = [word.rpartition(":")[2] for word in words] if kind == "R" else words
        # What is said of an event is said of the words that trigger it.
        _apply(spans, kind, [triggers.get(word, word) for word in names], tail, place)
    return recounted(Draft(str(path), name, text, list(spans.findings())))


def read(path: Path) -> Iterator[Draft]:
    if not path.is_dir():
        yield _read_letter(path, unquote(path.stem))
        return
    files = [f for f in path.rglob("*") if f.suffix in (".ann", ".txt") and f.name[0] != "."]
    # brat needs an empty .ann to show a letter at all, so a folder of those is not yet labelled.
    begun = any(file.suffix == ".ann" and file.stat().st_size for file in files)
    for file in sorted({file.with_suffix(".ann") for file in files}):
        if file.exists() or file.stem.lower() != "readme":
            draft = _read_letter(file, unquote(file.relative_to(path).as_posix()[:-4]))
            draft.findings = draft.findings if begun else None
            yield draft


def _text_bound(extent: Extent, text: str) -> str:
    """brat cannot hold a line break in a span, so one that has any is written in pieces."""
    pieces = list(_ONE_LINE.finditer(text, *extent))
    offsets = ";".join(f"{piece.start()} {piece.end()}" for piece in pieces)
    return f"{offsets or f'{extent[0]} {extent[1]}'}\t{' '.join(piece[0] for piece in pieces)}"


def _lines(document: Document) -> Iterator[str]:
    attributes = relations = 0
    for number, region in enumerate(regions_of(document), 1):
        yield f"{region.id}\t{region.kind} {_text_bound(region.extent, document.text)}"
        for finding in region.findings:
            relations += 1
            yield f"R{relations}\t{region.kind}Of Arg1:{region.id} Arg2:{finding}"
        if region.kind != FINDING or not region.label:
            continue
        for key, value in fields_of(region.label).items():
            if key == "by":
                yield f"#{number}\tAnnotatorNotes {region.id}\t{_BY}{' '.join(value.split())}"
            elif key == "concept":
                source = "" if ":" in value else _NO_SOURCE
                name = " ".join((region.label.name or "").split())
                yield f"N{number}\tReference {region.id} {source}{quote(value, ':@/')}\t{name}"
            else:
                attributes += 1
                yield f"A{attributes}\t{key.title()} {region.id} {value}"


def _file_name(document: Document) -> str:
    name = re.sub(r"^\.", "%2E", quote(document.id, safe="", errors="replace"))
    if not 0 < len(name) <= _LONGEST_NAME:
        raise HedgerowError(f"{document.place}: its id cannot name a file. Give it a short id.")
    return name


def write_folder(documents: Iterable[Document], folder: Path) -> None:
    places: dict[str, str] = {}
    for document in documents:
        name = _file_name(document)
        # Names that differ only in case are one file on Windows and macOS.
        if name.lower() in places:
            raise repeated_id(document, places[name.lower()])
        places[name.lower()] = document.place
        write_text(folder / f"{name}.txt", document.text)
        write_text(folder / f"{name}.ann", "".join(f"{line}\n" for line in _lines(document)))
    for path in _CONFIGURATION.iterdir():
        write_text(folder / path.name, path.read_text(encoding="utf-8"))
