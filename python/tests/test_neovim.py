"""The language server in Neovim with no window, set up as the manual says."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

TESTS = Path(__file__).resolve().parent
RULES = """(include "ships.rules")
(def-name PER "𠮷田😀") (def-pattern  SHIP "𠮷" shp?)
(expect "We saw the [𠮷 Gull](BOAT) go.")
"""


@pytest.mark.skipif(not shutil.which("nvim"), reason="Neovim is not installed")
def test_a_file_is_mended_renamed_and_formatted_in_neovim(tmp_path):
    manual = (TESTS.parents[1] / "docs/editors.md").read_text(encoding="utf-8")
    (tmp_path / "init.lua").write_text(re.search(r"```lua\n(.*?)```", manual, re.DOTALL)[1])
    (tmp_path / "my rules.rules").write_text(RULES, encoding="utf-8")
    (tmp_path / "ships.rules").write_text('(def-list ship "Gull")\n')
    homes = {f"XDG_{kind}_HOME": str(tmp_path) for kind in ("CONFIG", "DATA", "STATE", "CACHE")}
    done = subprocess.run(
        ["nvim", "--headless", "-n", "-i", "NONE", "-u", "init.lua", "-l", TESTS / "neovim.lua"],
        cwd=tmp_path,
        env={**os.environ, **homes},
        capture_output=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stderr.decode()
    seen = json.loads(done.stdout)

    assert seen["mistake"]["text"] == "shp?"
    assert "did you mean `ship?`" in seen["mistake"]["message"]
    assert "𠮷 Gull](SHIP)" in seen["failure"]["message"].split("found:")[1]
    assert seen["colour"] == "variable"
    assert '(def-list ship "Gull")' in seen["hover"]
    assert seen["definition"] == ["ships.rules", "ship"]
    assert (tmp_path / "ships.rules").read_text() == '(def-list vessel "Gull")\n'
    assert (tmp_path / "my rules.rules").read_text(encoding="utf-8") == (
        '(include "ships.rules")\n(def-name PER "𠮷田😀")\n(def-pattern SHIP "𠮷" vessel?)\n'
        '(expect "We saw the [𠮷 Gull](SHIP) go.")\n'
    )
