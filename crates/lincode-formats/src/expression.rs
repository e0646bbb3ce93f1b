//! A polynomial over GF(q), written as an expression such as `(x + 1)*(x^3 + w^2*x + 1)` or as its coefficients.

use lincode_constructions::Polynomial;
use lincode_core::Field;

use crate::MAX_COLUMNS;
use crate::entry::Evaluator;
use crate::error::quote;
use crate::notes::Notes;
use crate::polynomial::with_carets;
use crate::row::{RowReader, is_row};
use crate::words::is_digits;

/// Deeper parentheses are not read, so that the stack is safe.
const MAX_DEPTH: usize = 100;

/// The most operations in the field for one expression.
const MAX_WORK: usize = 1 << 28;

/// What the numbers and names in an expression stand for.
pub(crate) trait Terms {
    fn field(&self) -> Field;
    /// The value of a number or a name.
    fn value(&mut self, word: &str) -> Result<Polynomial, String>;
    /// The value of the `text` after a `^`.
    fn exponent(&mut self, text: &str) -> Option<usize>;
}

/// Reads polynomials in x whose coefficients are written as the entries of a matrix are.
#[derive(Clone, Copy)]
pub struct PolynomialReader {
    field: Field,
    /// The element that a symbol such as `w` stands for.
    root: u8,
}

impl PolynomialReader {
    pub fn new(field: Field) -> Self {
        PolynomialReader { field, root: field.primitive() }
    }

    pub(crate) fn with_root(field: Field, root: u8) -> Self {
        PolynomialReader { field, root }
    }

    /// Reads an expression in x, or a row of coefficients with the constant term first.
    pub fn read(self, text: &str) -> Result<Polynomial, String> {
        let text = text.trim();
        // A matrix may call the field's generator by any letter. Here that would hide a variable other than x.
        if let Some(found) = regex!(r"(?:\b|\d)([b-vyzA-VY])\b(?:[^.]|$)").captures(text) {
            return Err(format!("{} is neither x nor the field's generator w", quote(&found[1])));
        }
        let framed = |(left, right)| text.strip_prefix(left)?.strip_suffix(right);
        let row = [('[', ']'), ('(', ')')].into_iter().find_map(framed).unwrap_or(text);
        let is_list = !regex!(r"(?:\b|\d)[xX]").is_match(row) && is_row(row);
        let notes = Notes { algebraic: !is_list, ..Notes::default() };
        let evaluator = Evaluator::new(self.field, self.root, &notes, false);
        if !is_list {
            return evaluate(text, &mut InX(evaluator));
        }
        let mut coefficients = Vec::new();
        RowReader { evaluator, length: None, groups: None }.read(row, &mut coefficients)?;
        Polynomial::new(self.field, coefficients).map_err(|error| error.to_string())
    }

    /// Reads polynomials that commas part.
    pub fn read_list(self, text: &str) -> Result<Vec<Polynomial>, String> {
        members(text).into_iter().map(|member| self.read(member)).collect()
    }

    /// Reads one element of the field, such as `2`, `-1` or `w^2`.
    pub fn read_element(self, text: &str) -> Result<u8, String> {
        Evaluator::new(self.field, self.root, &Notes::default(), false).evaluate(&text.replace(' ', ""))
    }
}

/// The variable x, and the entries of a matrix.
struct InX<'a>(Evaluator<'a>);

impl Terms for InX<'_> {
    fn field(&self) -> Field {
        self.0.field
    }

    fn value(&mut self, word: &str) -> Result<Polynomial, String> {
        match word {
            "x" | "X" => Ok(Polynomial::binomial(self.field(), 1, 0)),
            _ if self.field().degree() == 1 && !is_digits(word) && !word.starts_with("Z(") => {
                Err(format!("{} is neither x nor an element of {:?}", quote(word), self.field()))
            }
            _ => Ok(Polynomial::constant(self.field(), self.0.evaluate(word)?)),
        }
    }

    fn exponent(&mut self, text: &str) -> Option<usize> {
        text.trim_matches(['(', ')', ' ']).parse().ok()
    }
}

/// The parts of `text` between the commas that stand outside all brackets.
pub(crate) fn members(text: &str) -> Vec<&str> {
    let mut depth = 0;
    let parts = |c: char| {
        depth += i64::from("([{".contains(c)) - i64::from(")]}".contains(c));
        c == ',' && depth == 0
    };
    text.split(parts).map(str::trim).collect()
}

/// The value of an expression with sums, products, powers, exact quotients `/` and Magma's `div`.
pub(crate) fn evaluate(text: &str, terms: &mut dyn Terms) -> Result<Polynomial, String> {
    let spelled = with_carets(text).replace("**", "^").replace(r"\cdot", "*").replace('{', "(");
    let spelled = spelled.replace('}', ")").replace('·', "*").replace('\u{2212}', "-");
    let mut parser = Parser { text, rest: &spelled, terms, work: 0 };
    let value = parser.sum(0)?;
    if parser.rest.trim().is_empty() { Ok(value) } else { Err(parser.malformed()) }
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    terms: &'a mut dyn Terms,
    work: usize,
}

impl<'a> Parser<'a> {
    fn malformed(&self) -> String {
        format!("{} is not a polynomial such as x^3+x+1 or (x+1)*(x+w)", quote(self.text))
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(token).inspect(|&rest| self.rest = rest).is_some()
    }

    fn take(&mut self, pattern: &regex::Regex) -> Result<&'a str, String> {
        let rest = self.rest.trim_start();
        let found = pattern.find(rest).ok_or_else(|| self.malformed())?;
        self.rest = &rest[found.end()..];
        Ok(found.as_str())
    }

    fn spend(&mut self, work: usize) -> Result<(), String> {
        self.work = self.work.saturating_add(work);
        match self.work <= MAX_WORK {
            true => Ok(()),
            false => Err(format!("{} is past the limit of {MAX_WORK} operations", quote(self.text))),
        }
    }

    fn sum(&mut self, depth: usize) -> Result<Polynomial, String> {
        let mut sum = Polynomial::constant(self.terms.field(), 0);
        let mut negative = self.eat("-");
        loop {
            let term = self.product(depth)?;
            self.spend(sum.degree())?;
            sum = if negative { &sum - &term } else { &sum + &term };
            negative = match (self.eat("+"), self.eat("-")) {
                (false, false) => return Ok(sum),
                (_, minus) => minus,
            };
        }
    }

    fn product(&mut self, depth: usize) -> Result<Polynomial, String> {
        let mut product = self.power(depth)?;
        loop {
            let exact = self.eat("/");
            if exact || self.take(regex!(r"^div\b")).is_ok() {
                let divisor = self.power(depth)?;
                self.spend(product.degree().saturating_sub(divisor.degree()) * (divisor.degree() + 1))?;
                let division = (!divisor.is_zero()).then(|| product.div_rem(&divisor));
                let division = division.filter(|(_, remainder)| !exact || remainder.is_zero());
                product =
                    division.ok_or_else(|| format!("a division in {} is not exact", quote(self.text)))?.0;
            } else if self.eat("*") || self.rest.starts_with(|c: char| c.is_alphabetic() || "(\\".contains(c))
            {
                let factor = self.power(depth)?;
                product = self.multiply(&product, &factor)?;
            } else {
                return Ok(product);
            }
        }
    }

    fn multiply(&mut self, f: &Polynomial, g: &Polynomial) -> Result<Polynomial, String> {
        if f.degree() + g.degree() > MAX_COLUMNS {
            return Err(format!("the degree of {} is past the limit of {MAX_COLUMNS}", quote(self.text)));
        }
        let (short, long) = if f.degree() <= g.degree() { (f, g) } else { (g, f) };
        self.spend(short.coefficients().iter().filter(|&&c| c != 0).count() * long.degree())?;
        Ok(f * g)
    }

    fn power(&mut self, depth: usize) -> Result<Polynomial, String> {
        let base = if depth < MAX_DEPTH && self.eat("(") {
            let inner = self.sum(depth + 1)?;
            self.take(regex!(r"^\)")).map(|_| inner)?
        } else {
            let word = self.take(regex!(r"^(?:[0-9]+|Z\([\d^,]+\)|\\[a-z]+|(?:[^\W\d]\w*|\$)(?:\.1)?)"))?;
            self.terms.value(word)?
        };
        if !self.eat("^") {
            return Ok(base);
        }
        let exponent = self.take(regex!(r"^(?:[0-9]+|\w+|\([^()]*\))"))?;
        let exponent = self.terms.exponent(exponent).ok_or_else(|| self.malformed())?;
        let mut power = Polynomial::constant(base.field(), 1);
        for bit in (0..usize::BITS - exponent.leading_zeros()).rev() {
            power = self.multiply(&power, &power)?;
            if exponent >> bit & 1 == 1 {
                power = self.multiply(&power, &base)?;
            }
        }
        Ok(power)
    }
}
