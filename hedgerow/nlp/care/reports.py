"""A study that only a title names: what the text under the title says became of it."""

from collections.abc import Sequence

from hedgerow.frozen import amended
from hedgerow.lexicon.care.phrases import roles, word_set
from hedgerow.nlp.care.items import Item
from hedgerow.nlp.care.passage import CarePassage
from hedgerow.nlp.care.passages import Passages, kind_of
from hedgerow.nlp.care.procedures import Result, result_among, worded_result
from hedgerow.nlp.findings import Finding

_UNDONE = roles("missed missed_after declined_after")
_FOLLOWING = 4
"""Sentences after a title in which a report would say that its study did not take place."""
_LONGEST_REPORT = 200
_SHORT_LETTER = 150


def _was_not_done(passage: CarePassage, passages: Passages) -> bool:
    index = passages.index(passage.sentence.first)
    is_short = len(passage.words) < _SHORT_LETTER
    for sentence in passages.sentences[index : index + (_FOLLOWING * 3 if is_short else 2)]:
        following = passages.at(sentence.first)
        is_of_another = following is not passage and any(
            item.kind in ("test", "procedure") and item.name and not item.name.concept.group
            for item in following.items
        )
        if not is_of_another and not following.roles.isdisjoint(_UNDONE):
            return True
    return False


def _is_of_the_whole(passage: CarePassage, word: Item) -> bool:
    """ "This study is normal", unlike "the liver is normal"."""
    said = passage.preceding(word.first, 4)
    return word.stop >= passage.sentence.stop - 1 and not word_set("reports").isdisjoint(said)


def _conclusion(
    passage: CarePassage, passages: Passages, conditions: Sequence[Finding]
) -> Result | None:
    """The report's own word, "normal" or "abnormal", outranks the conditions that it names."""
    index, tokens = passages.index(passage.sentence.first), passages.tokens
    later = passages.sentences[index : index + _LONGEST_REPORT]
    if any(kind_of(one.section) in ("plan", "medicines", "course") for one in later[:-3]):
        return None
    concluding = [one for one in later if kind_of(one.section) == "conclusion"]
    stated = [one for one in concluding if one.body < one.stop]
    if not stated:
        return None
    found = result_among(
        conditions, tokens.starts[stated[0].first], tokens.ends[stated[-1].stop - 1]
    )
    opening = passages.at(stated[0].first)
    last = opening.items[-1] if opening.items else None
    if last and "normal" in last.roles and _is_of_the_whole(opening, last):
        found = None
    return worded_result(opening, opening.items, found)


def as_reported(
    found: list[Finding],
    passage: CarePassage,
    passages: Passages,
    conditions: Sequence[Finding],
    is_title: bool,
) -> list[Finding]:
    """`is_title` says that the whole letter is the report of this study."""
    if found[0].kind != "test":
        return found
    if _was_not_done(passage, passages):
        return [amended(one, state="missed", result=None) for one in found]
    result = (
        _conclusion(passage, passages, conditions) if is_title and not found[0].result else None
    )
    return [amended(one, result=result) for one in found] if result else found
