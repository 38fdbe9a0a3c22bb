"""The value that follows a name: a number, a range or a comparison, and its unit."""

import re
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache

from hedgerow.nlp.measurements.quantities import Quantity, Unit, any_of, quantities, words

_NUMBER = r"(?:[1-9]\d{0,2}(?:,\d{3}){1,2}|\d{1,7}(?:\.\d{1,4}|[,·]\d\d?)?|(?<=\s)\.\d{1,3})(?!\d)"
_GAP = r"[^\S\n]{0,12}(?:\n[^\S\n]{0,12})?"
_SIGNS = {
    "below": ("<",),
    "above": (">",),
    "at_most": ("<=", "≤", "=<", "</="),
    "at_least": (">=", "≥", ">/="),
}
_DEGREES = re.compile(r" ?(?:[°º˚]|degrees?\b|deg\b)", re.IGNORECASE)
_DECIMAL = re.compile(r"[.,·]\d{1,2}$|\.\d+$")
_AFTERWARDS = r"after|post|on day \d+|the (?:next|following) (?:day|morning)|(?:\w+ ){2}later"
_ITEM_NUMBER = re.compile(r"\s*\d\d?[.)][ \t]+\w")
_CHANGE = re.compile(r"\b(?:up|down|increased|decreased)\s*$")
_LONGEST_SERIES = 6
_SECOND_PRESSURE = re.compile(r" ?(?:/|over) ?(\d{2,3})(?:[-–](\d{2,3}))?(?![\d/]|\.\d)")


@dataclass(frozen=True, slots=True)
class StatedValue:
    quantity: Quantity
    low: Fraction | None
    high: Fraction | None
    end: int
    open: bool = False
    american: bool = False
    guessed: bool = False
    """Only the form of its number told its unit."""
    earlier: bool = False
    """Its sentence gives a later value too."""
    later: bool = False
    """It follows on from another value."""


@cache
def _value_pattern() -> re.Pattern[str]:
    aside = r"\((?:[^\W\d][\w -]{0,15})\)"
    linking = rf"(?:{any_of(words('links'))}|(?<=\s)up(?= (?:to|at)\b))\b"
    link = rf"{linking}|[:=,(~|+]|[-–](?!\d)|-(?<!\s-)|{aside}"
    compared = "|".join(
        f"(?P<{name}>{any_of([*words(name), *signs])})" for name, signs in reversed(_SIGNS.items())
    )
    ranging = r"(?:(?<=ranges )|(?<=ranged )|(?<=ranging ))from "
    changed = rf"from (?P<old>{_NUMBER})[^\d,.;]{{0,12}}? to "
    return re.compile(
        rf"(?P<links>(?:{_GAP}(?:{link})){{0,7}}){_GAP}"
        rf"(?:{ranging}|{changed}|{compared})?{_GAP}(?P<first>{_NUMBER})"
        rf"(?:%?(?P<joint> ?[-–] ?| to | and )(?P<second>{_NUMBER}))?",
        re.IGNORECASE,
    )


def _spellings(written: tuple[str, ...]) -> str:
    def spelling(unit: str) -> str:
        marks = {"/": r" ?(?:/|per ) ?", " ": " ?", "°": "[°º˚] ?", "u": "[uµμ]", "µ": "[uµμ]"}
        times = "(?:[x×*] ?)?" if unit.startswith("10") else ""
        return times + "".join(marks.get(c, re.escape(c)) for c in unit).replace("73m", "73 ?m")

    return "|".join(map(spelling, sorted(filter(None, written), key=len, reverse=True))) or "(?!)"


@cache
def _unit_pattern(quantity: Quantity) -> re.Pattern[str]:
    units = "|".join(f"({_spellings(unit.written)})" for unit in quantity.units)
    return re.compile(rf"\s{{0,2}}(?:{units})(?![^\W_]|/\w)", re.IGNORECASE)


@cache
def _foreign_pattern() -> re.Pattern[str]:
    """What shows a number to be part of a dose, a date, a time or a code."""
    return re.compile(
        rf"[^\W_]|[:/.,]\d|/\w|['’]s|\+| ?[%×]|[ -]?(?:{any_of(words('foreign_units'))})\b"
        r"(?![ :=]{1,2}\d)| x ?\d| [^\W\d]{1,6}/[dm]?l\b",
        re.IGNORECASE,
    )


def _number(written: str) -> Fraction:
    if written.isdigit():
        return Fraction(int(written))
    plain = re.sub(r",(?=\d{3})", "", written)
    return Fraction(plain.replace(",", ".").replace("·", "."))


def _within(limits: tuple[Fraction, ...], numbers: list[Fraction]) -> bool:
    return bool(limits) and limits[0] <= numbers[0] and numbers[-1] <= limits[1]


def _unit_at(
    quantity: Quantity, text: str, at: int, numbers: list[Fraction]
) -> tuple[Unit, int, bool] | None:
    """The unit that is written at `at` or goes without saying, its end, and if it is a guess."""
    if found := _unit_pattern(quantity).match(text, at):
        unit = quantity.units[(found.lastindex or 1) - 1]
        return (unit, found.end(), False) if _within(unit.range, numbers) else None
    if degrees := _DEGREES.match(text, at):
        if not quantity.unit.startswith("°"):
            return None
        at = degrees.end()
    elif _foreign_pattern().match(text, at):
        return None
    possible = [unit for unit in quantity.units if _within(unit.bare, numbers)]
    if len(possible) == 1:
        return possible[0], at, False
    is_decimal = _DECIMAL.search(text, max(0, at - 6), at) is not None
    usual = [one for one in possible if _within(one.decimal if is_decimal else one.whole, numbers)]
    return (usual[0], at, True) if len(usual) == 1 else None


def _with_parts(unit: Unit, number: Fraction, text: str, at: int) -> tuple[Fraction, int]:
    """Add the pounds of "12 st 4 lb", or the ounces of "7 lb 3 oz"."""
    alone = r"|(?=[.,;)](?!\d)|$)" if "" in unit.parts else ""
    pattern = rf"(?i),? ?(?:and )?(\d\d?(?:\.\d)?)(?: ?(?:{_spellings(unit.parts)})\b{alone})"
    found = re.compile(pattern).match(text, at)
    return (number + _number(found[1]) * unit.part, found.end()) if found else (number, at)


def _value(
    quantity: Quantity, numbers: list[Fraction], sign: str | None, text: str, at: int
) -> StatedValue | None:
    if not (told := _unit_at(quantity, text, at, numbers)):
        return None
    unit, end, guessed = told
    if unit.parts and len(numbers) == 1:
        number, end = _with_parts(unit, numbers[0], text, end)
        numbers = [number]
    low = None if sign in ("below", "at_most") else unit.convert(numbers[0])
    high = None if sign in ("above", "at_least") else unit.convert(numbers[-1])
    return StatedValue(quantity, low, high, end, sign in ("below", "above"), unit.american, guessed)


@cache
def _series_pattern() -> re.Pattern[str]:
    """What parts one value from the next of the same quantity."""
    moments = any_of(words("later_moments", "earlier_moments"))
    padding = (
        r"(?:(?:and|but|which|it|this|is|has|had|having|then|since|up|down|subsequently) ){0,3}"
    )
    return re.compile(
        rf"(?: (?:{moments}|in \w+(?: \d{{4}})?))?"
        rf"(?P<mark>[,;]| ?\(| and|\.(?= (?:today,? |now )?(?:it|this) ))? ?{padding}"
        rf"(?:(?P<later>{any_of(words('later'))})|(?P<earlier>{any_of(words('earlier'))})|"
        rf"(?P<moment>{any_of(words('later_moments'))})(?: it)?(?: is| was)?)? ?(?=[<>]?\d)",
        re.IGNORECASE,
    )


@cache
def _moment_pattern() -> re.Pattern[str]:
    later, earlier = (any_of(words(name)) for name in ("later_moments", "earlier_moments"))
    return re.compile(
        rf" (?:(?P<later>{later}|{_AFTERWARDS})|(?P<earlier>{earlier}|in \d{{4}}))\b", re.IGNORECASE
    )


def values_after(quantity: Quantity, text: str, at: int) -> list[StatedValue]:
    """The values after a name that ends at `at`: "210 on admission, 98 at discharge"."""
    found = _value_pattern().match(text, at)
    values = _one_value(quantity, text, found)
    if not (found and values):
        return []
    if found["old"]:
        old = _value(quantity, [_number(found["old"])], None, text, found.end("old"))
        values = [replace(old, earlier=True), *values] if old else values
    for _ in range(_LONGEST_SERIES):
        joint = _series_pattern().match(text, values[-1].end)
        more = joint and _one_value(quantity, text, _value_pattern().match(text, joint.end()))
        if not (joint and more):
            break
        moment = _moment_pattern().match(text, more[-1].end)
        if not (
            joint["later"] or joint["earlier"] or joint["moment"] or (moment and joint["mark"])
        ):
            break
        is_earlier = bool(joint["earlier"] or (moment and moment["earlier"]))
        values += [replace(one, earlier=is_earlier, later=not is_earlier) for one in more]
    return values


def _one_value(quantity: Quantity, text: str, found: re.Match[str] | None) -> list[StatedValue]:
    """For a blood pressure, both of its values."""
    if not found or _CHANGE.search(found["links"]):
        # "Weight is down 4 kg" is a change, not a weight.
        return []
    if "\n" in found[0] and _ITEM_NUMBER.match(text, text.rfind("\n", 0, found.end())):
        return []
    sign = next((name for name in _SIGNS if found[name]), None)
    numbers, end = [_number(found["first"])], found.end("first")
    if found["second"] and (found["joint"] != " and " or "between" in found["links"]):
        second = _number(found["second"])
        if second > numbers[0]:
            numbers, end = [numbers[0], second], found.end()
        elif "rang" in found["links"]:
            numbers, end = [second, numbers[0]], found.end()
        elif found["joint"] == " to ":
            numbers, end = [second], found.end()
        elif " " not in found["joint"]:
            return []
    if quantity.pair and (pair := _SECOND_PRESSURE.match(text, end)):
        lower = sorted(_number(written) for written in pair.groups() if written)
        diastolic = _value(quantities()[quantity.pair], lower, sign, text, pair.end())
        systolic = _value(quantity, numbers, sign, text, pair.end())
        return [systolic, diastolic] if systolic and diastolic and lower[0] < numbers[0] else []
    value = _value(quantity, numbers, sign, text, end)
    return [value] if value else []
