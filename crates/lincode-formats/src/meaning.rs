//! Which field a matrix is over, and which of its elements the symbol or the number p stands for.

use lincode_core::Field;

use crate::error::Result;
use crate::matrix::Notes;
use crate::prose::{self, Force, Foreign, Stated};
use crate::{Options, Polynomial};

/// Refuses a code that the text calls additive, or puts over a ring. Its image over the prime field is linear.
pub(crate) fn check_linear(foreign: Option<(Foreign, usize)>, field: Option<Field>) -> Result<()> {
    let prime = field.filter(|field| field.degree() == 1).map(Field::q);
    match foreign {
        Some((Foreign::Additive, line)) if prime.is_none() => Err(prose::additive(line)),
        Some((Foreign::Lee, line)) if prime.is_none() => Err(prose::over_a_ring("of its Lee weights", line)),
        Some((Foreign::Ring(m), line)) if !prime.is_some_and(|p| m.is_multiple_of(p)) => {
            Err(prose::over_a_ring(&format!("Z{m} or another of that size"), line))
        }
        _ => Ok(()),
    }
}

/// The element that stands for x, if the file or the user says so. All who say must agree.
pub(crate) fn root(notes: &Notes, given: &Options, field: Field, line: usize) -> Result<Option<u8>> {
    if field.degree() == 1 {
        return match &given.polynomial {
            Some(given) if *given != Polynomial::CONWAY && given.degree(field.p()) != 1 => {
                Err(fault!(line, "--polynomial is given, but {field:?} is a prime field; check the field"))
            }
            _ => Ok(None),
        };
    }
    let declared = notes
        .declared
        .as_ref()
        .filter(|declared| declared.0 == field)
        .and_then(|declared| declared.1.as_ref());
    let defined = notes.polynomial.as_ref().or(declared);
    let mut said: Vec<(&Polynomial, usize)> =
        defined.map(|polynomial| (polynomial, line)).into_iter().collect();
    let fits = |stated: &Stated| stated.polynomial.root(field).is_ok();
    for stated in &notes.stated {
        let counts = match stated.force {
            // A script's own definition outranks a remark that may be about another field.
            Force::Sure if notes.polynomial.is_none() => {
                fits(stated) || stated.q.is_none_or(|q| q == field.q())
            }
            Force::Sure | Force::Likely => fits(stated),
            Force::Doubtful => false,
        };
        said.extend(counts.then_some((&stated.polynomial, stated.line)));
    }
    said.extend(given.polynomial.as_ref().map(|polynomial| (polynomial, line)));
    let mut found: Option<(u8, &Polynomial)> = None;
    for (polynomial, line) in said {
        let root = polynomial.root(field).map_err(|cause| fault!(line, "{cause}"))?;
        if let Some((_, other)) = found.replace((root, polynomial)).filter(|other| other.0 != root) {
            bail!(line, "both the polynomial {other} and {polynomial} are given for {field:?}; keep one");
        }
    }
    let differs =
        |stated: &&Stated| stated.polynomial.root(field).is_ok_and(|root| root != field.primitive());
    match notes.stated.iter().find(differs) {
        Some(Stated { polynomial, line, .. }) if found.is_none() => Err(fault!(
            *line,
            "is {polynomial} the polynomial of the field, and for which matrices? Say so with --polynomial, or \
             write 'field polynomial {polynomial}' above them"
        )),
        _ => Ok(found.map(|found| found.0)),
    }
}
