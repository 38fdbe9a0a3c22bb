"""Cues: the words that say how sure the writer was, of whom, and when."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from hedgerow.reasoning.modals import MODALS, Modal


@dataclass(frozen=True)
class Lexicon:
    modals: Mapping[str, Modal]
    fingerprint: str


def load_lexicon(files: Iterable[Path] = ()) -> Lexicon:
    return Lexicon(MODALS, "0")
