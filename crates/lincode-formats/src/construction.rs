//! The steps by which codetables.de makes a code from a stored matrix.

use lincode_core::Code;

use crate::error::{Result, quote};
use crate::matrix::{check_entries, check_length, dual};

/// Whether `text` makes a code from numbered ones, as `Puncturing of [1] at { 18 }` does.
pub(crate) fn is_step(text: &str) -> bool {
    regex!(r"^(?:[A-Z].*\b(?:of|using|to)|[A-Z]\w+Code) +\[\d+\](?: +(?:at|by|and|with|\[).*)?$")
        .is_match(text)
}

/// Carries out the step `text` on `codes`, which the text numbers from 1.
pub(crate) fn apply(text: &str, codes: &[Code], line: usize) -> Result<Code> {
    let pattern = regex!(
        r"^(Puncturing of|Shortening of|Dual of|ExtendCode|PadCode) +\[(\d+)\](?: +at +\{(.*)\}| +by +(\d+))?$"
    );
    let unknown = || unknown_step(&quote(text), line);
    let found = pattern.captures(text).ok_or_else(unknown)?;
    let code = found[2].parse::<usize>().ok().and_then(|number| codes.get(number.checked_sub(1)?));
    let code = code.ok_or_else(|| fault!(line, "code [{}] is not among those above", &found[2]))?;
    let columns = || {
        let columns = found.get(3).and_then(|set| column_set(set.as_str(), code.n()));
        columns.ok_or_else(|| fault!(line, "the columns must be some, not all, of 1 to {}", code.n()))
    };
    let count = found.get(4).map_or(Ok(1), |count| count.as_str().parse()).map_err(|_| unknown())?;
    check_length(code.n().saturating_add(count), line)?;
    check_entries((code.n() + count) * code.k(), line)?;
    Ok(match &found[1] {
        "Puncturing of" => punctured(code, &columns()?),
        "Shortening of" => dual(&punctured(&dual(code, line)?, &columns()?), line)?,
        "Dual of" => dual(code, line)?,
        name => extended(code, count, name == "ExtendCode"),
    })
}

pub(crate) fn unknown_step(step: &str, line: usize) -> crate::error::ReadError {
    fault!(
        line,
        "cannot carry out {step}: only puncturing, shortening, extending, padding and the dual of a stored \
         matrix are known; build the code in Magma and print its generator matrix"
    )
}

/// Which of `n` columns are in a set such as `1, 17 .. 18`.
fn column_set(text: &str, n: usize) -> Option<Vec<bool>> {
    let mut chosen = vec![false; n];
    for part in text.split(',') {
        let (first, last) = part.split_once("..").unwrap_or((part, part));
        let (first, last): (usize, usize) = (first.trim().parse().ok()?, last.trim().parse().ok()?);
        chosen.get_mut(first.checked_sub(1)?..last)?.fill(true);
    }
    chosen.contains(&false).then_some(chosen)
}

fn with_rows(code: &Code, n: usize, row: impl Fn(&[u8]) -> Vec<u8>) -> Code {
    Code::new(code.field(), n, code.rows().map(row)).expect("the rows have n elements of the field")
}

fn punctured(code: &Code, dropped: &[bool]) -> Code {
    let kept: Vec<usize> = (0..code.n()).filter(|&j| !dropped[j]).collect();
    with_rows(code, kept.len(), |row| kept.iter().map(|&j| row[j]).collect())
}

/// Adds `count` columns. With `parity`, the first makes each word sum to zero, so the others are zero.
fn extended(code: &Code, count: usize, parity: bool) -> Code {
    let (field, n) = (code.field(), code.n() + count);
    with_rows(code, n, |row| {
        let check = if parity { row.iter().fold(0, |sum, &a| field.sub(sum, a)) } else { 0 };
        row.iter().copied().chain([check]).chain(std::iter::repeat(0)).take(n).collect()
    })
}
