"""Load a model as a second opinion."""

from collections.abc import Sequence
from importlib.util import find_spec
from typing import TYPE_CHECKING

from hedgerow.errors import HedgerowError
from hedgerow.nlp.findings import Finding
from hedgerow.nlp.model.passages import passage_of
from hedgerow.nlp.model.weighing import weigh
from hedgerow.reasoning.core.modals import Scale

if TYPE_CHECKING:
    from hedgerow.nlp.model.classifier import Classifier


def require_libraries() -> None:
    if not (find_spec("torch") and find_spec("transformers")):
        raise HedgerowError(
            'models need PyTorch and transformers. Install them with: pip install ".[model]"'
        )


class TransformerOpinion:
    """Regrades the rules' findings where a transformer is sure enough that they are wrong."""

    def __init__(self, classifier: "Classifier", scale: Scale, fingerprint: str) -> None:
        self.classifier = classifier
        self.fingerprint = fingerprint
        self._scale = scale

    def __call__(self, text: str, findings: Sequence[Finding]) -> list[Finding]:
        weights, result = self.classifier.card.weights, list(findings)
        asked = [at for at, finding in enumerate(findings) if weights.is_asked(finding)]
        passages = [passage_of(text, findings[at]) for at in asked]
        for at, chances in zip(asked, self.classifier.chances(passages), strict=True):
            result[at] = weigh(findings[at], chances, weights, self._scale)
        return result


def load_second_opinion(name_or_folder: str, scale: Scale | None = None) -> TransformerOpinion:
    """Load a trained folder, a hub model, or a JSON card that describes a ready-made classifier."""
    require_libraries()
    from hedgerow.nlp.model.classifier import Classifier
    from hedgerow.nlp.model.files import fingerprint, locate

    folder, card = locate(str(name_or_folder))
    return TransformerOpinion(
        Classifier.load(folder, card), scale or Scale(), fingerprint(folder, card)
    )
