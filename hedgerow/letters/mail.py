"""E-mail: its text, and the files attached to it."""

import datetime
import email
import email.policy
import re
from collections.abc import Iterator
from dataclasses import dataclass
from email.message import Message
from email.utils import parsedate_to_datetime

from hedgerow.errors import HedgerowError
from hedgerow.letters.archives import damaged
from hedgerow.letters.documents.page import check_depth
from hedgerow.letters.documents.text import markup_text
from hedgerow.textfiles import decode

_HEADERS = re.compile(r"(?:From \S+ .*\n)?(?:[!-9;-~]+:.*\n(?:[ \t].*\n)*)+")
_ONLY_IN_MAIL = re.compile(
    r"(?im)^(?:mime-version: *1|message-id: *<|received: +from|content-type:)"
)
_MAILBOX = re.compile(rb"(?m)^From \S+ .*\d\d:\d\d.*\n(?=[!-9;-~]+:)")
_EARLIER = re.compile(
    r"(?im)^(?:-+ ?original message ?-+|on .{5,200}(?:\n.{0,100})?wrote: *|from: .*\nsent: .*)$"
)
_NOT_LETTERS = re.compile(r".*(?:pkcs7|pgp)-signature|text/(?:x-)?(?:vcard|calendar)")


@dataclass(frozen=True, slots=True)
class Mail:
    subject: str
    sent: datetime.datetime | None
    text: str
    quoted: str
    """The earlier messages that a reply repeats. They are of another day."""
    attachments: list[tuple[str, bytes]]


def is_mail(start: str, suffix: str) -> bool:
    """A memo may be typed under "From:" and "Date:" too, but has none of a mail server's lines."""
    headers = _HEADERS.match(start.lstrip().replace("\r\n", "\n").replace("\r", "\n"))
    if not headers:
        return False
    addressed = re.search(r"(?im)^(?:from|to): .*@", headers[0])
    named = suffix in (".eml", ".mbox", ".mht", ".mhtml")
    return bool(_ONLY_IN_MAIL.search(headers[0]) or (named and addressed))


def _bytes(part: Message, name: str) -> bytes:
    data = part.get_payload(decode=True)
    if not isinstance(data, bytes) or any("Base64" in type(d).__name__ for d in part.defects):
        raise damaged(name)
    return data


def _text(part: Message, name: str) -> str:
    data, charset = _bytes(part, name), part.get_content_charset("utf-8")
    try:
        # Windows programs label their own code page as Latin-1.
        text = data.decode("cp1252" if charset == "iso-8859-1" else charset)
    except (LookupError, ValueError):
        text = decode(data, name)
    text = text.replace("\r\n", "\n")
    if str(part.get_param("format")).lower() == "flowed":
        space = "" if str(part.get_param("delsp")).lower() == "yes" else " "
        text = re.sub(r"(?<!^--) \n(?:>* )?(?=.)", space, text, flags=re.MULTILINE)
    return markup_text(text, name, html=part.get_content_subtype() == "html")


def _leaves(part: Message, name: str, depth: int = 0) -> Iterator[Message]:
    check_depth(depth, name)
    kind = part.get_content_type()
    if "encrypted" in kind or "pkcs7-mime" in kind:
        raise HedgerowError(f"{name}: this e-mail is encrypted. Save a decrypted copy.")
    if part.get_content_maintype() != "multipart":
        yield part
        return
    if any("Boundary" in type(defect).__name__ for defect in part.defects):
        raise damaged(name)
    inner = [one for one in part.get_payload() if isinstance(one, Message)]
    # Alternatives come plainest first, and only the richest shows what was struck out.
    shown = [one for one in inner if not _NOT_LETTERS.fullmatch(one.get_content_type())]
    for one in shown[-1:] if kind == "multipart/alternative" else shown:
        yield from _leaves(one, name, depth + 1)


def _own_words(text: str, subject: str) -> tuple[str, str]:
    if re.match(r"(?i)\s*fwd?:", subject):
        return re.sub(r"(?m)^(?:> ?)+(?![\d=])", "", text), ""
    earlier = _EARLIER.search(text)
    own, rest = (text[: earlier.start()], text[earlier.start() :]) if earlier else (text, "")
    # "> 5 mm" is a measurement.
    quote = re.compile(r"(?m)^>(?! ?=? ?\d).*\n?")
    if quote.search(rest):
        own += rest[len(earlier[0]) if earlier else 0 :]
    return quote.sub("", own), re.sub(r"(?m)^(?:> ?)+", "", "".join(quote.findall(own)) + rest)


def _mail(message: Message, name: str) -> Mail:
    texts: list[str] = []
    attachments: list[tuple[str, bytes]] = []
    for n, part in enumerate(_leaves(message, name), 1):
        kind, file = part.get_content_type(), part.get_filename() or ""
        file = f"{n}-{file}" if file in dict(attachments) else file
        attached = part.get_content_disposition() == "attachment"
        if kind == "message/rfc822":
            attachments.append((file or f"{n}.eml", part.get_payload(0).as_bytes()))  # type: ignore[union-attr]
        elif kind in ("text/plain", "text/html") and not (attached or file):
            texts.append(_text(part, name))
        elif attached or not kind.startswith("image/"):
            attachments.append((file or f"attachment-{n}", _bytes(part, name)))
    try:
        sent = parsedate_to_datetime(str(message["date"]))
    except (ValueError, TypeError):
        sent = None
    subject = str(message["subject"] or "")
    return Mail(subject, sent, *_own_words("\n\n".join(texts), subject), attachments)


def mails(data: bytes, name: str) -> list[Mail]:
    """The message in a file, or those in a mailbox."""
    if not data[:4].isascii() or b"\0" in data[:4]:
        data = decode(data, name).encode("utf-8", "replace")
    data = (data if b"\n" in data else data.replace(b"\r", b"\n")).lstrip()
    if not re.search(rb"(?i)format=.?flowed|encoding: *binary", data):
        # Padding at the end of a line is the transport's, and would hide a header's value.
        data = b"\n".join(line.rstrip() for line in data.split(b"\n"))
    boxed = _MAILBOX.split(data)[1:] if _MAILBOX.match(data) else [data]
    try:
        return [
            _mail(email.message_from_bytes(m, policy=email.policy.default), name) for m in boxed
        ]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, OverflowError):
        # The parsers of headers let these through.
        raise damaged(name) from None
