//! Magma's polynomials, and the cyclic, constacyclic and quasi-twisted codes that a script makes from them.
//!
//! These codes count only in a file that writes out no matrix. Any other file may print them, or codes that are
//! made from them, and its matrices are its codes.

use std::collections::HashMap;

use lincode_constructions::Polynomial;
use lincode_core::Field;

use super::Statement;
use super::roles::{Role, role};
use super::syntax::parse;
use super::value::{Value, changes_code};
use crate::collector::Collector;
use crate::entry::subfield_element;
use crate::error::{Result, quote};
use crate::expression::{self, Terms, members};
use crate::notes::Output;
use crate::text::{Lines, strip_prompt};
use crate::{ReadError, Record, recipe};

/// The most entries of all codes, and the most coefficients of all polynomials, that one script makes.
const MAX_KEPT: usize = 1 << 26;

const CONSTRUCTOR: &str = r"(?:Quasi(?:Twisted)?|Consta)?CyclicCode";

/// What a name stands for.
enum Named {
    /// The polynomials over this field.
    Ring(Field),
    Polynomial(Polynomial),
    List(Vec<Polynomial>),
    Code,
}

#[derive(Default)]
pub(super) struct CyclicCodes {
    names: HashMap<String, Named>,
    /// The line of the first call of a constructor.
    first_line: Option<usize>,
    made: Vec<Record>,
    /// The entries and coefficients that have been kept.
    size: usize,
    /// Why `made` is not the codes of the script.
    refusal: Option<ReadError>,
}

impl CyclicCodes {
    /// Whether an assignment that has reached the end of a line, with `last` after `earlier`, is a polynomial that
    /// goes on in the next line.
    pub fn goes_on(&self, earlier: &str, last: &str, lines: &mut Lines) -> Result<bool> {
        if self.names.is_empty() || !earlier.contains(":=") && !last.contains(":=") {
            return Ok(false);
        }
        let next = lines.peek_filled(0)?.map(|next| next.0).unwrap_or_default();
        let starts_with_operator = regex!(r"^(?:[-+*^]|div\b)").is_match(strip_prompt(next.trim()).0);
        Ok(starts_with_operator || last.ends_with(['+', '-', '^']))
    }

    /// Hands the codes to `codes` unless the file has a matrix, and says whether it did.
    pub fn finish(self, codes: &mut Collector) -> Result<bool> {
        let Some(line) = self.first_line else { return Ok(false) };
        if codes.has_begun() {
            if !codes.in_session && !self.made.is_empty() {
                codes.warn(line, "this call is not carried out; only the matrices in the file are read");
            }
            return Ok(false);
        }
        self.refusal.map_or(Ok(()), Err)?;
        // A heading that was printed for one of the codes needs no matrix.
        let is_made = |n, k| self.made.iter().any(|made| (made.code.n(), made.code.k()) == (n, k));
        codes.upcoming.size.take_if(|size| is_made(size.n, size.k));
        self.made.into_iter().try_for_each(|record| codes.add(record)).map(|()| true)
    }
}

impl Statement<'_> {
    /// Runs the statement `text`, and follows what it does to polynomials and to their codes.
    pub(super) fn run_with_polynomials(&mut self, text: &str) -> Result<Option<Output>> {
        let constructs =
            text.contains("CyclicCode") && regex!(&format!(r"\b{CONSTRUCTOR} *\(")).is_match(text);
        let cyclic = &mut self.script.cyclic;
        cyclic.first_line = cyclic.first_line.or(constructs.then_some(self.line));
        if self.codes.has_begun() {
            return self.run(text);
        }
        let head = regex!(r"^(?:time +)?(?:(\w+)(?: *< *(\w+) *>)?\s*:=\s*|print +)?").captures(text);
        let head = head.expect("every part is optional");
        let [target, variable] = [1, 2].map(|i| head.get(i).map(|name| name.as_str()));
        let body = &text[head[0].len()..];
        let call = regex!(&format!(r"(?s)^({CONSTRUCTOR}) *\((.*)\)$")).captures(body);
        let named = match &call {
            Some(call) => match self.make_code(&call[1], &members(&call[2])) {
                Ok(()) => Ok(Some(Named::Code)),
                Err(cause) => Err(fault!(self.line, "{cause}")),
            },
            None if constructs => Err(fault!(
                self.line,
                "a cyclic code is read only from a whole statement of Magma, such as C := CyclicCode(n, g); print \
                 the generator matrix"
            )),
            None => self.check_no_other_code(text).map(|()| target.and_then(|_| self.named(body))),
        };
        // A list of polynomials or of coefficients must not be taken for a matrix.
        let output = match &named {
            Ok(Some(Named::Code)) => {
                let held = self.elsewhere(true);
                target.inspect(|name| self.bind(name, Value::Matrix(held.clone())));
                Some(held.output())
            }
            Ok(Some(_)) if body.contains('[') => {
                target.inspect(|name| self.bind(name, Value::Other));
                Some(Output::Silent)
            }
            Ok(Some(_)) => self.run(text)?.or(Some(Output::Silent)),
            _ => match self.run(text) {
                Err(error) => return Err(named.err().filter(|_| call.is_some()).unwrap_or(error)),
                Ok(output) => output,
            },
        };
        let named = named.unwrap_or_else(|refusal| {
            self.script.cyclic.refusal.get_or_insert(refusal);
            None
        });
        self.rebind(text, target, variable, named).map(|()| output)
    }

    /// Notes that the statement `text` has bound `target` to `named`, and `variable` to the x of that ring.
    fn rebind(
        &mut self,
        text: &str,
        target: Option<&str>,
        variable: Option<&str>,
        named: Option<Named>,
    ) -> Result<()> {
        // Any name that is assigned to, also in part or by a procedure, has lost its value.
        let assigned = text.rsplit_once(":=").map_or("", |sides| sides.0);
        let by_reference = text.split('~').skip(1).filter_map(|rest| words(rest).next());
        let cyclic = &mut self.script.cyclic;
        words(assigned).chain(by_reference).for_each(|name| drop(cyclic.names.remove(name)));
        cyclic.size += match &named {
            Some(Named::Polynomial(f)) => f.degree(),
            Some(Named::List(list)) => list.iter().map(Polynomial::degree).sum(),
            _ => 0,
        };
        ensure!(cyclic.size <= MAX_KEPT, self.line, "the script is past the limit of {MAX_KEPT} entries");
        if let (Some(Named::Ring(field)), Some(variable)) = (&named, variable) {
            let x = Polynomial::binomial(*field, 1, 0);
            cyclic.names.insert(variable.into(), Named::Polynomial(x));
        }
        cyclic.names.extend(target.map(Into::into).zip(named));
        Ok(())
    }

    /// Refuses a statement that makes a code in any other way than by one call of a constructor.
    fn check_no_other_code(&self, text: &str) -> Result<()> {
        let text = &*regex!(r#""[^"]*""#).replace_all(text, "");
        let is_code = |name: &str| matches!(self.script.cyclic.names.get(name), Some(Named::Code));
        let assigns_from_code = text.split_once(":=").is_some_and(|sides| words(sides.1).any(is_code));
        let makes_code = |name: &&str| match role(name) {
            Role::Code | Role::CheckCode | Role::Dual | Role::LeftKernel => true,
            Role::Unknown if assigns_from_code => !name.ends_with("Polynomial"),
            Role::Unknown => regex!(r"Code|Sum$|Product$|^Construction|^Juxtapos|^B[KDL]LC$").is_match(name),
            _ => false,
        };
        let calls = regex!(r"(\w+) *[(<]").captures_iter(text);
        let call = calls.map(|call| call.extract::<1>().1[0]).find(makes_code);
        let operands = regex!(r"(\w+)[\s)]*(?:\+|\^|meet\b|cat\b)|~ *(\w+)").captures_iter(text);
        let is_operand = operands.map(|found| found.extract::<1>().1[0]).any(is_code);
        call.or(is_operand.then_some(text)).map_or(Ok(()), |name| Err(changes_code(name, self.line)))
    }

    /// The ring, polynomial or list of polynomials that `text` is.
    fn named(&mut self, text: &str) -> Option<Named> {
        if let Some(field) = self.ring_field(text) {
            return Some(Named::Ring(field));
        }
        let polynomial = self.polynomial(text).map(Named::Polynomial);
        polynomial.or_else(|_| self.polynomials(text).map(Named::List)).ok()
    }

    /// The value of `text`, which holds no list and so cannot add a matrix to the file.
    fn value_of(&mut self, text: &str) -> Option<Value> {
        let nodes = parse(text).filter(|nodes| nodes.len() == 1 && !text.contains(['[', '{']))?;
        self.evaluate(&nodes[0]).ok()
    }

    fn field_of(&mut self, text: &str) -> Option<Field> {
        if let Value::Field(domain) = self.value_of(text)? { Some(domain.field) } else { None }
    }

    /// The field of the coefficients, if `text` is a ring of polynomials in one variable.
    fn ring_field(&mut self, text: &str) -> Option<Field> {
        match self.script.cyclic.names.get(text.trim()) {
            Some(Named::Ring(field)) => Some(*field),
            _ => self.field_of(&regex!(r"^Polynomial(?:Ring|Algebra) *\((.*)\)$").captures(text.trim())?[1]),
        }
    }

    /// The field of the first polynomial or ring that `text` names.
    fn field_in(&self, text: &str) -> Option<Field> {
        words(text).find_map(|word| match self.script.cyclic.names.get(word)? {
            Named::Ring(field) => Some(*field),
            Named::Polynomial(f) => Some(f.field()),
            Named::List(_) | Named::Code => None,
        })
    }

    fn polynomial(&mut self, text: &str) -> Result<Polynomial, String> {
        self.polynomial_over(None, text)
    }

    /// The polynomial `text`. One that is only a number is taken to be over `field`.
    fn polynomial_over(&mut self, mut field: Option<Field>, mut text: &str) -> Result<Polynomial, String> {
        if let Some(field) = text.strip_suffix(".1").and_then(|ring| self.ring_field(ring)) {
            return Ok(Polynomial::binomial(field, 1, 0));
        }
        let coerced = regex!(r"(?s)^(?:([^!]+)!\s*(.*)|Polynomial *\(([^\[]+),\s*(\[.*\])\s*\))$");
        if let Some((_, [ring, rest])) = coerced.captures(text).map(|found| found.extract())
            && let Some(own) = if text.contains('!') { self.ring_field(ring) } else { self.field_of(ring) }
        {
            (field, text) = (Some(own), rest);
            if let Some(list) = inside_brackets(rest) {
                let coefficients = members(list).into_iter().map(|entry| self.element(own, entry));
                let coefficients = coefficients.collect::<Result<Vec<u8>, _>>()?;
                return Polynomial::new(own, coefficients).map_err(|error| error.to_string());
            }
        }
        let unknown = || {
            format!(
                "{} is not known as a polynomial; define it by P<x> := PolynomialRing(GF(q))",
                quote(text)
            )
        };
        let field = field.or(self.field_in(text)).ok_or_else(unknown)?;
        expression::evaluate(text, &mut ScriptTerms { statement: self, field })
    }

    /// The list of polynomials that `text` writes out or names.
    fn polynomials(&mut self, text: &str) -> Result<Vec<Polynomial>, String> {
        if let Some(Named::List(list)) = self.script.cyclic.names.get(text) {
            return Ok(list.clone());
        }
        let list = inside_brackets(text).ok_or_else(|| format!("{} is not a known list", quote(text)))?;
        let field = self.field_in(list);
        let list = list
            .split_once('|')
            .filter(|(ring, _)| self.ring_field(ring).is_some())
            .map_or(list, |parts| parts.1);
        let (mut polynomials, mut size) = (Vec::<Polynomial>::new(), 0);
        for member in members(list) {
            let f = self.polynomial_over(field, member)?;
            size += f.degree();
            if size > MAX_KEPT || polynomials.first().is_some_and(|first| first.field() != f.field()) {
                return Err(format!("the polynomials must be over one field, with at most {MAX_KEPT} terms"));
            }
            polynomials.push(f);
        }
        Ok(polynomials)
    }

    fn element(&mut self, field: Field, text: &str) -> Result<u8, String> {
        let element = match self.value_of(text) {
            Some(Value::Integer(number)) => Some(number.rem_euclid(field.p() as i64) as u8),
            Some(Value::Element(own, a)) if own.p() == field.p() => subfield_element(field, own, a),
            _ => None,
        };
        element
            .ok_or_else(|| format!("{} is not known as a polynomial or element over {field:?}", quote(text)))
    }

    fn natural(&mut self, text: &str) -> Result<usize, String> {
        match self.value_of(text) {
            Some(Value::Integer(number @ 0..)) => Ok(number.try_into().unwrap_or(usize::MAX)),
            _ => Err(format!("{} is not known as a natural number", quote(text))),
        }
    }

    /// Carries out the call of the constructor `name`.
    fn make_code(&mut self, name: &str, arguments: &[&str]) -> Result<(), String> {
        if self.script.branches {
            return Err(
                "loops, conditions and functions are not carried out; print the generator matrix".into()
            );
        }
        let (polynomials, height, constant) = match (name, arguments) {
            ("CyclicCode", [_, f]) => (vec![self.polynomial(f)?], 1, "1"),
            ("ConstaCyclicCode", [_, f, a]) => (vec![self.polynomial(f)?], 1, *a),
            ("QuasiCyclicCode", [_, list]) => (self.polynomials(list)?, 1, "1"),
            ("QuasiCyclicCode", [_, list, height]) => (self.polynomials(list)?, self.natural(height)?, "1"),
            ("QuasiTwistedCyclicCode", [_, list, a]) => (self.polynomials(list)?, 1, *a),
            _ => {
                return Err(format!(
                    "{name} is read only with a length and polynomials; print the generator matrix"
                ));
            }
        };
        let (n, constant) = (self.natural(arguments[0])?, self.element(polynomials[0].field(), constant)?);
        let code = recipe::stacked(n, constant, &polynomials, height)?;
        let cyclic = &mut self.script.cyclic;
        cyclic.size += code.entries().len();
        cyclic.made.push(Record { code, line: self.line });
        Ok(())
    }
}

/// The names of a script, in a polynomial over `field`.
struct ScriptTerms<'a, 'b> {
    statement: &'a mut Statement<'b>,
    field: Field,
}

impl Terms for ScriptTerms<'_, '_> {
    fn field(&self) -> Field {
        self.field
    }

    fn value(&mut self, word: &str) -> Result<Polynomial, String> {
        let (names, field) = (&self.statement.script.cyclic.names, self.field);
        match (names.get(word), word.strip_suffix(".1").and_then(|ring| names.get(ring))) {
            (Some(Named::Polynomial(f)), _) if f.field() == field => Ok(f.clone()),
            (_, Some(Named::Ring(own))) if *own == field => Ok(Polynomial::binomial(field, 1, 0)),
            _ => Ok(Polynomial::constant(field, self.statement.element(field, word)?)),
        }
    }

    fn exponent(&mut self, text: &str) -> Option<usize> {
        self.statement.natural(text).ok()
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

fn inside_brackets(text: &str) -> Option<&str> {
    text.strip_prefix('[')?.strip_suffix(']')
}
