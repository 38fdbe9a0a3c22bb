"""A network that gives the chance of each grade, time and person for a marked span."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import torch

from hedgerow.errors import HedgerowError
from hedgerow.nlp.model.aspects import ASPECTS, VALUES, Chances
from hedgerow.nlp.model.card import CARD_NAME, Card
from hedgerow.nlp.model.files import load_part
from hedgerow.nlp.model.passages import Encoded, Encoder, MarkedSpan
from hedgerow.reasoning.core.modals import GRADES

_BATCH = 32
_MARKER = "@"


class Classifier:
    """Either kind of head: one that scores each token of the span, or one for the sentence."""

    def __init__(self, network: Any, tokenizer: Any, card: Card) -> None:
        self.network, self.card = network.float().eval(), card
        self.encode = Encoder(tokenizer, card.marker)
        self._tokenizer = tokenizer
        labels = network.config.id2label
        self._values = [card.meaning(labels[at]) for at in range(len(labels))]
        self._aspects = torch.tensor([[v in aspect for v in self._values] for aspect in ASPECTS])

    @classmethod
    def load(cls, folder: Path, card: Card) -> "Classifier":
        kinds = load_part("AutoConfig", folder).architectures or [""]
        head = "Token" if kinds[0].endswith("TokenClassification") else "Sequence"
        network, loading = load_part(
            f"AutoModelFor{head}Classification", folder, output_loading_info=True
        )
        if loading["missing_keys"]:
            raise HedgerowError(
                f"{folder}: this is an encoder, and not yet a classifier."
                " Fine-tune it with `hedgerow train --base`."
            )
        return cls(network, load_part("AutoTokenizer", folder), card)

    @classmethod
    def untrained(cls, folder: Path) -> "Classifier":
        network = load_part(
            "AutoModelForTokenClassification",
            folder,
            id2label=dict(enumerate(VALUES)),
            label2id={value: at for at, value in enumerate(VALUES)},
            ignore_mismatched_sizes=True,
        )
        return cls(network, load_part("AutoTokenizer", folder), Card(_MARKER))

    def save(self, folder: Path) -> None:
        self.network.save_pretrained(folder)
        self._tokenizer.save_pretrained(folder)
        (folder / CARD_NAME).write_text(self.card.as_json(), encoding="utf-8")

    def logits(self, batch: Sequence[Encoded]) -> torch.Tensor:
        width, pad = max(len(one.ids) for one in batch), self._tokenizer.pad_token_id or 0
        ids = torch.tensor([one.ids + [pad] * (width - len(one.ids)) for one in batch])
        first, stop, length = torch.tensor([(o.first, o.stop, len(o.ids)) for o in batch]).T[
            ..., None
        ]
        at = torch.arange(width)
        logits: torch.Tensor = self.network(
            input_ids=ids, attention_mask=(at < length).long()
        ).logits
        if logits.dim() == 3:
            logits = (logits * ((first <= at) & (at < stop))[..., None]).sum(1) / (stop - first)
        return logits

    def logs(self, logits: torch.Tensor) -> torch.Tensor:
        """Log probabilities, each among the values of its own aspect."""
        for aspect in self._aspects[self._aspects.any(1)]:
            logits = logits - aspect * logits[:, aspect].logsumexp(-1, keepdim=True)
        return logits

    def chances(self, passages: Sequence[MarkedSpan]) -> list[Chances]:
        encoded = self.encode(list(passages))
        # Batches of like length waste the least on padding.
        order = sorted(range(len(encoded)), key=lambda at: len(encoded[at].ids))
        found = [dict.fromkeys((*GRADES, *self._values), 0.0) for _ in encoded]
        with torch.inference_mode():
            for start in range(0, len(order), _BATCH):
                batch = order[start : start + _BATCH]
                rows = self.logs(self.logits([encoded[at] for at in batch])).exp().tolist()
                for at, row in zip(batch, rows, strict=True):
                    for value, chance in zip(self._values, row, strict=True):
                        found[at][value] += chance
        return list(found)
