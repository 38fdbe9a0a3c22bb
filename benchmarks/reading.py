"""Reading speed beside medspaCy and spaCy's tokenizer, in words per CPU second.

    python benchmarks/reading.py [--peer-python PYTHON]

medspaCy pins an older spaCy, so it may run under another interpreter that has it installed.
"""

import argparse
import json
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

LETTERS = Path(__file__).resolve().parents[2] / "shared/letters/mtsamples.jsonl"


def seconds(read: Callable[[str], object], texts: list[str]) -> float:
    start = time.process_time()
    for text in texts:
        read(text)
    return time.process_time() - start


def speed(read: Callable[[str], object], texts: list[str]) -> float:
    """One pass, with every cache as cold as a user's would be."""
    return sum(len(text.split()) for text in texts) / seconds(read, texts)


def medspacy_speed(texts: list[str], names: list[str]) -> float:
    import medspacy
    from loguru import logger
    from medspacy.ner import TargetRule

    logger.disable("PyRuSH")
    nlp = medspacy.load()
    nlp.get_pipe("medspacy_target_matcher").add([TargetRule(name, "PROBLEM") for name in names])
    return speed(nlp, texts)


def growth(read: Callable[[str], object]) -> None:
    shapes = {
        "text with no full stop (5 MB)": (
            "she has a cough and no fever with some pain in the chest ",
            88_000,
        ),
        "10,000 cues in one sentence": (
            "no fever, possible gout, asthma is unlikely and not excluded, ",
            2_500,
        ),
        "10,000 cues in a row": ("not probably no ", 3_334),
        "one list of 50,000 findings": ("fever or cough or rash, ", 16_667),
    }
    for name, (piece, times) in shapes.items():
        tenth, whole = (seconds(read, [piece * n + "gout"]) for n in (times // 10, times))
        print(f"{name}: {whole:.2f} s, {whole / tenth:.1f} times the time of a tenth of it")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer-python", default=sys.executable)
    parser.add_argument("--as-peer", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if not LETTERS.exists():
        sys.exit(f"Skipped: this needs {LETTERS}.")
    texts = [json.loads(line)["text"] for line in LETTERS.open(encoding="utf-8")]
    if arguments.as_peer:
        print(medspacy_speed(texts, json.load(sys.stdin)))
        return

    import spacy

    from hedgerow.lexicon.terms.builtin import read_hpo
    from hedgerow.nlp.reader import Reader

    reader = Reader()
    ours, tokenizer = speed(reader.read, texts), speed(spacy.blank("en").tokenizer, texts)
    print(f"Hedgerow {ours:,.0f}; spaCy's tokenizer {tokenizer:,.0f}; ratio {ours / tokenizer:.2f}")
    growth(reader.read)
    names = json.dumps([entry.label for entry in read_hpo().entries])
    peer = subprocess.run(
        [arguments.peer_python, __file__, "--as-peer"], input=names, capture_output=True, text=True
    )
    if peer.returncode:
        sys.exit(f"medspaCy did not run: {peer.stderr.splitlines()[-1]}")
    theirs = float(peer.stdout.split()[-1])
    print(f"medspaCy {theirs:,.0f}; ratio {ours / theirs:.1f}")


if __name__ == "__main__":
    main()
