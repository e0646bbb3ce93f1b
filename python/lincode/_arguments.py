"""Numbers and ranges, as Python, numpy and Sage write them."""

import operator
import re
from collections.abc import Iterable
from itertools import islice
from typing import Any, SupportsIndex, TypeAlias

from ._errors import InvalidError, TooLargeError

Span: TypeAlias = SupportsIndex | str | Iterable[SupportsIndex]
"""One number, consecutive ones such as `range(1, 17)`, or text such as `"..16"` with both ends included."""

LARGEST = 2**31 - 1
"""No argument has a use for more, and every integer type of the library holds it."""

MOST_ITEMS = 1 << 17
"""The most columns of a matrix, as in a file, and the most items of any list."""


def natural(name: str, value: Any) -> int:
    """The argument `name` as a number that the library can take."""
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}") from None
    if number < 0:
        raise InvalidError(f"{name} must not be negative")
    if number > LARGEST:
        raise TooLargeError(f"{name} is past every limit")
    return number


def optional(name: str, value: Any) -> int | None:
    """As `natural`, or `None`."""
    return None if value is None else natural(name, value)


def items(name: str, values: Any) -> list[Any]:
    """The argument `name` as a list. One without end is refused."""
    if isinstance(values, str) or not is_iterable(values):
        raise TypeError(f"{name} must be a list or the like, not {type(values).__name__}")
    found = list(islice(values, MOST_ITEMS + 1))
    if len(found) > MOST_ITEMS:
        raise TooLargeError(f"{name} has more than {MOST_ITEMS} items")
    return found


def is_iterable(value: Any) -> bool:
    """Whether a loop can go through `value`, which its class alone does not tell."""
    try:
        iter(value)
    except TypeError:
        return False
    return True


def ends(name: str, span: Any) -> tuple[int, int]:
    """The least and the greatest number of a `Span`."""
    if isinstance(span, str):
        written = re.fullmatch(r"(?:([0-9]*)\s*(\.\.)\s*)?([0-9]+)", span.strip())
        if not written:
            raise InvalidError(f"{name}={span!r} is not a range; write 21, '..21' or '35..55'")
        low, high = int(written[1] or 1) if written[2] else int(written[3]), int(written[3])
        if low > high:
            raise InvalidError(f"the range of {name} is empty; write the smaller end first")
        return natural(name, low), natural(name, high)
    numbers = sorted({natural(name, value) for value in (items(name, span) if is_iterable(span) else [span])})
    if not numbers:
        raise InvalidError(f"the range of {name} is empty")
    low, high = numbers[0], numbers[-1]
    if len(numbers) <= high - low:
        raise InvalidError(f"{name} must be one number or consecutive ones, such as range({low}, {high + 1})")
    return low, high
