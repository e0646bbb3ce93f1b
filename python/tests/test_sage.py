"""Against Sage's own answers. These tests are skipped where there is no Sage."""

import pickle
from typing import Any

import pytest

import lincode
from lincode import Code

sage = pytest.importorskip("sage.all__sagemath_modules")
GF, codes = sage.GF, sage.codes


def fields() -> list[Any]:
    odd = [GF(8, "a", modulus=[1, 0, 1, 1]), GF(9, "i", modulus=[1, 0, 1]), GF(16, "b", modulus=[1] * 5)]
    return [GF(2), GF(3), GF(4), GF(7), GF(9), GF(64, "c"), *odd]


@pytest.mark.parametrize("field", fields(), ids=str)
def test_codes_go_there_and_back(field: Any) -> None:
    sage.set_random_seed(1)
    theirs = codes.random_linear_code(field, 7, 2)
    matrix = theirs.generator_matrix()
    code = Code(theirs)
    assert code == Code(matrix) == Code(matrix.rows()) == Code([list(row) for row in matrix], q=field.order())
    assert code == Code(code.rows, q=field) == Code(code.to_sage(GF(field.order())))
    assert pickle.loads(pickle.dumps(code)).to_sage_matrix() == matrix
    assert code.dual().to_sage() == theirs.dual_code()
    weights = [word.hamming_weight() for word in theirs]
    assert code.weight_distribution == tuple(weights.count(w) for w in range(8))

    found, image = code.canonical_map(), sage.matrix(field, 2, 7)
    scalars = Code([[1, *found.scalars]], q=field).to_sage_matrix()[0][1:]
    for j, column in enumerate(matrix.columns()):
        twisted = column.apply_map(lambda a: a ** (field.characteristic() ** found.frobenius))
        image.set_column(found.permutation[j], scalars[j] * twisted)
    assert codes.LinearCode(image) == code.canonical().to_sage()


def test_distances_and_groups_are_those_of_sage() -> None:
    other = GF(8, "a", modulus=[1, 0, 1, 1])
    for theirs in [
        codes.HammingCode(GF(2), 4),
        codes.GolayCode(GF(3)),
        codes.HammingCode(GF(4), 2),
        codes.GeneralizedReedSolomonCode(other.list()[:6], 3),
    ]:
        code = Code(theirs)
        assert (code.n, code.k, code.d) == (theirs.length(), theirs.dimension(), theirs.minimum_distance())
        assert code.group_order == theirs.automorphism_group_gens()[1]
        assert code.is_equivalent(Code(theirs.canonical_representative()[0]))


def test_integers_of_sage_serve_everywhere() -> None:
    number = sage.Integer
    assert lincode.count(q=number(2), n=number(7), k=[number(4)], d=number(3)) == {(7, 4): 1}
    assert Code(sage.matrix([[1, -1, 2]]), q=number(3)).rows == [[1, 2, 2]]
    assert Code(sage.matrix(GF(3), 0, 4)).dual().k == 4
    with pytest.raises(ValueError, match="not a finite field"):
        Code(sage.matrix(sage.Zmod(4), [[1, 2]]))
