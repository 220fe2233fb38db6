"""The workbench's delay after an edit, and how often its proposals are harmless."""

import json
import random
import statistics
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path
from typing import Any

from common import NAMES, Bench, header, row, run

Call = Callable[[str, dict[str, Any]], Any]


@contextmanager
def workbench(bench: Bench, *corpus: Path) -> Iterator[Call]:
    command = [str(bench.phraser), "workbench", *map(str, corpus), "--port=0", "--labels", NAMES]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        assert server.stdout
        host, token = server.stdout.readline().decode().split("/")[2:4]
        connection = HTTPConnection(host)

        def call(route: str, query: dict[str, Any]) -> Any:
            kind = {"Content-Type": "application/json"}
            connection.request("POST", f"/{token}/api/{route}", json.dumps(query).encode(), kind)
            return json.load(connection.getresponse())

        try:
            yield call
        finally:
            server.kill()


def delay(call: Call) -> str:
    times = []
    for word in ("in", "at", "of", "by", "to", "for", "from"):
        rule = f'(def-phraser label LOC left-ctxt-1 lexeme "{word}" label-action ORG)'
        start = time.perf_counter()
        assert call("analyze", {"rules": rule})["diff"]["changed"]
        times.append(time.perf_counter() - start)
    return f"{1000 * statistics.median(times):.0f} ms"


def errors(bench: Bench, corpus: Path) -> list[dict[str, Any]]:
    """The correction that each of the built-in model's errors calls for."""
    golds, founds = (
        run(bench.phraser, command, corpus, "--labels", NAMES).splitlines()
        for command in ("convert", "tag")
    )
    wanted = []
    for index, lines in enumerate(zip(golds, founds, strict=False)):
        gold, found = (json.loads(line)["spans"] for line in lines)
        wanted += [{**span, "document": index} for span in gold if span not in found]
        wanted += [
            {**span, "document": index, "label": "NONE"}
            for span in found
            if all(each["end"] <= span["start"] or span["end"] <= each["start"] for each in gold)
        ]
    return wanted


def main(bench: Bench) -> None:
    dev, train = (bench.split("en-conll2003", split) for split in ("dev", "train"))
    header("the workbench", "measured")
    with workbench(bench, *5 * [train]) as call:
        row("from an edit to new scores, a million tokens", delay(call))
    with workbench(bench, dev) as call:
        row("from an edit to new scores, en-conll2003 dev", delay(call))
        answers = [
            call("suggest", error) for error in random.Random(0).sample(errors(bench, dev), 100)
        ]
    best = [answer[0] for answer in answers if isinstance(answer, list) and answer]
    harmless = [rule for rule in best if rule["broke"] == 0]
    row("of 100 errors there, those with a rule that breaks nothing", len(harmless))
    row("of those rules, the ones that fix other errors too", sum(r["fixed"] > 0 for r in harmless))
