//! The steps by which codetables.de makes a code from earlier ones.

use lincode_constructions::{direct_sum, u_u_plus_v};
use lincode_core::Code;

use crate::Record;
use crate::error::{Result, quote};
use crate::limits::{check_entries, check_length, dual};

/// Whether `text` makes a code from numbered ones, as `Puncturing of [1] at { 18 }` does.
pub(crate) fn is_step(text: &str) -> bool {
    regex!(r"^(?:[A-Z].*\b(?:of|using|to)|[A-Z]\w+Code) +\[\d+\](?: +(?:at|by|and|with|\[).*)?$")
        .is_match(text)
}

/// Whether the step `text` may give an inequivalent code once the columns of an earlier code are permuted.
pub(crate) fn depends_on_columns(text: &str) -> bool {
    !regex!(r"^(?:Dual of|DirectSum of|ExtendCode|PadCode) ").is_match(text)
}

/// Carries out the step `text` on `codes`, which the text numbers from 1.
pub(crate) fn apply(text: &str, codes: &[Record], line: usize) -> Result<Code> {
    let numbered = |digits: &str| {
        let record = digits.parse::<usize>().ok().and_then(|number| codes.get(number.checked_sub(1)?));
        record
            .map(|record| &record.code)
            .ok_or_else(|| fault!(line, "code [{digits}] is not among those above"))
    };
    if let Some(found) = regex!(r"^(Direct|Plotkin)Sum of +\[(\d+)\] +and +\[(\d+)\]$").captures(text) {
        let sum = if &found[1] == "Direct" { direct_sum } else { u_u_plus_v };
        return sum(numbered(&found[2])?, numbered(&found[3])?).map_err(|error| fault!(line, "{error}"));
    }
    let pattern = regex!(
        r"^(Puncturing of|Shortening of|Dual of|ExtendCode|PadCode) +\[(\d+)\](?: +at +(\{.*\}|\d+)| +by +(\d+))?$"
    );
    let unknown = || unknown_step(&quote(text), line);
    let found = pattern.captures(text).ok_or_else(unknown)?;
    let code = numbered(&found[2])?;
    let punctured = |code: &Code| {
        let columns =
            found.get(3).and_then(|set| column_set(set.as_str().trim_matches(['{', '}']), code.n()));
        let punctured = columns.and_then(|columns| code.punctured(&columns).ok());
        punctured.ok_or_else(|| fault!(line, "the columns must be some, not all, of 1 to {}", code.n()))
    };
    let count = found.get(4).map_or(Ok(1), |count| count.as_str().parse()).map_err(|_| unknown())?;
    check_length(code.n().saturating_add(count), line)?;
    check_entries((code.n() + count) * code.k(), line)?;
    match &found[1] {
        "Puncturing of" => punctured(code),
        "Shortening of" => dual(&punctured(&dual(code, line)?)?, line),
        "Dual of" => dual(code, line),
        // After the first new column each word sums to zero, so the others are zero.
        "ExtendCode" => Ok(padded(&code.extended(), code.n() + count)),
        _ => Ok(padded(code, code.n() + count)),
    }
}

pub(crate) fn unknown_step(step: &str, line: usize) -> crate::error::ReadError {
    fault!(
        line,
        "cannot carry out {step}: only cyclic and quasi-twisted codes, puncturing, shortening, extending, \
         padding, duals, and direct and Plotkin sums are known; build the code in Magma and print its generator matrix"
    )
}

/// The columns, from 0, of a set such as `1, 17 .. 18` that counts from 1 to `n`.
fn column_set(text: &str, n: usize) -> Option<Vec<usize>> {
    let mut chosen = vec![false; n];
    for part in text.split(',') {
        let (first, last) = part.split_once("..").unwrap_or((part, part));
        let (first, last): (usize, usize) = (first.trim().parse().ok()?, last.trim().parse().ok()?);
        chosen.get_mut(first.checked_sub(1)?..last)?.fill(true);
    }
    Some((0..n).filter(|&j| chosen[j]).collect())
}

/// `code` with zero columns up to the length `n`.
fn padded(code: &Code, n: usize) -> Code {
    let entries = code.rows().flat_map(|row| row.iter().copied().chain(std::iter::repeat(0)).take(n));
    Code::from_basis(code.field(), n, code.k(), entries.collect())
}
