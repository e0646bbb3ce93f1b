//! From the entries of a matrix to its code, checked against what the file says about it.

use std::sync::Arc;

use lincode_core::{Code, Field, SparseMatrix};

use super::Matrix;
use crate::error::Result;
use crate::limits::check_length;
use crate::{Definition, MAX_ENTRIES, Options, identity, prose};

const NUMBERED: &str = "the first column is read as entries, though it may number the rows";
const TALL: &str = "the matrix has more rows than columns; if it lists points one a line, give --transpose";
const NAMED_H: &str =
    "the matrix is named like a parity-check matrix, but is read as a generator matrix; see --parity-check";

impl Matrix {
    /// The code over `field`, where `root` stands for x.
    pub fn evaluate(&mut self, field: Field, root: Option<u8>, given: &Options) -> Result<Definition> {
        if let Some(checks) = self.large_checks(given)? {
            return Ok(Definition::Checks(Arc::new(checks)));
        }
        let (line, n) = (self.line(), self.arrange(field, root, given)?);
        let (notes, transposed) = (&self.notes, self.notes.transposed || given.transpose);
        let (entries, height) = (&self.entries, self.entries.len() / n);
        let lacks_block = || notes.identity.is_none() && !identity::is_at_an_end(entries, n);
        if let Some(line) = notes.identity_mention.filter(|_| lacks_block()) {
            bail!(
                line,
                "the matrix lacks the identity block named here; write it out, or call a whole matrix G"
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
            let (q, least_k) = (field.q(), code.k().min(n - code.k()));
            // The orders are `n k`, `k n`, `n k q`, `n k d`, `k n q`, `q n k`, `q k n`, `n k q d`, `n k d q`
            // and `q n k d`.
            let is_size = |a: usize, b: usize| a == n && fits(b);
            let good = match numbers[..] {
                [a, b] => is_size(a, b) || is_size(b, a),
                [a, b, c] if is_size(a, b) && c.saturating_add(b.min(least_k)) <= n + 1 => true,
                [a, b, c] => {
                    c == q && (is_size(a, b) || is_size(b, a)) || a == q && (is_size(b, c) || is_size(c, b))
                }
                [a, b, c, d] => is_size(a, b) && (c == q || d == q) || a == q && is_size(b, c),
                _ => false,
            };
            let hint = if height > n { "; if it lists points one a line, give --transpose" } else { "" };
            let matrix = format_args!("{height} by {n} matrix over {field:?}");
            ensure!(good && height <= n, *line, "these are not the sizes of the {matrix} below{hint}");
        }
        let counts = height > 2 && entries.iter().step_by(n).zip(1..).all(|(&a, i)| usize::from(a) == i);
        let name = notes.name.as_deref().unwrap_or("");
        let warnings = [
            (counts && !notes.from_script && !transposed, NUMBERED),
            (height > n && !transposed && !notes.dual, TALL),
            (!checks && (1..height).contains(&code.k()), "rows that depend on earlier ones are dropped"),
            (!checks && prose::names_checks(name), NAMED_H),
            (
                given.parity_check && name == "G",
                "the matrix is called G, but is read as a parity-check matrix",
            ),
        ];
        let (from_script, k) = (notes.from_script, n - code.k());
        self.notes
            .warnings
            .extend(warnings.into_iter().filter_map(|(holds, warning)| holds.then_some(warning)));
        if !checks {
            return Ok(Definition::Code(code));
        }
        let matrix = SparseMatrix::from_dense(field, n, self.entries.chunks_exact(n));
        let matrix = Arc::new(matrix.map_err(|error| fault!(line, "{error}"))?);
        if n.saturating_mul(k) > MAX_ENTRIES {
            return Ok(Definition::Checks(matrix));
        }
        // The dual in a script is not brought into echelon form, so that its basis is the same in every release.
        let code = if from_script { code.dual() } else { code.dual().echelon() };
        Ok(Definition::Code(if height > 0 { code.with_checks(matrix) } else { code }))
    }

    /// The parity-check matrix of a sparse format, if it is too large to be written out.
    fn large_checks(&self, given: &Options) -> Result<Option<SparseMatrix>> {
        let is_large = |matrix: &SparseMatrix| matrix.height().saturating_mul(matrix.n()) > MAX_ENTRIES;
        let Some((matrix, line)) = self.given.as_ref().filter(|given| is_large(&given.0)) else {
            return Ok(None);
        };
        ensure!(
            self.notes.dual || given.parity_check,
            *line,
            "the matrix is past the limit of {MAX_ENTRIES} entries; a sparse parity-check matrix may be larger, \
             see --parity-check"
        );
        let matrix =
            if self.notes.transposed || given.transpose { matrix.transposed() } else { matrix.clone() };
        check_length(matrix.n(), *line).map(|()| Some(matrix))
    }
}
