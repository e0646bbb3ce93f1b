//! What a title or comment may say that changes the meaning of a matrix.

use lincode_core::Field;

use crate::Polynomial;
use crate::entry::order;
use crate::error::ReadError;
use crate::polynomial::with_carets;

/// How surely a polynomial in the text is that of the field.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Force {
    /// It is called so, and must fit.
    Sure,
    /// It is, if it fits the field.
    Likely,
    /// If it fits the field, only the user can tell.
    Doubtful,
}

#[derive(Clone, Debug)]
pub(crate) struct Stated {
    pub polynomial: Polynomial,
    pub force: Force,
    /// The order of the last field that the line names.
    pub q: Option<usize>,
    pub line: usize,
}

/// The field that a title or comment names.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Titled {
    /// The largest order that it names.
    pub q: usize,
    /// It names no other, and does not speak of a code that is made from one over that field.
    pub sure: bool,
    pub line: usize,
}

impl Titled {
    pub fn field(self) -> Option<Field> {
        Field::new(self.q).ok().filter(|_| self.sure)
    }
}

/// Codes that look linear over a field, but are not.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Foreign {
    Additive,
    /// Over the integers modulo this number, or another ring of this size.
    Ring(usize),
    /// With Lee weights, so over the integers modulo something.
    Lee,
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

pub(crate) fn additive(line: usize) -> ReadError {
    fault!(line, "this is an additive code; only codes that are linear over their field are read")
}

pub(crate) fn over_a_ring(ring: &str, line: usize) -> ReadError {
    fault!(line, "this is a code over the ring {ring}, which is not a field; only codes over fields are read")
}

pub(crate) fn foreign(text: &str) -> Option<Foreign> {
    let additive = regex!(
        r"(?i)-additive|F(?:\(\d\)|\}?_?\{?\d\}?)\$?-linear.*\bover\b|\(\d+, *2\^\{?\d+\}?(?:, *\d+)?\).*\bcode|\badditive\b(?:\W+\w+){0,7}?\W+(?:codes?|generator|over)\b|^\W*additive\W*$|\(additive\)|code\b.*\bis additive|quantum code over.*stabili[sz]ed by"
    );
    if additive.is_match(text)
        && !has_any(
            text,
            &["additive white", "additive noise", "additive group", "additive inverse", "additiveint"],
        )
    {
        return Some(Foreign::Additive);
    }
    if regex!(r"F_?\{?2\}? *\+ *u *(?:\\mathbb\{)?F").is_match(text) {
        return Some(Foreign::Ring(4));
    }
    if regex!(r"\bLee (?:weight|distance|metric)|\btype \$?4\^").is_match(text) && !text.contains('Z') {
        return Some(Foreign::Lee);
    }
    // Z4 is also a group of automorphisms.
    if regex!(r"(?i)\b(?:group|aut)").is_match(text)
        && !regex!(r"(?i)over\W+(?:the |ring |mathbb\W)*[ZℤI]|\d\W*-(?:linear|code)").is_match(text)
    {
        return None;
    }
    let ring = regex!(
        r"(?:\bZZ?\}?|ℤ)(?:_?\{?|/\(?)([0-9]+)|(?:IntegerRing|Integers|Zmod|ZmodnZ)\(([0-9]+)\)|(?i:integers|entries|ring|arithmetic|code|matrix)\W+(?:are |taken )*mod(?:ulo)? +([0-9]+)|^\W*(?i:mod(?:ulo)?) +([0-9]+)\W*$"
    );
    let text = with_carets(text);
    let moduli = ring
        .captures_iter(&text)
        .filter_map(|found| found.iter().skip(1).flatten().next()?.as_str().parse().ok());
    moduli.filter(|&m: &usize| m < 1000).find(|&m| (2..m).any(|d| m.is_multiple_of(d))).map(Foreign::Ring)
}

/// The field in a title such as `Code 2 over GF(3)`, `A ternary code`, `q = 3` or `[7, 3, 4]_3`.
pub(crate) fn titled(text: &str, line: usize) -> Option<Titled> {
    const FORMS: [&str; 5] = [
        r"(?:\b(?i:GF)|\bF\}?|𝔽|FiniteField|\])(?:_\{|_? ?\()(POWER)[)}]",
        r"(?:\b(?i:GF)[ _]?|\bF\}?_|𝔽_?|\]_|(?:^|[(,] *|[Ff]ield:? )F|\bover\W+(?:mathbb\W)?[FZ]\}?[_/]?\{?)(\d+)",
        r"(?:\bq *= *|\b[PA]G\(\d+, *|(?i:field) (?:of size|of order|of|with|size:?|order:?) )(POWER)\b",
        r"\b(\d+)-ary",
        r"(?i:(?:non|\b)(binary|ternary|quaternary|quinary)\b)",
    ];
    let pattern = regex!(&FORMS.join("|").replace("POWER", r"\d+(?:(?:\^|\*\*)\d+)?"));
    // The pattern is slow, and a large file may have a line of text for each code.
    has_any(text, &["f", "𝔽", "q", "g(", "]", "ary", "over"]).then_some(())?;
    let (text, mut orders) = (with_carets(text), Vec::new());
    for found in pattern.captures_iter(&text) {
        let word = found.get(5).map(|word| word.as_str().to_lowercase());
        let place = ["binary", "ternary", "quaternary", "quinary"]
            .iter()
            .position(|known| word.as_deref() == Some(known));
        orders.extend(
            place.map(|place| place + 2).or_else(|| order(found.iter().skip(1).flatten().next()?.as_str())),
        );
    }
    let q = *orders.iter().max()?;
    // A quaternary code may be over Z4.
    let doubts = [
        "image",
        "subfield",
        "trace",
        "concatenat",
        "expan",
        "root",
        "splitting",
        "non-binary",
        "nonbinary",
        "not binary",
        "not over",
    ];
    let sure = orders.iter().all(|&other| other == q)
        && !has_any(&text, &doubts)
        && orders.len() > text.matches("uaternary").count();
    Some(Titled { q, sure, line })
}

/// The order of the largest field in `text`, as `GF(8)`, `F_8` or `\mathbb{F}_{2^3}`.
fn mentioned_order(text: &str) -> Option<usize> {
    let field = regex!(r"\bGF *\(?([0-9]+(?:\^[0-9]+)?)|\bF\}?_\{?([0-9]+(?:\^[0-9]+)?)");
    field.captures_iter(text).filter_map(|found| order(found.get(1).or(found.get(2))?.as_str())).max()
}

/// The polynomials in `text` that may be the field's.
pub(crate) fn polynomials(text: &str, line: usize) -> Vec<Stated> {
    let text = with_carets(&text.replace("**", "^")).replace(['{', '}', '$', '\\'], "");
    // A copy from a PDF loses the raising of exponents.
    let text = if text.contains('^') {
        text
    } else {
        regex!(r"\b([a-yA-Yα-ω])([2-8])( *[-+=])").replace_all(&text, "$1^$2$3").into()
    };
    const TERM: &str = r"(?:[0-9]+ ?\*? ?)?(?:omega|alpha|beta|gamma|zeta|xi|theta|z[0-9]|F\.1|[^\W\d_])(?:\^[0-9]+)?\b|[0-9]+\b";
    let pattern =
        regex!(&r"\bSUM(?: *= *-?SUM)?".replace("SUM", &format!("(?:{TERM})(?: *[-+] *(?:{TERM}))*")));
    let (mut stated, mut start, q) = (Vec::new(), 0, mentioned_order(&text));
    for found in pattern.find_iter(&text) {
        // In `p = x^2 + 1` the left side is only a name.
        let right = found.as_str().split_once('=').map(|(_, right)| right);
        let whole = found.as_str().parse::<Polynomial>().ok().map(|polynomial| (polynomial, right.is_some()));
        let parsed = whole.or_else(|| right?.parse().ok().map(|polynomial| (polynomial, false)));
        let Some((polynomial, is_equation)) =
            parsed.filter(|_| found.as_str().contains('^') && found.as_str().contains(['+', '-', '=']))
        else {
            continue;
        };
        let before = &text[start
            ..found.start()
                + if is_equation { 0 } else { found.len() - right.map_or(found.len(), str::len) }];
        start = found.end();
        let cue = regex!(
            r"(?i)((?:generator|generating|check|goppa)[ _-]*poly|generated by|enumerator|\b[ghW] *(?:\(\w\))? *= *$)|((?:primitive|field|defining|irreducible|reduc\w+|prim)[ _-]*poly|modulus)|root|zero of|modulo|\bmod\b|minimal|conway|\] */ *[(<⟨]"
        );
        let mut cues: Vec<_> = cue.captures_iter(before).collect();
        // `primitive polynomial g(x) = ...` is still the field's.
        if cues.len() > 1 && cues.last().is_some_and(|last| last[0].contains('=')) {
            cues.pop();
        }
        let force = match cues.last() {
            Some(cue) if cue.get(1).is_some() => continue,
            Some(cue) if cue.get(2).is_some() => Force::Sure,
            Some(_) => Force::Likely,
            None if is_equation || q.is_some() && !text.contains("cyclic") => Force::Likely,
            None => Force::Doubtful,
        };
        stated.push(Stated { polynomial, force, q, line });
    }
    let number = regex!(
        r"(?i)(?:(?:primitive|field|defining|irreducible|reduc\w+|prim)[ _-]*poly\w*|modulus)(?: is)?[ :=]*(0x[0-9a-f]+|0b[01]+|[0-9]+)\b"
    );
    if let Some(polynomial) =
        number.captures(&text).filter(|_| stated.is_empty()).and_then(|found| found[1].parse().ok())
    {
        stated.push(Stated { polynomial, force: Force::Sure, q, line });
    }
    if stated.is_empty() {
        stated.extend(vague(&text).into_iter().map(|polynomial| Stated {
            polynomial,
            force: Force::Doubtful,
            q,
            line,
        }));
    }
    stated
}

/// What `poly = 13` or `field polynomial [1, 0, 1, 1]` may mean. Coefficients are written in either order.
fn vague(text: &str) -> Vec<Polynomial> {
    let pattern =
        regex!(r"(?i)(?:poly\w*|modulus)(?: is| with| coefficients)*[ :=]*[\[(]?([0-9]+(?:[ ,]+[0-9]+)*)");
    let Some(found) = pattern.captures(text).filter(|_| !has_any(text, &["generat", "check"])) else {
        return Vec::new();
    };
    let numbers: Vec<i64> = found[1].split([' ', ',']).filter_map(|number| number.parse().ok()).collect();
    match numbers[..] {
        [number] => vec![Polynomial::from_number(number.unsigned_abs())],
        _ => [numbers.iter().rev().copied().collect(), numbers].map(Polynomial::from_coefficients).into(),
    }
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
