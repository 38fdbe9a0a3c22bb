"""What is outstanding, in English and as rows. It never says that something was not done."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from hedgerow.lexicon import wording
from hedgerow.lexicon.care.catalogue import load_catalogue
from hedgerow.nlp.findings import Span
from hedgerow.records.patient.case import Case
from hedgerow.records.patient.loose_ends import SUSPICION, LooseEnd
from hedgerow.records.present.points import Citation, Point
from hedgerow.records.present.recommendations import NOT_SHOWN

GRAVITIES = ("minor", "ordinary", "serious", "grave")
COLUMNS = (
    *("patient", "kind", "what", "concept", "grade", "gravity", "raised", "due", "days"),
    *("overdue", "conditional", "missed", "uncertain", "last_letter", "letter_id", "sentence"),
    "english",
)
_NOT_SETTLED = "no letter confirms it or rules it out"


class WorkItem(NamedTuple):
    end: LooseEnd
    last_letter: str
    today: datetime.date

    @property
    def title(self) -> str:
        end = self.end
        return f"{end.grade} {end.what}" if end.kind == SUSPICION else end.what

    @property
    def missed(self) -> str | None:
        missed = self.end.missed
        return missed if missed and missed <= self.last_letter else None

    @property
    def timing(self) -> str:
        end, days = self.end, self.end.delay(self.today)
        if end.kind == SUSPICION:
            return f"open since {end.raised}" + f", {wording.duration(days)}" * (days > 0)
        if end.conditional:
            return f"on a condition, {end.raised}"
        if not end.due:
            return f"asked for {end.raised}, with no date set"
        return f"due {end.due}" + f", {wording.duration(days)} ago" * (days > 0)

    @property
    def caveat(self) -> str:
        """What the letters do not show, and whatever else a reader must know."""
        parts = [f"missed, by the letter of {self.missed}"] if self.missed else []
        parts.append(_NOT_SETTLED if self.end.kind == SUSPICION else NOT_SHOWN)
        return "; ".join(parts + ["the reading is uncertain"] * bool(self.end.uncertain))

    @property
    def footnote(self) -> str:
        return f"{wording.sentence(self.caveat)} Last letter: {self.last_letter}."

    def point(self) -> Point:
        end = self.end
        status = end.grade or ("overdue" if end.is_listed(self.today) else "planned")
        aside = {"overdue": self.caveat}.get(status, "reading uncertain" * bool(end.uncertain))
        sentence = Span(end.offset, end.offset + len(end.sentence), end.sentence)
        source = Citation(end.letter_id, end.written, sentence, Span(end.start, end.end, ""))
        return Point(end.what, "; ".join(filter(None, [self.timing, aside])), status, (source,))

    @property
    def english(self) -> str:
        return wording.sentence(f"{self.title}: {self.timing}; {self.caveat}")

    def row(self) -> tuple[object, ...]:
        end = self.end
        return (
            *(end.patient, end.kind, end.what, end.concept, end.grade, end.gravity, end.raised),
            *(end.due, end.delay(self.today), end.kind != SUSPICION and end.is_listed(self.today)),
            *(bool(end.conditional), self.missed, bool(end.uncertain), self.last_letter),
            *(end.letter_id, end.sentence, self.english),
        )

    def json(self) -> dict[str, object]:
        return dict(zip(COLUMNS, self.row(), strict=True))


def _covers(other: LooseEnd, one: LooseEnd, case: Case) -> bool:
    """Whether one letter asks the same more exactly: "surgery tomorrow", of a lithotripsy."""
    if (other.kind == SUSPICION) != (one.kind == SUSPICION) or " or " in one.what:
        return False
    if one.concept not in case.background.hierarchy.ancestors(other.concept):
        return False
    if one.kind == SUSPICION:
        is_sided = one.what != case.label(one.concept) and one.what != other.what
        return not is_sided and (other.grade == "likely" or one.grade != "likely")
    if one.kind != "procedure":
        return False  # "blood tests" are more than the one that is named
    is_as_firm = other.conditional <= one.conditional and one.due in (None, other.due)
    return other.concept != one.concept and one.what == case.label(one.concept) and is_as_firm


def _is_idle(end: LooseEnd) -> bool:
    """A plain follow-up with no date; or a visit, or some test or surgery, on a condition."""
    known = load_catalogue().get(end.concept)
    is_plain = known is not None and end.what == known.label
    if end.kind == "visit":
        return end.conditional or (is_plain and not end.due)
    return bool(end.conditional and is_plain and known and known.group)


def without_repeats(work: Sequence[WorkItem], case: Case) -> list[WorkItem]:
    """For a summary. "Come back if it gets worse" is no plan, and a question is asked once."""
    by_letter: dict[str, list[WorkItem]] = {}
    for one in work:
        if not _is_idle(one.end):
            by_letter.setdefault(one.end.letter_id, []).append(one)
    for items in by_letter.values():
        for one in items[::-1]:
            if any(other is not one and _covers(other.end, one.end, case) for other in items):
                items.remove(one)
    return [one for one in work if one in by_letter.get(one.end.letter_id, ())]


@dataclass(frozen=True, slots=True)
class Worklist:
    today: datetime.date
    items: list[WorkItem]
    """The counts are of all of them, though a limit may have cut this list short."""
    overdue: int
    suspicions: int
    waiting: int
    """Recommendations that are not yet due, or may never be."""
    with_waiting: bool
    notes: list[str]

    @property
    def left_off(self) -> int:
        return self.overdue + self.suspicions + self.waiting * self.with_waiting - len(self.items)

    @property
    def headline(self) -> str:
        if not (self.overdue or self.suspicions):
            return f"The letters show nothing outstanding on {self.today}."
        return (
            f"{wording.plural(self.overdue, 'overdue recommendation')} and"
            f" {wording.plural(self.suspicions, 'unsettled suspicion')} on {self.today}."
        )

    @property
    def omissions(self) -> list[str]:
        lines = [f"{self.left_off:,} more are not shown. Raise --limit."] * bool(self.left_off)
        if self.waiting and not self.with_waiting:
            some = wording.plural(self.waiting, "recommendation")
            lines.append(f"--all adds {some} not yet due, undated or conditional.")
        return lines

    def json(self) -> dict[str, Any]:
        counts = {"overdue": self.overdue, "suspicions": self.suspicions, "waiting": self.waiting}
        rows = [item.json() for item in self.items]
        return {"status": "ok", "as_of": str(self.today), **counts, "rows": rows} | (
            {"notes": self.notes} if self.notes else {}
        )
