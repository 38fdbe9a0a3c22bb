"""Reading speed beside medspaCy and spaCy's tokenizer, in words per CPU second.

    python benchmarks/reading.py [--peer-python PYTHON] [--checkout FOLDER]

Each reader has a process of its own and reads every report once, with caches as cold as a user's.
They take turns, so that a machine whose speed drifts slows them alike.

medspaCy pins an older spaCy, so it may run under another interpreter that has it installed.
`--checkout` adds the Hedgerow of another folder, such as that of a release.
"""

import argparse
import gc
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

LETTERS = Path(__file__).resolve().parents[2] / "shared/letters/mtsamples.jsonl"
REPORTS_A_TURN = 16
FIRST_SENTENCE = (
    "Possible gout since 2020, on aspirin 75 mg: BP 120/80, so repeat a CT in 3 months."
)
"""What a reader loads only when it is first used belongs to its start-up."""

Read = Callable[[str], object]


def hedgerow_reader(_targets: list[str]) -> Read:
    from hedgerow.nlp.reader import Reader

    return Reader().read


def tokenizer(_targets: list[str]) -> Read:
    import spacy

    return spacy.blank("en").tokenizer


def medspacy_reader(targets: list[str]) -> Read:
    import medspacy
    from loguru import logger
    from medspacy.ner import TargetRule

    logger.disable("PyRuSH")
    nlp = medspacy.load()
    nlp.get_pipe("medspacy_target_matcher").add([TargetRule(name, "PROBLEM") for name in targets])
    return nlp


READERS = {"hedgerow": hedgerow_reader, "tokenizer": tokenizer, "medspacy": medspacy_reader}


def seconds(read: Read, texts: list[str]) -> float:
    start = time.process_time()
    for text in texts:
        read(text)
    return time.process_time() - start


def serve(reader: str) -> None:
    """Take a line of targets, then answer each line of texts with the time that it took."""
    read = READERS[reader](json.loads(input()))
    read(FIRST_SENTENCE)
    gc.collect()
    print(0, flush=True)
    for line in sys.stdin:
        print(seconds(read, json.loads(line)), flush=True)


class Entrant:
    def __init__(
        self, name: str, reader: str, python: str = sys.executable, checkout: Path | None = None
    ) -> None:
        self.name = name
        self.seconds = 0.0
        self.process = subprocess.Popen(
            [python, __file__, "--serve", reader],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env=os.environ | ({"PYTHONPATH": str(checkout)} if checkout else {}),
        )

    def take_turn(self, texts: list[str]) -> None:
        print(json.dumps(texts), file=self.process.stdin, flush=True)
        answer = self.process.stdout.readline()
        if not answer:
            sys.exit(f"{self.name} did not run.")
        self.seconds += float(answer)


def race(entrants: list[Entrant], texts: list[str]) -> None:
    from hedgerow.lexicon.terms.builtin import read_hpo

    targets = [entry.label for entry in read_hpo().entries]
    for entrant in entrants:
        entrant.take_turn(targets)
    for first in range(0, len(texts), REPORTS_A_TURN):
        for entrant in entrants:
            entrant.take_turn(texts[first : first + REPORTS_A_TURN])
    words = sum(len(text.split()) for text in texts)
    for entrant in entrants:
        entrant.process.communicate()
        ratio = entrant.seconds / entrants[0].seconds
        print(f"{entrant.name}: {words / entrant.seconds:,.0f}; Hedgerow's ratio {ratio:.2f}")


def growth(read: Read) -> None:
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
    parser.add_argument("--checkout", type=Path)
    parser.add_argument("--serve", choices=READERS, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.serve:
        serve(arguments.serve)
        return
    if not LETTERS.exists():
        sys.exit(f"Skipped: this needs {LETTERS}.")
    entrants = [
        Entrant("Hedgerow", "hedgerow"),
        Entrant("spaCy's tokenizer", "tokenizer"),
        Entrant("medspaCy", "medspacy", arguments.peer_python),
    ]
    if arguments.checkout:
        entrants.append(Entrant("The other checkout", "hedgerow", checkout=arguments.checkout))
    race(entrants, [json.loads(line)["text"] for line in LETTERS.open(encoding="utf-8")])
    growth(hedgerow_reader([]))


if __name__ == "__main__":
    main()
