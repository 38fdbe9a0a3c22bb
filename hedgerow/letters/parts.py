"""One note over several rows, as Epic and Cerner export it, joined in order."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, pairwise

from hedgerow.errors import HedgerowError
from hedgerow.letters.cells import is_null, whole_number
from hedgerow.letters.entries import Entries, LetterRow, OnWarning
from hedgerow.letters.tally import Counted
from hedgerow.lexicon.vocabulary import known_words

Row = LetterRow | HedgerowError
_NARROWEST_CUT = 20
_USUAL_CUT = 250
"""A first part of a round length, and at least this long, was cut at that length."""


def _is_one_word(before: str, after: str) -> bool:
    left, right = re.search(r"[A-Za-z]+\Z", before[-40:]), re.match(r"[A-Za-z]+", after[:40])
    if not left or not right:
        return bool(re.match(r"[.,;:)'’]", after) or re.search(r"[a-z]n['’]\Z", before[-3:]))
    start, end, words = left[0].lower(), right[0].lower(), known_words()
    both = start in words and end in words
    return start + end in words and not (both and (len(start) < 3 or len(start + end) < 7))


def _glued(texts: Sequence[str]) -> str:
    """A cut at a fixed width falls anywhere. Any other took a space or a line break with it."""
    widths = {len(text) for text in texts[:-1]}
    width = max(widths, default=0)
    is_round = width >= _USUAL_CUT and (width % 50 == 0 or width.bit_count() == 1 or width == 255)
    fixed = len(widths) == 1 and (is_round or (len(texts) > 3 and width >= _NARROWEST_CUT))
    if fixed or texts[0].lstrip().startswith("{\\rtf"):
        return "".join(texts)
    joined = [texts[0]]
    for before, after in pairwise(texts):
        starts_line = after.lstrip(" ")[:1].isupper() and before.rstrip(" ")[-1:] not in "\r\n"
        spaced = before[-1:].isspace() or after[:1].isspace()
        close = (spaced and not starts_line) or _is_one_word(before, after)
        joined += [after] if close or before.endswith(("\r", "\n")) else ["\n", after]
    return "".join(joined)


def _whole(parts: Sequence[LetterRow]) -> LetterRow:
    if len(parts) == 1:
        return parts[0]
    texts = [part.text or "" for part in parts]
    text: object = texts
    if all(isinstance(piece, str) for piece in texts):
        text = _glued([str(piece) for piece in texts])
    elif all(isinstance(piece, bytes) for piece in texts if piece):
        text = b"".join(piece for piece in texts if isinstance(piece, bytes))
    return replace(
        parts[0],
        text=text,
        reading=None,
        date=next((part.date for part in parts if not is_null(part.date)), None),
        patients=next((part.patients for part in parts if _patient(part)), parts[0].patients),
        withdrawn=next(filter(None, (part.withdrawn for part in parts)), None),
        formerly=tuple(chain.from_iterable(part.formerly for part in parts)),
    )


def _patient(entry: LetterRow) -> str:
    values = (str(value) for _, value, _ in entry.patients if not is_null(value))
    return "".join(next(values, "").split())


def _key(entry: LetterRow) -> int:
    return hash((_patient(entry), str(entry.date)) if is_null(entry.id) else str(entry.id).strip())


def _position(entry: LetterRow) -> int | None:
    return whole_number(entry.part)


def _notes(rows: list[LetterRow], warn: OnWarning) -> Iterator[Row]:
    """The notes among rows that share an id, or with none, a patient and a date."""
    first = rows[0]
    if len(patients := {_patient(row) for row in rows} - {""}) > 1:
        for patient in sorted(patients):
            yield from _notes([row for row in rows if _patient(row) == patient], warn)
        return
    # A join in the export's query may have repeated rows.
    rows = list({(_position(row), str(row.text)): row for row in rows}.values())
    positions = [at for row in rows if (at := _position(row)) is not None]
    if len(rows) == 1 or (is_null(first.id) and min(positions, default=2) > 1):
        yield from rows
    elif len(set(positions)) == len(rows):
        if len({b - a for a, b in pairwise(sorted(positions))}) > 1 or min(positions) == 2:
            warn(Counted("notes whose numbered rows have a gap, and may lack text: {count}."))
        yield _whole(sorted(rows, key=lambda row: _position(row) or 0))
    elif len(positions) == len(rows) and (runs := _runs(rows, min(positions))):
        yield from map(_whole, runs)
    else:
        yield HedgerowError(
            f"{first.place}: this note's rows are not numbered once each, so their order cannot "
            "be told. Correct them, or name the note's own id with --id-column."
        )


def _runs(rows: list[LetterRow], start: int) -> list[list[LetterRow]] | None:
    """Notes, or versions of one, that follow each other and are each numbered from the start."""
    runs: list[list[LetterRow]] = []
    for row in rows:
        if _position(row) == start:
            runs.append([row])
        elif runs and _position(row) == start + len(runs[-1]):
            runs[-1].append(row)
        else:
            return None
    return runs


def _numbered(rows: Iterable[Row], again: Entries | None, warn: OnWarning) -> Iterator[Row]:
    """Counting each note's rows first lets it go as soon as it is whole, in any order of rows."""
    if again is None:
        rows = list(rows)
    awaited = Counter(
        _key(row) for row in (again() if again else rows) if isinstance(row, LetterRow)
    )
    held: dict[int, list[LetterRow]] = {}
    for row in rows:
        if not isinstance(row, LetterRow):
            yield row
            continue
        held.setdefault(key := _key(row), []).append(row)
        if len(held[key]) >= awaited[key]:
            yield from _notes(held.pop(key), warn)
    for rest in held.values():
        yield from _notes(rest, warn)


def _runs_on(before: LetterRow, after: LetterRow) -> bool:
    """With no column of parts, only a sentence that runs from one row into the next shows it."""
    if before.id != after.id or is_null(before.id) or before.revision:
        return False
    if (before.patients, before.date) != (after.patients, after.date):
        return False
    first, second = before.text, after.text
    return (
        isinstance(first, str)
        and isinstance(second, str)
        and first.rstrip()[-1:] not in ".!?"
        and second.lstrip()[:1].islower()
        and first[:10] != second[:10]
    )


def joined(rows: Iterable[Row], again: Entries | None, warn: OnWarning) -> Iterator[Row]:
    rest = iter(rows)
    note: list[LetterRow] = []
    try:
        for row in rest:
            if note and not (isinstance(row, LetterRow) and _runs_on(note[-1], row)):
                yield _whole(note)
                note = []
            if not isinstance(row, LetterRow):
                yield row
            elif row.part is None:
                note.append(row)
            else:
                yield from _numbered(chain([row], rest), again, warn)
    except HedgerowError as error:
        # The rows before a broken one are sound.
        yield from [_whole(note)] if note else []
        yield error
        return
    yield from [_whole(note)] if note else []
