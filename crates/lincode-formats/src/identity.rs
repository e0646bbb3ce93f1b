//! The identity block of a generator matrix `[I | A]`, where a file writes out only A.

use crate::error::{Result, ensure};
use crate::latex::undecorated;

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
        ensure!(
            self.size.is_none_or(|size| size == k),
            line,
            "the identity block lacks the {k} rows of this matrix"
        );
        crate::matrix::check_entries(k * (n + k), line)?;
        let mut joined = Vec::new();
        for (i, row) in entries.chunks_exact(n).enumerate() {
            let unit: Vec<u8> = (0..k).map(|j| u8::from(i == j)).collect();
            joined.extend(if self.on_left { [&unit, row] } else { [row, &unit] }.concat());
        }
        Ok(joined)
    }
}

/// Whether the rows of `n` entries in `entries` have an identity block from column `start` on.
pub(crate) fn starts_at(start: usize, entries: &[u8], n: usize) -> bool {
    let k = entries.len() / n;
    let is_unit = |i: usize, row: &[u8]| (0..k).all(|j| row.get(start + j) == Some(&u8::from(i == j)));
    entries.chunks_exact(n).enumerate().all(|(i, row)| is_unit(i, row))
}

/// Whether the title or comment `text` speaks of an identity block, and if so the name of the block beside it.
pub(crate) fn mention(text: &str) -> Option<Option<String>> {
    let pattern = regex!(
        &r"[\[(] *ID *(?:[|:,& ] *-?([A-Z])|[|&]|$)|([A-Z])(?:\^\S+|')? *[|:,& ] *ID *[)\]]|\| *ID|(?:^|[^= ]) *\bI(?:_|\d)|(?i:(?:the|an|\d|k)\W+identity|(?:identity|unit)[ -](?:matri|block|part|omit)|(?:redundan\w+|parity|non-?systematic|non-?identity) (?:part|block|submatri))"
            .replace("ID", SYMBOL)
    );
    let text = undecorated(text);
    let mut found = pattern.captures_iter(&text).peekable();
    found.peek()?;
    Some(found.find_map(|found| Some(found.get(1).or(found.get(2))?.as_str().into())))
}
