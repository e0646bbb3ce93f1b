//! A code as a JSON object: `{"q": 2, "n": 3, "k": 1, "matrix": [[1, 1, 1]]}`.

use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::{Map, Value};

use crate::Polynomial;
use crate::collector::Collector;
use crate::error::{Result, quote};
use crate::heading::{Size, agree, field, named_field};
use crate::row::{entry_count, is_row, length};

#[derive(Deserialize)]
struct Object<'a> {
    q: Option<f64>,
    n: Option<f64>,
    k: Option<f64>,
    #[serde(borrow, alias = "rows", alias = "generator", alias = "generator_matrix", alias = "G")]
    matrix: Option<Vec<&'a RawValue>>,
    #[serde(borrow, alias = "check_matrix")]
    parity_check_matrix: Option<Vec<&'a RawValue>>,
    #[serde(flatten)]
    others: Map<String, Value>,
}

/// Reads the object that is `text`.
pub(crate) fn read(text: &str, line: usize, codes: &mut Collector) -> Result<()> {
    const HINT: &str = r#"a code in JSON is like {"q": 2, "matrix": [[1, 1]]}"#;
    let object: Object = serde_json::from_str(text).map_err(|error| {
        let message = error.to_string();
        let cause = message.split(" at line ").next().unwrap_or_default();
        fault!(line + error.line().max(1) - 1, "{cause}; {HINT}")
    })?;
    codes.flush()?;
    let sizes = [object.q, object.n, object.k];
    let are_whole = sizes.iter().flatten().all(|x| x.fract() == 0.0 && *x >= 0.0);
    ensure!(are_whole, line, "q, n and k must be whole numbers");
    let [q, n, k] = sizes.map(|size| size.map(|x| x as usize));
    let (mut named, mut dual) = (q.map(|q| field(q, line)).transpose()?, object.matrix.is_none());
    for (key, value) in &object.others {
        let shown = || value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        let lower = key.to_lowercase();
        if matches!(value, Value::Null | Value::Bool(false)) {
        } else if regex!(r"(?i)^(?:modulus|(?:(?:prim|irr|field|defin)[a-z]*[ _-]?)?poly(?:nomial)?)$")
            .is_match(key)
        {
            codes.upcoming.polynomial = Some(Polynomial::read(&shown(), line)?);
        } else if ["field", "ring", "base_ring", "alphabet"].contains(&&*lower) {
            codes.take_prose(&shown(), line)?;
            let given = match value.as_f64().filter(|q| q.fract() == 0.0) {
                Some(q) => Some(field(q as usize, line)?),
                None => named_field(&shown(), line)?,
            };
            given.map_or(Ok(()), |given| agree(&mut named, given, line))?;
        } else if value == true && (lower.contains("parity") || lower.contains("check")) {
            dual = true;
        } else if value == true && lower.contains("additive") {
            return Err(crate::nonlinear::additive(line));
        } else if value == true && (lower.contains("transpos") || lower == "dual") {
            bail!(line, "cannot tell what {} does to the code; remove it, or apply it", quote(key));
        } else if let Some(text) = value.as_str() {
            codes.take_prose(text, line)?;
        }
    }
    let rows = object.matrix.or(object.parity_check_matrix);
    let rows = rows.ok_or_else(|| fault!(line, "the object has no matrix; {HINT}"))?;
    let mut texts = Vec::new();
    for row in rows.iter().map(|row| row.get()) {
        let list = row.strip_prefix('[').and_then(|row| row.strip_suffix(']'));
        let entries = list.or(row.starts_with('"').then_some(row)).filter(|entries| is_row(entries));
        let own_line = || line + text[..text.find(row).unwrap_or(0)].matches('\n').count();
        let entries = entries.ok_or_else(|| fault!(own_line(), "{} is no row; {HINT}", quote(row)))?;
        texts.push(entries.replace('\n', " "));
    }
    // A missing size is that of the rows as they stand.
    let bits = |row: &str| crate::hexadecimal::expand(row, None).map(|rows| rows[0].len());
    let width = |row: &String| match row.starts_with('"') && !row.contains([',', ' ']) {
        true => bits(row).unwrap_or(length(row)),
        false => entry_count(row),
    };
    let mut sides = [texts.iter().take(64).map(width).max().unwrap_or(0), texts.len()];
    sides.rotate_left(usize::from(codes.given.transpose));
    codes.asked = None;
    let matrix = codes.begin()?;
    (matrix.notes.field, matrix.notes.dual) = (named, dual);
    matrix.notes.size = Some(Size { n: n.unwrap_or(sides[0]), k: k.unwrap_or(sides[1]), line });
    texts.iter().try_for_each(|row| matrix.push(row, line))?;
    codes.flush()
}
