"""`hedgerow terms`."""

from typing import Annotated, Any

import typer

from hedgerow.commands import options
from hedgerow.commands.setup import ON_TERMINAL
from hedgerow.commands.terminal import print_json, printable

_MOST_KINDS = 25


def _print_entries(entries: list[dict[str, Any]], *, json: bool) -> None:
    for entry in entries:
        if json:
            print_json(entry)
            continue
        kinds = [child["label"] for child in entry["children"]]
        more = [f"and {len(kinds) - _MOST_KINDS} more"] * (len(kinds) > _MOST_KINDS)
        parts = {
            "also called": [
                other for other in entry["names"] if other.lower() != entry["label"].lower()
            ],
            "same as": entry["aliases"][:8],
            "a kind of": [parent["label"] for parent in entry["parents"]],
            "its kinds": kinds[:_MOST_KINDS] + more,
        }
        print(printable(f"{entry['label']}  {entry['concept']}"))
        for title, names in parts.items():
            if names:
                print(printable(f"  {title}: {'; '.join(names)}"))


def terms(
    name: Annotated[
        str | None, typer.Argument(help="A concept's name or id. With none, the sources.")
    ] = None,
    terminology: options.TerminologyFiles = None,
    json: options.Json = False,
) -> None:
    """Look a concept up, or list the terminologies and their versions.

    Example: hedgerow terms "heart attack"
    """
    from hedgerow.api.terms import look_up, open_terminology

    loaded = open_terminology(terminology or (), ON_TERMINAL)
    if name is not None:
        _print_entries(look_up(loaded, name), json=json)
        return
    for source in loaded.sources():
        if json:
            print_json(source._asdict())
        else:
            credit = f" {source.credit}." if source.credit else ""
            print(
                printable(
                    f"{source.name} {source.version}".strip()
                    + f": {source.concepts:,} entries.{credit}"
                )
            )
