"""The words that cues and everyday terms are made of."""

import re
from functools import cache
from pathlib import Path


@cache
def known_words() -> frozenset[str]:
    """Enough to tell that "pneu" and "monia" are one word, without building the term index."""
    folders = (Path(__file__).parent / name / "data" for name in ("cues", "terms", "anatomy"))
    files = (file for folder in folders for file in folder.rglob("*.t*") if file.is_file())
    return frozenset(re.findall("[a-z]+", " ".join(f.read_text("utf-8") for f in files).lower()))
