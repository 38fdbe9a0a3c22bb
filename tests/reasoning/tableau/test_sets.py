from fractions import Fraction

import pytest

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.engines.tableau.sets import FuzzySets


def definition(name, function, *numbers):
    return s.Definition(name, function, tuple(Fraction(str(number)) for number in numbers))


@pytest.mark.parametrize(
    ("function", "corners", "degrees"),
    [
        ("crisp", (1, 3), [0, 1, 1, 1, 0, 0]),
        ("left_shoulder", (1, 3), [1, 1, 0.5, 0, 0, 0]),
        ("right_shoulder", (1, 3), [0, 0, 0.5, 1, 1, 1]),
        ("right_shoulder", (2, 2), [0, 0, 1, 1, 1, 1]),
        ("triangular", (1, 3, 5), [0, 0, 0.5, 1, 0.5, 0]),
        ("triangular", (2, 2, 2), [0, 0, 1, 0, 0, 0]),
        ("trapezoidal", (0, 2, 3, 3), [0, 0.5, 1, 1, 0, 0]),
    ],
)
def test_shapes(function, corners, degrees):
    membership = FuzzySets.of([definition("S", function, *corners)]).membership(s.Named("S"))
    assert [membership.degree(value) for value in range(6)] == degrees


def test_modifiers_apply_from_the_inside_out():
    sets = FuzzySets.of(
        [
            definition("High", "right_shoulder", 37.5, 40),
            definition("very", "power", 2),
            definition("fairly", "linear", 0.25, 0.5),
        ]
    )
    hedged = s.Hedged("fairly", s.Hedged("very", s.Named("High")))
    assert sets.membership(hedged).degree(38.75) == 0.5
    assert sets.membership(s.Named("Pneumonia")) is None


def test_a_strict_comparison_leaves_out_its_bound():
    above = FuzzySets().membership(s.Comparison(">", s.Literal(Fraction("38.1"))))
    assert (above.degree(38.1), above.degree(38.11)) == (0, 1)
