"""Work on batches, here or in other processes, with results in order and memory flat."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import TYPE_CHECKING, Self, TypeVar

from hedgerow.errors import HedgerowError
from hedgerow.nlp.recipe import Recipe
from hedgerow.records.store.readings import encode_reading

if TYPE_CHECKING:
    from hedgerow.nlp.reader import Reader

Kept = TypeVar("Kept")
Sent = TypeVar("Sent")
Result = TypeVar("Result")

_AHEAD = 3
"""Batches handed out for each worker, so that none waits while the store is written."""
_local = threading.local()


def reader_for(recipe: Recipe, fingerprint: str) -> "Reader":
    """This thread's reader, which is made once for as long as the cues and terms stay the same."""
    if getattr(_local, "fingerprint", None) != fingerprint:
        _local.reader, _local.fingerprint = recipe.reader(), fingerprint
    reader: Reader = _local.reader
    return reader


def read_texts(recipe: Recipe, fingerprint: str, texts: Sequence[str]) -> list[str | HedgerowError]:
    """Each text's encoded reading, or why it has none."""
    results: list[str | HedgerowError] = []
    for text in texts:
        reader = reader_for(recipe, fingerprint)
        try:
            results.append(encode_reading(reader.read(text)))
        except HedgerowError as error:
            results.append(error)
        except Exception as error:
            # One letter must not end a run of millions. The error's own words may quote it.
            fault = f"a fault in Hedgerow ({type(error).__name__}) stopped it being read."
            results.append(HedgerowError(f"{fault} Please report it."))
    return results


def _start_worker() -> None:
    def leave_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=leave_with_parent, daemon=True).start()


class Workers:
    """With a count of one, everything runs in this process."""

    def __init__(self, count: int) -> None:
        if count < 1:
            raise HedgerowError("there must be at least one worker.")
        self.count = count
        self._ahead = count * _AHEAD
        # A forked worker would inherit the open store, which SQLite forbids.
        context = multiprocessing.get_context("spawn")
        self._pool = ProcessPoolExecutor(count, context, _start_worker) if count > 1 else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *raised: object) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    def map(
        self, work: Callable[[Sent], Result], jobs: Iterable[tuple[Kept, Sent]]
    ) -> Iterator[tuple[Kept, Result]]:
        """Do the work on each job's second part. Its first stays here, and labels the result."""
        if self._pool is None:
            yield from ((kept, work(sent)) for kept, sent in jobs)
            return
        running: deque[tuple[Kept, Future[Result]]] = deque()
        try:
            for kept, sent in jobs:
                running.append((kept, self._pool.submit(work, sent)))
                while running and (len(running) > self._ahead or running[0][1].done()):
                    kept, future = running.popleft()
                    yield kept, future.result()
            yield from ((kept, future.result()) for kept, future in running)
        except BrokenProcessPool:
            raise HedgerowError(
                "a worker was stopped, perhaps for want of memory. "
                "Run the command again with fewer --workers: it goes on where it left off."
            ) from None
