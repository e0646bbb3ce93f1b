use crate::{BigUint, Code, Error, Result};

/// A map between equivalent codes. It sends the word x to the word y with
/// `y[permutation[j]] = scalars[j] * x[j]^(p^frobenius)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Isometry {
    pub(crate) map: lincode_canon::Isometry,
    q: usize,
}

impl Isometry {
    pub(crate) fn new(map: lincode_canon::Isometry, of: &Code) -> Self {
        Isometry { map, q: of.q() }
    }

    /// Where each column goes, counting from 0.
    pub fn permutation(&self) -> &[usize] {
        self.map.permutation()
    }

    /// What each column is multiplied by before it moves.
    pub fn scalars(&self) -> &[u8] {
        self.map.scalars()
    }

    /// How often the Frobenius automorphism is applied first.
    pub fn frobenius(&self) -> usize {
        self.map.twist()
    }

    /// The image of `code`, row by row. Fails if the code has another field or length.
    pub fn apply(&self, code: &Code) -> Result<Code> {
        let (q, n) = (self.q, self.permutation().len());
        if (code.q(), code.n()) != (q, n) {
            return Err(Error::invalid(format!(
                "the isometry acts on codes of length {n} over GF({q}) only"
            )));
        }
        Ok(Code(self.map.apply(&code.0)))
    }
}

/// The isometries that map a code onto itself, with scalars and swaps of repeated columns.
#[derive(Clone, Debug)]
pub struct Group {
    pub(crate) order: BigUint,
    pub(crate) generators: Vec<Isometry>,
}

impl Group {
    /// The number of elements.
    pub fn order(&self) -> &BigUint {
        &self.order
    }

    /// Isometries that generate the group.
    pub fn generators(&self) -> &[Isometry] {
        &self.generators
    }
}
