"""Completing patients, concepts and keywords."""

import re
from collections.abc import Iterable, Iterator

from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document

from hedgerow.api.records import Records
from hedgerow.errors import HedgerowError

_OPENINGS = (
    *("who", "how many patients", "does", "what changed since", "what is still open?", "summary"),
    *("patient", "why", "as of", "terms", "help", "quit", "select"),
)
_KEYWORDS = (
    *("and", "or", "not", "known", "ever", "some", "very", "somewhat", "High", "Low"),
    *("familyHistory", "where", "order by", "limit", "has", "have", "might have", "probably"),
    *("suspected", "ruled out", "family history of", "since", "patients", "never"),
)
_MOST = 30
_LONGEST_NAME = 6


class StoreCompleter(Completer):
    def __init__(self, store: Records) -> None:
        self._store = store

    def get_completions(
        self, document: Document, complete_event: CompleteEvent
    ) -> Iterable[Completion]:
        try:
            return list(self._completions(document.text_before_cursor.lstrip()))
        except (HedgerowError, UnicodeError):
            # A busy or damaged store is reported when the question is asked.
            return []

    def _completions(self, text: str) -> Iterator[Completion]:
        word = re.split(r"[\s(,]", text)[-1]
        if chosen := re.fullmatch(r"(?i)patient\s+(.*)", text):
            yield from self._patients(chosen[1])
        elif quoted := re.search(r"(?:^|[\s(])'([^']+)$", text):
            yield from self._concepts(quoted[1], closing="'")
        elif text.lower().startswith("terms "):
            yield from self._concepts(text[6:].lstrip())
        else:
            starts = [match.start() for match in re.finditer(r"[^\s(,]+", text)][-_LONGEST_NAME:]
            # The longest run of words that begins a name: "viral hep", rather than "hep".
            runs = (list(self._concepts(text[start:])) for start in starts)
            concepts = next(filter(None, runs), [])
            if not concepts or -concepts[0].start_position == len(word):
                yield from self._keywords(word, opening=word == text)
                yield from self._patients(word) if word else ()
            yield from concepts

    def _keywords(self, start: str, opening: bool) -> Iterator[Completion]:
        keywords = (
            *(_OPENINGS if opening else ()),
            *((*self._store.question_words(), *_KEYWORDS) if start else ()),
        )
        for keyword in keywords:
            if keyword.lower().startswith(start.lower()):
                yield Completion(keyword, -len(start), display_meta="keyword")

    def _patients(self, start: str) -> Iterator[Completion]:
        for patient in self._store.patients_starting(start, _MOST):
            yield Completion(patient, -len(start), display_meta="patient")

    def _concepts(self, start: str, closing: str = "") -> Iterator[Completion]:
        for name in self._store.terminology.complete(start, _MOST) if len(start) > 1 else ():
            # Keeping the letters as typed lets Tab fill in what all the names have in common.
            yield Completion(
                start + name[len(start) :] + closing, -len(start), name, display_meta="concept"
            )
