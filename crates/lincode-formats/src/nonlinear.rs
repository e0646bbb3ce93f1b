//! Codes that look linear over a field, but are additive or over a ring.

use lincode_core::Field;

use crate::error::{ReadError, Result};
use crate::polynomial::with_carets;
use crate::words::has_any;

pub(crate) fn additive(line: usize) -> ReadError {
    fault!(line, "this is an additive code; only codes that are linear over their field are read")
}

pub(crate) fn over_a_ring(ring: &str, line: usize) -> ReadError {
    fault!(line, "this is a code over the ring {ring}, which is not a field; only codes over fields are read")
}

/// The field of the integers modulo `modulus`. Any other ring is refused.
pub(crate) fn prime_field(modulus: usize, line: usize) -> Result<Field> {
    let prime = Field::new(modulus).ok().filter(|field| field.degree() == 1);
    prime.ok_or_else(|| over_a_ring(&format!("Z{modulus}"), line))
}

/// The refusal for a title or comment that speaks of such a code, and the size of its ring, or 0. The text
/// may be about the code's image, which is linear over GF(p) if p divides that number.
pub(crate) fn mention(text: &str, line: usize) -> Option<(ReadError, usize)> {
    let ring = |size: usize| (over_a_ring(&format!("Z{size} or another of that size"), line), size);
    let is_additive = regex!(
        r"(?i)-additive|F(?:\(\d\)|\}?_?\{?\d\}?)\$?-linear.*\bover\b|\(\d+, *2\^\{?\d+\}?(?:, *\d+)?\).*\bcode|\badditive\b(?:\W+\w+){0,7}?\W+(?:codes?|generator|over)\b|^\W*additive\W*$|\(additive\)|code\b.*\bis additive|quantum code over.*stabili[sz]ed by"
    );
    let harmless = ["additive white", "additive noise", "additive group", "additive inverse", "additiveint"];
    if is_additive.is_match(text) && !has_any(text, &harmless) {
        return Some((additive(line), 0));
    }
    if regex!(r"F_?\{?2\}? *\+ *u *(?:\\mathbb\{)?F").is_match(text) {
        return Some(ring(4));
    }
    if regex!(r"\bLee (?:weight|distance|metric)|\btype \$?4\^").is_match(text) && !text.contains('Z') {
        return Some((over_a_ring("of its Lee weights", line), 0));
    }
    // Z4 is also a group of automorphisms.
    if regex!(r"(?i)\b(?:group|aut)").is_match(text)
        && !regex!(r"(?i)over\W+(?:the |ring |mathbb\W)*[ZℤI]|\d\W*-(?:linear|code)").is_match(text)
    {
        return None;
    }
    let modulus = regex!(
        r"(?:\bZZ?\}?|ℤ)(?:_?\{?|/\(?)([0-9]+)|(?:IntegerRing|Integers|Zmod|ZmodnZ)\(([0-9]+)\)|(?i:integers|entries|ring|arithmetic|code|matrix)\W+(?:are |taken )*mod(?:ulo)? +([0-9]+)|^\W*(?i:mod(?:ulo)?) +([0-9]+)\W*$"
    );
    let text = with_carets(text);
    let moduli = modulus.captures_iter(&text).filter_map(|found| found.extract::<1>().1[0].parse().ok());
    moduli.filter(|&m: &usize| m < 1000).find(|&m| (2..m).any(|d| m.is_multiple_of(d))).map(ring)
}
