//! New codes from a given one. Columns count from 0.

use crate::error::invalid;
use crate::{Code, Result};

impl Code {
    /// The code without the given columns.
    pub fn punctured(&self, columns: &[usize]) -> Result<Code> {
        let kept = self.other_columns(columns)?;
        Code::new(self.field(), kept.len(), self.rows().map(|row| pick(row, &kept)))
    }

    /// The words that are zero in the given columns, without those columns.
    pub fn shortened(&self, columns: &[usize]) -> Result<Code> {
        let (field, kept) = (self.field(), self.other_columns(columns)?);
        let mut rows: Vec<Vec<u8>> = self.rows().map(<[u8]>::to_vec).collect();
        for &j in columns {
            let Some(i) = rows.iter().position(|row| row[j] != 0) else { continue };
            let lead = rows.remove(i);
            for row in &mut rows {
                let factor = field.neg(field.mul(row[j], field.inv(lead[j])));
                field.add_multiple(row, factor, &lead);
            }
        }
        let entries = rows.iter().flat_map(|row| pick(row, &kept)).collect();
        Ok(Code::from_basis(field, kept.len(), rows.len(), entries))
    }

    /// The code with a last column that makes the entries of every word sum to zero.
    pub fn extended(&self) -> Code {
        let field = self.field();
        let check = |row: &[u8]| row.iter().fold(0, |sum, &a| field.sub(sum, a));
        let entries = self.rows().flat_map(|row| row.iter().copied().chain([check(row)])).collect();
        Code::from_basis(field, self.n() + 1, self.k(), entries)
    }

    /// The code on the columns in which `word`, one of its words, is zero.
    pub fn residual(&self, word: &[u8]) -> Result<Code> {
        let (field, n) = (self.field(), self.n());
        if word.len() != n {
            return Err(invalid!("the word has {} entries, and the code has length {n}", word.len()));
        }
        if let Some(a) = word.iter().find(|a| !field.elements().contains(a)) {
            return Err(invalid!("the word holds {a}, which is not an element of {field:?}"));
        }
        if Code::new(field, n, self.rows().chain([word]))?.k() > self.k() {
            return Err(invalid!("the word is not in the code"));
        }
        if !word.contains(&0) {
            return Err(invalid!("the word has no zero, so its residual code has no column"));
        }
        self.punctured(&(0..n).filter(|&j| word[j] != 0).collect::<Vec<_>>())
    }

    /// The columns that are not among `columns`, of which there must be one.
    fn other_columns(&self, columns: &[usize]) -> Result<Vec<usize>> {
        let mut kept = vec![true; self.n()];
        for &j in columns {
            *kept.get_mut(j).ok_or_else(|| {
                invalid!("a code of length {} has no column {j}, counting from 0", self.n())
            })? = false;
        }
        if !kept.contains(&true) {
            return Err(invalid!("no column would be left"));
        }
        Ok((0..self.n()).filter(|&j| kept[j]).collect())
    }
}

fn pick(row: &[u8], columns: &[usize]) -> Vec<u8> {
    columns.iter().map(|&j| row[j]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::properties::tests::random_codes;
    use crate::weights;

    #[test]
    fn derived_codes_hold_the_words_of_their_definitions() {
        let mut rng = fastrand::Rng::with_seed(1);
        for code in random_codes().filter(|code| code.n() > 2) {
            let (field, n, mut words) = (code.field(), code.n(), Vec::new());
            weights::for_each_word(&code, |word| words.push(word.to_vec()));
            let columns = [rng.usize(..n), rng.usize(..n)];
            let kept: Vec<usize> = (0..n).filter(|j| !columns.contains(j)).collect();
            let vanishing = words.iter().filter(|word| columns.iter().all(|&j| word[j] == 0));
            let span = Code::new(field, kept.len(), vanishing.map(|word| pick(word, &kept))).unwrap();
            assert_eq!(code.shortened(&columns).unwrap().echelon(), span.echelon());
            assert_eq!(code.dual().punctured(&columns).unwrap().dual().echelon(), span.echelon());

            let extended = code.extended();
            assert_eq!(extended.punctured(&[n]).unwrap(), code);
            assert!(extended.dual().residual(&vec![1; n + 1]).unwrap_err().to_string().contains("no zero"));
            if let Some(word) = words.iter().find(|word| word.contains(&0)) {
                let residual = code.residual(word).unwrap();
                assert_eq!(residual.n(), word.iter().filter(|&&a| a == 0).count());
                assert!(residual.k() < code.k());
            }
            assert!(code.punctured(&[n]).is_err() && code.shortened(&Vec::from_iter(0..n)).is_err());
        }
    }
}
