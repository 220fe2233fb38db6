"""Adds a column of entities to a Spark DataFrame, or redacts one."""

import hashlib
import json
import pickle
from collections.abc import Iterable, Iterator
from decimal import Context, Decimal
from typing import Any

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import types as sql
from pyspark.sql.pandas.types import to_arrow_type

from ._errors import InputError
from ._native import Entity
from ._recognizer import Recognizer, load
from ._redacting import Redactor
from ._results import with_depths
from ._values import FIELDS

__all__ = ["add_entities", "redact"]

_LINK = sql.StructType().add("id", sql.StringType()).add("name", sql.StringType())
_FIELDS = [
    sql.StructField("start", sql.IntegerType()),
    sql.StructField("end", sql.IntegerType()),
    sql.StructField("label", sql.StringType()),
    sql.StructField("text", sql.StringType()),
    sql.StructField("confidence", sql.FloatType()),
    sql.StructField("links", sql.ArrayType(_LINK)),
]
_DECIMALS = 9
_READING = [
    sql.StructField(name, sql.DecimalType(38, _DECIMALS) if "amount" in name else sql.StringType())
    for name in FIELDS
]
_VALUE = sql.StructType(
    [*_READING, sql.StructField("readings", sql.ArrayType(sql.StructType(_READING)))]
)

# In a worker's process, the recognizer or redactor last used. It is loaded only once.
_loaded: dict[str, Any] = {}


def _schema(recognizer: Recognizer) -> sql.StructType:
    fields = [*_FIELDS]
    if recognizer._group:
        fields.append(sql.StructField("group", sql.IntegerType()))
    if recognizer._values is not None:
        fields.append(sql.StructField("value", _VALUE))
    # A Spark type cannot hold itself, so the children's own children are in the same list.
    child = sql.StructType([*fields, sql.StructField("depth", sql.IntegerType())])
    return sql.StructType([*fields, sql.StructField("children", sql.ArrayType(child))])


def _decimal(digits: str) -> Decimal:
    return Decimal(digits).quantize(Decimal(10) ** -_DECIMALS, context=Context(38))


def _fields(entity: Entity) -> dict[str, object]:
    """Arrow takes those that the schema has."""
    fields = {field.name: getattr(entity, field.name, None) for field in _FIELDS}
    fields["links"] = [(link.id, link.name) for link in entity.links]
    fields["group"] = entity.group
    value = entity._value_as_json() or "null"
    return fields | {"value": json.loads(value, parse_float=_decimal, parse_int=_decimal)}


def _struct(entity: Entity) -> dict[str, object]:
    children = [_fields(child) | {"depth": at} for child, at in with_depths(entity.children, 1)]
    return _fields(entity) | {"children": children}


def _entities(
    recognizer: Recognizer, column: pa.Array, days: pa.Array | None, kind: pa.DataType
) -> pa.Array:
    texts: list[str | None] = column.to_pylist()
    today = None if days is None else days.to_pylist()
    found = recognizer.pipe((text or "" for text in texts), today=today)
    rows = [
        None if text is None else [_struct(entity) for entity in entities]
        for text, entities in zip(texts, found, strict=True)
    ]
    return pa.array(rows, kind)


def _unpickled(key: str, pickled: bytes) -> Any:
    if key not in _loaded:
        _loaded.clear()
        _loaded[key] = pickle.loads(pickled)
    return _loaded[key]


def _places(frame: DataFrame, name: str) -> list[int]:
    """Where the columns are that Spark would take `name` for."""
    minds_case = str(frame.sparkSession.conf.get("spark.sql.caseSensitive")).lower() == "true"
    return [
        place
        for place, other in enumerate(frame.columns)
        if other == name or (not minds_case and other.lower() == name.lower())
    ]


def _text_place(frame: DataFrame, column: str) -> int:
    strings = sql.StringType | sql.VarcharType | sql.CharType
    fields = frame.schema.fields
    places = [at for at in _places(frame, column) if isinstance(fields[at].dataType, strings)]
    places = [at for at in places if fields[at].name == column] or places
    if not places:
        known = [field.name for field in fields if isinstance(field.dataType, strings)]
        raise InputError(f"there is no column of strings {column!r}; there are {known}")
    if len(places) > 1:
        raise InputError(f"there are {len(places)} columns {column!r}; rename the one to tag")
    return places[0]


def add_entities(
    frame: DataFrame,
    column: str = "text",
    output: str = "entities",
    recognizer: Recognizer | None = None,
    *,
    today_column: str | None = None,
) -> DataFrame:
    """The frame with one more column: the top-level entities of each text, or null for a null.

    Each is a struct of start, end, label, text, confidence, links and children. Phraser must be
    installed on the workers. The model, "auto" unless another is given, is sent to them.

    Each has a group or a value too if the recognizer gives them. `today_column` says when the texts
    were written, and turns values on.
    """
    place = _text_place(frame, column)
    if _places(frame, output):
        raise InputError(f"there is a column {output!r} already; give `output` another name")
    recognizer = recognizer or load()
    dated = [] if today_column is None else _places(frame, today_column)
    if today_column is not None and len(dated) != 1:
        raise InputError(f"there must be one column {today_column!r}; there are {frame.columns}")
    if dated and recognizer._values is None:
        recognizer = recognizer.with_values()
    pickled = pickle.dumps(recognizer)
    key = hashlib.sha256(pickled).hexdigest()
    added = sql.StructField("entities", sql.ArrayType(_schema(recognizer)))
    arrow_type = to_arrow_type(added.dataType)

    def tag(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            days = batch.column(dated[0]) if dated else None
            entities = _entities(_unpickled(key, pickled), batch.column(place), days, arrow_type)
            yield pa.RecordBatch.from_arrays(
                [*batch.columns, entities], [*batch.schema.names, added.name]
            )

    # `mapInArrow` looks columns up by name, which fails on a dot, a backtick or a name used twice.
    numbered = frame.toDF(*(f"column_{number}" for number in range(len(frame.columns))))
    tagged = numbered.mapInArrow(tag, sql.StructType([*numbered.schema.fields, added]))
    return tagged.toDF(*frame.columns, output)


def _holds_strings(kind: sql.DataType) -> bool:
    if isinstance(kind, sql.ArrayType):
        return _holds_strings(kind.elementType)
    if isinstance(kind, sql.MapType):
        return _holds_strings(kind.keyType) or _holds_strings(kind.valueType)
    if isinstance(kind, sql.StructType):
        return any(_holds_strings(field.dataType) for field in kind.fields)
    return isinstance(kind, sql.StringType | sql.VarcharType | sql.CharType)


def _only_strings(value: Any) -> Any:
    """`value` as JSON, with nulls for what a placeholder cannot stand in for."""
    if isinstance(value, dict):
        return {key: _only_strings(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [_only_strings(inner) for inner in value]
    # Arrow gives a map as pairs.
    if isinstance(value, tuple):
        return {"key": _only_strings(value[0]), "value": _only_strings(value[1])}
    return value if isinstance(value, str) else None


def _with_strings(value: Any, safe: Any) -> Any:
    """`value` with the strings of `safe`, in which each object is a list of pairs."""
    if isinstance(value, dict):
        pairs = zip(value.items(), safe, strict=True)
        return {key: _with_strings(old, new) for (key, old), (_, new) in pairs}
    if isinstance(value, list):
        return [_with_strings(old, new) for old, new in zip(value, safe, strict=True)]
    if isinstance(value, tuple):
        return _with_strings(value[0], safe[0][1]), _with_strings(value[1], safe[1][1])
    return safe if isinstance(value, str) else value


def _redacted_row(redactor: Redactor, names: list[str], row: tuple[Any, ...]) -> list[Any]:
    record = [{name: value} for name, value in zip(names, row, strict=True)]
    safe = redactor._native.redact_json(json.dumps(_only_strings(record)))
    cells = _with_strings(record, json.loads(safe, object_pairs_hook=list))
    return [cell[name] for name, cell in zip(names, cells, strict=True)]


def redact(
    frame: DataFrame, columns: str | Iterable[str] | None = None, redactor: Redactor | None = None
) -> DataFrame:
    """The frame with the personal data hidden in every string, or in those of some `columns`.

    Each row is a record, and each column's name is evidence. The types stay, so numbers and dates
    are not changed. The redactor is sent to the workers, with its key.
    """
    fields = frame.schema.fields
    places = [place for place, field in enumerate(fields) if _holds_strings(field.dataType)]
    chosen = set(places if columns is None else ())
    for name in [columns] if isinstance(columns, str) else columns or ():
        named = set(_places(frame, name)).intersection(places)
        if not named:
            known = [fields[place].name for place in places]
            raise InputError(f"there is no column of strings {name!r}; there are {known}")
        chosen |= named
    names = [fields[place].name for place in places]
    pickled = pickle.dumps(redactor or Redactor())
    key = hashlib.sha256(pickled).hexdigest()

    def hide(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            arrays = batch.columns
            rows = zip(*(arrays[place].to_pylist() for place in places), strict=True)
            safe = [_redacted_row(_unpickled(key, pickled), names, row) for row in rows]
            for index, place in enumerate(places):
                if place in chosen:
                    arrays[place] = pa.array([row[index] for row in safe], arrays[place].type)
            yield pa.RecordBatch.from_arrays(arrays, schema=batch.schema)

    numbered = frame.toDF(*(f"column_{number}" for number in range(len(frame.columns))))
    return numbered.mapInArrow(hide, numbered.schema).toDF(*frame.columns)
