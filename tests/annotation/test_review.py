import threading
from dataclasses import replace
from pathlib import Path

import pytest

from hedgerow.annotation import journal
from hedgerow.annotation.corpus import read_corpus
from hedgerow.annotation.labels import Document, Vote
from hedgerow.annotation.prelabel import prelabel
from hedgerow.annotation.review import saving
from hedgerow.annotation.review.edits import Editor
from hedgerow.annotation.review.listing import mention_list
from hedgerow.annotation.review.opening import combined, resumed
from hedgerow.annotation.review.resettling import resettled
from hedgerow.annotation.review.server import make_app
from hedgerow.annotation.review.workspace import StaleError, Workspace
from hedgerow.errors import HedgerowError

TEXTS = {"a": "No fever. Has gout and wibbles.", "b": "Possible pneumonia."}


@pytest.fixture
def letters(reader):
    return [prelabel(Document(name, text), reader) for name, text in TEXTS.items()]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "work.jsonl"


@pytest.fixture(params=["rewritten", "journalled"])
def work(request, letters, path, reader, monkeypatch):
    if request.param == "journalled":
        monkeypatch.setattr(saving, "REWRITE_BYTES", 0)
    return Workspace(letters, path, Editor("A", reader))


def edit(work, kind, value=None, finding=0, letter=0, **rest):
    revision = work.view(letter)["revision"]
    asked = {"kind": kind, "value": value, "finding": finding, "revision": revision, **rest}
    return work.edit(letter, asked)


def test_each_change_is_on_disk_at_once_and_can_be_undone(work, path, letters):
    changes = [("grade", "likely"), ("experiencer", "other"), ("temporality", "resolved")]
    for kind, value in [*changes, ("concept", "HP:0002090")]:
        edit(work, kind, value)
        first, second = next(read_corpus([path])).labels
        assert (getattr(first, kind), first.by, second.by) == (value, "A", "model")
        assert "interval" not in first.extra
    edit(work, "delete")
    assert work.progress["findings"] == 2
    for revision in range(5, 0, -1):
        work.undo({0: revision})
    assert list(read_corpus([path])) == letters
    assert work.progress["checked"] == 0


def test_a_finding_is_added_in_order_without_spaces(work):
    assert edit(work, "add", start=22, end=30) == 2
    assert work.view(0)["findings"][2]["text"] == "wibbles"
    with pytest.raises(HedgerowError, match="already"):
        edit(work, "add", start=23, end=30)


def test_the_patients_own_condition_names_no_relative(letters, path, reader):
    mothers = replace(letters[1].labels[0], experiencer="other").having(kin="mother")
    work = Workspace([replace(letters[1], labels=(mothers,))], path, Editor("A", reader))
    edit(work, "experiencer", "patient")
    edit(work, "grade", "likely")
    assert "kin" not in work.documents[0].labels[0].extra
    edit(work, "experiencer", "other")
    assert work.documents[0].labels[0].extra["kin"] == "mother"


def test_the_counts_of_mentions_follow_each_edit(work):
    def found(show):
        listed = mention_list(work, {"by": "cue", "key": "no", "show": show})
        assert listed["total"] == len(listed["mentions"])
        return listed["total"]

    shows = ("all", "unchecked", "excluded", "likely")
    assert list(map(found, shows)) == [1, 1, 1, 0]
    edit(work, "grade", "likely")
    assert list(map(found, shows)) == [1, 0, 0, 1]
    edit(work, "delete")
    assert list(map(found, shows)) == [0, 0, 0, 0]


def test_another_tabs_work_is_neither_overwritten_nor_undone(work):
    edit(work, "grade", "likely")
    with pytest.raises(StaleError):
        work.edit(0, {"kind": "delete", "finding": 0, "revision": 0})
    edit(work, "grade", "possible")
    with pytest.raises(StaleError):
        work.undo({0: 1})
    assert work.documents[0].labels[0].grade == "possible"


def test_a_crash_in_the_middle_of_a_save_loses_nothing_saved(work, path, reader):
    edit(work, "finish")
    with journal.journal_of(path).open("ab") as file:
        file.write(b'{"id": "b", "te')
    again = Workspace(list(read_corpus([path])), path, Editor("A", reader))
    assert again.next_unfinished(-1) == 1
    edit(again, "grade", "unlikely", letter=1)
    assert list(read_corpus([path])) == again.documents
    assert again.saved.fold()
    assert not journal.journal_of(path).exists()
    assert list(read_corpus([path])) == again.documents


def test_a_failed_save_changes_nothing(work, letters, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(journal, "append", full)
    with pytest.raises(OSError, match="No space"):
        edit(work, "delete")
    assert work.documents == letters


def test_another_programs_change_is_left_alone(work, path):
    theirs = path.read_text() + '{"id": "c", "text": "New."}\n'
    path.write_text(theirs)
    edit(work, "accept")
    assert not work.saved.fold()
    assert path.read_text() == theirs
    assert next(read_corpus([path])).labels[0].by == "A"


def test_a_second_review_of_one_file_is_refused(path):
    with saving.sole_use(path), pytest.raises(HedgerowError, match="another review"):
        saving.sole_use(path).__enter__()


def test_other_work_is_not_resumed(letters):
    with pytest.raises(HedgerowError, match="other work"):
        resumed(letters[:1], letters)


def test_the_readers_own_doubt_sets_the_order(letters, path, reader):
    (fever, gout), (pneumonia,) = (letter.labels for letter in letters)
    first = fever.having(doubt=0.2, uncertain=False), gout.having(doubt=0.15, uncertain=True)
    second = (pneumonia.having(doubt=0.01, uncertain=False),)
    letters = [replace(letters[0], labels=first), replace(letters[1], labels=second)]
    work = Workspace(letters, path, Editor("A", reader))
    assert work.least_certain() == (0, 1)
    edit(work, "accept", finding=1)
    assert work.least_certain() == (0, 0)


def test_labels_that_state_no_doubt_are_ordered_by_their_hedges(letters, path, reader):
    letters = [
        replace(letter, labels=tuple(one.without("doubt", "uncertain") for one in letter.labels))
        for letter in letters
    ]
    work = Workspace(letters, path, Editor("A", reader))
    assert work.least_certain() == (1, 0)
    edit(work, "accept", letter=1)
    assert work.least_certain() == (0, 0)


def test_disagreements_are_settled(letters, path, reader):
    def signed(document, name):
        return replace(document, labels=tuple(replace(one, by=name) for one in document.labels))

    ours, theirs = ([signed(one, name) for one in letters] for name in "AB")
    fever, gout = theirs[0].labels
    theirs = [replace(theirs[0], labels=(replace(fever, grade="unlikely"), gout))]
    theirs.append(replace(letters[1], labels=()))
    work = Workspace(combined([ours, theirs], [Path("x"), Path("y")]), path, Editor("C", reader))
    assert list(read_corpus([path])) == work.documents
    assert work.progress["disputed"] == 2
    with pytest.raises(HedgerowError, match="Settle"):
        edit(work, "finish")
    edit(work, "vote", 1)
    edit(work, "vote", 1, letter=1)
    labels = [(one.grade, one.by) for letter in read_corpus([path]) for one in letter.labels]
    assert labels == [("unlikely", "C"), ("confirmed", "A and B")]


def test_a_settling_saved_with_no_digests_is_carried_on(letters):
    """The first release wrote none, and gave a person's name to the model's votes."""

    def having(*labels):
        return replace(letters[0], labels=labels)

    fever, gout = letters[0].labels
    ours = [replace(one, grade="likely", by="A") for one in (fever, gout)]
    (fresh,) = combined([[having(*ours)], [letters[0]]], [Path("x"), Path("y")])
    disputed = replace(ours[1], by=None, votes=(Vote("A", ours[1]), Vote("B", gout)))
    settled, still = resettled(fresh, having(replace(fever, by="C"), disputed)).labels
    assert (settled.by, settled.votes) == ("C", ())
    assert [vote.by for vote in still.votes] == ["A", "model"]


@pytest.fixture
def client(letters, path, reader):
    work = Workspace(letters, path, Editor("<b>", reader))
    return make_app(work, reader.terminology, "secret", 8123, threading.Lock()).test_client()


OWN = {"Host": "127.0.0.1:8123", "X-Token": "secret", "Origin": "http://127.0.0.1:8123"}


@pytest.mark.parametrize(
    ("changed", "status"),
    [
        ({}, 200),
        ({"X-Token": ""}, 403),
        ({"X-Token": "sécret"}, 403),
        ({"Host": "other.invalid:8123", "Origin": "http://other.invalid:8123"}, 403),
        ({"Origin": "http://127.0.0.1:9"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_only_the_page_itself_is_answered(client, changed, status):
    for address in ("/", "/letters/0"):
        assert client.get(address, headers=OWN | changed).status_code == status
    asked = {"kind": "delete", "finding": 0, "revision": 0}
    assert client.post("/letters/0/edit", json=asked, headers=OWN | changed).status_code == status


@pytest.mark.parametrize(
    "asked",
    [
        {"kind": "grade", "finding": 0, "value": "sure"},
        {"kind": "concept", "finding": 0, "value": "HP:x"},
        {"kind": "delete", "finding": -1},
        {"kind": "vote", "finding": 0, "value": 0},
        {"kind": "add", "start": 5, "end": 500},
        {},
    ],
)
def test_a_bad_edit_is_refused(client, asked):
    assert (
        client.post("/letters/0/edit", json=asked | {"revision": 0}, headers=OWN).status_code == 400
    )


@pytest.mark.parametrize("query", ["pneumonia", "HP:0002090", "pnuemonia"])
def test_concept_search(client, query):
    assert (
        client.post("/concepts", json={"query": query}, headers=OWN).json[0]["concept"]
        == "HP:0002090"
    )
