"""Scores and agreement, laid out for a terminal."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

from rich import box
from rich.table import Table
from rich.text import Text

from hedgerow.api.notices import plural
from hedgerow.commands.terminal import console, printable

if TYPE_CHECKING:
    from hedgerow.annotation.scoring.agreement import Agreement, Coefficient
    from hedgerow.annotation.scoring.evaluation import Evaluation, Mistake
    from hedgerow.annotation.scoring.measures import ClassScores, Interval, Score

_SCORE_HEADS = ("precision", "recall", "F1", "95% interval", "gold")
_TITLES = {"coarse": "Coarse grade"}


def print_table(heads: Iterable[str], rows: Iterable[Iterable[str]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for at, head in enumerate(heads):
        table.add_column(Text(printable(head)), justify="right" if at else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    console().print(table, "")


def _interval(interval: Interval | None) -> str:
    return f"{interval[0]:.3f} to {interval[1]:.3f}" if interval else "-"


def _score_row(name: str, score: Score) -> list[str]:
    figures = (f"{figure:.3f}" for figure in (score.precision, score.recall, score.f1))
    return [name, *figures, _interval(score.interval), f"{score.support:,}"]


def _print_aspect(title: str, aspect: ClassScores) -> None:
    scores = {name: score for name, score in aspect.classes.items() if score.support}
    rows = [_score_row(*named) for named in (*scores.items(), ("macro mean", aspect.macro))]
    print_table((title, *_SCORE_HEADS), rows)
    counts = [[name, *map(str, aspect.confusion[name].values())] for name in scores]
    print_table(("gold ↓ said →", *aspect.confusion), counts)


def _print_mistake(mistake: Mistake) -> None:
    before, words, after = (
        re.sub(r"\s+", " ", printable(part.replace("\r", " ")))
        for part in (mistake.before, mistake.text, mistake.after)
    )
    what = f"{mistake.aspect} is {mistake.gold}, said {mistake.said}"
    if mistake.aspect == "span":
        what = "missed" if mistake.said == "none" else "not in the gold standard"
    screen = console()
    screen.print(
        printable(f"{mistake.letter} {mistake.start}-{mistake.end}: {what}"), soft_wrap=True
    )
    screen.print(Text.assemble("    ", before, (f"[{words}]", "bold"), after), soft_wrap=True)


def print_evaluation(scored: Evaluation, errors: int) -> None:
    title = f"Spans in {plural(scored.letters, 'letter')}"
    print_table((title, *_SCORE_HEADS), [_score_row(*named) for named in scored.spans.items()])
    for name, aspect in scored.aspects.items():
        _print_aspect(_TITLES.get(name, name.title()), aspect)
    shown = scored.mistakes[:errors]
    more = f" The first {len(shown)} follow; --errors shows more." if shown else ""
    print(f"{plural(len(scored.mistakes), 'error')}.{more * (shown != scored.mistakes)}")
    for mistake in shown:
        _print_mistake(mistake)
    print()


def _coefficient_row(name: str, coefficient: Coefficient) -> list[str]:
    value = "undefined" if coefficient.value is None else f"{coefficient.value:.3f}"
    return [name, value, _interval(coefficient.interval), f"{coefficient.findings:,}"]


def print_agreement(agreed: Agreement) -> None:
    heads = ("value", "95% interval", "findings")
    for pair in agreed.pairs:
        rows = [
            [f"span F1, {name}", f"{score.f1:.3f}", _interval(score.interval), ""]
            for name, score in pair.spans.items()
        ]
        rows.append(_coefficient_row("kappa, linear weights", pair.kappa_linear))
        rows.append(_coefficient_row("kappa, quadratic weights", pair.kappa_quadratic))
        print_table((f"{' and '.join(pair.sets)}, {plural(pair.letters, 'letter')}", *heads), rows)
    alpha = _coefficient_row("Krippendorff's alpha, ordinal", agreed.alpha)
    print_table((f"All label sets, {len(agreed.scale)} grades", *heads), [alpha])
