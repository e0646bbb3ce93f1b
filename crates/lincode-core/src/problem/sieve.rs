//! The conditions that no route honours. The search answers the problem without them, and its codes are sifted.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use num_bigint::BigUint;
use num_traits::ToPrimitive;
use serde::{Deserialize, Serialize};

use super::{Problem, ProblemSpec};
use crate::error::invalid;
use crate::statistic::Property;
use crate::{Code, Error, Field, Form, Range, Result, properties};

const RELATIONS: [(&str, &[Ordering]); 7] = [
    ("<=", &[Ordering::Less, Ordering::Equal]),
    (">=", &[Ordering::Greater, Ordering::Equal]),
    ("!=", &[Ordering::Less, Ordering::Greater]),
    ("==", &[Ordering::Equal]),
    ("=", &[Ordering::Equal]),
    ("<", &[Ordering::Less]),
    (">", &[Ordering::Greater]),
];

/// A comparison of a property with a number, such as `hull<=1`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Comparison {
    property: Property,
    allowed: &'static [Ordering],
    value: BigUint,
}

impl Comparison {
    /// The values that it may allow, as far as they are small.
    fn range(&self) -> Range {
        let value = self.value.to_u32().unwrap_or(u32::MAX) as usize;
        let (strict, allows) =
            (!self.allowed.contains(&Ordering::Equal), |side| self.allowed.contains(&side));
        Range {
            min: if allows(Ordering::Less) { 0 } else { value.saturating_add(strict.into()) },
            max: if allows(Ordering::Greater) { usize::MAX } else { value.saturating_sub(strict.into()) },
        }
    }
}

impl FromStr for Comparison {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let split = RELATIONS.iter().find_map(|&(sign, allowed)| Some((text.split_once(sign)?, allowed)));
        let ((name, value), allowed) =
            split.ok_or_else(|| invalid!("write a comparison in quotes, such as 'hull<=1'"))?;
        let property = name.trim().parse()?;
        let value = value.trim().parse().map_err(|_| invalid!("{value:?} is not a whole number"))?;
        Ok(Comparison { property, allowed, value })
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let relation = RELATIONS.iter().rfind(|relation| relation.1 == self.allowed);
        write!(f, "{}{}{}", self.property, relation.expect("it was read from one").0, self.value)
    }
}

impl TryFrom<String> for Comparison {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl From<Comparison> for String {
    fn from(comparison: Comparison) -> Self {
        comparison.to_string()
    }
}

impl ProblemSpec {
    /// The same without the conditions of the sieve.
    pub fn unsifted(&self) -> ProblemSpec {
        let comparisons = Vec::new();
        ProblemSpec { lcd: None, hull: None, minimal: false, all_ones: false, comparisons, ..self.clone() }
    }

    /// Whether `code`, as it stands, meets the conditions of the sieve. `aut` gives the order of its group.
    pub fn sifts(&self, code: &Code, aut: &mut dyn FnMut(&Code) -> Result<BigUint>) -> Result<bool> {
        self.sifts_by(code, &mut |property| property.value(code, &mut *aut))
    }

    /// As [`ProblemSpec::sifts`], with the caller's own way to `measure` each property of the code.
    pub fn sifts_by(
        &self,
        code: &Code,
        measure: &mut dyn FnMut(Property) -> Result<BigUint>,
    ) -> Result<bool> {
        let (field, hull) = (code.field(), |form| properties::hull_dimension(code, form));
        if self.lcd.map(hull).transpose()?.is_some_and(|dimension| dimension > 0) {
            return Ok(false);
        }
        if let Some(dimension) = self.hull
            && hull(Form::usual(field.q()))? != dimension
        {
            return Ok(false);
        }
        if self.all_ones
            && Code::new(field, code.n(), code.rows().chain([&vec![1; code.n()][..]]))?.k() > code.k()
        {
            return Ok(false);
        }
        if self.minimal && !properties::is_minimal(code)? {
            return Ok(false);
        }
        for Comparison { property, allowed, value } in &self.comparisons {
            if !allowed.contains(&measure(*property)?.cmp(value)) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The forms that its conditions speak of.
    pub fn forms(&self) -> impl Iterator<Item = Form> {
        let compared = self.comparisons.iter().filter_map(|comparison| comparison.property.form());
        let hull = self.hull.map(|_| Form::usual(self.q));
        [self.self_orthogonal, self.self_dual, self.lcd, hull].into_iter().flatten().chain(compared)
    }

    /// The values that the comparisons leave to `property`.
    fn range_of(&self, property: Property) -> Range {
        let ranges = self.comparisons.iter().filter(|own| own.property == property).map(Comparison::range);
        ranges.fold(Range { min: 0, max: usize::MAX }, |a, b| Range {
            min: a.min.max(b.min),
            max: a.max.min(b.max),
        })
    }

    /// A form under which the sieve passes only codes that are their own hulls. A hull lies in the code and its dual.
    fn sieve_form(&self) -> Option<Form> {
        let compared = [(Form::Euclidean, Property::Hull), (Form::Hermitian, Property::HermitianHull)];
        let compared = compared.map(|(form, property)| (form, self.range_of(property).min));
        let mut hulls = self.hull.map(|least| (Form::usual(self.q), least)).into_iter().chain(compared);
        let is_whole = |least: usize| {
            self.k.map_or(self.n.max, |k| k.max).min(self.n.max.saturating_sub(least)) <= least
        };
        hulls.find(|&(_, least)| least > 0 && is_whole(least)).map(|(form, _)| form)
    }

    /// `false` only if no code that passes the sieve has a word of weight `w`.
    pub(super) fn sieve_allows_weight(&self, field: Field, w: usize) -> bool {
        let (k, divisor) = (self.k.map_or(1, |k| k.min.max(1)), self.range_of(Property::Divisor));
        // A minimal word has at least k - 1 zeros. The least weight of a minimal code is from Alfarano, Borello,
        // Neri and Ravagnani, Three combinatorial perspectives on minimal codes (2022).
        let minimal = w > (k - 1) * (self.q - 1) && w + k <= self.n.max + 1;
        // With the all-ones word, a binary code holds the complement of each word.
        let complement = self.q > 2 || w >= self.n.min || self.n.max - w >= self.d.unwrap_or(1);
        w >= self.range_of(Property::Distance).min
            && w <= self.range_of(Property::MaxWeight).max
            && (divisor.min != divisor.max || w.is_multiple_of(divisor.min))
            && self.sieve_form().is_none_or(|form| w.is_multiple_of(form.divisor(field)))
            && (!self.minimal || minimal)
            && (!self.all_ones || complement)
    }
}

impl Problem {
    pub fn has_sieve(&self) -> bool {
        self.spec.unsifted() != self.spec
    }

    /// The problem that the routes answer: without the sieve, but for what that says of the weights, the dual
    /// distance, the multiplicities and self-orthogonality.
    pub fn unsifted(&self) -> Problem {
        if !self.has_sieve() {
            return self.clone();
        }
        let mut spec = ProblemSpec { equivalence: self.equivalence(), ..self.spec.unsifted() };
        spec.self_orthogonal = spec.self_orthogonal.or(self.spec.sieve_form());
        // A dual distance above the length is that of a whole space, which meets every bound on it.
        let least = self.spec.range_of(Property::DualDistance).min;
        spec.dual_distance = spec.dual_distance.max((least > 2).then_some(least));
        let most = self.spec.range_of(Property::MaxMultiplicity).max.max(1);
        if most < self.max_multiplicity() {
            spec.max_multiplicity = Some(most);
        }
        let weights: Vec<usize> = self.weights().collect();
        spec.d = Some(weights.first().copied().unwrap_or(spec.n.max + 1));
        spec.weights = (!weights.is_empty()).then_some(weights);
        Problem { spec, ..self.clone() }
    }

    /// The options that state the sieve.
    pub(super) fn sieve_options(&self) -> Vec<String> {
        let spec = &self.spec;
        let options = [
            spec.lcd.map(|form| format!("--lcd={form}")),
            spec.hull.map(|dimension| format!("--hull {dimension}")),
            spec.minimal.then(|| "--minimal".into()),
            spec.all_ones.then(|| "--all-ones".into()),
        ];
        let comparisons = spec.comparisons.iter().map(|comparison| format!("--where '{comparison}'"));
        options.into_iter().flatten().chain(comparisons).collect()
    }
}
