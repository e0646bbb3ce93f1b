"""Reports on a search that is under way."""

import sys
import time
from collections.abc import Callable
from typing import NamedTuple

INTERVAL = 0.1
"""The least time between two reports, in seconds."""


class Progress(NamedTuple):
    """How far a search has come."""

    codes: int
    """The classes found so far."""
    fraction: float | None
    """The finished share of the estimated work. Only a search with `out` has an estimate."""
    seconds: float
    """The time since it began."""


class Reporter:
    """Passes the library's reports to the option `progress`: a function, or `True` for a line on stderr."""

    def __init__(self, listener: bool | Callable[[Progress], object] | None) -> None:
        if not (listener is None or isinstance(listener, bool) or callable(listener)):
            raise TypeError(f"progress must be True or a function, not {type(listener).__name__}")
        self._listener = self._show if listener is True else listener
        self._start = self._last = time.monotonic()
        self._width = 0

    def __call__(self, codes: int, fraction: float | None) -> None:
        now = time.monotonic()
        if self._listener and now - self._last >= INTERVAL:
            self._last = now
            self._listener(Progress(codes, fraction, now - self._start))

    def _show(self, progress: Progress) -> None:
        share = "" if progress.fraction is None else f", about {min(progress.fraction, 0.99):.0%} done"
        line = f"{progress.codes:,} codes in {progress.seconds:.0f} s{share}".ljust(self._width)
        self._width = len(line)
        print(f"\r{line}", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        """Removes the line, if there is one."""
        if self._width:
            print(f"\r{' ' * self._width}\r", end="", file=sys.stderr, flush=True)
            self._width = 0
