from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hedgerow.lexicon.cues.lexicon import load_lexicon
from hedgerow.nlp.layout import Layout
from hedgerow.nlp.measurements.finder import find_measurements
from hedgerow.nlp.measurements.quantities import quantities
from hedgerow.nlp.tokens import Tokenizer

LINES = Path(__file__).with_name("cases.txt").read_text(encoding="utf-8").splitlines()
CASES = [line.split(" =>") for line in LINES if " =>" in line]


@pytest.fixture(scope="module")
def measure():
    tokenize, layout = Tokenizer(), Layout(load_lexicon())

    def run(text):
        tokens = tokenize(text)
        present, past = find_measurements(tokens, layout(tokens, tokens.words))
        marked = [replace(one, quantity=f"({one.quantity}") for one in past]
        return sorted([*present, *marked], key=lambda one: one.span.end)

    return run


def shown(found):
    low, high = ("" if v is None else f"{round(float(v), 2):g}" for v in (found.low, found.high))
    value = low if low == high else f"{low}{'<' * found.low_open}..{'<' * found.high_open}{high}"
    return f"{found.quantity} {value}" + ")" * found.quantity.startswith("(")


@pytest.mark.parametrize(("text", "expected"), CASES)
def test_sentence(measure, text, expected):
    assert "; ".join(map(shown, measure(text.replace("\\n", "\n")))) == expected.strip()


def test_every_spelling_of_every_unit_is_read(measure):
    for quantity in quantities().values():
        for unit in quantity.units if quantity.names else ():
            value = round(sum(unit.range) / 2, 1)
            for written in unit.written:
                text = f"{quantity.names[0]} {float(value):.1f} {written}"
                assert [found.low for found in measure(text)] == [unit.convert(value)], text


WORDS = sorted({word for text, _ in CASES for word in text.split()})


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.lists(st.sampled_from(WORDS) | st.text(max_size=3)), st.sampled_from([" ", "", "\n"]))
def test_any_text_gives_ordered_values_at_true_offsets(measure, words, gap):
    text = gap.join(words)
    for found in measure(text):
        assert text[found.span.start : found.span.end] == found.span.text
        assert found.span.text in found.sentence.text
        assert found.low is None or found.high is None or found.low <= found.high
