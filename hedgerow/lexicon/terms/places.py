"""What a condition is called at a site, and its code there: `data/places.txt`."""

from functools import cache
from typing import Any, NamedTuple

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.anatomy.sites import anatomy
from hedgerow.lexicon.terms.tables import DATA, data_lines, read_data


class Places(NamedTuple):
    """The first two are by a concept's label, and then by site."""

    names: dict[str, dict[str, str]]
    codes: dict[str, dict[str, str]]
    of_the_surface: frozenset[str]
    """The labels of those whose code in a region fits nothing that only lies in it."""


@cache
def _wording() -> dict[str, Any]:
    return read_data("limits")


def label_at(label: str, site: str) -> str:
    before, after = _wording()["before_a_label"], _wording()["after_a_site"]
    return f"{before.get(site, site)} {after.get(label, label)}"


@cache
def places() -> Places:
    found, labels = Places({}, {}, frozenset(_wording()["of_the_surface"]["labels"])), list[str]()
    for place, line in data_lines(DATA / "places.txt"):
        if not line.startswith(" "):
            labels = [label.strip() for label in line.split(";")]
            continue
        for item in filter(str.strip, line.split(";")):
            sites, is_name, value = item.partition(" = ")
            if not is_name:
                sites, _, value = item.rpartition(" ")
            for site in map(str.strip, sites.split(",")):
                if site not in anatomy().sites:
                    raise HedgerowError(f"{place}: {site!r} is no site.")
                for label in labels:
                    table = found.names if is_name else found.codes
                    table.setdefault(label, {}).setdefault(site, value)
    return found
