"""Single codes."""

import itertools
import pickle
import warnings
from pathlib import Path
from typing import Any

import galois
import numpy as np
import pytest

import lincode
from lincode import Code

HAMMING = [[1, 0, 0, 0, 1, 1, 1], [0, 1, 0, 0, 1, 1, 0], [0, 0, 1, 0, 1, 0, 1], [0, 0, 0, 1, 0, 1, 1]]


def field(q: int, polynomial: str | None = None) -> Any:
    # Left to find a primitive element itself, galois compiles for seconds.
    known = {} if polynomial is None else {"primitive_element": "x+1", "verify": False}
    return galois.GF(q, irreducible_poly=polynomial, compile="python-calculate", **known)


def test_the_hamming_code_from_lists_and_arrays() -> None:
    code, array = Code(HAMMING, q=2), np.array(HAMMING)
    assert (code.q, code.n, code.k, code.d, code.dual_distance, code.group_order) == (2, 7, 4, 3, 4, 168)
    assert code.weight_distribution == (1, 0, 0, 7, 7, 0, 0, 1)
    assert (code.hull_dimension, code.dual().statistic("divisor")) == (3, 4)
    for rows in [array, array.astype(bool), array.astype(float), list(array), map(iter, HAMMING), code]:
        assert Code(rows).rows == HAMMING
    assert (code.to_numpy() == array).all()
    assert {code, Code(HAMMING[::-1] + HAMMING), pickle.loads(pickle.dumps(code))} == {code.echelon()}
    assert code != Code([row[::-1] for row in HAMMING])


def test_derived_codes_and_light_words() -> None:
    code = Code(HAMMING)
    longer = code.extended()
    assert (longer.d, longer.punctured(7), longer.dual()) == (4, code, longer)
    assert (code.covering_radius, longer.covering_radius, code.distance_bounds(60)) == (1, 2, (3, 3))
    assert code.shortened([0, 5]).dual() == code.dual().punctured([0, 5])
    assert [sum(word) for word in code.light_words(4)] == [3] * 7 + [4] * 7
    residual = longer.residual(longer.lightest_word())
    assert (residual.n, residual.k, residual.d) == (4, 3, 2)
    with pytest.raises(lincode.InvalidError, match="no column 7"):
        code.punctured(7)
    with pytest.raises(lincode.InvalidError, match="not in the code"):
        code.residual([1, 0, 0, 0, 0, 0, 0])


def test_the_zero_code_and_the_full_space() -> None:
    zero = Code(np.zeros((0, 3)), q=3)
    assert (zero.n, zero.k, zero.d, zero.to_numpy().shape) == (3, 0, None, (0, 3))
    assert zero == Code([[0, 0, 0]], q=3) == pickle.loads(pickle.dumps(zero))
    assert (zero.dual().d, zero.dual().dual_distance, zero.group_order) == (1, None, 48)


@pytest.mark.parametrize(("q", "polynomial"), [(8, "x^3+x^2+1"), (9, "x^2+1"), (9, None), (5, None)])
def test_weights_duals_and_maps_agree_with_the_arithmetic_of_galois(q: int, polynomial: str | None) -> None:
    gf = field(q, polynomial)
    matrix = gf.Random((2, 7), seed=q)
    code = Code(matrix)
    assert type(code.to_galois()) is gf
    assert code.rows == code.to_galois().tolist() == matrix.tolist()
    assert code == Code(matrix.tolist(), q=q, polynomial=polynomial) == Code(list(matrix))
    assert code == Code(matrix.tolist(), q=gf) == Code(code.to_galois(field(q)))
    assert pickle.loads(pickle.dumps(code)).rows == code.rows

    words = [a * matrix[0] + b * matrix[1] for a in gf.elements for b in gf.elements]
    weights = [int(np.count_nonzero(word)) for word in words]
    assert code.weight_distribution == tuple(weights.count(w) for w in range(8))
    assert not any((x * y).sum() for x in matrix for y in code.dual().to_galois())

    other = Code((matrix**gf.characteristic * gf.Random(7, low=1, seed=1))[:, ::-1])
    found = code.isometry_to(other)
    assert found is not None
    image = gf.Zeros(matrix.shape)
    image[:, found.permutation] = matrix ** (gf.characteristic**found.frobenius) * gf(found.scalars)
    assert Code(image) == other == found(code)
    assert code.canonical() == other.canonical() == code.canonical_map()(code)
    assert all(generator(code) == code for generator in code.group().generators)


def test_the_polynomial_decides_the_code() -> None:
    # The second row is x times the first, modulo x^3+x^2+1 alone.
    rows = [[1, 4], [2, 5]]
    assert [Code(rows, q=8, polynomial=p).k for p in (None, "x^3+x^2+1", 13)] == [2, 1, 1]


def test_inequivalent_codes_have_no_map() -> None:
    first, second = lincode.classify(q=2, n=16, k=8, divisible=4)
    assert first.weight_distribution == second.weight_distribution
    assert first.isometry_to(second) is None
    assert not first.is_equivalent(Code(HAMMING))
    hexacode = next(lincode.classify(q=4, n=6, k=3, d=4))
    assert (hexacode.group_order, hexacode.group("monomial").order) == (2160, 1080)


@pytest.mark.parametrize(
    ("rows", "q", "error", "cause"),
    [
        ([], 2, lincode.InvalidError, "empty"),
        ([[]], 2, lincode.InvalidError, "empty"),
        ([[1, 0], [1]], 2, lincode.InvalidError, "row 2"),
        ([[1, 2]], 2, lincode.InvalidError, "holds 2"),
        ([[1, 256]], 256, lincode.InvalidError, "holds 256"),
        ([[1, -3]], 3, lincode.InvalidError, "holds -3"),
        ([[1]], 6, lincode.InvalidError, "6"),
        ([[1]], 0, lincode.InvalidError, "0"),
        ([[1]], -2, lincode.InvalidError, "negative"),
        ([[1]], 257, lincode.TooLargeError, "256"),
        ([[1]], 10**30, lincode.TooLargeError, "limit"),
        ([itertools.repeat(1)], 2, lincode.TooLargeError, "more than"),
        ([[0.5]], 2, TypeError, "0.5"),
        ([[float("nan")]], 2, TypeError, "nan"),
        ([["1"]], 2, TypeError, "'1'"),
        ([1, 0], 2, TypeError, "row 1"),
        (None, 2, TypeError, "matrix"),
        ([[1]], 2.0, TypeError, "q must be an integer"),
    ],
)
def test_bad_matrices_are_refused(rows: Any, q: Any, error: type[Exception], cause: str) -> None:
    with pytest.raises(error, match=cause):
        Code(rows, q=q)


def test_fields_and_sizes_that_do_not_fit_are_refused() -> None:
    with pytest.raises(ValueError, match=r"over GF\(5\)"):
        Code(field(5)([[1, 2]]), q=7)
    with pytest.raises(ValueError, match="one field"):
        Code([field(9)([1, 3]), field(9, "x^2+1")([1, 3])])
    with pytest.raises(ValueError, match="reducible"):
        Code([[1]], q=4, polynomial="x^2+1")
    with pytest.raises(lincode.TooLargeError):
        Code([[1] * 100_000]).dual()


@pytest.mark.parametrize("format", ["qext", "magma", "gap", "sage", "json"])
def test_files_keep_codes(tmp_path: Path, format: Any) -> None:
    codes = [Code([[1, 4, 6], [0, 2, 5]], q=8, polynomial=13), Code([[1, 2, 7]], q=8)]
    (tmp_path / "codes").write_text(lincode.to_text(codes, format))
    assert lincode.read(tmp_path / "codes") == codes


def test_files_take_a_notation_and_pass_on_warnings(tmp_path: Path) -> None:
    path = tmp_path / "codes"
    with pytest.raises(FileNotFoundError):
        lincode.read(path)
    path.write_text("1 4 6\n0 2 5\n")
    expected = Code([[1, 4, 6], [0, 2, 5]], q=8, polynomial=13).dual()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert lincode.read(path, 8, polynomial=13, parity_check=True) == [expected]
    path.write_text("1 1 0\n1 1 0\n")
    with pytest.warns(UserWarning, match="rank|depend") as caught:
        assert lincode.read(path, 2)[0].k == 1
    assert caught[0].filename == __file__
