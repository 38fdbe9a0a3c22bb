"""Accuracy on the dev parts of the third-party corpora, scored by their own script.

python benchmarks/accuracy.py
"""

import subprocess
import sys
import tempfile
from pathlib import Path

SHARED = Path(__file__).resolve().parents[2] / "shared"
RUNS = [
    *((f"{corpus}-dev", "spans", "grade") for corpus in ("exect", "maccrobat", "negex", "hard")),
    ("faults", "spans", "grade"),
    *((f"{corpus}-dev", "texts", "find") for corpus in ("exect", "maccrobat", "ncbi")),
]
CODED = [("charts", "charts"), ("codes", "codiesp"), ("links", "gsc"), ("links", "exams")]


def python(*arguments: object) -> bytes:
    return subprocess.run(
        [sys.executable, *map(str, arguments)], stdout=subprocess.PIPE, check=True
    ).stdout


def main() -> None:
    if not SHARED.is_dir():
        sys.exit(f"Skipped: this needs {SHARED}.")
    with tempfile.TemporaryDirectory() as folder:
        given, said = Path(folder, "in.jsonl"), Path(folder, "out.jsonl")
        for corpus, prepare, score in RUNS:
            gold = SHARED / f"gold/{corpus}.jsonl"
            given.write_bytes(python(SHARED / "score.py", prepare, gold))
            said.write_bytes(python("-m", "hedgerow", "annotate", given, "--format", "jsonl"))
            print(corpus, score, python(SHARED / "score.py", score, gold, said).decode().strip())
    for verb, corpus in CODED:
        scores = python(SHARED / "charts.py", verb, SHARED / f"gold/{corpus}-dev.jsonl")
        print(corpus, verb, scores.decode().strip())


if __name__ == "__main__":
    main()
