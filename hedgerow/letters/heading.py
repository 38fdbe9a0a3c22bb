"""What the top of a document says of its patient and its date."""

import datetime
import re
from collections.abc import Iterator
from dataclasses import dataclass

from hedgerow.letters import dates
from hedgerow.letters.entries import DateOrder
from hedgerow.letters.identity import GIVEN, NATIONAL, RECORD, Number, real, unspaced

_HEADING_CHARACTERS = 2500
_LINES_AT_THE_TOP = 20
_EARLIEST_UNLABELLED = 2000
"""An earlier date that stands alone is likelier a birthday than the letter's."""

_NUMBER = r"(?:id|identifier|no\.?|num(?:ber)?|#)"
_FIELD = r"(?:^|(?<=[\t|,;(])|(?<=  )) ?"
_FIELD_END = r"(?= ?(?:$|[\t|,;(])|  )"
_COLON = r"[ \t]*[:#=|\t][ \t:|]*"
_NO_GROUP = (
    r"[\w/:-]|\.\d| (?:y(?:ea)?rs?|year|y/?o|[mf]\b|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov"
    r"|dec)[a-z]*\.? \d|(?:\w+ ){1,2}(?:st|street|rd|road|lane|ave|avenue)\b)"
)
_IDENTIFIER = (
    r"(?P<value>\d{3}[ -]\d{3}[ -]\d{4}(?!\d)|(?-i:[A-Z]{1,3} )?(?=[\w/.-]{0,30}\d)"
    rf"\w(?:[\w/.-]{{0,38}}\w)?(?:(?<=\d) \d{{1,7}}(?!{_NO_GROUP})){{0,5}})"
)
_OWN = r"(?:(?:patient|pt)(?:'s)? )?"
_PATIENT_FIELDS = [
    (issuer, re.compile(pattern, re.IGNORECASE | re.MULTILINE))
    for issuer, pattern in (
        (GIVEN, rf"{_FIELD}(?P<label>(?:patient|subject)[ _]*{_NUMBER}){_COLON}{_IDENTIFIER}"),
        (
            RECORD,
            rf"(?:{_FIELD}|(?<= )(?=mrn ?:)){_OWN}(?P<label>mrn(?: {_NUMBER})?|mr ?#"
            rf"|(?:hosp(?:ital|\.)?|unit|(?:medical )?record|case ?note) +{_NUMBER})"
            rf"[ \t:#|]+{_IDENTIFIER}",
        ),
        (
            NATIONAL,
            rf"(?:{_FIELD}|(?<=[\d)] )){_OWN}(?P<label>(?:nhs|chi)(?: +{_NUMBER}|(?=:)))"
            rf"[ \t:|]+{_IDENTIFIER}",
        ),
        (
            GIVEN,
            rf"{_FIELD}(?P<label>patient){_COLON}(?!\d+-?y|\d+ [a-z]){_IDENTIFIER}{_FIELD_END}",
        ),
    )
]
_MAY_LABEL = re.compile(
    r"(?i)\b(?:mrn|mr ?#|nhs|chi\b|(?:patient|subject|hosp\w*\.?|unit|record|case ?note)"
    r"(?:[ _]*(?:id|no|num)|[ \t]*[:#=|\t]))"
)
_SOMEONE_ELSE = re.compile(
    r"(?i)\b(?:mother|maternal|father|sister|brother|sibling|son|daughter|partner|wife|husband"
    r"|donor|kin)\b(?:(?!  )[^\t|\d])*$|\b(?:previous|(?<!year[ -])old|former|merged) $"
)
_NAME = r"[^\W\d_a-z][\w'’.-]{0,30}"
_PATIENT_NAME = re.compile(
    rf"^ ?(?i:patient(?: name| id)?){_COLON}({_NAME}(?:,? {_NAME}){{0,3}}|[a-z]+){_FIELD_END}",
    re.MULTILINE,
)
_NOT_NAMES = re.compile(r"(?i)(?:unknown|anonymous|redacted|none|n/?a|x+|(?:fe)?male|name)\b")
_TITLES = frozenset({"mr", "mrs", "ms", "miss", "mx", "master"})

_EVENT = (
    r"letter|report|clinic|visit|service|consultation|exam(?:ination)?|study|discharge|note"
    r"|encounter|procedure|operation|attendance"
)
_DATE_FIELDS = [
    re.compile(
        rf"{_FIELD}(?P<label>{labels})(?:(?: ?/ ?| and | & | )time)?{_COLON}(?=\n?(?P<value>.*))",
        re.IGNORECASE | re.MULTILINE,
    )
    for labels in (
        rf"dated?|date +of +(?:{_EVENT})|(?:{_EVENT}) +date|date seen|seen on|dos",
        r"(?:date )?(?:dictated|typed|reported|signed)(?: on)?",
    )
]
_BIRTH = r"\bbirth|\bd\.?o\.?b\b|\bborn\b"
_BORN = re.compile(rf"(?i)(?:{_BIRTH})(?: *date)?(?: on)?[\s.:|]*(.*)")
_ANOTHER_DAY = re.compile(
    rf"(?i)(?:{_BIRTH}|\b(?:previous|prior|earlier|compar\w+|last(?! name)|next(?! of kin)|due"
    r"|follow.?up|onset|expiry|admission|admitted|referral|injury|death|print\w*)\b)(?P<rest>.*)$"
)
_PERSON = re.compile(
    rf"(?:(?i:mrs?|ms|miss|mx|master|re|name|patient)\b.*|{_NAME},? {_NAME}(?: {_NAME})?)"
)
_NO_PATIENT = re.compile(
    r"(?i)\b(?:dr|prof|clinic|hospital|surgery|cent(?:re|er)|practice|department|trust|unit|ward"
    r"|infirmary|health|letter|report|summary|note|confidential|street|road|st|rd|\w+ology)\b|\d"
)
_TIME_FIELD = re.compile(rf"(?im){_FIELD}(?:(?:{_EVENT}) )?time{_COLON}(.*)")
_CELLS = re.compile(r" \| |\t+| {2,}")


@dataclass(frozen=True, slots=True)
class Labelled:
    number: Number
    label: str


@dataclass(frozen=True, slots=True)
class Dated:
    day: datetime.date
    source: str
    time: datetime.time | None = None


def _tidied(text: str) -> str:
    """With plain line ends, and a row of labels set beside the row of values under it."""
    lines = text.replace("\xa0", " ").replace("**", "").splitlines()
    for at, line in enumerate(lines[:-1]):
        if len(line) < 200 and len(labels := _CELLS.split(line.strip())) > 1:
            values = _CELLS.split(lines[at + 1].strip())
            wordy = not re.search(r"\d|: *\w", line.replace(":  ", " ").replace(":\t", " "))
            if wordy and len(values) == len(labels) and not re.search(r"[a-zA-Z]:", lines[at + 1]):
                pairs = zip(labels, values, strict=True)
                if _names_fields(labels):
                    lines[at : at + 2] = "\t".join(f"{a.rstrip(':')}: {b}" for a, b in pairs), ""
    return "\n".join(lines)


def _names_fields(labels: list[str]) -> bool:
    known = r"(?i)\b(?:mrn|nhs|date|dob|birth|id|no|number|name)\b"
    return sum(bool(re.search(known, label)) for label in labels) > 1


def _before(found: re.Match[str]) -> str:
    """The rest of its line, to the left."""
    start = max(0, found.start() - 200)
    return found.string[start : found.start()].rpartition("\n")[2]


def _round_labels(text: str) -> list[tuple[int, int]]:
    """The only stretches worth searching for numbers, which spares the rest of a long letter."""
    stretches: list[tuple[int, int]] = []
    for found in _MAY_LABEL.finditer(text):
        start, end = max(0, found.start() - 30), found.end() + 300
        if stretches and start <= stretches[-1][1]:
            start = stretches.pop()[0]
        stretches.append((start, end))
    return stretches


def _labelled(text: str) -> Iterator[tuple[Labelled, re.Match[str]]]:
    stretches = _round_labels(text)
    for issuer, field in _PATIENT_FIELDS:
        for found in (one for stretch in stretches for one in field.finditer(text, *stretch)):
            number = Number(issuer, unspaced(re.sub(r"^([A-Z]{1,3}) ", r"\1", found["value"])))
            if (issuer == GIVEN or real([number])) and not _SOMEONE_ELSE.search(_before(found)):
                yield Labelled(number, " ".join(found["label"].split())), found


def _names(text: str) -> list[str]:
    found = (name[1].strip(" ,.") for name in _PATIENT_NAME.finditer(text))
    return [name for name in found if not _NOT_NAMES.match(name)]


def names_several(text: str) -> bool:
    """Whether one label, anywhere in the text, is given two patients' numbers or names."""
    text = _tidied(text)
    keys: dict[str, dict[str, int]] = {}
    for one, found in _labelled(text):
        # In a sentence, a number may be a relative's.
        if len(_before(found).split()) < 4 or re.match(r"(?i) *re\b|[^.]*:", _before(found)):
            line = text.rfind("\n", 0, found.start())
            keys.setdefault(one.number.issuer, {}).setdefault(one.number.key, line)
    if any(len(set(lines.values())) > 1 for lines in keys.values()):
        return True
    people = [set(re.findall(r"\w\w+", name.lower())) - _TITLES for name in _names(text)]
    full = [words for words in people if len(words) > 1]
    return any(not (words <= full[0] or full[0] <= words) for words in full)


class Letterhead:
    def __init__(self, text: str) -> None:
        self._text = _tidied(text[:_HEADING_CHARACTERS])
        first: dict[str, Labelled] = {}
        for one, _ in _labelled(self._text):
            first.setdefault(one.number.issuer, one)
        self.numbers = list(first.values())
        """The most trusted first."""
        self.name = next(iter(_names(self._text)), None)
        births = (dates.birthday(found[1]) for found in _BORN.finditer(self._text))
        self.born = next(filter(None, births), None)

    def is_birthday(self, day: object) -> bool:
        return self.born is not None and dates.birthday(day) == self.born

    def _is_another_day(self, found: re.Match[str]) -> bool:
        """As in "Previous study, date:", or "Date:" in the line under "Comparison:"."""
        before, bare = _before(found), found["label"].lower() in ("date", "dated")
        if not before.strip() and bare:
            above = self._text[: found.start()].rstrip(" ").removesuffix("\n").rpartition("\n")[2]
            before = above if len(above.split()) < 5 and above.rstrip().endswith(":") else ""
            before = "" if re.search(f"(?i){_BIRTH}", before) else before
        other = _ANOTHER_DAY.search(before)
        if not other or re.search(r"\d{4}|\d[/.-]\d|(?i:none|n/a)", other["rest"]):
            return False
        return bare or ":" not in other["rest"]

    def _dated(self, written: str, source: str, order: DateOrder | None) -> Dated | None:
        day = dates.leading_date(written, order or dates.order_in(self._text))
        if not day or dates.is_placeholder(day):
            return None
        field = _TIME_FIELD.search(self._text)
        return Dated(day, source, dates.time_in(written) or (field and dates.time_in(field[1])))

    def labelled_date(self, order: DateOrder | None) -> Dated | None:
        for field in _DATE_FIELDS:
            fields = [
                found
                for found in field.finditer(self._text)
                if not self._is_another_day(found)
                # A letter may be written on the day of birth, but will then say which date it is.
                and not (found["label"].lower() == "date" and self._is_old_birthday(found["value"]))
            ]
            for at, found in enumerate(fields):
                if dated := self._dated(found["value"], f"heading {found['label']}", order):
                    return self._unless_long_before(dated, fields[at + 1 :], order)
        return None

    def _is_old_birthday(self, written: str) -> bool:
        return self.is_birthday(written) and bool(re.search(r"\b19\d\d\b", written[:30]))

    def _unless_long_before(
        self, dated: Dated, later: list[re.Match[str]], order: DateOrder | None
    ) -> Dated:
        """A bare "Date:" years before the "Exam date:" is of something else."""
        for found in later if dated.source.lower().endswith(("g date", "g dated")) else ():
            try:
                other = self._dated(found["value"], f"heading {found['label']}", order)
            except dates.DateError:
                continue
            if other and " " in found["label"] and (other.day - dated.day).days > 366:
                return other
        return dated

    def lone_date(self, order: DateOrder | None) -> Dated | None:
        """The latest date on a line of its own, unless its place marks it as a birthday."""
        found, above, close, seen = [], "", False, 0
        for line in map(str.strip, self._text.splitlines()):
            if not line:
                close = False
                continue
            if (seen := seen + 1) > _LINES_AT_THE_TOP:
                break
            asked = re.fullmatch(r"(?i)date:?", above)
            labelled = above.endswith(":") or _ANOTHER_DAY.search(above)
            awaiting = labelled and not re.search(r"\d{4}|\d[/.-]\d", above)
            personal = close and _PERSON.fullmatch(above) and not _NO_PATIENT.search(above)
            early = any(int(y) < _EARLIEST_UNLABELLED for y in re.findall(r"\b19\d\d\b", line))
            mine = asked or not (awaiting or personal or early or self.is_birthday(line))
            if mine and not line.isdigit() and dates.is_date(line):
                found.append(self._dated(line, "a line of its own", order))
            above, close = line, True
        # A birthday of 13/02/50 is read as 2050.
        latest = datetime.date.today() + datetime.timedelta(days=366)
        real_days = [
            d for d in found if d and d.day.year >= _EARLIEST_UNLABELLED and d.day < latest
        ]
        return max(real_days, key=lambda dated: dated.day, default=None)
