"""Scores against a gold standard, and agreement between label sets."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hedgerow.annotation.labels import Document
from hedgerow.annotation.scoring.agreement import Agreement, agreement
from hedgerow.annotation.scoring.alignment import by_letter
from hedgerow.annotation.scoring.evaluation import Evaluation, evaluate
from hedgerow.annotation.tags import parse_map
from hedgerow.api.corpora import labelled, warn_of_unchecked, warn_of_unmatched
from hedgerow.api.notices import Notices, plural
from hedgerow.errors import HedgerowError

if TYPE_CHECKING:
    from hedgerow.nlp.reader import Reader


@dataclass(frozen=True, slots=True)
class CorpusComparison:
    scored: Evaluation | None
    agreed: Agreement | None

    def to_json(self, errors: int) -> dict[str, Any]:
        shown: dict[str, Any] = {}
        if scored := self.scored:
            whole = asdict(replace(scored, mistakes=scored.mistakes[:errors]))
            shown = {"letters": scored.letters, "spans": whole["spans"], **whole["aspects"]}
            shown |= {"error_count": len(scored.mistakes), "errors": whole["mistakes"]}
        return shown | ({"agreement": asdict(self.agreed)} if self.agreed else {})


def _against_reader(gold: list[Document], reader: "Reader", notices: Notices) -> Evaluation:
    from hedgerow.annotation.prelabel import prelabel

    graded, found = [], []
    for letter in notices.count(gold, "Reading letters"):
        graded.append((letter, prelabel(letter, reader, regrade=True)))
        found.append((letter, prelabel(replace(letter, labels=None), reader)))
    return evaluate(graded, found)


def _between(
    label_sets: list[list[Document]], paths: list[Path], notices: Notices
) -> CorpusComparison:
    letters = by_letter(label_sets)
    alone = sum(len(list(filter(None, versions))) == 1 for versions in letters)
    if alone == len(letters):
        raise HedgerowError(f"{paths[0]} and {paths[1]} share no letter. Their ids must match.")
    if alone:
        notices.warn(f"{plural(alone, 'letter')} left out, which only one label set has.")
    agreed = agreement(list(map(str, paths)), letters)
    if len(paths) > 2:
        return CorpusComparison(None, agreed)
    both = [(gold, said) for gold, said in letters if gold and said]
    return CorpusComparison(evaluate(both, both), agreed)


def compare(
    paths: list[Path], mapping: Sequence[str], reader: "Callable[[], Reader]", notices: Notices
) -> CorpusComparison:
    """Score Hedgerow against one corpus, or several label sets against one another."""
    tags = parse_map(mapping)
    label_sets = [labelled(path, tags, notices) for path in paths]
    warn_of_unmatched(tags, notices)
    for path, documents in list(zip(paths, label_sets, strict=True))[: None if paths[2:] else 1]:
        warn_of_unchecked(path, documents, notices)
    if len(paths) == 1:
        return CorpusComparison(_against_reader(label_sets[0], reader(), notices), None)
    return _between(label_sets, paths, notices)
