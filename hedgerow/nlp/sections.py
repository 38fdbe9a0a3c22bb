"""Sections as a tree: which heading stands under which, and where each ends."""

from dataclasses import dataclass, replace

from hedgerow.lexicon.cues.cue import Heading
from hedgerow.nlp.headings import Title, is_ruled
from hedgerow.nlp.page import Page

_DEEPEST = 8
_LONGEST_ITEM = 12


@dataclass(frozen=True, slots=True)
class Section:
    title: str
    rule: Heading | None
    """What it does to its findings, by its own title or by one above it."""
    parent: "Section | None" = None


@dataclass(slots=True)
class _OpenSection:
    section: Section
    title: Title
    indent: int
    shouted: bool
    alone: bool
    """Its heading has a line to itself."""
    filled: bool = False
    """Text of its own has followed the heading."""
    last_number: int = 0


def _has_effect(rule: Heading | None) -> bool:
    return bool(rule and (rule.time or rule.person or rule.grade or rule.skip))


class Outline:
    """The sections that are open, as the sentences of one text go by."""

    def __init__(self, page: Page, people: set[str]) -> None:
        self._page, self._people = page, people
        self._open: list[_OpenSection] = []

    def section_of(self, first: int, stop: int, title: Title | None) -> Section | None:
        """The section of the next sentence, which may start with a heading."""
        page, stack = self._page, self._open
        # "Diabetes: mother" is a field of the family history, not a new section.
        answer = page.words[title.body : min(stop, title.body + 3)] if title else ()
        if title and (title.rule or not stack or self._people.isdisjoint(answer)):
            self._begin(title, stop)
        elif stack and is_ruled(page, first, stop):
            if stack[-1].filled:
                stack.clear()
            return stack[-1].section if stack else None
        else:
            while stack and self._ends_before(stack[-1], first, stop):
                stack.pop()
        if not stack:
            return None
        if (title.body if title else first) < stop and page.words[stop - 1] != ":":
            stack[-1].filled = True
        return stack[-1].section

    def _ends_before(self, inner: _OpenSection, first: int, stop: int) -> bool:
        """Whether a section ends before a sentence that has no heading."""
        page, title = self._page, inner.title
        starts_line = first in page.lines
        guessed = title.rule is not None and not title.listed
        if title.level or not (starts_line or guessed):
            return False
        bullet = page.bullet(first) if starts_line else 0
        if (title.depth or title.bulleted) and bullet and page.indent(first) <= inner.indent:
            number, own = page.word(first), page.word(title.first)
            if not (number.isdecimal() and own.isdecimal()):
                return number == own
            last, inner.last_number = inner.last_number, int(number)
            return int(number) == int(own) + 1 != last + 1
        if starts_line and page.indent(first) < inner.indent:
            return True
        if guessed and inner.filled:
            # A title that is known only by one of its words governs its own list, and no prose.
            prose = any("verb" in page.classes(at) for at in range(first, min(stop, first + 5)))
            item = bullet or (starts_line and stop - first <= _LONGEST_ITEM and not prose)
            if not (inner.alone and item):
                return True
        ends = starts_line and page.lines[first] and inner.filled and not bullet
        if ends and len(self._open) > 1:
            self._open[-2].filled = True
        return ends

    def _begin(self, title: Title, stop: int) -> None:
        page, stack = self._page, self._open
        written = page.tokens.written(title.words.start, title.words.stop)
        alone = title.body >= stop
        new = _OpenSection(
            Section(written, title.rule), title, page.indent(title.first), written.isupper(), alone
        )
        while stack and not (len(stack) < _DEEPEST and self._nests(new, stack[-1])):
            stack.pop()
        if stack:
            parent = stack[-1].section
            new.section = Section(written, _inherit(title.rule, parent.rule), parent)
        stack.append(new)

    def _nests(self, inner: _OpenSection, outer: _OpenSection) -> bool:
        """Markup, numbers and indents decide, if they differ; else the kinds of the two titles."""
        new, old = inner.title, outer.title
        if new.level:
            # "# Asthma" is also how problems are listed.
            return new.level > old.level if old.level else outer.alone and not new.listed
        if old.level:
            return not (new.listed and _has_effect(outer.section.rule) and outer.filled)
        if new.depth and old.depth:
            return new.depth > old.depth
        if inner.indent != outer.indent and new.first in self._page.lines:
            return inner.indent > outer.indent and not (new.listed and outer.filled)
        items = (new.bulleted or bool(new.depth), old.bulleted or bool(old.depth))
        if items[0] != items[1] and not new.listed and not (old.depth and old.listed):
            return items[0] and outer.alone
        return self._is_subheading(inner, outer)

    def _is_subheading(self, inner: _OpenSection, outer: _OpenSection) -> bool:
        new, rule = inner.title, outer.section.rule
        if rule is None or rule.skip or outer.title.rule is None:
            return False
        classes = [self._page.classes(at) for at in new.words]
        of_a_system = any("system" in named for named in classes)
        if new.listed:
            return bool(rule.person) and not outer.filled and "system" in classes[0]
        if new.rule and new.rule.part != "history" and _has_effect(rule):
            return False
        if rule.person and any("lineage" in named for named in classes):
            return True
        if not _has_effect(rule):
            return outer.title.listed and (
                of_a_system or not outer.filled or (outer.shouted and not inner.shouted)
            )
        if outer.filled:
            return of_a_system and outer.alone and not self._page.lines.get(new.first, False)
        # A heading with nothing under it is followed by its first subheading, or was left blank.
        apart = self._page.lines.get(new.first, False) or (inner.alone and not outer.title.listed)
        return of_a_system or not (apart or (inner.shouted and outer.shouted))


def _inherit(own: Heading | None, outer: Heading | None) -> Heading | None:
    """ "Childhood illnesses" in a family history are still a relative's."""
    if own is None or outer is None:
        return own or outer
    if own.part != "history":
        return own
    return replace(own, person=own.person or outer.person)
