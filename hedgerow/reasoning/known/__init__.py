"""Queries about what is known, answered by rewriting `known` away over an ordinary reasoner."""

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.known.builtin import ModalOracle, TableauOracle
from hedgerow.reasoning.known.oracle import Oracle
from hedgerow.reasoning.known.queries import answer
from hedgerow.reasoning.known.translation import mentions_known
from hedgerow.reasoning.syntax import MODAL_LOGICS, TABLEAU_LOGICS, KnowledgeBase

__all__ = ["ORACLES", "Oracle", "answer", "mentions_known", "open_oracle"]

ORACLES = ("builtin", "hermit")


def open_oracle(kb: KnowledgeBase, name: str = "builtin", timeout: float | None = None) -> Oracle:
    """An oracle for `kb`, which does no work until it is asked. `timeout` is for each query."""
    if name not in ORACLES:
        raise HedgerowError(f"there is no oracle '{name}'. Choose {' or '.join(ORACLES)}.")
    if name == "hermit":
        from hedgerow.reasoning.known.hermit import HermitOracle

        return HermitOracle(kb, timeout)
    if kb.logic in MODAL_LOGICS:
        return ModalOracle(kb, timeout)
    if kb.logic in TABLEAU_LOGICS:
        return TableauOracle(kb, timeout)
    raise HedgerowError(f"`known` has no meaning in logic {kb.logic}. Try --logic probability.")
