"""Warnings that are said once, and those that are counted and said at the end."""

from collections import Counter

from hedgerow.letters.entries import OnWarning


class Counted(str):
    """A warning about one of perhaps many things. `{count}` stands for how many."""

    __slots__ = ()


def left_out(reason: str) -> Counted:
    remedy = " Give --keep-superseded to keep them." * (reason == "superseded")
    return Counted(f"letters left out as {reason}: {{count}}.{remedy}")


def unheard(message: str) -> None:
    """For reading a file a second time."""


class Warnings:
    def __init__(self, on_warning: OnWarning | None) -> None:
        self._say = on_warning or unheard
        self._said: set[str] = set()
        self._counts: Counter[str] = Counter()

    def __call__(self, message: str) -> None:
        if isinstance(message, Counted):
            self._counts[message] += 1
        elif message not in self._said:
            self._said.add(message)
            self._say(message)

    def say_counts(self) -> None:
        for message, count in self._counts.items():
            self._say(message.replace("{count}", f"{count:,}"))
        self._counts.clear()
