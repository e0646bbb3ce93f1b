//! Tests on the words of a line, which hold in every format.

use std::borrow::Cow;

pub(crate) const DELIMITERS: [char; 4] = [',', ';', '&', '\t'];

pub(crate) fn is_separator(c: char) -> bool {
    c.is_whitespace() || matches!(c, '|' | '"' | '\'') || DELIMITERS.contains(&c)
}

pub(crate) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

pub(crate) fn words(row: &str) -> impl Iterator<Item = &str> {
    row.split(is_separator).filter(|word| !word.is_empty())
}

/// Whether `text` has no entry, like the empty row of a spreadsheet.
pub(crate) fn is_blank(text: &str) -> bool {
    words(text).next().is_none()
}

/// The number written `9`, `3^2`, `3**2` or `3,2`.
pub(crate) fn order(text: &str) -> Option<usize> {
    let mut parts = text.split(['^', '*', ',']).map(str::trim).filter(|part| !part.is_empty());
    let base: usize = parts.next()?.parse().ok()?;
    base.checked_pow(parts.next().map_or(Some(1), |exponent| exponent.parse().ok())?)
}

/// Whether `text` holds one of the lower-case `parts`, in any case.
pub(crate) fn has_any(text: &str, parts: &[&str]) -> bool {
    let text = text.to_lowercase();
    parts.iter().any(|part| text.contains(part))
}

/// Whether `name` is one of `names`, which spaces part.
pub(crate) fn is_among(name: &str, names: &str) -> bool {
    names.split(' ').any(|known| known == name)
}

/// Whether the labels count up from 0 or 1, as `0 1 2`, `V1 V2 V3` and `[,1] [,2]` do, or run `a b c` or `x y
/// z`.
pub(crate) fn counts_up(labels: &[&str]) -> bool {
    let Some(first) = labels.first() else { return false };
    let named = |start: usize| {
        let (before, after) = first.rsplit_once(&start.to_string())?;
        labels.iter().zip(start..).all(|(label, i)| *label == format!("{before}{i}{after}")).then_some(())
    };
    let run = |alphabet: &str| {
        labels.iter().all(|label| label.len() == 1) && alphabet.starts_with(&labels.concat())
    };
    let alphabets = ["abcdefghijklmnopqrstuvwxyz", "ABCDEFGHIJKLMNOPQRSTUVWXYZ", "xyzw"];
    labels.len() > 1 && named(0).or(named(1)).is_some() || labels.len() > 2 && alphabets.into_iter().any(run)
}

/// `text` without the commands for sizes, spaces and fonts, and with `|` for every bar between two blocks.
pub(crate) fn undecorated(text: &str) -> Cow<'_, str> {
    if !text.contains(['\\', '{']) {
        return text.into();
    }
    let decoration = regex!(
        r"\\(?:left|right) *(?:\\?\||\\[lr]?[vV]ert|\.)|\\(?:left|right|middle|[bB]igg?[lrm]?|math[a-z]+|text[a-z]*|bf|bm|rm|boldsymbol|operatorname|q?quad|[,;!: ])|[{}~]"
    );
    decoration
        .replace_all(text, "")
        .replace(r"\mid", "|")
        .replace(r"\vert", "|")
        .replace(r"\vrule", "|")
        .into()
}

/// The longest run of digits in `text`, across separators.
pub(crate) fn longest_run(text: &str) -> Vec<u8> {
    let runs = text.split(|c: char| !c.is_ascii_digit() && !" ,;\t&".contains(c));
    let digits = |run: &str| run.bytes().filter(u8::is_ascii_digit).map(|digit| digit - b'0').collect();
    runs.map(digits).max_by_key(Vec::len).unwrap_or_default()
}

/// Whether each digit in the longest run of `text` is an element of GF(`q`).
pub(crate) fn fits_field(text: &str, q: usize) -> bool {
    longest_run(text).iter().all(|&a| usize::from(a) < q)
}
