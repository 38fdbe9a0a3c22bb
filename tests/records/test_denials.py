"""No observation or report takes away what lasts or happened, or a suspicion in another place."""

import datetime
import random

import pytest

from hedgerow.letters.letter import Letter
from hedgerow.nlp.mentions.naming import resolve_name
from hedgerow.records.patient.case import Background, Case

ORGANS = {
    "lung": ["lung cancer", "emphysema", "lung nodule", "pulmonary embolism"],
    "kidney": ["renal cell carcinoma", "chronic kidney disease", "kidney stone"],
    "brain": ["glioblastoma", "stroke", "epilepsy", "subdural haematoma"],
    "liver": ["hepatocellular carcinoma", "cirrhosis", "hepatitis B", "liver metastases"],
    "heart": ["myocardial infarction", "heart failure", "atrial fibrillation"],
    "colon": ["colon cancer", "ulcerative colitis", "colonic polyp"],
    "breast": ["breast cancer"],
    "hip": ["hip fracture", "osteoarthritis of the hip"],
}
NAMES = [name for names in ORGANS.values() for name in names]
BROAD = ["cancer", "malignancy", "tumour", "metastases", "fracture", "mass", "nodule", "infection"]
EARLIER = [
    "She has {}.", "Diagnosis: {}.", "Past medical history: {}.", "Probable {}.", "Possible {}.",
    "The appearances are suspicious for {}.", "{} cannot be excluded.", "No {}.", "{} is unlikely.",
]  # fmt: skip
SEEN_OR_REPORTED = [
    "No {}.", "On examination there is no {}.", "There is no evidence of {}.", "CT: no {}.",
    "No signs of {}.", "{} is not seen.", "The scan was negative for {}.", "She denies {}.",
    "Questionnaire\nAsthma: No\n{}: No", "No history of {}.", "Review of systems: negative for {}.",
]  # fmt: skip
OF_A_PLACE = [
    "{organ} biopsy: no evidence of {0}.", "MRI {organ}: no {0}.",
    "SPECIMEN: {organ}, biopsy.\nDIAGNOSIS: Negative for {0}.",
    "ULTRASOUND {organ}\n\nFINDINGS: There is no {0}.", "There is no {0} in the {organ}.",
]  # fmt: skip
START = datetime.date(2020, 1, 10)


def written(form, name, **more):
    lines = form.format(name, **more).split("\n")
    return "\n".join(line[:1].upper() + line[1:] for line in lines)


@pytest.fixture(scope="module")
def case_of(reader, terminology):
    background, readings = Background(terminology), {}

    def make(texts):
        for _, text in texts:
            readings[text] = readings.get(text) or reader.read(text)
        letters = (
            (Letter(str(n), text, "p", START + datetime.timedelta(day)), readings[text])
            for n, (day, text) in enumerate(texts)
        )
        return Case("p", letters, background)

    return make


def record(chance):
    return [
        (chance.choice([0, 20, 400]), written(chance.choice(EARLIER), chance.choice(NAMES)))
        for _ in range(chance.randint(2, 8))
    ]


def lasting(case):
    confirmed = (one for one in case.conditions() if one.status == "confirmed")
    return {one.concept for one in confirmed if one.course.name != "passing"}


@pytest.mark.parametrize("seed", range(4))
def test_what_lasts_or_happened_stays(case_of, seed):
    chance, met = random.Random(seed), 0
    for _ in range(150):
        texts = record(chance)
        before = lasting(case_of(texts))
        own = [name for name in NAMES if any(name in text for _, text in texts)]
        form = chance.choice(SEEN_OR_REPORTED + OF_A_PLACE)
        denial = written(form, chance.choice(own + BROAD[:3]), organ=chance.choice([*ORGANS]))
        after = case_of([*texts, (chance.choice([0, 10, 20, 400, 900]), denial)])
        assert before <= lasting(after), (texts, denial)
        met += any(one.disagreements for one in after.conditions())
    assert met > 5


@pytest.mark.parametrize("seed", range(4))
def test_a_suspicion_in_another_place_stays_open(case_of, terminology, seed):
    chance, kept = random.Random(seed), 0
    for _ in range(150):
        texts, organ = record(chance), chance.choice([*ORGANS])
        before = case_of(texts)
        others = (name for other in ORGANS.keys() - {organ} for name in ORGANS[other])
        asked = (before.condition(resolve_name(name, terminology)[0].concept) for name in others)
        suspicions = [one.concept for one in asked if one.open and one.course.name != "passing"]
        denial = written(chance.choice(OF_A_PLACE), chance.choice(BROAD), organ=organ)
        after = case_of([*texts, (chance.choice([0, 10, 400, 900]), denial)])
        assert all(after.condition(one).open for one in suspicions), (texts, denial)
        kept += len(suspicions)
    assert kept > 50
