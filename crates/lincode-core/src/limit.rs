//! Linear upper limits on the numbers A_i of words of weight i.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::invalid;
use crate::{Error, Result};

/// An inequality such as `2*A9+A18<=4`. No coefficient is negative, so it holds in every subcode of
/// a code in which it holds.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Limit {
    terms: Vec<(usize, u64)>,
    bound: u64,
}

impl Limit {
    /// The pairs (i, coefficient of A_i), by ascending i.
    pub fn terms(&self) -> &[(usize, u64)] {
        &self.terms
    }

    /// The right side.
    pub fn bound(&self) -> u64 {
        self.bound
    }

    /// Whether it holds when `count(i)` is A_i.
    pub fn holds(&self, count: impl Fn(usize) -> u128) -> bool {
        let term = |&(w, coefficient): &(usize, u64)| count(w).saturating_mul(coefficient.into());
        self.terms.iter().map(term).fold(0, u128::saturating_add) <= self.bound.into()
    }
}

impl FromStr for Limit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let bad = |cause: &str| invalid!("the limit {text:?} {cause}; write it like '2*A9+A18<=4'");
        let packed: String = text.split_whitespace().collect();
        let (left, right) =
            packed.split_once("<=").ok_or_else(|| bad("has no '<=' (only upper limits hold in subcodes)"))?;
        if packed.contains('-') {
            return Err(bad("has a negative term, so it need not hold in subcodes"));
        }
        let mut terms = BTreeMap::new();
        for term in left.split('+') {
            let unreadable = || bad(&format!("has the unreadable term {term:?}"));
            let (factor, weight) = term.split_once('A').ok_or_else(unreadable)?;
            let factor: u32 = match factor {
                "" => 1,
                _ => factor.strip_suffix('*').unwrap_or(factor).parse().map_err(|_| unreadable())?,
            };
            let weight: usize =
                weight.strip_prefix('_').unwrap_or(weight).parse().map_err(|_| unreadable())?;
            if weight == 0 || factor == 0 {
                return Err(bad("needs weights and coefficients of at least 1"));
            }
            *terms.entry(weight).or_insert(0) += u64::from(factor);
        }
        let bound = right.parse().map_err(|_| bad("needs a whole number on the right"))?;
        Ok(Limit { terms: terms.into_iter().collect(), bound })
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let term = |&(w, c): &(usize, u64)| if c == 1 { format!("A{w}") } else { format!("{c}*A{w}") };
        write!(f, "{}<={}", self.terms.iter().map(term).collect::<Vec<_>>().join("+"), self.bound)
    }
}

impl TryFrom<String> for Limit {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl From<Limit> for String {
    fn from(limit: Limit) -> Self {
        limit.to_string()
    }
}
