"""Choose the oracle for a knowledge base."""

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core.syntax import MODAL_LOGICS, TABLEAU_LOGICS, KnowledgeBase
from hedgerow.reasoning.engines.known.builtin import ModalOracle, TableauOracle
from hedgerow.reasoning.engines.known.oracle import Oracle

ORACLES = ("builtin", "hermit")


def open_oracle(kb: KnowledgeBase, name: str = "builtin", timeout: float | None = None) -> Oracle:
    """An oracle for `kb`, which does no work until it is asked. `timeout` is for each query."""
    if name not in ORACLES:
        raise HedgerowError(f"there is no oracle '{name}'. Choose {' or '.join(ORACLES)}.")
    if name == "hermit":
        from hedgerow.reasoning.engines.known.hermit import HermitOracle

        return HermitOracle(kb, timeout)
    if kb.logic in MODAL_LOGICS:
        return ModalOracle(kb, timeout)
    if kb.logic in TABLEAU_LOGICS:
        return TableauOracle(kb, timeout)
    raise HedgerowError(f"`known` has no meaning in logic {kb.logic}. Try --logic probability.")
