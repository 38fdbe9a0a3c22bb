"""One brat letter. What Hedgerow has no use for is kept, so that it can be written back."""

import json
import re
from pathlib import Path
from urllib.parse import unquote

from hedgerow.annotation.formats.brat_lines import (
    BY,
    CARE_TYPES,
    CHOICES,
    DETAILS_NOTE,
    NO_SOURCE,
    AnnLine,
)
from hedgerow.annotation.formats.standoff import CUE, FIELDS, FINDING, SCOPE, Linked
from hedgerow.annotation.labels import BRAT, CARE, MEDICINES, PLANS
from hedgerow.annotation.rows import DraftLetter, Row, recounted
from hedgerow.errors import HedgerowError
from hedgerow.textfiles import read_text

_TEXT_BOUND = re.compile(r"(\S+) (\d{1,10}) (?:\d+; ?\d+ )*(\d{1,10})")
_OWN_RELATIONS = (f"{CUE}Of", f"{SCOPE}Of")
_CHOSEN_FOR = {"state": CARE_TYPES[MEDICINES], "kind": CARE_TYPES[PLANS]}
_NOT_DETAILS = {*FIELDS, "start", "end", "text", "tags", "cues", "scope", BRAT}


def _malformed(place: str) -> HedgerowError:
    return HedgerowError(
        f"{place}: this is not a brat annotation. One looks like"
        " T1<tab>Finding 9 18<tab>pneumonia. Correct or remove the line."
    )


def _details(note: str) -> Row | None:
    """The fields in a note that Hedgerow wrote, or None for anyone else's note."""
    try:
        fields = note.startswith(DETAILS_NOTE) and json.loads(note.removeprefix(DETAILS_NOTE))
    except (ValueError, RecursionError):
        return None
    return fields if isinstance(fields, dict) and _NOT_DETAILS.isdisjoint(fields) else None


class _Annotations:
    def __init__(self, text: str) -> None:
        self._text, self._spans = text, Linked()
        self._origins: dict[str, Row] = {}
        self._linked: set[str] = set()
        self._unused: list[str] = []
        self.triggers: dict[str, str] = {}

    def add_span(self, line: AnnLine, place: str) -> None:
        body = " ".join(line.words)
        if not (bound := _TEXT_BOUND.fullmatch(body)):
            raise _malformed(place)
        span = {"start": int(bound[2]), "end": int(bound[3]), "text": line.tail}
        origin: Row = {"id": line.key, "type": bound[1]}
        gaps = re.findall(r"(\d+); ?(\d+)", body)
        if any(self._text[int(start) : int(end)].strip() for start, end in gaps):
            # A discontinuous span becomes the whole stretch, once its pieces are seen to be right.
            edges = [int(edge) for edge in re.findall(r"\d+", body.partition(" ")[2])]
            pieces = [self._text[a:b] for a, b in zip(edges[::2], edges[1::2], strict=True)]
            if " ".join(pieces).split() == line.tail.split():
                span["text"], origin["edges"] = self._text[edges[0] : edges[-1]], edges
        self._spans.add(line.key, place, bound[1], span)
        self._origins[line.key] = origin

    def _attribute(self, line: AnnLine, target: str, place: str) -> bool:
        name, value = line.words[0], line.words[2] if line.words[2:] else None
        field, kind = name.lower(), self._spans.kind(target, place)
        if value in CHOICES.get(field, ()) and _CHOSEN_FOR.get(field, kind) == kind:
            self._spans.row(target, place)[field] = value
            return True
        self._spans.describe(target, place, name, value)
        return field in FIELDS and bool(value)

    def _note(self, note: str, row: Row) -> bool:
        fields = {"by": note.removeprefix(BY)} if note.startswith(BY) else _details(note)
        row.update(fields or {})
        return fields is not None

    def _use(self, line: AnnLine, place: str) -> bool:
        """Apply a line about other annotations, and say whether Hedgerow will write it afresh."""
        kind, size, tail = line.key[0], len(line.words), line.tail.strip()
        # What is said of an event is said of the words that trigger it.
        targets = [self.triggers.get(target, target) for target in line.targets]
        if kind == "R" and size == 3:
            self._spans.link(targets, place)
            self._linked.update(targets)
            return line.words[0] in _OWN_RELATIONS
        if kind in "AM" and size in (2, 3):
            return not targets[0].startswith("R") and self._attribute(line, targets[0], place)
        if kind == "N" and size == 3:
            row = self._spans.row(targets[0], place)
            if "concept" not in row:
                row.update(concept=unquote(line.words[2].removeprefix(NO_SOURCE)))
                row.update(label=tail or None)
                return self._spans.kind(targets[0], place) == FINDING
        elif kind == "#" and targets and targets[0] in self._spans:
            return self._note(tail, self._spans.row(targets[0], place))
        elif kind not in "E*#":
            raise _malformed(place)
        return False

    def apply(self, line: str, place: str) -> None:
        if not self._use(AnnLine.of(line), place):
            self._unused.append(line)

    def draft(self, place: str, name: str) -> DraftLetter:
        wanted = {target for line in self._unused for target in AnnLine.of(line).targets}
        care: dict[str, list[Row]] = {layer: [] for layer in CARE}
        others: list[tuple[Row, Row]] = []
        for key, origin in self._origins.items():
            row, kind = self._spans.row(key, place), self._spans.kind(key, place)
            layer = MEDICINES if kind == _CHOSEN_FOR["state"] and "state" in row else None
            layer = PLANS if kind == _CHOSEN_FOR["kind"] and "kind" in row else layer
            if layer:
                row.setdefault("name" if layer == MEDICINES else "what", row["text"])
                care[layer].append(self._spans.take(key))
                del row["grade"], row["tags"], row["cues"]
            if kind in (CUE, SCOPE):
                if key in wanted or key not in self._linked:
                    others.append((origin, row))
            elif key in wanted or "edges" in origin or not (layer or kind == FINDING):
                row[BRAT] = origin
        draft = DraftLetter(place, name, self._text, list(self._spans.findings()))
        recounted(draft, [*care[MEDICINES], *care[PLANS], *(row for _, row in others)])
        if any(care.values()):
            draft.extra.update(care)
        spans = [origin | {"start": row["start"], "end": row["end"]} for origin, row in others]
        if spans or self._unused:
            draft.extra[BRAT] = {"spans": spans, "lines": self._unused}
        return draft


def read_letter(path: Path, name: str) -> DraftLetter:
    if not path.with_suffix(".txt").exists():
        raise HedgerowError(f"{path}: its letter {path.stem}.txt is missing. Put it beside it.")
    text = read_text(path.with_suffix(".txt"))
    if not path.exists():
        return DraftLetter(str(path.with_suffix(".txt")), name, text)
    annotations, later = _Annotations(text), []
    for number, written in enumerate(re.split("\r\n?|\n", read_text(path)), 1):
        if not written.strip():
            continue
        line, place = AnnLine.of(written), f"{path}:{number}"
        if not line.words:
            raise _malformed(place)
        if line.key.startswith("T"):
            annotations.add_span(line, place)
            continue
        if line.key.startswith("E"):
            annotations.triggers[line.key] = line.targets[0]
        later.append((written.lstrip(), place))
    for written, place in later:
        annotations.apply(written, place)
    return annotations.draft(str(path), name)
