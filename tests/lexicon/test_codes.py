"""Codes, audited against the sources' own files."""

import re
import sqlite3
from contextlib import closing
from xml.etree import ElementTree

import pytest

from hedgerow.lexicon.anatomy.sites import anatomy
from hedgerow.lexicon.terms.builtin import hpo_file, icd_file
from hedgerow.lexicon.terms.core import read_core
from hedgerow.lexicon.terms.index import ensure_index
from hedgerow.lexicon.terms.places import places
from hedgerow.lexicon.terms.renamed import former_labels
from hedgerow.nlp.mentions.naming import resolve_name


@pytest.fixture(scope="module")
def titles():
    classes = ElementTree.parse(icd_file()).getroot().iter("diag")
    return {one.findtext("name"): one.findtext("desc") for one in classes}


@pytest.fixture(scope="module")
def rows():
    with closing(sqlite3.connect(ensure_index([], True, None))) as index:
        yield lambda query: index.execute(query).fetchall()


def test_every_code_in_the_data_is_in_the_classification(titles):
    given = {line.code.strip("()") for line in read_core() if line.code not in (None, "-")}
    given |= {code for by_site in places().codes.values() for code in by_site.values()}
    assert len(given) > 1000 and given - titles.keys() == set()


def test_every_concept_in_the_places_takes_a_site(terminology):
    for label in {*places().codes, *places().names}:
        (concept,) = terminology.lookup(label)
        assert terminology.label(concept) == label and terminology.facts(concept).takes_a_site
    for name in (name for by_site in places().names.values() for name in by_site.values()):
        assert terminology.lookup(name), name


def test_no_alias_is_of_a_site_that_its_concept_lacks(terminology, titles, rows):
    """ "Blister, unspecified hip" is no name of a blister."""
    aliases = rows("SELECT alias, id FROM aliases WHERE alias GLOB 'ICD10CM:*'")
    aliases += rows("SELECT id, id FROM concepts WHERE id GLOB 'ICD10CM:*'")
    wrong = []
    for alias, concept in aliases:
        title = titles.get(alias.removeprefix("ICD10CM:"), "")
        site = re.search(r"unspecified (\w+)", title)
        site = site and anatomy().find(site[1])
        anywhere = terminology.facts(concept).takes_a_site and not terminology.site_of(concept)
        if site and anywhere and alias not in former_labels():
            wrong.append((alias, title, terminology.label(concept)))
    assert len(aliases) > 10_000 and wrong == []


def test_an_alias_is_in_the_category_of_its_concept(terminology, rows):
    """Where a term is a concept's name, ICD-10-CM and the core layer must agree on its code."""
    titled = rows("SELECT alias, id FROM aliases WHERE alias GLOB 'ICD10CM:*'")
    categories = {}
    for alias, concept in titled:
        if "core" in terminology.facts(concept).options:
            categories.setdefault(concept, set()).add(alias[8:11])
    wrong = {
        terminology.label(concept): (code, found)
        for concept, found in categories.items()
        if found != {(code := terminology.icd10(concept) or "")[:3]}
    }
    assert len(categories) > 200 and wrong == {}


def test_no_retired_hpo_term_is_given(terminology, rows):
    stanzas = hpo_file().read_text("utf-8").split("[Term]")[1:]
    current = {stanza.split()[1] for stanza in stanzas if "is_obsolete: true" not in stanza}
    given = {hpo for (hpo,) in rows("SELECT hpo FROM concepts WHERE hpo IS NOT NULL")}
    assert len(given) > 15_000 and given <= current
    assert terminology.hpo(terminology.canonical("HP:0000368")) == "HP:0000358"


@pytest.mark.parametrize(("name", "other"), [("stupor", "coma"), ("heartburn", "GERD")])
def test_a_loose_synonym_of_hpo_gives_no_term(terminology, name, other):
    (one,), (two,) = terminology.lookup(name), terminology.lookup(other)
    assert terminology.hpo(two) and terminology.hpo(one) != terminology.hpo(two)


@pytest.mark.parametrize(
    ("text", "inside", "outside"),
    [("I48", "I48.91", "I49.9"), ("E10-E14", "E11.9", "E16.2"), ("N39.0", "N39.0", "N39.3")],
)
def test_a_range_of_codes(terminology, text, inside, outside):
    codes = terminology.codes(text)
    assert inside in codes and outside not in codes


def test_a_code_that_does_not_exist_is_no_range(terminology):
    assert terminology.codes("I48.7") is None and terminology.codes("A10") is None


@pytest.mark.parametrize(
    ("old", "name"),
    [
        ("ICD10CM:S70.229", "blister"),
        ("ICD10CM:M25.40", "effusion"),
        ("local:multiple-system-atrophy", "multiple system atrophy"),
        ("core:nodule@lung", "lung nodule"),
        ("core:cyst@renal", "kidney cyst"),
        ("ICD10CM:M25.40@knee", "knee effusion"),
        ("core:urinary-tract-infection", "UTI"),
    ],
)
def test_an_identifier_of_the_first_release_is_still_found(terminology, old, name):
    assert terminology.canonical(old) == resolve_name(name, terminology)[0].concept


def test_every_former_identifier_is_a_concept(terminology):
    assert [old for old in former_labels() if terminology.canonical(old) not in terminology] == []


@pytest.mark.parametrize(
    ("kind", "concept", "holds"),
    [
        ("adenocarcinoma of the gallbladder", "gallbladder cancer", True),
        ("squamous cell carcinoma of the lung", "lung cancer", True),
        ("sigmoid adenocarcinoma", "bowel cancer", True),
        ("femoral neck fracture", "hip fracture", True),
        ("scaphoid fracture", "wrist fracture", True),
        ("knee pain", "leg pain", True),
        ("knee abrasion", "abrasion", True),
        ("plaque psoriasis", "psoriasis", True),
        ("Crohn's disease of ileum", "Crohn disease", True),
        ("liver metastasis", "metastatic cancer", True),
        ("liver metastasis", "liver cancer", False),
        ("kidney mass", "abdominal mass", False),
        ("transitional cell carcinoma of the kidney", "renal cell carcinoma", False),
        ("hip fracture", "fractured lower leg", False),
        ("primary pulmonary hypertension", "hypertension", False),
        ("congenital absence of uterus", "seizure", False),
        ("neurofibroma", "cancer", False),
    ],
)
def test_a_composed_concept_sits_rightly(terminology, kind, concept, holds):
    (lower,), (upper,) = (resolve_name(name, terminology) for name in (kind, concept))
    assert (upper.concept in terminology.ancestors(lower.concept)) == holds
