import random
import re
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest

from hedgerow import HedgerowError
from hedgerow.nlp.mentions.naming import resolve_name
from hedgerow.records.asking.english import (
    Kind,
    NameFinder,
    QuestionError,
    looks_english,
    parse_question,
)
from hedgerow.records.asking.english.vocabulary import PHRASES
from hedgerow.records.asking.inquiry import parse_formal
from hedgerow.records.asking.suggestions import near_conditions

TODAY = date(2024, 7, 15)
LINES = [
    line
    for name in ("questions.txt", "audit.txt")
    for line in Path(__file__).with_name(name).read_text(encoding="utf-8").splitlines()
    if line and not line.startswith("#")
]
PATIENTS = re.compile(r"p[12]|(?:ex|mt)\d+|65|MRN-07/3|Ann Lee")


def names_of(terminology):
    def concepts(phrase):
        return [one.concept for one in resolve_name(phrase, terminology)]

    return NameFinder(
        lambda phrase: bool(concepts(phrase) or terminology.codes(phrase)),
        lambda name: bool(PATIENTS.fullmatch(name)),
        lambda phrase: near_conditions(phrase, terminology),
        lambda narrow, broad: any(
            not terminology.ancestors(one).isdisjoint(concepts(broad)) for one in concepts(narrow)
        ),
    )


@pytest.fixture(scope="module")
def names(terminology):
    return names_of(terminology)


def reading(text, names, patient=None):
    try:
        question = parse_question(text, names, patient=patient, today=TODAY)
    except HedgerowError:
        return "refused"
    formal = question.query and str(question.query)
    if formal:
        parsed = parse_formal(formal, names.scale)
        assert getattr(parsed, "body", parsed) == question.query
    kind = None if question.kind in (Kind.LIST, Kind.INQUIRY) else question.kind
    whom = question.patient if question.kind is not Kind.INQUIRY else None
    values = {name: getattr(question, name) for name in ("since", "as_of", "limit")}
    rest = [f"{name}={value}" for name, value in values.items() if value]
    return " ".join(filter(None, [kind, whom, formal, question.grade, *rest]))


@pytest.mark.parametrize(("text", "expected"), [line.split(" => ") for line in LINES])
def test_reading(names, text, expected):
    assert reading(text, names) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("does she have gout?", "yes-no p2 confirmed gout"),
        ("is gout ruled out?", "yes-no p2 excluded gout"),
        ("gout?", "yes-no p2 confirmed gout"),
        ("summary", "summary p2"),
        ("what is still open?", "open p2"),
        ("who has gout?", "confirmed gout"),
        ("does p1 have gout?", "yes-no p1 confirmed gout"),
        ("does P1 have gout?", "yes-no p1 confirmed gout"),
        ("does MRN-07/3 have gout?", "yes-no MRN-07/3 confirmed gout"),
        ("does 'Ann Lee' have gout?", "yes-no Ann Lee confirmed gout"),
        ("does Ann Lee have gout?", "yes-no Ann Lee confirmed gout"),
        ("is 65 over 65?", "yes-no 65 age some > 65"),
        ("Who’s had “hepatitis B”  ruled\u00a0out ?", "excluded 'hepatitis B'"),
    ],
)
def test_patients(names, text, expected):
    assert reading(text, names, patient="p2") == expected


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("who has pnemonia?", "Did you mean 'pneumonia'"),
        ("whose mother had cancer?", "family history of"),
        ("who has gout and asthma or diabetes?", "either"),
        ("who had gout on 03/04/2024?", "2024-04-03 or 2024-03-04"),
        ("does p9 have gout?", "'p9' is no patient"),
        ("who has " + "gout and " * 200, "longer than"),
        ("?", "empty"),
    ],
)
def test_a_refusal_says_what_to_do(names, text, advice):
    with pytest.raises(QuestionError, match=advice):
        parse_question(text, names)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("who does not have gout?", "not known to have"),
        ("what changed since March?", "from 2024-03-01"),
        ("who has not been seen for a year?", "'in the last year' was read"),
        ("who has a temperature over 102?", "°F"),
    ],
)
def test_a_choice_made_for_the_asker_is_said(names, text, note):
    assert note in " ".join(parse_question(text, names, today=TODAY).notes)


@pytest.mark.parametrize(
    "text", ["likely Gout and not known excluded Asthma", "select ?x where A(?x)"]
)
def test_the_formal_language_does_not_look_english(text):
    assert not looks_english(text)


def test_no_word_is_ever_skipped(names):
    """A word that the grammar lacks spoils the question, wherever it stands."""
    names = replace(names, near=lambda phrase: ())
    for line in LINES[::5]:
        words = line.split(" => ")[0].split()
        for at in range(len(words) + 1):
            assert reading(" ".join([*words[:at], "flurbnitz", *words[at:]]), names) == "refused"


def test_any_run_of_its_own_words_is_read_or_refused(names):
    names = replace(names, near=lambda phrase: ())
    rng = random.Random(0)
    others = ["gout", "asthma", "p1", "over 65", "and", "or", "not", "since March", "oldest", '"']
    others += ["warfarin", "CT", "women", "pulse", "over 8 mm", "over 3 weeks", "two", "in 2020"]
    phrases = [*PHRASES, *others * 50]
    texts = (" ".join(rng.choices(phrases, k=rng.randint(1, 7))) for _ in range(2500))
    readings = {reading(text, names) for text in texts}
    assert "refused" in readings
    assert len(readings) > 20
