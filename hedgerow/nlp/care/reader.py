"""Read a letter's care, sentence by sentence, and then settle what needs the whole letter."""

from collections.abc import Sequence

from hedgerow.lexicon.care.catalogue import load_catalogue
from hedgerow.lexicon.care.phrases import roles, word_set
from hedgerow.lexicon.cues.lexicon import Lexicon
from hedgerow.nlp.care.doses import add_unlisted_medicines
from hedgerow.nlp.care.facts import FACT_ROLES, facts_in, sex_of
from hedgerow.nlp.care.items import STUDIES, Scanner
from hedgerow.nlp.care.medicines import at_discharge, medicines_in, stopped_next
from hedgerow.nlp.care.passage import CarePassage
from hedgerow.nlp.care.passages import Passages
from hedgerow.nlp.care.plans import completed, plans_of, without_repeats
from hedgerow.nlp.care.procedures import STATES, findings_of, studies_in
from hedgerow.nlp.care.reports import as_reported
from hedgerow.nlp.care.requests import ASKING, CareRequest, requests_in
from hedgerow.nlp.care.stances import is_due
from hedgerow.nlp.care.unlisted import add_unlisted_tests, operation_named
from hedgerow.nlp.findings import Finding, Plan
from hedgerow.nlp.layout import Sentence
from hedgerow.nlp.tokens import Tokens

_GRADES = ("confirmed", "possible", "excluded")
_REQUESTING = roles("visit refer repeat")
_NEIGHBOURS = 20
_CLOSING = 0.7
"""How far through a letter a recommendation in the past tense is still one for the future."""
_TITLE = 60
"""Tokens within which a report names its study."""


class CareReader:
    def __init__(self, lexicon: Lexicon) -> None:
        self._scanner = Scanner()
        self._scale = {grade: lexicon.scale[grade] for grade in _GRADES}

    def __call__(
        self,
        tokens: Tokens,
        sentences: list[Sentence],
        conditions: Sequence[Finding],
        age: float | None,
    ) -> tuple[list[Finding], list[Plan], list[Finding]]:
        """Findings of care, plans, and the mentions of unlisted tests."""
        if not sentences:
            return [], [], []
        passages = Passages(self._scanner, self._scale, tokens, sentences)
        letter = _Gathering(passages, conditions, age)
        for passage in passages.of_care():
            letter.read(passage)
        sex = sex_of(tokens, passages.at)
        care = [*([sex] if sex else []), *letter.care, *at_discharge(letter.medicines)]
        care.sort(key=lambda one: one.start)
        plans = sorted(without_repeats(letter.plans_ahead()), key=lambda one: one.span.start)
        return care, plans, letter.unlisted


class _Gathering:
    """What has been read of one letter so far."""

    def __init__(
        self, passages: Passages, conditions: Sequence[Finding], age: float | None
    ) -> None:
        self._passages, self._conditions, self._age = passages, conditions, age
        self.medicines: list[tuple[Finding, str | None]] = []
        self.care: list[Finding] = []
        self.plans: list[Plan] = []
        self.unlisted: list[Finding] = []
        self._early: set[Plan] = set()
        """Those of its history."""
        self._done: list[Finding] = []
        self._title: list[Finding] = []
        """The study of which the letter is the report."""

    def read(self, passage: CarePassage) -> None:
        add_unlisted_medicines(passage)
        add_unlisted_tests(passage)
        kinds = {item.kind for item in passage.items}
        if "medicine" in kinds or "no_allergy" in passage.roles:
            found = list(medicines_in(passage, self._passages.operative))
            if found and (following := self._passages.after(passage, word_set("ending"))):
                found += list(stopped_next(found, following))
            self.medicines += [(one, passage.section) for one in found]
        if passage.sentence.first in self._passages.operations:
            self.care += filter(None, [operation_named(passage)])
        if not passage.roles.isdisjoint(FACT_ROLES):
            self.care += facts_in(passage, self._conditions)
        studies = [] if kinds.isdisjoint(STUDIES) else list(studies_in(passage))
        for at, study in enumerate(studies):
            if study.stance.role in STATES:
                self._add_study(passage, study, studies[at + 1 : at + _NEIGHBOURS])
        asked = [one for one in studies if one.stance.role in ASKING]
        if (
            kinds & {"visit", "referral"}
            or passage.is_follow_up
            or not passage.roles.isdisjoint(_REQUESTING)
        ):
            asked += requests_in(passage, asked)
        asked.sort(key=lambda one: one.item.first)
        for at, request in enumerate(asked):
            if self._looks_ahead(passage, request) and not passage.is_anothers(request.item):
                last = self.plans[-1] if self.plans else None
                later = asked[at + 1 : at + _NEIGHBOURS]
                title = [] if self._passages.clinical else self._title
                for plan in plans_of(passage, request, later, self._age, last):
                    whole = completed(plan, self._done, title)
                    self.plans += whole
                    is_timed = plan.days is not None or plan.due is not None
                    if passage.section == "story" and not is_timed:
                        self._early.update(whole)

    def plans_ahead(self) -> list[Plan]:
        """ "Needs a staging CT", in the history that a CT's report opens with, is that CT."""
        if self._passages.clinical or not self._title:
            return self.plans
        own = {(one.concept, one.site) for one in self._title}
        return [
            plan
            for plan in self.plans
            if not (plan in self._early and (plan.concept, plan.site) in own)
        ]

    def _add_study(
        self, passage: CarePassage, study: CareRequest, later: list[CareRequest]
    ) -> None:
        is_told = self._passages.operative and study.item.first >= _TITLE
        section = passage.section or ("steps" if is_told else None)
        is_in_theatre = section in ("steps", "operation") and study.stance.role == "done"
        if is_in_theatre and study.concept.id in word_set("temporary"):
            return
        found = findings_of(passage, study, later, self._conditions)
        if load_catalogue().is_known_by_head(study.concept):
            self.unlisted += found
            return
        if study.stance.role == "titled":
            is_first = not self._title or self._title[0].concept == study.concept.id
            is_title = (
                is_first
                and study.concept.kind == "test"
                and (study.item.first < _TITLE or passage.section in ("study", "operation"))
            )
            found = as_reported(found, passage, self._passages, self._conditions, is_title)
            self._title = found if is_title else self._title
        self.care += found
        self._done += [one for one in found if one.kind == "test" and one.state == "done"]

    def _looks_ahead(self, passage: CarePassage, request: CareRequest) -> bool:
        """ "A biopsy was recommended" opens the story of a biopsy, and closes a consultation."""
        concept = request.concept
        if concept.id in word_set("on_the_spot") and request.stance.role != "maybe":
            return False
        if passage.section in ("plan", "conclusion"):
            return True
        is_invasive = not word_set("invasive").isdisjoint(load_catalogue().ancestors(concept.id))
        if is_invasive and self._passages.operative and self._is_its_subject(passage, request):
            return False
        is_consent = self._passages.operative and (is_invasive or concept.kind == "device")
        is_late = passage.sentence.stop >= _CLOSING * len(passage.words)
        is_story = request.stance.role == "ordered" or is_consent
        return passage.section != "indication" and (is_late or not is_story)

    def _is_its_subject(self, passage: CarePassage, request: CareRequest) -> bool:
        """A note asks for the procedure that it records only if it says "again", or when."""
        is_done = any(
            (one.concept, one.state, one.temporality) == (request.concept.id, "done", "recent")
            for one in self.care[:_NEIGHBOURS]
        )
        return is_done and not ("again" in passage.roles or is_due(passage, request.where))
