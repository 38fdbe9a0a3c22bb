"""A classification, drawn as a tree."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from hedgerow.reasoning.core.names import local_part

_TOP = ""


def as_tree(rows: Sequence[Mapping[str, Any]], labels: Mapping[str, str]) -> Iterator[str]:
    """A class is under each of its nearest ancestors. Its own kinds are drawn only once."""
    uses = Counter(local_part(row["class"]) for row in rows)

    def shown(name: str) -> str:
        short = local_part(name) if ":/" in name and uses[local_part(name)] == 1 else name
        label = " ".join(labels.get(name, short).split())
        return short if label == short else f"{short} ({label})"

    degrees = {
        row["class"]: row.get("degrees") or dict.fromkeys(row["ancestors"], 1)
        for row in rows
        if row["satisfiable"] is not False
    }
    alike = {
        name: sorted([name, *(x for x, d in above.items() if d == 1 == degrees[x].get(name))])
        for name, above in degrees.items()
    }
    below = defaultdict(list)
    for name, group in alike.items():
        for parent in _nearest(name, degrees, alike) if name == group[0] else ():
            below[parent].append(name)
    yield "Thing"
    drawn, waiting = set(), [(_TOP, name, 1) for name in reversed(below[_TOP])]
    while waiting:
        parent, name, depth = waiting.pop()
        degree = degrees[name].get(parent, 1)
        line = " = ".join(map(shown, alike[name])) + (f"  {float(degree):g}" if degree < 1 else "")
        yield "  " * depth + line + (" ..." if name in drawn and below[name] else "")
        if name not in drawn:
            drawn.add(name)
            waiting += [(name, kind, depth + 1) for kind in reversed(below[name])]
    if empty := [row["class"] for row in rows if row["class"] not in degrees]:
        yield "Nothing"
        yield from (f"  = {shown(name)}" for name in empty)


def _nearest(
    name: str, degrees: Mapping[str, Mapping[str, Any]], alike: Mapping[str, Sequence[str]]
) -> list[str]:
    """Where degrees make a cycle, the class with more above it is drawn beneath."""

    def is_above(upper: str, lower: str) -> bool:
        height = (len(degrees[upper]), upper) < (len(degrees[lower]), lower)
        return lower not in degrees[upper] or height

    above = [x for x in degrees[name] if alike[x][0] == x != name and is_above(x, name)]
    further = {x for near in above for x in degrees[near] if is_above(x, near)}
    return [x for x in above if x not in further] or [_TOP]
