//! A code as a JSON object: `{"q": 2, "n": 3, "k": 1, "matrix": [[1, 1, 1]]}`.

use serde::Deserialize;

use crate::collector::Collector;
use crate::error::{Result, fault};
use crate::heading::{Size, field};

#[derive(Deserialize)]
struct Object {
    q: Option<usize>,
    n: Option<usize>,
    k: Option<usize>,
    #[serde(alias = "rows", alias = "generator", alias = "generator_matrix")]
    matrix: Vec<Vec<u8>>,
}

/// Reads the object at the start of `text`.
pub(crate) fn read(text: &str, line: usize, codes: &mut Collector) -> Result<()> {
    let object = Object::deserialize(&mut serde_json::Deserializer::from_str(text)).map_err(|error| {
        let message = error.to_string();
        let cause = message.split(" at line ").next().unwrap_or_default();
        fault!(
            line + error.line().max(1) - 1,
            "{cause}; a code in JSON is like {{\"q\": 2, \"matrix\": [[1, 1]]}}"
        )
    })?;
    let n = object.n.or(object.matrix.first().map(Vec::len)).unwrap_or(0);
    let matrix = codes.begin()?;
    matrix.notes.field = object.q.map(|q| field(q, line)).transpose()?;
    matrix.notes.size = Some(Size { n, k: object.k.unwrap_or(object.matrix.len()), line });
    for row in &object.matrix {
        let list = serde_json::to_string(row).expect("numbers have a JSON form");
        matrix.push(list.trim_matches(['[', ']']), line)?;
    }
    codes.flush()
}
