"""Time users' terminologies: three rows, and an invented release of SNOMED CT in RF2.

Usage: python benchmarks/terminology.py [CONCEPTS]
"""

import os
import random
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from hedgerow.lexicon.terms.index import ensure_index
from hedgerow.lexicon.terms.terminology import load_terminology

FINDING, MODULE = 404684003, 900000000000207008
FULL, SYNONYM = 900000000000003001, 900000000000013009
FILES = {
    "sct2_Concept_Snapshot": "definitionStatusId",
    "sct2_Description_Snapshot-en": "conceptId languageCode typeId term caseSignificanceId",
    "sct2_Relationship_Snapshot": "sourceId destinationId relationshipGroup typeId"
    " characteristicTypeId modifierId",
    "der2_cRefset_LanguageSnapshot-en": "refsetId referencedComponentId acceptabilityId",
}


def write_release(folder: Path, count: int) -> str:
    """Every concept is a finding, with three descriptions and up to two parents. Gives one name."""
    chance, words = random.Random(0), load_terminology().phrases().words
    words = [word for word in words if word.isalpha() and len(word) > 5]
    heads = ("syndrome", "disease", "infection", "pain", "fracture", "lesion", "finding")
    folder.mkdir()
    files = [(folder / f"{name}_INT_20240101.txt").open("w", encoding="utf-8") for name in FILES]
    for file, header in zip(files, FILES.values(), strict=True):
        print(
            *f"id effectiveTime active moduleId {header}".split(), sep="\t", end="\r\n", file=file
        )

    def row(file: int, key: int, *cells: object) -> None:
        files[file].write("\t".join(map(str, (key, 20240101, 1, MODULE, *cells))) + "\r\n")

    for n in range(count):
        key = FINDING + n
        name, other = (
            " ".join((*chance.sample(words, chance.randint(2, 4)), chance.choice(heads)))
            for _ in "ab"
        )
        row(0, key, 900000000000074008)
        for at, (kind, term) in enumerate(
            ((FULL, f"{name} (disorder)"), (SYNONYM, name), (SYNONYM, other))
        ):
            row(1, key * 3 + at, key, "en", kind, term, 900000000000448009)
            acceptability = 900000000000548007 if at < 2 else 900000000000549004
            row(3, key * 3 + at, 900000000000509007, key * 3 + at, acceptability)
        for at, parent in enumerate({n // 6, n // 7} if n else ()):
            inferred_is_a = 116680003, 900000000000011006, 900000000000451002
            row(2, key * 2 + at, key, FINDING + parent, 0, *inferred_is_a)
    for file in files:
        file.close()
    return name


def measure(title: str, cache: Path, *arguments: object) -> str:
    """Run `hedgerow read`, and print its CPU time and its peak memory."""
    command = [sys.executable, "-c", "from hedgerow.cli import main; main()", "read", "--json"]
    with subprocess.Popen(
        [*command, *map(str, arguments)],
        env={**os.environ, "HEDGEROW_CACHE": str(cache)},
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
    ) as process:
        assert process.stdout
        output = process.stdout.read()
        _, status, used = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{title}: the command failed")
    seconds = used.ru_utime + used.ru_stime
    print(f"{title:<36}{seconds:7.1f} CPU s{used.ru_maxrss / 1000:8,.0f} MB", flush=True)
    return output


def prepare(folder: Path, count: int) -> str:
    shutil.copy(ensure_index((), True, None), folder / "cache")
    return write_release(folder / "release", count)


def main(count: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        cache, letter, rows = folder / "cache", folder / "letter.txt", folder / "rows.csv"
        cache.mkdir()
        # A process's peak memory starts from its parent's, so this one must stay small.
        with ProcessPoolExecutor(1) as pool:
            last = pool.submit(prepare, folder, count).result()
        letter.write_text(f"She has {last}. Pneumonia is excluded.")
        rows.write_text("label,parents\nwibble pox,infection\ngrey pox,wibble pox\nfen pox,\n")
        for run in ("first", "later"):
            measure(f"built-in index, {run} run", cache, letter)
        for title, path in (("three rows", rows), (f"{count:,} concepts", folder / "release")):
            for run in ("first", "later"):
                output = measure(f"{title}, {run} run", cache, letter, "--terminology", path)
        if f"SCTID:{FINDING + count - 1}" not in output:
            sys.exit("the release's last concept was not found")
        for path in (*cache.rglob("*.gz"), max(cache.glob("*.sqlite"), key=os.path.getsize)):
            print(f"{path.name:<36}{path.stat().st_size / 1e6:7.0f} MB on disk")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 400_000)
