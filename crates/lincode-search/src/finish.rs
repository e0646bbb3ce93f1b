//! What is done to each wanted code, whatever its route: it is tested against the sieve, or counted for the mass
//! formula.

use std::ops::ControlFlow;

use lincode_canon::Labeller;
use lincode_core::Problem;
use lincode_tree::{Family, Vectors};

use crate::meter::{Flow, Meter, POLL_INTERVAL, Stop};
use crate::sums::CertificateSums;

pub struct Postprocessor {
    problem: Problem,
    labeller: Labeller,
}

impl Clone for Postprocessor {
    fn clone(&self) -> Self {
        Postprocessor::new(&self.problem)
    }
}

/// The work of building a code and testing its matrix, and the work of listing its words.
fn costs(family: &Family) -> (u64, u64) {
    let (n, k) = (family.n(), family.k());
    let words = family.parent.field().size(k.min(n - k)).unwrap_or(u64::MAX).min(1 << 24);
    ((500 + 10 * n * k) as u64, 10_000 + 8 * words)
}

/// Counts `work`, and polls only for an interruption: the step is over by now, so it can be neither paused nor dropped.
fn spend(meter: &mut Meter, work: u64) -> Flow {
    meter.work += work;
    let is_due = meter.work % POLL_INTERVAL < work;
    if is_due && meter.visitor.interrupted() { Err(Stop::Asked) } else { Ok(()) }
}

impl Postprocessor {
    pub fn new(problem: &Problem) -> Self {
        Postprocessor { problem: problem.clone(), labeller: Labeller::default() }
    }

    /// Reports `family` as two: the codes that pass the sieve, and the others as unwanted. If the problem has no sieve,
    /// its codes are counted for the mass formula instead.
    pub fn report(
        &mut self,
        family: &Family,
        certificate: Option<&mut CertificateSums>,
        meter: &mut Meter,
    ) -> Flow<ControlFlow<()>> {
        let (spec, (matrix, words)) = (self.problem.spec(), costs(family));
        let mut aut = |code: &_| self.labeller.group_order(code, self.problem.equivalence());
        if let Some(certificate) = certificate.filter(|_| !self.problem.has_sieve()) {
            for child in family.children() {
                spend(meter, words)?;
                certificate.add_mass((family.n(), family.k()), aut(&child.to_code())?);
            }
            return Ok(meter.visitor.family(family));
        }
        let (mut numbers, mut digits, mut counts) = ([vec![], vec![]], [vec![], vec![]], [0, 0]);
        for (i, child) in family.children().enumerate() {
            spend(meter, matrix + if spec.minimal || !spec.comparisons.is_empty() { words } else { 0 })?;
            let side = usize::from(spec.sifts(&child.to_code(), &mut aut)?);
            counts[side] += 1;
            match family.vectors {
                Vectors::Numbers(all) => numbers[side].push(all[i]),
                Vectors::Digits { digits: all, .. } => {
                    digits[side].extend(&all[i * family.width()..][..family.width()])
                }
            }
        }
        Ok([1, 0].into_iter().filter(|&side| counts[side] > 0).try_for_each(|side| {
            let vectors = match family.vectors {
                Vectors::Numbers(_) => Vectors::Numbers(&numbers[side]),
                Vectors::Digits { .. } => Vectors::Digits { count: counts[side], digits: &digits[side] },
            };
            meter.visitor.family(&Family { vectors, wanted: side == 1, ..*family })
        }))
    }
}
