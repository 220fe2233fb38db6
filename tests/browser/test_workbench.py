"""The workbench's page, from the text to a rule."""

import re

import pytest
from playwright.sync_api import expect
from steps import CORPORA, OWN_RULES, ask_for, button, editor_text, paste, score, select, settle


def test_the_loop_from_an_error_to_a_saved_rule(workbench, tmp_path):
    page = workbench(CORPORA / "ships.marked", "--rules", "my.rules")
    before = float(score(page))
    expect(page.locator("#about")).to_contain_text("model auto")
    page.locator("#errors summary").first.click()
    button(page, "Fix").click()
    button(page, "Add rule").click()
    expect(page.locator("#changes h2")).to_contain_text(re.compile(r"fixed [1-9]\d*, broke 0"))
    assert float(score(page)) > before
    page.keyboard.press("Control+s")
    expect(page.locator("#status")).to_have_text("Saved")
    assert re.search(r"(?s)\(def-.*SHIP", (tmp_path / "my.rules").read_text())

    settle(page).locator("#text mark[data-label=SHIP]").first.press("Enter")
    button(page, "Go to line 1").press("Enter")
    expect(page.locator("#rules")).to_be_focused()


def test_pasted_text_stays_text_in_any_script(workbench):
    page = settle(workbench("--model", "none"))
    text = "🎉 <img src=x> 他去了北京 ثم ذهب إلى القاهرة"
    page.locator("#pasted").fill(text)
    page.locator("#rules").fill('(def-name "<b>" "北京")')
    expect(page.locator("#text mark")).to_have_text("北京")
    select(page, "القاهرة")
    ask_for(page, "LOC")
    button(page, "Add rule").press("Enter")
    expect(page.locator("#text mark[data-label=LOC]")).to_have_text("القاهرة")
    expect(page.locator("#text p")).to_have_text(text)
    assert page.locator("main img, #text b, #changes b, #rules b").count() == 0
    # Nobody has said that the rest of the sentence is right.
    assert "expect" not in editor_text(page)


def test_a_selection_follows_its_words_when_the_text_changes(workbench):
    page = settle(workbench(*OWN_RULES))
    page.locator("#pasted").fill("We saw Oslo today.")
    select(settle(page), "Oslo")
    page.locator("#pasted").fill("We saw Lima and Oslo today.")
    ask_for(settle(page), "LOC")
    button(page, "Add rule").click()
    expect(page.locator("#text mark", has_text="Oslo")).to_have_attribute("data-label", "LOC")


def test_a_name_after_an_attached_prefix_can_be_labelled(workbench):
    page = settle(workbench(*OWN_RULES))
    page.locator("#pasted").fill("דנה גרה בירושלים שנים רבות.")
    select(settle(page), "ירושלים")
    ask_for(page, "LOC")
    button(page, "Add rule").click()
    expect(page.locator("#text mark[data-label=LOC]")).to_have_text("ירושלים")


@pytest.mark.one_browser
def test_children_and_links_are_shown_with_the_multilingual_model(workbench, tmp_path):
    (tmp_path / "firms.csv").write_text("id,name\nF7,Nordlicht <AG>\nF8,Brezel\n")
    (tmp_path / "my.rules").write_text(
        '(def-terms FIRM file "firms.csv" force)\n'
        '(def-pattern SIZE force (as WIDTH "90") "mal" (as HEIGHT "210"))'
    )
    page = settle(workbench("--model", "xx", "--rules", "my.rules"))
    page.locator("#pasted").fill("Angela Merkel kauft bei Brezel eine Tür, 90 mal 210 groß.")
    expect(page.locator("#text mark[data-label=PER]")).to_have_text("Angela Merkel")
    size = page.locator("#text mark[data-label=SIZE]")
    expect(size.locator("mark")).to_have_text(["90", "210"])
    size.press("Enter")
    expect(page.locator("#panel")).to_contain_text("has the part 210 (HEIGHT)")
    firm = page.locator("#text mark[data-label=FIRM]")
    expect(firm).to_have_attribute("data-ids", " #F8")
    firm.click()
    expect(page.locator("#panel")).to_contain_text("links to F8: Brezel")


def test_a_second_correction_renews_the_expect_of_the_first(workbench, tmp_path):
    (tmp_path / "gold.marked").write_text("[Ada](PER) left [Oslo](LOC).\n")
    (tmp_path / "my.rules").write_text('(def-name PER "Ada") (def-name LOC "Oslo")')
    page = settle(workbench("gold.marked", *OWN_RULES))
    for words, label in [("Ada", "SHIP"), ("Oslo", "PORT")]:
        page.locator("#words").fill(words)
        ask_for(page, label)
        button(page, "Add rule").click()
        expect(page.locator(f"#text mark[data-label={label}]")).to_have_text(words)
    page.keyboard.press("Control+s")
    expect(page.locator("#status")).to_have_text("Saved")
    assert re.findall(r'expect "(.*)"', editor_text(page)) == ["[Ada](SHIP) left [Oslo](PORT)."]
    workbench.run("rules", "check", "my.rules", "--model", "none")


def test_why_follows_the_edits_and_words_a_replacement(workbench, tmp_path):
    rule = '(def-name PORT force "Port Ellen")'
    (tmp_path / "my.rules").write_text(f'; ports\n(def-name PER "Ellen")\n{rule}')
    page = settle(workbench(*OWN_RULES))
    page.locator("#pasted").fill("We left Port Ellen.")
    page.locator("#text mark").click()
    expect(page.locator("#panel")).to_contain_text("replaced with Port Ellen (PORT) by my.rules:3")
    paste(page, "; one\n; two\n")
    button(page, "Go to line 5").click()
    assert page.evaluate("getSelection().toString()") == rule


def test_fix_shows_a_missed_phrase_and_pages_turn_both_ways(workbench, tmp_path):
    lines = [f"Day {number} was calm." for number in range(90)] + ["Then the [Vega](SHIP) sank."]
    (tmp_path / "gold.marked").write_text("\n".join(lines))
    page = settle(workbench("gold.marked", *OWN_RULES))
    first = page.locator("#text h3").first
    for way, line in [("Next", 21), ("Next", 41), ("Next", 61)] + [
        ("Previous", line) for line in (41, 21, 1)
    ]:
        button(page, f"{way} page").click()
        expect(first).to_have_text(f"gold.marked:{line}")
    page.get_by_text("missed: SHIP").click()
    button(page, "Fix").click()
    expect(page.locator("#text .focus")).to_have_text("Vega")
    expect(page.locator("#text .focus")).to_be_in_viewport()
    button(page, "Previous page").click()
    expect(first).to_have_text("gold.marked:71")


def test_typed_words_are_found_whole(workbench):
    page = settle(workbench(*OWN_RULES))
    page.locator("#pasted").fill("It uses USB and US chips.")
    settle(page).locator("#words").fill("US")
    ask_for(page, "LOC")
    button(page, "Add rule").click()
    expect(page.locator("#text mark[data-label=LOC]")).to_have_text("US")


def test_learned_cards_outlast_a_click_and_a_second_round_repeats_none(workbench):
    page = settle(workbench(CORPORA / "ships.marked", *OWN_RULES))
    button(page, "Learn more rules").click()
    button(page, "Add these 2").click()
    page.locator("#text mark").first.click()
    expect(page.locator("#asked")).to_contain_text("proposed as")
    expect(button(page.locator("#learned"), "Add all")).to_be_enabled()
    button(page, "Learn more rules").click()
    expect(button(page, "Add all")).to_be_enabled()
    assert "name-like?)" not in page.locator("#learned").inner_text()
    button(page, "Add all").click()
    assert score(page) == "100.00"
    button(page, "Learn more rules").click()
    expect(page.locator("#learned")).to_contain_text("No rule was found")
