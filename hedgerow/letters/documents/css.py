"""Which elements of a web page its styles hide or strike out."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, cast

import cssselect
import tinycss2
from lxml import etree

Element = etree._Element
Setting = tuple[str, bool, bool]
"""A property, whether its value hides the text, and whether it is `!important`."""

_HIDES = {
    "display": re.compile("none"),
    "visibility": re.compile("hidden|collapse"),
    "text-decoration": re.compile(".*line-through.*"),
    "opacity": re.compile(r"0(?:\.0*)?%?"),
    "mso-hide": re.compile("all"),
}
_ON_SCREEN = re.compile(r"(?i)\s*(?:(?:only )?(?:screen|all)\s*)?(?:,.*)?|.*,\s*(?:screen|all)\s*")
_INLINE = (1_000, 0, 0)


def _settings(block: Any) -> Iterator[Setting]:
    for found in tinycss2.parse_declaration_list(block):
        name = found.lower_name.removesuffix("-line") if found.type == "declaration" else ""
        if name in _HIDES:
            value = tinycss2.serialize(found.value).strip().lower()
            yield name, bool(_HIDES[name].fullmatch(value)), found.important


def _rules(rules: Iterable[Any]) -> Iterator[tuple[str, list[Setting]]]:
    for rule in rules:
        if rule.type == "qualified-rule" and (settings := list(_settings(rule.content))):
            yield tinycss2.serialize(rule.prelude), settings
        elif rule.type == "at-rule" and rule.lower_at_keyword == "media":
            shown = rule.content and _ON_SCREEN.fullmatch(tinycss2.serialize(rule.prelude))
            yield from _rules(tinycss2.parse_rule_list(rule.content)) if shown else ()


def _selected(root: Element, selectors: str) -> Iterator[tuple[Element, tuple[int, int, int]]]:
    try:
        for selector in cssselect.parse(selectors):
            if selector.pseudo_element is None:
                path = cssselect.HTMLTranslator().selector_to_xpath(selector)
                for element in cast("list[Element]", root.xpath(path)):
                    yield element, selector.specificity()
    except (cssselect.SelectorError, etree.XPathError):
        # A browser, too, passes over a rule that it cannot understand.
        return


def unseen_elements(root: Element) -> set[Element]:
    winning: dict[tuple[Element, str], tuple[tuple[bool, tuple[int, int, int]], bool]] = {}

    def apply(element: Element, weight: tuple[int, int, int], settings: Iterable[Setting]) -> None:
        for name, hides, important in settings:
            rank = (important, weight)
            if rank >= winning.get((element, name), (rank,))[0]:
                winning[element, name] = rank, hides

    for sheet in root.iter("style"):
        if _ON_SCREEN.fullmatch(sheet.get("media", "")):
            for selectors, settings in _rules(tinycss2.parse_stylesheet(sheet.text or "")):
                for element, weight in _selected(root, selectors):
                    apply(element, weight, settings)
    for element in root.iterfind(".//*[@style]"):
        style = element.get("style", "")
        if any(name in style.lower() for name in _HIDES):
            apply(element, _INLINE, _settings(style))
    hidden = {element for (element, _), (_, hides) in winning.items() if hides}
    return hidden | set(root.iterfind(".//*[@hidden]"))
