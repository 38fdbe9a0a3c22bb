"""What a summary need not say, from `data/summaries.toml`."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

FILE = Path(__file__).parent / "data" / "summaries.toml"


@cache
def summary_data() -> dict[str, Any]:
    return tomllib.loads(FILE.read_text("utf-8"))
