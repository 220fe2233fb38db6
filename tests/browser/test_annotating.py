"""The annotator's page, in a headless browser."""

import json
import shlex

import pytest
from annotating import QUICK, annotate, answers, drag, marked, point, press, reply, word
from conftest import Workbench
from playwright.sync_api import expect
from steps import CORPORA, button, until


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

    for label, (first, last) in {"PER": "𠮷田", "LOC": "港横"}.items():
        page.get_by_role("button", name=label).click()
        point_at(first)
        page.mouse.down()
        point_at(last)
        page.mouse.up()
    page.locator("#sentence span", has_text="出").dblclick()
    expect(page.locator("#sentence mark")).to_have_count(3)
    page.locator("#sentence mark").last.click()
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


@pytest.mark.one_browser
def test_the_curve_the_model_and_the_rules_are_the_command_lines(workbench: Workbench) -> None:
    folder = workbench.folder
    lines = workbench.run("convert", CORPORA / "ships.marked", "--to", "jsonl").splitlines(True)
    (folder / "a.jsonl").write_text("".join(lines[:14]))
    (folder / "my.rules").write_text('(def-name SHIP "Vega")')
    page = annotate(workbench, "The Vega sank.", "--model", "xx", "--rules", "my.rules")
    press(page, "Enter")
    model = workbench.download(button(page, "Save the model"))
    expect(page.locator("#score")).to_contain_text("of 15 sentences")
    workbench.run(*shlex.split(page.locator("#command").inner_text())[1:])
    assert model == (folder / "annotated.model").read_bytes()
    # The points from before the start are worked out again.
    expect(page.locator("#curve circle").nth(2)).to_be_attached()

    page.get_by_role("button", name="Learn rules").click()
    rules = workbench.download(button(page, "Download the rules"))
    learned = workbench.run("learn", "a.jsonl", "--model", "xx", "--rules", "my.rules")
    assert rules.decode() == learned
    assert (folder / "my.rules").read_text() == '(def-name SHIP "Vega")'


def test_a_double_press_answers_once(workbench: Workbench) -> None:
    page = annotate(workbench, "Oslo is cold. Oslo has trams. Oslo sleeps. Oslo wakes.", *QUICK)
    button(page, "Enter Accept").dblclick(delay=60)
    expect(page.locator("#counts")).to_have_text("1 accepted, 0 skipped")
    until(page, "!document.querySelector('[aria-disabled=true]')")
    # The second press comes as soon as the next sentence is drawn, however slow the machine.
    page.evaluate(
        """() => new MutationObserver((_, observer) => {
            if (card.ariaBusy === "true") return;
            observer.disconnect();
            sentence.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter", bubbles: true }));
        }).observe(card, { attributeFilter: ["aria-busy"] })"""
    )
    press(page, "Enter")
    expect(page.locator("#counts")).to_have_text("2 accepted, 0 skipped")
    assert len(answers(workbench)) == 2


def test_a_drag_labels_and_a_click_only_chooses(workbench: Workbench) -> None:
    text = "After the Harvest Fair Ingeborg met Ada Moe in town."
    page = annotate(workbench, text, *QUICK, "--labels", "EVENT,PER")
    drag(page, point(page, "Harvest"), point(page, "Fair"))
    button(page, "2 PER").click()
    drag(page, point(page, "Ingeborg", 0.1), point(page, "Ingeborg", 0.9))
    drag(page, point(page, "Ada", 0, -3), point(page, "Moe"))
    drag(page, point(page, "town", 0.1), point(page, "town", 0.9))
    reply(page, "l", "LOC")
    drag(page, point(page, "Harvest", 1, -4), point(page, "Harvest", 1, 6))
    expect(page.locator("#selected")).to_contain_text("Harvest Fair, EVENT · Escape")
    press(page, "Enter")
    expected = "After the [Harvest Fair](EVENT) [Ingeborg](PER) met [Ada Moe](PER) in [town](LOC)."
    assert marked(workbench) == expected


def test_the_choice_stays_in_view_and_labels_keep_their_keys(workbench: Workbench) -> None:
    page = annotate(workbench, "It rained " + "on and " * 200 + "ended.", *QUICK)
    press(page, "End ArrowLeft")
    expect(word(page, "ended")).to_be_in_viewport()
    expect(button(page, "Enter Accept")).to_be_in_viewport()
    reply(page, "l", "LAST")
    press(page, "Home")
    expect(word(page, "It")).to_be_in_viewport()
    reply(page, "l", "FIRST")
    press(page, "Enter")
    reply(page, "l", "UNUSED")
    page.reload()
    expect(page.locator("#labels [data-label]")).to_have_text(["1 LAST", "2 FIRST", "3 UNUSED"])


def test_an_input_methods_keys_stay_in_the_field(workbench: Workbench) -> None:
    page = annotate(workbench, "横浜港を出た。", *QUICK)
    method = workbench.browser.input_method(page)
    for key, composed, text in [("f", "よこはま", "横浜"), ("l", "ちめい", "地名")]:
        page.keyboard.press(key)
        for result, ending in [("", "Escape"), (text, "Enter")]:
            method.compose(composed)
            expect(page.locator("#reply")).to_have_value(composed)
            method.end(result, ending)
            expect(page.locator("#reply")).to_have_value(result)
            expect(page.locator("#reply")).to_be_focused()
        page.keyboard.press("Enter")
    assert answers(workbench) == []
    press(page, "Enter")
    assert marked(workbench) == "[横浜](地名)港を出た。"
