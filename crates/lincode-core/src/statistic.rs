//! The distribution of a property over a classification, gathered without storing the codes.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use num_bigint::BigUint;
use serde::{Deserialize, Serialize};

use crate::error::invalid;
use crate::{Code, Equivalence, Error, Field, Form, Result, properties};

/// A number that belongs to a code. It is stored by its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub enum Property {
    /// The number of minimal codewords, up to scalar multiples.
    MinimalCodewords,
    /// The minimum distance; n + 1 for the zero code.
    Distance,
    /// The minimum distance of the dual; n + 1 for the full space.
    DualDistance,
    /// The dimension of the Euclidean hull.
    Hull,
    /// The dimension of the Hermitian hull.
    HermitianHull,
    /// The greatest common divisor of the weights.
    Divisor,
    /// The most columns that span one point.
    MaxMultiplicity,
    /// The fewest columns that span one of the code's points.
    MinMultiplicity,
    /// The greatest weight.
    MaxWeight,
    /// The number of different non-zero weights.
    DistinctWeights,
    /// The number of words of the least non-zero weight.
    LightestWords,
    /// The order of the automorphism group.
    Aut,
}

impl Property {
    pub const ALL: [Property; 12] = [
        Property::MinimalCodewords,
        Property::Distance,
        Property::DualDistance,
        Property::Hull,
        Property::HermitianHull,
        Property::Divisor,
        Property::MaxMultiplicity,
        Property::MinMultiplicity,
        Property::MaxWeight,
        Property::DistinctWeights,
        Property::LightestWords,
        Property::Aut,
    ];

    /// The name on the command line and in files.
    pub fn name(self) -> &'static str {
        match self {
            Property::MinimalCodewords => "minimal-codewords",
            Property::Distance => "d",
            Property::DualDistance => "dual-distance",
            Property::Hull => "hull",
            Property::HermitianHull => "hermitian-hull",
            Property::Divisor => "divisor",
            Property::MaxMultiplicity => "max-multiplicity",
            Property::MinMultiplicity => "min-multiplicity",
            Property::MaxWeight => "max-weight",
            Property::DistinctWeights => "distinct-weights",
            Property::LightestWords => "lightest-words",
            Property::Aut => "aut",
        }
    }

    /// The form that it depends on.
    pub fn form(self) -> Option<Form> {
        match self {
            Property::Hull => Some(Form::Euclidean),
            Property::HermitianHull => Some(Form::Hermitian),
            _ => None,
        }
    }

    /// Refuses a property on which equivalent codes over `field` may differ, since its statistics
    /// would describe the chosen representatives and not the classes.
    pub fn check(self, field: Field, equivalence: Equivalence) -> Result<()> {
        let Some(form) = self.form() else { return Ok(()) };
        if form.conjugation(field).is_ok() && equivalence.keeps(field, form) {
            return Ok(());
        }
        Err(invalid!(
            "{self} is no invariant of equivalence over {field:?}; use hull over GF(2) and GF(3), and \
             hermitian-hull over GF(4), or an --equivalence that keeps the form"
        ))
    }

    /// The value for `code`. Only [`Property::Aut`] calls `aut`, which gives the group's order.
    pub fn value(self, code: &Code, aut: impl FnOnce(&Code) -> Result<BigUint>) -> Result<BigUint> {
        let small = match self {
            Property::Aut => return aut(code),
            Property::MinimalCodewords => return properties::minimal_codewords(code).map(BigUint::from),
            Property::LightestWords => return properties::lightest_words(code),
            Property::Distance => properties::minimum_distance(code)?.unwrap_or(code.n() + 1),
            Property::DualDistance => properties::dual_distance(code)?.unwrap_or(code.n() + 1),
            Property::Hull => properties::hull_dimension(code, Form::Euclidean)?,
            Property::HermitianHull => properties::hull_dimension(code, Form::Hermitian)?,
            Property::Divisor => properties::divisor(code)?,
            Property::MaxMultiplicity => properties::multiplicities(code).first().copied().unwrap_or(0),
            Property::MinMultiplicity => properties::multiplicities(code).pop().unwrap_or(0),
            Property::MaxWeight => properties::distinct_weights(code)?.pop().unwrap_or(0),
            Property::DistinctWeights => properties::distinct_weights(code)?.len(),
        };
        Ok(small.into())
    }
}

impl fmt::Display for Property {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Property {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Property::ALL.into_iter().find(|property| property.name() == text.replace('_', "-")).ok_or_else(
            || {
                invalid!(
                    "{text:?} is not a property; choose from {}",
                    Property::ALL.map(Property::name).join(", ")
                )
            },
        )
    }
}

impl TryFrom<String> for Property {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl From<Property> for String {
    fn from(property: Property) -> Self {
        property.name().into()
    }
}

/// A least or greatest value, with a code that has it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Extreme {
    pub value: BigUint,
    /// Of the codes with that value, the one with the lexicographically least generator matrix. So it
    /// does not depend on the order in which they came.
    #[serde(with = "matrix")]
    pub witness: Code,
}

impl Extreme {
    /// Takes the value if it lies on the `better` side of the present one.
    fn offer(&mut self, better: Ordering, value: &BigUint, code: &Code) {
        let side = value.cmp(&self.value);
        if side == better || side.is_eq() && code.rows().lt(self.witness.rows()) {
            *self = Extreme { value: value.clone(), witness: code.clone() };
        }
    }
}

/// The values of a property on the codes of one length and dimension.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Distribution {
    /// The number of codes with each value.
    pub histogram: BTreeMap<BigUint, u64>,
    pub min: Extreme,
    pub max: Extreme,
}

impl Distribution {
    /// A distribution with nothing counted yet, whose first code will be `code`.
    fn starting_with(value: &BigUint, code: &Code) -> Self {
        let only = Extreme { value: value.clone(), witness: code.clone() };
        Distribution { histogram: BTreeMap::new(), min: only.clone(), max: only }
    }

    /// The number of codes.
    pub fn codes(&self) -> u64 {
        self.histogram.values().fold(0, |sum, &codes| sum.saturating_add(codes))
    }
}

/// The distributions of one property. The result does not depend on the order of records and merges.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Statistics {
    /// By (n, k).
    pub cells: BTreeMap<(usize, usize), Distribution>,
}

impl Statistics {
    /// Counts `code`, on which the property has `value`.
    pub fn record(&mut self, code: &Code, value: BigUint) {
        let cell = self.cells.entry((code.n(), code.k()));
        let cell = cell.or_insert_with(|| Distribution::starting_with(&value, code));
        cell.min.offer(Ordering::Less, &value, code);
        cell.max.offer(Ordering::Greater, &value, code);
        *cell.histogram.entry(value).or_default() += 1;
    }

    /// Adds the codes that `other` has counted.
    pub fn merge(&mut self, other: &Statistics) {
        for (&key, Distribution { histogram, min, max }) in &other.cells {
            let cell = self.cells.entry(key);
            let cell = cell.or_insert_with(|| Distribution::starting_with(&min.value, &min.witness));
            cell.min.offer(Ordering::Less, &min.value, &min.witness);
            cell.max.offer(Ordering::Greater, &max.value, &max.witness);
            for (value, &codes) in histogram {
                let sum = cell.histogram.entry(value.clone()).or_default();
                *sum = sum.saturating_add(codes);
            }
        }
    }
}

/// A code as (q, n, rows), checked when it is read.
mod matrix {
    use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

    use crate::{Code, Field};

    pub fn serialize<S: Serializer>(code: &Code, serializer: S) -> Result<S::Ok, S::Error> {
        (code.field().q(), code.n(), code.rows().collect::<Vec<_>>()).serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Code, D::Error> {
        let (q, n, rows) = <(usize, usize, Vec<Vec<u8>>)>::deserialize(deserializer)?;
        Field::new(q).and_then(|field| Code::new(field, n, rows)).map_err(de::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::properties::tests::random_codes;

    #[test]
    fn merging_in_any_order_gives_the_same_statistics() {
        let mut codes: Vec<Code> = random_codes().filter(|code| code.field().q() == 2).collect();
        let gather = |codes: &[Code]| {
            let mut statistics = Statistics::default();
            for code in codes {
                statistics.record(code, Property::Hull.value(code, |_| unreachable!()).unwrap());
            }
            statistics
        };
        let (whole, mut merged) = (gather(&codes), Statistics::default());
        fastrand::Rng::with_seed(2).shuffle(&mut codes);
        codes.chunks(17).for_each(|chunk| merged.merge(&gather(chunk)));
        assert_eq!(merged, whole);
        assert_eq!(whole.cells.values().map(Distribution::codes).sum::<u64>(), codes.len() as u64);
        for Distribution { histogram, min, max } in whole.cells.values() {
            assert_eq!(histogram.keys().next(), Some(&min.value));
            assert_eq!(histogram.keys().last(), Some(&max.value));
            assert_eq!(Property::Hull.value(&max.witness, |_| unreachable!()).unwrap(), max.value);
        }
    }

    #[test]
    fn names_round_trip_and_hulls_need_an_invariant_form() {
        assert!(Property::ALL.iter().all(|&property| property.to_string().parse() == Ok(property)));
        assert!("girth".parse::<Property>().unwrap_err().to_string().contains("minimal-codewords"));
        let allowed =
            |property: Property, q| property.check(Field::new(q).unwrap(), Equivalence::Semilinear).is_ok();
        assert!(allowed(Property::Hull, 3) && allowed(Property::HermitianHull, 4));
        assert!(!allowed(Property::Hull, 4) && !allowed(Property::HermitianHull, 9));
    }
}
