"""Giving each date and limit in a question to the word that it speaks of."""

import re
from collections.abc import Sequence

from hedgerow.records.asking.english.clauses import has_verb, muddled, shape
from hedgerow.records.asking.english.dates import AskedPeriod
from hedgerow.records.asking.english.qualifiers import COUNT, DAYS
from hedgerow.records.asking.english.tokens import AGE_GROUP, FACT, PLANS, Token
from hedgerow.records.asking.english.vocabulary import LISTS, TABLES, Part


def _can_be_dated(token: Token) -> bool:
    if token.kind == FACT:
        return TABLES["facts"][token.value] not in LISTS["undated-facts"]
    is_age = token.kind == AGE_GROUP or (token.measure and token.measure.quantity == "age")
    return token.part in "CMgRSF" and not is_age


def _main_topics(tokens: Sequence[Token]) -> list[int]:
    """A date that opens a question speaks of what its verbs govern, and not of its subject."""
    topics = [at for at, one in enumerate(tokens) if one.part in "CM" and _can_be_dated(one)]
    starts = [0, *(at + 1 for at in topics)]
    governed = [at for start, at in zip(starts, topics, strict=False) if has_verb(tokens[start:at])]
    return governed or topics[-1:]


def with_periods_attached(tokens: Sequence[Token], periods: Sequence[AskedPeriod]) -> list[Token]:
    kept: list[Token] = []
    leading, remaining = None, iter(periods)
    for at, token in enumerate(tokens):
        if token.part is not Part.PERIOD:
            kept.append(token)
            continue
        period = next(remaining)
        host = next((n for n in reversed(range(len(kept))) if _can_be_dated(kept[n])), None)
        # In "which diabetics, in 2023, had a stroke?", the date is the stroke's.
        looks_ahead = re.match("[NE]*[hdbwi]", shape(tokens[at + 1 :])) and not has_verb(kept)
        if host is None or looks_ahead:
            leading = leading or period
        elif kept[host].period is None:
            kept[host] = kept[host]._replace(period=period)
    for at in _main_topics(kept) if leading else ():
        kept[at] = kept[at]._replace(period=kept[at].period or leading)
    return kept


def with_qualifiers_attached(tokens: Sequence[Token]) -> list[Token]:
    tokens = list(tokens)
    while (at := shape(tokens).find(Part.QUALIFIER)) >= 0:
        limits = tokens.pop(at).qualifiers
        before, after = shape(tokens[:at]), shape(tokens[at:])
        if limits[0].role == DAYS and after[:1] == Part.IN and before[-1:] == Part.RELATION:
            del tokens[at]  # "Waiting more than 6 weeks for an MRI".
        behind = re.search(
            "[CRSg]([rA]?[bw]|)$" if limits[0].role == DAYS else "C([rA]?[bw]|)$", before
        )
        leads = limits[0].role == COUNT or (after[:1] and tokens[at].value in PLANS)
        if behind and not (leads and limits[0].role in (COUNT, DAYS)):
            host = behind.start()
            del tokens[behind.start(1) : at]
        elif re.match("[CRS]", after):
            host = at
        else:
            raise muddled(tokens)
        tokens[host] = tokens[host]._replace(qualifiers=tokens[host].qualifiers + limits)
    return tokens
