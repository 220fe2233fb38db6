import os
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(autouse=True)
def in_checkout(monkeypatch):
    monkeypatch.chdir(ROOT)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


@pytest.fixture(scope="session")
def texts():
    """Real articles where PHRASER_TEST_TEXT names a JSONL file of them, and else the samples."""
    import json

    if path := os.environ.get("PHRASER_TEST_TEXT"):
        return [json.loads(line)["text"] for line in Path(path).read_bytes().splitlines()]
    return [(ROOT / "corpora/story.txt").read_text(encoding="utf-8"), "🎉 Zoë Adams left Köln.", ""]
