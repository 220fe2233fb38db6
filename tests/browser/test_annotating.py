"""The annotator's page, in a headless browser."""

import json
import shlex
from pathlib import Path

from conftest import Workbench
from playwright.sync_api import Page, expect

CORPORA = Path(__file__).resolve().parents[2] / "corpora"
QUICK = ["--model", "none", "--tagger", "perceptron"]


def annotate(workbench: Workbench, text: str, *flags: str, port: int = 0) -> Page:
    (workbench.folder / "raw.txt").write_text(text)
    page = workbench("raw.txt", "--annotations", "a.jsonl", *flags, port=port)
    expect(page.locator("#counts")).to_contain_text("accepted")
    return page


def press(page: Page, keys: str) -> None:
    """Presses each key, and waits for any sentence that it asks for."""
    for key in keys.split():
        page.keyboard.press(key)
        expect(page.locator("#card")).to_have_attribute("aria-busy", "false")


def reply(page: Page, key: str, words: str) -> None:
    page.keyboard.press(key)
    page.keyboard.type(words)
    page.keyboard.press("Enter")


def marked(workbench: Workbench) -> str:
    return workbench.run("convert", "a.jsonl", "--to", "marked").strip()


def test_labels_and_bounds_are_mended_by_keyboard_and_stay_text(workbench: Workbench) -> None:
    page = annotate(workbench, "🚢 The <b>old</b> Nordic Dawn left Port Ellen today.", *QUICK)
    reply(page, "f", "nordic")
    press(page, "Shift+ArrowRight")
    reply(page, "l", "<i>SHIP")
    press(page, "ArrowRight ArrowRight ArrowRight Shift+ArrowLeft")
    reply(page, "l", "LOC")
    press(page, "r r q w e e ArrowUp 2 x")
    expect(page.locator("#sentence mark")).to_have_text(["Port Ellen"])
    press(page, "Shift+X")
    expect(page.locator("#sentence mark")).to_have_count(0)
    press(page, "u u Control+z Enter")
    expect(page.locator("#sentence")).to_have_text("Every sentence has been answered.")
    assert (
        marked(workbench)
        == "🚢 The <b>old</b> [Nordic Dawn](<i>SHIP) left [Port Ellen](LOC) today."
    )
    press(page, "b")
    expect(page.locator("#sentence")).to_contain_text("<b>old</b>")
    assert page.locator("b, i").count() == 0


def test_skipping_going_back_and_undoing_reach_the_disk(workbench: Workbench) -> None:
    page = annotate(
        workbench, "Oslo is cold. Oslo has trams. Oslo sleeps.", *QUICK, "--labels", "LOC"
    )
    first = page.locator("#sentence").inner_text()
    press(page, "Space")
    second = page.locator("#sentence").inner_text()
    press(page, "Home 1 Shift+B")
    expect(page.locator("#state")).to_have_text("Line 1, skipped")
    assert marked(workbench) == ""
    press(page, "Enter")
    assert marked(workbench) == first
    # The edit that was left for the earlier sentence is still there.
    press(page, "Enter")
    assert marked(workbench).splitlines() == [first, second.replace("Oslo", "[Oslo](LOC)")]
    press(page, "u")
    expect(page.locator("#sentence")).to_have_text(second)
    expect(page.locator("#sentence mark")).to_have_text("Oslo")
    assert marked(workbench) == first
    press(page, "u")
    expect(page.locator("#counts")).to_have_text("0 accepted, 1 skipped")


def test_an_answer_that_the_server_missed_can_be_given_again(workbench: Workbench) -> None:
    page = annotate(workbench, "Oslo is cold.", *QUICK, "--labels", "LOC")
    workbench.kill()
    press(page, "Home 1 Enter")
    expect(page.locator("#problem")).to_contain_text("does not answer")
    port = int(page.url.split(":")[2].split("/")[0])
    restarted = annotate(workbench, "Oslo is cold.", *QUICK, "--labels", "LOC", port=port)
    page.bring_to_front()
    press(page, "Enter")
    expect(page.locator("#problem")).to_contain_text("Open the whole address")
    restarted.bring_to_front()
    press(restarted, "Home 1 Enter")
    assert marked(workbench) == "[Oslo](LOC) is cold."


def test_arrows_follow_the_script_and_a_prefix_can_be_left_out(workbench: Workbench) -> None:
    page = annotate(workbench, "BBC تقول إن السفينة رست بِتونس أمس", *QUICK, "--labels", "LOC")
    expect(page.locator("#sentence")).to_have_attribute("dir", "rtl")
    press(page, "End ArrowRight")
    # With an Arabic layout, the key of C types another letter.
    page.locator("#sentence").dispatch_event(
        "keydown", {"key": "ؤ", "code": "KeyC", "bubbles": True}
    )
    press(page, "w 1")
    expect(page.locator("#selected")).to_contain_text("It cuts a word")
    press(page, "Enter")
    assert marked(workbench) == "BBC تقول إن السفينة رست بِ[تونس](LOC) أمس"


def test_the_mouse_marks_unspaced_text(workbench: Workbench) -> None:
    page = annotate(workbench, "𠮷田さんは横浜港を出た。", *QUICK, "--labels", "PER,LOC")

    def point_at(character: str) -> None:
        page.locator("#sentence span", has_text=character).hover()

    for first, last in ["𠮷田", "港横"]:
        point_at(first)
        page.mouse.down()
        point_at(last)
        page.mouse.up()
    page.get_by_role("button", name="LOC").click()
    page.locator("#sentence span", has_text="出").dblclick()
    expect(page.locator("#sentence mark")).to_have_count(3)
    page.get_by_role("button", name="Remove").click()
    press(page, "Enter")
    assert marked(workbench) == "[𠮷田](PER)さんは[横浜港](LOC)を出た。"


def test_children_and_links_are_shown_and_kept(workbench: Workbench) -> None:
    (workbench.folder / "ports.csv").write_text("id,name,label\nP1,Port Ellen,LOC\n")
    page = annotate(workbench, "We left Port Ellen harbour.", *QUICK, "--terms", "ports.csv")
    expect(page.locator("#sentence mark")).to_have_attribute("data-ids", " #P1")
    press(page, "ArrowDown r")
    reply(page, "f", "Ellen")
    press(page, "Escape")
    reply(page, "l", "PER")
    reply(page, "f", "Ellen")
    press(page, "Shift+Digit2 Enter b")
    expect(page.locator("#sentence mark mark")).to_have_text("Ellen")
    [span] = json.loads((workbench.folder / "a.jsonl").read_text())["spans"]
    assert (span["text"], span["links"][0]["id"]) == ("Port Ellen harbour", "P1")
    assert span["children"] == [{"start": 13, "end": 18, "label": "PER", "text": "Ellen"}]


def test_the_curve_the_model_and_the_rules_are_the_command_lines(workbench: Workbench) -> None:
    folder = workbench.folder
    lines = workbench.run("convert", CORPORA / "ships.marked", "--to", "jsonl").splitlines(True)
    (folder / "a.jsonl").write_text("".join(lines[:14]))
    (folder / "my.rules").write_text('(def-name SHIP "Vega")')
    page = annotate(workbench, "The Vega sank.", "--model", "xx", "--rules", "my.rules")
    press(page, "Enter")
    with page.expect_download() as saved:
        page.get_by_role("button", name="Save the model").click()
    expect(page.locator("#score")).to_contain_text("of 15 sentences")
    workbench.run(*shlex.split(page.locator("#command").inner_text())[1:])
    assert Path(saved.value.path()).read_bytes() == (folder / "annotated.model").read_bytes()
    # The points from before the start are worked out again.
    expect(page.locator("#curve circle").nth(2)).to_be_attached()

    page.get_by_role("button", name="Learn rules").click()
    with page.expect_download() as saved:
        page.get_by_role("button", name="Download the rules").click()
    learned = workbench.run("learn", "a.jsonl", "--model", "xx", "--rules", "my.rules")
    assert Path(saved.value.path()).read_text() == learned
    assert (folder / "my.rules").read_text() == '(def-name SHIP "Vega")'
