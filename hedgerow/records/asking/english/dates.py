"""The dates in a question: "as of 1 March 2024", "since March", "in the last 90 days"."""

import re
from dataclasses import dataclass
from datetime import date, timedelta

from hedgerow.records.asking.english.question import QuestionError
from hedgerow.records.asking.english.vocabulary import NUMBERS
from hedgerow.records.asking.english.words import DATED, Word, keys

_DAY = timedelta(days=1)
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"

_MONTH = (
    "(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    "|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)"
)
_YEAR = r"(?:19|20)\d\d"
_NTH = r"\d\d?(?:st|nd|rd|th)?"
_SPAN = rf"(?:(?:\d{{1,4}}|an?|{'|'.join(NUMBERS)}) )?(?:day|week|month|year)s?"
_DATE = (
    rf"(?:(?:the )?(?:start|beginning|end) of )?"
    rf"(?:{_YEAR}[-/]\d\d?(?:[-/]\d\d?)?|\d\d?[-/.]\d\d?[-/.]{_YEAR}"
    rf"|(?:the )?{_NTH} (?:of )?{_MONTH}(?: {_YEAR})?|{_MONTH} {_NTH}(?: (?:, )?{_YEAR})?"
    rf"|{_MONTH}(?: (?:of )?{_YEAR})?|last {_MONTH}|{_YEAR}"
    rf"|{_SPAN} ago|(?:last|this|next) (?:week|month|year)"
    rf"|yesterday|today)"
)
_UNDATED = rf"(?:(?:the )?(?:start|beginning|end) of )?(?:{_NTH} )?{_MONTH}(?: {_NTH})?"
_AHEAD = re.compile(r"^(?!.*\b(?:was|were)\b).*\b(?:due|scheduled|booked|planned)\b")
_PHRASE = (
    rf"(?<!\S)(?:, )?(?:"
    rf"(?:between|from) (?P<first>{_DATE}) (?:and|to|until|through|-) (?P<last>{_DATE})"
    rf"|(?:in|within|over|during|for) (?:the )?(?:last|past|previous|preceding) (?P<span>{_SPAN})"
    rf"|(?:in|within|over|during) (?:the )?(?:next|coming) (?P<ahead>{_SPAN})"
    rf"|(?P<how>as of|as at|as on|on|at|by|since|from|after|before|prior to|until|up to|in|during)"
    rf" (?P<date>{_DATE})"
    rf"|(?P<alone>(?:last|this|next) (?:week|month|year)|yesterday)"
    rf") (?:, )?"
)
_ELLIPSES = {
    r"\b(?:not|no|never) (?:(?!wait|overdue|due|ruled|excluded)\S+ )+?"
    rf"((?:for|in) (?:over |more than |at least )?)(?={_SPAN} )": "in the last",
    rf"((?:more than|over|at least) )(?={_SPAN} ago )": "before",
    rf"((?:less than|under) )(?={_SPAN} ago )": "since",
    rf"\bdue .*?(within )(?={_SPAN} )": "in the next",
    r"\b(?:had|did|was|were) .*?"
    r"(?<!of )(?<!by )(?<!until )(?<!to )(?<!and )(today )": "during today",
}
"""Patterns whose group stands for a fuller way to give a period."""


@dataclass(frozen=True, slots=True)
class AskedPeriod:
    since: date | None = None
    as_of: date | None = None
    is_moment: bool = False
    """The question asks how things stood on one day, so its past tense does not mean "ever"."""
    notes: tuple[str, ...] = ()
    of_event: "AskedPeriod | None" = None
    """What "on 3 March" or "by June" means, where it is said of something that happens."""


def mark_periods(words: list[Word], today: date) -> tuple[list[Word], list[AskedPeriod]]:
    """Make one word of each date phrase, and say what each means."""
    words = _spelt_out(words)
    text = keys(words)
    # Compiling the full pattern takes longer than reading the rest of a question.
    might_be_dated = re.search(rf"\b(?:{_MONTH}|{_YEAR})\b|day|week|month|year", text)
    marked, periods = list(words), list[AskedPeriod]()
    for match in reversed(list(re.finditer(_PHRASE, text))) if might_be_dated else ():
        start, end = text.count(" ", 0, match.start()), text.count(" ", 0, match.end())
        marked[start:end] = [Word(match[0].strip(", "), DATED)]
        periods.insert(0, _period(match, today))
    return marked, periods


def _spelt_out(words: list[Word]) -> list[Word]:
    """ "Not seen for over a year" is "not seen in the last year"."""
    for pattern, plainer in _ELLIPSES.items():
        text = keys(words)
        if found := re.search(pattern, text):
            start, end = (text.count(" ", 0, edge) for edge in found.span(1))
            words = [*words[:start], *(Word(one, one) for one in plainer.split()), *words[end:]]
    return words


def _period(match: re.Match[str], today: date) -> AskedPeriod:
    # What is due "in September" is due in the next one.
    looks_ahead = _AHEAD.search(match.string) and re.fullmatch(_UNDATED, match["date"] or "")
    try:
        today = date(today.year + 1, today.month, 1) - _DAY if looks_ahead else today
        since, as_of = _limits(match, today)
    except (ValueError, OverflowError):
        raise QuestionError(
            f"'{match[0].strip(', ')}' is not in the calendar. Write a date as 2024-03-01."
        ) from None
    if since and as_of and since > as_of:
        raise QuestionError("the period ends before it starts. Put the earlier date first.")
    notes = () if re.search(_YEAR, match[0]) else (_gloss(match[0].strip(", "), since, as_of),)
    is_moment = match["how"] in ("as of", "as at", "as on", "on", "at", "by")
    of_event = None
    if match["how"] in ("on", "by"):
        first = _days(match["date"], today)[0] if match["how"] == "on" else None
        of_event = AskedPeriod(
            first, as_of, notes=notes and (_gloss(match[0].strip(", "), first, as_of),)
        )
    return AskedPeriod(since, as_of, is_moment, notes, of_event)


def _gloss(phrase: str, since: date | None, as_of: date | None) -> str:
    limits = [f"{word} {day}" for word, day in (("from", since), ("up to", as_of)) if day]
    # "For a year" has been spelt out as "in the last a year".
    phrase = re.sub(r"\b(last|next) an? ", r"\1 ", phrase)
    return f"'{phrase}' was read as {' '.join(limits)}."


def _limits(match: re.Match[str], today: date) -> tuple[date | None, date | None]:
    if match["first"]:
        last = _days(match["last"], today)[1]
        # In "between March and June 2024" the year belongs to both.
        return _days(match["first"], last if re.search(_MONTH, match["first"]) else today)[0], last
    if match["span"]:
        return _ago(match["span"], today), today
    if match["ahead"]:
        return today, _ago(match["ahead"], today, -1)
    first, last = _days(match["date"] or match["alone"], today)
    match match["how"]:
        case "since" | "from":
            return first, None
        case "after":
            return last + _DAY, None
        case "before" | "prior to":
            return None, first - _DAY
        case "in" | "during" | None:
            return first, last
        case _:
            return None, last


def _days(text: str, today: date) -> tuple[date, date]:
    """The first and last day of what `text` names. With no year, it is the latest one begun."""
    if edge := re.match("(?:the )?(start|beginning|end) of ", text):
        day = _days(text[edge.end() :], today)[edge[1] == "end"]
        return day, day
    if re.fullmatch(f"last {_MONTH}", text):
        return _days(text.removeprefix("last "), today.replace(day=1) - _DAY)
    if text.startswith(("last ", "this ", "next ")):
        which, unit = text.split()
        return _calendar_unit(unit, _ago(unit, today, {"last": 1, "this": 0, "next": -1}[which]))
    if text in ("today", "yesterday") or text.endswith(" ago"):
        day = today if text == "today" else _ago(text.replace("yesterday", "day"), today)
        return day, day
    year, month, day_number = _parts(text)
    if year is None:
        year = today.year - ((month or 1, day_number or 1) > (today.month, today.day))
    start = date(year, 1 if month is None else month, 1 if day_number is None else day_number)
    return (start, start) if day_number else _calendar_unit("month" if month else "year", start)


def _parts(text: str) -> tuple[int | None, int | None, int | None]:
    numbers = [int(digits) for digits in re.findall(r"\d+", text)]
    year = next((number for number in numbers if number > 999), None)
    small = [number for number in numbers if number <= 999]
    if name := re.search(_MONTH, text):
        return year, _MONTHS.split().index(name[0][:3]) + 1, small[0] if small else None
    if numbers[0] == year:
        return year, small[0] if small else None, small[1] if small[1:] else None
    if small[0] != small[1] and max(small) <= 12:
        raise QuestionError(
            f"{text} could have the day or the month first."
            f" Write {year}-{small[1]:02}-{small[0]:02} or {year}-{small[0]:02}-{small[1]:02}."
        )
    return year, min(small), max(small)


def _calendar_unit(unit: str, day: date) -> tuple[date, date]:
    if unit == "week":
        monday = day - day.weekday() * _DAY
        return monday, monday + 6 * _DAY
    if unit == "month":
        return day.replace(day=1), (day.replace(day=1) + 31 * _DAY).replace(day=1) - _DAY
    return date(day.year, 1, 1), date(day.year, 12, 31)


def _ago(span: str, today: date, direction: int = 1) -> date:
    *amount, unit = span.removesuffix(" ago").removesuffix("s").split()
    count = direction * (
        1 if not amount else int(amount[0]) if amount[0].isdigit() else NUMBERS.get(amount[0], 1)
    )
    if unit in ("day", "week"):
        return today - count * (7 if unit == "week" else 1) * _DAY
    year, month = divmod(
        today.year * 12 + today.month - 1 - count * (12 if unit == "year" else 1), 12
    )
    first, last = _calendar_unit("month", date(year, month + 1, 1))
    return first.replace(day=min(today.day, last.day))
