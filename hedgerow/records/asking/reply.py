"""The answer to a question about patients."""

from dataclasses import dataclass, field
from typing import Any

from hedgerow.records.present.summary import Summary

Row = dict[str, Any]


@dataclass(frozen=True)
class Reply:
    reading: str
    """The formal reading of the question that was answered."""
    status: str = "ok"
    rows: list[Row] | None = None
    holds: bool | None = None
    numbers: dict[str, float] = field(default_factory=dict)
    """`low` and `high`, or `belief` and `disbelief`."""
    english: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    counted: bool = False
    summary: Summary | None = None
    value: float | None = None
    """A count, a percentage, an average, or one measurement."""
    patient: str | None = None
    """Whom all the rows are of, if the question was about one patient."""
    groups: list[Row] | None = None
    """A breakdown, or the commonest kinds. Unlike `rows`, these are not of one patient each."""

    def json(self) -> dict[str, Any]:
        shape: dict[str, Any] = {"status": self.status, "reading": self.reading, **self.numbers}
        if self.holds is not None:
            shape["holds"] = self.holds
        if self.value is not None:
            shape["value"] = self.value
        if self.groups is not None:
            shape["groups"] = self.groups
        if self.rows is not None:
            shape |= {"count": len(self.rows), "rows": self.rows}
        shape |= {name: getattr(self, name) for name in ("english", "notes") if getattr(self, name)}
        if self.summary:
            shape["summary"] = self.summary.to_json()
        return shape
