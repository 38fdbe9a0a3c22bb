"""What Spark's workers run. Nothing here needs Spark itself, only Arrow batches."""

import datetime
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, groupby
from pathlib import Path
from typing import Any

from hedgerow.errors import HedgerowError
from hedgerow.letters.columns import row_entry
from hedgerow.letters.entries import ReadOptions
from hedgerow.letters.letter import Letter
from hedgerow.letters.revisions import Withdrawal
from hedgerow.letters.rows import letters_in
from hedgerow.lexicon.cues.lexicon import load_lexicon
from hedgerow.nlp.recipe import Recipe
from hedgerow.records.export.arrow import record_batches
from hedgerow.records.export.rows import TABLES, Row
from hedgerow.records.patient.case import Background, Case
from hedgerow.records.store.readings import decode_reading
from hedgerow.records.store.seals import seal
from hedgerow.records.store.user_files import on_disk
from hedgerow.records.store.workers import read_texts
from hedgerow.textfiles import read_bytes

READ_COLUMNS = {
    "id": "string",
    "patient": "string",
    "date": "date",
    "text": "string",
    "reading": "string",
    "seal": "string",
    "time": "string",
    "error": "string",
}
_LETTERS_A_BATCH = 256

Files = tuple[tuple[str, bytes], ...]


def packed(paths: Sequence[Path | str]) -> Files:
    return tuple((Path(path).name, read_bytes(Path(path))) for path in paths)


def _unpacked(files: Files) -> tuple[Path, ...]:
    return tuple(on_disk(*file) for file in files)


@dataclass(frozen=True, slots=True)
class SentFiles:
    """The content of the user's files, since executors cannot see the driver's disk."""

    terminology: Files = ()
    lexicon: Files = ()
    knowledge: Files = ()
    model: str | None = None


@lru_cache(maxsize=1)
def pipeline(sent: SentFiles) -> tuple[Recipe, str, Background]:
    """Loaded once in each Python worker, which Spark keeps from task to task."""
    recipe = Recipe(_unpacked(sent.terminology), _unpacked(sent.lexicon), sent.model)
    terminology = recipe.terminology()
    scale = load_lexicon(recipe.lexicon_files).scale
    background = Background.load(terminology, scale, _unpacked(sent.knowledge))
    return recipe, recipe.fingerprint(terminology), background


def _dictionaries(batches: Iterable[Any]) -> Iterator[dict[str, Any]]:
    for batch in batches:
        for start in range(0, batch.num_rows, _LETTERS_A_BATCH):
            yield from batch.slice(start, _LETTERS_A_BATCH).to_pylist()


def _read(
    row: dict[str, Any], recipe: Recipe, fingerprint: str, options: ReadOptions
) -> Row | None:
    entry = row_entry(f"letter {row.get('id') or 'with no id'}", row, {key: key for key in row})
    try:
        (arrival,) = letters_in([entry], None, options, lambda warning: None)
        if isinstance(arrival, HedgerowError):
            raise arrival
        if isinstance(arrival, Withdrawal):
            return None
        letter = arrival.letter
        (reading,) = read_texts(recipe, fingerprint, [letter.text])
    except HedgerowError as error:
        reading = error
    if isinstance(reading, HedgerowError):
        patient = next((str(value) for _, value, _ in entry.patients if value), None)
        return row.get("id"), patient, None, None, None, None, None, str(reading)
    mark = seal(fingerprint, letter.text, reading)
    time = letter.time and letter.time.isoformat()
    return letter.id, letter.patient, letter.date, letter.text, reading, mark, time, None


def read_batches(sent: SentFiles, options: ReadOptions, batches: Iterable[Any]) -> Iterator[Any]:
    recipe, fingerprint, _ = pipeline(sent)
    rows = (_read(row, recipe, fingerprint, options) for row in _dictionaries(batches))
    return record_batches(READ_COLUMNS, filter(None, rows), _LETTERS_A_BATCH)


def _letter(row: dict[str, Any]) -> Letter:
    time = datetime.time.fromisoformat(row["time"]) if row.get("time") else None
    return Letter(row["id"], row["text"], row["patient"], row["date"], time)


def table_batches(sent: SentFiles, name: str, batches: Iterable[Any]) -> Iterator[Any]:
    """A table's rows, for each run of letters of one patient."""
    background = pipeline(sent)[2]
    read = (
        (_letter(row), decode_reading(row["reading"], row["text"]))
        for row in _dictionaries(batches)
    )
    cases = (
        Case(str(patient), list(letters), background)
        for patient, letters in groupby(read, lambda pair: pair[0].patient)
    )
    return record_batches(TABLES[name].columns, chain.from_iterable(map(TABLES[name].rows, cases)))
