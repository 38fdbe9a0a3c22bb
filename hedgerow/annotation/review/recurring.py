"""Corrections that recur, as rows of a `--lexicon` or `--terminology` file."""

import csv
import io
import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from hedgerow.annotation.labels import Document, Extent, Label
from hedgerow.annotation.review.corrections import WAS, all_cues, cue_at, earlier
from hedgerow.annotation.review.mentions import phrase_at
from hedgerow.lexicon.cues.lexicon import Lexicon
from hedgerow.lexicon.terms.terminology import Terminology
from hedgerow.lexicon.words import split_words
from hedgerow.nlp.findings import HYPOTHETICAL

FEWEST = 2
_CUE_FIELDS = {"grade": "grade", "temporality": "time", "experiencer": "person"}


@dataclass(frozen=True, slots=True)
class RecurringCorrection:
    """People made `words` mean `value` so many `times`, and left it otherwise `against` times."""

    words: str
    aspect: str
    value: str
    name: str
    side: str
    times: int
    against: int

    @property
    def file(self) -> str:
        return "terminology" if self.aspect == "concept" else "lexicon"


def _value(label: Label, aspect: str) -> str:
    return str(label.category if aspect == "grade" else getattr(label, aspect))


def _cue_at_fault(label: Label, aspect: str, text: str, lexicon: Lexicon) -> Extent | None:
    """The one cue that a person marked, or else the one that set this aspect."""
    rows = {cue: cue_at(cue, text, lexicon) for cue in all_cues(label)}
    suspects = [cue for cue, row in rows.items() if row is None] or [
        cue
        for cue, row in rows.items()
        if row
        and (
            row.grade or row.time == HYPOTHETICAL
            if aspect == "grade"
            else getattr(row, _CUE_FIELDS[aspect])
        )
    ]
    return suspects[0] if len(suspects) == 1 else None


def _corrections(label: Label, text: str, lexicon: Lexicon) -> Iterator[tuple[str, str, str]]:
    """The words, the aspect, and the side of the finding on which a cue stands."""
    for aspect in earlier(label):
        if aspect == "concept":
            yield phrase_at(label.extent, text), aspect, ""
        elif aspect in _CUE_FIELDS and (cue := _cue_at_fault(label, aspect, text, lexicon)):
            yield phrase_at(cue, text), aspect, "before" if cue[0] < label.start else "after"


def recurring(documents: Iterable[Document], lexicon: Lexicon) -> list[RecurringCorrection]:
    checked = [(o, one.text) for one in documents for o in one.labels or () if not o.is_open]
    made: Counter[tuple[str, str, str]] = Counter()
    sides, names = defaultdict(set), {}
    for label, text in (pair for pair in checked if WAS in pair[0].extra):
        names[label.concept] = label.name
        for words, aspect, side in _corrections(label, text, lexicon):
            made[words, aspect, _value(label, aspect)] += 1
            sides[words].add(side)
    uses: dict[tuple[str, bool], list[Label]] = defaultdict(list)
    for label, text in checked:
        uses[phrase_at(label.extent, text), True].append(label)
        for cue in all_cues(label):
            uses[phrase_at(cue, text), False].append(label)
    found = []
    for (words, aspect, value), times in made.most_common():
        against = sum(_value(o, aspect) != value for o in uses[words, aspect == "concept"])
        if times >= FEWEST and times > against:
            side, *others = sorted(sides[words] - {""}) or [""]
            name, side = names.get(value) or value, "either" if others else side
            found.append(RecurringCorrection(words, aspect, value, name, side, times, against))
    return found


def _cue_row(corrections: Sequence[RecurringCorrection], lexicon: Lexicon) -> str:
    """A row replaces the built-in one for its phrase, so it repeats what was not corrected."""
    words, side = corrections[0].words, corrections[0].side
    fields: dict[str, object] = {"phrases": [re.sub(r"[()\[\]|\\]", r"\\\g<0>", words)]}
    if old := lexicon.cues.get(split_words(words)):
        fields |= {"side": old.side, "reach": old.reach, "time": old.time, "person": old.person}
        fields["grade"] = old.grade and [float(old.grade.low), float(old.grade.high)]
    else:
        fields["side"] = side
    for one in corrections:
        if one.aspect == "grade" and HYPOTHETICAL in (one.value, fields.get("time")):
            fields["grade"] = fields["time"] = None
        fields["time" if one.value == HYPOTHETICAL else _CUE_FIELDS[one.aspect]] = one.value
    lines = (f"{k} = {json.dumps(v, ensure_ascii=False)}\n" for k, v in fields.items() if v)
    return "[[cue]]\n" + "".join(lines)


def lexicon_file(corrections: Iterable[RecurringCorrection], lexicon: Lexicon) -> str:
    by_phrase = defaultdict(list)
    for correction in corrections:
        by_phrase[correction.words].append(correction)
    rows = (_cue_row(group, lexicon) for group in by_phrase.values())
    return "\n".join(
        ["# Corrections that recurred in review. Give this file to --lexicon.\n", *rows]
    )


def terminology_file(corrections: Iterable[RecurringCorrection], terms: Terminology) -> str:
    synonyms = defaultdict(list)
    for one in corrections:
        synonyms[one.value, one.name].append(re.sub("[|;]", " ", one.words))
    file = io.StringIO()
    writer = csv.writer(file)
    writer.writerow(("id", "label", "synonyms"))
    for (concept, name), words in synonyms.items():
        label = terms.label(concept) if concept in terms else name
        # A spreadsheet would run a cell that began with = or the like. A space is read as nothing.
        cells = (concept, label, "|".join(words))
        writer.writerow(f" {cell}" if cell[:1] in "=+-@" else cell for cell in cells)
    return file.getvalue()
