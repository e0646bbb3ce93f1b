"""The file formats of other tools."""

import os
from collections.abc import Iterable
from typing import Literal, TypeAlias

from . import _lincode
from ._arguments import optional
from ._code import Code, unwrap, wrap

Path: TypeAlias = str | os.PathLike[str]


def existing(path: Path) -> str:
    """The full name of `path`, or the `OSError` that Python's own functions would raise."""
    os.stat(os.fspath(path))
    return os.path.abspath(os.fsdecode(path))


def read(
    path: Path,
    q: int | None = None,
    *,
    polynomial: str | int | None = None,
    parity_check: bool = False,
    exponents: bool = False,
    transpose: bool = False,
) -> list[Code]:
    """The codes in a file of any format that `lincode info` reads, numbered by Conway's polynomial.

    `q` and `polynomial` give the field if the file does not. With `parity_check`, the file holds
    parity-check matrices. With `exponents`, a number e is the e-th power of the field's generator, and -1
    is zero. With `transpose`, the file lists the columns of each matrix, one on each line.
    """
    written = None if polynomial is None else str(polynomial)
    flags = bool(parity_check), bool(exponents), bool(transpose)
    return [wrap(code) for code in _lincode.read(existing(path), optional("q", q), written, *flags)]


def to_text(
    codes: Code | Iterable[Code],
    format: Literal["plain", "qext", "magma", "gap", "sage", "latex", "json", "mtx", "alist"] = "plain",
) -> str:
    """The text of a file for another tool, as `lincode convert` writes it."""
    natives = [unwrap(code) for code in ([codes] if isinstance(codes, Code) else codes)]
    return _lincode.text(natives, format).decode()
