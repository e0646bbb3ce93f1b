use lincode_core::Field;
use lincode_formats::Polynomial;

use crate::{Error, Result};

/// An isomorphism onto our GF(`q`) from the one that `polynomial` defines: entry `i` is our number for the element
/// with the base-p digits of `i`. Files with that polynomial are read by the same map.
///
/// ```
/// // The cube of a root of Conway's x^3+x+1 is a root of x^3+x^2+1.
/// assert_eq!(lincode::field_elements(8, "x^3+x^2+1")?[..4], [0, 1, 3, 2]);
/// assert_eq!(lincode::field_elements(4, "conway")?, [0, 1, 2, 3]);
/// # Ok::<(), lincode::Error>(())
/// ```
pub fn field_elements(q: usize, polynomial: &str) -> Result<Vec<u8>> {
    let field = Field::new(q).map_err(Error::core)?;
    polynomial.parse::<Polynomial>().and_then(|polynomial| polynomial.elements(field)).map_err(Error::invalid)
}
