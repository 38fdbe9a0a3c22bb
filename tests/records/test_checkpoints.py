"""A state that starts from a checkpoint is the one that all the letters give."""

import datetime
import random
from dataclasses import replace

import pytest

import hedgerow
from hedgerow.letters.letter import Letter
from hedgerow.records.patient.case import Background, Case
from hedgerow.records.present.summary import Summary
from hedgerow.records.store import checkpoints, index
from hedgerow.records.store.database import Database
from hedgerow.records.store.readings import encode_reading

START = datetime.date(2020, 1, 1)
NAMES = ["hepatitis", "hepatitis B", "pneumonia", "stroke", "cancer", "lung cancer", "fever"]
FORMS = [
    "She has {a}.", "No {a}.", "Probable {a}.", "I think {a} is unlikely.", "Possible {a}.",
    "History of {a}.", "Rule out {a}.", "The {a} has resolved.", "Probably {a} or {b}.",
    "No further {a}.", "She does not have {a}.", "She denies {a}.", "Possible recurrence of {a}.",
    "She has {a}. She does not have {a}.", "She had {a} in March 2019.",
    "Bilateral pleural effusions.", "The left pleural effusion has resolved.",
    "Possible pulmonary embolism.", "CT pulmonary angiogram was normal.",
    "She takes warfarin 5 mg.", "Warfarin was stopped.", "She smokes.", "She is a non-smoker.",
    "CT chest in 3 months.", "CT chest in 6 weeks.", "CT chest showed a 6 mm nodule.",
    "No further imaging is needed.", "Refer to cardiology.", "She was seen by cardiology.",
    "Review in 2 months.", "She did not attend.", "Creatinine 140 umol/L.",
]  # fmt: skip


def invented(chance, count):
    day = START
    for n in range(count):
        day += datetime.timedelta(chance.choice([0, 1, 7, 30, 100]))
        forms = chance.choices(FORMS, k=chance.randint(1, 4))
        names = (dict(zip("ab", chance.sample(NAMES, 2), strict=True)) for _ in forms)
        yield Letter(f"l{n:03}", " ".join(map(str.format_map, forms, names)), "p", day)


def shown(case):
    doubts = [[said.order for said in one.disagreements] for one in case.conditions()]
    return Summary(case, START).to_json(), index.rows_of(case), doubts


def afresh(store, as_of=datetime.date.max):
    return Case(
        "p", (pair for pair in store.letters("p") if pair[0].date <= as_of), store.background
    )


def put(store, reader, *letters):
    store.put((one, encode_reading(reader.read(one.text))) for one in letters)


@pytest.fixture
def store(tmp_path):
    with Database(tmp_path / "store.db", create=True) as store:
        yield store


@pytest.mark.parametrize("seed", range(8))
def test_a_record_may_be_taken_up_after_any_day(seed, reader, terminology, monkeypatch):
    monkeypatch.setattr(checkpoints, "_STEP", 1)
    monkeypatch.setattr(checkpoints, "_BEHIND", 1)
    letters = [(one, reader.read(one.text)) for one in invented(random.Random(seed), 40)]
    background, stored = Background(terminology), None
    whole = shown(Case("p", letters, background))
    for count in range(10, len(letters)):
        # Each is made from the one before it, as when letters come one by one.
        stored = checkpoints.renewed(Case("p", letters[:count], background), stored, {})
        case = Case("p", letters, background)
        checkpoints.resume(case, stored, {})
        assert case.start.letters == stored.letters > 0
        assert shown(case) == whole, count


@pytest.mark.parametrize("seed", range(3))
def test_no_change_to_the_letters_leaves_a_stale_state(seed, store, reader):
    chance = random.Random(seed)
    letters = list(invented(chance, 90))
    kept, coming = letters[:45], iter(letters[45:])
    put(store, reader, *kept)
    changes = [
        lambda old: put(store, reader, *(next(coming) for _ in range(9))),
        lambda old: put(store, reader, replace(old, text="She has gout. No fever.")),
        lambda old: put(store, reader, replace(old, id=f"{old.id}b", text="She has asthma.")),
        lambda old: put(store, reader, replace(old, date=old.date + datetime.timedelta(200))),
        lambda old: store.amend(replace(old, time=datetime.time(23))),
        lambda old: store.discard([old.id]),
    ]
    for change in chance.sample(changes * 3, k=18):
        store.settle()
        assert store.case("p").start.letters
        assert shown(store.case("p")) == shown(afresh(store))
        change(chance.choice(kept))
        as_of = chance.choice(letters).date
        assert shown(store.case("p")) == shown(afresh(store))
        assert shown(store.case("p", as_of)) == shown(afresh(store, as_of))


def test_a_checkpoint_of_other_reasoning_is_ignored_and_then_replaced(store, reader):
    put(store, reader, *invented(random.Random(0), 40))
    store.settle()
    store.sql.execute("UPDATE settings SET value = 'older' WHERE name = 'basis'")
    store.sql.execute("UPDATE checkpoints SET state = x'00'")
    assert store.case("p").start.letters == 0
    store.settle()
    assert store.case("p").start.letters and shown(store.case("p")) == shown(afresh(store))


def test_a_checkpoint_goes_with_its_letters(store, reader):
    put(store, reader, *invented(random.Random(0), 40))
    store.settle()
    (state,) = store.column("SELECT state FROM checkpoints")
    with hedgerow.Store(store.path) as public:
        public.remove(patient="p")
    on_disk = b"".join(path.read_bytes() for path in store.path.parent.iterdir())
    assert state[100:140] not in on_disk and not store.column("SELECT 1 FROM checkpoints")
