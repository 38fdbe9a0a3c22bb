"""Which folder, if any, is a patient's."""

import re
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from pathlib import Path

from hedgerow.errors import HedgerowError
from hedgerow.letters.documents.text import document_text
from hedgerow.letters.entries import InputFile
from hedgerow.letters.heading import Letterhead
from hedgerow.letters.identity import Number
from hedgerow.letters.sources import is_litter
from hedgerow.letters.tally import unheard
from hedgerow.textfiles import read_bytes

_NEIGHBOURS = 8
_LARGEST_NEIGHBOUR = 5_000_000
_NAMING_LINE = re.compile(r"\b(?:re|name|patient|mrs?|ms|miss)\b.*")
_YEAR = r"(?:19|20)\d\d"
_MONTH = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)"
)
_NUMBERED = re.compile(
    r"(?i)(?!tmp|run|set|day|dir|out|box|lot|job|v\d)(?:[a-z]{0,3}|patient|subject)[-_ ]?\d[\d -]*"
)
_PLAINLY_A_PATIENT = re.compile(r"(?i)(?:p|pt|pat|patient|subject)[-_ ]?\d[\d -]*")
_PLAIN = re.compile(
    rf"(?i){_YEAR}(?:[-_. ]?\d\d){{0,2}}|\d\d?(?:[-_. ]\d\d)?[-_. ]{_YEAR}|\d\d?|{_YEAR}-{_YEAR}"
    rf"|[-_ \d]*(?:{_MONTH}|spring|summer|autumn|winter)[-_ \d]*"
    rf"|(?:{_YEAR}[-_ ]?)?(?:q[1-4]|h[12]|(?:wk|week|w|fy|month|year)[-_ ]?\d\d?)(?:[-_ ]?{_YEAR})?"
    rf"|[a-z]{{2,}}[-_ ]20[0-3]\d|fy{_YEAR}"
    r"|(?:letters?|notes?|reports?|doc(?:ument)?s|scans|inbox|archive|old|new|misc|data|te?xt"
    r"|pdfs?|docx|export|extract|batch|part|ward|clinic|te?mp|\w+(?:ology|iatry|iatrics)|surgery"
    r"|medicine)[-_ \d]*"
)


def is_plainly_a_patient(folder: Path) -> bool:
    return bool(_PLAINLY_A_PATIENT.fullmatch(folder.name))


def _is_plain(folder: Path) -> bool:
    return bool(_PLAIN.fullmatch(folder.name)) and not is_plainly_a_patient(folder)


def is_numbered(folder: Path) -> bool:
    return bool(_NUMBERED.fullmatch(folder.name)) and not _is_plain(folder)


def patient_folder(source: InputFile) -> Path | None:
    """The one folder that can be a patient's. Only a numbered one counts outside the search."""
    if source.is_stdin:
        return None
    parents, depth = list(source.whole.parents), source.depth
    numbered = list(filter(is_numbered, parents[: depth + 1]))
    named = [folder for folder in parents[:depth] if not _is_plain(folder)]
    candidates = list(filter(is_plainly_a_patient, numbered)) or numbered or named
    return candidates[0] if len(candidates) == 1 else None


@dataclass(frozen=True, slots=True)
class Neighbours:
    """What the headings of a folder's first few documents say."""

    numbers: tuple[Number, ...] = ()
    name_the_folder: bool = False

    @property
    def are_several(self) -> bool:
        issuers = {number.issuer for number in self.numbers}
        return len({(number.issuer, number.key) for number in self.numbers}) > len(issuers)


def neighbours(folder: Path) -> Neighbours:
    try:
        return _neighbours(folder, folder.stat().st_mtime_ns)
    except OSError:
        return Neighbours()


@lru_cache(maxsize=8)
def _neighbours(folder: Path, changed: int) -> Neighbours:
    files = (f for f in sorted(folder.iterdir()) if not is_litter(f.name) and f.is_file())
    numbers: list[Number] = []
    words, named = set(re.findall(r"[^\W_]+", folder.name.lower())), False
    for file in islice(files, _NEIGHBOURS):
        try:
            if file.stat().st_size > _LARGEST_NEIGHBOUR:
                continue
            text = document_text(read_bytes(file), "", file.suffix.lower(), unheard)
        except HedgerowError:
            continue
        numbers += [one.number for one in Letterhead(text).numbers]
        naming = " ".join(_NAMING_LINE.findall(text[:2000].lower()))
        named = named or words <= set(re.findall(r"[^\W_]+", naming))
    return Neighbours(tuple(numbers), named)
