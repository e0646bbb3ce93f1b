//! The values that `info` prints, as text and as JSON.

use std::ops::RangeInclusive;

use lincode_canon::Isometry;
use lincode_core::Code;
use num_bigint::BigUint;

use super::witness::{self, join};

pub enum Value {
    /// The code has no such value, as the zero code has no minimum distance.
    None,
    /// The value is out of reach, but for any bounds.
    Unknown(Option<RangeInclusive<usize>>),
    Number(BigUint),
    List(Vec<usize>),
    Enumerator(Vec<BigUint>),
    Maps(Vec<Isometry>),
    Matrix(Code),
}

impl Value {
    pub fn json(&self) -> String {
        let list = |items: String| format!("[{items}]");
        match self {
            Value::None | Value::Unknown(_) => "null".into(),
            Value::Number(number) => number.to_string(),
            Value::List(numbers) => list(join(numbers, ",")),
            Value::Enumerator(counts) => list(join(counts, ",")),
            Value::Maps(maps) => {
                list(join(maps.iter().map(|map| format!("{{{}}}", witness::json(map))), ","))
            }
            Value::Matrix(code) => list(join(code.rows().map(|row| list(join(row, ","))), ",")),
        }
    }

    /// `separator` stands between the maps of a list, and between rows.
    pub fn text(&self, separator: &str) -> String {
        let term = |(w, count): (usize, &BigUint)| match (w, count.bits()) {
            (_, 0) => None,
            (0, _) => Some("1".into()),
            (_, 1) => Some(format!("z^{w}")),
            _ => Some(format!("{count}z^{w}")),
        };
        let text = match self {
            Value::None => String::new(),
            Value::Unknown(None) => "?".into(),
            Value::Unknown(Some(bounds)) => format!("{}..{}", bounds.start(), bounds.end()),
            Value::Number(number) => number.to_string(),
            Value::List(numbers) => join(numbers, " "),
            Value::Enumerator(counts) => join(counts.iter().enumerate().filter_map(term), " + "),
            Value::Maps(maps) => join(maps.iter().map(|map| witness::text(map, ", ")), separator),
            Value::Matrix(code) => join(code.rows().map(|row| join(row, " ")), separator),
        };
        if text.is_empty() { "-".into() } else { text }
    }
}
