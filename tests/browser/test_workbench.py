"""The workbench's page."""

import re
from pathlib import Path

from playwright.sync_api import expect

CORPORA = Path(__file__).resolve().parents[2] / "corpora"


def score(page):
    return float(page.locator("#score").inner_text().split()[1])


def test_the_loop_from_an_error_to_a_saved_rule(workbench, tmp_path):
    page = workbench(CORPORA / "ships.marked", "--rules", "my.rules")
    page.locator("#errors summary").first.click()
    before = score(page)
    page.get_by_role("button", name="Fix").first.click()
    page.get_by_role("button", name="Add rule").first.click()
    expect(page.locator("#changes h2")).to_contain_text(re.compile(r"fixed [1-9]\d*, broke 0"))
    assert score(page) > before
    page.keyboard.press("Control+s")
    expect(page.locator("#status")).to_have_text("Saved")
    assert re.search(r"(?s)\(def-.*SHIP.*\(expect ", (tmp_path / "my.rules").read_text())

    page.locator("#text mark[data-label=SHIP]").first.press("Enter")
    page.get_by_role("button", name="Go to line 1").press("Enter")
    expect(page.locator("#rules")).to_be_focused()

    before = score(page)
    page.get_by_role("button", name="Learn more rules").click()
    # The first is a seed, which gives no label itself.
    for _ in range(2):
        page.get_by_role("button", name="Add rule").first.click()
    expect(page.locator("#score")).to_contain_text("was")
    assert score(page) > before


def test_an_edit_survives_a_reload_and_a_change_on_disk(workbench, tmp_path):
    page = workbench(CORPORA / "news.marked", "--rules", "my.rules")
    expect(page.locator("#score")).to_contain_text("F1")
    page.locator("#rules").fill('; mine\n(def-nam X "x")')
    expect(page.locator("#problems")).to_contain_text("def-name")
    expect(page.locator("#highlight .faulty")).to_have_text('(def-nam X "x")')
    (tmp_path / "my.rules").write_text("; theirs")
    page.reload()
    expect(page.locator("#rules")).to_have_value(re.compile("; mine"))
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#status")).to_contain_text("changed on disk")
    assert (tmp_path / "my.rules").read_text() == "; theirs"


def test_pasted_text_stays_text_in_any_script(workbench):
    page = workbench("--model", "none")
    text = "🎉 <img src=x> 他去了北京 ثم ذهب إلى القاهرة"
    page.locator("#pasted").fill(text)
    page.locator("#rules").fill('(def-name "<b>" "北京")')
    expect(page.locator("#text mark")).to_have_text("北京")
    page.evaluate(
        """() => {
            const last = document.querySelector("#text p").lastChild;
            getSelection().setBaseAndExtent(last, last.length - 7, last, last.length);
        }"""
    )
    expect(page.locator("#words")).to_have_value("القاهرة")
    page.locator("#label").fill("LOC")
    page.locator("#label").press("Enter")
    page.get_by_role("button", name="Add rule").first.press("Enter")
    expect(page.locator("#text mark[data-label=LOC]")).to_have_text("القاهرة")
    expect(page.locator("#text p")).to_have_text(text)
    assert page.locator("#text img, #text b, #changes b").count() == 0
