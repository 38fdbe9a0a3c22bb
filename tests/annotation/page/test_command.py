"""The real command, killed and started again."""

import subprocess
import sys

import pytest

from hedgerow.annotation.corpus import read_corpus

pytestmark = pytest.mark.extra

MARKUP = "<script>document.title = 'ran'</script><img src=x>"
TEXT = f"😷 {MARKUP}\r\nProbable pneumonia. No fever.\r\nShe has gout, and bad wibbles too."


@pytest.fixture
def command_line():
    servers = []

    def start(corpus):
        command = [sys.executable, "-m", "hedgerow", "review", str(corpus), "--by", "A"]
        servers.append(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        return servers[-1], servers[-1].stdout.readline().strip()

    yield start
    for server in servers:
        server.kill()
        server.communicate()


def test_a_letter_is_corrected_from_the_keyboard(command_line, tab, jsonl):
    corpus = jsonl({"id": MARKUP, "text": TEXT}, {"id": "b", "text": "Gout. Possible asthma."})
    server, address = command_line(corpus)
    page = tab(address)
    assert page.text("#letter") == TEXT
    assert page.page.get_attribute(".tag.chosen", "data-says") == "likely"
    assert page.texts("#letter .cue") == ["Probable", "No"]

    page.press("3", "e", "t", "Enter", "d", "u", "Enter", "c", *"arthritis", "Enter")
    page.press("a", *"WIBBLES", "Enter", "4")
    pneumonia, fever, gout, wibbles = next(read_corpus([corpus])).labels
    assert (pneumonia.grade, pneumonia.experiencer) == ("possible", "other")
    assert (pneumonia.temporality, fever.by) == ("historical", "A")
    assert (gout.name, wibbles.grade) == ("arthritis", "unlikely")

    page.press("k", "k", "k", "v", "v", "v")
    assert page.page.title() == "Hedgerow review"
    assert page.page.locator("img").count() == 0
    with page.page.expect_response("**/letters/1/place"):
        page.press("f")
    assert page.text("#progress") == "1 of 2 letters, 4 of 6 findings"
    server.kill()
    server.wait()
    page.press("1")
    assert "Not saved" in page.text("#status")

    server, address = command_line(corpus)
    page = tab(address)
    assert page.place == ("b", "Gout")
    page.press("o")
    assert page.place == ("b", "asthma")
    server.terminate()
    assert server.wait() == 0
