"""Sentences, headings and lists, in text that may be hard-wrapped or run together."""

import re
from bisect import bisect_left
from dataclasses import dataclass

from hedgerow.lexicon.cues.cue import Heading
from hedgerow.lexicon.cues.lexicon import Lexicon
from hedgerow.nlp.tokens import Tokens

_LINE_BREAK = re.compile(r"[\n\r\f\v\x85\u2028\u2029]\s*")
_BLANK_LINE = re.compile(r"(?:\r\n|\r(?!\n)|\n)[^\S\r\n]*[\r\n]|[\f\u2029]")
_LONGEST_HEADING = 6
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
_CONTINUING = frozenset({"and", "or", "versus", "of", "be"})
_NO_CLASSES: frozenset[str] = frozenset()


@dataclass(frozen=True, slots=True)
class Section:
    title: str
    rule: Heading | None


@dataclass(slots=True)
class Sentence:
    first: int
    body: int
    """Where its words start, after any heading or bullet."""
    stop: int
    section: Section | None = None
    lead: "Sentence | None" = None
    """The line that introduces the list of which this is an item."""


@dataclass(slots=True)
class _Page:
    tokens: Tokens
    words: list[str]
    lines: dict[int, bool]
    """The tokens that start a line, and whether a blank line comes before."""

    def word(self, at: int) -> str:
        return self.words[at] if 0 <= at < len(self.words) else ""

    def initial(self, at: int) -> str:
        return self.tokens.text[self.tokens.starts[at]] if at < len(self.words) else ""

    def touches(self, at: int) -> bool:
        """Whether nothing stands between this token and the one before."""
        return 0 < at < len(self.words) and self.tokens.starts[at] == self.tokens.ends[at - 1]


class Layout:
    def __init__(self, lexicon: Lexicon) -> None:
        self._classes = lexicon.classes
        self._headings = lexicon.headings
        self._marks = lexicon.words("end") | {".", "!", ":"}
        self._answers = lexicon.words("yes") | lexicon.words("no") | lexicon.words("answer")
        self._people = {p[-1] for p, cue in lexicon.cues.items() if cue.person and not cue.time}
        self._leading = {
            phrase[-1]
            for phrase, cue in lexicon.cues.items()
            if (cue.side == "before" and (cue.grade or cue.gated) and not cue.plain)
        } | lexicon.words("leading")

    def _is(self, word: str, name: str) -> bool:
        return name in self._classes.get(word, _NO_CLASSES)

    def __call__(self, tokens: Tokens, words: list[str]) -> list[Sentence]:
        lines = {
            bisect_left(tokens.starts, found.end()): bool(_BLANK_LINE.search(found[0]))
            for found in _LINE_BREAK.finditer(tokens.text)
        }
        lines.pop(len(words), None)
        lines[0] = True
        page = _Page(tokens, words, lines)
        marks = [at for at, word in enumerate(words) if word in self._marks]
        starts = set(self._unwrapped_lines(page))
        starts.update(at + 1 for at in marks if words[at] != ":" and self._ends_sentence(page, at))
        starts.update(self._numbered_items(page))
        headings = {}
        for at in marks:
            if words[at] == ":" and (found := self._heading_before(page, at, starts)):
                headings[found[0]] = (at + 1, found[1])
        for first, stop in self._bare_lines(page):
            if first not in headings and (rule := self._headings.get(tuple(words[first:stop]))):
                headings[first] = (stop, Section(tokens.written(first, stop), rule))
                starts.add(stop)
        ordered = sorted(at for at in starts | headings.keys() if at < len(words))
        return self._sentences(page, ordered, headings)

    def _numbered_items(self, page: _Page) -> list[int]:
        """Items numbered along one line: "1) gastritis 2) hernia"."""
        if ")" not in page.words:
            return []
        closers = (at for at, word in enumerate(page.words) if word == ")")
        numbers = [
            at - 1
            for at in closers
            if page.word(at - 1).isdigit() and page.initial(at + 1).isalpha()
        ]
        return [
            at
            for at in numbers
            if not page.touches(at)
            and page.word(at - 1) != ":"
            and "(" not in page.words[max(0, at - 8) : at]
        ]

    def _bare_lines(self, page: _Page) -> list[tuple[int, int]]:
        """Lines short enough to be a heading with no colon."""
        starts = sorted(page.lines)
        return [
            (first, stop)
            for first, stop in zip(starts, [*starts[1:], len(page.words)], strict=True)
            if 0 < stop - first <= _LONGEST_HEADING and page.initial(first).isupper()
        ]

    def _unwrapped_lines(self, page: _Page) -> list[int]:
        starts = sorted(page.lines)
        return [
            at
            for before, at in zip([0, *starts], starts, strict=False)
            if page.lines[at] or self._bullet(page, at) or not self._wraps(page, before, at)
        ]

    def _wraps(self, page: _Page, before: int, at: int) -> bool:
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
        if width < _SHORTEST_WRAPPED_LINE or self._bullet(page, before):
            return False
        written = tokens.written(before, at)
        # In capitals, a verb or a comma is all that tells prose from a list of diagnoses.
        prose = "," in written or any(self._is(w, "verb") for w in page.words[before:at])
        return prose and (written.isupper() or tokens.written(at, at + 1).isupper())

    def _is_answer(self, page: _Page, line: int, at: int) -> bool:
        """Whether the "no" that ends a line answers it, as in a table: "Diabetes    No"."""
        if page.word(at) not in self._answers or at == line or page.word(at - 1) in self._marks:
            return False
        in_prose = page.word(at - 1) in self._classes or at - line > _LONGEST_HEADING
        return page.tokens.gap_before(at) != " " or not in_prose

    def _bullet(self, page: _Page, at: int) -> int:
        """How many tokens of a bullet or an item's number start at `at`."""
        word, following = page.word(at), page.word(at + 1)
        if self._is(word, "bullet"):
            signed = following == "ve" or (word in "+o" and page.touches(at + 1))
            return int(not signed and following != "/")
        if (word.isdigit() and len(word) < 3) or (len(word) == 1 and following == ")"):
            return 2 * (following in (".", ")") and page.touches(at + 1))
        return 3 * (word == "(" and following.isalnum() and page.word(at + 2) == ")")

    def _ends_sentence(self, page: _Page, at: int) -> bool:
        word, before, after = page.word(at), page.word(at - 1), page.word(at + 1)
        if self._is(word, "query"):
            # "?PE" raises a question, and "Fever? No" answers one.
            answered = after in self._answers and not page.word(at + 2).isalpha()
            answered = answered or (after in self._answers and at + 2 in page.lines)
            if at + 1 in page.lines:
                return not answered
            spaced = page.touches(at) and not page.touches(at + 1) and before.isalnum()
            return (
                spaced
                and not answered
                and page.initial(at + 1).isupper()
                and (not page.tokens.written(at + 1, at + 2).isupper() or after in ("i", "a"))
            )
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
            return len(after) > 1 and page.initial(at + 1).isupper() and before not in "ge"
        if before.isdigit() and (at - 1 in page.lines or page.word(at - 2) in (".", ":")):
            return False
        return not self._is(before, "shortened") or not page.initial(at + 1).islower()

    def _heading_before(
        self, page: _Page, colon: int, starts: set[int]
    ) -> tuple[int, Section] | None:
        """The heading that ends at a colon. A listed one may be run into the text before it."""
        opening = colon
        while opening not in starts and colon - opening < _LONGEST_HEADING and opening > 0:
            opening -= 1
        for first in range(opening, colon):
            rule = self._headings.get(tuple(page.words[first:colon]))
            # "No family history:" and "Negative findings:" say more than their last words.
            cued = first > opening and page.word(first - 1) in self._leading | self._answers
            if rule and (first in starts or (page.initial(first).isupper() and not cued)):
                return first, Section(page.tokens.written(first, colon), rule)
        first = colon
        while first > opening and page.tokens.written(first - 1, first).isupper():
            first -= 1
        if opening in starts and 0 < colon - opening <= 4 and page.initial(opening).isupper():
            first = opening
        shouted = first < colon and page.tokens.ends[colon - 1] - page.tokens.starts[first] > 3
        if first == colon or not (first in starts or (shouted and first > opening)):
            return None
        if any(w in self._people or w in self._leading for w in page.words[first:colon]):
            return None
        return first, Section(page.tokens.written(first, colon), None)

    def _sentences(
        self, page: _Page, starts: list[int], headings: dict[int, tuple[int, Section]]
    ) -> list[Sentence]:
        sentences: list[Sentence] = []
        section: Section | None = None
        filled = False
        for first, stop in zip(starts, [*starts[1:], len(page.words)], strict=False):
            sentence = Sentence(first, first, stop)
            bullet = self._bullet(page, first)
            if first in headings:
                body, found = headings[first]
                # "Diabetes: mother" is a field of the family history, not a new section.
                if found.rule or not (
                    section and self._people.intersection(page.words[body:stop][:3])
                ):
                    section, filled = found, False
                if found.rule:
                    sentence.body = min(body, stop)
            elif page.lines.get(first) and filled and not bullet:
                section = None
            if bullet:
                sentence.body = min(first + bullet, stop)
            filled = filled or (sentence.body < stop and page.word(stop - 1) != ":")
            sentence.section = section
            if sentences and not (first in headings and section and section.rule):
                sentence.lead = self._lead(page, sentences[-1], sentence, bool(bullet))
            sentences.append(sentence)
        return sentences

    def _lead(self, page: _Page, before: Sentence, item: Sentence, bullet: bool) -> Sentence | None:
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
