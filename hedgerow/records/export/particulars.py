"""The codes, place and onset that an export may give, without saying more than the letters did."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from hedgerow.letters.letter import Letter
from hedgerow.lexicon.terms.terminology import Terminology, local_concept
from hedgerow.nlp.findings import Finding, Reading, Side
from hedgerow.nlp.onsets import resolve_when
from hedgerow.records.patient.conditions import Condition
from hedgerow.records.patient.hierarchy import Hierarchy
from hedgerow.records.patient.onsets import last_day_of
from hedgerow.records.patient.values import Measured

DENIALS = ("excluded", "unlikely")
_CATEGORY = 3


class Codes(NamedTuple):
    icd10: str | None
    hpo: str | None


class BodySite(NamedTuple):
    site: str | None
    side: Side | None


@dataclass(frozen=True, slots=True)
class Particulars:
    codes: Codes
    sites: Sequence[BodySite] = ()
    size: float | None = None
    onset: str | None = None

    @property
    def side(self) -> str | None:
        sides = {one.side for one in self.sites if one.side}
        return "both" if len(sides) > 1 else min(sides, default=None)

    @property
    def site(self) -> str | None:
        return "; ".join(dict.fromkeys(one.site for one in self.sites if one.site)) or None


def real_date(period: str | None) -> str | None:
    """A letter may say "30 February", which no recipient would load."""
    return period if period and last_day_of(period) else None


def taken_on(value: Measured) -> str | None:
    """None for a value that a letter recalls and does not date."""
    return real_date(value.taken) if value.present or value.measurement.when else None


def stated_onset(finding: Finding, letter: Letter) -> str | None:
    return real_date(resolve_when(finding.onset, letter.date)) if finding.onset else None


def deniable(codes: Codes, concept: str, terminology: Terminology) -> Codes:
    """Those codes that cover no more than the concept. "No hand arthritis" refutes no other."""

    def is_within(identifier: str) -> bool:
        return concept in terminology.ancestors(terminology.canonical(identifier))

    icd10, hpo = codes
    classes = (icd10[:end] for end in range(_CATEGORY, len(icd10) + 1)) if icd10 else ()
    return Codes(
        icd10 if any(is_within(f"ICD10CM:{one}") for one in classes) else None,
        hpo if hpo and is_within(hpo) else None,
    )


def _sites(state: Condition) -> list[BodySite]:
    """Each place in which it is asserted, but for those that another gives more fully."""
    places = dict.fromkeys(
        BodySite(said.finding.site if said.finding else None, episode.place.side)
        for episode in state.firmest
        for said in episode.said
    )
    own = state.hierarchy.site_of(state.concept)

    def is_fuller(other: BodySite, one: BodySite) -> bool:
        site = one.site in (None, other.site) or (one.site == own and other.site is not None)
        return other != one and site and one.side in (None, other.side)

    return [one for one in places if any(one) and not any(is_fuller(x, one) for x in places)]


def particulars_of(state: Condition) -> Particulars:
    """A denial is of the whole concept, so it has none of what an overturned assertion said."""
    terminology = state.hierarchy.terminology
    if state.status in DENIALS:
        codes = Codes(terminology.icd10(state.concept), state.hpo)
        is_composed = state.concept not in terminology
        site = terminology.site_of(state.concept) if is_composed else None
        sites = [BodySite(site, None)] if site else []
        return Particulars(deniable(codes, state.concept, terminology), sites)
    onset = real_date(state.onset and state.onset.date)
    return Particulars(Codes(state.icd10, state.hpo), _sites(state), state.size, onset)


def _recoded(finding: Finding, hierarchy: Hierarchy) -> Finding:
    terminology = hierarchy.terminology
    concept = hierarchy.locate(finding.concept, finding.label, None).concept
    if concept.startswith("HP:") and concept.partition("@")[0] not in terminology:
        concept = local_concept(finding.label)
    placed = terminology.placed(concept, finding.site)
    icd10 = terminology.icd10(placed, finding.side, finding.site)
    return replace(finding, concept=concept, icd10=icd10, hpo=terminology.hpo(placed))


def recoded(reading: Reading, hierarchy: Hierarchy) -> Reading:
    """A reading made with other terms, in today's: it may hold retired ids, or no codes at all."""
    return replace(reading, findings=tuple(_recoded(one, hierarchy) for one in reading.findings))
