"""The rules, a transformer and the pair, side by side on the dev parts of ../shared/gold.

    python benchmarks/model.py train FOLDER [--base NAME]    on the train parts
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
from dataclasses import replace
from itertools import islice
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = "1"
os.environ["TOKENIZERS_PARALLELISM"] = "false"

from hedgerow.nlp.bands import BANDS
from hedgerow.nlp.model import load_second_opinion
from hedgerow.nlp.model.passages import passage_of
from hedgerow.nlp.model.weighing import transformer_grade
from hedgerow.nlp.reader import Reader
from hedgerow.nlp.shapes import finding_json

SHARED = Path(__file__).resolve().parents[2] / "shared"
MEASURES = {
    "exect": ("grade", "macro"),
    "maccrobat": ("label", "macro"),
    "negex": ("label", "absent"),
    "hard": ("all_right",),
}
TIMED_LETTERS = 60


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


def alone(classifier, text, findings):
    """The transformer's grade for every span. Experiencer and time are still the rules'."""
    chances = classifier.chances([passage_of(text, finding) for finding in findings])
    return [
        replace(finding, grade=transformer_grade(chance, classifier.card.weights))
        for finding, chance in zip(findings, chances, strict=True)
    ]


def accuracy(folder):
    score = runpy.run_path(str(SHARED / "score.py"))["grade"]
    reader, opinion = Reader(), load_second_opinion(folder)
    ways = {
        "rules": lambda text, findings: findings,
        "transformer": lambda text, findings: alone(opinion.classifier, text, findings),
        "pair": opinion,
    }
    print("| Corpus |", " | ".join(ways), "| changed |")
    for corpus, keys in MEASURES.items():
        gold = list(rows_of(SHARED / f"gold/{corpus}-dev.jsonl"))
        by_rules, figures = [graded(reader, row) for row in gold], []
        for way in ways.values():
            said = [way(row["text"], found) for row, found in zip(gold, by_rules, strict=True)]
            out = {
                row["id"]: {"findings": list(map(finding_json, findings))}
                for row, findings in zip(gold, said, strict=True)
            }
            figure = score(corpus, gold, out)
            for key in keys:
                figure = figure[key]
            figures.append(f"{figure:.3f}")
        pairs = [p for a, b in zip(by_rules, said, strict=True) for p in zip(a, b, strict=True)]
        changed = f"{sum(a.grade != b.grade for a, b in pairs)} of {len(pairs)}"
        print(f"| {corpus} {' '.join(keys)} |", " | ".join(figures), f"| {changed} |")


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
