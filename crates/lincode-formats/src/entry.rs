//! One entry of a matrix: `2`, `-1`, `.`, `w^2`, `2*a + 1`, `Z(2^2)^2`, `\omega`, `F.from_integer(3)`.

use lincode_core::Field;

use crate::error::quote;
use crate::hexadecimal::prefixed;
use crate::polynomial::renumbered;

/// The ways to name the generator of an extension field.
const SYMBOL: &str = r"(?:[A-Za-z$]\w*\.1|\\?(?:omega|alpha|beta|gamma|zeta|xi)|z\d|[a-zωαβγζξ])";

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

/// What a script has bound a name to.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Meaning {
    Element(Field, u8),
    Integer(i64),
    Other,
}

/// The number written `9`, `3^2`, `3**2` or `3,2`.
pub(crate) fn order(text: &str) -> Option<usize> {
    let mut parts = text.split(['^', '*', ',']).map(str::trim).filter(|part| !part.is_empty());
    let base: usize = parts.next()?.parse().ok()?;
    base.checked_pow(parts.next().map_or(Some(1), |exponent| exponent.parse().ok())?)
}

/// A factor of a term, without its exponent.
enum Base<'a> {
    Integer(u64),
    /// An element in our numbering.
    Numbered(u64),
    /// GAP's `Z(q)`.
    Gap(usize),
    Symbol(&'a str),
    /// The symbol under a bar.
    Conjugate(&'a str),
}

/// Splits the first factor off `text`: its base, its exponent and the rest.
fn factor(text: &str) -> Option<(Base<'_>, u64, &str)> {
    let pattern = regex!(&format!(
        r"^(?:Z\(([\d^,]+)\)|\w+\.(?:from_integer|fetch_int)\((\d+)\)|\\(?:bar|overline)\{{?({SYMBOL})\}}?|([A-Za-z$]\w*\.1|\\[a-z]+|[A-Za-z_][A-Za-z0-9_]*|{SYMBOL})|(\d+))(?:(?:\^|\*\*)(?:(\d+)|\{{(\d+)\}})|(²))?"
    ));
    let found = pattern.captures(text)?;
    let group = |i| found.get(i).map(|group| group.as_str());
    let base = match (group(1), group(2), group(3), group(4)) {
        (Some(q), ..) => Base::Gap(order(q)?),
        (_, Some(number), ..) => Base::Numbered(number.parse().ok()?),
        (_, _, Some(name), _) => Base::Conjugate(name),
        (_, _, _, Some(name)) => Base::Symbol(name),
        _ => Base::Integer(group(5)?.parse().ok()?),
    };
    let exponent = match group(6).or(group(7)) {
        Some(digits) => digits.parse().ok()?,
        None => 1 + u64::from(group(8).is_some()),
    };
    Some((base, exponent, &text[found[0].len()..]))
}

/// A product of powers, with its sign.
struct Term<'a> {
    negative: bool,
    factors: Vec<(Base<'a>, u64)>,
}

fn terms(mut text: &str) -> Option<Vec<Term<'_>>> {
    let mut terms = Vec::new();
    while terms.is_empty() || !text.is_empty() {
        let mut term = Term { negative: text.starts_with('-'), factors: Vec::new() };
        text = text.strip_prefix(['+', '-']).unwrap_or(text);
        loop {
            let (base, exponent, rest) = factor(text)?;
            // A star may be left out only as in `2a`.
            let coefficient = matches!(base, Base::Integer(_)) && text.len() - rest.len() == 1;
            let symbol_follows = || matches!(factor(rest), Some((Base::Symbol(_), ..)));
            term.factors.push((base, exponent));
            text = rest.strip_prefix('*').unwrap_or(rest);
            if rest.is_empty() || rest.starts_with(['+', '-']) {
                break;
            }
            if !(rest.starts_with('*') || coefficient && symbol_follows()) {
                return None;
            }
        }
        terms.push(term);
    }
    Some(terms)
}

/// The value of digits, also after `0x` or `0b`, of GAP's `.`, or of a whole number written as a decimal fraction.
fn natural(text: &str) -> Option<u64> {
    match text.as_bytes() {
        [b'.'] => Some(0),
        [b'0', b'x' | b'X' | b'b', _, ..] => {
            prefixed(text).map(|(digits, bits)| u64::from_str_radix(digits, 1 << bits).unwrap_or(u64::MAX))
        }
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
    let plain = |terms: Vec<Term>| {
        terms
            .iter()
            .flat_map(|term| &term.factors)
            .all(|factor| !matches!(factor.0, Base::Symbol(name) if !is_symbol(name)))
    };
    text.bytes().all(|byte| byte.is_ascii_digit())
        || natural(text).or_else(|| negated(text)).is_some()
        || terms(text).is_some_and(plain)
}

fn is_symbol(name: &str) -> bool {
    regex!(&format!("^{SYMBOL}$")).is_match(name)
}

/// Evaluates the entries of one matrix.
pub(crate) struct Evaluator {
    pub field: Field,
    /// What the symbol stands for.
    generator: u8,
    /// The symbol, once one was met.
    symbol: Option<String>,
    /// Whether integers mean multiples of 1, as in an algebra system, and not our numbering.
    algebraic: bool,
    /// An integer that has different values under those two readings.
    doubtful: Option<u64>,
    known: Vec<(String, u8)>,
    /// The names that a script has bound.
    pub names: Vec<(String, Meaning)>,
    /// The element that the number p stands for.
    pub root: u8,
    /// Numbers are exponents of `root`, and -1 is zero.
    pub exponents: bool,
}

impl Evaluator {
    pub fn new(field: Field, generator: u8, algebraic: bool) -> Self {
        Evaluator {
            field,
            generator,
            symbol: None,
            algebraic,
            doubtful: None,
            known: Vec::new(),
            names: Vec::new(),
            root: field.primitive(),
            exponents: false,
        }
    }

    /// The integers below this need no further check.
    pub fn plain_bound(&self) -> usize {
        let renumbers = self.algebraic || self.root != self.field.primitive();
        if self.exponents {
            0
        } else if renumbers {
            self.field.p()
        } else {
            self.field.q()
        }
    }

    pub fn number(&mut self, number: u64) -> Result<u8, String> {
        let field = self.field;
        if self.exponents {
            // Tables that reach q - 1 write zero as 0 or as q - 1, and there is no telling which.
            let last = field.q() as u64 - 2;
            let cause =
                || format!("{number} is no exponent in {field:?}; write 0 to {last}, and -1 for zero");
            return (number <= last).then(|| power(field, self.root, number)).ok_or_else(cause);
        }
        if number >= field.q() as u64 {
            return Err(format!(
                "{number} is not an element of {field:?}, whose elements are 0 to {}; check the field",
                field.q() - 1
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
        let (field, mut sum) = (self.field, 0);
        for term in terms(text).ok_or_else(|| format!("{} is not an element of {field:?}", quote(text)))? {
            let mut product = 1;
            for (base, exponent) in term.factors {
                product = field.mul(product, power(field, self.base(base)?, exponent));
            }
            sum = if term.negative { field.sub(sum, product) } else { field.add(sum, product) };
        }
        self.check_reading()?;
        if self.known.len() < 2 * field.q() {
            self.known.push((text.into(), sum));
        }
        Ok(sum)
    }

    fn base(&mut self, base: Base) -> Result<u8, String> {
        let field = self.field;
        match base {
            Base::Integer(number) => self.number(number),
            Base::Numbered(number) if number < field.q() as u64 => {
                Ok(renumbered(field, self.root, number as u8))
            }
            Base::Numbered(number) => self.number(number),
            Base::Gap(q) => {
                self.algebraic = true;
                subfield_generator(field, q).ok_or_else(|| format!("Z({q}) is not an element of {field:?}"))
            }
            Base::Symbol(name) => self.symbol(name),
            Base::Conjugate(name) if field.q() == 4 => Ok(field.frobenius(self.symbol(name)?, 1)),
            Base::Conjugate(_) => Err("a bar is read only over GF(4); write a power".into()),
        }
    }

    fn symbol(&mut self, name: &str) -> Result<u8, String> {
        if let Some(&(_, meaning)) = self.names.iter().find(|(bound, _)| bound == name) {
            self.algebraic |= !matches!(meaning, Meaning::Integer(_));
            let value = match meaning {
                Meaning::Element(own, a) => subfield_element(self.field, own, a),
                Meaning::Integer(number @ 0..) => Some(self.number(number as u64)?),
                Meaning::Integer(number) => Some(self.field.neg(self.number(number.unsigned_abs())?)),
                Meaning::Other => None,
            };
            return value.ok_or_else(|| {
                format!("{} is set above, but not to a known element of {:?}", quote(name), self.field)
            });
        }
        if name == "I" || name.starts_with("I_") {
            return Err(format!("{} is not an element; write the identity block out", quote(name)));
        }
        if self.field.degree() == 1 || !is_symbol(name) {
            return Err(format!("{} is not an element of {:?}; check the field", quote(name), self.field));
        }
        let first = self.symbol.get_or_insert_with(|| name.into());
        if first != name {
            return Err(format!("both {} and {} occur; write powers of one", quote(first), quote(name)));
        }
        self.algebraic = true;
        Ok(self.generator)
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
