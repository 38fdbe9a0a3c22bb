"""A patient's measurements in a line: the last of each, and what it was before."""

from collections.abc import Iterator, Mapping, Sequence

from hedgerow.lexicon import wording
from hedgerow.nlp.findings import Measurement
from hedgerow.nlp.measurements.quantities import plain_name
from hedgerow.records.patient.values import Measured
from hedgerow.records.present.points import Citation, Point

_MOST = 3
_UPPER, _LOWER = "systolic", "diastolic"


def _number(measurement: Measurement) -> str:
    low, high = (
        None if end is None else f"{round(float(end), 2 if end < 1 else 1):g}"
        for end in (measurement.low, measurement.high)
    )
    if low is None:
        return f"{'<' if measurement.high_open else '≤'} {high}"
    if high is None:
        return f"{'>' if measurement.low_open else '≥'} {low}"
    return low if low == high else f"{low}–{high}"


def value_text(measurement: Measurement) -> str:
    return f"{_number(measurement)} {measurement.unit}".strip()


def age_text(age: Measurement) -> str:
    if age.low is None or age.low != age.high or age.low >= 2:
        return _number(age)
    return wording.duration(round(age.low * 365))


def _point(name: str, series: Sequence[Measured], numbers: Sequence[str]) -> Point:
    last = series[-1]
    shown = dict.fromkeys(zip(numbers, (one.taken for one in series), strict=True))
    before = [(n, day) for n, day in reversed(shown) if (n, day) != (numbers[-1], last.taken)]
    earlier = [n if day == last.taken else f"{n} on {day}" for n, day in before[: _MOST - 1]]
    details = [last.taken, earlier and f"was {', '.join(earlier)}"]
    source = Citation(last.letter.id, last.taken, last.measurement.sentence, last.measurement.span)
    unit = last.measurement.unit
    text = f"{name} {numbers[-1]} {'×' * unit.startswith('10')}{unit}".strip()
    return Point(text, ", ".join(part for part in details if part), None, (source,))


def value_points(every: Mapping[str, Sequence[Measured]]) -> Iterator[Point]:
    upper, lower = every.get(_UPPER, ()), every.get(_LOWER, ())
    paired = [(one.letter.id, one.measurement.sentence) for one in upper] == [
        (one.letter.id, one.measurement.sentence) for one in lower
    ]
    for quantity, series in every.items():
        numbers = [_number(one.measurement) for one in series]
        if paired and quantity == _UPPER:
            pairs = [f"{n}/{_number(m.measurement)}" for n, m in zip(numbers, lower, strict=True)]
            yield _point("blood pressure", series, pairs)
        elif not (paired and quantity == _LOWER):
            yield _point(plain_name(quantity), series, numbers)
