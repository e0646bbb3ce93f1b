"""Stopping searches that would not end, and so could not pass these tests otherwise."""

import os
import random
import signal
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest

import lincode

ENDLESS: dict[str, Any] = {"q": 2, "n": range(1, 25), "d": 3, "threads": 2}


def interrupt(call: Callable[[], object]) -> None:
    """Sends Ctrl-C from another thread, which runs only if `call` has released the interpreter's lock."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT))
    try:
        with pytest.raises(KeyboardInterrupt):  # noqa: PT012
            timer.start()
            call()
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, before)


def test_ctrl_c_ends_a_count_and_a_run(tmp_path: Path) -> None:
    interrupt(lambda: lincode.count(**ENDLESS))
    interrupt(lambda: lincode.count(**ENDLESS, out=tmp_path, count_only=True))
    assert lincode.count(q=2, n=7, k=4, d=3) == {(7, 4): 1}


def test_a_long_search_for_the_distance_leaves_bounds() -> None:
    rng = random.Random(1)
    code = lincode.Code([[rng.randrange(2) for _ in range(160)] for _ in range(80)])
    interrupt(lambda: code.d)
    bounds = code.distance_bounds(0.3)
    assert bounds is not None
    assert 1 <= bounds[0] < bounds[1] <= 81


def test_an_interrupted_iterator_does_not_pretend_to_end() -> None:
    codes = lincode.classify(q=2, n=47, k=10, d=20)
    interrupt(lambda: next(codes))
    with pytest.raises(lincode.IncompleteError):
        next(codes)


def test_progress_is_reported_and_may_end_the_search() -> None:
    def listen(progress: lincode.Progress) -> None:
        if progress.codes > 0:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        lincode.count(**ENDLESS, progress=listen)
    with pytest.raises(TimeoutError):
        all(lincode.classify(**ENDLESS, progress=listen))
