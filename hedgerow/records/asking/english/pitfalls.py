"""Wordings whose every word is known, and which the grammar would still read wrongly."""

import re
from collections.abc import Iterator, Sequence

from hedgerow.reasoning.core import syntax as s
from hedgerow.records.asking.english.clauses import muddled, shape
from hedgerow.records.asking.english.question import QuestionError
from hedgerow.records.asking.english.tokens import AGE_GROUP, FACT, Token
from hedgerow.records.asking.english.vocabulary import LISTS, Part

_MOST_EVENTS = 20


def _is_age(token: Token) -> bool:
    return bool(token.measure and token.measure.quantity == "age" and token.measure.condition)


def _check_age(tokens: Sequence[Token], at: int) -> None:
    """A number alone is taken for an age, unless it may be a value, a count or a duration."""
    letters, text = shape(tokens), tokens[at].text.lower()
    before = re.search("[CM][hdbwenaNE]*$", letters[:at])
    last = tokens[before.start()] if before else None
    follows_concept = letters[:at].endswith(Part.CONCEPT)
    if follows_concept and re.search("[dwi][^CM]*C$", letters[:at]):
        raise QuestionError(
            "a patient's age at the time is not held. For the age in their last letter, put it"
            " first: 'which patients under 50 have had a stroke?'"
        )
    if re.search(r"\b(?:age|aged|old|older|younger|yo)\b", text):
        return
    number = re.search(r"\d+", text)
    joined = tokens[at - 2] if re.search("M[&/;]$", letters[:at]) else None
    is_value = (last and last.measure and last.measure.condition is None) or (
        joined and joined.measure and not _is_age(joined) and not re.search("year", text)
    )
    is_count = number and int(number[0]) <= _MOST_EVENTS and letters[at + 1 :][:1] == Part.CONCEPT
    if is_value or is_count or (follows_concept and re.search("day|week|month", text)):
        raise QuestionError(
            f"'{tokens[at].text}' is not understood here. Write an age as 'aged over 65', and a"
            " value as 'pulse over 100'. Events are neither counted nor timed."
        )


def _check_alternative(tokens: Sequence[Token], at: int) -> None:
    """In "men over 65 or women over 60", the "or" joins more than its two neighbours."""
    letters, following = shape(tokens), tokens[at + 1]
    earlier = [token for token in tokens[:at] if token.part in "CM"]
    opens_group = following.part is Part.PEOPLE or (
        following.text.lower() in LISTS["groups"] and re.search("[CM]", letters[at + 2 :])
    )
    if opens_group and earlier[1:] and earlier[-1].kind not in (FACT, AGE_GROUP):
        raise QuestionError("it is not clear how much 'or' joins. Ask for each group on its own.")


def check(tokens: Sequence[Token]) -> None:
    letters = shape(tokens)
    for at, token in enumerate(tokens):
        if _is_age(token):
            _check_age(tokens, at)
        elif token.part is Part.OR and at + 1 < len(tokens):
            _check_alternative(tokens, at)
        elif token.text.lower() in LISTS["orderings"] and re.match("[^&/;,]*[CM]", letters[at:]):
            if re.search("[CM]", letters[:at]):
                raise QuestionError(
                    "the order of two events cannot be asked for. Give a date: 'before 2020'."
                )
            raise muddled(tokens)


def caveats(written: Sequence[Token], tokens: Sequence[Token], query: s.Node) -> Iterator[str]:
    """Where the question that is answered is a little wider than the one that was put."""
    if re.match("A?KR?C(?![SC]?P)", shape(tokens)) and any(one.is_care for one in tokens[:4]):
        yield "The count is of patients, however many each has had."
    is_past = any(isinstance(node, s.Ever) for node in s.walk(query))
    if is_past and any(token.text.lower() in LISTS["at-once"] for token in written):
        yield "Each was so at some time, and perhaps not at the same one."
