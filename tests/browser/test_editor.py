"""The rule editor."""

from playwright.sync_api import expect
from steps import (
    CORPORA,
    OWN_RULES,
    button,
    editor_text,
    hold,
    lefts,
    paste,
    release,
    score,
    settle,
)


def test_undo_takes_back_an_added_rule_and_then_the_typing(workbench):
    page = settle(workbench(CORPORA / "ships.marked", *OWN_RULES))
    rules = page.locator("#rules")
    rules.fill("; mine")
    settle(page).locator("#errors summary").first.click()
    button(page, "Fix").click()
    button(page, "Add rule").click()
    added = editor_text(page)
    assert added.startswith("; mine\n\n(def-")
    for keys, text in [("z", "; mine"), ("z", ""), ("Shift+z", "; mine"), ("y", added)]:
        page.keyboard.press(f"Control+{keys}")
        assert editor_text(page) == text
    button(page, "Undo").click()
    assert score(page) == "0.00"
    # The button that turns the text's page does not pass for an undo.
    expect(page.locator("#previous")).to_have_text("Previous page")


def test_parentheses_are_matched_outside_strings_and_comments(workbench):
    page = settle(workbench(*OWN_RULES))
    paste(page, "\n" * 3000 + '(def-name X ; (\n  ")(\n" "b")')
    page.locator("#rules").press("Control+End")
    expect(page.locator("#rules .matched")).to_have_text(["(", ")"])
    expect(page.locator("#rules .cm-line:has(.matched)")).to_have_text(
        ["(def-name X ; (", '" "b")']
    )
    expect(page.locator("#rules .matched").last).to_be_in_viewport()
    page.keyboard.type(")")
    expect(page.locator("#rules .unmatched")).to_have_text(")")


def test_right_to_left_strings_keep_their_order_and_their_bytes(workbench, tmp_path):
    page = settle(workbench(*OWN_RULES))
    page.locator("#rules").focus()
    page.keyboard.insert_text('(def-name מקום "חיפה" "عمان" "7\u200e" "עכו"')
    page.keyboard.press("Control+End")
    page.keyboard.press("Backspace")
    page.keyboard.type('")')
    places = lefts(page.locator("#rules"), ["def-name", "מקום", "חיפה", "عمان", "7", "עכו", ")"])
    assert places == sorted(places)
    rule = '(def-name מקום "חיפה" "عمان" "7\u200e" "עכו")'
    page.keyboard.press("Control+s")
    expect(page.locator("#status")).to_have_text("Saved")
    assert (tmp_path / "my.rules").read_text() == rule

    page.keyboard.press("Control+a")
    page.keyboard.press("Control+c")
    page.locator("#pasted").press("Control+v")
    expect(page.locator("#pasted")).to_have_value(rule)
    page.locator("#text mark").first.click()
    expect(page.locator("#panel pre")).to_be_visible()
    places = lefts(page.locator("#panel pre"), ["def-name", "מקום", "חיפה", "عمان", ")"])
    assert places == sorted(places)


def test_a_rule_far_down_is_gone_to_by_its_line(workbench, tmp_path):
    rule = '(def-name LOC "Oslo")'
    (tmp_path / "my.rules").write_text("; before\n" * 2000 + rule + "\n; after" * 2000)
    page = settle(workbench(*OWN_RULES))
    page.locator("#pasted").fill("Oslo")
    page.locator("#text mark").click()
    button(page, "Go to line 2001").click()
    expect(page.locator("#rules .keyword")).to_be_in_viewport()
    expect(page.locator(".cm-lineNumbers").get_by_text("2001", exact=True)).to_be_in_viewport()
    assert page.evaluate("getSelection().toString()") == rule


def test_a_message_does_not_hide_the_line_being_typed(workbench):
    page = settle(workbench(*OWN_RULES))
    paste(page, "\n" * 100)
    page.locator("#rules").focus()
    page.keyboard.insert_text("(def-nam X)")
    expect(page.locator("#rules .faulty")).to_be_in_viewport()


def test_finished_work_leaves_the_focus_in_the_editor(workbench):
    page = settle(workbench(CORPORA / "ships.marked", *OWN_RULES))
    page.locator("#errors summary").first.click()
    for start, route in [("Fix", "suggest"), ("Learn more rules", "sequence")]:
        hold(page, route)
        button(page, start).click()
        page.locator("#rules").focus()
        page.keyboard.type("; typing")
        release(page)
        expect(button(page, "Add rule")).to_be_enabled()
        expect(page.locator("#rules")).to_be_focused()


def test_a_file_that_opens_with_a_mistake_leaves_no_pane_blank(workbench, tmp_path):
    (tmp_path / "my.rules").write_text('(def-name SHIP "Aurora"')
    page = settle(workbench(CORPORA / "ships.marked", *OWN_RULES))
    expect(page.locator("#problems")).to_contain_text("my.rules:1")
    expect(page.locator("#outdated")).to_be_visible()
    expect(page.locator("#text")).to_contain_text("Aurora")
    assert score(page) == "0.00"
    page.locator("#rules").press("Control+End")
    page.keyboard.type(")")
    expect(page.locator("#outdated")).to_be_hidden()
    assert float(score(page)) > 0


def test_an_edit_drops_the_request_for_the_one_before(workbench):
    page = settle(workbench(*OWN_RULES))
    page.evaluate(
        """() => {
            const send = fetch;
            window.signals = [];
            window.fetch = (url, options) => {
                if (url === "api/analyze") signals.push(options.signal);
                return send(url, options);
            };
        }"""
    )
    page.locator("#rules").press_sequentially("; a")
    assert page.evaluate("signals.map((signal) => signal.aborted)") == [True, True, False]


def test_a_right_to_left_expect_reads_from_the_right(workbench):
    page = settle(workbench(*OWN_RULES))
    paste(page, '(expect "[דנה](PER) גרה ליד [חיפה](LOC) היום.")')
    expect(page.locator("#problems")).to_contain_text("this expectation fails")
    for place in ("#rules", "#problems"):
        places = lefts(page.locator(place), ["היום", "LOC", "חיפה", "גרה", "PER", "דנה"])
        assert places == sorted(places)


def test_an_input_method_composes_while_the_results_come(workbench, tmp_path):
    page = settle(workbench(*OWN_RULES))
    page.locator("#pasted").fill("東京へ行く")
    page.locator("#rules").focus()
    page.keyboard.type('(def-name LOC "')
    method = workbench.browser.input_method(page)
    for text in ("と", "とうきょう", "東京"):
        method.compose(text)
        expect(page.locator("#rules")).to_have_text(f'(def-name LOC "{text}')
        expect(settle(page).locator("#rules .faulty")).to_be_visible()
    method.end("東京", "Enter")
    page.keyboard.type('")')
    expect(page.locator("#text mark")).to_have_text("東京")
    page.keyboard.press("Control+s")
    expect(page.locator("#status")).to_have_text("Saved")
    assert (tmp_path / "my.rules").read_text() == '(def-name LOC "東京")'
