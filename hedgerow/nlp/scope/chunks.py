"""Cut a sentence at commas, conjunctions and clause boundaries."""

from dataclasses import dataclass, field
from itertools import pairwise

from hedgerow.nlp.scope.marks import Mark, has_class

_LINKS = ("or", "and", "versus", "comma", "colon")
_ANY_LINK = frozenset(_LINKS)
_CLAUSE_START = frozenset({"subject", "verb"})


@dataclass(slots=True, eq=False)
class Chunk:
    link: str
    """What joins it to the chunk before: start, stop, or a class of word such as `and`."""
    joiner: Mark | None = None
    marks: list[Mark] = field(default_factory=list)
    mentions: list[Mark] = field(default_factory=list)
    predicate: bool = False
    """It says something of its own: it has a verb, or a cue that points back."""
    last: bool = True
    """No further item follows it after a comma."""
    closed_by: str | None = None
    """The conjunction that closes the list of which this is an item."""

    @property
    def starts_clause(self) -> bool:
        if self.link in ("start", "stop"):
            return True
        return bool(self.marks) and not self.marks[0].classes.isdisjoint(_CLAUSE_START)


def split_chunks(marks: list[Mark]) -> list[Chunk]:
    chunk = Chunk("start")
    chunks = [chunk]
    for mark in marks:
        cue = mark.cue
        if cue and (cue.role == "stop" or cue.role == "and"):
            link: str = cue.role
        elif cue or _ANY_LINK.isdisjoint(mark.classes):
            chunk.marks.append(mark)
            if mark.mention:
                chunk.mentions.append(mark)
            elif "verb" in mark.classes or (mark.operator and not mark.operator.forward):
                chunk.predicate = True
            continue
        else:
            link = next(filter(mark.classes.__contains__, _LINKS))
        if chunk.marks or chunk.link == "start":
            chunk = Chunk(link, mark)
            chunks.append(chunk)
        elif chunk.link not in ("stop", "or") or link in ("stop", "or"):
            chunk.link, chunk.joiner = link, mark
    if len(chunks) > 1:
        _read_semicolons_as_commas(chunks)
        _close_lists(chunks)
    return chunks


def _close_lists(chunks: list[Chunk]) -> None:
    for chunk, following in pairwise(chunks):
        chunk.last = following.link != "comma"
    closer = None
    for chunk in reversed(chunks):
        if chunk.link in ("and", "or", "versus"):
            # "..., mild oedema and no rash": an item with a cue of its own closes no list.
            own_cue = chunk.link == "and" and bool(chunk.marks and chunk.marks[0].operator)
            closer = None if chunk.starts_clause or own_cue else chunk.link
        elif chunk.link != "comma" or chunk.predicate:
            closer = None
        chunk.closed_by = closer
        if closer == "and" and chunk.predicate:
            closer = None


def _read_semicolons_as_commas(chunks: list[Chunk]) -> None:
    """ "Negative for fever; chills; cough" is one list."""
    items = [chunk for chunk in chunks if chunk.joiner and "semicolon" in chunk.joiner.classes]
    if len(items) < 2:
        return
    opener = next((mark for mark in chunks[0].marks if mark.operator), None)
    if not (opener and opener.operator) or opener.operator.head.side == "before":
        return
    verbal = opener.operator.head.side == "verb" or "linking" in opener.classes
    if verbal and not any(
        chunk.predicate or any(m.operator for m in chunk.marks) for chunk in items
    ):
        for chunk in items:
            chunk.link = "comma"


def split_asides(marks: list[Mark]) -> tuple[list[Mark], list[tuple[list[Mark], Mark | None]]]:
    """Take out brackets that say something of their own, each with the mention before it.

    Other brackets only rename or list, so their mentions stay in the sentence.
    """
    outer: list[Mark] = []
    asides: list[tuple[list[Mark], Mark | None]] = []
    opened, depth = 0, 0
    last = before = None
    for mark in marks:
        if mark.cue or mark.classes.isdisjoint(("open", "close")):
            outer.append(mark)
            last = mark if mark.mention else last
        elif "open" in mark.classes:
            if not depth:
                opened, before = len(outer), last
            depth += 1
        elif depth:
            depth -= 1
            if not depth:
                inner = outer[opened:]
                del outer[opened:]
                # After a mention, several more describe it: "epilepsy (absences, jerks)".
                details = outer and outer[-1].mention and sum(bool(m.mention) for m in inner) > 1
                cued = any(m.cue and m.cue.role != "pseudo" for m in inner)
                if details or cued or has_class(inner, "verb"):
                    asides.append((inner, before))
                    last = before
                else:
                    outer += [
                        m for m in inner if m.mention or m.classes & {"narrowing", "or", "versus"}
                    ]
    return outer, asides
