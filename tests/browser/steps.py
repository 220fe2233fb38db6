"""What the tests of the pages do and read again and again."""

import re
from pathlib import Path

from playwright.sync_api import Locator, Page, expect

CORPORA = Path(__file__).resolve().parents[2] / "corpora"
OWN_RULES = ("--model", "none", "--rules", "my.rules")


def until(page: Page, condition: str) -> None:
    """Waits in the page. Playwright's own waits back off, or need `eval`, which the policy bars."""
    page.evaluate(
        f"""async () => {{
            for (const end = Date.now() + 30000; !({condition}); ) {{
                if (Date.now() > end) throw new Error("timed out");
                await new Promise((resolve) => setTimeout(resolve, 10));
            }}
        }}"""
    )


def settle(page: Page) -> Page:
    """Waits until the results are those of the editor's text."""
    until(page, "right.ariaBusy === 'false'")
    return page


def notice(page: Page, name: str) -> Locator:
    return page.locator(f"#notice-{name}")


def button(within: Page | Locator, name: str) -> Locator:
    return within.get_by_role("button", name=name, exact=True).first


def score(page: Page) -> str:
    return settle(page).locator("#score").inner_text().split()[1]


def figures(text: str) -> list[str]:
    return re.findall(r"(?<![\w.])\d+(?:\.\d+)?", text)


def rows(table: Locator) -> list[list[str]]:
    return [row.split() for row in table.locator("tr").all_inner_texts()]


def editor_text(page: Page) -> str:
    """All of it, though only the lines in view are in the page."""
    return page.locator("#rules").evaluate(
        """async (content) => {
            const { EditorView } = await import(new URL("codemirror.js", location));
            return EditorView.findFromDOM(content).state.doc.toString();
        }"""
    )


def paste(page: Page, rules: str) -> None:
    """Puts text at the caret at once. `fill` would send its lines one by one."""
    page.locator("#rules").evaluate(
        """async (content, text) => {
            const { EditorView } = await import(new URL("codemirror.js", location));
            const view = EditorView.findFromDOM(content);
            view.dispatch(view.state.replaceSelection(text), { scrollIntoView: true });
        }""",
        rules,
    )


def select(page: Page, words: str) -> None:
    """Selects words in the tagged text, where they lie in no phrase."""
    page.locator("#text p").first.evaluate(
        """(passage, words) => {
            const node = [...passage.childNodes].find((node) => node.data?.includes(words));
            const start = node.data.indexOf(words);
            getSelection().setBaseAndExtent(node, start, node, start + words.length);
        }""",
        words,
    )
    expect(page.locator("#words")).to_have_value(words)


def ask_for(page: Page, label: str) -> None:
    page.locator("#label").fill(label)
    button(page, "Suggest rules").click()


def lefts(within: Locator, pieces: list[str]) -> list[float]:
    """Where on the screen each of `pieces` starts."""
    return within.evaluate(
        """(within, pieces) => pieces.map((piece) => {
            const walker = document.createTreeWalker(within, NodeFilter.SHOW_TEXT);
            while (walker.nextNode() && !walker.currentNode.data.includes(piece));
            const node = walker.currentNode;
            const range = new Range();
            range.setStart(node, node.data.indexOf(piece));
            range.setEnd(node, node.data.indexOf(piece) + piece.length);
            return range.getBoundingClientRect().left;
        })""",
        pieces,
    )


def hold(page: Page, route: str) -> None:
    """Keeps the answers of a route from the page until `release`, and counts the requests."""
    page.evaluate(
        """(route) => {
            const send = fetch;
            const released = new Promise((resolve) => (window.release = resolve));
            window.sent = 0;
            window.fetch = async (url, options) => {
                if (url !== `api/${route}`) return send(url, options);
                window.sent++;
                return (await Promise.all([send(url, options), released]))[0];
            };
        }""",
        route,
    )


def release(page: Page) -> None:
    page.evaluate("release()")


def deafen(page: Page) -> None:
    """Until `release`, the page hears of no change on disk."""
    hold(page, "watch")
    until(page, "sent > 0")
