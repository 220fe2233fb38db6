"""No edit is lost."""

import pytest
from playwright.sync_api import expect
from steps import CORPORA, OWN_RULES, button, editor_text, hold, notice, paste, release, settle


def save(page):
    page.bring_to_front()
    page.keyboard.press("Control+s")


def test_an_edit_survives_a_reload_and_a_change_on_disk(workbench, tmp_path):
    page = workbench(CORPORA / "news.marked", *OWN_RULES)
    page.locator("#rules").fill('; mine\n(def-nam X "x")')
    expect(page.locator("#problems")).to_contain_text("def-name")
    expect(page.locator("#rules .faulty")).to_have_text('(def-nam X "x")')
    (tmp_path / "my.rules").write_text("; theirs")
    page.reload()
    assert editor_text(settle(page)) == '; mine\n(def-nam X "x")'
    button(page, "Save").click()
    expect(page.locator("#status")).to_contain_text("changed on disk")
    assert (tmp_path / "my.rules").read_text() == "; theirs"
    assert workbench.download(button(page, "Download")) == b'; mine\n(def-nam X "x")'


def test_each_tab_has_its_own_draft(workbench, tmp_path):
    first = settle(workbench(*OWN_RULES))
    first.locator("#rules").fill("; first")
    second = settle(workbench.open(first.url))
    expect(notice(second, "draft")).to_contain_text("Another tab has an unsaved edit")
    second.locator("#rules").fill("; second")
    save(second)
    expect(second.locator("#status")).to_have_text("Saved")
    first.bring_to_front()
    expect(notice(first, "file")).to_contain_text("has changed on disk")
    first.reload()
    assert editor_text(settle(first)) == "; first"
    button(first, "Save over it").click()
    expect(first.locator("#status")).to_have_text("Saved")
    assert (tmp_path / "my.rules").read_text() == "; first"
    button(first, "Restore it here").click()
    assert editor_text(first) == "; second"


def test_a_tab_saves_nothing_to_a_workbench_on_another_file(workbench, tmp_path):
    old = settle(workbench(*OWN_RULES))
    old.locator("#rules").fill("; mine")
    new = settle(workbench.restart(old, "--model", "none", "--rules", "other.rules"))
    assert editor_text(new) == ""
    save(old)
    expect(notice(old, "server")).to_contain_text("was started again")
    expect(old.locator("#status.broke")).to_have_text("Not saved")
    assert not list(tmp_path.iterdir())


def test_loading_from_disk_loses_neither_version(workbench, tmp_path):
    page = settle(workbench(*OWN_RULES))
    page.locator("#rules").fill("; mine")
    (tmp_path / "my.rules").write_text("; theirs")
    button(page, "Load from disk").click()
    expect(page.locator("#rules")).to_have_text("; theirs")
    page.keyboard.press("Control+z")
    save(page)
    expect(page.locator("#status")).to_contain_text("changed on disk")
    assert (editor_text(page), (tmp_path / "my.rules").read_text()) == ("; mine", "; theirs")

    button(page, "Load from disk").click()
    page.reload()
    assert editor_text(settle(page)) == "; theirs"
    button(page, "Restore it here").click()
    assert editor_text(page) == "; mine"
    expect(notice(page, "file")).to_contain_text("has changed on disk")


def test_the_editor_follows_its_file_and_makes_it_again(workbench, tmp_path):
    path = tmp_path / "my.rules"
    path.write_text("; one")
    page = settle(workbench(*OWN_RULES))
    path.write_text("; one and two")
    expect(page.locator("#rules")).to_have_text("; one and two")
    expect(page.locator("#status")).to_have_text("Loaded the change on disk")
    path.unlink()
    expect(notice(page, "file")).to_contain_text("is gone from the disk")
    save(page)
    expect(page.locator("#status")).to_have_text("Saved")
    expect(notice(page, "file")).to_be_hidden()
    assert path.read_text() == "; one and two"


def test_the_page_goes_on_when_the_server_is_back(workbench):
    page = settle(workbench(*OWN_RULES))
    page.evaluate("() => { window.send = fetch; fetch = () => Promise.reject(new TypeError()) }")
    page.locator("#pasted").fill("Oslo")
    page.locator("#rules").fill('(def-name LOC "Oslo")')
    expect(notice(page, "server")).to_contain_text("does not answer")
    page.evaluate("() => { fetch = send }")
    expect(page.locator("#text mark")).to_have_text("Oslo")
    expect(page.locator("body")).not_to_contain_text("does not answer")


def test_a_draft_belongs_to_the_files_full_path(workbench, tmp_path):
    draft = "\n".join(f"; שורה {number**5}" for number in range(1000))
    page = settle(workbench(*OWN_RULES))
    paste(page, draft)
    settle(page)
    restarted = settle(workbench.restart(page, "--model", "none", "--rules", tmp_path / "my.rules"))
    assert editor_text(restarted) == draft
    expect(restarted.locator("#status")).to_have_text("Not saved")

    workbench.folder = tmp_path / "other"
    workbench.folder.mkdir()
    other_folder = settle(workbench.restart(page, *OWN_RULES))
    assert editor_text(settle(other_folder)) == ""
    assert [path.name for path in tmp_path.rglob("*")] == ["other"]


def test_what_is_typed_during_a_save_is_not_called_saved(workbench, tmp_path):
    page = settle(workbench(*OWN_RULES))
    hold(page, "save")
    page.locator("#rules").fill("; one")
    page.keyboard.press("Control+s")
    page.keyboard.type(" two")
    page.locator("#status").evaluate("status => status.textContent = ''")
    release(page)
    expect(page.locator("#status")).to_have_text("Not saved")
    assert (tmp_path / "my.rules").read_text() == "; one"
    page.keyboard.press("Control+s")
    expect(page.locator("#status")).to_have_text("Saved")
    assert (tmp_path / "my.rules").read_text() == "; one two"


def test_a_double_click_saves_once_and_adds_one_rule(workbench):
    page = settle(workbench(CORPORA / "ships.marked", *OWN_RULES))
    button(page, "Learn more rules").click()
    button(page, "Add rule").dblclick(delay=100)
    assert editor_text(settle(page)).count("(def-") == 1
    hold(page, "save")
    button(page, "Save").dblclick()
    release(page)
    expect(page.locator("#status")).to_have_text("Saved")
    assert page.evaluate("sent") == 1


def test_the_browser_asks_before_it_loses_a_draft_that_it_cannot_keep(workbench):
    page = settle(workbench(*OWN_RULES))
    page.locator("#rules").fill("; kept")
    # Under WebDriver, Firefox shows no such question, so the event is sent here.
    leave = "dispatchEvent(new Event('beforeunload', { cancelable: true }))"
    assert page.evaluate(leave) is True
    page.evaluate("() => { Storage.prototype.setItem = () => { throw new Error('full') } }")
    page.keyboard.type(" and more")
    assert page.evaluate(leave) is False
    save(page)
    expect(page.locator("#status")).to_have_text("Saved")
    assert page.evaluate(leave) is True


@pytest.mark.parametrize(
    ("before", "after", "end"),
    [
        ("utf-8", "utf-8", "\n"),
        ("utf-8-sig", "utf-8-sig", "\r\n"),
        ("latin-1", "utf-8", "\r\n"),
        ("utf-16", "utf-8-sig", "\r\n"),
    ],
)
@pytest.mark.one_browser
def test_a_save_is_utf8_with_the_files_mark_and_line_ends(workbench, tmp_path, before, after, end):
    old = f'; café{end}(def-name LOC "Besançon"){end}'
    (tmp_path / "my.rules").write_bytes(old.encode(before))
    page = settle(workbench(*OWN_RULES))
    page.locator("#rules").press("Control+End")
    page.keyboard.type("; 北京\n")
    page.keyboard.press("Control+s")
    converted = "Saved as UTF-8, in place of the file's old encoding"
    expect(page.locator("#status")).to_have_text("Saved" if before == after else converted)
    assert (tmp_path / "my.rules").read_bytes() == f"{old}; 北京{end}".encode(after)


@pytest.mark.one_browser
def test_a_built_in_set_runs_before_ones_own_rules(workbench, tmp_path):
    page = settle(workbench("--model", "none", "--rules", "zh/names"))
    assert editor_text(settle(page)) == '(include "zh/names")\n'
    expect(page.locator("#about")).to_contain_text("add --rules FILE")
    expect(page.locator("#save")).to_be_hidden()
    with_file = settle(workbench("--rules", "zh/names", *OWN_RULES))
    expect(with_file.locator("#save")).to_be_visible()
    for each in (page, with_file):
        each.bring_to_front()
        each.locator("#pasted").fill("他去了北京市。")
        expect(each.locator("#text mark[data-label=LOC]")).to_have_text("北京市")
    assert not list(tmp_path.iterdir())
