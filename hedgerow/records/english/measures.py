"""Conditions on measurements: "a very high temperature", "pulse over 100", "aged 65 or more"."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from hedgerow.records.english.question import QuestionError
from hedgerow.records.english.words import Word, keys


class Measure(NamedTuple):
    length: int
    """How many words it takes."""
    formal: str
    opposite: str | None = None
    """Its denial. A vague condition has none that English would mean by "not"."""


# Each quantity's names, and the units that a number may carry, with what one of them comes to.
_QUANTITIES: dict[str, tuple[str, dict[str, float]]] = {
    "age": ("age|ages|aged", {"years? old|years of age|years?|yrs?|yo": 1}),
    "temperature": (
        "temperatures?|temp|fever|pyrexia",
        {"(?:° |degrees )?(?:c|celsius|centigrade|f|fahrenheit)|°|degrees": 1},
    ),
    "pulse": ("pulse rate|pulse|heart rate|hr", {"bpm|beats (?:per|a) minute": 1}),
    "systolic": ("systolic(?: blood pressure| pressure| bp)?|sbp", {"mmhg": 1}),
    "diastolic": ("diastolic(?: blood pressure| pressure| bp)?|dbp", {"mmhg": 1}),
    "respiratoryRate": (
        "(?:respiratory|resp|breathing|respiration) rate|rr",
        {"breaths (?:per|a) minute": 1},
    ),
    "oxygenSaturation": (
        "(?:oxygen|o2) (?:saturations?|sats?)|saturations?|sats|spo2|oxygen",
        {"%|percent": 1},
    ),
    "weight": (
        "weight|weighs?|weighing",
        {"kg|kilos|kilograms": 1, "lbs?|pounds": 0.45359237, "stone": 6.35029318},
    ),
    "bmi": ("bmi|body mass index", {"kg/m2": 1}),
    # LABS
}
_COMPARISONS = {
    ">=": "at least|no less than|(?:greater|more) than or equal to|at or above|>=",
    "<=": "at most|no more than|up to|less than or equal to|at or below|<=",
    ">": "over|above|(?:more|greater|higher|older) than|exceeding|exceeds|>",
    "<": "under|below|(?:less|lower|younger) than|<",
}
_OPPOSITE = {">=": "<", "<=": ">", ">": "<=", "<": ">="}

_NAME = "|".join(names for names, _ in _QUANTITIES.values())
_UNIT = "|".join(unit for _, units in _QUANTITIES.values() for unit in units)
_NUMBER = r"\d{1,6}(?:\.\d{1,6})?"
_LEVEL = (
    "(?:(?P<hedge>very|extremely|really|markedly|somewhat|slightly|mildly|fairly|rather) )?"
    "(?P<level>high|raised|elevated|increased|fast|rapid|low|reduced|decreased|slow)"
)
_SUBJECT = rf"(?P<name>{_NAME})(?: levels?| readings?| counts?)?(?: of| is| was| are| that is)?"
_RANGE = (
    rf"(?:(?:between |from )?(?P<low>{_NUMBER})(?: and | to | - |-)(?P<high>{_NUMBER})"
    rf"|(?P<comparison>{'|'.join(_COMPARISONS.values())})(?P<aged> the age of| age)?"
    rf" (?P<limit>{_NUMBER})s?|(?P<number>{_NUMBER}))(?: (?P<unit>{_UNIT}))?"
    r"(?(number)(?: (?P<side>(?:or|and) (?:more|over|above|higher|older|greater|up)|\+"
    r"|(?:or|and) (?:less|under|below|lower|younger)))?)"
)
_VAGUE = (rf"{_LEVEL} (?P<name>{_NAME})(?: levels?| counts?)? ", rf"{_SUBJECT} {_LEVEL} ")
_AGES = {"elderly": "age some High", "old": "age some High", "young": "age some Low"}
_BARE_AGE = re.compile(r"over|above|under|below|older|younger|between|\d")
_HAS_LEVEL = re.compile("high|raised|elevated|increased|fast|rapid|low|reduced|decreased|slow")


def match_measure(words: Sequence[Word]) -> Measure | None:
    """The condition that `words` begin with, if they begin with one."""
    text = keys(words[:14])
    if words[0].key in _AGES:
        return Measure(1, _AGES[words[0].key])
    # The long patterns are compiled only for questions that could need them.
    if re.search(r"(?<!\S)\d", text):
        if match := re.match(rf"{_SUBJECT} {_RANGE} ", text):
            return _compared(match, _quantity(match["name"]))
        if _BARE_AGE.match(text) and (match := re.match(rf"{_RANGE} ", text)):
            is_age = not match["number"] or match["side"] or match["unit"]
            return _compared(match, "age") if is_age else None
    if _HAS_LEVEL.search(text):
        for pattern in _VAGUE:
            if match := re.match(pattern, text):
                return _vague(match)
    return None


def names_quantity(words: Sequence[Word]) -> bool:
    return re.match(f"(?:{_NAME}|blood pressure|bp) ", keys(words)) is not None


def _quantity(name: str) -> str:
    return next(key for key, (names, _) in _QUANTITIES.items() if re.fullmatch(names, name))


def _vague(match: re.Match[str]) -> Measure | None:
    low = match["level"] in ("low", "reduced", "decreased", "slow")
    if match["name"] in ("fever", "pyrexia") and low:
        return None
    strong = match["hedge"] in ("very", "extremely", "really", "markedly")
    hedge = "" if not match["hedge"] else "very " if strong else "somewhat "
    formal = f"{_quantity(match['name'])} some {hedge}{'Low' if low else 'High'}"
    return Measure(match[0].count(" "), formal)


def _compared(match: re.Match[str], quantity: str) -> Measure:
    if match["low"]:
        if float(match["low"]) > float(match["high"]):
            raise QuestionError(f"'{match[0].strip()}' is empty. Put the smaller number first.")
        limits = [(">=", match["low"]), ("<=", match["high"])]
    elif match["limit"]:
        sign = next(
            s for s, said in _COMPARISONS.items() if re.fullmatch(said, match["comparison"])
        )
        limits = [(sign, match["limit"])]
    elif match["side"]:
        upward = not re.search("less|under|below|lower|younger", match["side"])
        limits = [(">=" if upward else "<=", match["number"])]
    else:
        limits = [(">=", match["number"]), ("<=", match["number"])]
    values = [(sign, _in_stored_unit(float(n), match["unit"], quantity)) for sign, n in limits]
    both = " and ".join(f"{quantity} some {sign} {value}" for sign, value in values)
    either = " or ".join(f"{quantity} some {_OPPOSITE[sign]} {value}" for sign, value in values)
    return Measure(match[0].count(" "), both, either)


def _in_stored_unit(number: float, unit: str | None, quantity: str) -> str:
    if unit:
        units = _QUANTITIES[quantity][1]
        factor = next((size for said, size in units.items() if re.fullmatch(said, unit)), None)
        if factor is None:
            raise QuestionError(
                f"'{unit}' is not a unit that {quantity} can be asked in. Name the measurement"
                " and leave the unit out, as in 'pulse over 100'."
            )
        number *= factor
    # No living patient is at 50 °C, so a larger number is in Fahrenheit.
    if quantity == "temperature" and (number > 50 or re.search(r"\bf", unit or "")):
        number = (number - 32) / 1.8
    return f"{number:.6f}".rstrip("0").rstrip(".")
