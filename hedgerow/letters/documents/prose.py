"""What is text and yet no letter. Read as prose, its codes and keys would be diagnoses."""

import re

from hedgerow.errors import HedgerowError

_INLINE = "b|i|u|em|strong|span|font|br|h[1-6]|table|tr|ul|ol|li|pre|section|s|del"
_KINDS = {
    "an HL7 v2 message, which is read only as a file of its own": (
        r"\x0b?(?:MSH|FHS|BHS)[^\w\s]{4}|(?:(?:PID|OB[RX]|TXA|PV1|EVN)\|.*[\r\n]+){2}"
    ),
    "XML that is not CDA": (
        rf"<\?xml|<!DOCTYPE|<[\w:]+ [^>]*xmlns|<(?!(?i:{_INLINE})\b)([\w:.-]+)[\s>]\s*[^<]*<"
        r"(?s:.*)/\1>\s*\Z"
    ),
    "JSON": r'(?:\[\s*)?\{\s*"[^"\n]*"\s*:',
    "PostScript or a printer's file": r"%!PS|\x1b%-12345X",
    "a calendar or an address card": r"BEGIN:V(?:CARD|CALENDAR)",
    "an EDIFACT, X12 or ASTM message": r"UN[AB][:+]|ISA\*\d\d|\x02?\d?H\|\\\^&",
    "encrypted": r"-----BEGIN (?!PGP SIGNED)",
    "a program or a database dump": (
        r"#! ?/|<\?php|\\documentclass|-- (?:MySQL|MariaDB|PostgreSQL)|--\s+-- PostgreSQL"
        r"|(?:INSERT INTO|CREATE TABLE) \S+ ?(?:\(|VALUES)"
    ),
    "a terminology": r"format-version: \d|@prefix \w*:",
    "encoded in base64 or hexadecimal": (
        r"begin [0-7]{3} \S+\r?\nM|(?=[^\d]{0,200}\d)(?=[^A-Za-z]{0,200}[A-Za-z])"
        r"(?:[A-Za-z\d+/]{60,}+\r?\n?)++[A-Za-z\d+/]*+={0,2}\s*\Z"
    ),
}
_PATTERNS = {what: re.compile(rf"[\s\ufeff]*+(?:{start})") for what, start in _KINDS.items()}
_SUFFIXES = re.compile(
    r"\.(?:py|js|css|sql|sh|bat|ps1|ini|cfg|conf|toml|ya?ml|log|ics|vcf|e?ps|svg|tex|obo|owl|ttl"
    r"|nq|kb|ann|xsl|xslt|xsd)"
)
_REMEDY = "Export the letter as text, or as another format that is read."


def check_suffix(suffix: str, name: str) -> None:
    if _SUFFIXES.fullmatch(suffix):
        raise HedgerowError(f"{name}: a {suffix} file is not a letter. If it is one, name it .txt.")


def check_prose(text: str, name: str) -> None:
    for what, pattern in _PATTERNS.items():
        if pattern.match(text):
            raise HedgerowError(f"{name}: this is not prose: it is {what}. {_REMEDY}")
