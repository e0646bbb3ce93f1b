//! The text of one matrix, kept until its field is known.

use lincode_core::{Code, Field};

use crate::collector::Asked;
use crate::entry::{Evaluator, Meaning, order, subfield_generator};
use crate::error::{Fault, Result, ensure, fault};
use crate::heading::Size;
use crate::identity::{self, Identity};
use crate::prose::{Stated, Titled};
use crate::row::{RowReader, has_symbols};
use crate::script::Output;
use crate::text::check_size;
use crate::{MAX_COLUMNS, MAX_ENTRIES, Options, Polynomial, hexadecimal};

pub(crate) const SYSTEM: &str = "this is a system of equations for solvediophant, not a generator matrix";

/// Some columns of a matrix that MATLAB or Octave has cut up to fit the screen.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    pub first_row: usize,
    pub width: usize,
    pub line: usize,
}

/// What the text around a matrix says about it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Notes {
    pub field: Option<Field>,
    /// The polynomial that comes with `field`.
    pub polynomial: Option<Polynomial>,
    /// The declaration, such as `F := GF(4)`, that held when the matrix began.
    pub declared: Option<(Field, Option<Polynomial>)>,
    /// The field that the last title or comment before it names.
    pub titled: Option<Titled>,
    /// The polynomials in the text around it.
    pub stated: Vec<Stated>,
    /// The symbol is GAP's `Z(q)`, from the line `z = Z(q)`.
    pub symbol: Option<usize>,
    /// The names in its entries that a script has bound.
    pub names: Vec<(String, Meaning)>,
    /// What the file calls it.
    pub name: Option<String>,
    /// The numbers on a line above it, such as n and k, and that line.
    pub header: Option<(Vec<usize>, usize)>,
    pub blocks: Vec<Block>,
    pub from_script: bool,
    /// It was printed by this command of a session.
    pub output: Option<Output>,
    /// A later statement may refer to it.
    pub kept: bool,
    /// It follows a question in a script without prompts.
    pub asked: Option<Asked>,
    /// The file lists its columns.
    pub transposed: bool,
    /// The block that a script joins to it.
    pub identity: Option<Identity>,
    /// The line of a text beside it that speaks of an identity block.
    pub identity_mention: Option<usize>,
    /// The code's length and dimension.
    pub size: Option<Size>,
    /// The numbers of rows and columns; the entries may then come as one list.
    pub shape: Option<(usize, usize)>,
    /// It is input to an algebra system.
    pub algebraic: bool,
    /// It is in Q-Extension's format.
    pub qext: bool,
    /// It is a check matrix.
    pub dual: bool,
    /// The orders q of the `Z(q)` that it is multiplied by.
    pub scalars: Vec<usize>,
}

#[derive(Default)]
pub(crate) struct Matrix {
    pub notes: Notes,
    text: String,
    /// Where each row ends in `text`, and its line.
    rows: Vec<(usize, usize)>,
    entries: Vec<u8>,
    /// The row length of `entries`, and their line, if they were given without text.
    given: Option<(usize, usize)>,
    /// The white space or delimiters before the first row.
    indent: Option<String>,
    /// The line of a row that is indented otherwise by spaces.
    ragged: Option<usize>,
}

/// A code, and the matrix that it was read from.
pub(crate) struct Evaluated {
    pub code: Code,
    /// The entries, if they were those of a parity-check matrix.
    pub checks: Option<Vec<u8>>,
    /// What the user is to be warned of.
    pub doubts: Vec<&'static str>,
}

/// The orders q of all `Z(q)` in `text`.
pub(crate) fn gap_orders(text: &str) -> impl Iterator<Item = usize> {
    regex!(r"\bZ\(([\d^, ]+)\)").captures_iter(text).filter_map(|found| order(&found[1]))
}

/// Turns Q-Extension's numbering of GF(9), modulo x^2 + x + 2, into ours and back: x becomes -x.
pub(crate) fn renumber_gf9(a: u8) -> u8 {
    [0, 1, 2, 6, 7, 8, 3, 4, 5][usize::from(a)]
}

impl Matrix {
    pub fn push(&mut self, row: &str, line: usize) -> Result<()> {
        // PARI writes an element of a prime field as `Mod(1, 2)`.
        let modular = regex!(r"Mod\( *(-?\d+) *, *(\d+) *\)");
        if row.contains('M') && modular.is_match(row) {
            for modulus in modular.captures_iter(row).map(|found| found[2].parse().unwrap_or(usize::MAX)) {
                let prime = Field::new(modulus).ok().filter(|field| field.degree() == 1);
                let field = prime.ok_or_else(|| crate::prose::over_a_ring(&format!("Z{modulus}"), line))?;
                if *self.notes.field.get_or_insert(field) != field {
                    return Err(fault!(line, "the entries are over different fields"));
                }
            }
            self.text.push_str(modular.replace_all(row, "$1").trim_ascii());
        } else {
            self.text.push_str(row.trim_ascii());
        }
        self.rows.push((self.text.len(), line));
        self.text.push('\n');
        check_size(&self.text, self.line())
    }

    pub fn clear(&mut self) {
        self.notes = Notes::default();
        self.text.clear();
        self.rows.clear();
        self.entries.clear();
        (self.given, self.indent, self.ragged) = (None, None, None);
    }

    /// Takes the entries of a sparse format, which are field elements already.
    pub fn set_entries(&mut self, n: usize, entries: Vec<u8>, line: usize) {
        (self.given, self.entries) = (Some((n, line)), entries);
    }

    /// Refuses a row that starts with other empty cells than the first row does.
    pub fn align(&mut self, indent: &str, row: &str, line: usize) -> Result<()> {
        if self.indent.is_none() && indent.is_empty() {
            return Ok(());
        }
        let first = self
            .indent
            .get_or_insert_with(|| if self.rows.is_empty() { indent.into() } else { String::new() });
        let cells = |indent: &str| {
            indent.chars().filter(|&c| c != ' ' && c != '"' && (c != '\t' || row.trim().contains(c))).count()
        };
        if cells(first) != cells(indent) {
            return Err(fault!(line, "this row or the first starts with an empty cell; write 0 there"));
        }
        self.ragged = self.ragged.or((first.len().abs_diff(indent.len()) > 1).then_some(line));
        Ok(())
    }

    pub fn has_symbols(&self) -> bool {
        has_symbols(&self.text)
    }

    /// Whether it has rows of numbers, and nothing in the file says which elements they stand for.
    pub fn is_all_numbers(&self) -> bool {
        !self.rows.is_empty() && !self.notes.algebraic && !self.notes.qext && !self.has_symbols()
    }

    /// Whether a script has made the entries elements of a field, and not integers.
    pub fn is_over_a_field(&self) -> bool {
        self.notes.field.is_some() || !self.notes.scalars.is_empty() || self.text.contains("Z(")
    }

    pub fn first_row(&self) -> Option<&str> {
        self.text.lines().next()
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// The line of the first row, or else of the heading.
    pub fn line(&self) -> usize {
        let block = self.notes.blocks.first().map(|block| block.line);
        self.rows
            .first()
            .map(|row| row.1)
            .or(block)
            .or(self.given.map(|given| given.1))
            .or(self.notes.size.map(|size| size.line))
            .unwrap_or(1)
    }

    /// The least field that holds every `Z(q)`, if there is such an entry.
    pub fn least_gap_field(&self) -> Option<Field> {
        let named = self.notes.names.iter().filter_map(|(_, meaning)| match meaning {
            Meaning::Element(field, _) => Some(field.q()),
            _ => None,
        });
        let orders = gap_orders(&self.text).chain(self.notes.scalars.clone()).chain(self.notes.symbol);
        let orders: Vec<usize> = orders.chain(named).collect();
        let p = Field::new(*orders.first()?).ok()?.p();
        let mut fields = (1..).map_while(|degree| Field::new(p.pow(degree)).ok());
        fields.find(|&field| orders.iter().all(|&q| subfield_generator(field, q).is_some()))
    }

    /// Whether the first row is solvediophant's `rows columns 1`.
    pub fn is_system(&self) -> bool {
        let mut rows = self.text.lines().map(|row| row.split_whitespace().collect::<Vec<_>>());
        match (rows.next().as_deref(), rows.next()) {
            (Some([rows, columns, "1"]), Some(equation)) => {
                rows.parse() == Ok(self.rows.len() - 1) && columns.parse() == Ok(equation.len().max(1) - 1)
            }
            _ => false,
        }
    }

    /// Fills `entries` with the rows of the matrix that the file means, and returns their length.
    fn arrange(
        &mut self,
        field: Field,
        root: Option<u8>,
        given: &Options,
        doubts: &mut Vec<&str>,
    ) -> Result<usize> {
        let (line, generator) = (self.line(), root.unwrap_or(field.primitive()));
        let by_user = given.transpose && !self.notes.transposed;
        let size = self.notes.size.map(|size| if by_user || self.notes.transposed { size.k } else { size.n });
        let mut n = match self.given {
            Some((n, _)) => n,
            None if self.rows.is_empty() && self.notes.blocks.is_empty() => self.notes.size.map_or(0, |size| size.n),
            None => self.read_rows(field, generator, size, given.exponents).or_else(|fault| {
                let rows = (field.q() == 2).then(|| hexadecimal::expand(&self.text, size)).flatten().ok_or(fault)?;
                if size.is_none() && rows.iter().all(|row| row.starts_with('0')) {
                    doubts.push("the highest bit of every row is 0, and is read as a zero column; a line such as '[7, 4] code' above gives the length");
                }
                let lines = std::mem::take(&mut self.rows);
                self.text.clear();
                rows.iter().zip(lines).try_for_each(|(row, (_, line))| self.push(row, line))?;
                self.read_rows(field, generator, size, false)
            })?,
        };
        check_length(n, line)?;
        if !given.exponents {
            self.check_blanks()?;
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

    /// Transposes `entries`, whose rows have length `n`, and returns the new length.
    fn transpose(&mut self, n: usize) -> usize {
        let (entries, height) = (&self.entries, self.entries.len() / n);
        self.entries = (0..n).flat_map(|j| entries.iter().skip(j).step_by(n).copied()).collect();
        if height == 0 { n } else { height }
    }

    /// The code over `field`, where `root` stands for x.
    pub fn evaluate(&mut self, field: Field, root: Option<u8>, given: &Options) -> Result<Evaluated> {
        let (line, mut doubts) = (self.line(), Vec::new());
        let n = self.arrange(field, root, given, &mut doubts)?;
        let (entries, height) = (&self.entries, self.entries.len() / n);
        if let Some(line) = self.notes.identity_mention.filter(|_| self.notes.identity.is_none()) {
            let whole =
                [0, n.saturating_sub(height)].iter().any(|&start| identity::starts_at(start, entries, n));
            ensure!(
                whole,
                line,
                "an identity block is mentioned, but the matrix has none; write out the whole matrix, or call it G if it is whole"
            );
        }
        if height > 2
            && entries.iter().step_by(n).zip(1..).all(|(&a, i)| usize::from(a) == i)
            && identity::starts_at(1, entries, n)
        {
            doubts.push("the first column is read as entries, though it may number the rows");
        }
        // A code that a script only names, such as `ZeroCode`, has no matrix to be taken for checks.
        let parity_check = given.parity_check && !(self.notes.from_script && self.rows.is_empty());
        let checks = self.notes.dual || parity_check;
        let code = Code::new(field, n, entries.chunks_exact(n)).map_err(|error| fault!(line, "{error}"))?;
        let fits = |k: usize| k == height || k == code.k() || checks && k == n - code.k();
        if let Some(size) = self.notes.size.filter(|size| !fits(size.k)) {
            let hint =
                if size.k == n - code.k() { "; for a parity-check matrix give --parity-check" } else { "" };
            return Err(fault!(size.line, "{} rows are announced, but {height} follow{hint}", size.k));
        }
        if let Some((numbers, line)) = &self.notes.header {
            let (q, any) = (field.q(), |d: usize, k: usize| d + k <= n + 1);
            let good = match numbers[..] {
                [a, b] => a == n && fits(b) || b == n && fits(a),
                [a, b, c] => {
                    a == n && fits(b) && (c == q || any(c, b.min(n - code.k()).min(code.k())))
                        || fits(a) && (b, c) == (n, q)
                        || a == q && (b == n && fits(c) || c == n && fits(b))
                }
                [a, b, c, d] => a == n && fits(b) && (c == q || d == q) || (a, b) == (q, n) && fits(c),
                _ => false,
            };
            let hint = if height > n { "; if it lists points one a line, give --transpose" } else { "" };
            if !good || height > n {
                return Err(fault!(
                    *line,
                    "these are not the sizes of the {height} by {n} matrix over {field:?} below{hint}"
                ));
            }
        }
        if height > n && !given.transpose && !self.notes.transposed && !self.notes.dual {
            doubts.push(
                "the matrix has more rows than columns; if it lists points one a line, give --transpose",
            );
        }
        if !checks {
            doubts.extend(
                (code.k() > 0 && height > code.k()).then_some("rows that depend on earlier ones are dropped"),
            );
            return Ok(Evaluated { code, checks: None, doubts });
        }
        // A script keeps the basis that its own dual has always had here.
        let code = if self.notes.from_script { dual(&code, line)? } else { dual(&code, line)?.echelon() };
        let checks = (!self.entries.is_empty()).then(|| self.entries.clone());
        Ok(Evaluated { code, checks, doubts })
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
        if single && (uneven || self.ragged.is_some() && self.notes.name.is_none()) {
            return Err(fault!(self.line(), "the matrix has gaps but no zeros; write 0 in each empty cell"));
        }
        Ok(())
    }

    /// Puts the blocks of columns side by side, and returns the length.
    fn join_blocks(&mut self) -> Result<usize> {
        let blocks = &self.notes.blocks;
        let ends = blocks.iter().skip(1).map(|block| block.first_row).chain([self.rows.len()]);
        let height = ends.clone().next().unwrap_or(0);
        let (mut parts, mut rest) = (Vec::new(), &self.entries[..]);
        for (block, end) in blocks.iter().zip(ends) {
            if end - block.first_row != height || height == 0 {
                return Err(fault!(
                    block.line,
                    "this block has {} rows, but the first has {height}",
                    end - block.first_row
                ));
            }
            let (part, others) = rest.split_at(height * block.width);
            parts.push(part.chunks_exact(block.width));
            rest = others;
        }
        let mut joined = Vec::with_capacity(self.entries.len());
        for _ in 0..height {
            parts.iter_mut().for_each(|part| joined.extend(part.next().into_iter().flatten()));
        }
        self.entries = joined;
        Ok(blocks.iter().map(|block| block.width).sum())
    }

    /// Fills `entries`, and returns the length.
    fn read_rows(
        &mut self,
        field: Field,
        root: u8,
        mut length: Option<usize>,
        exponents: bool,
    ) -> Result<usize> {
        let (notes, first_line) = (&self.notes, self.line());
        let generator = notes.symbol.map_or(Some(root), |q| subfield_generator(field, q));
        let generator =
            generator.filter(|_| notes.scalars.iter().all(|&q| subfield_generator(field, q).is_some()));
        let generator = generator
            .ok_or_else(|| fault!(first_line, "the matrix is not over {field:?}; check the field"))?;
        let mut evaluator = Evaluator::new(field, generator, notes.algebraic);
        (evaluator.root, evaluator.names) = (root, notes.names.clone());
        evaluator.exponents = exponents && self.is_all_numbers();
        let mut reader = RowReader::new(evaluator, length);
        let flat = notes.shape.is_some() && self.rows.len() == 1;
        let mut start = 0;
        self.entries.clear();
        let mut blocks = notes.blocks.iter().peekable();
        let mut announcer = notes.size.map(|size| size.line);
        for (i, &(end, line)) in self.rows.iter().enumerate() {
            while let Some(block) = blocks.next_if(|block| block.first_row == i) {
                (length, announcer) = (Some(block.width), Some(block.line));
            }
            let before = self.entries.len();
            reader.read(&self.text[start..end], &mut self.entries).map_err(|cause| Fault { line, cause })?;
            let count = self.entries.len() - before;
            let n = *length.get_or_insert(count);
            if count != n && !flat {
                return Err(match announcer {
                    Some(above) => {
                        fault!(line, "the row has {count} entries, but line {above} announces {n}")
                    }
                    None => fault!(
                        line,
                        "the row has {count} entries, but that on line {first_line} has {n}; a blank line must \
                         part two codes"
                    ),
                });
            }
            check_entries(self.entries.len(), first_line)?;
            start = end + 1;
        }
        if !notes.blocks.is_empty() {
            return self.join_blocks();
        }
        let n = length.unwrap_or(0);
        match notes.shape {
            Some((rows, columns))
                if rows.checked_mul(columns) != Some(self.entries.len()) || !flat && columns != n =>
            {
                Err(fault!(
                    first_line,
                    "the entries do not make the {rows} by {columns} matrix that is announced"
                ))
            }
            Some((_, columns)) => Ok(columns),
            None => Ok(n),
        }
    }
}

pub(crate) fn check_length(n: usize, line: usize) -> Result<()> {
    match n {
        0 => Err(fault!(line, "the matrix has no columns")),
        1..=MAX_COLUMNS => Ok(()),
        _ => Err(fault!(line, "the matrix is past the limit of {MAX_COLUMNS} columns")),
    }
}

pub(crate) fn check_entries(count: usize, line: usize) -> Result<()> {
    if count > MAX_ENTRIES {
        return Err(fault!(line, "the matrix is past the limit of {MAX_ENTRIES} entries"));
    }
    Ok(())
}

pub(crate) fn dual(code: &Code, line: usize) -> Result<Code> {
    let (n, k) = (code.n(), code.n() - code.k());
    if n.saturating_mul(k) > MAX_ENTRIES {
        return Err(fault!(
            line,
            "a generator matrix of the [{n},{k}] code is past the limit of {MAX_ENTRIES} entries"
        ));
    }
    Ok(code.dual())
}
