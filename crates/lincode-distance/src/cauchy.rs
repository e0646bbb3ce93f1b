//! Recognising generalised Reed-Solomon codes, in any basis and with any scaling.
//!
//! They are the codes (I | A) in which A is a Cauchy matrix: 1 / A_ij = det(u_i, v_j) for n different points
//! u_i, v_j of the projective line (Roth and Seroussi, 1985). Every square submatrix of such an A is regular,
//! so the distance is n - k + 1.

use std::collections::HashSet;

use lincode_core::Code;

/// For each column, the point of the projective line at which it evaluates, if the code is a generalised
/// Reed-Solomon code with 2 <= k <= n - 2.
///
/// Projecting the columns from k - 2 of them gives these points again, and such projections overlap. So the
/// points belong to the code, up to a projectivity, and an isometry of codes is a collineation of their lines.
pub fn evaluation_points(code: &Code) -> Option<Vec<[u8; 2]>> {
    let (f, n, k) = (code.field(), code.n(), code.k());
    if k < 2 || n < k + 2 || n > f.q() + 1 {
        return None;
    }
    let (matrix, pivots) = code.echelon_with_pivots();
    if pivots[k - 1] != k - 1 || matrix.rows().any(|row| row[k..].contains(&0)) {
        return None;
    }
    let entry = |i: usize, j: usize| f.inv(matrix.row(i)[j]);
    let det = |u: [u8; 2], v: [u8; 2]| f.sub(f.mul(u[0], v[1]), f.mul(u[1], v[0]));
    let mut points: Vec<[u8; 2]> = (0..k).map(|i| [entry(i, k), entry(i, k + 1)]).collect();
    // Cramer's rule on the first two rows gives each v_j, and the other rows must agree.
    let (a, b) = (points[0], points[1]);
    let scale = f.inv(det(a, b));
    let solve = |j| [0, 1].map(|c| f.mul(scale, f.sub(f.mul(entry(0, j), b[c]), f.mul(entry(1, j), a[c]))));
    points.extend((k..n).map(solve));
    if !(0..k).all(|i| (k..n).all(|j| det(points[i], points[j]) == entry(i, j))) {
        return None;
    }
    for point in &mut points {
        f.normalise(point);
    }
    (points.iter().collect::<HashSet<_>>().len() == n).then_some(points)
}
