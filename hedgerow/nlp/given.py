"""Spans that a caller gives, turned into mentions among those that the terminology finds."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.terms.terminology import local_concept
from hedgerow.nlp.findings import Mention
from hedgerow.nlp.scope.marks import Marker, is_glue
from hedgerow.nlp.tokens import Tokens


def _core(
    tokens: Tokens, words: list[str], link: Mention, known: list[Mention], marker: Marker
) -> tuple[int, int]:
    """Leave a span's opening and closing cues outside it: "no fever", "fever resolved".

    A cue in its middle belongs to what the span names: "neck without tenderness" is asserted.
    """
    first, stop = link.first, link.stop
    for mark in marker(tokens, words, first, min(known[0].first, stop) if known else stop - 1, ()):
        if mark.cue and mark.cue.reach == "word" and not (known and known[0].first == mark.stop):
            break  # "non-union"
        if mark.cue and mark.cue.role == "not" and "linking" in mark.classes and not known:
            break  # "unable to move"
        if mark.cue and mark.cue.side != "after":
            first = mark.stop
        elif not is_glue(mark) and "possessive" not in mark.classes:
            break
    floor = max(first + 1, known[-1].stop if known else 0)
    tail = marker(tokens, words, floor, stop, ())
    if (
        known
        and tail
        and tail[0].cue
        and (tail[0].cue.side, tail[0].cue.reach) == ("after", "word")
    ):
        tail = tail[:1] if tail[0].cue.grade else tail  # "tumour free margins"
    for mark in reversed(tail):
        if mark.cue and mark.cue.time == "hypothetical" and not known:
            break  # "mesh exposure"
        if not (mark.cue and mark.cue.side != "before") and not (
            stop < link.stop and is_glue(mark)
        ):
            break
        stop = mark.first
    if known:
        first, stop = min(first, known[0].first), max(stop, known[-1].stop)
    return first, stop


def _link(
    tokens: Tokens, start: int, end: int, found: list[Mention]
) -> tuple[Mention, list[Mention]]:
    if not 0 <= start < end <= len(tokens.text):
        raise HedgerowError(
            f"the span {start}-{end} is not within the text, which has {len(tokens.text)}"
            " characters. Offsets count code points, and the end is exclusive."
        )
    first, stop = bisect_right(tokens.ends, start), bisect_left(tokens.starts, end)
    known = found[
        bisect_right(found, first, key=lambda m: m.stop) : bisect_left(
            found, stop, key=lambda m: m.first
        )
    ]
    # "Abdomen soft, nontender" names a normal finding, not tenderness.
    named = [m for m in known if not m.denied or (m.first <= first and m.stop >= stop)]
    if not named:
        name = " ".join(tokens.text[start:end].split())
        return Mention(first, stop, local_concept(name), name), known
    longest = max(named, key=lambda m: min(m.stop, stop) - max(m.first, first))
    return longest._replace(first=first, stop=stop, tentative=False), known


def place_spans(
    tokens: Tokens,
    words: list[str],
    spans: Sequence[tuple[int, int]],
    found: list[Mention],
    marker: Marker,
) -> tuple[list[Mention], list[tuple[int | None, Mention]]]:
    """All the mentions, none overlapping; and for each span, which one grades it, and its link."""
    links = []
    for start, end in spans:
        link, known = _link(tokens, start, end, found)
        first, stop = _core(tokens, words, link, known, marker)
        links.append(link._replace(first=first, stop=stop))

    # The shortest spans are placed first. A longer one is graded where it begins.
    owner: dict[int, Mention] = {}
    for mention in (*sorted(links, key=lambda m: m.stop - m.first), *found):
        covered = range(mention.first, mention.stop)
        stop = next((at for at in covered if at in owner), mention.stop)
        placed = mention if stop == mention.stop else mention._replace(stop=stop)
        owner.update(dict.fromkeys(range(mention.first, stop), placed))
    mentions = [mention for at, mention in sorted(owner.items()) if at == mention.first]
    index = {mention.first: at for at, mention in enumerate(mentions)}
    return mentions, [
        (index[owner[link.first].first] if link.first < link.stop else None, link) for link in links
    ]
