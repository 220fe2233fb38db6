"""Redacting and restoring, beside the commands that do the same."""

import pickle
import stat
import subprocess

import phraser
import pytest

TEXT = "Ingrid Solberg wrote from ingrid@example.org. Thank Solberg."
TICKETS = "corpora/tickets.csv"


def test_a_text_is_redacted_and_restored(tmp_path):
    redactor, mapping = phraser.Redactor(), phraser.Mapping()
    safe = redactor(TEXT, mapping)
    assert safe == redactor(TEXT) == "<PER_1> wrote from <EMAIL_1>. Thank <PER_1>."
    assert redactor("Ask Laura Jensen.", mapping) == "Ask <PER_2>."
    assert [*redactor.pipe(iter([TEXT, "", TEXT]), batch_size=2)] == [safe, "", safe]
    mapping.save(tmp_path / "map.jsonl")
    assert stat.S_IMODE((tmp_path / "map.jsonl").stat().st_mode) == 0o600
    again = phraser.Mapping(tmp_path / "map.jsonl")
    assert again.originals()["<EMAIL_1>"] == "ingrid@example.org"
    assert again.restore(safe) == TEXT
    assert again.restore("Dear <PER_1> and <PER_9>") == "Dear Ingrid Solberg and <PER_9>"


def test_a_record_keeps_its_shape():
    record = {"id": 7, "user": {"phone": 4155550134}, "notes": ["Ask Laura Jensen."]}
    safe = {"id": 7, "user": {"phone": "<PHONE_1>"}, "notes": ["Ask <PER_1>."]}
    assert phraser.Redactor().redact_record(record) == safe


def test_files_get_what_the_command_gives(tmp_path):
    safe, mapping, back = (tmp_path / name for name in ("safe.csv", "map.jsonl", "back.csv"))
    summary = phraser.Redactor().redact_files(TICKETS, safe, mapping)
    command = ["phraser", "redact", TICKETS, "--mapping", tmp_path / "other.jsonl"]
    assert safe.read_bytes() == subprocess.run(command, capture_output=True, check=True).stdout
    counts = phraser.Mapping(mapping).restore_files(safe, back)
    assert counts == {"restored": sum(summary["counts"].values()), "unknown": 0}
    with open(TICKETS, "rb") as original:
        assert back.read_bytes() == original.read()
    with pytest.raises(phraser.InputError, match="also an input"):
        phraser.Redactor().redact_files(back, back)


def test_a_pickle_holds_the_key(tmp_path):
    key = tmp_path / "key"
    key.write_text("a secret of more than sixteen bytes\n")
    redactor = phraser.Redactor(with_={"PER": "pseudonym", "EMAIL": "label"}, key_file=key)
    pickled = pickle.dumps(redactor)
    key.unlink()
    safe = redactor(TEXT)
    assert pickle.loads(pickled)(TEXT) == safe
    assert "<EMAIL>" in safe and "<PER_1>" not in safe and "Solberg" not in safe
    with pytest.raises(phraser.InputError, match="`key_file`"):
        phraser.Redactor(with_="pseudonym")
    with pytest.raises(phraser.InputError, match='`with_="blur"`'):
        phraser.Redactor(with_="blur")
