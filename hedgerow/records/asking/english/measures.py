"""Conditions on measurements: "a very high temperature", "pulse over 100", "aged 65 or more"."""

import re
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from hedgerow.records.asking.english.question import QuestionError
from hedgerow.records.asking.english.words import Word, keys, split

if TYPE_CHECKING:
    from hedgerow.nlp.measurements.quantities import Quantity, Unit


class Measure(NamedTuple):
    length: int
    """How many words it takes."""
    formal: str
    opposite: str | None = None
    """Its denial. A vague condition has none that English would mean by "not"."""
    note: str | None = None
    order: str | None = None
    """For "the highest temperature": `desc`, and then `formal` is the quantity alone."""


# Questions name some quantities in ways that letters do not.
_MORE_NAMES = {
    "age": ("age", "ages", "aged"),
    "temperature": ("pyrexia",),
    "oxygenSaturation": ("oxygen", "o2 sats", "o2 saturation", "oxygen sats"),
    "weight": ("weigh", "weighs", "weighing"),
}
# "High blood pressure" is a diagnosis, and "blood pressure over 140" does not say which.
_NOT_NAMES = ("blood pressure", "blood pressures", "bp", "b/p", "nibp", "afebrile", "apyrexial")
_MORE_UNITS = {"age": ("yo",), "temperature": ("degrees", "°")}
_COMPARISONS = {
    ">=": "at least|no less than|(?:greater|more) than or equal to|at or above|>=",
    "<=": "at most|no more than|up to|less than or equal to|at or below|<=",
    ">": "over|above|(?:more|greater|higher|older) than|exceeding|exceeds|>",
    "<": "under|below|(?:less|lower|younger) than|<",
}
_OPPOSITE = {">=": "<", "<=": ">", ">": "<=", "<": ">="}
_HIGH = ("high", "raised", "elevated", "increased", "fast", "rapid")
_LOW = ("low", "reduced", "decreased", "slow")
_HEDGES = dict.fromkeys(("very", "extremely", "really", "markedly"), "very ") | dict.fromkeys(
    ("somewhat", "slightly", "mildly", "fairly", "rather"), "somewhat "
)
_AGES = {"elderly": "age some High", "old": "age some High", "young": "age some Low"}
_EXTREMES = {"highest": "desc", "fastest": "desc", "lowest": "asc", "slowest": "asc"}

_NUMBER = r"\d{1,7}(?:\.\d{1,6})?"
_LEVEL = f"(?:(?P<hedge>{'|'.join(_HEDGES)}) )?(?P<level>{'|'.join(_HIGH + _LOW)}) "
_NOUN = "(?:(?:level|reading|count)s? )?"
_VERB = "(?:(?:of|is|was|are|that is) )?"
_RANGE = (
    rf"(?:(?:between |from )?(?P<low>{_NUMBER})(?: and | to | - |-)(?P<high>{_NUMBER})"
    rf"|(?P<comparison>{'|'.join(_COMPARISONS.values())})(?: the age of| age)?"
    rf" (?P<limit>{_NUMBER})s?|(?P<number>{_NUMBER})) (?:(?P<unit>UNITS) (?:old |of age )?)?"
    r"(?(number)(?:(?P<side>(?:or|and) (?:more|over|above|higher|older|greater|up)|\+"
    r"|(?P<down>(?:or|and) (?:less|under|below|lower|younger))) )?)"
)


@cache
def _quantities() -> "dict[str, Quantity]":
    """Quantities by name, longest first. Only a question with a number or a level loads them."""
    from hedgerow.nlp.measurements.quantities import quantities

    named = {
        f"{name.lower()} ": quantity
        for quantity in quantities().values()
        for name in (*quantity.names, *_MORE_NAMES.get(quantity.name, ()))
        if len(name) > 1 and name not in _NOT_NAMES
    }
    return dict(sorted(named.items(), key=lambda item: -len(item[0])))


def _name_at(text: str) -> str | None:
    return next((name for name in _quantities() if text.startswith(name)), None)


def names_quantity(words: Sequence[Word]) -> bool:
    return bool(_name_at(text := keys(words)) or text.startswith(("blood pressure ", "bp ")))


def match_measure(words: Sequence[Word]) -> Measure | None:
    """The condition that `words` begin with, if they begin with one."""
    text = keys(words[:16])
    if words[0].key in _AGES:
        return Measure(1, _AGES[words[0].key])
    if words[0].key in ("oldest", "youngest"):
        return Measure(1, "age", order="desc" if words[0].key == "oldest" else "asc")
    if words[0].key in _EXTREMES and (name := _name_at(keys(words[1:]))):
        return Measure(1 + name.count(" "), _quantities()[name].name, order=_EXTREMES[words[0].key])
    if not any(word.key[0].isdigit() or word.key in _HIGH + _LOW for word in words[:8]):
        return None
    if level := re.match(_LEVEL, text):
        name = _name_at(text[level.end() :])
        whole = name and re.match(f"{re.escape(level[0] + name)}{_NOUN}", text)
        return _vague(level, name, whole[0]) if name and whole else None
    name = _name_at(text)
    subject = f"{re.escape(name)}{_NOUN}{_VERB}" if name else ""
    if name and (level := re.match(subject + _LEVEL, text)):
        return _vague(level, name, level[0])
    if not (name or re.match(r"(?:over|above|under|below|older|younger|between) |\d", text)):
        return None
    quantity = _quantities()[name or "age "]
    units = [re.escape(unit) for unit in sorted(_units(quantity), key=len, reverse=True)]
    any_unit = "|".join([*units, *_MORE_UNITS.get(quantity.name, ())]) or "(?!)"
    match = re.match(subject + _RANGE.replace("UNITS", any_unit), text)
    if match is None or (not name and match["number"] and not (match["side"] or match["unit"])):
        return None
    return _compared(match, quantity)


@cache
def _units(quantity: "Quantity") -> "dict[str, Unit]":
    spellings = ((written, unit) for unit in quantity.units for written in unit.written if written)
    return {keys(split(written)).strip(): unit for written, unit in spellings}


def _vague(level: re.Match[str], name: str, whole: str) -> Measure | None:
    low = level["level"] in _LOW
    if low and name.startswith(("fever", "pyrexia")):
        return None
    fuzzy_set = _HEDGES.get(level["hedge"], "") + ("Low" if low else "High")
    return Measure(whole.count(" "), f"{_quantities()[name].name} some {fuzzy_set}")


def _limits(match: re.Match[str]) -> list[tuple[str, Fraction]]:
    if match["low"]:
        low, high = Fraction(match["low"]), Fraction(match["high"])
        if low > high:
            raise QuestionError(f"'{match[0].strip()}' is empty. Put the smaller number first.")
        return [(">=", low), ("<=", high)]
    if match["limit"]:
        signs = (s for s, said in _COMPARISONS.items() if re.fullmatch(said, match["comparison"]))
        return [(next(signs), Fraction(match["limit"]))]
    number = Fraction(match["number"])
    if match["side"]:
        return [("<=" if match["down"] else ">=", number)]
    return [(">=", number), ("<=", number)]


def _compared(match: re.Match[str], quantity: "Quantity") -> Measure:
    limits = _limits(match)
    unit, note = _units(quantity).get(match["unit"]), None
    if unit is None:
        # "Temperature over 102" is in Fahrenheit, for no living patient is at 102 °C.
        fitting = (u for u in quantity.units if u.bare and u.bare[0] <= limits[0][1] <= u.bare[1])
        unit = quantity.units[0] if quantity.name == "age" else next(fitting, quantity.units[0])
        if len(quantity.units) > 1 and quantity.name != "age":
            note = f"'{match[0].strip()}' was taken to be in {unit.written[0]}."
    name, values = quantity.name, [(sign, _shown(unit.convert(n))) for sign, n in limits]
    both = " and ".join(f"{name} some {sign} {value}" for sign, value in values)
    either = " or ".join(f"{name} some {_OPPOSITE[sign]} {value}" for sign, value in values)
    return Measure(match[0].count(" "), both, either, note)


def _shown(value: Fraction) -> str:
    """Exactly, so that "at least 103.6 F" finds a letter that says 103.6 F."""
    decimal = f"{float(value):.10f}".rstrip("0").rstrip(".")
    return decimal if Fraction(decimal) == value else str(value)
