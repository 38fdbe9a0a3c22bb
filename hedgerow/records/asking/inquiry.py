"""Questions whose answer is not a list of patients: figures, and what a record holds."""

import re
from dataclasses import dataclass
from enum import StrEnum

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.modals import Scale
from hedgerow.reasoning.core.printer import show

BREAKDOWNS = ("sex", "age", "smoking")
LEFT_OPEN = "leftOpen"
LETTER = "letter"
OTHER_THAN = "otherThan"


class Operation(StrEnum):
    COUNT = "count"
    PERCENTAGE = "percentage"
    AVERAGE = "average"
    MEDIAN = "median"
    COMMONEST = "commonest"
    VALUES = "values"
    WHICH = "which"
    WHEN = "when"


_DIVISIBLE = (Operation.COUNT, Operation.PERCENTAGE, Operation.AVERAGE, Operation.MEDIAN)
_OPENING = re.compile(rf"\s*({'|'.join(Operation)})\s+(?=\S)")
_ENDING = re.compile(r"(?:\s+by\s+(\w+))?(?:\s+limit\s+(\d{1,9}))?\s*$")
_QUOTED_OR_AMONG = re.compile(r"'(?:[^'\\]|\\.|'(?=\w))+'|(?P<among>\samong\s)")


@dataclass(frozen=True, slots=True)
class Inquiry(s.Node):
    """`percentage confirmed Gout among age some > 65 by sex`."""

    operation: Operation
    subject: s.Expression
    among: s.Expression = s.THING
    by: str | None = None
    limit: int | None = None

    def __post_init__(self) -> None:
        if self.by and (self.by not in BREAKDOWNS or self.operation not in _DIVISIBLE):
            raise HedgerowError(
                f"only a count, percentage or average is broken down, by {', '.join(BREAKDOWNS)}."
            )
        if self.limit is not None and self.operation is not Operation.COMMONEST:
            raise HedgerowError("only a list takes a limit. Try 'the 5 commonest diagnoses'.")

    @property
    def is_figure(self) -> bool:
        """Whether its answer sums patients up, so that one who is missed cannot be seen to be."""
        return self.operation in (*_DIVISIBLE, Operation.COMMONEST)

    def shown(self, scale: Scale | None = None) -> str:
        among = "" if self.among == s.THING else f" among {show(self.among, scale)}"
        by = f" by {self.by}" if self.by else ""
        limit = "" if self.limit is None else f" limit {self.limit}"
        return f"{self.operation} {show(self.subject, scale)}{among}{by}{limit}"

    def __str__(self) -> str:
        return self.shown()


def looks_like_inquiry(text: str) -> bool:
    """`which takes some statin` opens as English does, and would be read as another question."""
    return bool(_OPENING.match(text) and re.search(r" some |[{(]", text)) and "?" not in text


def parse_formal(text: str, scale: Scale) -> Inquiry | s.Statement:
    """A query of the reasoner's language, or an inquiry, whose parts are in that language."""
    from hedgerow.reasoning.formats.language import parse_query

    opening = _OPENING.match(text)
    if opening is None:
        return parse_query(text, scale)
    rest = " ".join(text[opening.end() :].split())
    ending = _ENDING.search(rest)
    by, limit = ending.groups() if ending else (None, None)
    rest = rest[: ending.start()] if ending else rest
    cut = next((found for found in _QUOTED_OR_AMONG.finditer(rest) if found["among"]), None)
    parts = []
    for part in (rest[: cut.start()], rest[cut.end() :]) if cut else (rest, "Thing"):
        body = parse_query(part, scale).body
        if not isinstance(body, s.Expression) or s.is_formula(body):
            raise HedgerowError(
                f"`{part}` names no patients. Try `{opening[1]} likely Gout among age some > 65`."
            )
        parts.append(body)
    return Inquiry(Operation(opening[1]), parts[0], parts[1], by, int(limit) if limit else None)
