"""Changes to one label. Each gives a new label, and loses nothing that a slip would need back."""

from dataclasses import replace

from hedgerow.annotation.labels import Extent, Label
from hedgerow.annotation.prelabel import DERIVED
from hedgerow.annotation.review.aspects import CODES, aspects_of
from hedgerow.errors import HedgerowError
from hedgerow.lexicon.cues.cue import Cue
from hedgerow.lexicon.cues.lexicon import Lexicon
from hedgerow.lexicon.terms.terminology import Terminology
from hedgerow.lexicon.words import split_words
from hedgerow.nlp.findings import HYPOTHETICAL

SET_ASIDE = "set_aside"
"""The field for a time, cues or a relative that a correction left no room for, until the next."""
WAS = "was"
"""The field for what a label said before it was corrected."""
_REMEMBERED = ("grade", "experiencer", "temporality", "concept")


def _own(label: Label, key: str) -> dict[str, object]:
    fields = label.extra.get(key)
    return dict(fields) if isinstance(fields, dict) else {}


def _keeping(label: Label, key: str, fields: dict[str, object]) -> Label:
    return label.having(**{key: fields}) if fields else label.without(key)


def _extents(pairs: object) -> tuple[Extent, ...]:
    return tuple((start, end) for start, end in pairs) if isinstance(pairs, list) else ()


def all_cues(label: Label) -> tuple[Extent, ...]:
    if SET_ASIDE not in label.extra:
        return label.cues
    return tuple(sorted({*label.cues, *_extents(_own(label, SET_ASIDE).get("cues"))}))


def earlier(label: Label) -> dict[str, object]:
    return _own(label, WAS)


def cue_at(extent: Extent, text: str, lexicon: Lexicon) -> Cue | None:
    return lexicon.cues.get(split_words(text[extent[0] : extent[1]]))


def _is_not_a_grade(cue: Cue | None) -> bool:
    return bool(cue and not cue.grade and (cue.person or cue.time not in (None, HYPOTHETICAL)))


def graded(label: Label, category: str, text: str, lexicon: Lexicon) -> Label:
    if category == label.category:
        return label
    aside, cues = _own(label, SET_ASIDE), all_cues(label)
    time = aside.get("temporality", "recent") if label.grade is None else label.temporality
    scope = label.scope or next(iter(_extents(aside.get("scope"))), None)
    label = replace(label.without(*DERIVED), grade=category, temporality=str(time), scope=scope)
    label, kin = replace(label, cues=cues), {"kin": aside["kin"]} if "kin" in aside else {}
    aside = {}
    if category == HYPOTHETICAL:
        label = replace(label, grade=None, temporality=HYPOTHETICAL)
        aside = {} if time == "recent" else {"temporality": time}
    elif category == "confirmed":
        # A plain assertion has no cue for its grade, so whatever the model took for one was not.
        kept = tuple(cue for cue in cues if _is_not_a_grade(cue_at(cue, text, lexicon)))
        label = replace(label, cues=kept, scope=None)
        spans = {"cues": [cue for cue in cues if cue not in kept], "scope": filter(None, [scope])}
        aside = {key: listed for key in spans if (listed := list(map(list, spans[key])))}
    return _keeping(label, SET_ASIDE, aside | kin)


def attributed(label: Label, experiencer: str) -> Label:
    """Which relative has it is untrue of the patient's own condition."""
    aside = _own(label, SET_ASIDE)
    kin = label.extra.get("kin") or aside.pop("kin", None)
    label = replace(label.without("kin"), experiencer=experiencer)
    if kin and experiencer == "other":
        label = label.having(kin=kin)
    elif kin:
        aside["kin"] = kin
    return _keeping(label, SET_ASIDE, aside)


def timed(label: Label, time: str) -> Label:
    if label.temporality == HYPOTHETICAL:
        raise HedgerowError("A hypothetical finding has no time. Give it a grade first.")
    return replace(label, temporality=time)


def with_cue_toggled(label: Label, extent: Extent) -> Label:
    others = [cue for cue in label.cues if cue[1] <= extent[0] or extent[1] <= cue[0]]
    return replace(label, cues=tuple(sorted(others + [extent] * (extent not in label.cues))))


def coded(label: Label, terms: Terminology) -> Label:
    """Give a label the codes of its concept, at its side and site."""
    concept, fields = label.concept or "", label.extra
    codes = terms.icd10(concept, fields.get("side"), fields.get("site")), terms.hpo(concept)
    return label.without(*CODES).having(**{n: c for n, c in zip(CODES, codes, strict=True) if c})


def linked(label: Label, concept: str, terms: Terminology) -> Label:
    if concept == label.concept:
        return label
    if concept not in terms and not concept.startswith("local:"):
        raise HedgerowError("No terminology has that concept. Choose one from the list.")
    return coded(replace(label, concept=concept, name=terms.label(concept)), terms)


def with_detail(label: Label, field: str, value: object, terms: Terminology) -> Label:
    if value == label.extra.get(field):
        return label
    # A plan's `days` may be null, and a null code says that someone struck it out.
    is_written = value is not None or field in ("days", *CODES)
    changed = label.having(**{field: value}) if is_written else label.without(field)
    code = label.extra.get("icd10")
    if field in ("side", "site") and code and code == coded(label, terms).extra.get("icd10"):
        return changed.having(icd10=coded(changed, terms).extra.get("icd10"))
    return changed


def remembering(before: Label, after: Label) -> Label:
    """Note what was corrected, so that corrections which recur can be found."""
    first, now = aspects_of(before) | earlier(before), aspects_of(after)
    was = {n: first[n] for n in _REMEMBERED if n in first and n in now and first[n] != now[n]}
    return _keeping(after, WAS, was)
