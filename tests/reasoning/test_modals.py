import copy
import pickle
from dataclasses import replace
from fractions import Fraction

from hedgerow.reasoning.core.modals import CONFIRMED, LIKELY, POSSIBLE, Modal


def test_equal_modals_are_one_object_however_they_are_made():
    made = (
        Modal(Fraction(14, 20), 1),
        Modal.between(0.7, 1),
        LIKELY & POSSIBLE,
        LIKELY.mirror().mirror(),
        replace(CONFIRMED, low=Fraction(7, 10)),
        copy.deepcopy(LIKELY),
        pickle.loads(pickle.dumps(LIKELY)),
    )
    assert all(one is LIKELY for one in made)


def test_an_open_end_makes_another_modal():
    assert Modal(POSSIBLE.low, POSSIBLE.high) != POSSIBLE
