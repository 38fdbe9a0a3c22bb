"""What exports leave in text: mojibake, entities, escapes, stray tags and colour codes.

Each kind splits a word or hides a line break, and so turns a denial into a diagnosis.
"""

import html
import re
from collections.abc import Callable
from dataclasses import dataclass
from html.entities import html5

Found = re.Match[str]


def _always(text: str) -> bool:
    return True


@dataclass(frozen=True, slots=True)
class Debris:
    marks: tuple[str, ...]
    """Text that has none of these characters is not searched. Without any: text that is ASCII."""
    pattern: re.Pattern[str]
    meant: Callable[[Found], str]
    shown_by: Callable[[str], object] = _always
    """Whether the text as a whole shows this kind, where one match would prove nothing."""

    def may_be_in(self, text: str) -> bool:
        marked = any(map(text.__contains__, self.marks)) if self.marks else not text.isascii()
        return marked and bool(self.shown_by(text))


def _from_hex(digits: str) -> str:
    data = bytes.fromhex(digits)
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


def _character(digits: str) -> str:
    code = int(digits, 16)
    return "\ufffd" if 0xD800 <= code <= 0xDFFF else chr(code)


def _entity(found: Found) -> str:
    name = found[1] or "nbsp"
    if name.startswith("#") or f"{name};" in html5:
        return html.unescape(f"&{name};")
    return html.unescape(found[0]) if found[0].startswith("&amp;") else found[0]


HL7_ESCAPE = r"\.(?:br|ce|fi|nf|(?:sp|in|ti|sk) ?[-+]?\d{0,3})|[FSTREHN]|X(?:[0-9A-Fa-f]{2})+"


def hl7_escape(code: str, separators: str = "|^~\\&") -> str:
    """What stands between two escape characters, as HL7 v2 defines it in its chapter 2."""
    if code.startswith("X"):
        return _from_hex(code[1:]).replace("\r\n", "\n").replace("\r", "\n")
    if code in ("F", "S", "R", "E", "T"):
        return separators["FSRET".index(code)]
    return {".br": "\n", ".ce": "\n", ".sp": "\n\n", ".sk": " "}.get(code[:3], "")


_BEYOND_DOUBT = re.compile(r"\\[nrt](?![a-z])|[.:;,]\\[nrt]")
_PATH = re.compile(r"(?:\b[A-Za-z]:|\\)\\[\w$][\w$.\\-]*\\[\w.-]*\.[a-z]{3,4}\b")


def _escapes_breaks(text: str) -> bool:
    """In "pain\\tenderness" the backslash is a slash, and in a file's path it is itself."""
    text = _PATH.sub("", text)
    return bool(_BEYOND_DOUBT.search(text)) or ("\\n" in text and "\n" not in text.strip())


def _tag(found: Found) -> str:
    closing, name = found["closing"], (found["name"] or "").lower()
    if name in ("td", "th"):
        return " | " if closing and not found["last"] else ""
    if name == "li":
        return "" if closing else "\n- "
    if name in ("br", "hr"):
        return "\n"
    if name in ("div", "tr", "ul", "ol", "table"):
        return "\n" * bool(closing)
    return "\n\n" * bool(closing) if name == "p" or name.startswith("h") else ""


def _from_dos(found: Found) -> str:
    return found[0].encode("cp437", "replace").decode("utf-8", "replace")


def _unscrambled(found: Found) -> str:
    import ftfy

    # ftfy wants more evidence than one mark before it tries the DOS code page.
    return ftfy.fix_encoding(re.sub("ΓÇ.", _from_dos, found[0]))


_TAGS = r"br|hr|p|div|span|font|b|i|u|em|strong|sub|sup|ul|ol|li|table|tbody|tr|td|th|h[1-6]|o:p"
# UTF-8's lead bytes as Windows-1252, Mac Roman and DOS show them, and Latin-1's unused codes.
# A pattern that opens with one class is searched for much faster than a choice.
_SCRAMBLED = re.compile("[Â-ÅÎÏâï‚¬√Γ├┬\x80-\x9f](?:[^\x00-\x7f]|(?<=[ÂÃ]) |(?<=[\x80-\x9f]))")
_LOST = "?¿\ufffd\x1a"

KINDS = (
    Debris(
        ("=",),
        re.compile(r"=\r?\n|((?:=[0-9A-F]{2})+)"),
        lambda found: _from_hex((found[1] or "").replace("=", "")),
        re.compile(r"=(?:E2=80=|C[23]=[89AB]|0D=0A|92[st]\b|20\r?\n(?<=[a-z.]=20\n))").search,
    ),
    Debris(("&",), re.compile(r"&(?:amp;)*(?:(#\d{1,7}|#[xX]\w{1,6}|\w{2,8});|nbsp)"), _entity),
    Debris(
        ("_",),
        re.compile(r"_x000[Dd]_(?:\r?\n|_x000[Aa]_)?|_x([0-9A-Fa-f]{4})_"),
        lambda found: _character(found[1]) if found[1] else "\n",
    ),
    Debris(
        ("\\",),
        re.compile(rf"\\X0[Dd]\\\\X0[Aa]\\|\\({HL7_ESCAPE})\\"),
        lambda found: hl7_escape(found[1] or ".br"),
    ),
    Debris(
        ("\\",),
        re.compile(
            r"\\{1,2}u([0-9A-Fa-f]{4})|((?:\\x[0-9A-Fa-f]{2}|\\'[89a-f][0-9a-f](?<!'[a-f]{2}))+)"
        ),
        lambda found: (
            _character(found[1]) if found[1] else _from_hex(re.sub(r"\\[x']", "", found[2]))
        ),
    ),
    Debris(("\\",), re.compile(r"\\+(['\"])|\\(?:par|line)\b ?"), lambda found: found[1] or "\n"),
    Debris(
        ("\\",),
        re.compile(r"\\{1,2}(?:r\\{1,2}n|[nrt])"),
        lambda found: "\t" if found[0].endswith("t") else "\n",
        _escapes_breaks,
    ),
    Debris(("[",), re.compile(r"(?:\x1b|\^\[|\\033|\\e)\[[\d;]*[A-Za-z]"), lambda _: ""),
    Debris(("[",), re.compile(r"[?\ufffd]?\[[\d;]{1,20}m"), lambda _: "", lambda t: "[0m" in t),
    Debris(
        ("<",),
        re.compile(
            r"<(del|s|strike)>[^<]{0,5000}</\1>"
            rf"|<(?P<closing>/?)(?P<name>{_TAGS})(?:\s+[\w:-]+=[^<>]{{0,500}})?\s*/?>"
            r"(?:(?<=[r/ ]>)\r?\n)?(?=(?P<last>\s*</tr)?)",
            re.IGNORECASE,
        ),
        _tag,
    ),
    Debris(
        (), re.compile(r"[A-Za-z]?[^\x00-\x7f]{1,200}[A-Za-z ]?"), _unscrambled, _SCRAMBLED.search
    ),
    # An apostrophe that a change of encoding lost, or that SQL doubled.
    Debris(
        (*_LOST, "''"),
        re.compile(rf"(?i)(?<=[a-z])(?:â?[{_LOST}]{{1,3}}|'')(?=(?:t|s|ve|ll)\b)"),
        lambda _: "'",
        re.compile(rf"[{_LOST}'](?<!\w')(?:[tsTS]|ve|ll)\b").search,
    ),
    Debris((), re.compile(r"n(?<=[a-z]n)(?:â€?|[íÕÆ])t\b"), lambda _: "n't"),
    Debris(("\ufffd", "\0"), re.compile("[\ufffd\0]"), lambda _: " "),
)
"""In the order of repair: an entity may hide a tag, and an escape a colour code or mojibake."""
