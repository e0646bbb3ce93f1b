"""The options of `read`, and files that Python writes."""

import gzip
import lzma
from pathlib import Path

import numpy as np

import lincode
from lincode import Code


def test_transpose_and_exponents(tmp_path: Path) -> None:
    path = tmp_path / "matrix.txt"
    path.write_text("1 0\n0 1\n1 2\n")
    assert lincode.read(path, 3, transpose=True) == [Code([[1, 0, 1], [0, 1, 2]], 3)]
    path.write_text("0 -1 3 6\n")
    assert lincode.read(path, 8, exponents=True) == [Code([[1, 0, 3, 5]], 8)]


def test_arrays_and_compressed_files(tmp_path: Path) -> None:
    rows = [[1, 0, 1], [0, 1, 2]]
    np.save(tmp_path / "rows.npy", np.array(rows))
    np.save(tmp_path / "columns.npy", np.asfortranarray(rows, dtype=float))
    (tmp_path / "rows.gz").write_bytes(gzip.compress(b"101\n012\n"))
    (tmp_path / "rows.xz").write_bytes(lzma.compress(b"101\n012\n"))
    for path in tmp_path.iterdir():
        assert lincode.read(path, 3) == [Code(rows, 3)]
