"""Adds a column of entities to a Spark DataFrame."""

import hashlib
import pickle
from collections.abc import Iterator

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import types as sql

from ._errors import InputError
from ._recognizer import Recognizer, load

__all__ = ["add_entities"]

_FIELDS = [
    ("start", sql.IntegerType(), pa.int32()),
    ("end", sql.IntegerType(), pa.int32()),
    ("label", sql.StringType(), pa.string()),
    ("text", sql.StringType(), pa.string()),
    ("confidence", sql.FloatType(), pa.float32()),
]

# In a worker's process, the recognizer last used. It is loaded once, and keeps its word types.
_loaded: dict[str, Recognizer] = {}


def _entities(recognizer: Recognizer, column: pa.Array) -> pa.Array:
    texts: list[str | None] = column.to_pylist()
    found = list(recognizer.pipe(text or "" for text in texts))
    flat = [entity for entities in found for entity in entities]
    fields = [pa.array([getattr(each, name) for each in flat], kind) for name, _, kind in _FIELDS]
    offsets = [0]
    for entities in found:
        offsets.append(offsets[-1] + len(entities))
    structs = pa.StructArray.from_arrays(fields, [name for name, _, _ in _FIELDS])
    return pa.ListArray.from_arrays(pa.array(offsets, pa.int32()), structs, mask=column.is_null())


def _recognizer(key: str, pickled: bytes) -> Recognizer:
    if key not in _loaded:
        _loaded.clear()
        _loaded[key] = pickle.loads(pickled)
    return _loaded[key]


def add_entities(
    frame: DataFrame,
    column: str = "text",
    output: str = "entities",
    recognizer: Recognizer | None = None,
) -> DataFrame:
    """The frame with one more column: the top-level entities of each text, or null for a null.

    Each is a struct of start, end, label, text and confidence. Phraser must be installed on the
    workers. The model, the built-in one unless another is given, is sent to them.
    """
    if dict(frame.dtypes).get(column) != "string":
        raise InputError(f"there is no column of strings {column!r}; there are {frame.columns}")
    if output in frame.columns:
        raise InputError(f"there is a column {output!r} already; give `output` another name")
    pickled = pickle.dumps(recognizer or load())
    key = hashlib.sha256(pickled).hexdigest()

    def tag(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            entities = _entities(_recognizer(key, pickled), batch.column(column))
            yield pa.RecordBatch.from_arrays(
                [*batch.columns, entities], [*batch.schema.names, output]
            )

    entity = sql.StructType([sql.StructField(name, kind) for name, kind, _ in _FIELDS])
    added = sql.StructField(output, sql.ArrayType(entity))
    return frame.mapInArrow(tag, sql.StructType([*frame.schema.fields, added]))
