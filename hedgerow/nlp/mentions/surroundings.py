"""The part of the body that a heading, a study or a specimen is about."""

from bisect import bisect_right
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, NamedTuple

from hedgerow.lexicon.anatomy.placing import placing
from hedgerow.lexicon.anatomy.sites import Side, SiteAt, anatomy
from hedgerow.lexicon.terms.keys import key_of
from hedgerow.nlp.mentions.text import Text

if TYPE_CHECKING:
    from hedgerow.nlp.sections import Section

_LONGEST_TITLE = 16
_LONGEST_HEADING = 4
_OPENING_SENTENCES = 3
_NEAR = 12
_NOT_SEEN = ("complaint", "history", "plan", "form")


class Subject(NamedTuple):
    """What some words are about. With no sites or several, a study's place cannot be told."""

    sites: tuple[str, ...] = ()
    side: Side | None = None
    study: bool = False

    @property
    def site(self) -> str | None:
        """The one site that it speaks of: the colon, for "bowel, colon"."""
        return _one_site(self.sites)

    @property
    def side_of_findings(self) -> Side | None:
        """What a study of both sides finds may be on either."""
        return None if self.study and self.side == "both" else self.side


@lru_cache(maxsize=10_000)
def _one_site(sites: tuple[str, ...]) -> str | None:
    body = anatomy()
    return body.narrowest(sites) or body.narrowest(s for s in sites if not body.sites[s].tissue)


NOWHERE = Subject()


def one_side(sides: set[Side]) -> Side | None:
    return "both" if len(sides) > 1 else next(iter(sides), None)


@lru_cache(maxsize=10_000)
def subject_of(key: str) -> Subject:
    """What a title is about."""
    keys, words = key.split(), placing()
    found = anatomy().scan(keys)
    studied = [each for _, stop, each in found if words.repairs.isdisjoint(keys[stop : stop + 1])]
    names = [
        name for each in studied or [f[2] for f in found] for name in each if not name.ambiguous
    ]
    named = {at for first, stop, _ in found for at in range(first, stop)}
    sides = {words.sides[k] for at, k in enumerate(keys) if k in words.sides and at not in named}
    sides.update(name.side for name in names if name.side)
    study = not words.studies.isdisjoint(keys) or any(name.study for name in names)
    return Subject(tuple(dict.fromkeys(name.site for name in names)), one_side(sides), study)


_title_key = lru_cache(maxsize=10_000)(key_of)


class _Report(NamedTuple):
    first: int
    """The number of the sentence that is its title."""
    stop: int
    subject: Subject


class Surroundings:
    def __init__(self, text: Text) -> None:
        self._text = text
        self._headings: dict[int, Subject] = {}

    def heading(self, at: int) -> Subject:
        """What the nearest heading that names a site is about."""
        sentences = self._text.sentences
        section = sentences[self._text.sentence_number(at)].section if sentences else None
        if (subject := self._headings.get(id(section))) is None:
            subject = self._headings[id(section)] = self._about(section)
        return subject

    def _about(self, section: "Section | None") -> Subject:
        while section and not (section.rule and (section.rule.time or section.rule.person)):
            if (subject := subject_of(_title_key(section.title))).sites:
                return subject
            section = section.parent
        return NOWHERE

    def study(self, at: int) -> Subject:
        """What the report that a token stands in is about."""
        text = self._text
        number = text.sentence_number(at)
        before = bisect_right(self._reports, number, key=lambda report: report.first)
        reports = [r for r in self._reports[max(0, before - _NEAR) : before] if number < r.stop]
        if not reports:
            return NOWHERE
        sentence = text.sentences[number]
        rule = sentence.section.rule if sentence.section else None
        if (rule and rule.part in _NOT_SEEN) or not placing().people.isdisjoint(
            text.since_break(at)
        ):
            return NOWHERE
        section, report = sentence.section, reports[-1]
        if section is None or section is text.sentences[report.first].section:
            return report.subject
        words, title = placing(), _title_key(section.title).split()
        part = rule.part if rule else None
        titled = part is None and not (words.report_parts | words.report_headings).isdisjoint(title)
        # Under any other heading, what is said may or may not be of the study.
        return report.subject if titled or part in ("test", "assessment") else Subject(study=True)

    @cached_property
    def _reports(self) -> list[_Report]:
        text = self._text
        studies = [site.first for site in text.sites if site.meanings[0].study]
        studies += text.series.where(placing().studies.__contains__)
        numbers = {text.sentence_number(at): at for at in sorted(studies, reverse=True)}
        reports: list[_Report] = []
        for number, at in sorted(numbers.items()) if text.sentences else ():
            report = self._report(number, at)
            # "Technique: axial CT images" adds nothing to the title before it.
            if report and (report.subject.sites or not reports or reports[-1].stop <= number):
                reports.append(report)
        return reports

    def _report(self, number: int, at: int) -> _Report | None:
        """The report that a sentence is the title of: "Ultrasound of the thyroid"."""
        text, words = self._text, placing()
        sentence = text.sentences[number]
        keys = text.keys[sentence.first : min(sentence.stop, sentence.first + _LONGEST_TITLE + 1)]
        body = keys.index(":") + 1 if ":" in keys else 0
        headed = body <= _LONGEST_HEADING and not words.report_headings.isdisjoint(keys[:body])
        study = at - sentence.first
        if ":" in keys[study:] and not (headed and study < body):
            keys = keys[: keys.index(":", study)]
        rule = sentence.section.rule if sentence.section else None
        told = not (words.telling.isdisjoint(keys) and words.people.isdisjoint(keys))
        if len(keys) > _LONGEST_TITLE or told or (rule and rule.part in _NOT_SEEN):
            return None
        subject = subject_of(" ".join(keys))
        if not subject.study:
            return None
        if headed or number < _OPENING_SENTENCES:
            return _Report(number, len(text.sentences), subject)
        return _Report(number, self._end_of_paragraph(number), subject)

    def _end_of_paragraph(self, number: int) -> int:
        text = self._text
        section, last = text.sentences[number].section, min(number + _NEAR, len(text.sentences))
        for later in range(number + 1, last):
            sentence = text.sentences[later]
            rule = sentence.section.rule if sentence.section else None
            if rule and rule.part == "test":
                continue
            if (
                sentence.section is not section
                or text.tokens.gap_before(sentence.first).count("\n") > 1
            ):
                return later
        return last

    def sites_named(self, named: SiteAt) -> list[str]:
        """What a site's name means here. "Base" is the lung's only where the text is about that."""
        if sure := [name.site for name in named.meanings if not name.ambiguous]:
            return sure[:1]
        text, body = self._text, anatomy()
        first = max(0, named.first - _NEAR)
        near = (text.site_from.get(at) for at in range(first, named.stop + _NEAR))
        beside = [name.site for one in near if one for name in one.meanings if not name.ambiguous]
        for about in (beside, self.heading(named.first).sites, self.study(named.first).sites):
            fitting = [
                name.site
                for name in named.meanings
                if any(body.overlap(body.organ(name.site), site) for site in about)
            ]
            if fitting:
                return fitting
        return []
