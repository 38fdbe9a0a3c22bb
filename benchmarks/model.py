"""The rules alone and with a transformer, on the dev parts of ../shared/gold.

    hedgerow train --starter --output FOLDER
    python benchmarks/model.py train FOLDER [--starter]    or, with the corpora's train parts
    python benchmarks/model.py measure FOLDER

Everything runs on one thread, and times are CPU times.
"""

import argparse
import json
import os
import resource
import runpy
import subprocess
import sys
import tempfile
import time
from functools import reduce
from itertools import islice
from operator import getitem
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = "1"
os.environ["TOKENIZERS_PARALLELISM"] = "false"

from hedgerow.nlp.bands import BANDS
from hedgerow.nlp.model.opinion import load_second_opinion
from hedgerow.nlp.reader import Reader
from hedgerow.nlp.shapes import finding_json

SHARED = Path(__file__).resolve().parents[2] / "shared"
MEASURES = {
    "exect-dev": ("grade", "macro"),
    "maccrobat-dev": ("label", "macro"),
    "negex-dev": ("label", "absent"),
    "hard-dev": ("all_right",),
    "faults": ("all_right",),
}
TIMED_LETTERS = 100


def rows_of(path):
    with path.open(encoding="utf-8") as lines:
        yield from map(json.loads, lines)


def graded(reader, row):
    return reader.read(row["text"], [(f["start"], f["end"]) for f in row["findings"]]).findings


def negex_without_hedges(path):
    """That corpus calls a hedged finding present, which would teach that hedges mean nothing."""
    reader = Reader()
    with path.open("w", encoding="utf-8") as file:
        for row in rows_of(SHARED / "gold/negex-train.jsonl"):
            row["findings"] = [
                gold
                for gold, said in zip(row["findings"], graded(reader, row), strict=True)
                if gold["label"] == "absent" or said.grade not in BANDS["possible"]
            ]
            file.write(json.dumps(row) + "\n")
    return path


def train(folder, flags):
    with tempfile.TemporaryDirectory() as scratch:
        corpora = [SHARED / f"gold/{name}-train.jsonl" for name in ("exect", "maccrobat")]
        corpora.append(negex_without_hedges(Path(scratch, "negex.jsonl")))
        command = [sys.executable, "-m", "hedgerow", "train", *corpora, "--output", folder, *flags]
        subprocess.run(command, check=True)
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(f"{(used.ru_utime + used.ru_stime) / 60:.1f} CPU minutes, {used.ru_maxrss // 1024} MB")


def accuracy(folder):
    score = runpy.run_path(str(SHARED / "score.py"))["grade"]
    readers = Reader(), Reader(second_opinion=load_second_opinion(folder))
    print("| Corpus | rules | pair |")
    for corpus, keys in MEASURES.items():
        gold, figures = list(rows_of(SHARED / f"gold/{corpus}.jsonl")), []
        for reader in readers:
            out = {r["id"]: {"findings": list(map(finding_json, graded(reader, r)))} for r in gold}
            scores = score(gold[0]["id"].partition("-")[0], gold, out)
            figures.append(f"{reduce(getitem, keys, scores):.3f}")
        print(f"| {corpus} {' '.join(keys)} |", " | ".join(figures), "|")


def speed(folder):
    letters = islice(rows_of(SHARED / "letters/mtsamples.jsonl"), TIMED_LETTERS)
    texts = [row["text"] for row in letters]
    reader = Reader(second_opinion=load_second_opinion(folder) if folder else None)
    reader.read(texts[0])
    began = time.process_time()
    for text in texts:
        reader.read(text)
    rate = sum(len(text.split()) for text in texts) / (time.process_time() - began)
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    print(f"{'pair' if folder else 'rules'}: {rate:,.0f} words per CPU second, {memory} MB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("step", choices=("train", "measure", "speed"))
    parser.add_argument("folder")
    asked, flags = parser.parse_known_args()
    if not SHARED.is_dir():
        print("skipped: needs the third-party corpora in ../shared")
    elif asked.step == "train":
        train(asked.folder, flags)
    elif asked.step == "speed":
        speed(asked.folder)
    else:
        # Each in a process of its own, and before this one grows, so that peak memory is its own.
        for folder in ("", asked.folder):
            subprocess.run([sys.executable, __file__, "speed", folder], check=True)
        accuracy(asked.folder)
