"""Words for the formats that tag tokens, cut so that every labelled span is whole tokens."""

import re
from collections.abc import Iterator
from itertools import pairwise

from hedgerow.annotation.labels import Document, Extent


def cut_at_labels(tokens: Iterator[Extent], document: Document) -> Iterator[Extent]:
    edges = {
        edge
        for label in document.labels or ()
        for extent in (label.extent, *label.cues, label.scope or ())
        for edge in extent
    }
    for start, end in tokens:
        yield from pairwise([start, *(at for at in range(start + 1, end) if at in edges), end])


def plain_words(text: str) -> Iterator[Extent]:
    return (match.span() for match in re.finditer(r"\d+(?:[.,]\d+)+|\w+|[^\s\x00-\x1f]", text))
