"""Reads and writes the parts of a model file, so that models can share their vectors."""

import json
import struct
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

SIGNATURE = b"\x89PHRASER\r\n"
# The format version, the length of the rest, the manifest's checksum and the manifest's length.
FIELDS = struct.Struct("<IQII")
ALIGNMENT = 64
VECTORS = "tagger/vectors/"


@dataclass
class Parts:
    values: dict[str, Any]
    sections: dict[str, bytes]


def read(path: Path) -> Parts:
    data = path.read_bytes()
    start = len(SIGNATURE) + FIELDS.size
    end = start + FIELDS.unpack_from(data, len(SIGNATURE))[3]
    parts = Parts(json.loads(data[start:end]), {})
    for entry in parts.values.pop("sections"):
        start = end + -end % ALIGNMENT
        end = start + entry["bytes"]
        parts.sections[entry["name"]] = data[start:end]
    return parts


def write(parts: Parts, path: Path) -> None:
    table = [
        {"name": name, "bytes": len(section), "checksum": zlib.crc32(section)}
        for name, section in parts.sections.items()
    ]
    manifest = json.dumps({**parts.values, "sections": table}, separators=(",", ":")).encode()
    body = bytearray(manifest)
    for section in parts.sections.values():
        body += bytes(-(len(SIGNATURE) + FIELDS.size + len(body)) % ALIGNMENT) + section
    fields = FIELDS.pack(2, 4 + len(body), zlib.crc32(manifest), len(manifest))
    path.write_bytes(SIGNATURE + fields + body)


def split(trained: Path, values: dict[str, Any], model: Path, vectors: Path) -> None:
    """Writes a trained model as two files: its vectors, and the rest with these `values`."""
    parts = read(trained)
    names = [name for name in parts.sections if name.startswith(VECTORS)]
    write(Parts({}, {name: parts.sections.pop(name) for name in names}), vectors)
    parts.values |= values
    write(parts, model)
