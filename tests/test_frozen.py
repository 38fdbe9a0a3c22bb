import dataclasses
import pickle

import pytest

from hedgerow.frozen import quick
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
