"""The exceptions. The native module looks them up here by name."""

import sys
import warnings


class Error(Exception):
    """Any failure of lincode."""


class InvalidError(Error, ValueError):
    """An argument makes no sense, or a file of matrices cannot be read."""


class TooLargeError(Error, ValueError):
    """The input is past a limit, so the question is left undecided."""


class IncompleteError(Error):
    """A run has work left, or a search ended before it had every code."""


class DamagedError(Error):
    """A file of a run is missing or damaged."""


class CertificateError(Error):
    """The certificate does not balance, so the counts are wrong and are withheld."""


class FileError(Error, OSError):
    """The operating system refused to read or write a run."""


def warn(text: str) -> None:
    """Warns in the name of the line that called the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, stacklevel=level)
