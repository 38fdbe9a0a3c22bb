import dataclasses
import pickle

import pytest

from hedgerow.frozen import amended, quick
from hedgerow.nlp.findings import Span, When


def test_a_quickly_built_value_is_the_frozen_class_itself():
    made = quick(When)(Span(0, 4, "2020"), 2020, days_ago=3)
    assert type(made) is When
    assert made == When(Span(0, 4, "2020"), 2020, None, None, 3)
    assert pickle.loads(pickle.dumps(made)) in {made}
    with pytest.raises(dataclasses.FrozenInstanceError):
        made.year = 2021


def test_a_field_with_no_default_must_be_given():
    with pytest.raises(TypeError, match="text"):
        quick(Span)(0, 4)


def test_an_amended_value_leaves_the_first_alone():
    first = When(Span(0, 4, "2020"), 2020)
    assert amended(first, month=3) == dataclasses.replace(first, month=3)
    assert first.month is None
