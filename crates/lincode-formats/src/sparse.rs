//! The sparse formats: MatrixMarket, with QDistRnd's field line, and MacKay's alist.

use lincode_core::Code;

use crate::collector::Collector;
use crate::entry::power;
use crate::error::{Result, quote};
use crate::heading::{field, named_field};
use crate::limits::check_entries;
use crate::listing::Listing;
use crate::polynomial::renumbered;
use crate::prose::TitleField;
use crate::text::{Lines, split_comment};
use crate::words::is_among;
use crate::{MAX_ENTRIES, Polynomial};

fn words(line: &str) -> impl Iterator<Item = &str> {
    crate::words::words(split_comment(line).0)
}

/// The integers of a line; `1.000e+00` is one too.
pub(crate) fn integers(line: &str) -> Option<Vec<i64>> {
    let whole = |word: &str| word.parse::<f64>().ok().filter(|x| x.fract() == 0.0 && x.abs() < 1e15);
    words(line).map(|word| whole(word).map(|x| x as i64)).collect()
}

/// The integers on the next line that has any.
pub(crate) fn next_integers(lines: &mut Lines, first_line: usize) -> Result<Vec<i64>> {
    let mut line = String::new();
    while words(&line).next().is_none() {
        lines.read_more(&mut line, first_line)?;
    }
    integers(&line).ok_or_else(|| fault!(lines.number, "cannot read {} as whole numbers", quote(&line)))
}

/// Takes the comments below MatrixMarket's banner. If QDistRnd's line `% Field: GF(8)` is among them, returns
/// the format of entries that it names, which may be empty.
fn take_comments(lines: &mut Lines, codes: &mut Collector) -> Result<Option<String>> {
    let (mut line, mut format) = (String::new(), None);
    while lines.peek(0)?.is_some_and(|next| words(next).next().is_none()) && lines.read(&mut line)? {
        let (comment, number) = (split_comment(&line).1.unwrap_or(""), lines.number);
        let pattern = regex!(r"^(?i:field) *:\s*(\S*)(?:.*PrimitiveP\(x\):\s*(\S+(?: *[-+] *\S+)*))?");
        let Some(found) = pattern.captures(comment) else {
            codes.take_prose(comment, number)?;
            continue;
        };
        let notes = &mut codes.upcoming;
        notes.field = named_field(&found[1], number)?;
        ensure!(notes.field.is_some(), number, "{} is not a field such as GF(4)", quote(&found[1]));
        notes.polynomial =
            Some(Polynomial::read(found.get(2).map_or("conway", |text| text.as_str()), number)?);
        format =
            Some(comment.split_once("Format:").and_then(|parts| words(parts.1).next()).unwrap_or("").into());
    }
    Ok(format)
}

/// Reads the MatrixMarket file that starts with `banner`.
pub(crate) fn matrix_market(banner: &str, lines: &mut Lines, codes: &mut Collector) -> Result<()> {
    let (first_line, banner) = (lines.number, banner.to_lowercase());
    let kinds: Vec<&str> = crate::words::words(&banner).collect();
    let (sparse, kind, symmetry) = match kinds[1..kinds.len().min(5)] {
        [_, _, "complex", _] => {
            bail!(
                first_line,
                "a complex matrix holds an additive (stabiliser) code; only linear codes are read"
            )
        }
        [
            "matrix",
            layout @ ("coordinate" | "array"),
            kind @ ("integer" | "unsigned-integer" | "real" | "double" | "pattern"),
            symmetry @ ("general" | "symmetric" | "skew-symmetric"),
        ] => (layout == "coordinate", kind, symmetry),
        _ => {
            bail!(first_line, "the banner must be like '%%MatrixMarket matrix coordinate integer general'")
        }
    };
    codes.flush()?;
    codes.take_prose(&kinds[5..].join(" "), first_line)?;
    let format = take_comments(lines, codes)?;
    let size = next_integers(lines, first_line)?;
    let (mut entries, count) = match size[..] {
        [rows, columns, count] if sparse => (Listing::new(rows, columns, lines.number)?, count),
        [rows, columns] if !sparse => (Listing::new(rows, columns, lines.number)?, 0),
        _ => {
            bail!(lines.number, "this line must give the rows, the columns and, if sparse, the entries")
        }
    };
    let (rows, columns) = (entries.rows, entries.columns);
    check_entries(if sparse { count.max(0) as usize } else { rows * columns }, lines.number)?;
    ensure!(symmetry == "general" || rows == columns, lines.number, "a {symmetry} matrix must be square");
    codes.begin()?;
    let (field, root) = codes.field_and_root(first_line)?;
    let (p, q) = (field.p() as i64, field.q() as i64);
    let format = match format.as_deref() {
        Some("") if p == q => Some("AdditiveInt"),
        Some("") => Some("PowerInt"),
        named => named.or(codes.given.exponents.then_some("PowerInt")),
    };
    if let Some(format) = format.filter(|&format| !is_among(format, "PowerInt VectorInt AdditiveInt")) {
        bail!(first_line, "the format {} is none of PowerInt, VectorInt and AdditiveInt", quote(format));
    }
    let element = |value: i64, line: usize| match (format, value) {
        _ if kind == "pattern" => Ok(1),
        (Some("PowerInt"), -1) => Ok(0),
        (Some("PowerInt"), 0..) => Ok(power(field, root, value as u64)),
        (Some("AdditiveInt"), _) | (Some("VectorInt"), ..0) => Ok(value.rem_euclid(p) as u8),
        (None, _) if p < q && (value < 0 || sparse && value == 0) => {
            bail!(line, "are the entries exponents? Then give --exponents, or a line '% Field: {field:?}'")
        }
        (None, ..0) if -value < p => Ok(value.rem_euclid(p) as u8),
        (_, 0..) if value < q => Ok(renumbered(field, root, value as u8)),
        _ => bail!(line, "{value} is not an element of {field:?}; check the field"),
    };
    // A dense matrix goes column by column, and a symmetric one leaves out what is above the diagonal.
    let top = |j: usize| if symmetry == "general" { 0 } else { j + usize::from(symmetry != "symmetric") };
    let mut places = (0..columns).flat_map(|j| (top(j)..rows).map(move |i| (i, j)));
    let count = if sparse { count } else { places.clone().count() as i64 };
    for _ in 0..count {
        let (numbers, line) = (next_integers(lines, first_line)?, lines.number);
        let (i, j, value) = match numbers[..] {
            [value] if !sparse => places.next().map_or((0, 0, 0), |(i, j)| (i + 1, j + 1, value)),
            [i, j] if sparse && kind == "pattern" => (i as usize, j as usize, 1),
            [i, j, value] if sparse && kind != "pattern" => (i as usize, j as usize, value),
            _ => bail!(line, "the line does not hold one entry of the kind that the banner announces"),
        };
        let inside = (1..=rows).contains(&i) && (1..=columns).contains(&j);
        ensure!(inside, line, "the entry lies outside the {rows} by {columns} matrix, which counts from 1");
        let (i, j) = (i - 1, j - 1);
        let a = element(value, line)?;
        let mirror = (symmetry != "general" && i != j)
            .then(|| (j, i, if symmetry == "symmetric" { a } else { field.neg(a) }));
        for (row, column, a) in [(i, j, a)].into_iter().chain(mirror) {
            let is_new = entries.insert(row, column, a)?.is_none();
            ensure!(is_new, line, "row {} has a second entry in column {}", i + 1, j + 1);
        }
    }
    if let Some((_, line)) = lines.peek_filled(0)?.filter(|(text, _)| integers(text).is_some()) {
        bail!(line, "this entry is one more than the header announces");
    }
    codes.matrix.set_entries(entries.to_matrix(field)?, first_line);
    codes.flush()
}

/// Whether `line` and those after it are the four lines that open an alist.
pub(crate) fn starts_alist(line: &str, lines: &mut Lines) -> Result<bool> {
    let Some(&[n @ (1..), m @ (1..), ..]) = integers(line).as_deref().filter(|size| size.len() <= 3) else {
        return Ok(false);
    };
    let mut head = Vec::new();
    for (i, length) in [2, n, m].into_iter().enumerate() {
        match lines.peek_filled(i)?.and_then(|(line, _)| integers(&line)) {
            Some(numbers) if numbers.len() as i64 == length => head.push(numbers),
            _ => return Ok(false),
        }
    }
    // Rows of equal length are a plain matrix, unless the degrees agree and the lists follow.
    let agree = [0, 1].iter().all(|&side| head[side + 1].iter().max() == Some(&head[0][side]));
    let sums = head[1].iter().sum::<i64>() == head[2].iter().sum::<i64>();
    Ok((n, m) != (2, 2) || agree && sums && lines.peek_filled(6)?.is_some())
}

/// Reads the alist whose first line is `size`. Its lists of columns and of rows must tell the same matrix.
pub(crate) fn alist(size: &str, lines: &mut Lines, codes: &mut Collector) -> Result<()> {
    let (first_line, size) = (lines.number, integers(size).unwrap_or_default());
    let mut entries = Listing::new(size[1], size[0], first_line)?;
    let (rows, columns) = (entries.rows, entries.columns);
    let (valued, named) = (size.len() == 3, size.get(2).map(|&q| field(q as usize, first_line)).transpose()?);
    // The positions of ones are a binary matrix, even under a title that names the field of a geometry.
    let titled = codes.titled.and_then(TitleField::field).filter(|field| field.degree() == 1);
    let binary = codes.stated_field().is_none().then_some(titled.unwrap_or(field(2, first_line)?));
    let notes = &mut codes.begin()?.notes;
    (notes.field, notes.dual) = (named.or(notes.field).or(binary), true);
    let (field, root) = codes.field_and_root(first_line)?;
    next_integers(lines, first_line)?;
    let degrees = [next_integers(lines, first_line)?, next_integers(lines, first_line)?];
    let [by_columns, by_rows] = degrees.each_ref().map(|degrees| degrees.iter().sum::<i64>());
    ensure!(by_columns == by_rows, lines.number, "the degrees of the rows and of the columns differ in sum");
    let exponents = valued && (codes.given.exponents || codes.calls_entries_exponents);
    let mut read_lists = |side: usize, entries: &mut Listing| -> Result<()> {
        for (own, &degree) in degrees[side].iter().enumerate() {
            // An empty list is a line of zeros, or a blank one.
            let padded =
                |(line, _): (String, usize)| integers(&line).is_some_and(|list| list.iter().all(|&x| x == 0));
            if degree == 0 && !lines.peek_filled(0)?.is_some_and(padded) {
                continue;
            }
            let (list, line) = (next_integers(lines, first_line)?, lines.number);
            let pairs = list.chunks(1 + usize::from(valued)).filter(|pair| pair[0] != 0);
            let complete = pairs.clone().count() as i64 == degree;
            ensure!(
                complete,
                line,
                "the list must have {degree} positions, counted from 1, as its degree says"
            );
            for pair in pairs {
                let (limit, value) =
                    ([rows, columns][side], if valued { *pair.get(1).unwrap_or(&-1) } else { 1 });
                ensure!((1..=limit as i64).contains(&pair[0]), line, "a position must be 1 to {limit}");
                let a = match u8::try_from(value).ok().filter(|&a| usize::from(a) < field.q()) {
                    Some(exponent) if exponents => power(field, root, exponent.into()),
                    Some(0) => {
                        bail!(line, "an entry is 0; if the entries are exponents, give --exponents")
                    }
                    Some(number) => renumbered(field, root, number),
                    None => bail!(line, "a position must have an entry below {}", field.q()),
                };
                let other = pair[0] as usize - 1;
                // No entry is 0, so 0 marks those that the lists of rows have confirmed.
                let agrees = match side {
                    0 => entries.insert(other, own, a)?.is_none(),
                    _ => entries.insert(own, other, 0)? == Some(a),
                };
                ensure!(
                    agrees,
                    line,
                    "position {} is repeated, or the rows and columns disagree on it",
                    pair[0]
                );
            }
        }
        Ok(())
    };
    read_lists(0, &mut entries)?;
    let matrix = entries.to_matrix(field)?;
    read_lists(1, &mut entries)?;
    // Equal entries give the same code as numbers and as exponents.
    let nonzero = || matrix.rows().flatten().map(|(_, a)| a);
    if !exponents && nonzero().min() != nonzero().max() {
        codes.warn(
            first_line,
            "the alist does not say whether its entries number the elements or are exponents; they are \
             read as numbers, see --exponents",
        );
    }
    if rows > columns && !codes.given.transpose {
        const SWAPPED: &str =
            "the alist has more checks than columns; it must give the columns first, or see --transpose";
        let span = || Code::new(field, columns, matrix.to_dense().chunks_exact(columns));
        let is_zero_code = rows * columns <= MAX_ENTRIES && span().is_ok_and(|span| span.k() == columns);
        ensure!(!is_zero_code, first_line, "{SWAPPED}");
        codes.warn(first_line, SWAPPED);
    }
    codes.matrix.set_entries(matrix, first_line);
    codes.after_alist = true;
    codes.flush()
}
