"""Checking a teacher's answers in the annotator's page."""

import json

from annotating import QUICK, press
from conftest import Workbench
from playwright.sync_api import Page, expect

TEACHER = "<b>big</b>"


def teach(workbench: Workbench) -> None:
    """The teacher misses the ship of day 2, and takes a verb for that of day 13."""
    lines = []
    for day, initial in enumerate("ABCDEFGHIJKLMNOPQRST"):
        text = f"The ferry {initial}ora left on day {day}."
        starts = {2: [], 13: [15]}.get(day, [10])
        spans = [{"start": start, "end": start + 4, "label": "SHIP"} for start in starts]
        lines.append(json.dumps({"text": text, "spans": spans, "teacher": TEACHER}) + "\n")
    (workbench.folder / "a.jsonl").write_text("".join(lines))


def check(workbench: Workbench) -> Page:
    teach(workbench)
    page = workbench("--annotations", "a.jsonl", *QUICK)
    expect(page.locator("#opinion")).to_be_visible()
    return page


def own_answers(workbench: Workbench) -> dict[int, list[str]]:
    records = [json.loads(line) for line in (workbench.folder / "a.jsonl").read_text().splitlines()]
    assert len(records) == 20
    return {
        day: [span["text"] for span in record["spans"]]
        for day, record in enumerate(records)
        if "teacher" not in record
    }


def test_one_key_takes_either_opinion_and_back_retraces_them(workbench: Workbench) -> None:
    page = check(workbench)
    expect(page.locator("#counts")).to_have_text(
        "Yours: 0 accepted, 0 skipped. The teacher's: 20 unchecked, 2 of them disputed."
    )
    expect(page.locator("#place")).to_have_text(f"To check: the answer of the teacher {TEACHER}")
    expect(page.locator("#sentence mark.disputed")).to_have_text("left")
    expect(page.locator("#tagger mark.disputed")).to_have_text("Nora")
    expect(page.locator("#figure")).to_have_text("Held-out agreement")
    expect(page.locator("#scores")).to_contain_text("marked")
    press(page, "t")
    expect(page.locator("#tagger mark")).to_have_text("Cora")
    press(page, "Enter")
    assert own_answers(workbench) == {13: ["Nora"], 2: []}
    expect(page.locator("#counts")).to_contain_text("2 accepted, 0 skipped. The teacher's: 18")
    expect(page.locator("#opinion")).to_be_hidden()
    for key, line in [("b", 3), ("b", 14), ("n", 3), ("Shift+B", 14)]:
        press(page, key)
        expect(page.locator("#state")).to_have_text(f"Line {line}, accepted")
    press(page, "u u")
    assert own_answers(workbench) == {}
    expect(page.locator("#sentence mark")).to_have_text("left")


def test_an_answer_is_left_for_later_edited_or_skipped(workbench: Workbench) -> None:
    page = check(workbench)
    press(page, "n Shift+T ArrowDown q")
    expect(page.locator("#state")).to_have_text("Your correction of the teacher")
    press(page, "Enter Space")
    assert own_answers(workbench) == {2: ["ferry Cora"], 0: ["Aora"]}
    assert len(workbench.run("convert", "a.jsonl", "--to", "marked").splitlines()) == 19


def test_the_page_waits_for_the_first_ranking(workbench: Workbench) -> None:
    page = check(workbench)
    # The server is made to seem as it is before its first training ends.
    page.evaluate(
        """() => {
            const send = fetch;
            window.hasTrained = false;
            window.fetch = async (url, options) => {
                const answer = await (await send(url, options)).json();
                const early = { sentence: null, has_trained: false };
                return Response.json(hasTrained ? answer : { ...answer, ...early });
            };
        }"""
    )
    press(page, "Shift+N Enter")
    expect(page.locator("#sentence")).to_contain_text("The tagger is training")
    page.evaluate("hasTrained = true")
    expect(page.locator("#sentence")).to_have_text("The ferry Nora left on day 13.")
    assert own_answers(workbench) == {}
