"""The cost of finding measurements, beside that of splitting the same text into words."""

import json
import time
from pathlib import Path

from hedgerow.lexicon.cues.lexicon import load_lexicon
from hedgerow.nlp.layout import Layout
from hedgerow.nlp.measurements.finder import find_measurements
from hedgerow.nlp.tokens import Tokenizer

REPORTS = Path(__file__).resolve().parents[2] / "shared" / "letters" / "mtsamples.jsonl"


def timed(work):
    began = time.process_time()
    return work(), time.process_time() - began


def main():
    if not REPORTS.exists():
        print("Skipped: needs the third-party reports in ../shared.")
        return
    with REPORTS.open(encoding="utf-8") as lines:
        texts = [json.loads(line)["text"] for line in lines]
    tokenize, layout = Tokenizer(), Layout(load_lexicon())
    tokens, splitting = timed(lambda: list(map(tokenize, texts)))
    sentences = [layout(one, one.words) for one in tokens]
    found, finding = timed(lambda: list(map(find_measurements, tokens, sentences)))
    words = sum(len(text.split()) for text in texts)
    count = sum(len(present) + len(past) for present, past in found)
    print(f"{count:,} measurements in {words:,} words")
    print(f"{1e6 * finding / words:.2f} µs of CPU a word, {finding / splitting:.2f} of tokenizing")


if __name__ == "__main__":
    main()
