"""Identifiers that a store may hold, and that the index no longer has."""

import re
from functools import cache

from hedgerow.lexicon.terms.tables import DATA, data_lines

_NAMED = re.compile(r"(?:local:|core:|ICD10CM:[\w.]+/)(.+)")


@cache
def former_labels() -> dict[str, str]:
    lines = (line.partition(" ") for _, line in data_lines(DATA / "renamed.txt"))
    return {identifier: name for identifier, _, name in lines}


def former_name(identifier: str) -> str | None:
    """What the concept was called. Most identifiers that can change spell that out."""
    if ":" not in identifier:
        return None
    spelt = _NAMED.fullmatch(identifier)
    return former_labels().get(identifier) or (spelt[1].replace("-s-", "-") if spelt else None)
