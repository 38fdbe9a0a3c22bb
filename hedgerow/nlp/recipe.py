"""What a reader is made from. Unlike a reader, it is light, and can be sent to another process."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from hedgerow.lexicon.terms.extracts import as_one_file
from hedgerow.lexicon.terms.index import Progress
from hedgerow.lexicon.terms.terminology import Terminology, load_terminology
from hedgerow.textfiles import read_bytes

if TYPE_CHECKING:
    from hedgerow.nlp.reader import Reader

READING_VERSION = 2
"""Raise it when a letter would be read otherwise. `tests/records/test_versions.py` tells when to.

Stores then say that their letters should be read again.
"""
VERSIONED = "v"
"""How a fingerprint starts. Those of the first release are hexadecimal, and so sort before it."""


@dataclass(frozen=True, slots=True)
class Recipe:
    terminology_files: tuple[Path, ...] = ()
    lexicon_files: tuple[Path, ...] = ()
    model: str | None = None

    def terminology(self, progress: Progress | None = None) -> Terminology:
        builtin = True
        if self.lexicon_files:
            from hedgerow.lexicon.cues.rows import read_lexicon_file

            builtin = all(
                read_lexicon_file(f).tables.get("builtin", True) for f in self.lexicon_files
            )
        return load_terminology(self.terminology_files, builtin=builtin, progress=progress)

    def reader(self, progress: Progress | None = None) -> "Reader":
        from hedgerow.lexicon.cues.lexicon import load_lexicon
        from hedgerow.nlp.examples import check_examples
        from hedgerow.nlp.reader import Reader

        lexicon = load_lexicon(self.lexicon_files)
        second_opinion = None
        if self.model:
            from hedgerow.nlp.model.opinion import load_second_opinion

            second_opinion = load_second_opinion(self.model, lexicon.scale)
        terminology = self.terminology(progress)
        if self.lexicon_files:
            check_examples(Reader(terminology, lexicon), self.lexicon_files)
        return Reader(terminology, lexicon, second_opinion)

    def fingerprint(self, terminology: Terminology) -> str:
        """Changes with the reading version, the terms' sources, and the user's files and model."""
        sources = [source.version for source in terminology.sources() if source.credit]
        digest = hashlib.sha256(f"{sources} {self.model}".encode())
        if self.model and Path(self.model).is_dir():
            # Hashing the weights would slow every question; training again changes their time.
            weights = sorted(Path(self.model).glob("*.safetensors"))
            digest.update(repr([path.stat().st_mtime_ns for path in weights]).encode())
        for path in (*map(as_one_file, self.terminology_files), *self.lexicon_files):
            digest.update(hashlib.sha256(read_bytes(path)).digest())
        return f"{VERSIONED}{READING_VERSION}:{digest.hexdigest()[:16]}"
