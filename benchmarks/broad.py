"""The share of findings in corpora/broad whose grade, time and person are all right.

python benchmarks/broad.py [PART...] [--model FOLDER]
"""

import argparse
from pathlib import Path

from hedgerow.nlp.marked import read_marked
from hedgerow.nlp.recipe import Recipe

BROAD = Path(__file__).resolve().parents[1] / "corpora" / "broad"


def is_right(finding, answer):
    """Whether another person's condition is historical is not judged."""
    said = {finding.grade, finding.temporality, finding.experiencer} - {None, "recent", "patient"}
    if "other" in answer:
        said -= {"historical"}
    return said == answer


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["study", "check"])
    parser.add_argument("--model")
    asked = parser.parse_args()
    reader = Recipe(model=asked.model).reader()
    for part in asked.parts:
        judged = [
            (is_right(finding, answer), finding.uncertain)
            for text, spans, answers in read_marked(BROAD / part)
            for finding, answer in zip(reader.read(text, spans).findings, answers, strict=True)
        ]
        errors = [marked for right, marked in judged if not right]
        print(
            f"{part}: {len(judged):,} findings, {1 - len(errors) / len(judged):.3f} all right;"
            f" {sum(marked for _, marked in judged) / len(judged):.0%} marked uncertain,"
            f" which hold {sum(errors) / max(1, len(errors)):.0%} of the errors"
        )


if __name__ == "__main__":
    main()
