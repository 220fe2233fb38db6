"""Finds names, dates and amounts in text, with a fast tagger and rules that people can read.

>>> import phraser
>>> phraser.load()("Ada Byron left London.")
[Entity('Ada Byron', 'PER', 0, 9), Entity('London', 'LOC', 15, 21)]
"""

from ._corpus import read, write
from ._errors import FileError, InputError, ModelError, PhraserWarning, RulesError, TeacherError
from ._native import Document, Entity, Link, PhraserError, __version__
from ._recognizer import Recognizer, load
from ._redacting import Mapping, Redactor
from ._results import Diff, Entities, Explanation, LearnedRules, Suggestions
from ._rules import diff, import_patterns, suggest
from ._selecting import Selected, select
from ._teaching import teach
from ._training import evaluate, learn, train
from ._values import Value

__all__ = [
    "Diff",
    "Document",
    "Entities",
    "Entity",
    "Explanation",
    "FileError",
    "InputError",
    "LearnedRules",
    "Link",
    "Mapping",
    "ModelError",
    "PhraserError",
    "PhraserWarning",
    "Recognizer",
    "Redactor",
    "RulesError",
    "Selected",
    "Suggestions",
    "TeacherError",
    "Value",
    "__version__",
    "diff",
    "evaluate",
    "import_patterns",
    "learn",
    "load",
    "read",
    "select",
    "suggest",
    "teach",
    "train",
    "write",
]
