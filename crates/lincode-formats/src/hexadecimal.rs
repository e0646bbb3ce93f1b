//! Binary rows that are written as numbers, such as `0x9B` or `0b10011011`. The highest bit is the first entry.

/// Whether `text` is one number in hexadecimal, without `0x`.
pub(crate) fn is_bare(text: &str) -> bool {
    text.len() > 1 && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

pub(crate) fn is_binary(text: &str) -> bool {
    text.bytes().all(|byte| matches!(byte, b'0' | b'1'))
}

/// The digits after `0x` or `0b`, and the number of bits in each.
pub(crate) fn prefixed(word: &str) -> Option<(&str, u32)> {
    match word.split_at_checked(2).filter(|parts| !parts.1.is_empty())? {
        ("0x" | "0X", digits) if digits.bytes().all(|byte| byte.is_ascii_hexdigit()) => Some((digits, 4)),
        ("0b", digits) if is_binary(digits) => Some((digits, 1)),
        _ => None,
    }
}

/// The value of `13`, `0xd` or `0b1101`.
pub(crate) fn integer(word: &str) -> Option<u64> {
    prefixed(word).map_or_else(|| word.parse(), |(digits, bits)| u64::from_str_radix(digits, 1 << bits)).ok()
}

/// The rows in `text` as packed bits, if all are numbers. Zeros fill them on the left to the longest, or to `length`.
pub(crate) fn expand(text: &str, length: Option<usize>) -> Option<Vec<String>> {
    let rows: Vec<&str> =
        text.lines().map(|row| row.trim_matches([' ', '\t', ',', ';', '"', '\''])).collect();
    // Without a prefix, only the digits tell these rows from damaged ones, or from rows over another field.
    let bare = rows.iter().all(|row| is_bare(row) && row.len() == rows[0].len() && prefixed(row).is_none())
        && text.contains(char::is_alphabetic)
        && text.contains(|digit| ('2'..='9').contains(&digit))
        && 2 * rows.iter().filter(|row| is_binary(row)).count() < rows.len();
    let word_bits = |word: &str| {
        let (digits, width) = if bare { (word, 4) } else { prefixed(word)? };
        digits
            .chars()
            .map(|digit| Some(format!("{:01$b}", digit.to_digit(16)?, width as usize)))
            .collect::<Option<String>>()
    };
    // Several numbers on the only line may as well be several rows.
    let words = if rows.len() > 1 { usize::MAX } else { 1 };
    let row_bits = |row: &&str| row.splitn(words, ' ').map(word_bits).collect::<Option<String>>();
    let bits: Vec<String> = rows.iter().map(row_bits).collect::<Option<_>>()?;
    let n = length.or(bits.iter().map(String::len).max())?;
    let fits = n.saturating_mul(bits.len()) <= crate::MAX_ENTRIES;
    let filled = |row: &str| "0".repeat(n.saturating_sub(row.len())) + row;
    fits.then(|| bits.iter().map(|row| filled(row.trim_start_matches('0'))).collect())
}
