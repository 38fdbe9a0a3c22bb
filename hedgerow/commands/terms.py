"""`hedgerow terms`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from hedgerow.commands import options
from hedgerow.commands.setup import show_progress
from hedgerow.commands.terminal import print_json, printable

if TYPE_CHECKING:
    from hedgerow.lexicon.terms.terminology import Terminology

_MOST_KINDS = 25


def _entry(terminology: "Terminology", concept: str) -> dict[str, Any]:
    def labelled(concepts: Any) -> list[dict[str, str]]:
        ordered = sorted(
            concepts, key=lambda c: (not terminology.is_everyday(c), terminology.label(c))
        )
        return [{"concept": one, "label": terminology.label(one)} for one in ordered]

    return {
        "concept": concept,
        "label": terminology.label(concept),
        "names": terminology.names(concept),
        "aliases": terminology.aliases(concept),
        "parents": labelled(terminology.parents(concept)),
        "children": labelled(terminology.children(concept)),
    }


def show_concept(terminology: "Terminology", name: str, *, json: bool = False) -> None:
    concepts = terminology.lookup(name)
    if not concepts:
        raise terminology.unknown(name)
    for entry in (_entry(terminology, concept) for concept in concepts):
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
    from hedgerow.lexicon.terms.terminology import load_terminology

    loaded = load_terminology(terminology or (), progress=show_progress)
    if name is not None:
        show_concept(loaded, name, json=json)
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
