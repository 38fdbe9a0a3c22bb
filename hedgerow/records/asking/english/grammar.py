"""From the words of a question to what is asked, of whom, and for when."""

import re
from collections.abc import Sequence
from datetime import date

from hedgerow import limits
from hedgerow.reasoning.core import syntax as s
from hedgerow.records.asking.english import pitfalls
from hedgerow.records.asking.english.attaching import (
    with_periods_attached,
    with_qualifiers_attached,
)
from hedgerow.records.asking.english.clauses import muddled, shape
from hedgerow.records.asking.english.cohorts import (
    read_cohort,
    with_kinds_left_out,
    with_results_graded,
    with_sites_shared,
    with_topics_supplied,
)
from hedgerow.records.asking.english.dates import AskedPeriod, mark_periods
from hedgerow.records.asking.english.idioms import reworded
from hedgerow.records.asking.english.inquiries import match_inquiry
from hedgerow.records.asking.english.measures import MeasurePhrase
from hedgerow.records.asking.english.overviews import match_overview
from hedgerow.records.asking.english.question import Kind, NameFinder, Question, QuestionError
from hedgerow.records.asking.english.tagging import tag
from hedgerow.records.asking.english.tokens import AGE_GROUP, CONDITION, FACT, Token
from hedgerow.records.asking.english.trees import Context, all_of
from hedgerow.records.asking.english.vocabulary import EXAMPLE, LISTS, NUMBERS, PHRASES, Part
from hedgerow.records.asking.english.words import DATED, Word, keys, split
from hedgerow.records.asking.inquiry import Inquiry

MOST_WORDS = 200
_USUAL_LIMIT = 10

_WHY = re.compile(
    "(?:explain why|tell me why|why do (?:you|we) (?:think|say|believe)|how do (?:you|we) know|why"
    "|how come|what (?:is|'s) the (?:evidence|reason|basis)(?: for| that| of)?|explain) "
)
_COUNT = rf"(\d{{1,9}}|{'|'.join(NUMBERS)})"
_TOP = re.compile(
    rf"(?<!\S)(?:(?:top|first) {_COUNT} (?:of )?"
    rf"|(?:(?<=the )|(?<=which )){_COUNT} (?=oldest|youngest|highest|lowest|patients"
    r"|most|commonest)"
    rf"|(?:(?<=oldest )|(?<=youngest )){_COUNT} )"
)
_OPENERS = {Part.ASK, Part.COUNT, Part.WHEN, Part.WHO, Part.PEOPLE, Part.PATIENT}
_OPENERS |= {Part.SHARE, Part.STATISTIC, Part.COMMONEST}
_QUESTION_WORDS = re.compile(
    r"(?:does|do|did|is|are|was|were|has|have|can|could|might|may|in|for|why|how|summari[sz]e"
    r"|summary|explain|describe|top|please|as|since|any)(?:n't)?(?: |$)"
)


def looks_english(text: str) -> bool:
    """Whether `text` reads as a question rather than as the formal language."""
    words = split(text[: limits.QUERY_CHARACTERS])
    if not words or words[0].key == "select":
        return False
    part = PHRASES.get(words[0].key, (None,))[0]
    return (
        text.rstrip().endswith("?") or part in _OPENERS or bool(_QUESTION_WORDS.match(keys(words)))
    )


def parse_question(
    text: str, names: NameFinder, *, patient: str | None = None, today: date | None = None
) -> Question:
    """Understand all of `text`, or raise `QuestionError`.

    `patient` is whom "she" means, and `today` is the day from which "last March" is counted.
    """
    words = split(text[: limits.QUERY_CHARACTERS + 1])
    if len(text) > limits.QUERY_CHARACTERS or len(words) > MOST_WORDS:
        raise QuestionError(
            f"the question is longer than {MOST_WORDS} words. Use the formal language."
        )
    if not words:
        raise QuestionError(f"the question is empty. {EXAMPLE}")
    words, periods = mark_periods(words, today or date.today())
    undated = [word for word in words if word.key != DATED]
    whole = periods[0] if periods else AskedPeriod()
    if not periods[1:] and (overview := match_overview(undated, names, patient, whole)):
        return overview
    why = _WHY.match(keys(words))
    words, limit = _take_limit(reworded(words[why[0].count(" ") if why else 0 :]))
    tagged = tag(words, names, patient)
    if any(map(_happens, tagged)) and not any(one.value == "overdue" for one in tagged):
        periods = [one.of_event or one for one in periods]
        whole = periods[0] if periods else whole
    if periods[1:] and any(one.is_moment for one in periods):
        raise _one_period()
    context = Context(names, whole.is_moment)
    tokens = _prepared(tagged, periods, context)
    pitfalls.check(tokens)
    kind, subject = _frame(tokens, patient)
    query: s.Expression | s.Select | Inquiry
    if inquiry := match_inquiry(tokens, subject, limit, context):
        kind, query, limit = Kind.INQUIRY, inquiry, None
    else:
        _check_frame(tokens, kind, limit)
        query = read_cohort(tokens, context)
        if context.ranking:
            if kind is not Kind.LIST or why:
                raise QuestionError(
                    "a ranking needs a list. Try 'who has the highest temperature?'"
                )
            query, limit = _ranked(query, context.ranking, context.ranks_ever, limit), None
        kind = Kind.WHY if why else kind
    context.notes += pitfalls.caveats(tagged, tokens, query)
    if periods[1:] and not context.used.issuperset(periods):
        raise _one_period()
    if context.used:
        whole = AskedPeriod()
    notes = tuple(dict.fromkeys((*(note for one in periods for note in one.notes), *context.notes)))
    return Question(kind, query, subject, whole.as_of, whole.since, limit, notes=notes)


def _check_frame(tokens: Sequence[Token], kind: Kind, limit: int | None) -> None:
    if not re.search("[CM]", shape(tokens)):
        raise QuestionError(f"the question names nothing to look for. {EXAMPLE}")
    if limit is not None and kind is not Kind.LIST:
        raise QuestionError("'top' needs a list. Try 'top 10 patients with a high temperature'.")
    if kind is Kind.YES_NO and tokens[0].text.lower() in LISTS["open-questions"]:
        raise muddled(tokens)


def _happens(token: Token) -> bool:
    is_change = token.value in ("diagnosed", "stopped") or token.text.lower() in LISTS["beginnings"]
    return is_change or token.kind in ("test", "procedure", "referral", "visit")


def _one_period() -> QuestionError:
    return QuestionError(
        "each thing in a question can have one period. Try 'between March 2024 and June 2024'."
    )


def _prepared(
    tagged: Sequence[Token], periods: Sequence[AskedPeriod], context: Context
) -> list[Token]:
    """Drop what means nothing, and make one token of the words that name one thing."""
    tokens = [
        token._replace(part=Part.CONCEPT, kind=CONDITION) if token.part is Part.THINGS else token
        for token in tagged
        if token.part is not Part.FILLER and not (token.part is Part.PERIOD and context.is_moment)
    ]
    tokens = with_results_graded(tokens)
    tokens = with_sites_shared(_with_grades_joined(with_periods_attached(tokens, periods)))
    return with_kinds_left_out(with_topics_supplied(with_qualifiers_attached(tokens)), context)


def _ranked(
    condition: s.Expression, measure: MeasurePhrase, ever: bool, limit: int | None
) -> s.Select:
    patient, value = s.Variable("patient"), s.Variable("value")
    among = s.THING if condition == s.THING else s.Member(condition, patient)
    role = measure.role if ever and measure.quantity != "age" else measure.quantity
    where = all_of(among, s.Relation(role, (patient, value)))
    most = _USUAL_LIMIT if limit is None else limit
    return s.Select((patient,), where, value, most, ascending=measure.pick == "lowest")


def _take_limit(words: list[Word]) -> tuple[list[Word], int | None]:
    text = keys(words)
    match = _TOP.search(text)
    if match is None:
        return words, None
    start, end = text.count(" ", 0, match.start()), text.count(" ", 0, match.end())
    return words[:start] + words[end:], NUMBERS.get(
        count := match[1] or match[2] or match[3]
    ) or int(count)


def _with_grades_joined(tokens: Sequence[Token]) -> list[Token]:
    """Make one token of "confirmed or probable"."""
    joined: list[Token] = []
    for token in tokens:
        if re.search("(?:g/g|a/a)$", shape([*joined[-2:], token])):
            first, word = joined[-2:]
            text, grades = f"{first.text} {word.text} {token.text}", f"{first.value} {token.value}"
            joined[-2:] = [token._replace(text=text, value=grades)]
        else:
            joined.append(token)
    return joined


def _frame(tokens: Sequence[Token], current: str | None) -> tuple[Kind, str | None]:
    """Whether the question is about one patient or all, and if all, whether it wants a count."""
    letters = shape(tokens)
    named = {token.value for token in tokens if token.part is Part.PATIENT}
    opening = re.split("[CM]", letters)[0]
    about_all = bool(re.search("[KP]|W(?![^CM]*@)", letters)) or any(
        token.text.lower().startswith("whose") for token in tokens
    )
    # "Which women ..." and "the average age ..." need no word for patients.
    implies_all = any(token.kind in (FACT, AGE_GROUP) for token in tokens) and (
        not current or Part.ASK in opening
    )
    about_all = about_all or (not named and (implies_all or bool(re.search("[%s!y]", letters))))
    if len(named) > 1 or (named and about_all):
        raise QuestionError(
            "a question is about one patient or about all. Ask 'does PATIENT have asthma?' of each."
        )
    if named or (current and not about_all):
        return Kind.YES_NO, named.pop() if named else current
    if not about_all and re.match("[hdbwoimk]", opening) and not re.search("C[Rhdbw]+C", letters):
        raise QuestionError(
            "the question names no patient. Try 'does PATIENT have asthma?' or 'who has asthma?'"
        )
    return Kind.COUNT if Part.COUNT in letters else Kind.LIST, None
