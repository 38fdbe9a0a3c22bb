"""Web pages, as a browser would show them. Nothing that they link to is fetched."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from lxml import etree

from hedgerow.letters.archives import check_unpacked, damaged
from hedgerow.letters.documents.css import unseen_elements
from hedgerow.letters.documents.grids import Spanning, table_row, table_text
from hedgerow.letters.documents.page import MARKUP_BYTES, box, check_depth, how_many

Element = etree._Element

_LEFT_OUT = frozenset({"head", "script", "style", "template", "del", "s", "strike", "svg", "nav"})
_PARAGRAPHS = frozenset({"p", "h1", "h2", "h3", "h4", "h5", "h6", "pre", "blockquote", "section"})
_BLOCKS = frozenset(
    {"div", "li", "dt", "dd", "ul", "ol", "dl", "table", "caption", "header", "footer", "hr"}
    | {"address", "article", "main", "form", "fieldset", "legend", "center", "figcaption"}
)
_TABLE_PARTS = frozenset({"tr", "thead", "tbody", "tfoot", "caption", "colgroup", "col"})
_SPACES = re.compile(r"[ \t\r\n\f]+")
# Stand-ins for "at least one line break" and "at least a blank line", which merge when they meet.
_LINE, _BLANK = "\x01", "\x02"
_BREAKS = re.compile(f"[ \n{_LINE}{_BLANK}]+")


def _merged(run: re.Match[str]) -> str:
    marks = run[0]
    soft = _LINE in marks or _BLANK in marks
    if not soft:
        return "\n" * marks.count("\n") or marks
    own_line = "\n" in marks[min(at for m in (_LINE, _BLANK) if (at := marks.find(m)) >= 0) :]
    return "\n\n" if _BLANK in marks or own_line else "\n"


def _settled(text: str) -> str:
    return re.sub(" {2,}", " ", _BREAKS.sub(_merged, text))


def _field(element: Element) -> str:
    if element.tag == "select":
        options = list(element.iter("option"))
        chosen = [option for option in options if "selected" in option.attrib] or options[:1]
        return ", ".join(option.text or "" for option in chosen)
    kind = element.get("type", "text").lower()
    if kind in ("checkbox", "radio"):
        return box("checked" in element.attrib)
    return element.get("value", "") if kind in ("text", "date", "number") else ""


def _lines(text: str) -> str:
    return _LINE + text.rstrip("\n") + (_BLANK if text.endswith("\n\n") else _LINE)


def _is_regular(table: Element) -> bool:
    """Whether it holds only rows. A browser shows whatever else strays into a table, too."""
    groups = [table, *(child for child in table if child.tag in ("thead", "tbody", "tfoot"))]
    return all(
        not (group.text or "").strip()
        and all(
            (child.tag in _TABLE_PARTS or not isinstance(child.tag, str))
            and not (child.tail or "").strip()
            for child in group
        )
        for group in groups
    )


@dataclass(frozen=True, slots=True)
class _Page:
    name: str
    paragraph: str
    """What parts paragraphs: a line break where the page makes its blank lines of empty ones."""
    unseen: set[Element]

    def _shown(self, parent: Element, *tags: str) -> Iterator[Element]:
        """A table's rows, whatever groups them."""
        for child in parent:
            if isinstance(child.tag, str) and child not in self.unseen:
                yield from [child] if child.tag in tags else self._shown(child, *tags)

    def _table(self, table: Element, depth: int, keep: bool) -> str:
        grid, parts = Spanning(), []
        for row in self._shown(table, "tr", "caption"):
            if row.tag == "caption":
                parts.append(self.text(row, depth + 1, keep))
                continue
            grid.add_row(
                [
                    (
                        _settled(self.text(cell, depth + 2, keep)),
                        how_many(cell.get("colspan", "")),
                        how_many(cell.get("rowspan", "")),
                    )
                    # A cell that is struck out still holds its place.
                    for cell in row
                    if isinstance(cell.tag, str)
                ]
            )
        return "".join(parts) + _lines(table_text(grid.rows))

    def text(self, element: Element, depth: int = 0, keep: bool = False) -> str:
        check_depth(depth, self.name)
        tag, style = element.tag, element.get("style", "")
        if not isinstance(tag, str) or tag in _LEFT_OUT:
            return ""
        if element in self.unseen:
            return ""
        if tag in ("input", "select"):
            return _field(element)
        keep = keep or tag in ("pre", "textarea") or bool(re.search(r"white-space:\s*pre", style))
        if tag == "table" and _is_regular(element):
            return self._table(element, depth, keep)
        if tag == "tr":
            return _lines(table_row([_settled(self.text(c, depth + 1, keep)) for c in element]))
        parts = [_spaced(element.text, keep)]
        for child in element:
            parts += [self.text(child, depth + 1, keep), _spaced(child.tail, keep)]
        return self._placed(tag, "".join(parts))

    def _placed(self, tag: str, text: str) -> str:
        if tag == "br":
            return "\n"
        if tag == "li":
            return f"{_LINE}- {text.strip(' ' + _LINE + _BLANK)}{_LINE}"
        if tag in _PARAGRAPHS:
            gap = self.paragraph if text.strip() else _BLANK
            before = _BLANK if tag.startswith("h") else gap
            introduces = tag.startswith("h") or text.rstrip().endswith(":")
            return f"{before}{text if text.strip() else ''}{_LINE if introduces else gap}"
        return f"{_LINE}{text}{_LINE}" if tag in _BLOCKS else text


def _spaced(text: str | None, keep: bool) -> str:
    text = (text or "").replace(_LINE, "").replace(_BLANK, "")
    return text.replace("\r\n", "\n") if keep else _SPACES.sub(" ", text)


def html_text(markup: str, name: str) -> str:
    data = markup.encode("utf-8", "replace")
    check_unpacked(len(data), MARKUP_BYTES, name)
    # Without huge_tree, the parser silently drops what follows a large embedded picture.
    parser = etree.HTMLParser(encoding="utf-8", no_network=True, huge_tree=True)
    try:
        root = etree.fromstring(data, parser) if markup.strip() else None
        if root is None:
            return ""
        spaced = any(
            "Mso" in p.get("class", "") or (not len(p) and not (p.text or "").strip())
            for p in root.iter("p")
        )
        page = _Page(name, _LINE if spaced else _BLANK, unseen_elements(root))
        return _settled(page.text(root)).strip()
    except (etree.LxmlError, ValueError):
        raise damaged(name) from None
