//! What a title or comment may say that changes the meaning of a matrix.

use lincode_core::Field;

use crate::polynomial::with_carets;
use crate::words::{has_any, order};

/// The field that a title or comment names.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TitleField {
    /// The largest order that it names.
    pub q: usize,
    /// It names no other, and does not speak of a code that is made from one over that field.
    pub sure: bool,
    pub line: usize,
}

impl TitleField {
    pub fn field(self) -> Option<Field> {
        Field::new(self.q).ok().filter(|_| self.sure)
    }
}

/// The field in a title such as `Code 2 over GF(3)`, `A ternary code`, `q = 3` or `[7, 3, 4]_3`.
pub(crate) fn titled(text: &str, line: usize) -> Option<TitleField> {
    const FORMS: [&str; 5] = [
        r"(?:\b(?i:GF)|\bF\}?|𝔽|FiniteField|\])(?:_\{|_? ?\()(POWER)(?:[)}]|, *[^\d ])",
        r"(?:\b(?i:GF)[ _]?|\bI?F\}?_|𝔽_?|\]_|(?:^|[(,] *|[Ff]ield:? )F|\bover\W+(?:mathbb\W)?[FZ]\}?[_/]?\{?)(\d+)",
        r"(?:\bq *[=:] *|\b[PA]G\(\d+, *|(?i:field)(?: of size| of order| of| with| size:?| order:?|:) )(POWER)\b",
        r"\b(\d+)-ary|(?i:code|entries|matrix) mod(?:ulo)? (\d+)",
        r"(?i:(?:non|\b)(binary|ternary|quaternary|quinary)\b)",
    ];
    let pattern = regex!(&FORMS.join("|").replace("POWER", r"\d+(?:(?:\^|\*\*)\d+)?"));
    // The pattern is slow, and a large file may have a line of text for each code.
    has_any(text, &["f", "𝔽", "q", "g(", "]", "ary", "over", "mod"]).then_some(())?;
    let text = with_carets(text);
    let named = |name: &str| match &*name.to_lowercase() {
        "binary" => Some(2),
        "ternary" => Some(3),
        "quaternary" => Some(4),
        "quinary" => Some(5),
        number => order(number),
    };
    let orders =
        Vec::from_iter(pattern.captures_iter(&text).filter_map(|found| named(found.extract::<1>().1[0])));
    let q = *orders.iter().max()?;
    let is_derived =
        has_any(&text, &["image", "subfield", "trace", "concatenat", "expan", "root", "splitting"]);
    let is_denied = has_any(&text, &["non-binary", "nonbinary", "not binary", "not over"]);
    // A quaternary code may be over Z4.
    let may_be_ring = orders.len() <= text.matches("uaternary").count();
    let sure = orders.iter().all(|&other| other == q) && !(is_derived || is_denied || may_be_ring);
    Some(TitleField { q, sure, line })
}

/// Whether `text` says that the entries are exponents of the generator.
pub(crate) fn speaks_of_exponents(text: &str) -> bool {
    regex!(r"(?i)\b(?:entr|element|number|integer)\w*\b.*\b(?:exponents?|logarithms?|logs?|powers)\b|\b(?:exponent|log|power)\w* (?:notation|form|representation)")
        .is_match(text)
}

/// Whether `name` is one that parity-check matrices go by.
pub(crate) fn names_checks(name: &str) -> bool {
    regex!(r"^(?:H(?:_?\{?(?:\d+|[xzXZ])\}?|_\w+|[mM]at\w*)?|h[xz]?|pcm)$|(?i:parity|check)").is_match(name)
}
