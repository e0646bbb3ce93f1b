//! The identity block of a generator matrix `[I | A]`, where a file writes out only A.

use crate::error::Result;
use crate::polynomial::with_carets;
use crate::words::{has_any, undecorated};

/// The ways to write an identity matrix in a formula.
pub(crate) const SYMBOL: &str = r"(?:(?:Id?|E|1)_[\w-]+|Id?\d*)\b";

/// An identity block that a script puts beside a matrix.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Identity {
    /// The number of its rows, if the script gives a number.
    pub size: Option<usize>,
    pub on_left: bool,
}

impl Identity {
    /// The rows of `n` entries in `entries`, with the block beside them.
    pub fn join(self, entries: &[u8], n: usize, line: usize) -> Result<Vec<u8>> {
        let k = entries.len() / n;
        ensure!(self.size.unwrap_or(k) == k, line, "the identity block lacks the {k} rows of this matrix");
        crate::limits::check_entries(k * (n + k), line)?;
        let mut joined = Vec::new();
        for (i, row) in entries.chunks_exact(n).enumerate() {
            let unit: Vec<u8> = (0..k).map(|j| u8::from(i == j)).collect();
            joined.extend(if self.on_left { [&unit, row] } else { [row, &unit] }.concat());
        }
        Ok(joined)
    }
}

/// Whether the rows of `n` entries in `entries` start or end with an identity block.
pub(crate) fn is_at_an_end(entries: &[u8], n: usize) -> bool {
    let k = entries.len() / n;
    let is_unit = |i: usize, row: &[u8]| row.iter().take(k).copied().eq((0..k).map(|j| u8::from(i == j)));
    [0, n.saturating_sub(k)]
        .iter()
        .any(|&start| entries.chunks_exact(n).enumerate().all(|(i, row)| is_unit(i, &row[start..])))
}

/// Whether the title or comment `text` speaks of an identity block, and if so the name of the block beside it.
pub(crate) fn mention(text: &str) -> Option<Option<String>> {
    const FORMS: [&str; 4] = [
        r"[\[(] *ID *(?:[|:,& ] *-?([A-Z])|[|&]|$)",
        r"([A-Z])(?:\^\S+|')? *[|:,& ] *ID *[)\]]",
        r"\| *ID|\bID *\||(?:^|[^= ]) *\bI(?:_|\d)",
        r"(?i:\bidentity\b|unit (?:matri|block)|(?:redundan\w+|parity|non-?systematic) (?:part|block|submatri)|only the redundan)",
    ];
    let may_match = text.contains(['I', 'E'])
        || has_any(text, &["1_", "1}", "identity", "unit", "part", "block", "submatri", "redundan"]);
    if !may_match || has_any(text, &["williams", "automorphism", "permutation"]) {
        return None;
    }
    let text = with_carets(&undecorated(text));
    let mut found = regex!(&FORMS.join("|").replace("ID", SYMBOL)).captures_iter(&text).peekable();
    found.peek()?;
    Some(found.find_map(|found| Some(found.get(1).or(found.get(2))?.as_str().into())))
}
