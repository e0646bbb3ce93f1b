//! The lattice solver, which lives in a crate of its own, as a source of children.

use std::cell::RefCell;
use std::ops::ControlFlow;

use lincode_core::simd::Simd;
use lincode_lattice::{Extension, Lattice};

use super::contest::Contest;
use super::portion::Portion;
use super::sieve::Context;
use crate::meter::Flow;

/// The lattice of the step and the estimated cost of enumerating it, if setting it up costs less than
/// `budget`.
pub fn set_up(context: &mut Context, budget: f64) -> Flow<Option<(Box<Lattice>, f64)>> {
    let (parent, hereditary) = (&context.sieve.parent, &context.sieve.hereditary);
    let multiplicities: Vec<u16> =
        parent.multiplicities.iter().map(|&multiplicity| multiplicity as u16).collect();
    let basis: Vec<usize> = (0..parent.point_count()).filter(|&point| parent.is_basis(point)).collect();
    let extension = Extension {
        field: parent.field,
        k: parent.k,
        points: &parent.points.entries,
        multiplicities: &multiplicities,
        basis: &basis,
        r: context.demand.r,
        least: context.demand.least,
        allowed: &hereditary.allowed,
        max_multiplicity: context.demand.kept.max_multiplicity,
        repetition: hereditary.repetition,
    };
    if extension.setup_cost().is_none_or(|cost| cost as f64 >= budget) {
        return Ok(None);
    }
    let mut lattice = Box::new(Lattice::new(&extension));
    let cost = lattice.estimate() as f64;
    context.meter.spend(lattice.work())?;
    Ok(Some((lattice, cost)))
}

/// Offers every normal, reduced child whose weights are allowed, unless the `contest` ends the step sooner.
pub fn solve<S: Simd>(s: S, lattice: &mut Lattice, contest: Contest, context: &mut Context) -> Flow {
    let (q, mut portions, mut charged) = (context.sieve.parent.field.q(), Vec::new(), lattice.work());
    let state = RefCell::new((context, contest, Ok(false)));
    let with_context = |action: &mut dyn FnMut(&mut Context) -> Flow| {
        let (context, contest, overtaken) = &mut *state.borrow_mut();
        *overtaken = action(context).and_then(|()| contest.overtakes(s, context));
        if matches!(overtaken, Ok(false)) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    let mut found = |x: &[u16]| {
        let used = x.iter().enumerate().filter(|(_, count)| **count > 0);
        portions.clear();
        portions.extend(used.map(|(at, &count)| Portion::new(at / q, (at % q) as u8, count.into())));
        with_context(&mut |context| {
            context.sieve.zeros.changed_at(0);
            if context.sieve.parent.is_reduced(&portions) { context.offer(s, &portions) } else { Ok(()) }
        })
    };
    let mut poll = |work: u64| {
        with_context(&mut |context| context.meter.spend(work - std::mem::replace(&mut charged, work)))
    };
    let _ = lattice.solve(&mut found, &mut poll);
    let (context, _, overtaken) = state.into_inner();
    overtaken.and_then(|_| context.meter.spend(lattice.work() - charged))
}
