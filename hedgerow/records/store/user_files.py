"""Users' terminology, lexicon and knowledge files, which travel by content and are read by path."""

import hashlib
from pathlib import Path

from hedgerow.cache import cache_folder
from hedgerow.textfiles import replacing


def on_disk(name: str, content: bytes) -> Path:
    """A copy in the cache, in a folder that is named by its digest."""
    path = cache_folder() / "files" / hashlib.sha256(content).hexdigest() / Path(name).name
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        with replacing(path) as file:
            file.write(content)
    return path
