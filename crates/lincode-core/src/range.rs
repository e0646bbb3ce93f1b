//! Ranges of lengths and dimensions.

use std::fmt;
use std::ops::{RangeInclusive, RangeToInclusive};
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::error::invalid;
use crate::{Error, MAX_LENGTH, Result};

/// Lengths or dimensions, both ends included: `21`, `..21` or `35..55`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Range {
    /// The least value.
    pub min: usize,
    /// The greatest value.
    pub max: usize,
}

impl Range {
    /// Whether `value` lies in the range.
    pub fn contains(self, value: usize) -> bool {
        (self.min..=self.max).contains(&value)
    }
}

/// The weights in a list of numbers and ranges, such as `2..6,8`. A range ends at the greatest length.
pub fn parse_weights(text: &str) -> Result<Vec<usize>> {
    let mut weights = Vec::new();
    for item in text.split(',') {
        let range = item.parse().map_err(|_| invalid!("{item:?} is no weight; write 8, 2..6 or 2..6,8"))?;
        let Range { min, max } = range;
        if min > max {
            return Err(invalid!("the range of weights {range} is empty; write the smaller end first"));
        }
        weights.extend(min..=max.min(MAX_LENGTH.max(min)));
    }
    Ok(weights)
}

/// Reads the weights of a job file: a list of numbers and ranges, or the same as one text.
pub(crate) fn deserialize_weights<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> std::result::Result<Option<Vec<usize>>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected weights such as [4, 8] or \"2..6,8\"")]
    enum Written {
        Number(usize),
        Text(String),
        List(Vec<Written>),
    }
    fn weights(written: Written) -> Result<Vec<usize>> {
        match written {
            Written::Number(weight) => Ok(vec![weight]),
            Written::Text(text) => parse_weights(&text),
            Written::List(items) => Ok(items.into_iter().map(weights).collect::<Result<Vec<_>>>()?.concat()),
        }
    }
    Option::deserialize(deserializer)?.map(weights).transpose().map_err(de::Error::custom)
}

impl From<usize> for Range {
    fn from(value: usize) -> Self {
        Range { min: value, max: value }
    }
}

impl From<RangeInclusive<usize>> for Range {
    fn from(range: RangeInclusive<usize>) -> Self {
        Range { min: *range.start(), max: *range.end() }
    }
}

impl From<RangeToInclusive<usize>> for Range {
    fn from(range: RangeToInclusive<usize>) -> Self {
        Range { min: 1, max: range.end }
    }
}

impl FromStr for Range {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let number = |part: &str| {
            part.trim().parse().map_err(|_| invalid!("{text:?} is not a range; write 21, ..21 or 35..55"))
        };
        Ok(match text.trim().split_once("..") {
            None => Range::from(number(text)?),
            Some(("", max)) => Range { min: 1, max: number(max)? },
            Some((min, max)) => Range { min: number(min)?, max: number(max)? },
        })
    }
}

impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Range { min, max } if min == max => write!(f, "{max}"),
            Range { min: 1, max } => write!(f, "..{max}"),
            Range { min, max } => write!(f, "{min}..{max}"),
        }
    }
}

impl Serialize for Range {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Range {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged, expecting = "expected a number or a range such as \"..21\" or \"35..55\"")]
        enum Written {
            Number(usize),
            Text(String),
        }
        match Written::deserialize(deserializer)? {
            Written::Number(value) => Ok(value.into()),
            Written::Text(text) => text.parse().map_err(de::Error::custom),
        }
    }
}
