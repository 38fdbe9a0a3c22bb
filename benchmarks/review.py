"""How long the review page takes to answer a key or a search, with 10,000 letters loaded.

Needs Playwright, and Chromium on the PATH. A time runs from the key to the frame after the one
that shows its result, so it is wall time: run this on a quiet machine.
"""

import json
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import cycle, islice
from pathlib import Path

from playwright.sync_api import sync_playwright

from hedgerow.annotation.labels import Document
from hedgerow.annotation.prelabel import prelabel
from hedgerow.annotation.rows import document_row
from hedgerow.nlp.reader import Reader

SOURCE = Path(__file__).resolve().parents[2] / "shared/letters/mtsamples.jsonl"
LETTERS, DISTINCT, PRESSES = 10_000, 200, 300
KEYS = ("3", "e", "u", "Enter", "j", "1", "n", "o", "Enter", "o")
VIEW_KEYS = ("v", "j", "x", "2", "u", "v", "j", "x", "2", "u", "v", "n")
SEARCHES = ("chest pain", "no evidence of", "9876", "pnuemonia", "hp:0002090", "found nowhere")
BOXES = {
    "letters": ("find-letter", "letters", ""),
    "concepts": ("query", "matches", "c"),
    "groups": ("find-group", "groups", "v"),
}
TIMED_SEARCH = """async ([box, list, typed]) => {
  const began = performance.now();
  [box, list] = [box, list].map((id) => document.getElementById(id));
  const waiting = list.appendChild(document.createElement("i"));
  box.value = typed;
  box.dispatchEvent(new Event("input"));
  while (waiting.isConnected) await new Promise((go) => setTimeout(go));
  await new Promise((go) => requestAnimationFrame(() => setTimeout(go)));
  return performance.now() - began;
}"""
TIMED_KEY = """async (key) => {
  const began = performance.now();
  document.body.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
  while (document.body.ariaBusy === "true") await new Promise((go) => setTimeout(go));
  await new Promise((go) => requestAnimationFrame(() => setTimeout(go)));
  return performance.now() - began;
}"""


def write_corpus(path):
    reader = Reader()
    with SOURCE.open(encoding="utf-8") as lines:
        texts = [json.loads(line)["text"] for line in islice(lines, DISTINCT)]
    rows = [document_row(prelabel(Document("", text), reader)) for text in texts]
    rows = [row for row in rows if row["findings"]]
    with path.open("w", encoding="utf-8") as file:
        for number, row in enumerate(islice(cycle(rows), LETTERS)):
            file.write(json.dumps(row | {"id": str(number)}) + "\n")


def report(name, times):
    times = sorted(times)
    print(
        f"{name:<20}{len(times):>6}{statistics.median(times):>8.0f}"
        f"{times[len(times) * 95 // 100]:>8.0f}{times[-1]:>9.0f}"
    )


def time_keys(page, keys, presses):
    return [page.evaluate(TIMED_KEY, key) for key in islice(cycle(keys), presses)]


def time_searches(page, box, results, opening_key):
    """Each search is typed a character at a time, and every character is timed."""
    if opening_key:
        page.evaluate(TIMED_KEY, opening_key)
    typed = [words[:length] for words in SEARCHES for length in range(1, len(words) + 1)]
    times = [page.evaluate(TIMED_SEARCH, [box, results, words]) for words in [*typed, ""]]
    page.keyboard.press("Escape")
    return times


def measure(address):
    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(address)
        page.wait_for_selector('body[aria-busy="false"]')
        print(page.text_content("#progress"))
        print(f"{'ms':<20}{'times':>6}{'median':>8}{'95th':>8}{'slowest':>9}")
        report("keys in a letter", time_keys(page, KEYS, PRESSES))
        report("keys among mentions", time_keys(page, VIEW_KEYS, 10 * len(VIEW_KEYS)))
        for name, box in BOXES.items():
            report(f"search of {name}", time_searches(page, *box))


def main():
    with tempfile.TemporaryDirectory() as scratch:
        write_corpus(corpus := Path(scratch, "corpus.jsonl"))
        command = [sys.executable, "-m", "hedgerow", "review", corpus, "--by", "benchmark"]
        began = time.monotonic()
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                address = server.stdout.readline().strip()
                size, wait = corpus.stat().st_size // 10**6, time.monotonic() - began
                print(f"{size} MB loaded in {wait:.0f} s")
                measure(address)
            finally:
                server.terminate()


if __name__ == "__main__":
    main() if SOURCE.exists() else print("skipped: needs the third-party letters in ../shared")
