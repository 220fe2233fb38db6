"""Taking personal data out, and putting it back."""

from __future__ import annotations

import json
import pathlib
from collections.abc import Iterable, Iterator
from itertools import islice
from os import PathLike
from typing import TYPE_CHECKING, Any

from . import _native
from ._options import RedactOptions, options_of, plain
from ._recognizer import Path, Recognizer, load

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _paths(paths: Path | Iterable[Path]) -> list[Path]:
    return [paths] if isinstance(paths, str | PathLike) else [*paths]


class Mapping:
    """The originals of placeholders: none yet, or those in the file at `path`."""

    def __init__(self, path: Path | None = None) -> None:
        self._native = _native.Mapping(path)

    def restore(self, text: str) -> str:
        """The text with the original of each placeholder. Unknown ones stay."""
        return self._native.restore(text)

    def restore_files(
        self,
        paths: Path | Iterable[Path],
        output: Path,
        *,
        format: str | None = None,
        encoding: str | None = None,
    ) -> dict[str, int]:
        """Does what `phraser restore` does, and counts the `restored` and the `unknown`."""
        options = options_of({"format": format, "encoding": encoding}, "read")
        restored, unknown = self._native.restore_files(_paths(paths), output, options)
        return {"restored": restored, "unknown": unknown}

    def originals(self) -> dict[str, str]:
        """Each placeholder, with the fullest form of what it stands for."""
        return dict(self._native.originals())

    def save(self, path: Path) -> None:
        """Writes a file that only its owner can read."""
        self._native.save(path)


class Redactor:
    """Hides personal data, as `phraser redact` does with the flags of these names.

    `with_` may be a dict of labels and ways, and `key` is what a `key_file` would hold. Threads can
    share it. It can be pickled, and its pickle holds the key.
    """

    def __init__(
        self,
        recognizer: Recognizer | None = None,
        *,
        key: bytes | None = None,
        **options: Unpack[RedactOptions],
    ) -> None:
        recognizer = recognizer or load()
        self._native = _native.Redactor(recognizer._native, options_of(options, "redact"), key)
        # Another machine may not have the file.
        if (key_file := options.pop("key_file", None)) is not None:
            key = pathlib.Path(key_file).read_bytes()
        self._state = recognizer, key, options

    def __call__(self, text: str, mapping: Mapping | None = None) -> str:
        """The text with its personal data hidden. The originals are added to any `mapping`."""
        if mapping is None:
            return self._native.redact_all([text])[0]
        return self._native.redact_into(text, mapping._native)

    def pipe(self, texts: Iterable[str], *, batch_size: int = 1000) -> Iterator[str]:
        """Each text, redacted. It takes a batch at a time, on all cores."""
        if isinstance(texts, str):
            raise TypeError("pipe takes many texts; call the redactor itself on one")
        rest = iter(texts)
        while batch := [*islice(rest, max(batch_size, 1))]:
            yield from self._native.redact_all(batch)

    def redact_record(self, record: Any) -> Any:
        """A copy of a dict or a list, redacted as a line of JSONL is: its keys are evidence."""
        return json.loads(self._native.redact_json(json.dumps(record, default=plain)))

    def redact_files(
        self, paths: Path | Iterable[Path], output: Path, mapping: Path | None = None
    ) -> dict[str, Any]:
        """Writes the same files, redacted, and says what was hidden, dropped and passed over."""
        summary = self._native.redact_files(_paths(paths), output, mapping)
        return dict(zip(("records", "counts", "attachments", "passed_over"), summary, strict=True))

    def __getstate__(self) -> tuple[Recognizer, bytes | None, RedactOptions]:
        return self._state

    def __setstate__(self, state: tuple[Recognizer, bytes | None, RedactOptions]) -> None:
        Redactor.__init__(self, state[0], key=state[1], **state[2])
