"""A text that describes no patient, a leaflet or a blank form, states nothing of one."""

import re
import tomllib
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING, Any

from hedgerow.nlp.findings import Finding, Reading

if TYPE_CHECKING:
    from hedgerow.nlp.layout import Sentence
    from hedgerow.nlp.tokens import Tokens

_RULE = "general-text"
_OF_A_PATIENT = ("complaint", "history", "examination", "test", "assessment", "form")
_SENTENCE_END = re.compile(r"[.!?*:]")
_BLANK = re.compile(r"(?<=\s)(?:\*\*+|__+)(?![\w*])")


@cache
def _signs() -> dict[str, Any]:
    data = tomllib.loads((files("hedgerow.lexicon") / "data" / "leaflets.toml").read_text("utf-8"))
    return {name: frozenset(it) if isinstance(it, list) else it for name, it in data.items()}


def is_leaflet(tokens: "Tokens", sentences: "Sequence[Sentence]") -> bool:
    """A letter nearly always fails the first tests within its first few words."""
    signs, words = _signs(), tokens.words
    if not signs["templates"].isdisjoint(words[: signs["opening_words"]]):
        return bool(len(_BLANK.findall(tokens.text)) >= signs["fewest_blanks"])
    if len(words) < signs["fewest_words"] or not signs["particular"].isdisjoint(words):
        return False
    rules = (one.section.rule for one in sentences if one.section)
    if any(rule and rule.part in _OF_A_PATIENT for rule in rules):
        return False
    text = f" {' '.join(words)} "
    for phrase in signs["instructing"]:
        text = text.replace(f" {phrase} ", " ")
    for phrase in signs["addressing"]:
        for before in text.split(f" {phrase} ")[:-1]:
            sentence = _SENTENCE_END.split(before)[-1].split()
            if signs["supposing"].isdisjoint(sentence) and sentence[-1:] != ["a"]:
                return False
    return bool(sum(f" {sign} " in text for sign in signs["general"]) >= signs["fewest_signs"])


def as_leaflet(findings: Sequence[Finding]) -> Reading:
    """Its conditions are kept, as topics. Its medicines, plans and values are nobody's."""
    topic: dict[str, Any] = {"temporality": "hypothetical", "rules": (_RULE,), "question": False}
    topic |= dict.fromkeys(("grade", "modal", "joint", "alternatives", "denial", "narrowing"))
    return Reading(tuple(replace(one, **topic) for one in findings))


def was_leaflet(reading: Reading) -> bool:
    return bool(reading.findings) and _RULE in reading.findings[0].rules
