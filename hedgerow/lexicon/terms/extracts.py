"""A terminology as one small file, which a store can keep and Spark can send."""

import gzip
import hashlib
import re
from pathlib import Path

from hedgerow.cache import cache_folder
from hedgerow.collector import collector_paused
from hedgerow.errors import HedgerowError
from hedgerow.textfiles import replacing

_WITH_ROOTS = re.compile(r"(.*)#(\d+(?:,\d+)*)")
_READ_BY = ("rf2.py", "obo.py")


def as_one_file(path: Path) -> Path:
    """The file itself; or, for a release of SNOMED CT, what is used of it, as OBO in the cache."""
    chosen = None if path.exists() else _WITH_ROOTS.fullmatch(str(path))
    path = Path(chosen[1]) if chosen else path
    if not (chosen or path.is_dir() or path.suffix.lower() == ".zip"):
        return path
    from hedgerow.lexicon.terms.obo import obo_text
    from hedgerow.lexicon.terms.rf2 import CLINICAL_FINDING, open_release

    roots = sorted(chosen[2].split(",")) if chosen else [CLINICAL_FINDING]
    code = [Path(__file__).with_name(name).read_bytes() for name in _READ_BY]
    with open_release(path) as release:
        digest = hashlib.sha256(repr((release.stamp(), roots, code)).encode()).hexdigest()
        target = cache_folder() / "releases" / digest[:20] / "snomed-ct.obo.gz"
        if target.exists():
            return target
        with collector_paused():
            content = gzip.compress(obo_text(release.read(roots)).encode(), 4, mtime=0)
    try:
        target.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
    except OSError as error:
        raise HedgerowError(
            f"{target.parent}: {error.strerror}. Set HEDGEROW_CACHE to a folder you can write to."
        ) from None
    with replacing(target) as file:
        file.write(content)
    return target
