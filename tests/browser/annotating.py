"""What the tests of the annotator's page do and read again and again."""

import json

from conftest import Workbench
from playwright.sync_api import Locator, Page, expect
from steps import until

QUICK = ["--model", "none", "--tagger", "perceptron"]


def ready(page: Page) -> Page:
    page.bring_to_front()
    expect(page.locator("#counts")).to_contain_text("accepted")
    return page


def annotate(workbench: Workbench, text: str, *flags: str) -> Page:
    (workbench.folder / "raw.txt").write_text(text)
    return ready(workbench("raw.txt", "--annotations", "a.jsonl", *flags))


def press(page: Page, keys: str) -> None:
    """Presses each key when it can act, and waits for any sentence that it asks for."""
    for key in keys.split():
        if key in ("Enter", "Space", "t"):
            until(page, "!document.querySelector('[aria-disabled=true]')")
        page.keyboard.press(key)
        until(page, "card.ariaBusy === 'false'")


def reply(page: Page, key: str, words: str) -> None:
    page.keyboard.press(key)
    page.keyboard.type(words)
    page.keyboard.press("Enter")


def marked(workbench: Workbench) -> str:
    return workbench.run("convert", "a.jsonl", "--to", "marked").strip()


def answers(workbench: Workbench) -> list[dict]:
    return [json.loads(line) for line in (workbench.folder / "a.jsonl").read_text().splitlines()]


def word(page: Page, text: str) -> Locator:
    return page.locator("#sentence").get_by_text(text, exact=True).last


def drag(page: Page, start: tuple[float, float], end: tuple[float, float]) -> None:
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=2)
    page.mouse.up()


def point(page: Page, text: str, share: float = 0.5, pixels: float = 0) -> tuple[float, float]:
    """The place that lies `share` of the way through a word, and then `pixels` further."""
    box = word(page, text).bounding_box()
    return box["x"] + share * box["width"] + pixels, box["y"] + box["height"] / 2
