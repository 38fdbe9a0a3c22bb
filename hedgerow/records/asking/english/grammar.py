"""From the words of a question to what is asked, of whom, and for when."""

import re
from collections.abc import Sequence
from datetime import date

from hedgerow import limits
from hedgerow.records.asking.english.clauses import cut, has_verb, muddled, shape
from hedgerow.records.asking.english.dates import NUMBERS, take_period
from hedgerow.records.asking.english.meaning import interpret
from hedgerow.records.asking.english.measures import Measure
from hedgerow.records.asking.english.overviews import match_overview
from hedgerow.records.asking.english.question import Kind, Names, Question, QuestionError
from hedgerow.records.asking.english.tagging import EXAMPLE, Token, tag
from hedgerow.records.asking.english.vocabulary import PHRASES, Part
from hedgerow.records.asking.english.words import Word, keys, split

MOST_WORDS = 200
_USUAL_LIMIT = 10

_WHY = re.compile(
    "(?:explain why|tell me why|why do (?:you|we) (?:think|say|believe)|how do (?:you|we) know|why"
    "|how come|what (?:is|'s) the (?:evidence|reason|basis)(?: for| that| of)?|explain) "
)
_COUNT = rf"(\d{{1,9}}|{'|'.join(NUMBERS)})"
_TOP = re.compile(
    rf"(?<!\S)(?:(?:top|first) {_COUNT} (?:of )?"
    rf"|(?:(?<=the )|(?<=which )){_COUNT} (?=oldest|youngest|highest|lowest|patients))"
)
_OPENERS = {Part.ASK, Part.COUNT, Part.WHO, Part.PEOPLE, Part.PATIENT}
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
    text: str, names: Names, *, patient: str | None = None, today: date | None = None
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
    words, period = take_period(words, today or date.today())
    if overview := match_overview(words, names, patient, period):
        return overview
    why = _WHY.match(keys(words))
    words, limit = _take_limit(words[why[0].count(" ") if why else 0 :])
    tokens = _with_grades_joined(
        [t for t in tag(words, names, patient) if t.part is not Part.FILLER]
    )
    kind, subject = _frame(tokens, patient)
    if not re.search("[CM]", shape(tokens)):
        raise QuestionError(f"the question names no condition or measurement. {EXAMPLE}")
    if limit is not None and kind is not Kind.LIST:
        raise QuestionError("'top' needs a list. Try 'top 10 patients with a high temperature'.")
    clauses = cut(_condition(tokens))
    separate = [
        c for c in clauses[1:] if not c.echo and (has_verb(c.before) or c.joint is Part.BUT)
    ]
    if period.since and separate and not period.leads:
        raise QuestionError(
            "a period applies to the whole question. If that is meant, put it first:"
            " 'since March 2024, who has had asthma and has had gout?'"
        )
    reading = interpret(clauses, period)
    if reading.ranking:
        if kind is not Kind.LIST or why:
            raise QuestionError("a ranking needs a list. Try 'who has the highest temperature?'")
        reading.formal, limit = _ranked(reading.formal, reading.ranking, limit), None
    return Question(
        Kind.WHY if why else kind,
        reading.formal,
        subject,
        tuple(reading.concepts),
        period.as_of,
        period.since,
        limit,
        notes=(*period.notes, *dict.fromkeys(reading.notes)),
    )


def _ranked(condition: str, measure: Measure, limit: int | None) -> str:
    where = f"({condition})(?patient) and " if condition else ""
    return (
        f"select ?patient where {where}{measure.formal}(?patient, ?value)"
        f" order by ?value {measure.order} limit {_USUAL_LIMIT if limit is None else limit}"
    )


def _take_limit(words: list[Word]) -> tuple[list[Word], int | None]:
    text = keys(words)
    match = _TOP.search(text)
    if match is None:
        return words, None
    start, end = text.count(" ", 0, match.start()), text.count(" ", 0, match.end())
    return words[:start] + words[end:], NUMBERS.get(count := match[1] or match[2]) or int(count)


def _with_grades_joined(tokens: Sequence[Token]) -> list[Token]:
    """Make one token of "confirmed or probable"."""
    joined: list[Token] = []
    for token in tokens:
        if re.search("(?:g/g|a/a)$", shape([*joined[-2:], token])):
            first, word = joined[-2:]
            text, grades = f"{first.text} {word.text} {token.text}", f"{first.value} {token.value}"
            joined[-2:] = [Token(token.part, text, grades)]
        else:
            joined.append(token)
    return joined


def _frame(tokens: Sequence[Token], current: str | None) -> tuple[Kind, str | None]:
    """Whether the question is about one patient or all, and if all, whether it wants a count."""
    letters = shape(tokens)
    named = {token.value for token in tokens if token.part is Part.PATIENT}
    opening = re.split("[CM]", letters)[0]
    about_all = re.search("[KP]|W(?![^CM]*@)", letters) or any(
        token.text.lower().startswith("whose") for token in tokens
    )
    if len(named) > 1 or (named and about_all):
        raise QuestionError(
            "a question is about one patient or about all. Ask 'does PATIENT have asthma?' of each."
        )
    if named or (current and not about_all):
        return Kind.YES_NO, named.pop() if named else current
    if not about_all and re.match("[hdbwoimk]", opening):
        raise QuestionError(
            "the question names no patient. Try 'does PATIENT have asthma?' or 'who has asthma?'"
        )
    return Kind.COUNT if Part.COUNT in letters else Kind.LIST, None


def _condition(tokens: Sequence[Token]) -> list[Token]:
    """Drop the words that only frame the question, and leave those that say what must hold."""
    letters = shape(tokens)
    # "Who are the patients with", "are there any patients who": that verb says nothing of tense.
    opening = re.match("(?:[AKWI,]*[bw]P|[AKI]+P?b(?=[pWr]))?", letters)
    start = opening.end() if opening else 0
    first_topic = len(re.split("[CM]", letters)[0])
    kept: list[Token] = []
    for at, token in enumerate(tokens[start:], start):
        following = letters[at + 1 :]
        if token.part in (Part.ASK, Part.COUNT):
            # "Among patients with asthma, how many have gout?", "cancer which was ruled out".
            if at > first_topic and token.part is Part.ASK and token.text.lower() != "which":
                raise muddled(tokens)
            kept.append(token._replace(part=Part.THAT))
        elif token.part is Part.IN:
            if not re.match("[AKWP@]|$", following):
                raise muddled(tokens)
        elif token.part in (Part.IS, Part.WAS) and not following and Part.COUNT in letters:
            continue  # "How many cases of asthma are there?"
        elif token.part is not Part.PATIENT and not _is_possessive(tokens, at):
            kept.append(token)
    return kept


def _is_possessive(tokens: Sequence[Token], at: int) -> bool:
    return tokens[at].text == "'s" and at > 0 and tokens[at - 1].part is Part.PATIENT
