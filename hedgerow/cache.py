"""Where compiled indexes and parse tables are kept."""

import os
from pathlib import Path


def cache_folder() -> Path:
    if chosen := os.environ.get("HEDGEROW_CACHE"):
        return Path(chosen)
    from platformdirs import user_cache_path

    return user_cache_path("hedgerow")
