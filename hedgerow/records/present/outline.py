"""A summary in the order that a doctor reads it. The terminal and the page both show this."""

from collections.abc import Iterable, Iterator
from functools import cached_property

from hedgerow.lexicon import wording
from hedgerow.lexicon.anatomy.sites import anatomy
from hedgerow.lexicon.care.catalogue import ANY_MEDICINE, load_catalogue
from hedgerow.lexicon.relations import FACTS, FAMILY, SUFFERS
from hedgerow.nlp.leaflets import was_leaflet
from hedgerow.records.patient.conditions import Condition
from hedgerow.records.patient.onsets import onset_of
from hedgerow.records.patient.statements import PatientStatement, Phase
from hedgerow.records.present import paraphrase
from hedgerow.records.present.points import Citation, Point, Rubric
from hedgerow.records.present.recommendations import planned
from hedgerow.records.present.repeats import specific
from hedgerow.records.present.sorting import Sorting
from hedgerow.records.present.summary import Summary
from hedgerow.records.present.theatre import section_of
from hedgerow.records.present.treatment import by_heading, negative, procedures, untold
from hedgerow.records.present.values import age_text, value_points
from hedgerow.records.present.worklist import without_repeats

_RECALLING = ("story", "indication")
_DOING = ("operation", "steps", "course", "given", "study")
_ALLERGIES = ("Allergies", "allergicTo", "confirmed")
_CARE = (
    ("Medicines", "takes", "confirmed"),
    ("Stopped", "takes", "resolved"),
    ("Devices", "hasDevice", "confirmed"),
    ("Declined", "declined", "confirmed"),
)


def _site(one: Condition) -> str | None:
    """Where it is, if its name does not say and it could be anywhere."""
    hierarchy = one.hierarchy
    if not one.site or one.site in one.label:
        return None
    if hierarchy.is_care(one.concept):
        known = load_catalogue().get(one.concept)
        return None if known and known.site else one.site
    if own := hierarchy.terminology.site_of(one.concept):
        return one.site if one.size and not anatomy().within(own, one.site) else None
    return (
        None
        if hierarchy.courses.anywhere.isdisjoint(hierarchy.ancestors(one.concept))
        else one.site
    )


def _point(one: Condition, *details: str | None, said: Iterable[PatientStatement] = ()) -> Point:
    size = one.size and f"{one.size:g} mm"
    is_ongoing = one.course.name != "event" and one.relation in (SUFFERS, "takes")
    onset = one.onset and f"{'since' if is_ongoing else 'in'} {one.onset}"
    parts = (
        *(details or (_site(one), size, one.dose, onset)),
        "reading uncertain" * one.uncertain,
        "by the guideline" * one.by_guideline,
    )
    sources = tuple(map(Citation.of, dict.fromkeys(said or one.evidence[-1:])))
    name = wording.sided(one.label, one.side)
    return Point(name, ", ".join(part for part in parts if part), one.status, sources)


def _tells_of_doing(said: PatientStatement) -> bool:
    """An operation that is named only among diagnoses or history was done at some other time."""
    return section_of(said) in _DOING or not (said.finding and said.finding.section)


def _done(one: Condition) -> Point:
    """A test or procedure, with its places. One that a letter only recalls has no date."""
    said = one.evidence[-1]
    known = load_catalogue().get(one.concept)
    if known and known.kind == "procedure":
        told = (s for s in one.asserted if s.letter == said.letter and s.phase != Phase.HISTORY)
        is_recalled = not any(map(_tells_of_doing, told))
    else:
        is_recalled = said.phase == Phase.HISTORY or section_of(said) in _RECALLING
    when = str(one.onset or "") or str(said.date or "") * (not is_recalled)
    same = (
        s.finding for s in one.asserted if s.letter == said.letter and onset_of(s) == onset_of(said)
    )
    named = dict.fromkeys(found.site for found in same if found and found.site)
    sites = [a for a in named if not any(b != a and anatomy().within(b, a) for b in named)]
    if not (site := wording.listed(sites, "and") if len(sites) > 1 else _site(one)):
        return _point(one, when)
    return _point(one, wording.sided(site, one.side), when)._replace(name=one.label)


def _operations(one: Condition) -> list[Point]:
    """One that has no known name is shown in the words of its heading."""
    named = [
        Point(" ".join(said.mention.text.split()), str(said.date or ""), None, (Citation.of(said),))
        for said in by_heading(one)
    ]
    return named or [_done(one)]


class SummaryOutline:
    def __init__(self, summary: Summary) -> None:
        self._summary, self._case = summary, summary.case
        self._sorted = Sorting(summary)
        self._care = [one for one in self._case.care() if one.status != "conflict"]
        self._procedures, self._steps = procedures(
            self._of_care("underwent", "confirmed"), self._case
        )

    @property
    def who(self) -> str:
        """Age, sex, smoking and death, as far as the letters give them."""
        parts = []
        if ages := [one for one in self._case.values("age") if one.present]:
            year = f" in {ages[-1].taken[:4]}" * bool(ages[-1].taken)
            parts.append(f"aged {age_text(ages[-1].measurement)}{year}")
        for one in self._of_care(FACTS, "confirmed"):
            about = one.evidence[-1].place.about
            parts.append(f"{self._case.label(about)} {one.label}" if about else one.label)
        return wording.sentence(", ".join(parts)) if parts else ""

    @property
    def left_out(self) -> str:
        denials = len(self._sorted.routine) + len(self._summary.narrowed)
        counts = {
            "routine denial": denials,
            "old or vague mention": len(self._sorted.forgotten),
            "operative detail": len(self._sorted.operative) + len(self._steps),
        }
        some = [wording.plural(count, noun) for noun, count in counts.items() if count]
        return f"Not shown: {wording.listed(some, 'and')}." if some else ""

    @property
    def leaflets(self) -> list[str]:
        """A warning for each letter that was read as describing nobody."""
        return [
            f"{letter.id} reads as general information, and not as a letter about a patient."
            " Nothing in it is counted as the patient's."
            for letter, reading in self._case.letters
            if was_leaflet(reading)
        ]

    def rubrics(self) -> list[Rubric]:
        return self._rubrics

    @cached_property
    def _rubrics(self) -> list[Rubric]:
        kept, items = self._sorted, without_repeats(self._summary.work, self._case)
        work = [(item.end.is_listed(item.today), item.point()) for item in items]
        late = [point for listed, point in work if listed]
        every = [
            self._care_rubric(*_ALLERGIES),
            Rubric("Reactions", self._points(kept.reactions)),
            Rubric("Needs attention", [*self._conflicts(), *late, *self._disagreements()], True),
            Rubric("Diagnoses", [_point(one) for one in kept.diagnoses], True),
            Rubric("Suspected, with nothing to follow up", self._points(kept.suspected), True),
            Rubric("Recent symptoms and findings", self._points(kept.symptoms)),
            Rubric("Noted earlier", self._dated(kept.earlier)),
            Rubric("Past episodes", self._dated(kept.past)),
            Rubric("Ruled out, or thought unlikely", list(self._ruled_out()), True),
            Rubric("Looked for and not found", self._points(kept.not_found)),
            Rubric("What changed", list(self._changes())),
            Rubric("It follows that", list(map(Point, self._consequences())), True),
            Rubric("By the guideline", list(map(Point, self._guideline())), True),
            *self._treatment(),
            self._care_rubric("Vaccinated against", "vaccinatedAgainst", "confirmed"),
            Rubric("Planned", [point for listed, point in work if not listed]),
            Rubric("Family history", list(self._family())),
            self._values(leaving=("age", "lesionSize")),
        ]
        return [one for one in every if one.points]

    def further(self) -> list[Rubric]:
        """What the rubrics leave out, besides conditions."""
        kept = set(without_repeats(self._summary.work, self._case))
        work = [item.point() for item in self._summary.work if item not in kept]
        topics = (
            Point(found.label)
            for _, reading in self._case.letters
            if was_leaflet(reading)
            for found in reading.findings
        )
        shown = {point.name for rubric in self._treatment() for point in rubric.points}
        done = [_done(c) for c in self._of_care("underwent", "confirmed") if not by_heading(c)]
        every = [
            self._care_rubric("Given", "wasGiven", "confirmed"),
            Rubric("Other tests and procedures", [one for one in done if one.name not in shown]),
            Rubric("Other plans and questions", work),
            Rubric("Named in general information", list(dict.fromkeys(topics))),
        ]
        return [one for one in every if one.points]

    def of_care(self) -> list[Rubric]:
        """All but the conditions, which the report of one letter shows in its own way."""
        plans = [
            Point(plan.what, planned(plan))
            for _, reading in self._case.letters
            for plan in reading.plans
        ]
        every = [
            self._care_rubric(*_ALLERGIES),
            *self._treatment(),
            Rubric("Steps of procedures", list(map(_done, self._steps))),
            self._care_rubric("Given", "wasGiven", "confirmed"),
            Rubric("Plans", list(dict.fromkeys(plans))),
            self._values(leaving=("lesionSize",)),
        ]
        return [one for one in every if one.points]

    def _treatment(self) -> list[Rubric]:
        abnormal = self._of_care("hadAbnormal", "confirmed")
        normal = negative(self._of_care("hadNormal", "confirmed"), abnormal, self._case)
        tests = {one.concept for one in abnormal}
        done = [one for one in self._procedures if one.concept not in tests]
        shown = (*self._sorted.diagnoses, *self._sorted.symptoms)
        return [
            *(self._care_rubric(*row) for row in _CARE),
            Rubric("Procedures", [point for one in done for point in _operations(one)]),
            Rubric("Abnormal tests", list(map(_done, untold(abnormal, shown)))),
            Rubric("Negative tests", list(map(_done, normal))),
        ]

    def _points(self, conditions: Iterable[Condition]) -> list[Point]:
        return [_point(one) for one in conditions]

    def _dated(self, conditions: Iterable[Condition]) -> list[Point]:
        points = []
        for one in conditions:
            said = one.asserted[-1] if one.asserted else None
            suspected = said and self._case.background.scale.grade(said.modal) != "confirmed"
            undated = said is None or said.phase == Phase.HISTORY
            when = str(one.onset or ("" if undated else str(one.first or "")[:7]))
            over = "resolved" * (one.status == "resolved")
            points.append(_point(one, "suspected" * bool(suspected), when, over))
        return points

    def _conflicts(self) -> Iterator[Point]:
        disputed = (*self._summary.stated, *self._case.care())
        for one in {c.evidence: c for c in disputed if c.status == "conflict"}.values():
            name = wording.subject(one.relation, [one.label])
            yield _point(one, "neither side is used", said=one.evidence)._replace(name=name)

    def _disagreements(self) -> Iterator[Point]:
        denied: dict[PatientStatement, list[str]] = {}
        for one in self._sorted.disputed:
            denied.setdefault(one.disagreements[-1], []).append(wording.sided(one.label, one.side))
        for said, names in denied.items():
            why = "not overturned by this denial"
            yield Point(wording.listed(names, "and"), why, "disputed", (Citation.of(said),))

    def _ruled_out(self) -> Iterator[Point]:
        for one in self._sorted.ruled_out:
            episode = one.overturned or one.suspected
            if not (episode and episode.ended_by):
                yield _point(one, "")
                continue
            began, answer = episode.said[0], episode.ended_by
            how = "diagnosed" if episode is one.overturned else "suspected"
            when = f" {began.date}" if began.letter != answer.letter else " in the same letter"
            status = self._case.background.scale.grade(answer.modal)
            yield _point(one, how + when, said=[answer])._replace(status=status)

    def _changes(self) -> Iterator[Point]:
        shown = {one.concept for one in self._sorted.diagnoses}
        for line in self._summary.timelines:
            if line.concept in shown:
                steps = " → ".join(f"{step.status} {step.statement.date}" for step in line.steps)
                yield Point(line.label, steps, sources=(Citation.of(line.steps[-1].statement),))

    def _consequences(self) -> list[str]:
        return paraphrase.explain_together(self._sorted.telling, self._case, quoted=False)

    def _guideline(self) -> list[str]:
        return paraphrase.guideline_lines(self._case, quoted=False)

    def _of_care(self, relation: str, status: str) -> list[Condition]:
        every = (*self._care, *self._summary.background)
        some = [one for one in every if (one.relation, one.status) == (relation, status)]
        if relation == "allergicTo":
            # An allergy to iodine says more than one to povidone-iodine, and never folds into it.
            return [one for one in some if one.concept != ANY_MEDICINE or len(some) == 1]
        if relation == FACTS:
            return some
        narrowest = {one.concept for one in specific(some)}
        return [one for one in some if one.concept in narrowest or by_heading(one)]

    def _care_rubric(self, title: str, relation: str, status: str) -> Rubric:
        points = self._points(self._of_care(relation, status))
        if status == "confirmed":
            doubted = (
                c for grade in ("likely", "possible") for c in self._of_care(relation, grade)
            )
            points += [_point(one, one.status) for one in doubted]
        return Rubric(title, points)

    def _family(self) -> Iterator[Point]:
        asserted = [
            one
            for one in self._summary.background
            if one.relation == FAMILY and one.status in ("confirmed", "likely", "possible")
        ]
        for one in specific(asserted):
            kin = dict.fromkeys(said.finding.kin for said in one.asserted if said.finding)
            yield _point(one, *kin, one.status * (one.status != "confirmed"))

    def _values(self, leaving: tuple[str, ...]) -> Rubric:
        series = {name: some for name, some in self._case.series.items() if name not in leaving}
        points = list(value_points(series))
        if len(points) > 1 and len(dates := {one.details for one in points}) == 1 and min(dates):
            return Rubric(f"Values of {min(dates)}", [one._replace(details="") for one in points])
        return Rubric("Values", points)
