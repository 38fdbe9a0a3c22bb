"""Knowledge files: a statement to a line, comments, and the lines that set the logic up."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.modals import MODALS, Modal, Scale
from hedgerow.reasoning.core.printer import KEYWORDS
from hedgerow.reasoning.formats.language.builder import parse_grade
from hedgerow.reasoning.formats.language.parser import LanguageError, parse_statement
from hedgerow.textfiles import read_text

_OPAQUE = re.compile(
    r"""'(?:[^'\\]|\\.|'(?=\w))+'|‘[^’]*’|"(?:[^"\\]|\\.)*"|<[A-Za-z][^\s<>]*>|#.*"""
)
_SETTING = re.compile(r"\s*(logic|combine|modal)\s+(\w.*?)\s*")
_MODAL = re.compile(r"([\w-]+)(?:\s+([\w-]+))?\s*=\s*([\[(][^,]+,[^,]+[\])]|[\w-]+)")
_FACT = re.compile(r"(?:([a-z-]+) )?([A-Za-z]\w*)\(([A-Za-z]\w*)(?:, ?([A-Za-z]\w*))?\)", re.ASCII)
_UNFINISHED = re.compile(r"(?:,|->|\band|\bor|\brule:)$")
_SPECIAL = KEYWORDS | set(s.MEASURES)
_FIXED = ("true", "false", "unknown", "error")

_Line = tuple[s.Place, str]


def read_knowledge(
    paths: Iterable[Path], scale: Scale | None = None, logic: str | None = None
) -> s.KnowledgeBase:
    """Read files in the language, and HFC rule files. `logic` overrides their `logic` lines."""
    return _knowledge([(str(path), read_text(path)) for path in paths], scale, logic)


def parse_knowledge(
    text: str, name: str = "<text>", scale: Scale | None = None, logic: str | None = None
) -> s.KnowledgeBase:
    return _knowledge([(name, text)], scale, logic)


def _knowledge(
    files: Sequence[tuple[str, str]], scale: Scale | None, logic: str | None
) -> s.KnowledgeBase:
    from hedgerow.reasoning.formats.language import hfc

    quads = {name: text for name, text in files if hfc.is_hfc(name, text)}
    settings: dict[str, list[_Line]] = {"logic": [], "combine": [], "modal": []}
    lines = []
    for place, line in (x for name, text in files if name not in quads for x in _lines(text, name)):
        if setting := _SETTING.fullmatch(line):
            settings[setting[1]].append((place, setting[2]))
        else:
            lines.append((place, line))
    scale = _scale(settings["modal"], scale or Scale())
    statements = [_statement(line, place, scale) for place, line in lines]
    for name, text in quads.items():
        statements += hfc.parse_rules(text, name, scale)
    return s.KnowledgeBase(
        tuple(statements),
        logic or _choice("logic", settings["logic"], s.LOGICS) or "probability",
        scale,
        combine=_choice("combine", settings["combine"], s.COMBINATIONS),
    )


def _lines(text: str, name: str) -> Iterator[_Line]:
    """Whole statements. One runs on after a comma or connective, or indented within brackets."""
    start, held, depth, unfinished = 0, [], 0, False  # type: ignore[var-annotated]
    for number, line in enumerate(re.split(r"\r\n?|\n", text.lstrip("\ufeff")), 1):
        line = _OPAQUE.sub(lambda match: "" if match[0][0] == "#" else match[0], line).rstrip()
        bare = _OPAQUE.sub("_", line)
        runs_on = unfinished or (depth > 0 and line[:1] in " \t)") or bare.lstrip()[:2] == "->"
        if held and not runs_on:
            yield s.Place(name, start), "\n".join(held).rstrip()
            held, depth = [], 0
        if line or held:
            start = start if held else number
            held.append(line)
            depth += sum(map(bare.count, "([{")) - sum(map(bare.count, ")]}"))
            unfinished = bool(_UNFINISHED.search(bare[-6:])) if line else unfinished
    if held:
        yield s.Place(name, start), "\n".join(held).rstrip()


def _statement(line: str, place: s.Place, scale: Scale) -> s.Statement:
    # Large files are nearly all plain facts, which need no parser.
    if fact := _FACT.fullmatch(line):
        grade, name, *terms = fact.groups()
        if (grade is None or grade in MODALS) and _SPECIAL.isdisjoint((name, *terms)):
            atom = s.Relation(name, tuple(terms)) if terms[1] else s.Member(s.Named(name), terms[0])
            return s.Statement(s.Graded(scale[grade], atom) if grade else atom, place)
    statement = parse_statement(line, place, scale)
    body = statement.body
    if isinstance(body, s.Rule | s.Definition):
        return statement
    if isinstance(body, s.Select) or s.variables(body):
        raise LanguageError(f"{place}: only rules and queries have ?variables. Start with `rule:`.")
    if not s.is_formula(body):
        raise LanguageError(
            f"{place}: this names a class but says nothing of it."
            " Write a fact such as A(x), or an axiom such as A SubClassOf B."
        )
    return statement


def _choice(what: str, lines: list[_Line], choices: Sequence[str]) -> str | None:
    for place, word in lines:
        if word not in choices:
            raise LanguageError(f"{place}: `{what}` takes one of: {', '.join(choices)}.")
        if word != lines[0][1]:
            raise LanguageError(
                f"{place}: `{what} {word}` differs from `{what} {lines[0][1]}` at {lines[0][0]}."
                " Keep one."
            )
    return lines[0][1] if lines else None


def _scale(lines: list[_Line], scale: Scale) -> Scale:
    """Apply `modal likely = [0.75, 1]`, and then stacks: `modal likely possible = possible`."""
    if not lines:
        return scale
    modals, stacks = dict(scale.modals), []
    try:
        for place, line in lines:  # noqa: B007
            match = _MODAL.fullmatch(line)
            names = [word for word in match.groups() if word and word[0].isalpha()] if match else []
            if not match or not set(names) <= set(MODALS) or match[1] not in MODALS:
                raise HedgerowError("write a modal's name and interval: modal likely = [0.75, 1].")
            if match[1] in _FIXED or not (match[2] or match[3][0] in "[(" or match[3] in MODALS):
                raise HedgerowError(f"`{match[1]}` cannot be given that meaning.")
            if match[2]:
                stacks.append(match.groups())
            else:
                modals[match[1]] = _modal(match[3], scale)
        changed = Scale.of(modals)
        table = {(changed[a], changed[b]): _modal(both, changed) for a, b, both in stacks}
    except HedgerowError as error:
        raise LanguageError(f"{place}: {error}") from None
    return Scale(changed.modals, {**scale.stacked, **table})


def _modal(text: str, scale: Scale) -> Modal:
    grade = parse_grade(text, scale) if text in MODALS or text[0] in "[(" else None
    if not isinstance(grade, Modal):
        raise HedgerowError(f"`{text}` is neither a modal nor an interval.")
    return grade
