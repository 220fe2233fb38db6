"""Finds names, dates and amounts in text, with a fast tagger and rules that people can read.

>>> import phraser
>>> phraser.load()("Ada Byron left London.")
[Entity('Ada Byron', 'PER', 0, 9), Entity('London', 'LOC', 15, 21)]
"""

from ._errors import FileError, InputError, ModelError, RulesError
from ._native import Entity, Link, PhraserError, __version__
from ._recognizer import Recognizer, load
from ._results import Entities, Explanation
from ._selecting import Selected, select
from ._training import evaluate, learn, train

__all__ = [
    "Entities",
    "Entity",
    "Explanation",
    "FileError",
    "InputError",
    "Link",
    "ModelError",
    "PhraserError",
    "Recognizer",
    "RulesError",
    "Selected",
    "__version__",
    "evaluate",
    "learn",
    "load",
    "select",
    "train",
]
