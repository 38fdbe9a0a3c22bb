"""medspaCy's ConText rule files, as rows of a lexicon."""

import json
import re
from pathlib import Path
from typing import Any

from hedgerow.errors import HedgerowError

_EFFECTS: dict[str, dict[str, Any]] = {
    "NEGATED_EXISTENCE": {"grade": "excluded"},
    "DEFINITE_NEGATED_EXISTENCE": {"grade": "excluded"},
    "PROBABLE_NEGATED_EXISTENCE": {"grade": "unlikely"},
    "POSSIBLE_EXISTENCE": {"grade": "possible"},
    "UNCERTAIN": {"grade": "possible"},
    "PROBABLE_EXISTENCE": {"grade": "likely"},
    "DEFINITE_EXISTENCE": {"grade": "confirmed"},
    "HISTORICAL": {"time": "historical"},
    "HYPOTHETICAL": {"time": "hypothetical"},
    "FAMILY": {"person": "relative"},
    "OTHER_EXPERIENCER": {"person": "other"},
}
_SIDES = {"FORWARD": "before", "BACKWARD": "after", "BIDIRECTIONAL": "either"}
_ROLES = {"TERMINATE": "stop", "PSEUDO": "pseudo"}
_WORD_KEYS = ("LOWER", "TEXT", "ORTH", "NORM", "LEMMA")
_REPEATS = {None: "({})", "1": "({})", "?": "[{}]", "*": "[{}]", "+": "({})"}


def _escaped(text: str) -> str:
    return re.sub(r"([()\[\]|\\])", r"\\\1", text)


def _token(token: object) -> str | None:
    """One token of a spaCy pattern as a phrase pattern, if it names a finite set of words."""
    if not isinstance(token, dict):
        return None
    token = {str(key).upper(): value for key, value in token.items()}
    form = _REPEATS.get(token.pop("OP", None))
    if form is None or len(token) != 1:
        return None
    ((key, value),) = token.items()
    if key in ("LIKE_NUM", "IS_DIGIT") and value is True:
        return form.format("#")
    words = value.get("IN") if isinstance(value, dict) and len(value) == 1 else [value]
    if (
        key not in _WORD_KEYS
        or not isinstance(words, list)
        or not all(isinstance(w, str) and w for w in words)
    ):
        return None
    return form.format("|".join(map(_escaped, words)))


def _phrases(rule: dict[str, Any]) -> tuple[list[str], bool]:
    """The rule's phrases, and whether they are all that it matches."""
    pattern, literal = rule.get("pattern"), _escaped(rule["literal"])
    if pattern is None:
        return [literal], True
    tokens = [_token(token) for token in pattern] if isinstance(pattern, list) else [None]
    if None in tokens or not any(token and token.startswith("(") for token in tokens):
        return [literal], False
    return [" ".join(filter(None, tokens))], True


def context_tables(text: str, path: Path) -> tuple[dict[str, Any], list[str]]:
    """The lexicon's tables, and a warning for each way in which they differ from the rules."""
    try:
        loaded = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise HedgerowError(f"{path}: this is not valid JSON: {error}.") from None
    rules = (
        loaded.get("context_rules", loaded.get("item_data")) if isinstance(loaded, dict) else None
    )
    if not isinstance(rules, list):
        raise HedgerowError(f'{path}: a ConText file is an object with a list of "context_rules".')
    rows: list[dict[str, Any]] = []
    changed: dict[str, list[str]] = {}
    for number, rule in enumerate(rules, 1):
        if not isinstance(rule, dict) or not all(
            isinstance(rule.get(k), str) and rule[k].strip() for k in ("literal", "category")
        ):
            raise HedgerowError(f'{path}: rule {number} needs a "literal" and a "category".')
        direction = str(rule.get("direction") or rule.get("rule") or "BIDIRECTIONAL").upper()
        effect = _EFFECTS.get(rule["category"].upper())
        if direction not in (*_SIDES, *_ROLES):
            raise HedgerowError(
                f"{path}: rule {number} has the direction {direction!r}."
                f" Use one of {', '.join([*_SIDES, *_ROLES])}."
            )
        if direction in _SIDES and (
            effect is None or rule.get("allowed_types") or rule.get("excluded_types")
        ):
            reason = (
                "they apply only to some entity types"
                if effect
                else "their category has no meaning here"
            )
            changed.setdefault(f"left out, since {reason}", []).append(rule["literal"])
            continue
        phrases, whole = _phrases(rule)
        if not whole:
            changed.setdefault(
                "read by their literal alone, since their pattern is open-ended", []
            ).append(rule["literal"])
        row = (
            {"role": _ROLES[direction]}
            if direction in _ROLES
            else {**(effect or {}), "side": _SIDES[direction]}
        )
        if row.get("side") == "either" and "time" in row:
            row["side"] = "around"
        rows.append(
            {"phrases": phrases, **row, **({"reach": "word"} if rule.get("max_scope") == 1 else {})}
        )
    warnings = [
        f"{path}: {len(names)} rule(s) {how}: {', '.join(names[:5])}{', …' * (len(names) > 5)}"
        for how, names in changed.items()
    ]
    return {"cue": _both_ways(rows)}, warnings


def _both_ways(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """ConText lists a two-way cue twice, once for each direction."""
    merged: dict[str, dict[str, Any]] = {}
    for row in rows:
        earlier = merged.get(row["phrases"][0].lower())
        if (
            earlier
            and "grade" in row
            and earlier.get("grade") == row["grade"]
            and earlier["side"] != row["side"]
        ):
            row = {**row, "side": "either"}
        merged[row["phrases"][0].lower()] = row
    return list(merged.values())
