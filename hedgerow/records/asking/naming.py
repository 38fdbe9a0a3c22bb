"""What the names in a question stand for in one store: concepts, places and ranges of codes."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.relations import SUFFERS, relation_named, relations_for
from hedgerow.lexicon.terms.keys import spaced
from hedgerow.lexicon.terms.terminology import local_concept
from hedgerow.lexicon.wording import listed
from hedgerow.reasoning.core.modals import UNKNOWN, Modal
from hedgerow.reasoning.core.syntax import THING
from hedgerow.records.asking import cohort as c
from hedgerow.records.asking.care_names import resolve_care
from hedgerow.records.asking.suggestions import near_care, near_conditions
from hedgerow.records.names import topics_named
from hedgerow.records.patient.places import WHOLE, BodyPlace
from hedgerow.records.patient.topics import Topic
from hedgerow.records.store.database import Database

_CODE = re.compile(r"[A-Z]\d\d")
_SYMPTOM_CHAPTER = "R"
_SORTS = {"Diagnosis": (True,), "Symptom": (False,), "Problem": (True, False)}
"""Names for every condition of a sort, by whether its members are diagnoses."""


class Naming:
    def __init__(self, store: Database) -> None:
        self._store, self._background = store, store.background

    def require_held(self, relation: str) -> None:
        if relation_named(relation).is_care:
            self._store.require_care("medicines, allergies, tests, procedures or such facts")

    def _topics(self, name: str, relation: str) -> list[Topic]:
        terminology = self._background.terminology
        if relation_named(relation).is_care and name == THING.name:
            return [self._any(relation, "anything", lambda concept: True)]
        if relation_named(relation).is_care:
            return topics_named(name, relation, terminology)
        if name in self._background.classes:
            return [Topic(relation, name)]
        if name in _SORTS:
            wanted = _SORTS[name]
            return [self._any(relation, name, lambda one: self._is_diagnosis(one) in wanted)]
        if named := topics_named(name, relation, terminology):
            return named
        if codes := terminology.codes(name):
            stored = self._store.column("SELECT id FROM concepts")
            among = (one for one in stored if (code := terminology.icd10(one)) and code in codes)
            return [Topic(relation, name.upper(), among=frozenset(among))]
        query = "SELECT id FROM concepts WHERE id IN (?, ?)"
        local = self._store.column(query, name, local_concept(spaced(name)))
        return [Topic(relation, one) for one in local]

    def _is_diagnosis(self, concept: str) -> bool:
        terminology = self._background.terminology
        is_symptom = (terminology.icd10(concept) or "").startswith(_SYMPTOM_CHAPTER)
        return terminology.is_diagnosis(concept) and not is_symptom

    def _any(self, relation: str, name: str, wanted: Callable[[str], bool]) -> Topic:
        is_care = self._background.hierarchy.is_care
        stored = self._store.column("SELECT id FROM concepts")
        alike = (one for one in stored if is_care(one) == relation_named(relation).is_care)
        return Topic(relation, name, among=frozenset(filter(wanted, alike)))

    def concepts(self, name: str, relation: str = SUFFERS) -> list[str]:
        return [one.concept for one in self._topics(name, relation)]

    def topic(self, name: str, relation: str = SUFFERS) -> Topic:
        found, hierarchy = self._topics(name, relation), self._background.hierarchy
        if not found:
            raise self._unknown(name, relation)
        if len(found) > 1:
            meanings = " or ".join(f"'{hierarchy.label(one.concept)}'" for one in found)
            raise HedgerowError(f"{name!r} has several meanings. Write {meanings}.")
        self.require_held(relation)
        if found[0].place.side:
            self._store.require_care("sides")
        return found[0]

    def _unknown(self, name: str, relation: str) -> HedgerowError:
        if relation_named(relation).is_care:
            what, near, advice = listed(relation_named(relation).kinds, "or"), near_care(name), ""
        else:
            near = near_conditions(spaced(name), self._background.terminology)
            what, advice = "concept", " Add it with --terminology."
        advice = f" Did you mean {' or '.join(map(repr, near))}?" if near else advice
        return HedgerowError(f"no {what} is called {name!r}.{advice}")

    def concept(self, name: str, relation: str = SUFFERS) -> str:
        """For where only a plain concept will do."""
        topic = self.topic(name, relation)
        if topic.place != WHOLE or topic.among is not None:
            raise HedgerowError(
                f"{name!r} has a side, a site or a code, which cannot be asked for here."
                " Name the concept alone."
            )
        return topic.concept

    def label(self, concept: str) -> str:
        if concept in self._background.classes:
            return concept
        if concept in (*_SORTS, "anything"):
            return concept if concept == "anything" else f"a {concept.lower()}"
        if concept not in self._background.terminology and _CODE.match(concept):
            return concept
        stored = self._store.column("SELECT label FROM concepts WHERE id = ?", concept)
        return str(stored[0]) if stored else self._background.hierarchy.label(concept)

    def has(self, name: str, relation: str, modal: Modal, ever: bool = False) -> c.Has:
        topic = self.topic(name, relation)
        site, side, _ = topic.place
        words = [{"both": "bilateral"}.get(side or "", side), site, self.label(topic.concept)]
        title = " ".join(filter(None, words)) if site or side else None
        return c.Has(relation, topic.concept, modal, ever, topic.place, topic.among, title)

    def planned(self, name: str) -> c.Awaits:
        self._store.require_care("recommendations")
        if name == THING.name:
            return c.Awaits(None, "follow-up of any kind")
        care = resolve_care(name) or resolve_care(spaced(name))
        if care is None or care.concept.kind in ("medicine", "fact"):
            raise HedgerowError(f"no test, procedure, referral or visit is called {name!r}.")
        site = None if care.concept.site else care.site
        return c.Awaits(care.concept.id, care.label, BodyPlace(site, care.side))

    def without(self, has: c.Has, names: Sequence[str]) -> c.Has:
        """The same, of the stored kinds that have no bearing on any of these."""
        others = [self.has(name, has.relation, UNKNOWN) for name in names]
        if placed := [one.title for one in others if one.place != WHOLE]:
            raise HedgerowError(f"a side or a site cannot be left out, as '{placed[0]}' would be.")
        ancestors = self._background.hierarchy.ancestors
        query = "SELECT concept FROM kinds WHERE ancestor = ?"
        kinds = self._store.column(query, has.concept) if has.among is None else has.among
        among = (k for k in kinds if not any(o.topic.bearing(k, ancestors) for o in others))
        titles = [one.title or self.label(one.concept) for one in (has, *others)]
        title = f"{titles[0]} other than {listed(titles[1:], 'or')}"
        return replace(has, among=frozenset(among), title=title)

    def fact_about(self, role: str, name: str, modal: Modal) -> c.Has | None:
        """`poorlyControlled some Diabetes` is a fact, and the condition that it speaks of."""
        (relation,) = relations_for("fact", None, None)
        if not self._topics(role, relation.name):
            return None
        fact = self.has(role, relation.name, modal)
        if name == THING.name:
            return fact
        about = self.concept(name)
        title = f"{self.label(fact.concept)} ({self.label(about)})"
        return replace(fact, place=BodyPlace(about=about), title=title)
