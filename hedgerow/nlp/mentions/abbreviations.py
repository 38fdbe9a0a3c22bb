"""Abbreviations that a letter defines for itself: "dural arteriovenous fistula (DAVF)"."""

from dataclasses import replace

from hedgerow.nlp.findings import Mention
from hedgerow.nlp.tokens import Tokens

_LONGEST = 10


def _short_form(tokens: Tokens, bracket: int) -> tuple[str, int] | None:
    """The abbreviation just inside a bracket, and the number of its tokens."""
    for length in (1, 3):
        stop = bracket + 1 + length
        if stop < len(tokens) and tokens.words[stop] in (")", ";", ","):
            short = tokens.written(bracket + 1, stop)
            capitals = sum(letter.isupper() for letter in short)
            if capitals > 1 and len(short) <= _LONGEST and short.replace("-", "").isalnum():
                return short, length
    return None


def _stands_for(short: str, words: list[str]) -> bool:
    letters = [letter for letter in short.lower() if letter.isalpha()]
    initials, spelled = {word[0] for word in words if word}, "".join(words)
    found = sum(letter in spelled for letter in letters)
    return letters[0] in initials and found >= len(letters) * 0.75


def with_defined_abbreviations(tokens: Tokens, mentions: list[Mention]) -> list[Mention]:
    """Add each use of a defined abbreviation. A definition also overrides a listed meaning."""
    words = tokens.words
    ending_at = {mention.stop: mention for mention in mentions}
    defined: dict[str, dict[str, tuple[int, Mention | None]]] = {}
    for bracket in [at for at, word in enumerate(words) if word == "("]:
        if not (found := _short_form(tokens, bracket)):
            continue
        short, length = found
        before = [
            word for word in words[max(0, bracket - 2 * len(short)) : bracket] if word.isalnum()
        ]
        long = ending_at.get(bracket)
        if long and _stands_for(short, before):
            whole = _stands_for(short, words[long.first : long.stop])
            long = replace(long, exact=long.exact and whole)
        elif "".join(word[0] for word in before[-len(short) :]) == short.lower():
            long = None
        else:
            continue
        defined.setdefault(words[bracket + 1], {}).setdefault(short, (length, long))
    if not defined:
        return mentions

    inside = {at for m in mentions if m.stop - m.first > 1 for at in range(m.first, m.stop)}
    by_start = {mention.first: mention for mention in mentions}
    for at in [at for at, word in enumerate(words) if word in defined and at not in inside]:
        for short, (length, long) in defined[words[at]].items():
            if at + length <= len(words) and tokens.written(at, at + length) == short:
                for covered in range(at, at + length):
                    by_start.pop(covered, None)
                    inside.add(covered)
                if long:
                    by_start[at] = replace(long, first=at, stop=at + length)
    kept, stop = [], 0
    for at in sorted(by_start):
        if at >= stop:
            kept.append(by_start[at])
            stop = by_start[at].stop
    return kept
