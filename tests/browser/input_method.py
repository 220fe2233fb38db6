"""Composes text in the focused field, through each browser's own interface for input methods."""

import json
import socket
from pathlib import Path
from typing import Any, Protocol

from playwright.sync_api import Page

FIREFOX_PREFERENCES = {
    "devtools.chrome.enabled": True,
    "devtools.debugger.prompt-connection": False,
    "devtools.debugger.remote-enabled": True,
}


class InputMethod(Protocol):
    def compose(self, text: str) -> None:
        """Shows `text` as still being composed."""

    def end(self, text: str, key: str) -> None:
        """Ends the composition with `text`, as pressing `key` does."""


class InChromium:
    def __init__(self, page: Page) -> None:
        self.session = page.context.new_cdp_session(page)

    def compose(self, text: str) -> None:
        caret = {"selectionStart": len(text), "selectionEnd": len(text)}
        self.session.send("Input.imeSetComposition", {"text": text, **caret})

    def end(self, text: str, key: str) -> None:
        # A key that an input method takes has the code 229.
        event = {"type": "rawKeyDown", "key": key, "code": key, "windowsVirtualKeyCode": 229}
        self.session.send("Input.dispatchKeyEvent", event)
        if text:
            self.session.send("Input.insertText", {"text": text})
        else:
            self.compose("")


class InFirefox:
    """WebDriver has no command for this, so it goes through the console of Firefox's debugger."""

    def __init__(self, path: Path) -> None:
        with socket.socket(socket.AF_UNIX) as connection:
            connection.settimeout(60)
            connection.connect(str(path))
            self.stream = connection.makefile("rwb")
        self.receive("applicationType")
        process = self.ask("processDescriptor", to="root", type="getProcess", id=0)
        self.console = self.ask("process", to=process["actor"], type="getTarget")["consoleActor"]
        self.run("""
            var view = Services.focus.activeWindow;
            var method = Cc["@mozilla.org/text-input-processor;1"]
                .createInstance(Ci.nsITextInputProcessor);
            method.beginInputTransactionForTests(view);
        """)

    def compose(self, text: str) -> None:
        self.run(f"""
            method.setPendingCompositionString({json.dumps(text)});
            method.appendClauseToPendingComposition({len(text)}, method.ATTR_RAW_CLAUSE);
            method.setCaretInPendingComposition({len(text)});
            method.flushPendingComposition();
        """)

    def end(self, text: str, key: str) -> None:
        event = f"new view.KeyboardEvent('', {json.dumps({'key': key, 'code': key})})"
        self.run(f"method.commitCompositionWith({json.dumps(text)}, {event})")

    def run(self, script: str) -> None:
        self.ask("result", to=self.console, type="evaluateJSAsync", text=script)

    def ask(self, field: str, **request: object) -> Any:
        packet = json.dumps(request).encode()
        self.stream.write(b"%d:%s" % (len(packet), packet))
        self.stream.flush()
        return self.receive(field)

    def receive(self, field: str) -> Any:
        """That field of the next packet which has it. A packet is its length, a colon and JSON."""
        while True:
            length = b""
            while (byte := self.stream.read(1)).isdigit():
                length += byte
            packet = json.loads(self.stream.read(int(length)))
            assert "error" not in packet and not packet.get("hasException"), packet
            if field in packet:
                return packet[field]
