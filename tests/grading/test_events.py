"""What happens in a term: slips, resubmissions, a new class, and two people at work at once."""

import errno
import os
import shutil
import threading
from pathlib import Path

import pytest
from filelock import FileLock

pytestmark = pytest.mark.usefixtures("runs")

MOODLE = "Ann Lee_51_assignsubmission_file"


@pytest.fixture
def wrong(solved):
    return solved().edit("answer-half", "half = 1")


@pytest.fixture
def one(course, solved):
    return course.download("in", {"ann.ipynb": solved()})


def stored():
    return {path: path.read_bytes() for path in Path("marks").rglob("*") if path.is_file()}


def test_last_years_class_and_a_copy_are_no_sets(course, one):
    course.grade("own", course.download("old", {"bob.ipynb": course.solved("own")}))
    os.rename("marks", "last year")
    course.grade("toy", one)
    course.mark("toy", "ann,why,3,1,")
    shutil.copy("_build/grades/toy.csv", "_build/grades/toy - Copy.csv")
    shutil.copytree("marks/toy", "marks/toy - Copy")
    assert "own is left out" in course.run("gradebook")
    term = course.table("_build/gradebook.csv")
    assert course.columns(term, "total", "max_total") == {"ann": ("8", "10")}


def test_term_finds_marks_that_are_kept_elsewhere(course, one):
    course.grade("toy", "--marks", "mine/first.csv", one)  # an option may come before FROM
    course.edit("mine/first.csv", "why,3,,", "why,3,2,")
    course.run("gradebook")
    assert course.table("_build/gradebook.csv")["ann"]["total"] == "9"


def test_override_ends_with_a_change_to_what_its_answer_uses(course, solved):
    def status(twice="x", square="100", ten=b"10"):
        work = solved().edit("answer-twice", f"def twice(x):\n    return {twice}")
        work.edit("answer-half", "half = twice(2.5)  # or from ten.txt")
        files = {"ann/toy.ipynb": work.edit("answer-square", f"square = {square}")}
        return course.grade("toy", course.download("in", files | {"ann/ten.txt": ten}))["ann"]

    status()
    course.mark("toy", "ann,half,,1,Right method")
    assert status(square="99")["status"] == "overridden"
    assert status(twice="2 * x")["status"] == "mark-again"
    assert status(square="98", ten=b"11")["status"] == "mark-again"


@pytest.mark.parametrize(("days", "score"), [((1, 2, 3), "7"), ((1, 1, 1), "7"), ((1, 2, 1), "5")])
def test_return_to_an_earlier_notebook_is_flagged(course, solved, wrong, days, score):
    for name, work, day in zip("abc", (solved(), wrong, solved()), days, strict=True):
        rows = course.grade("toy", course.download(f"{name}.zip", {f"{MOODLE}/t.ipynb": work}, day))
    assert course.columns(rows, "score", "status") == {"Ann Lee_51": (score, "several-notebooks")}


def test_new_download_of_old_work_does_not_displace_what_came_by_mail(course, solved, wrong):
    course.grade("toy", course.download("a.zip", {f"{MOODLE}/t.ipynb": wrong}, 1))
    mail = course.download("mail", {"Ann Lee_51.ipynb": solved()}, 2)
    assert course.grade("toy", mail)["Ann Lee_51"]["score"] == "7"
    again = course.download("b.zip", {f"{MOODLE}/t.ipynb": wrong}, 3)
    assert course.grade("toy", again)["Ann Lee_51"]["score"] == "7"


def test_withdrawn_file_is_not_shown(course, solved):
    files = {f"{MOODLE}/toy.ipynb": solved()}
    course.grade("toy", course.download("a.zip", files | {f"{MOODLE}/a.txt": b"Dear landlord"}))
    assert "landlord" in course.page("toy/written-answers.html")
    course.grade("toy", course.download("b.zip", files))
    assert "landlord" not in course.page("toy/written-answers.html")
    assert "leaves out 1 of their earlier files" in course.page("toy/written-answers.html")


@pytest.mark.parametrize("row", ["ann,scor,,3,", "anne,score,,3,"])
def test_mark_for_nothing_is_an_error_of_the_term_too(course, one, row):
    course.grade("toy", one)
    course.mark("toy", row)
    assert "row 3: there is no" in course.run("gradebook", status=1)


def test_rounded_id_is_refused_and_a_name_recovers_its_mark(course, one):
    Path("roster.csv").write_text("id,name\n202607001011,Ann\n")
    course.grade("toy", one, "--roster", "roster.csv")
    course.edit("marks/toy.csv", "202607001011,why,3,,,Ann,", "2.02607E+11,why,3,1,,Ann,")
    before = stored()
    assert "rounded an id" in course.run("grade", "toy", status=1)
    assert stored() == before
    course.edit("marks/toy.csv", "2.02607E+11", "Ann")
    assert course.grade("toy")["202607001011"]["total"] == "8"


def test_another_sets_download_is_refused(course, one):
    course.grade("toy", one)
    before = stored()
    files = {f"{name}_5_assignsubmission_file/a.ipynb": course.other_set() for name in ("Al", "Bo")}
    files[f"{MOODLE}/a.ipynb"] = course.solved()
    said = course.run("grade", "toy", course.download("two.zip", files), status=1)
    assert "another set's work" in said
    assert stored() == before


def test_second_run_waits_for_the_first(course, one, monkeypatch):
    waits, acquire = threading.Event(), FileLock.acquire
    second = threading.Thread(target=course.grade, args=("toy", one))

    def watched(lock, blocking=True):
        if blocking:
            waits.set()
        return acquire(lock, blocking=blocking)

    with FileLock("marks/.lock"):
        monkeypatch.setattr(type(FileLock("marks/.lock")), "acquire", watched)
        second.start()
        assert waits.wait(60)
        assert not Path("marks/toy").exists()
    second.join()
    assert "Waiting for another run" in course.said
    assert course.table("_build/grades/toy.csv")["ann"]["score"] == "7"


def test_blank_essay_earns_nothing_without_a_mark(course, solved):
    files = {"ann.ipynb": solved().edit("written-why", ""), "cy.ipynb": b"{"}
    files["bob.ipynb"] = solved().delete("written-why")
    rows = course.columns(course.grade("toy", course.download("in", files)), "total")
    assert rows == {"ann": ("7",), "bob": ("7",), "cy": ("",)}


def test_student_who_leaves_keeps_their_id_and_name(course, one):
    for listed in ("1,Ann\n2,Bob", "2,Bob"):
        Path("roster.csv").write_text(f"id,name\n{listed}\n")
        rows = course.grade("toy", one, "--roster", "roster.csv")
    assert (rows["1"]["full name"], rows["1"]["status"]) == ("Ann", "not-on-roster")


def test_full_disk_names_the_file(course, one, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    assert f"Cannot write {Path('marks/toy/work/ann')}" in course.run("grade", "toy", one, status=1)
