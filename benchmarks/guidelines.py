"""What a guideline costs in each logic, beside reading the same patients' letters.

    python benchmarks/guidelines.py [--patients 10000]

Each invented patient has one short letter, full of the findings and values that the guideline asks
about, at random grades. So reading is cheap, and few patients are alike. Times are CPU seconds.
"""

import argparse
import datetime
import random
import tempfile
import time
from pathlib import Path

from hedgerow.letters.letter import Letter
from hedgerow.nlp.reader import Reader
from hedgerow.records.patient.case import Background, Case
from hedgerow.records.store.index import rows_of

FINDINGS = ("fever", "cough", "crackles", "confusion", "diabetes", "heart failure", "pneumonia")
FORMS = ("She has {}.", "She has {}.", "No {}.", "Probable {}.", "Possible {}.", "", "", "")
REST = (
    "Thank you for referring this patient, whom I saw in clinic today with her daughter. She lives"
    " alone and manages the stairs. She takes amlodipine 5 mg daily for hypertension, and"
    " paracetamol for osteoarthritis of the left knee. Her mother had breast cancer. Her abdomen"
    " was soft, with no masses. I have arranged blood tests, and will see her again in six weeks."
)
AXIOMS = """[0.9, 1] Fever and Cough and Crackles SubClassOf Pneumonia
Comorbid EquivalentTo Diabetes or HeartFailure
Vitals EquivalentTo temperature some {} or pulse some {}
[0.9, 1] Pneumonia and (Confusion or age some {}) SubClassOf HighRisk
Vitals and Comorbid SubClassOf NeedsReview
"""
CRISP, FUZZY = AXIOMS.format(">= 38", "> 100", ">= 65"), AXIOMS.format(*["High"] * 3)
LOGICS = {"probability": CRISP, "plausible": CRISP, "belief": CRISP, "alcu": CRISP}
LOGICS |= dict.fromkeys(("zadeh", "lukasiewicz", "product"), FUZZY)


def letter(number):
    rng = random.Random(number)
    said = " ".join(rng.choice(FORMS).format(name) for name in FINDINGS)
    values = f"Temperature {rng.uniform(36, 40.5):.1f} C. Pulse {rng.randint(55, 140)}."
    text = f"A {rng.randint(30, 95)}-year-old woman. {said} {values} {REST}"
    return Letter(str(number), text, f"p{number}", datetime.date(2024, 1, 10))


def timed(work, *arguments):
    start = time.process_time()
    return work(*arguments), time.process_time() - start


def settle(pairs, background):
    for pair in pairs:
        rows_of(Case(pair[0].patient, [pair], background))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--patients", type=int, default=10_000)
    parser.add_argument("--logic", choices=LOGICS, action="append")
    options = parser.parse_args()
    reader, letters = Reader(), [letter(number) for number in range(options.patients)]
    reader.read(letters[0].text)
    pairs, reading = timed(lambda: [(one, reader.read(one.text)) for one in letters])
    terminology, scale = reader.terminology, reader.lexicon.scale
    _, without = timed(settle, pairs, Background(terminology, scale))
    print(f"{'reading':12} {reading:6.1f} s")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "guideline.kb"
        for logic in options.logic or LOGICS:
            path.write_text(f"logic {logic}\n{LOGICS[logic]}")
            _, seconds = timed(settle, pairs, Background.load(terminology, scale, [path]))
            print(f"{logic:12} {seconds - without:6.1f} s {(seconds - without) / reading:5.2f} x")


if __name__ == "__main__":
    main()
