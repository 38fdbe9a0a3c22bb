"""Sentences and lists, in text that may be hard-wrapped or run together."""

from dataclasses import dataclass
from itertools import pairwise

from hedgerow.lexicon.cues.lexicon import Lexicon
from hedgerow.nlp.headings import LONGEST_HEADING, Headings, Title, is_ruled
from hedgerow.nlp.numbering import indices
from hedgerow.nlp.page import Page
from hedgerow.nlp.sections import Outline
from hedgerow.nlp.sections import Section as Section
from hedgerow.nlp.tokens import Tokens

_SHORTEST_WRAPPED_LINE = 45
_LONGEST_BARE_ITEM = 8
_UNFINISHED = frozenset(
    {
        "comma",
        "and",
        "or",
        "versus",
        "of",
        "preposition",
        "article",
        "definite",
        "possessive",
        "be",
        "have",
        "do",
    }
)
_FULL_STOP = frozenset(".")
_CLOSING = frozenset(")")
_CONTINUING = frozenset({"and", "or", "versus", "of", "be"})
_NO_CLASSES: frozenset[str] = frozenset()


@dataclass(slots=True)
class Sentence:
    first: int
    body: int
    """Where its words start, after any heading or bullet."""
    stop: int
    section: Section | None = None
    lead: "Sentence | None" = None
    """The line that introduces the list of which this is an item."""

    @property
    def is_skipped(self) -> bool:
        """Whether its heading says that nothing under it is a finding."""
        return bool(self.section and self.section.rule and self.section.rule.skip)


class Layout:
    def __init__(self, lexicon: Lexicon) -> None:
        self._classes = lexicon.classes
        self._marks = lexicon.words("end") | {".", "!", ":"}
        self._shortened = lexicon.words("title") | lexicon.words("shortened")
        self._answers = lexicon.words("yes") | lexicon.words("no") | lexicon.words("answer")
        self._people = {
            p[-1] for p, cue in lexicon.cues.items() if cue.person and len(p) == 1 and not cue.time
        }
        self._leading = {
            phrase[-1]
            for phrase, cue in lexicon.cues.items()
            if (cue.side == "before" and (cue.grade or cue.gated) and not cue.plain)
            and (len(phrase) == 1 or phrase[-1] in lexicon.classes)
        } | lexicon.words("leading")
        self._headings = Headings(lexicon, self._people)

    def _is(self, word: str, name: str) -> bool:
        return name in self._classes.get(word, _NO_CLASSES)

    def _may_end_a_sentence(self, word: str) -> bool:
        return len(word) > 2 and word.isalpha() and word not in self._shortened

    def __call__(self, tokens: Tokens, words: list[str]) -> list[Sentence]:
        page = Page(tokens, words, self._classes)
        series = tokens.series
        # Most full stops stand between two ordinary words, and need no closer look.
        plain = series.array(_FULL_STOP.__contains__)
        plain[1:] &= series.array(self._may_end_a_sentence)[:-1]
        plain[:-1] &= series.array(str.isalnum)[1:]
        plain[:1] = plain[-1:] = False
        stops = indices(series.array(self._marks.__contains__) & ~plain)
        starts = {0, *self._unwrapped_lines(page), *self._numbered_items(page)}
        starts.update(
            (plain.nonzero()[0] + 1).tolist(),
            [at + 1 for at in stops if words[at] != ":" and self._ends_sentence(page, at)],
        )
        titles = self._headings(page, [at for at in stops if words[at] == ":"], starts)
        starts.update(titles, (title.body for title in titles.values() if title.body in page.lines))
        return self._sentences(page, sorted([at for at in starts if at < len(words)]), titles)

    def _numbered_items(self, page: Page) -> list[int]:
        """Items numbered along one line: "1) gastritis 2) hernia"."""
        numbers = [
            at - 1
            for at in page.tokens.series.where(_CLOSING.__contains__)
            if page.word(at - 1).isdigit() and page.initial(at + 1).isalpha()
        ]
        return [
            at
            for at in numbers
            if not page.touches(at)
            and page.word(at - 1) != ":"
            and "(" not in page.words[max(0, at - 8) : at]
        ]

    def _unwrapped_lines(self, page: Page) -> list[int]:
        return [
            at
            for before, at in pairwise(page.lines)
            if page.lines[at]
            or page.bullet(at)
            or page.words[at] == "#"
            or is_ruled(page, before, at)
            or not self._wraps(page, before, at)
        ]

    def _wraps(self, page: Page, before: int, at: int) -> bool:
        """Whether the line that starts at `at` only continues the one that starts at `before`."""
        last, tokens = page.word(at - 1), page.tokens
        if last == ":" or (":" in page.words[at + 1 : at + 4] and page.initial(at).isupper()):
            return False
        if last in self._leading or self._classes.get(last, _NO_CLASSES) & _UNFINISHED:
            # A line that ends "fever: no" or "hepatitis A" is complete.
            named = last.isalpha() and len(last) == 1 and page.initial(at - 1).isupper()
            return not (
                named
                or page.word(at - 2) in (":", "-", "?")
                or self._is_answer(page, before, at - 1)
            )
        width = tokens.ends[at - 1] - tokens.starts[before]
        if page.initial(at).islower() or page.initial(at) in ",;)":
            follows = self._classes.get(page.word(at), _NO_CLASSES) & (
                _CONTINUING | {"preposition"}
            )
            prose = any(self._is(word, "verb") for word in page.words[before:at])
            return bool(follows) or width >= _SHORTEST_WRAPPED_LINE or (prose and width > 20)
        if self._classes.get(page.word(at), _NO_CLASSES) & {"and", "or", "of"}:
            return True
        if width < _SHORTEST_WRAPPED_LINE or page.bullet(before):
            return False
        written = tokens.written(before, at)
        # In capitals, a verb or a comma is all that tells prose from a list of diagnoses.
        prose = "," in written or any(self._is(w, "verb") for w in page.words[before:at])
        return prose and (written.isupper() or tokens.written(at, at + 1).isupper())

    def _is_answer(self, page: Page, line: int, at: int) -> bool:
        """Whether the "no" that ends a line answers it, as in a table: "Diabetes    No"."""
        if page.word(at) not in self._answers or at == line or page.word(at - 1) in self._marks:
            return False
        in_prose = page.word(at - 1) in self._classes or at - line > LONGEST_HEADING
        return page.tokens.gap_before(at) != " " or not in_prose

    def _ends_sentence(self, page: Page, at: int) -> bool:
        word, before, after = page.words[at], page.word(at - 1), page.word(at + 1)
        if self._is(word, "query"):
            return self._ends_question(page, at)
        if word != "." or at + 1 in page.lines:
            return after != word and not self._is(before, "title")
        if (
            after in (".", ",", ";", ")")
            or page.word(at - 2) == before == "."
            or self._is(before, "title")
        ):
            return False
        single = len(before) == 1 and before.isalpha()
        if single and ((page.touches(at + 1) and len(after) == 1) or page.word(at - 2) == "."):
            capital = len(after) > 1 and page.initial(at + 1).isupper()
            return capital and not self._is(before, "introducing")
        numbered = at - 1 in page.lines or page.word(at - 2) in (".", ":", "#", "*")
        if before.isdigit() and numbered:
            return False
        return not self._is(before, "shortened") or not page.initial(at + 1).islower()

    def _ends_question(self, page: Page, at: int) -> bool:
        """ "?PE" raises a question, and "Fever? No" answers one."""
        after = page.word(at + 1)
        last = not page.word(at + 2).isalpha() or at + 2 in page.lines
        if after in self._answers and last:
            return False
        if at + 1 in page.lines:
            return True
        spaced = page.touches(at) and not page.touches(at + 1) and page.word(at - 1).isalnum()
        if not (spaced and page.initial(at + 1).isupper()):
            return False
        is_word = len(after) == 1 and not page.classes(at + 1).isdisjoint(("subject", "article"))
        return is_word or not page.tokens.written(at + 1, at + 2).isupper()

    def _sentences(self, page: Page, starts: list[int], titles: dict[int, Title]) -> list[Sentence]:
        sentences: list[Sentence] = []
        outline = Outline(page, self._people)
        for first, stop in pairwise([*starts, len(page.words)]):
            title, bullet = titles.get(first), page.bullet(first)
            listed = title is not None and title.listed
            body = title.body if title and listed else first + bullet
            section = outline.section_of(first, stop, title)
            sentence = Sentence(first, body if body < stop else stop, stop, section)
            if sentences and not listed and (bullet or first in page.lines):
                sentence.lead = self._lead(page, sentences[-1], sentence, bool(bullet))
            sentences.append(sentence)
        return sentences

    def _lead(self, page: Page, before: Sentence, item: Sentence, bullet: bool) -> Sentence | None:
        last = page.word(before.stop - 1)
        bare = (
            item.first in page.lines
            and item.stop - item.first <= _LONGEST_BARE_ITEM
            and not any(self._is(w, "verb") or w == ":" for w in page.words[item.first : item.stop])
        )
        if last == ":":
            return before if bullet or bare else None
        if (
            bullet
            and before.body == before.first
            and (last in self._leading or self._is(last, "preposition"))
        ):
            return before
        same_style = bullet == (before.body > before.first)
        return (
            before.lead
            if same_style and (bullet or (bare and not page.lines[item.first]))
            else None
        )
