"""The language server's delay after an edit to a file of 1,000 rules."""

import json
import os
import statistics
import subprocess
import time
from typing import IO, Any

from common import Bench, header, row

RULES = 1000
EDITS = 50
FORMS = [
    '(def-phraser\n  label LOC\n  left-ctxt-1 lexeme "word{0}"\n  label-action ORG)',
    '(def-pattern CODE "ref{0}" (opt "no.") number?)',
    '(def-name SHIP "Gull{0} Star")\n(expect "We saw the [Gull{0} Star](SHIP) go.")',
    '(def-list end{0} "x{0}")\n(def-phraser label PER right-wd-1 test end{0}? label-action ORG)',
]


def send(pipe: IO[bytes], method: str, params: Any, **more: Any) -> None:
    body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
    pipe.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
    pipe.flush()


def receive(pipe: IO[bytes]) -> Any:
    length = int(pipe.readline().split(b":")[1])
    pipe.readline()
    return json.loads(pipe.read(length))


def processor_seconds() -> float:
    """Those of the child processes that have ended."""
    times = os.times()
    return times.children_user + times.children_system


def main(bench: Bench) -> None:
    rules = "\n".join(FORMS[index % len(FORMS)].format(index) for index in range(RULES))
    uri = (bench.work / "edited.rules").as_uri()
    delays = []
    before = processor_seconds()
    command = [str(bench.phraser), "lsp"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        assert server.stdin and server.stdout
        send(server.stdin, "initialize", {"capabilities": {}}, id=1)
        receive(server.stdout)
        send(server.stdin, "textDocument/didOpen", {"textDocument": {"uri": uri, "text": rules}})
        assert receive(server.stdout)["params"]["diagnostics"] == []
        for edit in range(EDITS):
            # Only loading and running all the rules can show that this fails.
            text = f'{rules}\n(expect "We saw the Gull{4 * edit + 2} Star go.")'
            change = {"textDocument": {"uri": uri}, "contentChanges": [{"text": text}]}
            start = time.perf_counter()
            send(server.stdin, "textDocument/didChange", change)
            [failure] = receive(server.stdout)["params"]["diagnostics"]
            delays.append(time.perf_counter() - start)
            assert f"[Gull{4 * edit + 2} Star](SHIP)" in failure["message"]
        send(server.stdin, "shutdown", None, id=2)
        receive(server.stdout)
        send(server.stdin, "exit", None)
    figures = statistics.median(delays), max(delays), (processor_seconds() - before) / EDITS
    header("the language server", "median", "slowest", "processor time")
    row("from an edit to its diagnostics", *(f"{1000 * each:.0f} ms" for each in figures))
