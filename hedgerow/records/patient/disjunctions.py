"""What a disjunction says of single concepts: "B or C" is of all that covers both."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from hedgerow.records.patient.background import Background
from hedgerow.records.patient.entailment import Entailment
from hedgerow.records.patient.episodes import Episode
from hedgerow.records.patient.grading import Bearing, Standing, reach
from hedgerow.records.patient.hierarchy import narrowest_over
from hedgerow.records.patient.history import latest


def climbed(either: Episode, background: Background) -> Iterator[Episode]:
    """The disjunction as a statement of each narrowest concept that covers all of its sides."""
    modal = reach(either.modal, Bearing.CLIMBS)
    for concept in narrowest_over(either.concepts, background.hierarchy.ancestors):
        if either.standing != Standing.OPEN or background.terminology.is_everyday(concept):
            yield replace(either, concepts=(concept,), modal=modal)


def with_denials(
    either: Episode, denials: Sequence[Episode], patient: str, background: Background
) -> Iterator[Episode]:
    """What is left for the other sides while some are denied. The modal engine works that out."""
    ancestors = background.hierarchy.ancestors
    days = {day for one in denials for day in (one.since, one.until)}
    within = sorted(day for day in days if either.since < day < either.until)
    for since, until in pairwise([either.since, *within, either.until]):
        standing = [latest(one, since) for one in denials if one.stood_on(since)]
        denied = {one.concepts[0] for one in standing}
        free = [side for side in either.concepts if denied.isdisjoint(ancestors(side))]
        asked = {*either.concepts} if either.modal.high < 1 else set()
        if standing:
            groups = [free] if free else [[side] for side in either.concepts]
            asked.update(one for group in groups for one in narrowest_over(group, ancestors))
        if since == until or not asked:
            continue
        entailment = Entailment(patient, [latest(either, since), *standing], background, asked)
        for concept in sorted(asked):
            yield from entailment.bounds(either.relation, concept).episodes(since, until)
