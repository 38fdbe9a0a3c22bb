"""How many of the rules' errors the findings marked uncertain hold; and fitting that mark.

    python benchmarks/doubt.py [--fit]

The rules were written against the corpora that the weights are fitted to, and make few errors
there. So the fit also reads them with a lexicon that lacks the phrases which they use only once,
as new text has phrases that the lexicon lacks.
"""

import argparse
import json
import sys
from collections import Counter
from pathlib import Path

import numpy
from broad import BROAD, is_right

from hedgerow.lexicon.cues.doubts import WEIGHTS
from hedgerow.lexicon.cues.lexicon import load_lexicon
from hedgerow.lexicon.words import fold, split_words
from hedgerow.nlp.marked import read_marked
from hedgerow.nlp.reader import Reader

SHARED = Path(__file__).resolve().parents[2] / "shared"
CORPORA = ("exect", "maccrobat", "negex")
MARKED_SHARE = 0.1


def broad(part):
    for text, spans, answers in read_marked(BROAD / part):
        yield (
            text,
            spans,
            [lambda found, answer=answer: is_right(found, answer) for answer in answers],
        )


def rows_of(name):
    with (SHARED / name).open(encoding="utf-8") as lines:
        return [json.loads(line) for line in lines]


def public(corpus, part):
    sys.path.insert(0, str(SHARED))
    from score import label_of

    def judge(gold):
        return lambda found: (
            gold["label"]
            == label_of(corpus, {"grade": found.grade, "temporality": found.temporality})
        )

    for row in rows_of(f"gold/{corpus}-{part}.jsonl"):
        spans = [(gold["start"], gold["end"]) for gold in row["findings"]]
        yield row["text"], spans, [judge(gold) for gold in row["findings"]]


def judged(reader, items):
    """Each finding, and whether it is wrong."""
    return [
        (found, not right(found))
        for text, spans, judges in items
        for found, right in zip(reader.read(text, spans).findings, judges, strict=True)
    ]


def without_rare_phrases(items):
    lexicon, used = load_lexicon(), Counter()
    letters = [row["text"] for row in rows_of("letters/mtsamples.jsonl")]
    for text in [*(text for text, _, _ in items), *letters]:
        words = [fold(word) for word in split_words(text)]
        runs = (tuple(words[at : at + n]) for at in range(len(words)) for n in range(1, 8))
        used.update({run for run in runs if run in lexicon.cues})
    lexicon.cues = {phrase: cue for phrase, cue in lexicon.cues.items() if used[phrase] != 1}
    return lexicon


def logistic(table, wrong, penalty=5.0):
    """Newton's method. The first column is the intercept, which is not penalised."""
    weights = numpy.zeros(table.shape[1])
    ridge = numpy.diag([0] + [penalty] * (len(weights) - 1))
    for _ in range(20):
        chance = 1 / (1 + numpy.exp(-table @ weights))
        curve = (table.T * (chance * (1 - chance))) @ table + ridge
        weights += numpy.linalg.solve(curve, table.T @ (wrong - chance) - ridge @ weights)
    return weights


def fit():
    items = [*broad("study"), *(item for name in CORPORA for item in public(name, "train"))]
    findings = judged(Reader(lexicon=without_rare_phrases(items)), items)
    # The corpora disagree on whether "afebrile" and "resolved" deny, which is no misreading.
    rows = [
        ({*found.rules, *found.doubts}, wrong)
        for found, wrong in findings
        if {"denying-word", "resolved"}.isdisjoint(found.rules) or not wrong
    ]
    names = sorted({name for features, _ in rows for name in features})
    table = numpy.array([[1, *(name in features for name in names)] for features, _ in rows], float)
    weights = logistic(table, numpy.array([wrong for _, wrong in rows], float))
    bar = numpy.quantile(1 / (1 + numpy.exp(-table @ weights)), 1 - MARKED_SHARE)
    lines = [
        "# Written by `python benchmarks/doubt.py --fit`: the log odds of a misreading.\n",
        f"base = {weights[0]:.2f}\nuncertain = {bar:.2f}\n\n[weights]",
        *(f"{name} = {weight:.2f}" for name, weight in zip(names, weights[1:], strict=True)),
    ]
    WEIGHTS.write_text("\n".join(lines) + "\n", "utf-8")


def report(name, findings):
    errors = sum(wrong for _, wrong in findings)
    marked = [wrong for found, wrong in findings if found.uncertain]
    ranked = sorted(findings, key=lambda pair: -pair[0].doubt)
    top = sum(wrong for _, wrong in ranked[: round(len(ranked) * MARKED_SHARE)])
    print(
        f"{name}: {errors} errors in {len(findings):,}; {len(marked) / len(findings):.0%} are"
        f" marked, and hold {sum(marked) / errors:.0%}; the most doubted tenth holds"
        f" {top / errors:.0%}"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fit", action="store_true", help="write new weights first")
    if not SHARED.is_dir():
        sys.exit(f"Skipped: this needs {SHARED}.")
    if parser.parse_args().fit:
        fit()
    reader = Reader()
    report("broad check", judged(reader, broad("check")))
    for corpus in CORPORA:
        report(f"{corpus} dev", judged(reader, public(corpus, "dev")))


if __name__ == "__main__":
    main()
