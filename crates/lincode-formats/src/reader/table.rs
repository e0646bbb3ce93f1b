//! What stands around the rows of a table: a line of sizes, labels, and MATLAB's blocks of columns.

use super::Reader;
use crate::error::Result;
use crate::notes::Block;
use crate::row::{entry_count, is_row};
use crate::text::column_numbers;
use crate::words::{counts_up, is_blank, is_digits, words};
use crate::{shifts, sparse};

/// The cells of a line, empty ones included, and whether a delimiter parts them.
fn cells(line: &str) -> (Vec<&str>, bool) {
    let line = line.trim_matches(' ');
    let bare = line.strip_prefix('|').map_or(line, |inner| inner.trim_end_matches('|'));
    let delimiter =
        [',', ';', '\t', '|'].into_iter().find(|&c| bare.contains(c) && (c != '|' || bare != line));
    // R labels its columns `[,1]` and its rows `[1,]`.
    let is_from_r = line.starts_with("[,") || line.starts_with('[') && line.contains(",]");
    let Some(delimiter) = delimiter.filter(|_| !is_from_r) else {
        return (bare.split_whitespace().map(whole).collect(), false);
    };
    let cells = bare.trim_end_matches(delimiter).split(delimiter);
    (cells.map(|cell| whole(cell.trim_matches([' ', '"']))).collect(), true)
}

/// `cell` without the `.0` or `E+00` of a whole number.
fn whole(cell: &str) -> &str {
    let number = &cell[..cell.find(['.', 'e', 'E']).unwrap_or(0)];
    if is_digits(number) && cell.parse::<f64>().ok() == number.parse().ok() { number } else { cell }
}

/// Whether `cell` is what tables put above the labels of their rows.
fn is_corner(cell: &str) -> bool {
    ["", "index", "id", "row", "no", "no.", "name", "label", "unnamed: 0"].contains(&&*cell.to_lowercase())
}

impl Reader {
    /// Takes `line` if it opens an alist or a table of shifts, or gives the sizes of the rows below, as `7 4` does.
    pub(super) fn take_sizes(&mut self, line: &str) -> Result<bool> {
        let continues = self.codes.is_open() && self.codes.matrix.notes.header.is_none();
        let is_long = || line.trim_end_matches([' ', '\t', ',', ';']).len() > 40;
        if continues || is_long() || self.footer.is_some() || self.codes.upcoming.size.is_some() {
            return Ok(false);
        }
        let size = |word: &str| word.parse().ok().filter(|_| !word.starts_with('0'));
        let numbers: Vec<usize> = words(line).map(size).collect::<Option<_>>().unwrap_or_default();
        if !(2..=4).contains(&numbers.len()) || line.contains('|') {
            return Ok(false);
        }
        let (number, q) = (self.lines.number, self.codes.expected_field().map(|field| field.q()));
        let apart = self.lines.peek(0)?.is_none_or(is_blank);
        let in_field = q.is_some_and(|q| numbers.iter().all(|&x| x < q));
        if (!apart || !in_field || self.codes.after_alist) && sparse::starts_alist(line, &mut self.lines)? {
            sparse::alist(line, &mut self.lines, &mut self.codes)?;
            return Ok(true);
        }
        if let [columns, rows, z] = numbers[..]
            && !self.codes.is_open()
            && shifts::starts(columns, &mut self.lines, &self.codes)?
        {
            shifts::read([columns, rows, z], &mut self.lines, &mut self.codes)?;
            return Ok(true);
        }
        let Some((next, _)) = self.lines.peek_filled(0)? else { return Ok(false) };
        let next = next.trim().trim_matches(['[', ']']);
        let digits = |text: &str| text.bytes().filter(u8::is_ascii_digit).count();
        let is_packed = digits(next) > entry_count(next) && next.chars().all(|c| "0123456789 |".contains(c));
        let packed = is_packed && q.is_none_or(|q| q <= 10);
        let (n, own) = if packed { (digits(next), digits(line)) } else { (entry_count(next), numbers.len()) };
        let as_long =
            || self.codes.matrix.first_row().is_none_or(|first| entry_count(first) == numbers.len());
        let own_row = self.codes.is_open() && (in_field && as_long() || own == n);
        if !is_row(next) || !numbers.contains(&n) || own_row || own == n && (in_field || packed) {
            return Ok(false);
        }
        if apart && in_field {
            let mut rows = 0;
            while rows <= 256 && self.lines.peek(rows + 1)?.is_some_and(is_row) {
                rows += 1;
            }
            if self.codes.has_begun() || numbers.contains(&1) || !numbers.contains(&rows) {
                return Ok(false);
            }
            bail!(
                number,
                "is this a code, or the size of the next? If the size, remove the blank line below"
            );
        }
        self.codes.flush()?;
        self.codes.upcoming.header = Some((numbers, number));
        Ok(true)
    }

    /// Takes `line` if it labels the columns, as pandas, R and spreadsheets do, and notes whether rows have labels.
    pub(super) fn take_labels(&mut self, line: &str) -> Result<bool> {
        if self.codes.is_open() || self.footer.is_some() {
            return Ok(false);
        }
        // Nearly every first row of a large file starts with two entries that no labels have.
        if let [b'0' | b'1', b' ' | b',', b'0', b' ' | b',', ..]
        | [b'1', b' ' | b',', b'1', b' ' | b',', ..]
        | [b'0'..=b'9', b'0'..=b'9', ..] = line.as_bytes()
        {
            return Ok(false);
        }
        let (header, delimited) = cells(line);
        let q = self.codes.expected_order();
        let numeric = header.last().is_some_and(|cell| is_digits(cell));
        let names =
            |cells: &[&str]| cells.len() > 1 && cells.iter().all(|cell| !cell.is_empty() && !is_row(cell));
        let has_corner = header.len() > 2 && delimited && !is_digits(header[0]) && !counts_up(&header);
        let corner = has_corner
            && match is_corner(header[0]) {
                true => counts_up(&header[1..]) || names(&header[1..]),
                false => !numeric && counts_up(&header[1..]),
            };
        if !corner && !counts_up(&header) {
            return Ok(false);
        }
        let mut below = Vec::new();
        for i in 0..3 {
            below.extend(self.lines.peek_filled(i)?.map(|next| next.0));
        }
        below.retain(|next| !next.chars().all(|c| "-+|: ".contains(c)));
        let rows: Vec<Vec<&str>> = below.iter().map(|row| cells(row).0).collect();
        let Some(first) = rows.first() else { return Ok(false) };
        let trailing = below[0].trim_end_matches(' ').ends_with([',', ';', '\t']);
        if delimited && trailing && first.len() < header.len() && !is_row(line) {
            bail!(self.lines.number, "the first row below has an empty cell at its end; write 0 there");
        }
        let width = header.len() + usize::from(!corner);
        let labels: Vec<&str> = rows.iter().take_while(|row| row.len() == width).map(|row| row[0]).collect();
        let labelled = !labels.is_empty()
            && !labels[0].is_empty()
            && (!numeric
                || counts_up(&labels)
                || !is_digits(labels[0])
                || labels == ["0"]
                || corner && header[1] == "0"
                || header.len() > q + 1);
        // A row that counts only one past the field more likely shows a wrong -q, unless pandas could have written it.
        let spare = usize::from(corner) + usize::from(!(delimited && header.len() > 3 && header[0] == "0"));
        if labelled {
            self.labelled = true;
        } else if first.len() != header.len() || !numeric && !is_row(line) {
            return Ok(false);
        } else if numeric && (header.len() <= q + spare || q == 0) {
            if delimited && header.len() > 3 && q > 0 && !self.codes.has_begun() {
                self.codes.warn(self.lines.number, "this is read as a row, though it may number the columns");
            }
            return Ok(false);
        }
        self.codes.flush()?;
        Ok(true)
    }

    /// `line` without its label, if it is a row of a table that has them.
    pub(super) fn unlabelled(&self, line: &str) -> Option<String> {
        let (cells, delimited) = cells(line);
        let row = cells.get(1..)?.join(if delimited { "," } else { " " });
        is_row(&row).then_some(row)
    }

    /// Takes `text` if it is like `Columns 13 through 24`.
    pub(super) fn take_block(&mut self, text: &str) -> Result<bool> {
        let pattern = regex!(
            r"^(?:Columns?|Spalten?|Colonnes?|Columnas?|Colonn[ae]|列) +([0-9]{1,9})(?: *(?:through|to|and|bis|und|à|a|至|-) *([0-9]{1,9}))?[ :,;\t]*$"
        );
        let Some(found) = pattern.captures(text) else { return Ok(false) };
        let number = |i| found.get(i).and_then(|number| number.as_str().parse::<usize>().ok());
        let from = number(1).unwrap_or(0);
        self.start_block(from, number(2).unwrap_or(from))
    }

    /// Takes `line` if it labels some columns of a frame that pandas has cut up. A backslash says that more follow.
    pub(super) fn take_frame_block(&mut self, line: &str) -> Result<bool> {
        let expected = !self.codes.is_open() && (self.wrapped || line.trim_end().ends_with('\\'));
        let Some(labels) = expected.then(|| column_numbers(line)).flatten() else { return Ok(false) };
        (self.labelled, self.wrapped) = (true, line.contains('\\'));
        self.start_block(labels[0] + 1, labels[0] + labels.len())
    }

    /// Starts the columns `from` to `to`, counted from 1. The line is then taken.
    fn start_block(&mut self, from: usize, to: usize) -> Result<bool> {
        let (line, blocks) = (self.lines.number, &self.codes.matrix.notes.blocks);
        let done = blocks.iter().map(|block| block.width).sum::<usize>();
        let follows = from <= to && (from == 1 || from == done + 1 && self.codes.reopen());
        ensure!(follows, line, "the columns before {from} are not directly above; is a block missing?");
        if from == 1 {
            self.codes.begin()?;
        }
        let first_row = self.codes.matrix.row_count();
        self.codes.matrix.notes.blocks.push(Block { first_row, width: to - from + 1, line });
        self.after_comment = false;
        Ok(true)
    }
}
