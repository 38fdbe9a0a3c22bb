import json
import random

import krippendorff
import numpy as np
import pytest

from hedgerow.annotation.labels import Document, Label
from hedgerow.annotation.scoring.agreement import agreement, weighted_kappa
from hedgerow.annotation.scoring.evaluation import evaluate
from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core.modals import GRADES


def letter(*grades):
    labels = (Label(at * 3, at * 3 + 2, grade) for at, grade in enumerate(grades) if grade)
    return Document("a", "ab " * len(grades), tuple(labels))


def test_scores_worked_by_hand():
    gold = letter("confirmed", "confirmed", "confirmed", "excluded", "likely", None)
    said = letter("confirmed", "confirmed", "excluded", "excluded", None, "likely")
    scored = evaluate([(gold, said)], [(gold, said)])
    grade = scored.aspects["grade"]
    assert (grade.classes["confirmed"].precision, grade.classes["excluded"].precision) == (1, 0.5)
    assert grade.classes["confirmed"].recall == pytest.approx(2 / 3)
    assert grade.macro.f1 == pytest.approx((0.8 + 2 / 3) / 2)
    assert grade.confusion["confirmed"] == {"confirmed": 2, "excluded": 1}
    assert scored.spans["exact"].f1 == pytest.approx(0.8)
    assert [(m.start, m.aspect) for m in scored.mistakes] == [
        (6, "grade"),
        (12, "span"),
        (15, "span"),
    ]


def test_one_long_span_matches_only_one_of_two():
    pair = [(letter("likely", "likely"), Document("a", "ab ab ", (Label(0, 5, "likely"),)))]
    spans = evaluate(pair, pair).spans
    assert (spans["exact"].f1, spans["overlapping"].recall) == (0, 0.5)


def test_the_interval_is_that_of_a_proportion():
    pairs = [(letter("likely"), letter("likely" if at % 2 else None)) for at in range(400)]
    low, high = evaluate(pairs, pairs).spans["exact"].interval
    recalls = (0.5 + side * 1.96 * (0.25 / 400) ** 0.5 for side in (-1, 1))
    assert (low, high) == pytest.approx([2 * r / (1 + r) for r in recalls], abs=0.01)


def test_kappa_worked_by_hand():
    confusion = np.array([[2.0, 1, 0], [0, 1, 0], [1, 0, 1]])
    assert weighted_kappa(confusion, 1) == pytest.approx(1 - 6 * 3 / 32)
    assert weighted_kappa(confusion, 2) == pytest.approx(1 - 6 * 5 / 50)


@pytest.mark.parametrize("seed", range(3))
def test_alpha_agrees_with_another_implementation(seed):
    chance = random.Random(seed)
    truth = chance.choices(range(5), (8, 2, 3, 1, 4), k=60)
    sets = [[chance.choice([t, t, t, chance.randrange(5), None]) for t in truth] for _ in range(3)]
    letters = [letter(*(None if rank is None else GRADES[rank] for rank in row)) for row in sets]
    expected = krippendorff.alpha(np.array(sets, dtype=float), level_of_measurement="ordinal")
    assert agreement("abc", [letters]).alpha.value == pytest.approx(expected)


def test_agreement_on_one_grade_alone_is_undefined():
    agreed = agreement("ab", [[letter("likely"), letter("likely")]])
    assert (agreed.alpha.value, agreed.pairs[0].kappa_linear.value) == (None, None)


def test_hedgerow_is_scored_without_seeing_the_answers(run, jsonl):
    finding = {"start": 9, "end": 14, "label": "present"}
    path = jsonl({"id": "a", "text": "\x1b[2J. No fever.", "findings": [finding]})
    scores = json.loads(run("evaluate", path, "--json").stdout)
    assert scores["coarse"]["confusion"]["present"]["absent"] == 1
    assert "grade" not in scores
    printed = run("evaluate", path).stdout
    assert "No [fever]" in printed
    assert "\x1b" not in printed


def test_two_label_sets_give_scores_and_agreement(run, samples):
    paths = samples / "labelled.jsonl", samples / "second-opinion.jsonl"
    scores = json.loads(run("evaluate", *paths, "--json").stdout)
    assert scores["error_count"] == 4
    assert 0.9 < scores["agreement"]["alpha"]["value"] < 1
    assert run("evaluate", *paths, paths[0]).stdout.count("kappa, linear") == 3


def test_sets_on_different_texts_are_refused(run, jsonl):
    findings = [{"start": 0, "end": 4, "grade": "likely"}]
    paths = [
        jsonl({"id": "a", "text": t, "findings": findings}, name=f"{t}.jsonl")
        for t in ("gout", "rash")
    ]
    with pytest.raises(HedgerowError, match=r"rash.jsonl:1: its text differs"):
        run("evaluate", *paths)
