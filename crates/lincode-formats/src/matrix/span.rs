//! From the entries of a matrix to its code, checked against what the file says about it.

use lincode_core::{Code, Field};

use super::{Matrix, dual};
use crate::error::Result;
use crate::{Options, identity};

/// A code, and the matrix that it was read from.
pub(crate) struct Evaluated {
    pub code: Code,
    /// The entries, if they were those of a parity-check matrix.
    pub checks: Option<Vec<u8>>,
    /// What the user is to be warned of.
    pub doubts: Vec<&'static str>,
}

impl Matrix {
    /// The code over `field`, where `root` stands for x.
    pub fn evaluate(&mut self, field: Field, root: Option<u8>, given: &Options) -> Result<Evaluated> {
        let (line, mut doubts) = (self.line(), Vec::new());
        let n = self.arrange(field, root, given, &mut doubts)?;
        let (entries, height) = (&self.entries, self.entries.len() / n);
        if let Some(line) = self.notes.identity_mention.filter(|_| self.notes.identity.is_none()) {
            ensure!(
                identity::is_at_an_end(entries, n),
                line,
                "an identity block is mentioned, but the matrix has none; write out the whole matrix, or call it \
                 G if it is whole"
            );
        }
        if height > 2
            && entries.iter().step_by(n).zip(1..).all(|(&a, i)| usize::from(a) == i)
            && !(self.notes.from_script || self.notes.transposed || given.transpose)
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
            bail!(size.line, "{} rows are announced, but {height} follow{hint}", size.k);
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
                bail!(
                    *line,
                    "these are not the sizes of the {height} by {n} matrix over {field:?} below{hint}"
                );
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
}
