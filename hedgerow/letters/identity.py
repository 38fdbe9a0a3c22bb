"""The numbers that name a patient, and the ids of letters."""

import hashlib
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

GIVEN, RECORD, NATIONAL, FOLDER = "id", "mrn", "nhs", "folder"
FHIR_PATIENT = "fhir:Patient"
_NATIONAL_ISSUERS = re.compile(
    r"(?i)nhs|nh|nhsnbr|chi|.*/(?:nhs|chi)-number|(?:urn:oid:)?2\.16\.840\.1\.113883\.2\.1\.4\.1"
)
_SPACED = re.compile(r"[A-Za-z]{0,3} ?\d+(?: \d+)+|\d+|\d{3}-\d{3}-\d{4}")
_PLACEHOLDER = re.compile(r"0{4,}|9{9,}|\D*")


@dataclass(frozen=True, slots=True)
class Number:
    """A number means something only with its issuer.

    That is one of the kinds above, or `format:name` where the file names it, as `hl7:STMARY`.
    """

    issuer: str
    value: str

    @property
    def key(self) -> str:
        """The same for every spelling of it."""
        spelled_freely = self.issuer in (RECORD, NATIONAL)
        return re.sub(r"[\s-]", "", self.value).upper() if spelled_freely else self.value


def unspaced(written: str) -> str:
    """`943 476 5919` and `12 34 56` are grouped only to be read aloud."""
    tidy = " ".join(unicodedata.normalize("NFKC", written).split())
    return re.sub("[ -]", "", tidy) if _SPACED.fullmatch(tidy) else written


def issued(format: str, issuer: str, value: str) -> Number:
    if _NATIONAL_ISSUERS.fullmatch(issuer):
        return Number(NATIONAL, unspaced(value))
    return Number(f"{format}:{issuer.rstrip('/')}" if issuer else RECORD, unspaced(value))


def named(name: str, born: str | None) -> Number:
    """Two people of one name are told apart by their birthdays."""
    return Number(f"born:{born}" if born else GIVEN, name)


def real(numbers: Iterable[Number]) -> tuple[Number, ...]:
    """Without such as 0000000000 and UNKNOWN, which many patients share."""
    return tuple(number for number in numbers if not _PLACEHOLDER.fullmatch(number.key))


def are_rivals(one: str, other: str) -> bool:
    """Whether two issuers are known to differ. Each format has its own name for one hospital."""
    # A relative reference may be to any server.
    if one == other or (FHIR_PATIENT in (one, other) and f"{FHIR_PATIENT}@" in one + other):
        return False
    return ":" in one and ":" in other and one.partition(":")[0] == other.partition(":")[0]


def digest(text: str) -> str:
    return hashlib.sha256(text.encode("utf-8", "replace")).hexdigest()[:12]


def made_id(patient: str | None, day: date | None, name: str) -> str:
    """An id that no working directory changes, and that no other patient or day shares."""
    when = day.isoformat() if day and patient and day.isoformat() not in name else None
    # A file's name need not be valid Unicode, and an id must be.
    return "/".join(filter(None, (patient, when, name))).encode("utf-8", "replace").decode()
