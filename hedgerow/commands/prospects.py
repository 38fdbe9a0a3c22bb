"""What `add --dry-run` prints."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict
from typing import TYPE_CHECKING

import typer

from hedgerow.commands.terminal import print_json, printable, report_error
from hedgerow.errors import HedgerowError

if TYPE_CHECKING:
    from hedgerow.records.store.rehearsal import Prospect


def _lines(one: "Prospect") -> list[str]:
    lines = [f"{one.place}: {one.action} {one.id or ''}" + f" ({one.reason})" * bool(one.reason)]
    if one.first_words:
        when = " ".join(filter(None, (one.date, one.time)))
        lines += [
            f"  patient  {one.patient}  from {one.patient_from}",
            f"  date     {when}  from {one.date_from}",
            f"  begins   {one.first_words}",
        ]
    return lines


def print_prospects(prospects: Iterable["Prospect | HedgerowError"], *, json: bool) -> None:
    """Exits as `add` itself would."""
    counts: Counter[str] = Counter()
    for one in prospects:
        if isinstance(one, HedgerowError):
            counts["skip for errors"] += 1
            report_error(str(one))
            continue
        counts[one.action] += 1
        if json:
            print_json(asdict(one))
        else:
            print(*(printable(line).replace("\n", " ") for line in _lines(one)), sep="\n")
    if not json:
        plan = ", ".join(f"{action} {count:,}" for action, count in counts.items())
        print(f"Nothing is stored. It would {plan or 'do nothing'}.")
    if counts["skip for errors"]:
        raise typer.Exit(1 if len(counts) > 1 else 2)
