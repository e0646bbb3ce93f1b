//! Isometries as users see them, with columns counted from 1.

use std::fmt::Display;

use lincode_canon::Isometry;

pub fn join(values: impl IntoIterator<Item = impl Display>, separator: &str) -> String {
    values.into_iter().map(|value| value.to_string()).collect::<Vec<_>>().join(separator)
}

fn parts(map: &Isometry, separator: &str) -> (String, String, usize) {
    (join(map.permutation().iter().map(|j| j + 1), separator), join(map.scalars(), separator), map.twist())
}

/// The members of a JSON object.
pub fn json(map: &Isometry) -> String {
    let (permutation, scalars, twist) = parts(map, ",");
    format!(r#""permutation":[{permutation}],"scalars":[{scalars}],"frobenius":{twist}"#)
}

/// Its three parts, with `separator` between them.
pub fn text(map: &Isometry, separator: &str) -> String {
    let (permutation, scalars, twist) = parts(map, " ");
    format!("permutation: {permutation}{separator}scalars: {scalars}{separator}frobenius: {twist}")
}
