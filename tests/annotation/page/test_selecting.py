"""Selecting words with the mouse, which each browser does in its own way."""

import base64
import json
import os
import shutil
import socket
import subprocess
import time
from pathlib import Path

import pytest

pytestmark = pytest.mark.extra

_SHIFT = "\ue008"
_SETTLED = """const done = arguments[0];
(function check() { document.body.ariaBusy === "false" ? done() : setTimeout(check, 5); })();"""


class Firefox:
    """A stock Firefox, through Marionette, its own protocol. Playwright needs a patched build."""

    def __init__(self, stream, corners_script):
        self._stream, self._corners = stream, corners_script
        self._receive()
        self._ask("NewSession")
        self._ask("SetWindowRect", width=1280, height=805)

    def _receive(self):
        return json.loads(self._stream.read(int(b"".join(iter(self._digit, b":")))))

    def _digit(self):
        return self._stream.read(1) or pytest.fail("Firefox has gone")

    def _ask(self, command, **parameters):
        message = json.dumps([0, 0, f"WebDriver:{command}", parameters]).encode()
        self._stream.write(b"%d:%s" % (len(message), message))
        self._stream.flush()
        *_, error, result = self._receive()
        assert not error, error
        return result.get("value")

    def _act(self, device, steps):
        self._ask("PerformActions", actions=[{"type": device, "id": device, "actions": steps}])
        self._ask("ReleaseActions")
        self._ask("ExecuteAsyncScript", script=_SETTLED, args=[])

    def _drag(self, *drags):
        steps = []
        for ends in drags:
            first, last = ({"type": "pointerMove", "x": round(x), "y": round(y)} for x, y in ends)
            down, up = ({"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp"))
            steps += [down, up] if steps else [first, down, last, up]
        self._act("pointer", steps)

    def _run(self, function, argument):
        return self._ask(
            "ExecuteScript", script=f"return ({function})(arguments[0])", args=[argument]
        )

    def open(self, address):
        self._ask("Navigate", url=address)
        self._ask("ExecuteAsyncScript", script=_SETTLED, args=[])
        return self

    def press(self, key):
        keys = key.replace("Shift+", _SHIFT)
        self._act("key", [{"type": "keyDown", "value": one} for one in keys])

    def select(self, words):
        self._drag(self._run(self._corners, [words, 0]))

    def select_by_double_click(self, words):
        start, _ = self._run(self._corners, [words, 0])
        self._drag([start, start], [start, start])

    def click(self, selector):
        box = self._run("s => document.querySelector(s).getBoundingClientRect().toJSON()", selector)
        self._drag([(box["x"] + 5, box["y"] + 5)] * 2)

    def picture(self):
        if folder := os.environ.get("SCREENSHOTS"):
            Path(folder, "firefox.png").write_bytes(base64.b64decode(self._ask("TakeScreenshot")))


@pytest.fixture(scope="module")
def firefox(tmp_path_factory, corners_script):
    if not (program := shutil.which("firefox-esr") or shutil.which("firefox")):
        pytest.skip("needs Firefox on the PATH")
    profile = tmp_path_factory.mktemp("firefox")
    # Given port 0, it takes a free one and writes it in the profile.
    (profile / "user.js").write_text('user_pref("marionette.port", 0);')
    command = [program, "--headless", "--offline", "--marionette", "--profile", profile]
    with subprocess.Popen(command, env=os.environ | {"HOME": str(profile)}) as process:
        try:
            port, deadline = profile / "MarionetteActivePort", time.monotonic() + 120
            while not (port.exists() and port.read_text()):
                assert process.poll() is None and time.monotonic() < deadline, "no Firefox"
                time.sleep(0.1)
            link = socket.create_connection(("127.0.0.1", int(port.read_text())), 120)
            with link, link.makefile("rwb") as stream:
                yield Firefox(stream, corners_script)
        finally:
            process.terminate()


@pytest.fixture(params=["chromium", "firefox"])
def tab(request, tab):
    return tab if request.param == "chromium" else request.getfixturevalue("firefox").open


def marked(text, words, **fields):
    start = text.index(words)
    finding = {"start": start, "end": start + len(words), "by": "model", **fields}
    return {"text": text, "findings": [finding]}


def test_a_span_is_widened_and_keeps_its_labels(reviewing):
    text = "😷 Seen.\r\nHer son may have had bloody sputum today."
    labels = {"grade": "unlikely", "experiencer": "other", "temporality": "historical"}
    review, page = reviewing(marked(text, "sputum", concept="HP:0002105", **labels))
    page.select("bloody sputum")
    page.press("a")
    page.picture()
    ((words, label),) = review.saved().items()
    assert (words, label.concept) == ("bloody sputum", "HP:0002105")
    assert {name: getattr(label, name) for name in labels} == labels
    spans = [page.press(key) or list(review.saved()) for key in "]{}["]
    assert spans == [["bloody sputum today"], ["sputum today"], ["sputum"], ["bloody sputum"]]
    page.select("bloody")
    page.press("Shift+A")
    assert set(review.saved()) == {"bloody", "bloody sputum"}


def test_one_word_of_run_together_text_is_taken_exactly(reviewing):
    text = "😷 Has feverwibblescough.\r\nSeenRashToday, with pneumonia."
    review, page = reviewing({"text": text, "findings": []})
    for words in ("wibbles", "cough", "Rash", "neumoni"):
        page.select(words)
        page.click(".tools [data-key=a]")
    assert list(review.saved()) == ["wibbles", "cough", "Rash", "pneumonia"]
    assert review.saved()["cough"].concept == "HP:0012735"


def test_a_double_click_selects_a_word(reviewing):
    review, page = reviewing("No fever, but wibbles today.")
    page.select_by_double_click("bbles")
    page.press("a")
    assert list(review.saved()) == ["fever", "wibbles"]
