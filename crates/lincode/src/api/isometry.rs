use std::cell::RefCell;

use lincode_canon::Labeller;

use crate::{BigUint, Code, Equivalence, Error, Result};

thread_local!(static LABELLER: RefCell<Labeller> = RefCell::default());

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

impl Code {
    /// The representative of the code's class, and an isometry onto it. Two codes are equivalent if
    /// and only if their representatives are `==`. Another version of this crate may choose others.
    pub fn canonical(&self, equivalence: Equivalence) -> Result<(Code, Isometry)> {
        let canonical = LABELLER.with_borrow_mut(|labeller| labeller.canonical(&self.0, equivalence.inner()));
        canonical
            .map(|canonical| (Code(canonical.code), Isometry::new(canonical.map, self)))
            .map_err(Error::core)
    }

    /// An isometry that maps this code onto `other`. `None` is a proof that they are inequivalent.
    pub fn isometry_to(&self, other: &Code, equivalence: Equivalence) -> Result<Option<Isometry>> {
        if (self.q(), self.n(), self.k()) != (other.q(), other.n(), other.k()) {
            return Ok(None);
        }
        let label = |code: &Code| {
            LABELLER
                .with_borrow_mut(|labeller| labeller.comparable(&code.0, equivalence.inner()))
                .map_err(Error::core)
        };
        let (ours, theirs) = (label(self)?, label(other)?);
        Ok((ours.code == theirs.code).then(|| Isometry::new(ours.map.then(&theirs.map.inverse()), self)))
    }

    /// The automorphism group.
    pub fn group(&self, equivalence: Equivalence) -> Result<Group> {
        let group = LABELLER.with_borrow_mut(|labeller| labeller.group(&self.0, equivalence.inner()));
        let group = group.map_err(Error::core)?;
        let generators = group.generators.into_iter().map(|map| Isometry::new(map, self)).collect();
        Ok(Group { order: group.order, generators })
    }
}
