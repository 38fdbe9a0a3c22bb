"""What the shell remembers, and what each line typed at it does."""

import datetime
import re
from typing import IO

from hedgerow.api.arguments import written_day
from hedgerow.api.records import Records, script_lines
from hedgerow.commands.interactive.browser import Browser
from hedgerow.commands.replies import print_reply
from hedgerow.commands.terminal import print_json, printable, report_error
from hedgerow.errors import HedgerowError

HELP = """\
Ask in English, or in the formal language:
  who had cancer suspected and never had it ruled out?
  how many patients over 65 probably have pneumonia?
  likely pneumonia and not known excluded 'hepatitis B'

patient ID   Make a patient current. Then: summary, does she have asthma?,
             what changed since March?, what is still open?
patient all  Go back to all patients.
why          Give the sentences that the last answer rests on.
as of DATE   Read only the letters up to that day. `as of now` undoes it.
terms NAME   Browse the terminology. Type a number to move to that concept.
quit         Leave, as Ctrl-D does.

Tab completes patients, concepts and keywords. Ctrl-R searches earlier questions.
Ctrl-C cancels a question."""

_WHY = re.compile(r"why(?: not| is that| so)?|how come|explain(?: that)?", re.IGNORECASE)


class Session:
    def __init__(self, store: Records, as_of: datetime.date | None, json: bool) -> None:
        self.store = store
        self.as_of = as_of
        self.patient: str | None = None
        self.finished = False
        self._json = json
        self._browser = Browser(store.terminology)
        self._last: tuple[str, str | None, datetime.date | None] | None = None

    @property
    def prompt(self) -> str:
        day = f" as of {self.as_of}" if self.as_of else ""
        return f"{' '.join(printable(self.patient or 'hedgerow').split())}{day}> "

    def run_script(self, source: IO[bytes]) -> bool:
        """Obey each line of a pipe or file, and return whether all were understood."""
        understood = True
        for number, line in enumerate(script_lines(source, "standard input"), 1):
            try:
                self.obey(line)
            except HedgerowError as error:
                report_error(f"line {number}: {error}")
                understood = False
            if self.finished:
                break
        return understood

    def obey(self, line: str) -> None:
        line = line.strip()
        bare = " ".join(line.rstrip("?!").split())
        word, _, rest = line.partition(" ")
        word, rest = word.lower(), rest.strip()
        if not line or line.startswith("#"):
            return
        if bare.lower() in ("quit", "exit"):
            self.finished = True
        elif bare.lower() in ("help", ""):
            print(HELP)
        elif _WHY.fullmatch(bare):
            self._explain()
        elif word == "terms":
            self._browser.search(rest.strip("'\""))
        elif self._browser.offers(line):
            self._browser.follow(line)
        elif word == "patient" and (" " not in rest or self.store.has_patient(rest)):
            self._choose_patient(rest)
        elif not (word == "as" and self._choose_day(rest)):
            self._ask(line, self.patient, self.as_of, why=False)

    def _choose_patient(self, name: str) -> None:
        if name.lower() in ("all", "none") and not self.store.has_patient(name):
            self.patient = None
        elif name:
            self.store.require_patient(name)
            self.patient = name
        else:
            raise HedgerowError("name one, as in `patient p1`, or say `patient all`.")

    def _choose_day(self, words: str) -> bool:
        """Whether `words` set the day, rather than opening a question: "as of March, who ..."."""
        if not words.lower().startswith("of "):
            return False
        said = words[3:].strip()
        day = written_day(said)
        if day or said.lower() in ("now", "today"):
            self.as_of = day
            return True
        if len(said.split()) <= 2:
            raise HedgerowError("write the date as in `as of 2024-03-01`.")
        return False

    def _explain(self) -> None:
        if self._last is None:
            raise HedgerowError("there is no answer to explain yet. Ask a question first.")
        self._ask(*self._last, why=True)

    def _ask(
        self, question: str, patient: str | None, as_of: datetime.date | None, why: bool
    ) -> None:
        self._browser.close()
        reply = self.store.ask(question, as_of=as_of, patient=patient, why=why)
        self._last = question, patient, as_of
        if self._json:
            print_json(reply.json())
        else:
            print_reply(reply, why)
