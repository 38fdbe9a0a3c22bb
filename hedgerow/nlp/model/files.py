"""Find a model's files, and load them without running anything in them."""

import hashlib
import re
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from hedgerow.errors import HedgerowError
from hedgerow.nlp.model.card import CARD_NAME, EXAMPLE, Card, read_card

# Neither code nor pickled weights, both of which would run on loading, are ever fetched.
_DATA = ("*.json", "*.safetensors", "*.txt", "*.model")


def _download(name: str) -> Path:
    import huggingface_hub

    only: dict[str, Any] = {"allow_patterns": list(_DATA), "ignore_patterns": ["*/*"]}
    with suppress(OSError, ValueError):
        # A model that is already here is used with no request to the hub at all.
        folder = Path(huggingface_hub.snapshot_download(name, local_files_only=True, **only))
        if any(folder.glob("*.safetensors")) and any(folder.glob("tokenizer*")):
            return folder
    try:
        return Path(huggingface_hub.snapshot_download(name, **only))
    except Exception as error:  # The hub's client lets its HTTP library's own errors through.
        raise HedgerowError(
            f"{name}: no such folder, and the model hub did not supply it"
            f" ({type(error).__name__}). Check the name, or download it and give its folder."
        ) from None


def fetch(name_or_folder: str) -> Path:
    folder = Path(name_or_folder).expanduser()
    if not folder.is_dir():
        if folder.exists() or not re.fullmatch(r"\w[\w.-]*/\w[\w.-]*", name_or_folder):
            raise HedgerowError(
                f"{name_or_folder}: no such model. Give a folder, or a hub name as OWNER/NAME."
            )
        folder = _download(name_or_folder)
    if not any(folder.glob("*.safetensors")):
        raise HedgerowError(
            f"{name_or_folder}: it has no safetensors weights. Other kinds can run code as they"
            " load, so convert them to safetensors first."
        )
    return folder


def locate(name: str) -> tuple[Path, Card]:
    path = Path(name).expanduser()
    if path.suffix == ".json":
        card = read_card(path)
        beside = path.parent / (card.model or "")
        return fetch(str(beside) if beside.is_dir() else card.model or ""), card
    folder = fetch(name)
    if not (folder / CARD_NAME).is_file():
        raise HedgerowError(
            f"{name}: it has no {CARD_NAME}. Fine-tune it with `hedgerow train`; or, if it is a"
            f" ready-made classifier, give --model a JSON file such as {EXAMPLE}"
        )
    return folder, read_card(folder / CARD_NAME)


def data_files(folder: Path) -> list[Path]:
    return sorted(path for pattern in _DATA for path in folder.glob(pattern))


def fingerprint(folder: Path, card: Card) -> str:
    digest = hashlib.sha256(card.as_json().encode())
    for path in data_files(folder):
        with path.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()[:20]


def load_part(auto_class: str, folder: Path, **options: Any) -> Any:
    """Load a configuration, tokenizer or network with one of transformers' `Auto` classes."""
    transformers = import_module("transformers")
    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()
    if "Model" in auto_class:
        options["use_safetensors"] = True
    try:
        return getattr(transformers, auto_class).from_pretrained(
            str(folder), local_files_only=True, trust_remote_code=False, **options
        )
    except Exception as error:  # Its Rust parts raise plain Exception for a damaged file.
        if "trust_remote_code" in str(error):
            reason = "it needs code of its own, which is never run"
        else:
            reason = str(error).strip().partition("\n")[0].rstrip(".")[:200]
        raise HedgerowError(
            f"{folder}: the model cannot be loaded ({reason}). Use another, or fetch it again."
        ) from None
