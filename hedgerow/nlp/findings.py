"""What reading a text gives. Offsets count code points in the text as it was given."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Final, Literal, NamedTuple

from hedgerow.frozen import quick
from hedgerow.lexicon.cues.cue import Denial as Denial
from hedgerow.lexicon.cues.cue import Part as Part
from hedgerow.reasoning.core.modals import Modal

Experiencer = Literal["patient", "other"]
Temporality = Literal["recent", "historical", "resolved", "hypothetical"]
HYPOTHETICAL: Final = "hypothetical"
Kind = Literal["condition", "medicine", "test", "procedure", "device", "fact"]
Side = Literal["left", "right", "both"]


@dataclass(frozen=True, slots=True)
class Span:
    start: int
    end: int
    text: str


@dataclass(frozen=True, slots=True)
class When:
    """A time that the text gives: a date as far as it is stated, or days before the letter."""

    span: Span
    year: int | None = None
    month: int | None = None
    day: int | None = None
    days_ago: int | None = None


class Mention(NamedTuple):
    """Tokens `first` up to `stop` name a condition. Mentions with a shared head may overlap."""

    first: int
    stop: int
    concept: str
    label: str
    exact: bool = True
    """False where the concept is broader than the words, so that a denial must not exclude it."""
    denied: bool = False
    """The words themselves deny the concept: "afebrile" is fever, denied."""
    site: str | None = None
    """The body part that the words place it in, where the concept itself does not say it."""
    local: str | None = None
    """When a plain denial speaks only of what is being examined: always (`local`, "no mass"); if
    its sentence speaks of more (`nearby`, "eyes: no pain"); or if it speaks of one moment, and the
    condition comes and goes (`lasting`, "no signs of heart failure")."""
    tentative: bool = False
    """An abbreviation with other meanings, which counts only if its sentence grades it."""
    side: Side | None = None
    size: float | None = None
    icd10: str | None = None
    hpo: str | None = None
    is_sign: bool = False
    """It is a symptom or a sign, and no diagnosis."""


@dataclass(frozen=True, slots=True)
class Finding:
    """A mention of a condition, with how sure the writer was, of whom, and when."""

    start: int
    end: int
    text: str
    concept: str
    label: str
    grade: str | None
    """The nearest of the five grades, or None for a hypothetical finding."""
    modal: Modal | None
    """The exact interval, or None for a hypothetical finding."""
    experiencer: Experiencer
    temporality: Temporality
    cues: tuple[Span, ...]
    sentence: Span
    section: str | None = None
    """The heading that it stands under, as written."""
    narrowing: str | None = None
    """Words that make a denial narrower than the concept: "left", "further", "since March"."""
    question: bool = False
    """Raised to be answered ("?PE", "rule out PE"): an answer in the same letter replaces it."""
    alternatives: int | None = None
    """Shared by the sides of one disjunction, and unique to it within the text."""
    joint: Modal | None = None
    """The grade of that disjunction as a whole. `modal` then says nothing of this side alone."""
    site: str | None = None
    relative: bool = False
    """The other person is a blood relative, so that this is family history."""
    scope: Span | None = None
    """The text that the cues govern, where they set a grade."""
    kind: Kind = "condition"
    side: Side | None = None
    size: float | None = None
    """The largest stated dimension, in millimetres."""
    onset: When | None = None
    """When it began, or when a test or procedure was done."""
    icd10: str | None = None
    hpo: str | None = None
    denial: Denial | None = None
    """What kind of denial it is, if it is one. None is read as an observation."""
    kin: str | None = None
    """Which other person is meant: "mother", "son"."""
    rules: tuple[str, ...] = ()
    """The names of the rules that decided it."""
    uncertain: bool = False
    """The reading, not the writer, is in doubt."""
    state: str | None = None
    """Of a medicine: taking, stopped, given, allergy or other. Of a test or procedure: done,
    planned, declined, missed or other. Of a device: those, and removed."""
    dose: str | None = None
    result: Literal["normal", "abnormal"] | None = None
    part: Part | None = None
    """The part of the letter that it is in, by its heading or by such words as "on examination"."""
    doubt: float = 0.0
    """The estimated chance that grade, time or person was misread. High doubt is `uncertain`."""
    about: str | None = None
    """The condition that a fact speaks of: diabetes, in "her diabetes is poorly controlled"."""
    doubts: tuple[str, ...] = ()
    """The names of the signs that it may have been misread."""


@dataclass(frozen=True, slots=True)
class Plan:
    """A recommendation: what is to be done, where, and by when."""

    what: str
    kind: Literal["test", "procedure", "referral", "visit"]
    concept: str
    span: Span
    sentence: Span
    site: str | None = None
    side: Side | None = None
    days: int | None = None
    """The upper end of the stated interval."""
    conditional: bool = False
    cancelled: bool = False
    """It calls off earlier recommendations of this: "no further imaging is needed"."""
    due: When | None = None
    """The date that it is set for, where the text gives a date and not an interval."""


@dataclass(frozen=True, slots=True)
class ConceptLink:
    """A link to a concept other than suffering from it, such as `vaccinatedAgainst`."""

    name: str
    concept: str
    label: str
    modal: Modal
    span: Span
    cues: tuple[Span, ...]
    sentence: Span


@dataclass(frozen=True, slots=True)
class Measurement:
    """A value of the patient's, in its quantity's own unit. A plain value has `low == high`."""

    quantity: str
    low: Fraction | None
    """None where the text gives only an upper limit."""
    high: Fraction | None
    unit: str
    span: Span
    sentence: Span
    low_open: bool = False
    high_open: bool = False
    when: When | None = None
    """When a past value was taken, if the text says."""
    site: str | None = None
    """Of a lesion's size: where the lesion is."""


@dataclass(frozen=True, slots=True)
class Reading:
    findings: tuple[Finding, ...]
    relations: tuple[ConceptLink, ...] = ()
    measurements: tuple[Measurement, ...] = ()
    care: tuple[Finding, ...] = ()
    """Findings of every other kind than conditions, which alone are in `findings`."""
    plans: tuple[Plan, ...] = ()
    past_measurements: tuple[Measurement, ...] = ()
    """The patient's values from before the letter's time: "creatinine peaked at 400 in 2019"."""
    unlisted_tests: tuple[Finding, ...] = ()
    """Such as "the caloric test was normal". They close plans, but are too loose to be counted."""


new_span, new_finding, new_measurement = quick(Span), quick(Finding), quick(Measurement)
