//! What the first two moments say about the number h of a child's points in a hyperplane that misses the new point.

/// The range of h above a subspace, from its `range` above the next of a flag, which has `outer` more points.
///
/// The q extensions of a form share its h points and take each outer point once, so q h + `outer` is a sum of q
/// members of the range.
#[inline]
pub fn residual(q: i64, (least, most): (i64, i64), outer: i64) -> (i64, i64) {
    (least - outer / q, most - (outer + q - 1) / q)
}

/// q X, where X is the sum of the squared portions at which (h - a)(b - h) has mean 0. The parent has `mass` points,
/// and its squared multiplicities sum to `squares`.
///
/// The values of a random form at two points are independent. So h has mean `mass` / q and variance
/// (X - `squares` / q) / q, where X is the sum of the squared portions. The product is never negative for the extreme
/// allowed values a and b, and never positive for those [`next_to_mean`]. So its mean bounds X from both sides.
#[inline]
pub fn balance(q: i64, mass: i64, squares: i64, (a, b): (i64, i64)) -> i64 {
    (q * b - mass) * (mass - q * a) + squares
}

/// Of the ascending `allowed` values of h, the nearest to the mean on each side, if there are such.
#[inline]
pub fn next_to_mean(
    q: i64,
    mass: i64,
    mut allowed: impl DoubleEndedIterator<Item = i64> + Clone,
) -> Option<(i64, i64)> {
    Some((allowed.clone().rfind(|h| q * h <= mass)?, allowed.find(|h| q * h >= mass)?))
}

/// The least sum of squares when `mass` is split into this many `portions`.
#[inline]
pub fn least_squares(mass: usize, portions: usize) -> usize {
    mass / portions * (mass + mass % portions) + mass % portions
}

/// The greatest sum of the squares of portions of `mass` that are at most `cap`.
#[inline]
pub fn most_squares(mass: usize, cap: usize) -> usize {
    mass / cap * cap * cap + (mass % cap).pow(2)
}
