//! From the text of a matrix to its entries, in the order that the file means.

use lincode_core::Field;

use super::{Matrix, renumber_gf9};
use crate::entry::{Evaluator, subfield_generator};
use crate::error::Result;
use crate::limits::{check_entries, check_length};
use crate::row::{self, RowReader};
use crate::{Options, hexadecimal};

impl Matrix {
    /// Fills `entries` with the rows of the matrix that the file means, and returns their length.
    pub(super) fn arrange(&mut self, field: Field, root: Option<u8>, given: &Options) -> Result<usize> {
        let (line, generator) = (self.line(), root.unwrap_or(field.primitive()));
        let by_user = given.transpose && !self.notes.transposed;
        let size = self.notes.size.map(|size| if by_user || self.notes.transposed { size.k } else { size.n });
        self.drop_row_numbers(field, size.is_some())?;
        let mut n = match &self.given {
            Some((matrix, _)) => {
                check_entries(matrix.height().saturating_mul(matrix.n()), line)?;
                self.entries = matrix.to_dense();
                matrix.n()
            }
            None if self.rows.is_empty() && self.notes.blocks.is_empty() => {
                self.notes.size.map_or(0, |size| size.n)
            }
            None => self.read_rows(field, generator, size, given.exponents).or_else(|fault| {
                (field.q() == 2).then(|| self.expand_numbers(size)).flatten().ok_or(fault)?;
                self.read_rows(field, generator, size, false)
            })?,
        };
        check_length(n, line)?;
        if !given.exponents {
            self.check_blanks()?;
        }
        let is_numbered = |(row, i): (&str, usize)| {
            row.strip_prefix(&format!("{i}."))
                .is_some_and(|rest| !rest.contains('.') && !rest.starts_with('0'))
        };
        if self.rows.len() > 1 && self.text.starts_with("1.") && self.text.lines().zip(1..).all(is_numbered) {
            bail!(line, "the first column numbers the rows; remove it");
        }
        if self.notes.qext && field.q() == 9 && root.is_none() {
            self.entries.iter_mut().for_each(|a| *a = renumber_gf9(*a));
        }
        if self.notes.transposed {
            n = self.transpose(n);
        }
        if let Some(block) = self.notes.identity {
            (n, self.entries) = (n + self.entries.len() / n, block.join(&self.entries, n, line)?);
        }
        if by_user {
            n = self.transpose(n);
        }
        check_length(n, line).map(|()| n)
    }

    /// Drops the numbers of rows that are written `1 | 1 0 1`, `2 | 0 1 1`. If all are elements of `field`, they may as
    /// well be a column, and only an announced length tells.
    fn drop_row_numbers(&mut self, field: Field, has_length: bool) -> Result<()> {
        if self.rows.len() < 2 || !self.text.contains('|') {
            return Ok(());
        }
        let cut = self.text.lines().map(|row| row.trim_start_matches('|').split_once('|'));
        let Some(rows) = cut.collect::<Option<Vec<_>>>() else { return Ok(()) };
        let numbers = rows.iter().map(|row| row.0.trim());
        let counts_from =
            |start: usize| numbers.clone().eq((start..start + rows.len()).map(|i| i.to_string()));
        // In a table with a bar after every entry, the first bar means nothing.
        let count = if field.q() > 10 { row::entry_count } else { row::length };
        let is_set_apart = count(rows[0].1.split('|').next().unwrap_or("")) > 1;
        let Some(start) = [0, 1].into_iter().find(|&start| is_set_apart && counts_from(start)) else {
            return Ok(());
        };
        if start + rows.len() <= field.q() {
            ensure!(
                has_length,
                self.line(),
                "does the first column number the rows? If so, remove it; if not, remove the bars"
            );
            return Ok(());
        }
        let rows = rows.into_iter().map(|row| row.1.trim().to_owned()).collect();
        self.replace_rows(rows);
        Ok(())
    }

    fn replace_rows(&mut self, rows: Vec<String>) {
        self.text.clear();
        for (row, (end, _)) in rows.iter().zip(&mut self.rows) {
            *end = self.text.len() + row.len();
            self.text.extend([row, "\n"]);
        }
    }

    /// Writes the rows as `length` bits each, if they are numbers such as `0x9B`.
    fn expand_numbers(&mut self, length: Option<usize>) -> Option<()> {
        let mentioned = self.notes.mentioned_size.filter(|size| size.k == self.rows.len());
        let length = length.or(mentioned.map(|size| size.n));
        let expanded = hexadecimal::expand(&self.text, length)?;
        if length.is_none() && expanded.iter().all(|row| row.starts_with('0')) {
            self.notes.warnings.push(
                "the highest bit of every row is 0, and is read as a zero column; a line such as '[7, 4] code' \
                 above gives the length",
            );
        }
        self.replace_rows(expanded);
        Some(())
    }

    /// Transposes `entries`, whose rows have length `n`, and returns the new length.
    fn transpose(&mut self, n: usize) -> usize {
        let (entries, height) = (&self.entries, self.entries.len() / n);
        self.entries = (0..n).flat_map(|j| entries.iter().skip(j).step_by(n).copied()).collect();
        if height == 0 { n } else { height }
    }

    /// Refuses a matrix without zeros whose gaps may stand for them.
    fn check_blanks(&self) -> Result<()> {
        if self.rows.len() < 2 || self.entries.contains(&0) || self.notes.from_script {
            return Ok(());
        }
        let single = self.text.split_whitespace().all(|word| word.len() == 1);
        let gaps =
            || self.text.lines().flat_map(|row| row.split(|c| c != ' ')).map(str::len).filter(|&gap| gap > 0);
        let uneven = gaps().max().unwrap_or(0) > gaps().min().unwrap_or(0) + 1;
        if single && (uneven || self.ragged && self.notes.name.is_none()) {
            bail!(self.line(), "the matrix has gaps but no zeros; write 0 in each empty cell");
        }
        Ok(())
    }

    /// Puts the blocks of columns side by side, and returns the length.
    fn join_blocks(&mut self) -> Result<usize> {
        let blocks = &self.notes.blocks;
        let start = |i: usize| blocks.get(i).map_or(self.rows.len(), |block| block.first_row);
        let (height, mut entries) = (start(1) - start(0), self.entries.iter().copied());
        let mut rows = vec![Vec::new(); height];
        for (i, block) in blocks.iter().enumerate() {
            let own = start(i + 1) - start(i);
            ensure!(
                own == height && own > 0,
                block.line,
                "this block has {own} rows, but the first has {height}"
            );
            rows.iter_mut().for_each(|row| row.extend(entries.by_ref().take(block.width)));
        }
        self.entries = rows.concat();
        Ok(blocks.iter().map(|block| block.width).sum())
    }

    /// Fills `entries` from the rows, which must have the length `n` if that is given, and returns the
    /// length.
    fn read_rows(&mut self, field: Field, root: u8, mut n: Option<usize>, powers: bool) -> Result<usize> {
        let (notes, first_line) = (&self.notes, self.line());
        let in_field =
            notes.scalars.iter().chain(&notes.symbol).all(|&q| subfield_generator(field, q).is_some());
        ensure!(in_field, first_line, "the matrix is not over {field:?}; check the field");
        let evaluator = Evaluator::new(field, root, notes, powers && self.is_all_numbers());
        let mut reader = RowReader { evaluator, length: n, groups: None };
        let flat = notes.shape.is_some() && self.rows.len() == 1;
        let mut start = 0;
        self.entries.clear();
        let mut blocks = notes.blocks.iter().peekable();
        let mut announcer = notes.size.map(|size| size.line);
        for (i, &(end, line)) in self.rows.iter().enumerate() {
            while let Some(block) = blocks.next_if(|block| block.first_row == i) {
                (n, announcer) = (Some(block.width), Some(block.line));
            }
            let before = self.entries.len();
            reader
                .read(&self.text[start..end], &mut self.entries)
                .map_err(|cause| fault!(line, "{cause}"))?;
            let count = self.entries.len() - before;
            let n = *n.get_or_insert(count);
            match announcer {
                _ if count == n || flat => {}
                Some(above) => bail!(line, "the row has {count} entries, but line {above} announces {n}"),
                None => bail!(
                    line,
                    "the row has {count} entries, but that on line {first_line} has {n}; a blank line must \
                     part two codes"
                ),
            }
            check_entries(self.entries.len(), first_line)?;
            start = end + 1;
        }
        if !notes.blocks.is_empty() {
            return self.join_blocks();
        }
        let Some((rows, columns)) = notes.shape else { return Ok(n.unwrap_or(0)) };
        let fits =
            rows.checked_mul(columns) == Some(self.entries.len()) && (flat || columns == n.unwrap_or(0));
        ensure!(fits, first_line, "the entries do not make the {rows} by {columns} matrix that is announced");
        Ok(columns)
    }
}
