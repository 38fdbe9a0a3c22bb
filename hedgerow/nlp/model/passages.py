"""What a transformer is shown: one span, marked, in as much of its sentence as fits."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from hedgerow.errors import HedgerowError
from hedgerow.nlp.findings import Finding

MOST_TOKENS = 96
_REACH = 600
"""Characters on either side, which is more than MOST_TOKENS can hold."""


class MarkedSpan(NamedTuple):
    before: str
    span: str
    after: str


@dataclass(frozen=True, slots=True)
class Encoded:
    """Token ids. The span and its two markers lie from `first` up to `stop`."""

    ids: list[int]
    first: int
    stop: int


def passage_of(text: str, finding: Finding) -> MarkedSpan:
    # The cue of a list's item may stand lines above it, outside its sentence.
    start = min(finding.start, finding.sentence.start, *(cue.start for cue in finding.cues))
    end = max(finding.end, finding.sentence.end)
    before = text[max(start, finding.start - _REACH) : finding.start]
    if finding.section and finding.section not in before:
        before = f"{finding.section.rstrip(': ')}: {before}"
    return MarkedSpan(
        before,
        finding.text[:_REACH],
        text[finding.end : min(end, finding.end + _REACH)],
    )


class Encoder:
    def __init__(self, tokenizer: Any, marker: str) -> None:
        self._tokenizer, self._marker = tokenizer, marker
        self._room = min(MOST_TOKENS, tokenizer.model_max_length)
        self._mark = tokenizer(f" {marker}", add_special_tokens=False)["input_ids"]
        if not self._mark or tokenizer.unk_token_id in self._mark:
            raise HedgerowError(
                f"the model's vocabulary lacks the marker {marker}. Check its card."
            )
        framed = tokenizer("word", return_special_tokens_mask=True)
        special = framed["special_tokens_mask"]
        self._opening = framed["input_ids"][: special.index(0)]
        self._closing = framed["input_ids"][len(special) - special[::-1].index(0) :]

    def _plain(self, text: str) -> str:
        """A marker in the letter itself must not look like the edge of the span."""
        words = text.encode("utf-8", "replace").decode().replace(self._marker, " ").split()
        return "".join(f" {word}" for word in words)

    def _fit(self, before: list[int], span: list[int], after: list[int]) -> Encoded:
        room = self._room - len(self._opening) - len(self._closing)
        span = [*self._mark, *span[: room // 2], *self._mark]
        room -= len(span)
        # Most cues come before their finding, so that side gets two thirds of a tight fit.
        after = after[: max(room // 3, room - len(before))]
        before = self._opening + before[max(0, len(before) - (room - len(after))) :]
        return Encoded(before + span + after + self._closing, len(before), len(before) + len(span))

    def __call__(self, passages: list[MarkedSpan]) -> list[Encoded]:
        if not passages:
            return []
        texts = [self._plain(part) for passage in passages for part in passage]
        ids = self._tokenizer(texts, add_special_tokens=False)["input_ids"]
        return [self._fit(*ids[at : at + 3]) for at in range(0, len(ids), 3)]
