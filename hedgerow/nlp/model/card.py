"""A model's card: how to mark a span for it, and what its labels mean."""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from hedgerow.errors import HedgerowError
from hedgerow.nlp.bands import BANDS, USUAL_GRADE
from hedgerow.nlp.model.aspects import STANCES, VALUES
from hedgerow.nlp.model.weighing import Weights
from hedgerow.textfiles import read_text

CARD_NAME = "hedgerow.json"
EXAMPLE = '{"model": "NAME_OR_FOLDER", "marker": "[entity]", "labels": {"LABEL_0": "present"}}'


@dataclass(frozen=True, slots=True)
class Card:
    marker: str
    labels: Mapping[str, str] = field(default_factory=dict)
    """From the model's own labels to grades or coarse labels, where they are not those already."""
    weights: Weights = field(default_factory=Weights)
    model: str | None = None
    """Where the model is, if the card is not in its folder."""

    def meaning(self, label: str) -> str:
        meaning = self.labels.get(label, label).lower()
        if USUAL_GRADE.get(meaning, meaning) not in VALUES:
            raise HedgerowError(
                f'the model has a label {label}. Say what it means under "labels" in its card:'
                f" one of {', '.join(dict.fromkeys((*BANDS, *VALUES)))}."
            )
        return USUAL_GRADE.get(meaning, meaning)

    def as_json(self) -> str:
        weights = asdict(self.weights)
        if self.weights.doubtful is None and self.weights.margin is None:
            # A store knows its model by a digest of this text, so an older card keeps its own.
            del weights["doubtful"], weights["margin"]
        said = {"marker": self.marker, "labels": dict(self.labels), "weights": weights}
        return json.dumps(said, indent=2) + "\n"


def _weights(said: Any) -> Weights:
    trust = tuple(tuple(map(float, row)) for row in said["trust"])
    fallible = None if said.get("fallible") is None else tuple(map(str, said["fallible"]))
    doubtful, margin = (
        None if said.get(name) is None else float(said[name]) for name in ("doubtful", "margin")
    )
    sharpness, hedges = float(said["sharpness"]), tuple(said["hedges"])
    weights = Weights(sharpness, trust, hedges, fallible, doubtful, margin)
    sizes = (len(STANCES),) if doubtful is not None else (len(BANDS), len(STANCES))
    square = len(trust) in sizes and all(len(row) == len(trust) for row in trust)
    finite = math.isfinite(sharpness + sum(map(sum, trust)) + (doubtful or 0) + (margin or 0))
    if not (square and finite and set(hedges) <= set(BANDS["possible"])):
        raise ValueError
    return weights


def read_card(path: Path) -> Card:
    try:
        said = json.loads(read_text(path))
        labels = {key: str(value) for key, value in said.get("labels", {}).items()}
        weights = _weights(said["weights"]) if "weights" in said else Weights()
        return Card(
            said["marker"].strip(), labels, weights, said.get("model") and str(said["model"])
        )
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        place = f"{path}:{error.lineno}" if isinstance(error, json.JSONDecodeError) else path
        raise HedgerowError(
            f"{place}: this is not a model card. One looks like {EXAMPLE}"
        ) from None
