//! One entry of a matrix: `2`, `-1`, `.`, `w^2`, `2*a + 1`, `Z(2^2)^2`, `\omega`, `F.from_integer(3)`.

use lincode_core::Field;
use regex::Captures;

use crate::error::quote;
use crate::hexadecimal::{integer, prefixed};
use crate::notes::{Binding, Notes};
use crate::polynomial::renumbered;
use crate::words::{is_digits, order};

/// The ways to name the generator of an extension field.
const SYMBOL: &str = r"(?:[A-Za-z$]\w*\.1|\\?(?:omega|alpha|beta|gamma|zeta|xi)|z\d|[a-zωαβγζξ])";

/// Far more factors than an element of GF(256) needs.
const MAX_FACTORS: usize = 256;

/// `base` to the power `exponent`.
pub(crate) fn power(field: Field, base: u8, exponent: u64) -> u8 {
    let exponent = if base == 0 { exponent.min(1) } else { exponent % (field.q() as u64 - 1) };
    (0..exponent).fold(1, |product, _| field.mul(product, base))
}

/// GAP's `Z(order)` in `field`. Conway polynomials are chosen so that it is this power.
pub(crate) fn subfield_generator(field: Field, order: usize) -> Option<u8> {
    let fits =
        |subfield: &Field| subfield.p() == field.p() && field.degree().is_multiple_of(subfield.degree());
    Field::new(order).ok().filter(fits)?;
    Some(power(field, field.primitive(), ((field.q() - 1) / (order - 1)) as u64))
}

/// Element `a` of the field `own` in `field`, if both hold it.
pub(crate) fn subfield_element(field: Field, own: Field, a: u8) -> Option<u8> {
    if own.p() == field.p() && usize::from(a) < own.p() {
        return Some(a);
    }
    let exponent = (0..own.q() as u64).find(|&exponent| power(own, own.primitive(), exponent) == a)?;
    Some(power(field, subfield_generator(field, own.q())?, exponent))
}

/// The factors of an entry such as `2*a^2 + 1`, each with the operator before it.
fn factors(text: &str) -> Option<Vec<Captures<'_>>> {
    const BASES: [&str; 5] = [
        r"Z\((?<gap>[\d^,]+)\)",
        r"\w+\.(?:from_integer|fetch_int)\((?<numbered>\d+)\)",
        r"\\(?:bar|overline)\{?(?<conjugate>SYMBOL)\}?",
        r"(?<coefficient>\d)?(?<name>[A-Za-z$]\w*\.1|\\[a-z]+|[A-Za-z_][A-Za-z0-9_]*|SYMBOL)",
        r"(?<integer>\d+)",
    ];
    const EXPONENT: &str = r"(?<exponent>(?:\^|\*\*)(?:\d+|\{\d+\})|²)?";
    let pattern = regex!(&format!("^[-+*]?(?:{}){EXPONENT}", BASES.join("|")).replace("SYMBOL", SYMBOL));
    let mut factors = vec![pattern.captures(text).filter(|_| !text.starts_with('*'))?];
    let mut rest = &text[factors[0][0].len()..];
    while rest.starts_with(['+', '-', '*']) && factors.len() < MAX_FACTORS {
        let factor = pattern.captures(rest)?;
        rest = &rest[factor[0].len()..];
        factors.push(factor);
    }
    rest.is_empty().then_some(factors)
}

/// The value of digits, also after `0x` or `0b`, of GAP's `.`, or of a whole number written as a decimal fraction.
fn natural(text: &str) -> Option<u64> {
    match text.as_bytes() {
        [b'.'] => Some(0),
        [b'0', b'x' | b'X' | b'b', _, ..] => prefixed(text).map(|_| integer(text).unwrap_or(u64::MAX)),
        [b'0'..=b'9', ..] if !text.contains(['.', 'E']) && !text.contains("e+0") => text.parse().ok(),
        [b'0'..=b'9', ..] => text.parse::<f64>().ok().filter(|x| x.fract() == 0.0).map(|x| x as u64),
        _ => None,
    }
}

/// The number after a minus sign, as in `-1.0`.
fn negated(text: &str) -> Option<u64> {
    natural(text.strip_prefix('-').filter(|&rest| rest != ".")?)
}

/// Whether `text` is an entry over some field.
pub(crate) fn is_entry(text: &str) -> bool {
    let is_known = |factor: &Captures| factor.name("name").is_none_or(|name| is_symbol(name.as_str()));
    is_digits(text)
        || natural(text).or_else(|| negated(text)).is_some()
        || factors(text).is_some_and(|factors| factors.iter().all(is_known))
}

fn is_symbol(name: &str) -> bool {
    regex!(&format!("^{SYMBOL}$")).is_match(name)
}

/// Evaluates the entries of one matrix.
pub(crate) struct Evaluator<'a> {
    pub field: Field,
    pub notes: &'a Notes,
    /// The element that the number p stands for.
    root: u8,
    /// Numbers are exponents of `root`, and -1 is zero.
    exponents: bool,
    /// The symbol, once one was met.
    symbol: Option<String>,
    /// Whether integers mean multiples of 1, as in an algebra system, and not our numbering.
    algebraic: bool,
    /// An integer that has different values under those two readings.
    doubtful: Option<u64>,
    /// The values of the first entries that are not numbers, so that each is parsed once.
    known: Vec<(String, u8)>,
}

impl<'a> Evaluator<'a> {
    pub fn new(field: Field, root: u8, notes: &'a Notes, exponents: bool) -> Self {
        let (algebraic, known) = (notes.algebraic, Vec::new());
        Evaluator { field, notes, root, exponents, symbol: None, algebraic, doubtful: None, known }
    }

    /// The integers below this need no further check.
    pub fn plain_bound(&self) -> usize {
        let renumbers = self.algebraic || self.root != self.field.primitive();
        let bound = if renumbers { self.field.p() } else { self.field.q() };
        if self.exponents { 0 } else { bound }
    }

    pub fn number(&mut self, number: u64) -> Result<u8, String> {
        let field = self.field;
        let last = field.q() as u64 - 1 - u64::from(self.exponents);
        if self.exponents {
            // Tables that reach q - 1 write zero as 0 or as q - 1, and there is no telling which.
            let cause = || format!("{number} is no exponent in {field:?}; write 0 to {last}, or -1 for zero");
            return (number <= last).then(|| power(field, self.root, number)).ok_or_else(cause);
        }
        if number > last {
            return Err(format!(
                "{number} is not an element of {field:?}, whose elements are 0 to {last}; check the field"
            ));
        }
        if number >= field.p() as u64 {
            self.doubtful = Some(number);
        }
        self.check_reading()?;
        Ok(renumbered(field, self.root, number as u8))
    }

    pub fn evaluate(&mut self, text: &str) -> Result<u8, String> {
        if let Some(number) = natural(text) {
            return self.number(number);
        }
        if self.exponents {
            let cause = || format!("{} is no exponent; only -1, for zero, may be negative", quote(text));
            return (negated(text) == Some(1)).then_some(0).ok_or_else(cause);
        }
        if let Some(number) = negated(text) {
            return self.number(number).map(|a| self.field.neg(a));
        }
        if let Some(&(_, value)) = self.known.iter().find(|(known, _)| known == text) {
            return Ok(value);
        }
        let (field, mut sum, mut term) = (self.field, 0, 0);
        for factor in factors(text).ok_or_else(|| self.no_element(text))? {
            if !factor[0].starts_with('*') {
                sum = field.add(sum, term);
                term = if factor[0].starts_with('-') { field.neg(1) } else { 1 };
            }
            term = field.mul(term, self.factor(&factor)?);
        }
        sum = field.add(sum, term);
        self.check_reading()?;
        if self.known.len() < 2 * field.q() {
            self.known.push((text.into(), sum));
        }
        Ok(sum)
    }

    fn no_element(&self, text: &str) -> String {
        format!("{} is not an element of {:?}; check the field", quote(text), self.field)
    }

    fn factor(&mut self, factor: &Captures) -> Result<u8, String> {
        let part = |name| factor.name(name).map(|part| part.as_str());
        let digits =
            |name| part(name).map(|digits| digits.trim_matches(['^', '*', '{', '}']).replace('²', "2"));
        let number =
            |name| digits(name).map_or(Ok(1), |digits| digits.parse().map_err(|_| self.no_element(&digits)));
        let (coefficient, exponent, numbered) =
            (number("coefficient")?, number("exponent")?, number("numbered")?);
        let (field, integer) = (self.field, number("integer")?);
        let base = if let Some(q) = part("gap") {
            self.algebraic = true;
            let generator = order(q).and_then(|q| subfield_generator(field, q));
            generator.ok_or_else(|| self.no_element(&format!("Z({q})")))?
        } else if let Some(name) = part("conjugate") {
            let conjugate = (field.q() == 4).then_some(field.frobenius(self.symbol(name)?, 1));
            conjugate.ok_or("a bar is read only over GF(4); write a power")?
        } else if let Some(name) = part("name") {
            self.symbol(name)?
        } else if part("numbered").is_some() && numbered < field.q() as u64 {
            renumbered(field, self.root, numbered as u8)
        } else {
            self.number(integer * numbered)?
        };
        Ok(field.mul(self.number(coefficient)?, power(field, base, exponent)))
    }

    fn symbol(&mut self, name: &str) -> Result<u8, String> {
        if let Some(&binding) = self.notes.names.get(name) {
            self.algebraic |= !matches!(binding, Binding::Integer(_));
            let value = match binding {
                Binding::Element(own, a) => subfield_element(self.field, own, a),
                Binding::Integer(number @ 0..) => Some(self.number(number as u64)?),
                Binding::Integer(number) => Some(self.field.neg(self.number(number.unsigned_abs())?)),
                Binding::Other => None,
            };
            return value.ok_or_else(|| {
                format!("{} is set above, but not to a known element of {:?}", quote(name), self.field)
            });
        }
        if name == "I" || name.starts_with("I_") {
            return Err(format!("{} is not an element; write the identity block out", quote(name)));
        }
        if self.field.degree() == 1 || !is_symbol(name) {
            return Err(self.no_element(name));
        }
        let first = self.symbol.get_or_insert_with(|| name.into());
        if first != name {
            return Err(format!("both {} and {} occur; write powers of one", quote(first), quote(name)));
        }
        self.algebraic = true;
        Ok(self.notes.symbol.and_then(|q| subfield_generator(self.field, q)).unwrap_or(self.root))
    }

    fn check_reading(&self) -> Result<(), String> {
        match self.doubtful {
            Some(number) if self.algebraic => Err(format!(
                "{number} is ambiguous in {:?}: an algebra system reduces it modulo {}, while a plain matrix \
                 numbers the elements; write it as a power of the generator, or give the bare rows",
                self.field,
                self.field.p()
            )),
            _ => Ok(()),
        }
    }
}
