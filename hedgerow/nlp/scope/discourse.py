"""Read a text's sentences in turn, with what each takes from its list and from the one before."""

from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

from hedgerow.lexicon.cues.cue import Heading
from hedgerow.lexicon.cues.lexicon import Lexicon
from hedgerow.nlp.findings import Mention
from hedgerow.nlp.layout import Sentence
from hedgerow.nlp.scope.births import Births
from hedgerow.nlp.scope.marks import NO_CLASSES, Mark
from hedgerow.nlp.scope.resolver import NOTHING_WAITING, Resolution, Resolver, Waiting
from hedgerow.nlp.scope.rulings import UNGRADED, GradeRuling, Narrowed, Timed, Whose
from hedgerow.nlp.tokens import Tokens

NO_HEADING = Heading("")
_GENDERS = frozenset({"male", "female"})


class Setting(NamedTuple):
    """A sentence that has been read."""

    sentence: Sentence
    heading: Heading
    """What its section does to it."""
    asked: bool
    """It is a question."""
    words: list[str]
    """All the text's words."""
    resolution: Resolution


class Verdict(NamedTuple):
    """All that the passes say of one mention."""

    mention: Mention
    mark: Mark
    setting: Setting
    graded: GradeRuling
    timed: Timed | None
    whose: Whose | None
    narrowed: Narrowed | None
    first_alternative: Mark | None
    position: int
    """Its place among its sentence's marks."""


class Discourse:
    def __init__(self, lexicon: Lexicon) -> None:
        self._classes = lexicon.classes
        self._resolve = Resolver(lexicon)
        self._births = Births(lexicon)
        self.marker = self._resolve.marker

    def __call__(
        self, tokens: Tokens, words: list[str], sentences: list[Sentence], mentions: list[Mention]
    ) -> list[Verdict]:
        """A verdict for each mention, in order."""
        settings = list(self._settings(tokens, words, sentences, mentions))
        grades: dict[Mark, GradeRuling] = {}
        for setting in settings:
            grades.update(setting.resolution.grades)
        maternal = self._births.named_in(tokens)
        verdicts = []
        for setting in settings:
            marks, mentioned, _, _, times, people, narrowings, alternatives, _ = setting.resolution
            at = 0
            for mark in mentioned:
                mention, at, whose = mark.mention, marks.index(mark, at), people.get(mark)
                assert mention
                if maternal and not whose:
                    whose = self._births(words, mention, setting.sentence, setting.heading)
                graded, timed = grades.get(mark, UNGRADED), times.get(mark)
                narrowed, first = narrowings.get(mark), alternatives.get(mark)
                verdicts.append(
                    Verdict(mention, mark, setting, graded, timed, whose, narrowed, first, at)
                )
        return verdicts

    def _settings(
        self, tokens: Tokens, words: list[str], sentences: list[Sentence], mentions: list[Mention]
    ) -> Iterator[Setting]:
        """Resolve only the sentences that have mentions, or that may speak of the last ones."""
        starts = [mention.first for mention in mentions]
        leads: dict[int, Waiting] = {}
        in_doubt: dict[Mark, GradeRuling] = {}
        done = 0
        for index, sentence in enumerate(sentences):
            if not in_doubt and (done == len(starts) or starts[done] >= sentence.stop):
                continue
            own = mentions[done : (done := bisect_left(starts, sentence.stop, done))]
            inherited = NOTHING_WAITING
            if lead := sentence.lead:
                if lead.first not in leads:
                    within = range(lead.body, lead.stop)
                    leads[lead.first] = self._resolve(
                        tokens, words, within, (), inherited, {}
                    ).waiting
                inherited = leads[lead.first]
            body = sentence.body
            opening = self._classes.get(words[body if body < len(words) else -1], NO_CLASSES)
            relative = "subject" in opening and self._relative_meant(
                words, sentences, index, opening
            )
            if relative:
                inherited = inherited._replace(person=relative)
            within = range(own[0].first if own and own[0].first < body else body, sentence.stop)
            resolution = self._resolve(tokens, words, within, own, inherited, in_doubt)
            leads.setdefault(sentence.first, resolution.waiting)
            asked = words[sentence.stop - 1] == "?" and bool(opening & {"verb", "question"})
            heading = _heading(sentence, NO_CLASSES if relative else opening)
            yield Setting(sentence, heading, asked, words, resolution)
            grades = resolution.grades
            last = resolution.mentions[-3:]
            in_doubt = {one: grades[one] for one in last if grades[one].is_open} if grades else {}

    def _relative_meant(
        self, words: list[str], sentences: list[Sentence], index: int, pronoun: frozenset[str]
    ) -> Mark | None:
        """The relative whom "he" or "she" means: "Her father is 80. He has gout"."""
        if not index or pronoun.isdisjoint(_GENDERS):
            return None
        before, classes = sentences[index - 1], self._classes
        section = sentences[index].section
        in_family = bool(
            section and section.rule and section.rule.person and section is before.section
        )
        owner = classes.get(words[min(before.body, before.stop - 1)], NO_CLASSES)
        for at in range(before.body, min(before.body + 3, before.stop)):
            if classes.get(words[at], NO_CLASSES) & pronoun & _GENDERS:
                cue, stop = self.marker.cue_at(words, at, before.stop)
                if cue and cue.person:
                    other_gender = "possessive" in owner and not owner & pronoun & _GENDERS
                    return Mark(at, stop, cue=cue) if in_family or other_gender else None
        return None


def _heading(sentence: Sentence, opening: frozenset[str]) -> Heading:
    """ "She has ..." is about the patient, and asserted, whatever heading it is under."""
    rule = sentence.section.rule if sentence.section else None
    if rule is None:
        return NO_HEADING
    own_subject = "subject" in opening and "existential" not in opening
    leaves = own_subject and sentence.body == sentence.first
    return (
        NO_HEADING
        if leaves and (rule.person or rule.grade or rule.time == "hypothetical")
        else rule
    )
