"""What Spark's workers run. Nothing here needs Spark itself, only Arrow batches."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, groupby
from pathlib import Path
from typing import Any

from hedgerow.cache import cache_folder
from hedgerow.errors import HedgerowError
from hedgerow.letters.entries import Entry, ReadOptions
from hedgerow.letters.letter import Letter
from hedgerow.letters.rows import letters_in
from hedgerow.lexicon.cues.lexicon import load_lexicon
from hedgerow.nlp.recipe import Recipe
from hedgerow.records.export.arrow import record_batches
from hedgerow.records.export.rows import TABLES, Row
from hedgerow.records.patient.case import Background, Case
from hedgerow.records.store.readings import decode_reading
from hedgerow.records.store.seals import seal
from hedgerow.records.store.workers import read_texts
from hedgerow.textfiles import read_bytes, replacing

READ_COLUMNS = {
    "id": "string",
    "patient": "string",
    "date": "date",
    "text": "string",
    "reading": "string",
    "seal": "string",
    "error": "string",
}
_LETTERS_A_BATCH = 256

Files = tuple[tuple[str, bytes], ...]


def packed(paths: Sequence[Path | str]) -> Files:
    return tuple((Path(path).name, read_bytes(Path(path))) for path in paths)


def _unpacked(files: Files) -> tuple[Path, ...]:
    paths = []
    for name, content in files:
        path = cache_folder() / "files" / hashlib.sha256(content).hexdigest() / name
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
            with replacing(path) as file:
                file.write(content)
        paths.append(path)
    return tuple(paths)


@dataclass(frozen=True, slots=True)
class Luggage:
    """The content of the user's files, since executors cannot see the driver's disk."""

    terminology: Files = ()
    lexicon: Files = ()
    knowledge: Files = ()
    model: str | None = None


@lru_cache(maxsize=1)
def pipeline(luggage: Luggage) -> tuple[Recipe, str, Background]:
    """Loaded once in each Python worker, which Spark keeps from task to task."""
    recipe = Recipe(_unpacked(luggage.terminology), _unpacked(luggage.lexicon), luggage.model)
    terminology = recipe.terminology()
    scale = load_lexicon(recipe.lexicon_files).scale
    background = Background.load(terminology, scale, _unpacked(luggage.knowledge))
    return recipe, recipe.fingerprint(terminology), background


def _dictionaries(batches: Iterable[Any]) -> Iterator[dict[str, Any]]:
    for batch in batches:
        for start in range(0, batch.num_rows, _LETTERS_A_BATCH):
            yield from batch.slice(start, _LETTERS_A_BATCH).to_pylist()


def _read(row: dict[str, Any], recipe: Recipe, fingerprint: str, options: ReadOptions) -> Row:
    entry = Entry(f"letter {row.get('id') or 'with no id'}", **row)
    try:
        (arrival,) = letters_in([entry], None, options, lambda warning: None)
        if isinstance(arrival, HedgerowError):
            raise arrival
        letter = arrival.letter
        (reading,) = read_texts(recipe, fingerprint, [letter.text])
    except HedgerowError as error:
        reading = error
    if isinstance(reading, HedgerowError):
        return row.get("id"), row.get("patient"), None, None, None, None, str(reading)
    mark = seal(fingerprint, letter.text, reading)
    return letter.id, letter.patient, letter.date, letter.text, reading, mark, None


def read_batches(luggage: Luggage, options: ReadOptions, batches: Iterable[Any]) -> Iterator[Any]:
    recipe, fingerprint, _ = pipeline(luggage)
    rows = (_read(row, recipe, fingerprint, options) for row in _dictionaries(batches))
    return record_batches(READ_COLUMNS, rows, _LETTERS_A_BATCH)


def table_batches(luggage: Luggage, name: str, batches: Iterable[Any]) -> Iterator[Any]:
    """A table's rows, for each run of letters of one patient."""
    background = pipeline(luggage)[2]
    read = (
        (
            Letter(row["id"], row["text"], row["patient"], row["date"]),
            decode_reading(row["reading"], row["text"]),
        )
        for row in _dictionaries(batches)
    )
    cases = (
        Case(str(patient), list(letters), background)
        for patient, letters in groupby(read, lambda pair: pair[0].patient)
    )
    return record_batches(TABLES[name].columns, chain.from_iterable(map(TABLES[name].rows, cases)))
