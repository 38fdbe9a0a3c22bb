"""Conditions on measurements: "a very high temperature", "pulse over 100", "aged 65 or more"."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from hedgerow.reasoning.core import syntax as s
from hedgerow.records.asking.english.question import QuestionError
from hedgerow.records.asking.english.trees import all_of, any_of
from hedgerow.records.asking.english.vocabulary import LISTS, TABLES
from hedgerow.records.asking.english.words import Word, keys, split

if TYPE_CHECKING:
    from hedgerow.nlp.measurements.quantities import Quantity, Unit


class MeasurePhrase(NamedTuple):
    length: int
    """How many words it takes."""
    quantity: str
    condition: s.Expression | None = None
    """None where the quantity is only named."""
    opposite: s.Expression | None = None
    """Its denial. A vague condition has none that English would mean by "not"."""
    pick: str | None = None
    """Which of a patient's values is meant: highest, lowest, first or latest."""
    note: str | None = None
    is_pair: bool = False
    """It is a blood pressure, of which `quantity` is only the first figure."""

    @property
    def role(self) -> str:
        return _role(self.quantity, self.pick)

    @property
    def is_ranking(self) -> bool:
        return self.condition is None and self.pick in ("highest", "lowest")


def one_of(phrases: Iterable[str]) -> str:
    return "|".join(map(re.escape, sorted(phrases, key=len, reverse=True)))


_COMPARISONS, _HEDGES, _PICKS = TABLES["comparisons"], TABLES["hedges"], TABLES["picks"]
_OPPOSITE = {">=": "<", "<=": ">", ">": "<=", "<": ">="}
_LEVELS = (*LISTS["high"], *LISTS["low"])
_NUMBER = r"\d{1,7}(?:\.\d{1,6})?"
_LEVEL = f"(?:(?P<hedge>{one_of(_HEDGES)}) )?(?P<level>{one_of(_LEVELS)}) "
_PICK = re.compile(f"({one_of(_PICKS)}) (?:(?:ever|recorded|known) )*")
_NOUN = "(?:(?:level|reading|count|value|result|measurement)s? )?"
_VERB = "(?:(?:of|is|was|are|(?:that|which) (?:is|was)) )?"
_PRESSURE = (
    rf"(?:{one_of(LISTS['blood-pressure'])}) {_NOUN}{_VERB}"
    rf"(?:(?P<comparison>{one_of(_COMPARISONS)}) )?"
    r"(?P<systolic>\d{2,3})/(?P<diastolic>\d{2,3}) (?:mmhg )?"
    rf"(?(comparison)|(?P<side>{one_of(TABLES['sides-of-a-limit'])}) )"
)
_RANGE = (
    rf"(?:(?:between |from )?(?P<low>{_NUMBER})(?: and | to | - |-)(?P<high>{_NUMBER})"
    rf"|(?P<comparison>{one_of(_COMPARISONS)})(?: the age of| age)?"
    rf" (?P<limit>{_NUMBER})s?|(?P<number>{_NUMBER})) (?:(?P<unit>UNITS) (?:old |of age )?)?"
    r"(?(number)(?:(?P<side>(?:or|and) (?:more|over|above|higher|older|greater|up)|\+"
    r"|(?P<down>(?:or|and) (?:less|under|below|lower|younger))) )?)"
)


def _role(quantity: str, pick: str | None) -> str:
    return quantity if pick in (None, "latest") else f"{pick}.{quantity}"


@cache
def _quantities() -> "dict[str, Quantity]":
    """Quantities by name, longest first."""
    from hedgerow.nlp.measurements.quantities import quantities

    # "High blood pressure" is a diagnosis, and "blood pressure over 140" does not say which.
    unusable = {*LISTS["blood-pressure"], *LISTS["not-quantities"]}
    named = {name.lower(): one for one in quantities().values() for name in one.names}
    named |= {name: quantities()[key] for name, key in TABLES["quantities"].items()}
    named = {
        f"{name}s": one for name, one in named.items() if name[2:] and name not in unusable
    } | named
    usable = (name for name in named if len(name) > 1 and name not in unusable)
    return {f"{name} ": named[name] for name in sorted(usable, key=len, reverse=True)}


def _name_at(text: str) -> str | None:
    return next((name for name in _quantities() if text.startswith(name)), None)


def compared(role: str, sign: str, value: Fraction | int) -> s.Expression:
    return s.Some(role, s.Comparison(sign, s.Literal(Fraction(value))))


def match_measure(words: Sequence[Word]) -> MeasurePhrase | None:
    """The quantity that `words` begin with, and the condition on it if there is one."""
    if level := TABLES["vague-ages"].get(words[0].key):
        return MeasurePhrase(1, "age", s.Some("age", s.Named(level)))
    if pick := TABLES["age-picks"].get(words[0].key):
        return MeasurePhrase(1, "age", pick=pick)
    text = keys(words[:18])
    if decade := re.match(r"(?:in (?:their|his|her)|aged in their) ([1-9]0)(?:s| 's) ", text):
        ends = compared("age", ">=", int(decade[1])), compared("age", "<", int(decade[1]) + 10)
        return MeasurePhrase(decade[0].count(" "), "age", all_of(*ends))
    if (picked := _PICK.match(text)) and (found := _named(text[picked.end() :], _PICKS[picked[1]])):
        return found._replace(length=found.length + picked[0].count(" "))
    if level_first := re.match(_LEVEL, text):
        name = _name_at(text[level_first.end() :])
        whole = name and re.match(f"{re.escape(level_first[0] + name)}{_NOUN}", text)
        return _vague(level_first, name, whole[0], None) if name and whole else None
    if re.match(r"(?:over|above|under|below|older|younger|between)[ -]|\d", text):
        return _age(text)
    return _named(text, None)


def _age(text: str) -> MeasurePhrase | None:
    """A number with no quantity is an age: "over 65", "the under-18s"."""
    joined = re.match(r"(over|under)-(\d+)s? ", text)
    match = _range(f"{joined[1]} {joined[2]} " if joined else text, "", _quantities()["age "])
    if match is None or (match["number"] and not (match["side"] or match["unit"])):
        return None
    found = _limited(match, _quantities()["age "], None)
    return found._replace(length=1) if joined else found


def _named(text: str, pick: str | None) -> MeasurePhrase | None:
    name = _name_at(text)
    if name is None:
        return _pressure(text, pick)
    quantity, subject = _quantities()[name], f"{re.escape(name)}{_NOUN}"
    if denial := re.match(f"({subject}(?:is|was|are) )not ", text):
        found = _named(denial[1] + text[denial.end() :], pick)
        if found and found.opposite:
            swapped = found._replace(condition=found.opposite, opposite=found.condition)
            return swapped._replace(length=found.length + 1)
    if level := re.match(subject + _VERB + _LEVEL, text):
        return _vague(level, name, level[0], pick)
    if any(map(str.isdigit, text)) and (match := _range(text, subject + _VERB, quantity)):
        return _limited(match, quantity, pick)
    bare = re.match(subject, text)
    return MeasurePhrase(bare[0].count(" "), quantity.name, pick=pick) if bare else None


def _pressure(text: str, pick: str | None) -> MeasurePhrase | None:
    """A pressure is over 140/90 if either figure is, and under it only if both are."""
    name = next((one for one in LISTS["blood-pressure"] if text.startswith(f"{one} ")), None)
    if name is None:
        return None
    match = re.match(_PRESSURE, text)
    if match is None:
        note = "The figure is the systolic pressure. Ask for the diastolic by name."
        return MeasurePhrase(name.count(" ") + 1, "systolic", pick=pick, note=note, is_pair=True)

    def limited(sign: str) -> s.Expression:
        both = [compared(_role(q, pick), sign, int(match[q])) for q in ("systolic", "diastolic")]
        return any_of(*both) if sign[0] == ">" else all_of(*both)

    sign = _COMPARISONS.get(match["comparison"]) or TABLES["sides-of-a-limit"][match["side"]]
    return MeasurePhrase(
        match[0].count(" "), "systolic", limited(sign), limited(_OPPOSITE[sign]), pick
    )


def _range(text: str, subject: str, quantity: "Quantity") -> re.Match[str] | None:
    more = (unit for unit, name in TABLES["units"].items() if name == quantity.name)
    return re.match(
        subject + _RANGE.replace("UNITS", one_of([*_units(quantity), *more]) or "(?!)"), text
    )


@cache
def _units(quantity: "Quantity") -> "dict[str, Unit]":
    spellings = ((written, unit) for unit in quantity.units for written in unit.written if written)
    return {keys(split(written)).strip(): unit for written, unit in spellings}


def _vague(level: re.Match[str], name: str, whole: str, pick: str | None) -> MeasurePhrase | None:
    low = level["level"] in LISTS["low"]
    if low and name.startswith(("fever", "pyrexia")):
        return None
    fuzzy_set: s.Expression = s.Named("Low" if low else "High")
    if level["hedge"]:
        fuzzy_set = s.Hedged(_HEDGES[level["hedge"]], fuzzy_set)
    quantity = _quantities()[name].name
    return MeasurePhrase(
        whole.count(" "), quantity, s.Some(_role(quantity, pick), fuzzy_set), pick=pick
    )


def _limits(match: re.Match[str]) -> list[tuple[str, Fraction]]:
    if match["low"]:
        low, high = Fraction(match["low"]), Fraction(match["high"])
        if low > high:
            raise QuestionError(f"'{match[0].strip()}' is empty. Put the smaller number first.")
        return [(">=", low), ("<=", high)]
    if match["limit"]:
        return [(_COMPARISONS[match["comparison"]], Fraction(match["limit"]))]
    number = Fraction(match["number"])
    if match["side"]:
        return [("<=" if match["down"] else ">=", number)]
    return [(">=", number), ("<=", number)]


def _limited(match: re.Match[str], quantity: "Quantity", pick: str | None) -> MeasurePhrase:
    limits = _limits(match)
    unit, note = _units(quantity).get(match["unit"]), None
    if unit is None:
        # "Temperature over 102" is in Fahrenheit, for no living patient is at 102 °C.
        fitting = (u for u in quantity.units if u.bare and u.bare[0] <= limits[0][1] <= u.bare[1])
        unit = quantity.units[0] if quantity.name == "age" else next(fitting, quantity.units[0])
        if len(quantity.units) > 1 and quantity.name != "age":
            note = f"'{match[0].strip()}' was taken to be in {unit.written[0]}."
    role, values = _role(quantity.name, pick), [(sign, unit.convert(n)) for sign, n in limits]
    both = all_of(*(compared(role, sign, value) for sign, value in values))
    either = any_of(*(compared(role, _OPPOSITE[sign], value) for sign, value in values))
    return MeasurePhrase(match[0].count(" "), quantity.name, both, either, pick, note)
