"""Read a text with its debris repaired, and give offsets in the text as it was given."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from hedgerow.frozen import amended
from hedgerow.nlp.debris import KINDS, Debris
from hedgerow.nlp.findings import ConceptLink, Finding, Measurement, Plan, Reading, Span, When

Spans = Sequence[tuple[int, int]]
_PARTS = (Span, When, Finding, Plan, ConceptLink, Measurement, Reading)
_WITH_SPANS = (tuple, *_PARTS)


@dataclass(frozen=True, slots=True)
class _Stretches:
    """Where the edits of one pass lie, in the text before it or in the text after it."""

    starts: list[int]
    ends: list[int]

    def carry(self, start: int, end: int, other: "_Stretches") -> tuple[int, int]:
        """The same span in the other text. An edit that it cuts into is taken whole."""
        at = bisect_right(self.starts, start) - 1
        if at >= 0:
            inside = start < self.ends[at]
            start = other.starts[at] if inside else other.ends[at] + start - self.ends[at]
        at = bisect_left(self.starts, end) - 1
        if at >= 0:
            end = other.ends[at] + max(0, end - self.ends[at])
        return start, max(start, end)


def _repair(text: str, kind: Debris) -> tuple[str, _Stretches, _Stretches] | None:
    if not kind.may_be_in(text):
        return None
    before, after = _Stretches([], []), _Stretches([], [])
    parts, done, growth = [], 0, 0
    for found in kind.pattern.finditer(text):
        (start, end), meant = found.span(), kind.meant(found)
        if meant == found[0]:
            continue
        # What a pattern takes in only as context keeps its own offsets.
        while meant and start < end - 1 and meant[0] == text[start]:
            start, meant = start + 1, meant[1:]
        while len(meant) > 1 and start < end - 1 and meant[-1] == text[end - 1]:
            end, meant = end - 1, meant[:-1]
        parts += [text[done:start], meant]
        before.starts.append(start)
        before.ends.append(end)
        after.starts.append(start + growth)
        growth += len(meant) - (end - start)
        after.ends.append(end + growth)
        done = end
    return ("".join(parts) + text[done:], before, after) if parts else None


class Repaired:
    """A text without its debris, and the way between its offsets and those of the given text."""

    def __init__(self, given: str) -> None:
        self.given = self.text = given
        self._passes: list[tuple[_Stretches, _Stretches]] = []
        for kind in KINDS:
            if done := _repair(self.text, kind):
                self.text = done[0]
                self._passes.append(done[1:])

    def from_given(self, start: int, end: int) -> tuple[int, int]:
        for before, after in self._passes:
            start, end = before.carry(start, end, after)
        return start, end

    def to_given(self, start: int, end: int) -> tuple[int, int]:
        for before, after in reversed(self._passes):
            start, end = after.carry(start, end, before)
        return start, end

    def placed(self, value: Any) -> Any:
        """Any part of a reading, with every span in it moved to the given text."""
        if isinstance(value, tuple):
            return tuple(map(self.placed, value))
        if not isinstance(value, _PARTS):
            return value
        held = ((name, getattr(value, name)) for name in value.__match_args__)
        moved = {name: self.placed(one) for name, one in held if isinstance(one, _WITH_SPANS)}
        if isinstance(value, Span | Finding):
            start, end = self.to_given(value.start, value.end)
            moved |= {"start": start, "end": end, "text": self.given[start:end]}
        return amended(value, **moved)


def repaired(text: str) -> str:
    return Repaired(text).text


def read_repaired(
    read: Callable[[str, Spans | None], Reading], text: str, spans: Spans | None
) -> Reading:
    clean = Repaired(text)
    in_range = all(0 <= start < end <= len(text) for start, end in spans or ())
    if clean.text is text or not clean.text or not in_range:
        return read(text, spans)
    if spans is None:
        reading: Reading = clean.placed(read(clean.text, None))
        return reading
    # A span that holds only debris is graded where the debris was.
    moved = [clean.from_given(start, end) for start, end in spans]
    last = len(clean.text) - 1
    reading = clean.placed(
        read(clean.text, [(min(s, last), max(e, min(s, last) + 1)) for s, e in moved])
    )
    findings = (
        replace(finding, start=start, end=end, text=text[start:end])
        for finding, (start, end) in zip(reading.findings, spans, strict=True)
    )
    regraded: Reading = replace(reading, findings=tuple(findings))
    return regraded
