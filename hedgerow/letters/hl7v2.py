"""Reports (ORU) and documents (MDM) in HL7 v2: single, batched, or framed as MLLP sends them."""

import base64
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from hedgerow import limits
from hedgerow.errors import HedgerowError
from hedgerow.letters.archives import check_unpacked
from hedgerow.letters.documents.text import document_text, markup_text
from hedgerow.letters.entries import LetterRow, OnWarning
from hedgerow.letters.identity import NATIONAL, Number, digest, issued
from hedgerow.letters.revisions import Reason, Stage, revision
from hedgerow.letters.tally import Counted
from hedgerow.nlp.debris import HL7_ESCAPE, hl7_escape

STARTS_HL7 = re.compile(r"[\s\ufeff]*(?:MSH|FHS|BHS)[^\w\s]{4}")
_FRAMING = "\x0b\x1c\r\n\ufeff\x1a\0"
_ENVELOPE = ("FHS", "BHS", "BTS", "FTS")
_TIMESTAMP = re.compile(r"(\d{4})(\d\d)(\d\d)?(\d\d)?(\d\d)?(\d\d)?(?:\.\d+)?([-+]\d{4}|Z)?")
# Result statuses, from HL7's tables 0085 and 0123.
_WITHDRAWN: dict[str, Reason] = {"W": "entered in error", "D": "cancelled", "X": "cancelled"}
_STAGES = dict.fromkeys("PRSI", Stage.PRELIMINARY) | {"C": Stage.CORRECTED}
_NOT_RECORD_NUMBERS = ("SS", "DL", "AN", "VN", "MB", "SN", "PPN")
_VALUE = 5
"""The field of an OBX segment that holds its text."""
_CODED = ("CE", "CWE", "CNE", "CF")


def timestamp(written: str) -> str:
    """HL7's spelling of a time, as ISO's."""
    if not (found := _TIMESTAMP.fullmatch(written.strip())):
        return written
    year, month, day, *clock, zone = found.groups()
    time = "T" + ":".join(part or "00" for part in clock) + (zone or "") if clock[0] else ""
    return "-".join(filter(None, (year, month, day))) + time


class _Segment:
    """Fields are numbered as in the standard, and one that is absent is empty."""

    def __init__(self, parsed: Any, separators: str) -> None:
        self._parsed, self._separators = parsed, separators
        self.name = self.raw(0)

    def raw(self, field: int) -> str:
        return str(self._parsed[field]) if field < len(self._parsed) else ""

    def plain(self, written: str) -> str:
        escape = re.escape(self._separators[3])
        text = re.sub(
            rf"{escape}({HL7_ESCAPE}){escape}",
            lambda m: hl7_escape(m[1], self._separators),
            written,
        )
        return "" if text == '""' else text

    def repeats(self, field: int) -> list[list[str]]:
        """Each repetition's components, padded so that any of the first five can be asked for."""
        return [
            [*map(self.plain, repeat.split(self._separators[1])), *[""] * 4]
            for repeat in self.raw(field).split(self._separators[2])
        ]

    def get(self, field: int, component: int = 1) -> str:
        return self.repeats(field)[0][component - 1].strip()

    def lines(self, field: int) -> str:
        """Free text, in which senders leave ^ and & unescaped."""
        return "\n".join(map(self.plain, self.raw(field).split(self._separators[2])))


_ABSENT = _Segment((), "|^~\\&")


def _messages(lines: Iterable[str], name: str) -> Iterator[list[str]]:
    segments: list[str] = []
    size = 0
    for line in lines:
        line = line.strip(_FRAMING)
        # Frames may follow each other with no line break.
        for piece in re.split("[\x0b\x1c]+(?=MSH)", line):
            if STARTS_HL7.match(piece) or re.match(r"[BF]TS(?:\W|$)", piece):
                yield from [segments] if segments else []
                piece = piece.lstrip()
                segments, size = [] if piece.startswith(_ENVELOPE) else [piece], 0
            elif segments and piece.strip():
                size += len(piece)
                check_unpacked(size, limits.FILE_BYTES, name)
                segments.append(piece)
    yield from [segments] if segments else []


def _parsed(lines: Sequence[str], place: str) -> list[_Segment]:
    import hl7

    separators = lines[0][3:8]
    if len(set(separators)) < 5:
        raise HedgerowError(f"{place}: its MSH segment does not list its separators. Correct it.")
    bar, escape = separators[0], separators[3]
    whole: list[list[str]] = []
    bars = 0
    for line in lines:
        if line.startswith(f"ADD{bar}"):
            whole[-1].append(line[4:])
        elif not whole or re.match(rf"\s*[A-Z][A-Z\d]{{2}}{re.escape(bar)}", line):
            whole.append([line.lstrip()])
            bars = line.count(bar)
        elif whole[-1][0].startswith("OBX") and bars > _VALUE:
            raise HedgerowError(f"{place}: a line of it is not a segment. Export it again.")
        else:
            # A line break that the sender should have escaped.
            whole[-1].append(f"{escape}.br{escape}{line}")
            bars += line.count(bar)
    try:
        return [_Segment(s, separators) for s in hl7.parse("\r".join(map("".join, whole)))]
    except (hl7.HL7Exception, AssertionError, LookupError, ValueError):
        raise HedgerowError(f"{place}: this is not valid HL7 v2. Export it again.") from None


def _numbers(pid: _Segment) -> list[Number]:
    """Record numbers first, then national ones."""
    ranked = []
    for value, _, _, authority, kind, *_ in pid.repeats(3) + pid.repeats(2):
        if value.strip() and kind not in _NOT_RECORD_NUMBERS:
            issuer = next(filter(None, authority.split("&")), "")
            number = issued("hl7", "NHS" if kind in ("NH", "NHS") else issuer, value.strip())
            ranked.append(((kind not in ("MR", "MRN"), number.issuer == NATIONAL), number))
    return [number for _, number in sorted(ranked, key=lambda pair: pair[0])]


def _encapsulated(obx: _Segment, place: str, warn: OnWarning, rest: Sequence[_Segment]) -> str:
    """A document in an ED value, which may be cut over the segments in `rest`."""
    _, _, subtype, encoding, *_ = obx.repeats(5)[0]
    pieces = ["".join(part.repeats(5)[0][4].split()) for part in (obx, *rest)]
    is_html = "html" in subtype.lower()
    try:
        if encoding.lower() == "base64":
            # Pieces that end in padding were encoded one by one.
            runs = re.findall("[^=]+=*", "".join(pieces))
            data = b"".join(base64.b64decode(run, validate=True) for run in runs)
        elif encoding.lower() == "hex":
            data = bytes.fromhex("".join(pieces))
        else:
            return markup_text("\n".join(s.get(5, 5) for s in (obx, *rest)), place, html=is_html)
    except ValueError:
        raise HedgerowError(
            f"{place}: its attachment is not {encoding}. Export it again."
        ) from None
    return document_text(data, place, ".html" * is_html, warn)


def _value(obx: _Segment) -> str:
    if obx.get(2) in _CODED:
        return ", ".join(text or code for code, text, *_ in obx.repeats(5))
    value = "".join(obx.repeats(5)[0]) if obx.get(2) == "SN" else obx.lines(5)
    return f"{value} {obx.get(6)}".strip() if obx.get(2) in ("NM", "SN") else value


def _lines(segments: Sequence[_Segment], place: str, warn: OnWarning) -> Iterator[str]:
    label = ""
    files = [s for s in segments if s.name == "OBX" and s.get(2) == "ED"]
    labels = Counter(segment.get(3, 2).rstrip(":") for segment in segments)
    for segment in segments:
        if segment.name == "NTE":
            yield segment.lines(3)
        elif segment.get(2) == "RP":
            warn(Counted("links in HL7 messages left out, as links are never fetched: {count}."))
        elif segment not in files:
            value, before, label = _value(segment), label, segment.get(3, 2).rstrip(":")
            one_answer = segment.get(2) in (*_CODED, "NM", "SN", "ID", "IS") or (
                segment.get(2) == "ST" and labels[label] == 1
            )
            if one_answer and value and (label or segment.get(2) == "NM"):
                yield f"{label or segment.get(3)}: {value}"
            elif label and label != before and value and not (before and value[0].islower()):
                yield f"\n{label}:\n{value}"
            elif value:
                yield value
            else:
                label = before
                yield ""
    while files:
        whole = [s for s in files if s.raw(3) == files[0].raw(3)]
        try:
            yield "\n" + _encapsulated(whole[0], place, warn, whole[1:])
        except HedgerowError:
            if all(s in files or s.name == "NTE" for s in segments):
                raise
            warn(f"{place}: an attachment cannot be read, so only its text is.")
        files = [s for s in files if s not in whole]


def _text(segments: Sequence[_Segment], place: str, warn: OnWarning) -> str:
    values = [s.lines(5) for s in segments if s.name == "OBX"]
    if values and values[0].lstrip().startswith("{\\rtf"):
        return markup_text("".join(values), place)
    return markup_text("\n".join(_lines(segments, place, warn)).strip(), place)


def _first(*fields: tuple[_Segment, int]) -> tuple[str, str]:
    given = ((timestamp(s.get(n)), f"HL7 {s.name}-{n}") for s, n in fields if s.get(n))
    return next(given, ("", ""))


class _Message:
    def __init__(self, segments: list[_Segment], place: str, warn: OnWarning) -> None:
        self._segments, self._place, self._warn = segments, place, warn
        self._header = segments[0]

    def _named(self, pid: _Segment, number: str) -> str:
        """A report's number is unique only at its hospital, and for safety, for its patient."""
        patient = next(iter(_numbers(pid)), Number("", ""))
        hospital = patient.issuer.partition(":")[2] or self._header.get(4)
        return "/".join(filter(None, ("HL7", hospital, patient.value, number)))

    def _entry(
        self, pid: _Segment, body: Sequence[_Segment], reason: Reason | None, stage: Stage
    ) -> LetterRow:
        results = [segment for segment in body if segment.name == "OBX"]
        statuses = [result.get(11) for result in results]
        if results and all(status in _WITHDRAWN for status in statuses):
            reason = reason or _WITHDRAWN[statuses[0]]
        if stage == Stage.FINAL and statuses:
            stages = {_STAGES.get(status, Stage.FINAL) for status in statuses}
            stage = max(stages)
        standing, wrong = [], False
        for segment in body:
            # A note belongs to the result before it.
            wrong = segment.get(11) in _WITHDRAWN if segment.name == "OBX" else wrong
            standing += [segment] * (not wrong)
        return LetterRow(
            self._place,
            None if reason else _text(standing, self._place, self._warn),
            patients=tuple((n.issuer, n.value, "HL7 PID-3") for n in _numbers(pid)),
            withdrawn=reason,
            revision=revision(Stage.WITHDRAWN if reason else stage, timestamp(self._header.get(7))),
        )

    def _report(
        self, pid: _Segment, orc: _Segment, obr: _Segment, body: list[_Segment]
    ) -> LetterRow:
        status = obr.get(25)
        reason = "cancelled" if orc.get(1) in ("CA", "OC") else _WITHDRAWN.get(status)
        entry = self._entry(pid, body, reason, _STAGES.get(status, Stage.FINAL))
        number = obr.get(3) or orc.get(3) or obr.get(2) or orc.get(2)
        result = next((segment for segment in body if segment.name == "OBX"), _ABSENT)
        when, field = _first((obr, 7), (result, 14), (obr, 22), (self._header, 7))
        study = obr.get(4, 2)
        return replace(
            entry,
            text=f"Examination: {study}\n\n{entry.text}" if study and entry.text else entry.text,
            id=self._named(pid, f"{number}/{obr.get(4)}".rstrip("/")) if number else None,
            date=when,
            date_from=field,
        )

    def _reports(self) -> Iterator[LetterRow]:
        pid = orc = _ABSENT
        groups: list[tuple[_Segment, _Segment, _Segment, list[_Segment]]] = []
        body: list[_Segment] | None = None
        for segment in self._segments:
            if segment.name == "PID":
                pid, orc, body = segment, _ABSENT, None
            elif segment.name == "ORC":
                orc, body = segment, None
            elif segment.name == "OBR":
                groups.append((pid, orc, segment, body := []))
                orc = _ABSENT
            elif segment.name == "OBX" and body is None:
                groups.append((pid, orc, _ABSENT, body := [segment]))
            elif segment.name in ("OBX", "NTE") and body is not None:
                body.append(segment)
        named: set[object] = set()
        for n, group in enumerate(groups, 1):
            entry = self._report(*group)
            yield replace(entry, id=f"{entry.id}/{n}") if entry.id and entry.id in named else entry
            named.add(entry.id)

    def _document(self) -> LetterRow:
        pid, txa, evn = (
            next((segment for segment in self._segments if segment.name == name), _ABSENT)
            for name in ("PID", "TXA", "EVN")
        )
        event = self._header.get(9, 2) or evn.get(1)
        reason: Reason | None = None
        if event == "T11" or txa.get(19) == "CA":
            reason = "cancelled"
        elif txa.get(19) == "OB":
            reason = "superseded"
        body = [segment for segment in self._segments if segment.name in ("OBX", "NTE")]
        stage = Stage.CORRECTED if event in ("T07", "T08", "T09", "T10") else Stage.FINAL
        entry = self._entry(pid, body, None if reason == "superseded" else reason, stage)
        own, parent = (txa.get(n) or txa.get(n, 3) for n in (12, 13))
        if event in ("T05", "T06") and own and parent in ("", own):
            # An addendum stands beside the document whose number it bears.
            own += f"/{digest(str(entry.text))}"
        when, field = _first((txa, 4), (txa, 6), (txa, 7), (evn, 2), (self._header, 7))
        return replace(
            entry,
            id=self._named(pid, own) if own else None,
            date=when,
            date_from=field,
            withdrawn=reason or entry.withdrawn,
            replaces=(self._named(pid, parent),) if parent and event in ("T09", "T10") else (),
        )

    def entries(self) -> Iterator[LetterRow]:
        kind = self._header.get(9)
        if kind not in ("ORU", "MDM"):
            self._warn(Counted("HL7 messages left out as neither ORU nor MDM: {count}."))
            return
        for entry in self._reports() if kind == "ORU" else [self._document()]:
            if entry.text or entry.withdrawn or entry.replaces:
                yield entry
            else:
                self._warn(Counted("HL7 reports left out for having no text: {count}."))


def hl7_entries(
    lines: Iterable[str], name: str, warn: OnWarning
) -> Iterator[LetterRow | HedgerowError]:
    for number, message in enumerate(_messages(lines, name), 1):
        place = f"{name}, message {number}"
        try:
            yield from _Message(_parsed(message, place), place, warn).entries()
        except HedgerowError as error:
            yield error
