"""The version of the rules that turn readings into a patient's state."""

import zlib
from functools import cache
from pathlib import Path

from hedgerow import lexicon

_DATA = (
    "data/answers.toml",
    "data/courses.toml",
    "data/relations.toml",
    "care/data/*.txt",
    "anatomy/data/*.txt",
)

REASONING_VERSION = 4
"""Raise it when the same readings would give another state, or other rows in the store's index.

Every store then works its states out again. `tests/records/test_versions.py` tells when to.
"""


@cache
def data_digest() -> int:
    """Of the data that those rules read, most of which no recorded output touches."""
    folder = Path(lexicon.__file__).parent
    files = sorted(path for pattern in _DATA for path in folder.glob(pattern))
    lines = (line for path in files for line in path.read_bytes().splitlines())
    return zlib.crc32(b"\n".join(line for line in lines if not line.lstrip().startswith(b"#")))
