//! A matrix in a LaTeX environment such as `pmatrix` or `array`.

use crate::collector::Collector;
use crate::error::{Result, fault};
use crate::row::is_blank;
use crate::text::{Lines, check_size, split_comment};

/// What follows the `\begin` of a matrix in `text`.
pub(crate) fn after_begin(text: &str) -> Option<&str> {
    let begin = regex!(
        r"\\begin\{(?:\w*matrix\*?\}(?:\[\w\])?|(?:array|tabular)\}(?:\[\w\])? *\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\})"
    );
    begin.find(text).map(|found| &text[found.end()..])
}

/// Reads the environment whose body starts with `start`.
pub(crate) fn read(start: &str, lines: &mut Lines, codes: &mut Collector) -> Result<()> {
    let (first_line, mut body, mut line) = (lines.number, String::new(), start.to_owned());
    loop {
        let text = split_comment(&line).0;
        if let Some(end) = regex!(r"\\end\{[\w*]+\}(?:\s|\\right|[)\]])*(\^)?").captures(text) {
            if end.get(1).is_some() {
                return Err(fault!(
                    lines.number,
                    "the matrix is transposed or raised to a power; write it out"
                ));
            }
            let end = end.get_match();
            body.push_str(&text[..end.start()]);
            if after_begin(&text[end.end()..]).is_some() {
                lines.unread(&text[end.end()..]);
            }
            break;
        }
        body.extend([text, "\n"]);
        check_size(&body, first_line)?;
        if !lines.read(&mut line)? {
            return Err(fault!(first_line, "this \\begin has no \\end; is the file cut short?"));
        }
    }
    let decoration =
        regex!(r"(\\\\)(?:\[[^\]]*\])?|\\(?:hline|toprule|midrule|bottomrule|quad|[,;!: ])|[$~]");
    let body = decoration.replace_all(&body, "$1 ").replace(r"\cr", r"\\");
    let (matrix, mut number) = (codes.begin()?, first_line);
    let separator = if body.contains(r"\\") { r"\\" } else { "\n" };
    for row in body.split_inclusive(separator) {
        let text = row.strip_suffix(separator).unwrap_or(row);
        if !is_blank(text) {
            let skipped = text[..text.len() - text.trim_start().len()].matches('\n').count();
            matrix.push(text, number + skipped)?;
        }
        number += row.matches('\n').count();
    }
    codes.flush()
}
