"""Where a finding is: by its phrase, else by what it describes, else by its heading or study."""

from hedgerow.lexicon.anatomy.placing import placing
from hedgerow.lexicon.anatomy.sites import Side, SiteAt, anatomy
from hedgerow.lexicon.terms.forms import medical_forms
from hedgerow.lexicon.terms.terminology import Facts, Terminology
from hedgerow.nlp.mentions.surroundings import NOWHERE, Subject, Surroundings, one_side, subject_of
from hedgerow.nlp.mentions.text import Draft, Text

_MOST_BEFORE = 7
_MOST_AFTER = 16
_MOST_SINCE_SUBJECT = 24
_RECALL = 4
_MOST_RECENT = 8
_MOST_IN_REPORT = 30
_LAST_SENTENCES = 3


class MentionPlacer:
    """Places the mentions of one text, in order."""

    def __init__(self, terminology: Terminology, text: Text, around: Surroundings) -> None:
        self._facts, self._text, self._around = terminology.facts, text, around
        self._named_at = terminology.named_at
        self._words, self._body = placing(), anatomy()
        self._earlier: list[Draft] = []
        self._last: dict[str, Draft] = {}
        """By what it is, the last mention that was found at a site."""
        self._attached: set[int] = set()
        """The first tokens of the sites that a phrase has taken."""

    def place(self, draft: Draft) -> None:
        facts = self._facts(draft.concept)
        sides = self._sides_within(draft, facts)
        if not draft.denied:
            self._by_phrase(draft, facts, sides)
        draft.side = one_side(sides) if sides else None
        takes = facts.takes_a_site and not facts.options.isdisjoint(("core", "growth"))
        if takes and not draft.site and "phrase" not in facts.options:
            subject = self._by_surroundings(draft, facts)
            tissues = tuple(site for site in subject.sites if self._body.sites[site].tissue)
            if "growth" in facts.options and len(tissues) == 1:
                subject = subject._replace(sites=tissues)  # "Skin, left forearm"
            draft.site, draft.side = (
                subject.site,
                draft.side or (subject.site and subject.side_of_findings) or None,
            )
            inner = self._words.imaged.get(draft.site or "", {}) if subject.study else {}
            draft.site = next((site for site in inner if facts.label in inner[site]), draft.site)
            draft.unplaced = not draft.site and bool(subject.study or subject.sites)
        elif usual := self._words.sought_in.get(facts.label):
            sites = self._by_surroundings(draft, facts).sites
            is_usual = any(self._body.within(site, one) for site in sites for one in usual)
            draft.unplaced = bool(sites) and not (is_usual or draft.site)
        elif facts.site and not draft.side and self._is_paired(facts.site):
            subject = self._subject(draft)
            subject = subject if subject.sites else self._around.heading(draft.first)
            if subject.side and subject.site and self._body.overlap(subject.site, facts.site):
                draft.side = subject.side_of_findings
        self._earlier.append(draft)
        if (draft.site or facts.head) and not self._is_denied(draft):
            self._last[self._what(draft)] = draft

    def _is_denied(self, draft: Draft) -> bool:
        return draft.denied or not self._words.denying.isdisjoint(
            self._text.since_break(draft.first)
        )

    def _is_paired(self, site: str) -> bool:
        return self._body.sites[site].paired

    def _what(self, draft: Draft) -> str:
        """The label of what a mention is, wherever it is."""
        facts = self._facts(draft.concept)
        return self._facts(facts.head).label if facts.head else facts.label

    def _sides_within(self, draft: Draft, facts: Facts) -> set[Side]:
        first, stop = draft.reach or (draft.first, draft.stop)
        text = self._text
        sides: set[Side] = set()
        while first < stop:
            key, site = text.keys[first], text.site_from.get(first)
            if site and site.meanings[0].side:
                sides.add(site.meanings[0].side)
            elif not site and key in self._words.sides and key not in facts.label.lower().split():
                sides.add(self._words.sides[key])
            first = site.stop if site else first + 1
        return sides

    def _by_phrase(self, draft: Draft, facts: Facts, sides: set[Side]) -> None:
        text = self._text
        before, after = self._before(draft, sides), self._after(draft, sides)
        for named in (*before, *after):
            site = next(iter(self._around.sites_named(named)), None)
            if site is None or not self._fits(site, draft, facts):
                continue
            if len(after) > 1 and named is after[0] and self._is_gainsaid(named, site, after[-1]):
                continue
            name = next(name for name in named.meanings if name.site == site)
            if name.side:
                sides.add(name.side)
            draft.site = site
            draft.exact = draft.exact and not name.loose
            self._attached.add(named.first)
            takes = facts.takes_a_site
            if not (takes or facts.head) and (listed := self._named_at(draft.concept).get(site)):
                draft.concept = listed
            elif takes and named.stop == draft.first and named.first not in text.owners:
                draft.first = named.first
                text.claim(draft)
            elif takes and self._runs_on_to(draft, named):
                draft.stop = named.stop
                text.claim(draft)

    def _is_gainsaid(self, named: SiteAt, site: str, whole: SiteAt) -> bool:
        """ "The parietal region of the scalp" is no part of the brain."""
        is_guess = all(name.ambiguous for name in named.meanings)
        return is_guess and not any(self._body.overlap(site, it.site) for it in whole.meanings)

    def _fits(self, site: str, draft: Draft, facts: Facts) -> bool:
        """Whether a site says more than what is known of the mention's."""
        known = draft.site or facts.site
        if known is None or self._body.within(site, known):
            return True
        tissues = (self._body.sites[one].tissue for one in (known, site))
        return tuple(tissues) == (True, False) and not (draft.site and "growth" in facts.options)

    def _runs_on_to(self, draft: Draft, named: SiteAt) -> bool:
        """Whether only a placer, sides and modifiers stand between a mention and a later site."""
        text, words = self._text, self._words
        between = text.keys[draft.stop : named.first]
        return (
            bool(between)
            and between[0] in words.placers
            and text.owners.keys().isdisjoint(range(draft.stop, named.stop))
            and all(key in words.modifiers or key in words.sides for key in between[1:])
        )

    def _before(self, draft: Draft, sides: set[Side]) -> list[SiteAt]:
        """The sites in the words that describe a mention: "left renal cortical cyst"."""
        text, words = self._text, self._words
        found: list[SiteAt] = []
        at = start = draft.reach[0] if draft.reach else draft.first
        while at not in text.breaks and start - at < _MOST_BEFORE:
            key, owner = text.keys[at - 1], text.owners.get(at - 1)
            if owner and (owner.stop - owner.first > 1 or not key.endswith(words.adjectives)):
                break
            if site := text.site_until.get(at):
                if (
                    site.meanings[0].study
                    or text.word_before(site.first) in medical_forms().opposites
                ):
                    break
                described = text.key(site.first - 1) == "-" and not text.tokens.gap_before(
                    site.first
                )
                before = text.key(site.first - 2)
                if (
                    described
                    and before.isalpha()
                    and not (
                        before in words.sides
                        or before in words.modifiers
                        or site.first - 1 in text.site_until
                    )
                ):
                    break  # "Small-mouth diverticula"
                found.append(site)
                at = site.first
                continue
            if key in words.sides:
                sides.add(words.sides[key])
                if text.key(at - 2) in words.joiners and text.key(at - 3) in words.sides:
                    sides.add(words.sides[text.keys[at - 3]])
            elif (
                key in words.definite
                or key in words.spread
                or not (
                    key in words.modifiers
                    or key in words.trailers
                    or key.endswith(words.adjectives)
                )
            ):
                break
            at -= 1
        return found

    def _after(self, draft: Draft, sides: set[Side]) -> list[SiteAt]:
        """The sites that a placer leads to: "is seen in the upper pole of the left kidney"."""
        text, words, at = self._text, self._words, draft.stop
        last = at + _MOST_AFTER
        described = at - draft.first == 1 and text.words[draft.first].endswith(words.participles)
        if described and text.keys[draft.first] not in words.spread and at not in text.breaks:
            found, own, stop = self._sites_from(at, last)
            if (
                found
                and text.keys[at] not in words.belonging
                and text.keys[at] not in words.definite
                and text.closes(stop)
            ):
                sides |= own
                return found
        while at not in text.breaks and at < last:
            key = text.keys[at]
            if key in words.joiners and (joined := self._joined_after(draft, at)):
                at = joined.stop
            elif key in words.bridges or key[:1].isdigit():
                at += 1
            else:
                break
        key = text.key(at)
        if at in text.breaks:
            return []
        if key in words.sides and text.closes(at + 1) and not self._counts_others(at):
            sides.add(words.sides[key])
        listed = key in (",", "(") and at == draft.stop
        if not listed and (
            key not in words.placers
            or (key in words.directions and self._what(draft) not in words.travels)
        ):
            return []
        found, own, at = self._sites_from(at + 1, last)
        # After a comma, only a bare site is the mention's: "macular edema, right eye."
        if listed and not (at in text.breaks or text.keys[at] in (".", ")", ";")):
            return []
        if found and not text.closes(at) and text.keys[at] not in words.bridges:
            return []  # "Pain on chest palpation"
        if found or text.closes(at):
            sides |= own
        spread = text.key(draft.first - 1) in words.spread and key not in words.belonging
        return [] if spread else found

    def _joined_after(self, draft: Draft, at: int) -> Draft | None:
        """The mention whose site this one shares: "pain and swelling of the knee"."""
        other = self._text.owners.get(at + 1)
        if other is None or not self._facts(draft.concept).takes_a_site:
            return None
        facts = self._facts(other.concept)
        return (
            other
            if facts.takes_a_site and self._text.keys[at] in medical_forms().conjunctions
            else None
        )

    def _sites_from(self, at: int, last: int) -> tuple[list[SiteAt], set[Side], int]:
        """The sites and sides of the noun phrase that starts here, and where it stops."""
        text, words = self._text, self._words
        found: list[SiteAt] = []
        sides: set[Side] = set()
        stop = at
        while at not in text.breaks and at < last and at not in text.owners:
            key, site = text.keys[at], text.site_from.get(at)
            if site and not site.meanings[0].study:
                found.append(site)
                at = stop = site.stop
                continue
            if key in words.sides and self._counts_others(at):
                break
            if key in words.sides:
                sides.add(words.sides[key])
                stop = at + 1
            elif key in words.trailers and stop == at:
                stop = at + 1
            elif key in words.joiners and text.key(at + 1) in words.sides and not found:
                pass
            elif not (
                key in words.modifiers or key in words.belonging or (key.isdigit() and not found)
            ):
                break
            at += 1
        # A site that another mention starts with is that one's: "pain from a hip fracture".
        return found, sides, stop if found or sides else at

    def _counts_others(self, at: int) -> bool:
        """Whether a "both" is of no side: "both of which", "both sides of her family"."""
        return not self._words.sideless.isdisjoint(self._text.keys[at + 2 : at + 5]) and (
            self._words.sides[self._text.keys[at]] == "both"
        )

    def _by_surroundings(self, draft: Draft, facts: Facts) -> Subject:
        text, words = self._text, self._words
        before = text.keys[max(0, draft.first - _RECALL) : draft.first]
        if not words.recalled.isdisjoint(before) or text.key(draft.first - 1) in words.spread:
            return NOWHERE
        if beside := self._companion(draft, facts) or self._described(draft, facts, 0):
            return beside
        if (subject := self._subject(draft)).sites:
            return subject
        if beside := self._named_before(draft) or self._described(draft, facts, 1):
            return beside
        wider = self._wider(draft) or subject
        organ = wider.site and not self._body.sites[wider.site].region
        if organ:
            return wider
        earlier = self._only_lump(draft, facts, wider) or self._just_named(draft, facts)
        inside = earlier and any(self._body.within(earlier.sites[0], site) for site in wider.sites)
        return earlier if earlier and (inside or not wider.sites) else wider

    def _wider(self, draft: Draft) -> Subject | None:
        """What its heading is about, or else its report."""
        heading, study = self._around.heading(draft.first), self._around.study(draft.first)
        if heading.study and not self._words.people.isdisjoint(self._text.since_break(draft.first)):
            return None
        if not heading.sites:
            return study if study.study else None
        if not heading.study and self._has_moved_on(draft, heading):
            return None
        same = heading.site and study.site and self._body.overlap(heading.site, study.site)
        return heading._replace(side=heading.side or study.side) if same else heading

    def _has_moved_on(self, draft: Draft, heading: Subject) -> bool:
        """After "Abdomen: soft" and a tender shoulder, a pain is no longer the abdomen's."""
        last = self._earlier[-1] if self._earlier else None
        if not (last and last.site) or self._around.heading(last.first) is not heading:
            return False
        is_elsewhere = not any(self._body.overlap(last.site, site) for site in heading.sites)
        is_tissue = any(self._body.sites[site].tissue for site in (last.site, *heading.sites))
        return is_elsewhere and not (is_tissue or self._is_denied(draft))

    def _only_lump(self, draft: Draft, facts: Facts, wider: Subject) -> Subject | None:
        """A report's conclusion speaks of the lump that it found, if it found them in one organ."""
        text, words = self._text, self._words
        if "growth" not in facts.options or facts.label in words.spreading:
            return None
        since = 0 if wider.study else text.sentence_number(draft.first) - _LAST_SENTENCES
        found = {
            place
            for other in self._earlier[-_MOST_IN_REPORT:]
            if self._what(other) in words.lumps
            and text.sentence_number(other.first) >= since
            and not self._is_denied(other)
            and (place := self._place_of(other))
        }
        organs = {self._body.organ(place.sites[0]) for place in found}
        if len(organs) != 1 or not words.people.isdisjoint(text.since_break(draft.first)):
            return None
        organ = organs.pop()
        return found.pop() if len(found) == 1 else Subject((organ,))

    def _place_of(self, draft: Draft) -> Subject | None:
        site = draft.site or self._facts(draft.concept).site
        return Subject((site,), draft.side) if site else None

    def _companion(self, draft: Draft, facts: Facts) -> Subject | None:
        """ "Knee pain and swelling"."""
        text, words = self._text, self._words
        other = text.owners.get(draft.first - 2)
        if other is None or text.keys[draft.first - 1] not in words.joiners:
            return None
        shares = facts.label in words.companions or "vague" in facts.options
        sited = other.first in text.site_from or (other.site and other.stop - other.first == 1)
        return (
            self._place_of(other) if shares and sited and draft.first not in text.breaks else None
        )

    def _described(self, draft: Draft, facts: Facts, back: int) -> Subject | None:
        """The place of the lump that a growth would be the nature of, `back` sentences before."""
        if "growth" not in facts.options or facts.label in self._words.spreading:
            return None
        text = self._text
        number = text.sentence_number(draft.first) - back
        for other in reversed(self._earlier[-_MOST_RECENT:]):
            if (
                text.sentence_number(other.first) == number
                and self._what(other) in self._words.lumps
            ):
                between = text.keys[other.stop : draft.first][:_MOST_SINCE_SUBJECT]
                listed = len(between) <= 2 and medical_forms().joiners.issuperset(between)
                if listed or self._is_denied(other) or not self._words.people.isdisjoint(between):
                    return None
                return self._place_of(other)
        return None

    def _named_before(self, draft: Draft) -> Subject | None:
        """ "The nodule" is where the last nodule was."""
        if self._text.key(draft.first - 1) not in self._words.definite:
            return None
        last = self._last.get(self._what(draft))
        return self._place_of(last) if last else None

    def _just_named(self, draft: Draft, facts: Facts) -> Subject | None:
        """So is a bare "pain", if the last was a few sentences before."""
        text, last = self._text, self._last.get(facts.label)
        # It has a place of its own, though one that is not understood.
        placed = text.key(draft.stop) in self._words.placers or draft.first in text.site_until
        if last is None or placed or "growth" in facts.options:
            return None
        since = text.sentence_number(draft.first) - text.sentence_number(last.first)
        return self._place_of(last) if since <= _LAST_SENTENCES else None

    def _subject(self, draft: Draft) -> Subject:
        """What the mention's clause is about: "the liver contains", "CT of the head shows"."""
        text, words = self._text, self._words
        at, study = draft.first, False
        while at not in text.breaks and draft.first - at < _MOST_SINCE_SUBJECT:
            site = text.site_until.get(at)
            free = site and site.first not in self._attached and at - 1 not in text.owners
            if site and free and (subject := self._opening(site)):
                return subject
            at -= 1
            if text.keys[at] in words.turns:
                break
            study = study or text.keys[at] in words.studies
        return Subject(study=True) if study else NOWHERE

    def _opening(self, site: SiteAt) -> Subject | None:
        """The subject that ends with this site, if it opens a clause or is that of a study."""
        text, words = self._text, self._words
        following = text.key(site.stop + 2 * (text.key(site.stop + 1) == "-"))
        studied = following in words.studies or following in words.examinations
        name = site.meanings[0]
        if name.adjective and not (
            studied or name.study or following in (":", "-") or following in words.trailers
        ):
            return None
        at = site.first
        while at not in text.breaks and site.first - at < _MOST_AFTER and at - 1 not in text.owners:
            key = text.keys[at - 1]
            if other := text.site_until.get(at):
                at = other.first
                continue
            listed = at - 1 in text.site_until or text.key(at - 2) in words.sides
            goes_on = listed and (key in words.joiners or key == ",")
            if key in words.studies or key in words.examinations:
                studied = True
            elif not (
                goes_on or key in words.modifiers or key in words.sides or key in words.titling
            ):
                break
            at -= 1
        opens = (
            at in text.breaks or not text.keys[at - 1].isalpha() or text.keys[at - 1] in words.turns
        )
        predicated = text.key(at - 1) in words.joiners and (
            following in words.bridges or following in words.telling
        )
        predicated = predicated or text.key(site.stop + (following == ",")) in words.relatives
        if not (opens or studied or name.study or predicated):
            return None
        stop = site.stop + 2 * (following == "," and text.key(site.stop + 1) in words.sides)
        subject = subject_of(" ".join(text.keys[at:stop]))
        if name.ambiguous and (sites := self._around.sites_named(site)):
            return subject._replace(sites=(*subject.sites, sites[0]))
        return subject if subject.sites else None
