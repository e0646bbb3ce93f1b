//! The polynomial that defines a field, and the map from its elements to ours.

use std::fmt;
use std::str::FromStr;

use lincode_core::Field;

use crate::error::quote;
use crate::hexadecimal::integer;

/// No field has a polynomial of higher degree, and reading one stays quick.
const MAX_DEGREE: usize = 64;

/// A polynomial over a prime field that may not be known yet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Polynomial(Form);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Form {
    /// That of whichever field it is used for.
    Conway,
    /// The constant term first.
    Coefficients(Vec<i64>),
    /// Its value at p, as MATLAB and galois give it.
    Number(u64),
}

impl FromStr for Polynomial {
    type Err = String;

    /// Reads `x^3+x^2+1`, `w^3 = w^2 + 1`, `13`, `0xd` or `conway`.
    fn from_str(text: &str) -> Result<Self, String> {
        let tight = regex!(r"[\s{}$\\]|\*?Z\(\d+\)\^0\*").replace_all(text, "");
        let tight = regex!(r"Z\(\d+\)\^0").replace_all(&tight, "1");
        let tight = with_carets(&tight.replace("**", "^"));
        let form = match integer(&tight) {
            Some(number) => Some(Form::Number(number)),
            None if tight.eq_ignore_ascii_case("conway") => Some(Form::Conway),
            None => coefficients(&tight).map(Form::Coefficients),
        };
        form.map(Polynomial)
            .ok_or_else(|| format!("{} is not a polynomial such as x^3+x^2+1, or 13 for short", quote(text)))
    }
}

/// `text` with `x^3` for `x³`, and `F_3` for `F₃`.
pub(crate) fn with_carets(text: &str) -> String {
    let (mut written, mut last) = (String::new(), None);
    for c in text.chars() {
        let place = |digits: &str| digits.chars().position(|digit| digit == c).filter(|_| !c.is_ascii());
        let small = place("⁰¹²³⁴⁵⁶⁷⁸⁹").map(|i| ('^', i)).or_else(|| place("₀₁₂₃₄₅₆₇₈₉").map(|i| ('_', i)));
        let mark = small.map(|small| small.0);
        written.extend(mark.filter(|_| mark != last));
        written.push(small.map_or(c, |small| char::from(b'0' + small.1 as u8)));
        last = mark;
    }
    written
}

/// The coefficients of a sum of powers of one variable, or of the difference of two such sums.
fn coefficients(text: &str) -> Option<Vec<i64>> {
    let (left, right) = text.split_once('=').unwrap_or((text, "0"));
    let (mut sum, mut variable) = (Vec::new(), None);
    for (mut rest, side) in [(left, 1), (right, -1)] {
        loop {
            let term =
                regex!(r"^([-+])?([0-9]{1,9})?(?:\*?([^\W\d]\w*(?:\.1)?)(?:\^([0-9]+))?)?").captures(rest)?;
            term.get(2).or(term.get(3))?;
            let factor: i64 = term.get(2).map_or(Ok(1), |factor| factor.as_str().parse()).ok()?;
            let exponent = match term.get(3).map(|name| name.as_str()) {
                Some(name) if *variable.get_or_insert(name) != name => return None,
                Some(_) => term.get(4).map_or(Ok(1), |exponent| exponent.as_str().parse()).ok()?,
                None => 0,
            };
            if exponent > MAX_DEGREE {
                return None;
            }
            sum.resize(sum.len().max(exponent + 1), 0);
            sum[exponent] += side * if rest.starts_with('-') { -factor } else { factor };
            rest = &rest[term[0].len()..];
            if rest.is_empty() {
                break;
            }
            rest.starts_with(['+', '-']).then_some(())?;
        }
    }
    (sum.len() > 2).then_some(sum)
}

impl Polynomial {
    pub const CONWAY: Polynomial = Polynomial(Form::Conway);

    /// Reads `text`, which stands on `line` of a file.
    pub(crate) fn read(text: &str, line: usize) -> crate::error::Result<Self> {
        text.parse().map_err(|cause| fault!(line, "{cause}"))
    }

    pub(crate) fn from_coefficients(constant_first: Vec<i64>) -> Self {
        Polynomial(Form::Coefficients(constant_first))
    }

    pub(crate) fn from_number(number: u64) -> Self {
        Polynomial(Form::Number(number))
    }

    /// The Conway polynomial of `field`, written out.
    pub(crate) fn of(field: Field) -> Self {
        Polynomial::from_coefficients(field.polynomial().into_iter().map(i64::from).collect())
    }

    /// The coefficients modulo `p`, up to the last that is not zero.
    fn over(&self, p: u64) -> Vec<i64> {
        let mut reduced: Vec<i64> = match &self.0 {
            Form::Conway => Vec::new(),
            Form::Coefficients(all) => all.iter().map(|c| c.rem_euclid(p as i64)).collect(),
            Form::Number(number) => {
                (0..=number.max(&1).ilog(p)).map(|place| (number / p.pow(place) % p) as i64).collect()
            }
        };
        reduced.truncate(reduced.iter().rposition(|&c| c != 0).map_or(0, |last| last + 1));
        reduced
    }

    /// The degree in characteristic `p`.
    pub(crate) fn degree(&self, p: usize) -> usize {
        self.over(p as u64).len().saturating_sub(1)
    }

    /// The element of `field` that stands for x. Any root would do, as the others give codes that differ by
    /// a field automorphism. We take our own generator if it is one, and else the least.
    pub(crate) fn root(&self, field: Field) -> Result<u8, String> {
        if self.0 == Form::Conway {
            return Ok(field.primitive());
        }
        let (coefficients, degree) = (self.over(field.p() as u64), self.degree(field.p()));
        if degree != field.degree() {
            let needed = field.degree();
            return Err(format!(
                "the polynomial {self} has degree {degree}, but {field:?} needs degree {needed}"
            ));
        }
        let value = |x| coefficients.iter().rev().fold(0, |sum, &c| field.add(field.mul(sum, x), c as u8));
        // A root that lies in no subfield shows that the polynomial is irreducible.
        let generates = |x| (1..degree).all(|twist| field.frobenius(x, twist) != x);
        let mut candidates = [field.primitive()].into_iter().chain(field.elements());
        candidates
            .find(|&x| value(x) == 0 && generates(x))
            .ok_or_else(|| format!("the polynomial {self} is reducible, so it does not define {field:?}"))
    }

    /// Our number for each element of `field`, in the order of their numbers under this polynomial.
    pub fn elements(&self, field: Field) -> Result<Vec<u8>, String> {
        let root = self.root(field)?;
        Ok(field.elements().map(|number| renumbered(field, root, number)).collect())
    }

    /// The least field whose Conway polynomial this is.
    pub(crate) fn conway_field(&self) -> Option<Field> {
        let orders = [2usize, 3, 5, 7, 11, 13].into_iter().map(|p| p.checked_pow(self.degree(p) as u32));
        let mut fields = orders.filter_map(|q| Field::new(q?).ok());
        fields.find(|&field| field.degree() > 1 && self.root(field) == Ok(field.primitive()))
    }
}

impl fmt::Display for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let coefficients = match &self.0 {
            Form::Conway => return f.write_str("of Conway"),
            Form::Number(number) => return write!(f, "{number}"),
            Form::Coefficients(coefficients) => coefficients,
        };
        let mut text = String::new();
        for (exponent, &c) in coefficients.iter().enumerate().rev().filter(|&(_, &c)| c != 0) {
            text += &match (exponent, c) {
                (0, _) => format!("{c:+}"),
                (_, 1) => "+x".into(),
                (_, -1) => "-x".into(),
                _ => format!("{c:+}*x"),
            };
            if exponent > 1 {
                text += &format!("^{exponent}");
            }
        }
        f.write_str(text.trim_start_matches('+'))
    }
}

/// Our number for the polynomial in `root` whose coefficients are the base-p digits of `number`.
pub(crate) fn renumbered(field: Field, root: u8, number: u8) -> u8 {
    let digit = |place| (usize::from(number) / field.p().pow(place) % field.p()) as u8;
    (0..field.degree() as u32).rev().fold(0, |sum, place| field.add(field.mul(sum, root), digit(place)))
}
