"""No answer is lost: not to a second tab, to an edit on disk, or to a restart."""

import json

from annotating import QUICK, annotate, answers, marked, press, ready
from playwright.sync_api import expect
from steps import button, deafen, notice, release

TEXT = "Oslo is cold. Oslo has trams. Oslo sleeps. Oslo wakes. Oslo sings."
FLAGS = [*QUICK, "--labels", "LOC,PER"]


def test_a_second_tab_cannot_answer_over_the_first(workbench):
    first = annotate(workbench, "Oslo is cold.", *FLAGS)
    second = ready(workbench.open(first.url))
    # It has not heard of the first tab's answer when its own is sent.
    deafen(second)
    press(ready(first), "Home 1 Enter")
    press(ready(second), "Space")
    expect(second.locator("#problem")).to_contain_text("in another tab")
    expect(second.locator("#sentence mark")).to_have_text("Oslo")
    assert marked(workbench) == "[Oslo](LOC) is cold."

    release(second)
    press(ready(first), "b Home 2 Enter")
    expect(ready(second).locator("#sentence mark")).to_have_attribute("data-label", "PER")


def test_a_tab_undoes_its_own_answer(workbench):
    first = annotate(workbench, TEXT, *FLAGS)
    own = first.locator("#sentence").inner_text()
    press(first, "Enter")
    press(ready(workbench.open(first.url)), "Enter Enter")
    others = answers(workbench)[1:]
    first.reload()
    press(ready(first), "u")
    expect(first.locator("#sentence")).to_have_text(own)
    assert answers(workbench) == others and len(others) == 2
    expect(button(first, "U Undo")).to_be_disabled()


def test_an_edit_of_the_same_line_on_disk_is_a_conflict(workbench, tmp_path):
    page = annotate(workbench, "Oslo is cold.", *FLAGS)
    press(page, "Home 1 Enter b Home 2")
    path = tmp_path / "a.jsonl"
    edited = '{"text": "By hand", "spans": []}\n' + path.read_text().replace("LOC", "CITY")
    path.write_text(edited)
    press(page, "Enter")
    expect(notice(page, "conflict").locator("mark")).to_have_attribute("data-label", "CITY")
    assert path.read_text() == edited
    button(page, "Save mine over it").click()
    expect(notice(page, "conflict")).to_be_hidden()
    assert marked(workbench) == "By hand\n[Oslo](PER) is cold."


def test_answers_that_go_from_the_file_can_be_put_back(workbench, tmp_path):
    page = annotate(workbench, TEXT, *FLAGS)
    path = tmp_path / "a.jsonl"
    press(page, "Enter")
    older = path.read_text()
    press(page, "b Home 2 Enter Enter")
    whole = path.read_text()
    for damage, message in [
        (lambda: path.write_text(whole[:-20]), "took 1 answer out"),
        (lambda: path.write_text(older), "took 2 answers out"),
        (path.unlink, "is gone"),
    ]:
        damage()
        expect(notice(page, "file")).to_contain_text(message)
        notice(page, "file").get_by_role("button").first.click()
        expect(notice(page, "file")).to_be_hidden()
        assert path.read_text() == whole
    path.write_text(whole.splitlines(True)[0])
    button(page, "Leave out").click()
    expect(page.locator("#counts")).to_have_text("1 accepted, 0 skipped")
    expect(notice(page, "file")).to_be_hidden()


def test_an_edit_that_is_left_behind_outlives_a_reload_and_a_slip(workbench):
    page = annotate(workbench, TEXT, *FLAGS)
    press(page, "Home 1 Enter b Home 2 n")
    page.reload()
    expect(notice(page, "edits")).to_contain_text("is not saved")
    button(page, "Show it").click()
    expect(page.locator("#state")).to_contain_text("changed")
    press(page, "Space")
    expect(page.locator("#problem")).to_contain_text("This sentence is accepted")
    press(page, "Enter")
    assert marked(workbench).startswith("[Oslo](PER)")
    expect(notice(page, "edits")).to_be_hidden()
    press(page, "b Space Space")
    assert [answer["answer"] for answer in answers(workbench)] == ["ignore"]


def test_an_answer_that_the_server_missed_outlives_a_restart(workbench, tmp_path):
    old = annotate(workbench, "Oslo is cold.", *FLAGS)
    workbench.kill()
    press(old, "Home 1 Enter")
    expect(notice(old, "server")).to_contain_text("does not answer")
    expect(old.locator("#training")).to_have_text("not connected")

    other = ready(workbench.restart(old, "raw.txt", "--annotations", "b.jsonl", *FLAGS))
    expect(other.locator("#sentence mark")).to_have_count(0)
    press(ready(old), "Enter")
    expect(notice(old, "server")).to_contain_text("was started again")
    assert (tmp_path / "b.jsonl").read_text() == ""

    press(ready(workbench.restart(old, "raw.txt", "--annotations", "a.jsonl", *FLAGS)), "Enter")
    assert marked(workbench) == "[Oslo](LOC) is cold."


def test_the_keys_work_once_a_bad_line_is_mended(workbench, tmp_path):
    page = annotate(workbench, "Oslo is cold.", *FLAGS)
    (tmp_path / "a.jsonl").write_text("no JSON\n")
    page.reload()
    expect(notice(page, "file")).to_contain_text("a.jsonl:1")
    (tmp_path / "a.jsonl").write_text(json.dumps({"text": "By hand", "spans": []}))
    press(ready(page), "Home 1 Enter")
    assert marked(workbench) == "By hand\n[Oslo](LOC) is cold."
