"""`phraser serve` beside the command and spaCy behind FastAPI, and under too much load.

Each server has one core, and its clients have another.
"""

import json
import os
import random
import re
import resource
import statistics
import subprocess
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException
from pathlib import Path

from common import Argument, Bench, header, row, run, seconds
from speed import ENGLISH, ONE_CORE, joined, word_count

BATCH = 100
CLIENTS = 16
JSONL = {"Content-Type": "application/jsonl"}
# Sends each line of a file in turn, and prints requests, microseconds, failures and percentiles.
WRK_SCRIPT = """
local requests, sent = {}, 0
local headers = {["Content-Type"] = "application/json"}
function init(arguments)
  for line in io.lines(arguments[1]) do
    table.insert(requests, wrk.format("POST", "/tag", headers, line))
  end
end
function request()
  sent = sent + 1
  return requests[sent % #requests + 1]
end
function done(summary, latency)
  local e = summary.errors
  local failures = e.connect + e.read + e.write + e.status + e.timeout
  local median, slow = latency:percentile(50), latency:percentile(99)
  print(summary.requests, summary.duration, failures, median, slow)
end
"""


@dataclass
class Server:
    host: str
    pid: int

    def processor_seconds(self) -> float:
        fields = Path(f"/proc/{self.pid}/stat").read_text().rsplit(")", 1)[1].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def megabytes(self) -> float:
        pages = int(Path(f"/proc/{self.pid}/statm").read_text().split()[1])
        return pages * resource.getpagesize() / 2**20


@contextmanager
def started(*command: Argument) -> Iterator[Server]:
    arguments = [*ONE_CORE, *map(str, command)]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as child:
        assert child.stdout
        try:
            yield Server(child.stdout.readline().strip().removeprefix("http://"), child.pid)
        finally:
            child.kill()


def post(connection: HTTPConnection, body: bytes) -> tuple[int, bytes]:
    connection.request("POST", "/tag", body, JSONL)
    response = connection.getresponse()
    return response.status, response.read()


def post_all(server: Server, batches: list[bytes]) -> tuple[float, list[bytes]]:
    """The seconds that one client takes, and its answers."""
    start = time.perf_counter()
    with closing(HTTPConnection(server.host)) as connection:
        answers = [post(connection, batch)[1] for batch in batches]
    return time.perf_counter() - start, answers


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def in_batches(bench: Bench, text: Path, batches: list[bytes], rounds: int = 3) -> None:
    tag = (*ONE_CORE, bench.phraser, "tag", text)
    expected = run(*tag).encode()
    command, command_busy, served, served_busy = [], [], [], []
    for _ in range(rounds):
        before = children_seconds()
        command.append(seconds(*tag))
        command_busy.append(children_seconds() - before)
        # A new server has met no words, as the command has not.
        with started(bench.phraser, "serve", "--port=0") as server:
            took, answers = post_all(server, batches)
            served.append(took)
            served_busy.append(server.processor_seconds())
        assert b"".join(answers) == expected
    header("one client", "million words a second", "× the command", "the same, by processor time")
    rate = word_count(text) / min(served) / 1e6
    ratios = min(command) / min(served), min(command_busy) / min(served_busy)
    row(f"batches of {BATCH} documents", rate, *ratios)


def short_texts(bench: Bench, records: list[bytes], duration: int = 10) -> None:
    texts = (json.loads(record)["text"] for record in records)
    sentences = (one for text in texts for one in re.split(r"(?<=[.?!])\s+", text))
    short = sorted({one for one in sentences if 5 <= len(one.split()) <= 30})
    random.Random(0).shuffle(short)
    bodies, script = bench.work / "short.jsonl", bench.work / "post.lua"
    bodies.write_text("".join(json.dumps({"text": one}) + "\n" for one in short))
    script.write_text(WRK_SCRIPT)

    def load(server: Server, duration: int) -> list[int]:
        flags = ("-t1", f"-c{CLIENTS}", f"-d{duration}s", "--timeout=30s", "-s", script)
        printed = run("wrk", *flags, f"http://{server.host}", "--", bodies)
        return [int(float(figure)) for figure in printed.splitlines()[-1].split()]

    words = word_count(bodies) / len(short)
    header(
        f"{len(short):,} sentences of {words:.0f} words, {CLIENTS} clients",
        "requests a second",
        "× spaCy",
        "for each processor second",
        "× spaCy",
        "median, ms",
        "99th percentile, ms",
    )
    theirs = None
    servers: list[tuple[str, tuple[Argument, ...]]] = [
        ("spaCy behind FastAPI", bench.peer("spacy_server")),
        ("`serve`", (bench.phraser, "serve", "--port=0")),
    ]
    for name, command in servers:
        with started(*command) as server:
            load(server, 2)
            before = server.processor_seconds()
            requests, microseconds, failures, median, slow = load(server, duration)
            thrift = requests / (server.processor_seconds() - before)
        assert not failures, f"{name} failed {failures} requests"
        rate = 1e6 * requests / microseconds
        theirs = theirs or (rate, thrift)
        ratios = f"{rate / theirs[0]:.1f}", f"{thrift / theirs[1]:.1f}"
        row(name, round(rate), ratios[0], round(thrift), ratios[1], median / 1e3, slow / 1e3)


def overloaded(bench: Bench, batches: list[bytes], duration: int = 60) -> None:
    """Batches are sent by the clock, whether or not the earlier ones have been answered."""

    def ask(server: Server, batch: bytes) -> tuple[int, float]:
        start = time.perf_counter()
        try:
            with closing(HTTPConnection(server.host)) as connection:
                status = post(connection, batch)[0]
        except (OSError, HTTPException):
            status = 0
        return status, time.perf_counter() - start

    memory = []
    with started(bench.phraser, "serve", "--port=0") as server, ThreadPoolExecutor(512) as clients:
        capacity = len(batches) / min(post_all(server, batches)[0] for _ in range(2))
        asked = []
        start = time.perf_counter()
        for number in range(round(2 * capacity * duration)):
            time.sleep(max(0, start + number / (2 * capacity) - time.perf_counter()))
            asked.append(clients.submit(ask, server, batches[number % len(batches)]))
            memory.append(server.megabytes())
        offered = len(asked) / (time.perf_counter() - start)
        outcomes = [one.result() for one in asked]

    counts = Counter(status for status, _ in outcomes)
    refusals = [took for status, took in outcomes if status == 503]
    quarter = len(memory) // 4
    peaks = (max(memory[part * quarter : (part + 1) * quarter]) for part in range(4))
    header(f"{duration} s of too many batches", "measured")
    row("batches a second: what it can take; what was sent", f"{capacity:.0f}; {offered:.0f}")
    others = len(outcomes) - counts[200] - counts[503]
    row("answers; 503s; anything else", f"{counts[200]}; {counts[503]}; {others}")
    row("the median wait for a 503", f"{1000 * statistics.median(refusals):.1f} ms")
    row("MB at the peak of each quarter", "; ".join(f"{peak:.0f}" for peak in peaks))


def main(bench: Bench) -> None:
    text = joined(bench, "english", ENGLISH)
    records = text.read_bytes().splitlines(keepends=True)
    batches = [b"".join(records[at : at + BATCH]) for at in range(0, len(records), BATCH)]
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {1})
    try:
        in_batches(bench, text, batches)
        short_texts(bench, records)
        overloaded(bench, batches)
    finally:
        os.sched_setaffinity(0, cores)
