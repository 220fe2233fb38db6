"""The figures of the workbench and of the HTML reports are those of the command line."""

import json
import re

import pytest
from playwright.sync_api import expect
from steps import CORPORA, OWN_RULES, button, editor_text, figures, lefts, rows, score, settle

GOLD = """[Ada](PER) left [Oslo](LOC) in May.
[Bo](PER) saw [Lima Bay](LOC).
[Paris](PER) met [Ada](PER) in [Rome](LOC).
Nobody reads the Oslo papers of [Cy](PER).
"""
OLD = '(def-name LOC "Rome" "Lima Bay")\n'
NEW = '(def-name person "Ada")\n(def-name LOC "Oslo" "Lima" "Paris")\n(def-name DATE "May")\n'


@pytest.mark.parametrize(
    ("flags", "scoring", "f1"),
    [
        ("", "exact", "16.67"),
        ("--map person=PER --labels PER,LOC,DATE", "exact", "40.00"),
        ("--map person=PER --labels PER,LOC", "exact", "42.86"),
        ("--map person=PER --labels PER,LOC", "muc", "57.14"),
    ],
)
@pytest.mark.one_browser
def test_every_figure_is_the_command_lines(workbench, tmp_path, flags, scoring, f1):
    for name, text in {"gold.marked": GOLD, "my.rules": OLD, "new.rules": NEW}.items():
        (tmp_path / name).write_text(text)
    common = ["gold.marked", "--model", "none", *flags.split()]
    evaluate = ["eval", *common, "--scoring", scoring, "--rules"]
    compare = ["diff", *common, "--baseline", "my.rules", "--rules", "new.rules"]
    table, summary, confusions = workbench.run(*evaluate, "new.rules").split("\n\n")
    uncounted = re.findall("not counted.*", table)
    table = [line.split() for line in table.splitlines() if line not in uncounted]
    assert bool(uncounted) == ("--labels" not in flags)
    interval, errors = summary.splitlines()
    errors = {kind: int(count) for count, kind in re.findall(r"([1-9]\d*) ([a-z ]+)", errors)}
    was = 100 * json.loads(workbench.run(*evaluate, "my.rules", "--json"))["f1"]
    diff = json.loads(workbench.run(*compare, "--json"))
    tallies = [
        [str(each[name]) for name in ("changed", "fixed", "broke", "still_wrong")]
        for each in [*diff["rules"], diff]
    ]
    assert table[-1][3] == f1

    page = settle(workbench(*common, "--scoring", scoring, "--rules", "my.rules"))
    page.locator("#rules").fill(NEW)
    expect(page.locator("#score")).to_have_text(f"F1 {f1} (was {was:.2f})")
    expect(page.locator("#interval")).to_have_text(interval)
    assert rows(page.locator("#scores table")) == table
    assert figures(page.locator("#changes h2").inner_text()) == tallies[-1]
    assert diff["still_wrong"] > 0
    shown = dict.fromkeys(errors, 0)
    for title in page.locator("#errors summary").all_inner_texts():
        count, kind = re.match(r"(\d+) × ([a-z ]+):", title).groups()
        shown[kind] += int(count)
    assert shown == errors
    for note in uncounted:
        expect(page.locator("#scores")).to_contain_text(note)

    page = workbench.report(*evaluate, "new.rules", "--html")
    assert rows(page.locator("table").first) == table
    assert rows(page.locator("table").last) == [line.split() for line in confusions.splitlines()]
    expect(page.locator("body > p")).to_have_text([*uncounted, interval])
    expect(page.locator("svg")).to_have_attribute("aria-label", re.compile(f"ending at {f1}$"))
    headings = page.locator("h2").all_inner_texts()[2:]
    assert sorted(headings) == sorted(f"{kind}: {count}" for kind, count in errors.items())

    page = workbench.report(*compare, "--html")
    assert [row[-4:] for row in rows(page.locator("table"))[1:]] == tallies
    ends = [f"{100 * figure:.2f}" for figure in diff["f1"]]
    assert figures(page.locator("body > p").inner_text()) == ends
    assert scoring == "muc" or ends == [f"{was:.2f}", f1]


def outcome(page):
    """What the page says of the edit, in a card's terms."""
    return [*figures(settle(page).locator("#changes h2").inner_text()), score(page)]


@pytest.mark.one_browser
def test_each_learned_rule_does_what_its_card_says(workbench):
    page = settle(workbench(CORPORA / "ships.marked", "--rules", "my.rules"))
    button(page, "Learn more rules").click()
    everything = page.locator("#panel fieldset:enabled #all")
    expect(everything).to_be_visible()
    learned = page.locator("#panel li").count()
    offers = page.locator("#panel .offer:has(button)", has_text="F1")
    promises = [figures(text[text.rindex("changes") :]) for text in offers.all_inner_texts()]
    assert len(promises) > learned > 3
    for index in (0, 1, 2, 3, len(promises) - 2):
        offers.nth(index).locator("button").click()
        assert outcome(page) == promises[index]
        button(page, "Undo").click()
        expect(everything).to_be_visible()
        expect(page.locator("#panel li")).to_have_count(learned)

    # After one is taken out of turn, the others are measured again.
    page.locator("#panel .alone button").last.click()
    page.keyboard.press("Control+s")
    expect(page.locator("#status")).to_have_text("Saved")
    expect(page.locator("#panel li")).to_have_count(learned - 1)
    promise = figures(offers.first.inner_text())
    button(page, "Add all").click()
    assert outcome(page) == promise


@pytest.mark.one_browser
def test_a_rule_that_needs_the_seed_says_so_and_all_are_those_of_learn(workbench):
    ships = CORPORA / "ships.marked"
    page = settle(workbench(ships, *OWN_RULES))
    button(page, "Learn more rules").click()
    cards = page.locator("#panel li")
    expect(cards.first).to_contain_text("rules below it build on it")
    expect(cards.nth(1)).to_contain_text("it needs rules above it")
    assert button(cards.nth(1), "Add rule").count() == 0
    assert "held-out text" in page.locator("#all").inner_text()
    button(page, "Add these 2").click()
    assert float(score(page)) > 30
    button(page, "Add all").click()
    expect(page.locator("#panel")).to_contain_text("All of them are added")
    learned = workbench.run("learn", ships, "--model", "none", "--max-rules", "15")
    forms = [line for line in learned.splitlines()[1:] if not line.startswith(";;;")]
    assert editor_text(page).split() == " ".join(forms).split()


@pytest.mark.one_browser
def test_an_expect_pins_no_other_error(workbench, tmp_path):
    (tmp_path / "gold.marked").write_text("[Ada](PER) left [Oslo](LOC).\n")
    page = workbench("gold.marked", *OWN_RULES)
    for group, expects in [("missed: LOC", []), ("missed: PER", ["[Ada](PER) left [Oslo](LOC)."])]:
        page.get_by_text(group).click()
        button(page.locator("details", has_text=group), "Fix").click()
        button(page, "Add rule").click()
        rules = editor_text(settle(page))
        assert re.findall(r'\(expect "(.*)"\)', rules) == expects
    assert score(page) == "100.00"


def test_the_scores_follow_an_included_file_that_is_made_broken_and_mended(workbench, tmp_path):
    (tmp_path / "gold.marked").write_text("[Ada](PER) left.\n")
    (tmp_path / "my.rules").write_text('(include "more.rules")')
    page = workbench("gold.marked", *OWN_RULES)
    expect(page.locator("#problems")).to_contain_text("more.rules")
    for rules, problem, f1 in [
        ('(def-name PER "Bo"', "more.rules:1", "0.00"),
        ('(def-name PER "Ada")', "^$", "100.00"),
        ('(def-nam PER "Ada")', "def-nam", "0.00"),
        ('(def-name PER "Ada" "Bo")', "^$", "100.00"),
    ]:
        (tmp_path / "more.rules").write_text(rules)
        expect(page.locator("#problems")).to_have_text(re.compile(problem))
        expect(page.locator("#score")).to_have_text(f"F1 {f1}")


def test_a_report_says_what_it_scores_and_fits_a_phone(workbench, tmp_path):
    labels = [f"A_LONG_LABEL_{number}" for number in range(8)]
    (tmp_path / "gold.marked").write_text("".join(f"[Ada]({label}) left.\n" for label in labels))
    (tmp_path / "my.rules").write_text('(def-name SHIP "Vega")')
    flags = ["--model", "xx", "--rules", "my.rules", "--map", "BOAT=SHIP", "--jobs", "1"]
    page = workbench.report("eval", "gold.marked", *flags, "--scoring", "muc", "--html")
    expect(page.locator("dd")).to_contain_text(["gold.marked", "my.rules", "xx", "muc"])
    expect(page.locator(".broke", has_text="BOAT")).to_contain_text("warning: --map")
    expect(page.locator("svg text").last).to_have_text("1 rule")
    size = page.viewport_size
    page.set_viewport_size({"width": 360, "height": 640})
    width = page.evaluate("document.documentElement.scrollWidth")
    page.set_viewport_size(size)
    assert width <= 360


@pytest.mark.one_browser
def test_every_error_and_every_change_can_be_reached(workbench, tmp_path):
    lines = [f"[Ada](PER) has {number} hats." for number in range(105)]
    lines += [f"[Bo](RARE{number:02}) left." for number in range(35)]
    (tmp_path / "gold.marked").write_text("\n".join(lines))
    page = workbench("gold.marked", *OWN_RULES)
    group = page.locator("details", has_text="105 × missed: PER")
    group.locator("summary").click()
    seen = group.locator("li").all_inner_texts()
    for first in range(21, 105, 20):
        button(group, "Later").click()
        expect(group.locator(".pager")).to_contain_text(f"{first} to ")
        seen += group.locator("li").all_inner_texts()
    assert [int(figures(text)[0]) for text in seen] == list(range(105))
    page.get_by_text("missed: RARE34").click()
    expect(page.locator("details").last.locator("li")).to_have_count(1)

    page.locator("#rules").fill('(def-name PER "Ada")')
    button(page.locator("#changes"), "Later").click()
    expect(page.locator("#changes li")).to_have_count(5)


def test_a_report_and_both_pages_share_their_colours(workbench, tmp_path):
    (tmp_path / "raw.txt").write_text("Ada sailed the Vega to Oslo.")
    (tmp_path / "my.rules").write_text(
        '(def-name PER "Ada") (def-name SHIP "Vega") (def-name LOC "Oslo")'
    )
    report = workbench.report("tag", "raw.txt", *OWN_RULES, "--to", "html")
    annotator = workbench("raw.txt", *OWN_RULES, "--annotations", "a.jsonl")
    colours = []
    for page in (report, workbench("raw.txt", *OWN_RULES), annotator):
        marks = page.locator(".text mark")
        expect(marks).to_have_count(3)
        hue = "mark => getComputedStyle(mark).getPropertyValue('--hue')"
        colours.append([mark.evaluate(hue) for mark in marks.all()])
    # To annotate by, a label with no colour of its own takes one that is free.
    assert colours == [["195", "130", "130"], ["195", "130", "130"], ["195", "42", "130"]]


def test_right_to_left_labels_keep_their_order_in_a_report(workbench, tmp_path):
    (tmp_path / "מסמך.marked").write_text("[דנה](אדם) גרה ליד [חיפה](מקום).\n")
    (tmp_path / "כללים.rules").write_text('(def-name אדם "דנה")')
    page = workbench.report("diff", "מסמך.marked", "-m", "none", "-r", "כללים.rules", "--html")
    for place, pieces in [
        ("body > p", ["Labels", "אדם", "מקום"]),
        ("li", ["fixed", " in ", "מסמך"]),
        ("li .version", ["before", "דנה"]),
    ]:
        places = lefts(page.locator(place).first, pieces)
        assert places == sorted(places)
    edges = [text.bounding_box()["x"] for text in page.locator(".version > bdi").all()]
    assert edges[0] == edges[1]


def test_a_label_that_is_not_counted_is_not_outlined_as_wrong(workbench, tmp_path):
    (tmp_path / "gold.marked").write_text("[Ada](PER) met Bo in May.\n")
    (tmp_path / "my.rules").write_text('(def-name PER "Ada" "Bo") (def-name DATE "May")')
    page = workbench("gold.marked", *OWN_RULES)
    expect(page.locator("#text mark")).to_have_count(3)
    expect(page.locator("#text mark.wrong")).to_have_text(["Bo"])
