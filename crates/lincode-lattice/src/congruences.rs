//! The number of a child's points in a hyperplane, as a linear function of its portions.
//!
//! Modulo a power of the characteristic p, that number is a polynomial of low degree in the base-p digits of the
//! hyperplane's form (Ward, 1990). So a congruence holds for all forms if it does for those of small digit sum.

/// Lists the numbers of so many base-`p` `digits` whose digits sum to at most `most`, each with that sum.
#[inline]
pub fn list_forms(p: usize, digits: usize, most: usize, forms: &mut Vec<(usize, usize)>) {
    forms.clear();
    forms.push((0, 0));
    for place in (0..digits as u32).map(|digit| p.pow(digit)) {
        for at in 0..forms.len() {
            let (form, sum) = forms[at];
            forms.extend((1..=(p - 1).min(most - sum)).map(|digit| (form + digit * place, sum + digit)));
        }
    }
}

/// Writes the coefficients of one point's portions, if the form has this `value` there. The portion at `rest` is what
/// the others leave of the point's `mass`, and has none. Returns the constant term.
#[inline(always)]
pub fn write_terms<T: Copy>(
    terms: &mut [T],
    value: u8,
    rest: u8,
    mass: usize,
    [minus, zero, plus]: [T; 3],
) -> usize {
    if value == rest {
        terms.fill(minus);
        return mass;
    }
    terms.fill(zero);
    terms[usize::from(value - u8::from(value > rest))] = plus;
    0
}
