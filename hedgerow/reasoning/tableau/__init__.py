"""One tableau for ALC_U, the fuzzy logics and classical description logic.

    statements -> translation -> theory -> expansion -> constraints -> solver
                                              ^                          |
                                              +------- completion <------+

The constraints relax the knowledge base, so a clash or a bound among them is always sound. A "no",
or a bound said to be the best, is given only once `completion` has built a real model.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hedgerow.reasoning.tableau.reasoner import Tableau

__all__ = ["Tableau"]


def __getattr__(name: str) -> object:
    # Ranking patients needs only `sets`, and must not wait for the rest to load.
    if name == "Tableau":
        from hedgerow.reasoning.tableau.reasoner import Tableau

        return Tableau
    raise AttributeError(name)
