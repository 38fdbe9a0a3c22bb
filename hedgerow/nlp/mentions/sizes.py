"""How large a lump is said to be."""

import re
from functools import cache

from hedgerow.lexicon.anatomy.placing import placing
from hedgerow.nlp.mentions.text import Draft, Text

_MOST_BEFORE = 12
_MOST_AFTER = 20
_NUMBER = r"(?:\d+(?:\.\d+)?|\.\d+)"
_NO_AREA = r"(?!²|\^| ?sq)"


@cache
def _size() -> re.Pattern[str]:
    unit, by = "|".join(placing().millimetres), "|".join(placing().by)
    one = rf"{_NUMBER}[ -]?"
    return re.compile(
        rf"(?<![\w.,]){one}(?:(?:{unit})? ?(?:{by}) ?{one}){{0,2}}({unit})s?\b{_NO_AREA}", re.I
    )


def _millimetres(found: re.Match[str]) -> float:
    units = placing().millimetres
    last = units[found[1].lower()]
    parts = re.findall(rf"({_NUMBER})[ -]?([a-z]*)", found[0].lower())
    return round(max(float(number) * units.get(unit, last) for number, unit in parts), 2)


def size_of(text: Text, draft: Draft) -> float | None:
    """The largest dimension in millimetres: "9 mm nodule", "the mass measures 2 x 3 cm"."""
    words, tokens = placing(), text.tokens
    first = draft.first
    while first not in text.breaks and draft.first - first < _MOST_BEFORE:
        key = text.keys[first - 1]
        adjective = key.endswith(words.adjectives)
        if (
            key in words.placers
            or key in words.joiners
            or key in words.definite
            or (first - 1 in text.owners and not adjective)
        ):
            break
        first -= 1
    if before := list(
        _size().finditer(tokens.text, tokens.starts[first], tokens.starts[draft.first])
    ):
        return _millimetres(before[-1])
    stop, measured = draft.stop, text.key(draft.stop) in ("(", ",")
    changing = False
    while stop not in text.breaks and stop - draft.stop < _MOST_AFTER and stop not in text.owners:
        key = text.keys[stop]
        measured = measured or key in words.measuring or key in words.changing
        changing = key in words.changing or (changing and key != "to")
        if key[:1].isdigit() and not changing:
            end = tokens.ends[min(stop + _MOST_BEFORE, len(text.keys)) - 1]
            found = _size().match(tokens.text, tokens.starts[stop], end) if measured else None
            # "5 cm from the nipple" is a distance.
            beyond = tokens.text[found.end() : end].lower().split()[:1] if found else []
            return _millimetres(found) if found and words.distances.isdisjoint(beyond) else None
        stop += 1
    return None
