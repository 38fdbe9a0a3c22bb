"""Spans that a caller gives, turned into mentions among those that the terminology finds."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.terms import local_concept
from hedgerow.nlp.findings import Mention
from hedgerow.nlp.scope.marks import Marker
from hedgerow.nlp.tokens import Tokens


def _trimmed(
    marker: Marker, words: list[str], first: int, stop: int, known: list[Mention]
) -> tuple[int, int]:
    """Leave a span's own cues outside it: "no fever", "fever resolved". Terms keep their words."""
    if known:
        return known[0].first, known[0].stop
    at = first
    while at < stop - 1:
        cue, end = marker.cue_at(words, at, stop - 1)
        if cue and (cue.role == "not" or (cue.grade and not cue.plain)) and cue.side != "after":
            first = end
        at = end
    for at in range(first + 1, stop):
        cue, end = marker.cue_at(words, at, stop)
        if cue and end == stop and cue.side != "before" and (cue.grade or cue.time == "resolved"):
            return first, at
    return first, stop


def place_spans(
    tokens: Tokens,
    words: list[str],
    spans: Sequence[tuple[int, int]],
    found: list[Mention],
    marker: Marker,
) -> tuple[list[Mention], list[tuple[int | None, Mention]]]:
    """All the mentions, which never overlap; and for each span, the one that grades it and its link."""
    starts, stops = [m.first for m in found], [m.stop for m in found]
    placed: list[tuple[tuple[int, int], Mention]] = []
    for start, end in spans:
        if not 0 <= start < end <= len(tokens.text):
            raise HedgerowError(
                f"the span {start}-{end} is not within the text, which has {len(tokens.text)}"
                " characters. Offsets count code points, and the end is exclusive."
            )
        first, stop = bisect_right(tokens.ends, start), bisect_left(tokens.starts, end)
        known = found[bisect_right(stops, first) : bisect_left(starts, stop)]
        name = " ".join(tokens.text[start:end].split())
        link = Mention(first, stop, local_concept(name), name)
        if known:
            longest = max(known, key=lambda m: min(m.stop, stop) - max(m.first, first))
            link = replace(longest, tentative=False)
        placed.append((_trimmed(marker, words, first, stop, known), link))

    by_start = {mention.first: mention for mention in found}
    taken = {at: m.first for m in found for at in range(m.first, m.stop)}
    for (first, stop), link in sorted(placed, key=lambda pair: pair[0][0] - pair[0][1]):
        free = [at for at in range(first, stop) if at not in taken]
        if first < stop and len(free) == stop - first:
            by_start[first] = replace(link, first=first, stop=stop)
            taken.update(dict.fromkeys(free, first))
    mentions = [by_start[first] for first in sorted(by_start)]
    index = {mention.first: at for at, mention in enumerate(mentions)}
    graded_by = [
        (next((index[taken[at]] for at in range(first, stop) if at in taken), None), link)
        for (first, stop), link in placed
    ]
    return mentions, graded_by
