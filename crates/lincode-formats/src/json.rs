//! A code as a JSON object: `{"q": 2, "n": 3, "k": 1, "matrix": [[1, 1, 1]]}`.

use serde::Deserialize;
use serde_json::{Map, Value};

use crate::Polynomial;
use crate::collector::Collector;
use crate::error::{Result, fault, quote};
use crate::heading::{Size, field, named_field};

#[derive(Deserialize)]
struct Object {
    q: Option<usize>,
    n: Option<usize>,
    k: Option<usize>,
    #[serde(alias = "rows", alias = "generator", alias = "generator_matrix", alias = "G")]
    matrix: Option<Vec<Vec<u8>>>,
    #[serde(alias = "check_matrix")]
    parity_check_matrix: Option<Vec<Vec<u8>>>,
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
    let (mut named, mut dual) = (object.q.map(|q| field(q, line)).transpose()?, object.matrix.is_none());
    for (key, value) in &object.others {
        let unclear =
            || fault!(line, "cannot tell what {} does to the code; remove it, or apply it", quote(key));
        let shown = || value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        if matches!(value, Value::Null | Value::Bool(false)) {
        } else if regex!(r"(?i)^(?:modulus|(?:(?:prim|irr|field|defin)[a-z]*[ _-]?)?poly(?:nomial)?)$")
            .is_match(key)
        {
            codes.upcoming.polynomial =
                Some(shown().parse::<Polynomial>().map_err(|cause| fault!(line, "{cause}"))?);
        } else if regex!(r"(?i)^(?:field|ring|base_ring|alphabet)$").is_match(key) {
            codes.take_prose(&shown(), line)?;
            let given = value
                .as_u64()
                .map_or_else(|| named_field(&shown(), line), |q| field(q as usize, line).map(Some))?;
            if given.zip(named).is_some_and(|(given, named)| given != named) {
                return Err(unclear());
            }
            named = named.or(given);
        } else if value == true && regex!(r"(?i)parity|check").is_match(key) {
            dual = true;
        } else if value == true && regex!(r"(?i)additive|transpos|^dual$").is_match(key) {
            return Err(if key.contains("dditive") { crate::prose::additive(line) } else { unclear() });
        } else if let Some(text) = value.as_str() {
            codes.take_prose(text, line)?;
        }
    }
    let rows = object
        .matrix
        .or(object.parity_check_matrix)
        .ok_or_else(|| fault!(line, "the object has no matrix; {HINT}"))?;
    let n = object.n.or(rows.first().map(Vec::len)).unwrap_or(0);
    let matrix = codes.begin()?;
    (matrix.notes.field, matrix.notes.dual) = (named, dual);
    matrix.notes.size = Some(Size { n, k: object.k.unwrap_or(rows.len()), line });
    for row in &rows {
        let list = serde_json::to_string(row).expect("numbers have a JSON form");
        matrix.push(list.trim_matches(['[', ']']), line)?;
    }
    codes.flush()
}
