//! From the entries of a matrix to its code, checked against what the file says about it.

use lincode_core::{Code, Field};

use super::{Matrix, Notes, dual};
use crate::error::Result;
use crate::{Options, identity};

impl Matrix {
    /// The code over `field`, where `root` stands for x, and the entries if they are those of a parity-check matrix.
    pub fn evaluate(
        &mut self,
        field: Field,
        root: Option<u8>,
        given: &Options,
    ) -> Result<(Code, Option<Vec<u8>>)> {
        let (line, n) = (self.line(), self.arrange(field, root, given)?);
        let (notes, transposed) = (&self.notes, self.notes.transposed || given.transpose);
        let (entries, height) = (&self.entries, self.entries.len() / n);
        if let Some(line) = notes.identity_mention.filter(|_| notes.identity.is_none()) {
            ensure!(
                identity::is_at_an_end(entries, n),
                line,
                "an identity block is mentioned, but the matrix has none; write out the whole matrix, or call it \
                 G if it is whole"
            );
        }
        // A code that a script only names, such as `ZeroCode`, has no matrix to be taken for checks.
        let parity_check = given.parity_check && !(notes.from_script && self.rows.is_empty());
        let checks = notes.dual || parity_check;
        let code = Code::new(field, n, entries.chunks_exact(n)).map_err(|error| fault!(line, "{error}"))?;
        let fits = |k: usize| k == height || k == code.k() || checks && k == n - code.k();
        if let Some(size) = notes.size.filter(|size| !fits(size.k)) {
            let hint =
                if size.k == n - code.k() { "; for a parity-check matrix give --parity-check" } else { "" };
            bail!(size.line, "{} rows are announced, but {height} follow{hint}", size.k);
        }
        if let Some((numbers, line)) = &notes.header {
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
            let matrix = format_args!("{height} by {n} matrix over {field:?}");
            ensure!(good && height <= n, *line, "these are not the sizes of the {matrix} below{hint}");
        }
        let counts = height > 2 && entries.iter().step_by(n).zip(1..).all(|(&a, i)| usize::from(a) == i);
        let Notes { warnings, from_script, dual: is_dual, .. } = &mut self.notes;
        if counts && !*from_script && !transposed {
            warnings.push("the first column is read as entries, though it may number the rows");
        }
        if height > n && !transposed && !*is_dual {
            warnings.push(
                "the matrix has more rows than columns; if it lists points one a line, give --transpose",
            );
        }
        if !checks {
            warnings.extend(
                (1..height).contains(&code.k()).then_some("rows that depend on earlier ones are dropped"),
            );
            return Ok((code, None));
        }
        // The dual in a script is not brought into echelon form, so that its basis is the same in every release.
        let code = if *from_script { dual(&code, line)? } else { dual(&code, line)?.echelon() };
        Ok((code, (!entries.is_empty()).then(|| entries.clone())))
    }
}
