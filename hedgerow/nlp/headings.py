"""Find headings: before a colon or on a line of their own; numbered, lower-case or Markdown."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from hedgerow.lexicon.cues.cue import Heading
from hedgerow.lexicon.cues.lexicon import Lexicon
from hedgerow.nlp.page import Page

LONGEST_HEADING = 6
_LONGEST_UNLISTED = 4
_LONGEST_LINE = 20
_MARKUP = frozenset("#*_=")
_AFTER_A_TITLE = _MARKUP | {":", ".", "?"}
_RULED = frozenset("-=_*~─")
_FIRST_ITEM = frozenset("1")
_OUTLINE_NUMBER = re.compile(r"\d\d?(?:\.\d\d?)+")


class Title(NamedTuple):
    """A heading as it stands on the page."""

    first: int
    """Where its line or sentence starts, with any number or markup."""
    words: range
    body: int
    rule: Heading | None
    listed: bool
    """The lexicon has the whole title, so that its words name nothing else."""
    level: int = 0
    """Of a Markdown heading."""
    depth: int = 0
    """Of its number: 2 for "3.1"."""
    bulleted: bool = False


def is_ruled(page: Page, first: int, stop: int) -> bool:
    """Whether these tokens are a line drawn across the page."""
    return stop - first > 2 and page.words[first] in _RULED and {*page.words[first:stop]} <= _RULED


class Headings:
    def __init__(self, lexicon: Lexicon, people: set[str]) -> None:
        self._listed, self._parts = lexicon.headings, lexicon.heading_words
        self._part_starts = {words[0] for words in self._parts}
        self._opening = {words[0] for words, row in self._listed.items() if row.opens}
        self._people = people
        self._leading = lexicon.words("leading") | {
            word
            for (word, *more), cue in lexicon.cues.items()
            if cue.side == "before" and (cue.grade or cue.gated) and not (more or cue.plain)
        }
        self._answers = lexicon.words("yes") | lexicon.words("no") | lexicon.words("answer")
        self._verbs = lexicon.words("verb") | lexicon.words("subject")

    def __call__(self, page: Page, colons: list[int], starts: set[int]) -> dict[int, Title]:
        """The headings, by where each starts. `starts` are those of the sentences."""
        titles = {title.first: title for title in self._on_lines(page, starts)}
        taken = {title.words.stop for title in titles.values()}
        for colon in colons:
            if colon not in taken and (title := self._before_colon(page, colon, starts)):
                titles.setdefault(title.first, title)
        for one in page.tokens.series.where(_FIRST_ITEM.__contains__):
            if one not in taken and (title := self._before_a_list(page, one, starts)):
                titles.setdefault(title.first, title)
        return titles

    def _before_a_list(self, page: Page, one: int, starts: set[int]) -> Title | None:
        """A listed heading in capitals needs no colon before "1."."""
        if not one or page.word(one + 1) != "." or not page.tokens.written(one - 1, one).isupper():
            return None
        title = self._before_colon(page, one, starts)
        return title._replace(body=one) if title and title.listed else None

    def _by_its_words(self, words: list[str]) -> Heading | None:
        """What "Previous events" or "Consent for biopsy" says, though the lexicon lacks it."""
        if self._part_starts.isdisjoint(words) or not self._answers.isdisjoint(words):
            return None
        rows = [
            (length, row)
            for at in range(len(words))
            for length in range(1, min(4, len(words) - at) + 1)
            if (row := self._parts.get(tuple(words[at : at + length])))
        ]
        return max(reversed(rows), key=lambda found: found[0])[1] if rows else None

    def _on_lines(self, page: Page, starts: set[int]) -> Iterator[Title]:
        lines = [*page.lines, len(page.words), len(page.words)]
        for first, stop, after in zip(lines, lines[1:], lines[2:], strict=False):
            opens = first in starts or page.initial(first).isupper()
            if (
                first < stop
                and opens
                and (title := self._on_line(page, first, stop, after, starts))
            ):
                yield title

    def _on_line(
        self, page: Page, first: int, stop: int, after: int, starts: set[int]
    ) -> Title | None:
        """The heading that opens the line from `first` to `stop`. The next line ends at `after`."""
        words, at = page.words, first
        while at < stop and words[at] == "#":
            at += 1
        level = at - first
        bold = page.word(at) in ("*", "_") and page.touches(at + 1)
        bullet = 0 if bold else page.bullet(at)
        depth = int(bullet > 1)
        if _OUTLINE_NUMBER.fullmatch(page.word(at)):
            depth, bullet = words[at].count(".") + 1, 1 + (page.word(at + 1) == ".")
        at += bullet
        while at < stop and words[at] in _MARKUP:
            at += 1
        end = _end_of_title(page, at, min(stop, at + _LONGEST_LINE))
        body = end
        while body < stop and (words[body] in _MARKUP or words[body] in (":", "-")):
            body += 1
            if words[body - 1] in (":", "-") and page.word(body) not in _MARKUP:
                break
        named, colon, alone = words[at:end], ":" in words[end:body], body == stop
        style = (level, depth, bullet > 0 and not depth)
        if not named or (body == end and not alone):
            return self._run_in(page, first)
        # "- Screening" is an item of a list, unless more is listed under it.
        above = alone and stop < after and page.indent(stop) > page.indent(first)
        rule = self._listed.get(tuple(named))
        # A wrapped line of prose may happen to be just "treatment".
        unwrapped = first in starts and (colon or not alone or stop in starts or stop == after)
        placed = unwrapped or (alone and page.initial(at).isupper())
        if rule and placed and (colon or above or not style[2]):
            return Title(first, range(at, end), body, rule, True, *style)
        item = (page.bullet(stop) or page.word(stop).isdigit()) and not is_ruled(page, stop, after)
        above = above or bool(alone and not bullet and item)
        # A rule under a list's only item ends the list, and underlines nothing.
        underlined = is_ruled(page, stop, after) and page.word(first - 1) != ":"
        marked = level or (alone and (bold or underlined))
        if first not in starts or not (colon or above or marked):
            return self._run_in(page, first)
        return self._unlisted(page, Title(first, range(at, end), body, None, False, *style))

    def _run_in(self, page: Page, first: int) -> Title | None:
        """ "O/E chest clear"."""
        for stop in range(first + 3, first, -1) if page.words[first] in self._opening else ():
            rule = self._listed.get(tuple(page.words[first:stop]))
            if rule and rule.opens and stop <= len(page.words):
                return Title(first, range(first, stop), stop, rule, True)
        return None

    def _unlisted(self, page: Page, title: Title) -> Title | None:
        """A title that holds a cue, such as "Mother:" or "Denies:", only leads into its list."""
        named = page.words[title.words.start : title.words.stop]
        if not self._people.isdisjoint(named):
            return None
        short = sum(map(str.isalnum, named)) <= LONGEST_HEADING + 1
        rule = self._by_its_words(named) if short else None
        if not (rule and rule.grade) and not self._leading.isdisjoint(named):
            return None
        fits = rule or title.level or len(named) <= _LONGEST_UNLISTED
        return title._replace(rule=rule) if fits else None

    def _before_colon(self, page: Page, colon: int, starts: set[int]) -> Title | None:
        """The heading that ends at a colon. A listed one may be run into the text before it."""
        opening = colon
        while opening not in starts and colon - opening < LONGEST_HEADING and opening > 0:
            opening -= 1
        for first in range(opening, colon):
            if rule := self._listed.get(tuple(page.words[first:colon])):
                # "No family history:" and "Negative findings:" say more than their last words.
                before = page.word(first - 1) if first > opening else ""
                cued = before in self._leading or before in self._answers
                if first in starts or (page.initial(first).isupper() and not cued):
                    return Title(first, range(first, colon), colon + 1, rule, True)
        first = colon
        while first > opening and page.tokens.written(first - 1, first).isupper():
            first -= 1
        whole = opening in starts and opening < colon and page.initial(opening).isupper()
        if whole and self._verbs.isdisjoint(page.words[opening:colon]):
            title = self._unlisted(page, _bare(opening, colon))
            if title:
                return title
        shouted = first < colon and page.tokens.ends[colon - 1] - page.tokens.starts[first] > 3
        if first == colon or not (first in starts or (shouted and first > opening)):
            return None
        return self._unlisted(page, _bare(first, colon))


def _bare(first: int, colon: int) -> Title:
    return Title(first, range(first, colon), colon + 1, None, False)


def _end_of_title(page: Page, first: int, limit: int) -> int:
    for at, word in enumerate(page.words[first:limit], first):
        if word in _AFTER_A_TITLE or (word == "-" and not _is_hyphen(page, at)):
            return at
    return max(first, limit)


def _is_hyphen(page: Page, at: int) -> bool:
    return page.touches(at) and (page.touches(at + 1) or at + 1 in page.lines)
