from datetime import date

import pytest

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.care.catalogue import Catalogue, load_catalogue
from hedgerow.nlp.findings import Span, When
from hedgerow.nlp.onsets import resolve_when

CATALOGUE = load_catalogue()


@pytest.mark.parametrize(
    ("name", "broader"),
    [
        ("Coumadin", "anticoagulants"),
        ("warfarin sodium", "blood thinner"),
        ("Epilim", "valproate"),
        ("paracetamol", "Tylenol"),
        ("co-amoxiclav", "penicillin"),
        ("Vicodin", "opioids"),
        ("zofenopril", "ACE inhibitors"),
        ("stapedectomy", "operation"),
        ("CTPA", "CTs"),
        ("CXR", "imaging"),
        ("EEG", "tests"),
        ("ex-smoker", "non-smoker"),
    ],
)
def test_a_name_is_a_kind_of(name, broader):
    assert CATALOGUE.is_a(CATALOGUE.lookup(name).concept.id, CATALOGUE.lookup(broader).concept.id)


def test_aspirin_is_no_anticoagulant():
    assert not CATALOGUE.is_a("drug:aspirin", "drug:anticoagulant")


@pytest.mark.parametrize("word", ["April", "elliptocytosis", "sodium", "anatomy", ""])
def test_other_words_name_nothing(word):
    assert CATALOGUE.lookup(word) is None


def test_a_fact_ends_only_its_rivals():
    assert CATALOGUE.rivals("fact:non-smoker") == {"fact:smoker"}
    assert CATALOGUE.rivals("fact:ex-smoker") == {"fact:smoker", "fact:never-smoker"}
    assert CATALOGUE.rivals("fact:male") == {"fact:female"}


@pytest.mark.parametrize(
    ("lines", "problem"),
    [
        ("a", "line 1: it needs a kind"),
        ("= test\n    a", "line 2: it needs a kind"),
        ("= test\n[a", "line 2: write"),
        ("= test\na < b", "line 2: proc:b is not defined"),
        ("= test\na\na", "line 3: proc:a is defined twice"),
        ("= test\na: x\nb: x", "line 3: 'x' already names proc:a"),
    ],
)
def test_a_bad_line_is_named(lines, problem):
    with pytest.raises(HedgerowError, match=problem):
        Catalogue({"own.txt": lines}).lookup("a")


@pytest.mark.parametrize(
    ("stated", "expected"),
    [
        ({"year": 2020}, "2020"),
        ({"year": 2020, "month": 1}, "2020-01"),
        ({"month": 1, "day": 5}, "2024-01-05"),
        ({"month": 11}, "2023-11"),
        ({"days_ago": 21}, "2024-02-18"),
        ({"days_ago": 90}, "2023-12"),
        ({"days_ago": 730}, "2022"),
        ({"days_ago": 10**7}, None),
    ],
)
def test_a_time_is_as_precise_as_its_words(stated, expected):
    assert resolve_when(When(Span(0, 0, ""), **stated), date(2024, 3, 10)) == expected
