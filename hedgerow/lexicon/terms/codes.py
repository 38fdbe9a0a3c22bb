"""ICD-10-CM codes as a question gives them: "I48", "N39.0", "E10-E14"."""

import re
from dataclasses import dataclass

_CODE = r"([A-Z]\d[0-9A-Z])(?:\.?([0-9A-Z]{1,4}))?"
_RANGE = re.compile(rf"(?:ICD-?10(?:-?CM)?[: ] ?)?{_CODE}(?: ?(?:-|–|TO) ?{_CODE})?")


@dataclass(frozen=True, slots=True)
class CodeRange:
    """All the codes from `low` to `high`, and those under them. Both are written with no dot."""

    low: str
    high: str

    def __contains__(self, code: str | None) -> bool:
        plain = (code or "").replace(".", "")
        return bool(plain) and self.low <= plain and plain[: len(self.high)] <= self.high


def code_range(text: str) -> CodeRange | None:
    """The range that the text has the form of. `Terminology.codes` checks that it exists."""
    found = _RANGE.fullmatch(text.strip().upper())
    if not found:
        return None
    low = found[1] + (found[2] or "")
    return CodeRange(low, found[3] + (found[4] or "") if found[3] else low)
