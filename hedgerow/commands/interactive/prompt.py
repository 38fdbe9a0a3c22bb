"""The shell's loop in a terminal."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from prompt_toolkit import PromptSession
from prompt_toolkit.history import InMemoryHistory

from hedgerow.api.records import Records
from hedgerow.commands.interactive.completion import StoreCompleter
from hedgerow.commands.interactive.history import SavedQuestions
from hedgerow.commands.interactive.session import Session
from hedgerow.commands.terminal import printable, report_error
from hedgerow.errors import HedgerowError
from hedgerow.lexicon import wording


def converse(session: Session, keep_history: bool) -> None:
    store = session.store
    saved = SavedQuestions(store) if keep_history else None
    reader: PromptSession[str] = PromptSession(
        history=InMemoryHistory(saved.load() if saved else ()),
        completer=StoreCompleter(store),
        complete_while_typing=False,
    )
    count = store.count_patients()
    patients = wording.plural(count, "patient")
    print(printable(f"{store.path}: {patients}. Ask a question, or type help."))
    while not session.finished:
        try:
            typed = reader.prompt(session.prompt)
        except KeyboardInterrupt:
            continue
        except EOFError:
            return
        try:
            with cancellable(store):
                for line in filter(str.strip, typed.splitlines()):
                    session.obey(line)
                    if saved and not session.finished:
                        saved.add(line.strip())
        except KeyboardInterrupt:
            print("\nCancelled.")
        except HedgerowError as error:
            report_error(str(error))


@contextmanager
def cancellable(store: Records) -> Iterator[None]:
    """Make Ctrl-C raise `KeyboardInterrupt` at once, even in the middle of an SQL statement.

    Python handles a signal only when it next runs, so SQLite is made to call back now and then.
    """
    pressed = False

    def press(number: int, frame: FrameType | None) -> None:
        nonlocal pressed
        pressed = True
        raise KeyboardInterrupt

    previous = signal.signal(signal.SIGINT, press)
    try:
        with store.stopping_when(lambda: pressed):
            yield
    except Exception:
        # SQLite swallows what a callback raises, and reports an error of its own.
        if pressed:
            raise KeyboardInterrupt from None
        raise
    finally:
        signal.signal(signal.SIGINT, previous)
