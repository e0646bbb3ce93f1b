//! What to classify.

use std::fmt;

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::ToPrimitive;
use serde::{Deserialize, Serialize};

use crate::error::invalid;
use crate::{Code, Error, Field, Limit, MAX_LENGTH, MAX_LENGTHENING_ORDER, Range, Result};

/// Which codes count as the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Equivalence {
    /// Permutations and scalings of columns, and field automorphisms.
    #[default]
    Semilinear,
    /// Permutations and scalings of columns.
    Monomial,
}

impl Equivalence {
    /// How many automorphisms of `field` may be applied.
    #[doc(hidden)]
    pub fn twists(self, field: Field) -> usize {
        if self == Equivalence::Semilinear { field.degree() } else { 1 }
    }
}

/// A form under which a code may be self-orthogonal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Form {
    /// The sum of x_i y_i.
    Euclidean,
    /// The sum of x_i times the conjugate of y_i.
    Hermitian,
}

impl Form {
    /// The form whose self-orthogonal codes equivalence keeps over GF(q), if there is one.
    pub fn invariant(q: usize) -> Option<Form> {
        match q {
            2 | 3 => Some(Form::Euclidean),
            4 => Some(Form::Hermitian),
            _ => None,
        }
    }
}

/// A problem as it is written in a job file or on the command line. [`ProblemSpec::build`] checks it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct ProblemSpec {
    /// The order of the field.
    pub q: usize,
    /// The effective lengths.
    pub n: Range,
    /// The dimensions; all of them if `None`.
    pub k: Option<Range>,
    /// A lower bound on the minimum distance.
    pub d: Option<usize>,
    /// A divisor of every weight.
    pub divisible: Option<usize>,
    /// The non-zero weights that may occur.
    pub weights: Option<Vec<usize>>,
    /// No two columns are multiples of each other.
    #[serde(default)]
    pub projective: bool,
    /// The most columns that may span one point.
    #[serde(alias = "max_multiplicity")]
    pub max_multiplicity: Option<usize>,
    /// The form under which the code lies in its dual.
    #[serde(alias = "self_orthogonal")]
    pub self_orthogonal: Option<Form>,
    /// A lower bound on the minimum distance of the dual.
    #[serde(alias = "dual_distance")]
    pub dual_distance: Option<usize>,
    /// Upper limits on the weight distribution.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub limit: Vec<Limit>,
    /// Which codes count as the same.
    #[serde(default)]
    pub equivalence: Equivalence,
}

impl ProblemSpec {
    /// All codes over GF(`q`) of the effective lengths `n`.
    pub fn new(q: usize, n: impl Into<Range>) -> Self {
        ProblemSpec {
            q,
            n: n.into(),
            k: None,
            d: None,
            divisible: None,
            weights: None,
            projective: false,
            max_multiplicity: None,
            self_orthogonal: None,
            dual_distance: None,
            limit: Vec::new(),
            equivalence: Equivalence::default(),
        }
    }

    /// Reads the text of a job file.
    pub fn from_toml(text: &str) -> Result<Self> {
        let error = |error: toml::de::Error| invalid!("{}", error.to_string().trim_end());
        let mut table: toml::Table = text.parse().map_err(error)?;
        // A key may be written as its flag is: `self-orthogonal = true`, or a single limit.
        for key in ["self-orthogonal", "self_orthogonal"] {
            if let Some(wanted) = table.get(key).and_then(toml::Value::as_bool) {
                let hermitian = table.get("q").and_then(toml::Value::as_integer) == Some(4);
                table.remove(key);
                if wanted {
                    table.insert(key.into(), if hermitian { "hermitian" } else { "euclidean" }.into());
                }
            }
        }
        if let Some(limit) = table.get_mut("limit").filter(|limit| limit.is_str()) {
            *limit = vec![limit.clone()].into();
        }
        table.try_into().map_err(error)
    }

    /// The text of a job file that states this problem.
    pub fn to_toml(&self) -> String {
        toml::to_string(self).expect("numbers and strings have a TOML form")
    }

    /// Checks the problem.
    pub fn build(&self) -> Result<Problem> {
        let problem = self.build_conditions()?;
        if self.q > MAX_LENGTHENING_ORDER {
            return Err(Error::TooLarge(format!(
                "q = {} is past the limit of {MAX_LENGTHENING_ORDER} for a classification",
                self.q
            )));
        }
        Ok(problem)
    }

    /// Checks the problem as conditions on given codes, which may be over any field.
    pub fn build_conditions(&self) -> Result<Problem> {
        let field = Field::new(self.q)?;
        self.check_numbers()?;
        if self.self_orthogonal.is_some_and(|form| Some(form) != Form::invariant(self.q)) {
            return Err(invalid!(
                "equivalence does not keep this self-orthogonality over {field:?}: it does only for the \
                 Euclidean form over GF(2) and GF(3), and the Hermitian form over GF(4)"
            ));
        }
        // A word is orthogonal to itself if and only if p divides its weight.
        let divisor = |w: usize| {
            w.is_multiple_of(self.divisible.unwrap_or(1))
                && (self.self_orthogonal.is_none() || w.is_multiple_of(field.p()))
        };
        let listed = |w: usize| self.weights.as_ref().is_none_or(|weights| weights.contains(&w));
        let unlimited = |w: usize| {
            self.limit.iter().all(|limit| limit.holds(|i| if i == w { self.q as u128 - 1 } else { 0 }))
        };
        let allowed = (0..=self.n.max)
            .map(|w| w >= self.d.unwrap_or(1) && divisor(w) && listed(w) && unlimited(w))
            .collect();
        let mut spec = self.clone();
        if let Some(weights) = &mut spec.weights {
            weights.sort_unstable();
            weights.dedup();
        }
        spec.limit.sort();
        spec.limit.dedup();
        Ok(Problem { spec, field, allowed })
    }

    fn check_numbers(&self) -> Result<()> {
        for (name, range) in [("length", Some(self.n)), ("dimension", self.k)] {
            let Some(range) = range else { continue };
            if range.min > range.max {
                return Err(invalid!("the {name} range {range} is empty; write the smaller end first"));
            }
            if range.max == 0 {
                return Err(invalid!("the {name} must be at least 1"));
            }
            if range.max > MAX_LENGTH {
                return Err(Error::TooLarge(format!(
                    "the {name} {} is past the limit of {MAX_LENGTH}",
                    range.max
                )));
            }
        }
        let positive = [
            ("the minimum distance", self.d),
            ("the divisor", self.divisible),
            ("the greatest multiplicity", self.max_multiplicity),
            ("the dual distance", self.dual_distance),
            ("each allowed weight", self.weights.iter().flatten().min().copied()),
        ];
        match positive.iter().find(|(_, value)| *value == Some(0)) {
            Some((name, _)) => Err(invalid!("{name} must be at least 1")),
            None if self.weights.as_ref().is_some_and(Vec::is_empty) => {
                Err(invalid!("the list of weights is empty"))
            }
            None => Ok(()),
        }
    }
}

/// A checked problem. Two are `==` if they ask for the same conditions, however those were written.
#[derive(Clone, Debug)]
pub struct Problem {
    spec: ProblemSpec,
    field: Field,
    allowed: Vec<bool>,
}

impl Problem {
    /// The problem as it was written.
    pub fn spec(&self) -> &ProblemSpec {
        &self.spec
    }

    /// The field.
    pub fn field(&self) -> Field {
        self.field
    }

    /// The effective lengths.
    pub fn lengths(&self) -> Range {
        Range { min: self.spec.n.min.max(1), max: self.spec.n.max }
    }

    /// The dimensions, cut off at the greatest length.
    pub fn dimensions(&self) -> Range {
        let k = self.spec.k.unwrap_or(Range::from(..=self.spec.n.max));
        Range { min: k.min.max(1), max: k.max.min(self.spec.n.max) }
    }

    /// Which codes count as the same.
    pub fn equivalence(&self) -> Equivalence {
        self.spec.equivalence
    }

    /// Whether a non-zero word may have weight `w`.
    pub fn allows_weight(&self, w: usize) -> bool {
        self.allowed.get(w) == Some(&true)
    }

    /// The allowed weights, ascending.
    #[doc(hidden)]
    pub fn weights(&self) -> impl DoubleEndedIterator<Item = usize> + '_ {
        (1..self.allowed.len()).filter(|&w| self.allowed[w])
    }

    /// The greatest common divisor of the allowed weights; 1 if there are none.
    #[doc(hidden)]
    pub fn divisor(&self) -> usize {
        self.weights().fold(0, |divisor, w| w.gcd(&divisor)).max(1)
    }

    /// The most columns that may span one point.
    #[doc(hidden)]
    pub fn max_multiplicity(&self) -> usize {
        let most = self.spec.max_multiplicity.unwrap_or(usize::MAX).min(self.spec.n.max);
        if self.dual_distance() >= 3 { 1 } else { most }
    }

    /// The least allowed dual distance: at least 2, as no column is zero, and 3 for projective codes.
    #[doc(hidden)]
    pub fn dual_distance(&self) -> usize {
        let projective = self.spec.projective || self.spec.max_multiplicity == Some(1);
        self.spec.dual_distance.unwrap_or(0).max(if projective { 3 } else { 2 }).min(MAX_LENGTH + 1)
    }

    /// Whether the problem asks for codes of length `n` and dimension `k`.
    #[doc(hidden)]
    pub fn has_cell(&self, n: usize, k: usize) -> bool {
        self.lengths().contains(n) && self.dimensions().contains(k)
    }

    /// Whether `code`, without its zero columns, is one of the codes asked for.
    pub fn admits(&self, code: &Code) -> Result<bool> {
        if code.field() != self.field {
            return Ok(false);
        }
        let code = crate::Systematic::from_code(code).to_code();
        if !self.has_cell(code.n(), code.k())
            || code.points().iter().any(|p| p.columns.len() > self.max_multiplicity())
        {
            return Ok(false);
        }
        let twist = usize::from(self.spec.self_orthogonal == Some(Form::Hermitian));
        let f = self.field;
        let form = |x: &[u8], y: &[u8]| {
            x.iter().zip(y).fold(0, |sum, (&a, &b)| f.add(sum, f.mul(a, f.frobenius(b, twist))))
        };
        if self.spec.self_orthogonal.is_some() && code.rows().any(|x| code.rows().any(|y| form(x, y) != 0)) {
            return Ok(false);
        }
        let counts = code.weight_enumerator()?;
        let count = |w: usize| counts.get(w).map_or(0, |count| count.to_u128().unwrap_or(u128::MAX));
        Ok((1..=code.n()).all(|w| counts[w] == BigUint::ZERO || self.allows_weight(w))
            && self.spec.limit.iter().all(|limit| limit.holds(count))
            && (self.dual_distance() <= 3
                || code.dual().minimum_distance()?.is_none_or(|d| d >= self.dual_distance())))
    }
}

impl PartialEq for Problem {
    fn eq(&self, other: &Self) -> bool {
        let key = |p: &Problem| {
            let twists = p.equivalence().twists(p.field);
            (
                p.field,
                p.lengths(),
                p.dimensions(),
                p.max_multiplicity(),
                p.dual_distance(),
                p.spec.self_orthogonal,
                twists,
            )
        };
        key(self) == key(other) && self.allowed == other.allowed && self.spec.limit == other.spec.limit
    }
}

impl Eq for Problem {}

/// The problem as command-line options.
impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let spec = &self.spec;
        let list = |weights: &Vec<usize>| weights.iter().map(usize::to_string).collect::<Vec<_>>().join(",");
        let options = [
            spec.k.map(|k| format!("-k {k}")),
            spec.d.map(|d| format!("-d {d}")),
            spec.divisible.map(|divisor| format!("--divisible {divisor}")),
            spec.weights.as_ref().map(|weights| format!("--weights {}", list(weights))),
            spec.projective.then(|| "--projective".into()),
            spec.max_multiplicity.map(|most| format!("--max-multiplicity {most}")),
            spec.self_orthogonal.map(|form| format!("--self-orthogonal={form:?}").to_lowercase()),
            spec.dual_distance.map(|d| format!("--dual-distance {d}")),
            (spec.equivalence == Equivalence::Monomial).then(|| "--equivalence monomial".into()),
        ];
        write!(f, "-q {} -n {}", spec.q, spec.n)?;
        let limits = spec.limit.iter().map(|limit| format!("--limit '{limit}'"));
        options.into_iter().flatten().chain(limits).try_for_each(|option| write!(f, " {option}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn job_files_round_trip_and_name_misspelt_keys() {
        let text = "q = 4\nn = \"..12\"\nk = 3\nself-orthogonal = true\nlimit = \"2*A4 + A6 <= 9\"";
        let spec = ProblemSpec::from_toml(text).unwrap();
        let options = "-q 4 -n ..12 -k 3 --self-orthogonal=hermitian --limit '2*A4+A6<=9'";
        assert_eq!(spec.build().unwrap().to_string(), options);
        assert_eq!(ProblemSpec::from_toml(&spec.to_toml()).unwrap(), spec);
        let error = ProblemSpec::from_toml("q = 2\nn = 8\ndivisble = 4").unwrap_err();
        assert!(error.to_string().contains("divisble"), "{error}");
    }

    #[test]
    fn lower_and_negative_limits_are_refused() {
        for text in ["A4>=2", "A4-A6<=2", "B4<=2", "A0<=1", "A4<=x", "<=3"] {
            assert!(text.parse::<Limit>().is_err(), "{text}");
        }
    }
}
