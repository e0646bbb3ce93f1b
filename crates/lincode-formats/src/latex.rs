//! A matrix in a LaTeX environment such as `pmatrix` or `array`.

use crate::collector::Collector;
use crate::error::Result;
use crate::identity;
use crate::reader::counts_up;
use crate::text::{Lines, check_size, split_comment};
use crate::words::{is_blank, undecorated};

const JOINED: &str = "the matrix is transposed, multiplied, or joined to an identity block or another matrix; \
                      write the result out";

/// What precedes and what follows the `\begin` of a matrix in `text`.
pub(crate) fn after_begin(text: &str) -> Option<(&str, &str)> {
    let begin = regex!(
        r"\\begin\{(?:\w*matrix\*?\}(?:\[\w\])?|(?:array|tabular)\}(?:\[\w\])? *\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\})"
    );
    begin.find(text).map(|found| (&text[..found.start()], &text[found.end()..]))
}

/// Refuses `text`, which stands before or after a matrix, if it makes that a part of a larger formula.
pub(crate) fn check_context(text: &str, line: usize) -> Result<()> {
    const BEFORE: &str = r"(?:(?:^|[(\[|&=]) *ID[ ,:&]*|(?:^|[\w)\]]) *\||\\(?:cdot|times|otimes|oplus)|\^(?:T|t|\\top) *=)[ (\[|]*$";
    const AFTER: &str = r"^ *[)\]] *[\^']|^[ )\]]*(?:\| *\w|[,&]? *ID *[)\]])";
    let joined = regex!(&format!("{BEFORE}|{AFTER}").replace("ID", identity::SYMBOL));
    ensure!(!joined.is_match(&undecorated(text)), line, "{JOINED}");
    Ok(())
}

/// Reads the environment whose body starts with `start`.
pub(crate) fn read(start: &str, lines: &mut Lines, codes: &mut Collector) -> Result<()> {
    let (first_line, mut body, mut line) = (lines.number, String::new(), start.to_owned());
    let mut after = String::new();
    loop {
        let text = split_comment(&line).0;
        if let Some(end) = regex!(r"\\end\{[\w*]+\}(?:\s|\\[,;!]|\\right|\\[bB]igg?r?|[)\]}])*(\^|'|\+|\\cdot|\\times|\\otimes|\\oplus|\\mid|\\middle|\\vert|\| *[\w\\]|\\begin|\\left|&)?").captures(text) {
            ensure!(end.get(1).is_none(), lines.number, "{JOINED}");
            let end = end.get_match();
            body.push_str(&text[..end.start()]);
            if after_begin(&text[end.end()..]).is_some() {
                lines.unread(&text[end.end()..]);
            } else {
                after = text[end.end()..].to_owned();
            }
            break;
        }
        body.extend([text, "\n"]);
        check_size(&body, first_line)?;
        lines.read_more(&mut line, first_line)?;
    }
    let decoration =
        regex!(r"(\\\\)(?:\[[^\]]*\])?|\\(?:hline|toprule|midrule|bottomrule|quad|[,;!: ])|[$~]");
    let body = decoration.replace_all(&body, "$1 ").replace(r"\cr", r"\\");
    let (matrix, mut number) = (codes.begin()?, first_line);
    let separator = if body.contains(r"\\") { r"\\" } else { "\n" };
    // pandas leaves the corner empty, and numbers the columns from 0.
    let header: Vec<&str> = body.split(separator).next().unwrap_or("").split('&').map(str::trim).collect();
    let labelled = matches!(header[..], ["" | "{}", "0", _, _, ..]) && counts_up(&header[1..]);
    for (i, row) in body.split_inclusive(separator).enumerate() {
        let text = row.strip_suffix(separator).unwrap_or(row);
        if !(is_blank(text) || labelled && i == 0) {
            let line = number + text[..text.len() - text.trim_start().len()].matches('\n').count();
            let text = text.split_once('&').filter(|_| labelled).map_or(text, |parts| parts.1);
            let empty_cells = text.split('&').take_while(|cell| is_blank(cell)).count();
            matrix.align(&"&".repeat(empty_cells), text, line)?;
            matrix.push(text, line)?;
        }
        number += row.matches('\n').count();
    }
    codes.close();
    check_context(&after, lines.number)?;
    codes.take_prose(&after, lines.number)
}
