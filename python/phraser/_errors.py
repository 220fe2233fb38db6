"""The exceptions. Each has the message that the command line would print."""

from ._native import PhraserError


class InputError(PhraserError, ValueError):
    """Text, annotations or a setting are malformed."""


class RulesError(PhraserError, ValueError):
    """Rules are malformed, or ask for something that the model lacks."""


class ModelError(PhraserError, ValueError):
    """A model file is damaged, foreign or too new."""


class FileError(PhraserError, OSError):
    """A file could not be read or written."""


class MissingFileError(FileError, FileNotFoundError):
    """A file is not there."""
