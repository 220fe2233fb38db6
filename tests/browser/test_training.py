"""What the annotator's page learns from the answers, and what it says of that."""

import json
from random import Random
from string import ascii_lowercase

from annotating import QUICK, annotate, marked, press, ready
from playwright.sync_api import expect
from steps import CORPORA, button, deafen


def write_answers(workbench, text: str) -> list[str]:
    (workbench.folder / "gold.marked").write_text(text)
    lines = workbench.run("convert", "gold.marked", "--to", "jsonl").splitlines(True)
    (workbench.folder / "a.jsonl").write_text("".join(lines))
    return lines


def ships(count: int) -> str:
    return "".join((CORPORA / "ships.marked").read_text().splitlines(True)[:count])


def trained(page, sentences: int) -> None:
    expect(page.locator("#score")).to_contain_text(f"of {sentences} sentences")
    expect(page.locator("#training")).to_have_text("up to date")


def test_the_model_and_the_rules_have_the_files_labels(workbench, tmp_path):
    write_answers(workbench, ships(12))
    page = annotate(workbench, "The Vega sank.", *QUICK, "--labels", "SHIP")
    trained(page, 12)
    deafen(page)
    path = tmp_path / "a.jsonl"
    path.write_text(path.read_text().replace("SHIP", "VESSEL"))
    button(page, "Learn rules").click()
    expect(page.locator("#rules")).to_contain_text("VESSEL")
    path.write_text(path.read_text().replace("VESSEL", "BOAT"))
    (tmp_path / "m").write_bytes(workbench.download(button(page, "Save the model")))
    assert "(BOAT)" in workbench.run("tag", "gold.marked", "--model", "m", "--to", "marked")


def test_one_unmarked_amount_spoils_no_date_or_amount(workbench, tmp_path):
    write_answers(workbench, ships(3) + "The fare was $5.\n")
    text = "They paid $40 at 9 am on 3 May 2021."
    expected = "They paid [$40](MONEY) at [9 am](TIME) on [3 May 2021](DATE)."
    page = annotate(workbench, text)
    (tmp_path / "m").write_bytes(workbench.download(button(page, "Save the model")))
    page.reload()
    press(ready(page), "Enter")
    assert marked(workbench).splitlines()[-1] == expected
    assert workbench.run("tag", "-t", text, "--model", "m", "--to", "marked").strip() == expected


def test_a_label_with_few_examples_is_not_guessed_at(workbench):
    names = ["Harvest Fair", "Spring Cup", "Winter Games", "Book Week", "River Race"]
    write_answers(workbench, "".join(f"They met at the [{name}](EVENT).\n" for name in names))
    text = "We met at the Spring Cup. They met at the French Embassy."
    page = annotate(workbench, text, *QUICK)
    trained(page, 5)
    expect(page.locator("#scarce")).to_contain_text("EVENT has 5 examples")
    page.reload()
    press(ready(page), "Enter Enter")
    assert sorted(marked(workbench).splitlines()[5:]) == [
        "They met at the French Embassy.",
        "We met at the [Spring Cup](EVENT).",
    ]


def test_a_restart_gives_the_same_curve_and_advice(workbench, tmp_path):
    random = Random(1)

    def trip() -> str:
        name = "".join(random.choices(ascii_lowercase, k=6))
        return f"{name} to [{name.title()}](LOC)"

    trips = [" and ".join(trip() for _ in range(6)) + ".\n" for _ in range(24)]
    lines = write_answers(workbench, "".join(trips))
    path = tmp_path / "a.jsonl"
    path.write_text("".join(lines[:17]))
    page = annotate(workbench, "The Vega sank.", *QUICK)
    trained(page, 17)
    path.write_text("".join(lines))

    def said(page) -> list[str]:
        trained(page, 24)
        expect(page.locator("#trend")).to_contain_text("The curve")
        return page.locator("#curve title, #trend").all_text_contents()

    assert said(page) == said(
        workbench.restart(page, "raw.txt", "--annotations", "a.jsonl", *QUICK)
    )


def test_a_first_training_is_awaited_and_asks_for_no_more_sentences(workbench, tmp_path):
    lines = write_answers(workbench, ships(30))
    # Far more than is trained on by the time that the test ends.
    (tmp_path / "a.jsonl").write_text("".join(lines * 100))
    page = annotate(workbench, "The Vega sank.")
    expect(page.locator("#score")).to_have_text("There is a score when the training ends.")


def test_rules_that_do_not_help_are_said_not_to(workbench, tmp_path):
    span = {"start": 0, "end": 4, "label": "LOC"}
    lines = [json.dumps({"text": f"Oslo has {n} trams.", "spans": [span]}) for n in range(40)]
    (tmp_path / "a.jsonl").write_text("\n".join(lines))
    (tmp_path / "my.rules").write_text('(def-name LOC "Oslo")')
    page = annotate(workbench, "The Vega sank.", *QUICK, "--rules", "my.rules")
    button(page, "Learn rules").click()
    expect(page.locator("#cautions")).to_contain_text("do not help on held-out text")
