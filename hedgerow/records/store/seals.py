"""Readings that travel in files, and may be stored without reading their letters again."""

import hashlib

from hedgerow.records.store.readings import decode_reading


def seal(fingerprint: str, text: str, reading: str) -> str:
    """Ties a reading to its text, and to the cues and terms that gave it. It is no signature."""
    sealed = f"{fingerprint}\0{reading}\0{text}".encode("utf-8", "surrogatepass")
    return hashlib.sha256(sealed).hexdigest()[:32]


def unsealed(fingerprint: str, text: str, reading: object, mark: object) -> str | None:
    """The reading, if it is what these cues and terms would give for this text."""
    if not isinstance(reading, str) or mark != seal(fingerprint, text, reading):
        return None
    try:
        decode_reading(reading, text)
    except (ValueError, TypeError, LookupError, ArithmeticError):
        return None
    return reading
