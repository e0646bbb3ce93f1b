//! One step of lengthening, for any field and length.
//!
//! A child splits the multiplicity of each point P of the parent over the q points (P | a). A solver
//! (`backtrack`, `syndrome` or `lattice`) finds the splits whose weights may be allowed, and the
//! `sieve` keeps those that meet the problem, are least in their orbits, and win by the parent rule.

mod backtrack;
mod congruence;
mod dual;
mod krawtchouk;
mod lattice;
mod parent;
mod primal;
mod share;
mod sieve;
mod symmetry;
mod syndrome;
mod window;
mod zeros;

use lincode_core::simd::{Isa, Simd};
use lincode_core::{Systematic, dispatch};
use lincode_lattice::Lattice;

use self::backtrack::Backtrack;
use self::sieve::{Context, Sieve};
use self::syndrome::Syndromes;
use crate::brood::Brood;
use crate::certificate::Ledger;
use crate::meter::{Flow, Meter};
use crate::targets::{Demand, Targets};
use crate::{Part, Solver};

/// Below this estimated cost, a closer estimate is not worth making.
const WORTH_PROBING: f64 = 100_000.0;

/// The lattice must look this much cheaper, since the estimate for backtracking ignores symmetry.
const LATTICE_HANDICAP: f64 = 2.0;

pub struct General {
    isa: Isa,
    sieve: Sieve,
    backtrack: Backtrack,
    syndromes: Syndromes,
}

impl General {
    pub fn new(targets: &Targets, isa: Isa) -> Self {
        General {
            isa,
            sieve: Sieve::new(targets),
            backtrack: Backtrack::default(),
            syndromes: Syndromes::default(),
        }
    }

    /// Prepares the steps from `parent`.
    pub fn load(&mut self, parent: &Systematic, meter: &mut Meter) -> Flow {
        self.backtrack.forget_parent();
        self.syndromes.forget_parent();
        dispatch!(self.isa, s => self.sieve.load(s, parent, meter))
    }

    /// Adds the children that meet `demand` to `brood`.
    pub fn step(
        &mut self,
        demand: &Demand,
        part: Part,
        forced: Option<Solver>,
        brood: &mut Brood,
        ledger: Option<&mut Ledger>,
        meter: &mut Meter,
    ) -> Flow {
        let mut context =
            Context { sieve: &mut self.sieve, demand, part, part_depth: usize::MAX, ledger, meter };
        let (backtrack, syndromes) = (&mut self.backtrack, &mut self.syndromes);
        if context.begin() {
            dispatch!(self.isa, s => match choose(s, &mut context, backtrack, syndromes, forced)? {
                Choice::NoSolution => Ok(()),
                Choice::Syndrome => syndromes.solve(s, &mut context),
                Choice::Congruence => backtrack.solve(s, &mut context),
                Choice::Lattice(mut lattice) => lattice::solve(s, &mut lattice, &mut context),
            })?;
        }
        self.sieve.deliver(demand.r, brood);
        Ok(())
    }
}

enum Choice {
    NoSolution,
    Syndrome,
    Congruence,
    Lattice(Box<Lattice>),
}

/// Picks the solver of least estimated cost. Each closer estimate is made only if it costs little
/// against the best cost so far.
#[inline(always)]
fn choose<S: Simd>(
    s: S,
    context: &mut Context,
    backtrack: &mut Backtrack,
    syndromes: &Syndromes,
    forced: Option<Solver>,
) -> Flow<Choice> {
    if context.sieve.parent.on_dual {
        return Ok(Choice::Syndrome);
    }
    if !backtrack.prepare(s, context)? {
        return Ok(Choice::NoSolution);
    }
    let table = syndromes
        .cost(&context.sieve.parent, context.sieve.hereditary.weights[0].saturating_sub(context.demand.r));
    // The table knows the minimum distance and binary parity, but no other divisibility.
    let h = &context.sieve.hereditary;
    let informed = h.step == 1 && h.modulus <= if context.sieve.parent.field.q() == 2 { 2 } else { 1 };
    let rival = table.filter(|_| informed).unwrap_or(f64::INFINITY);
    let mut own = backtrack.crude_cost(context);
    if context.part.count > 1 || own.min(rival) > WORTH_PROBING {
        // Only backtracking divides its work among the parts; the others just drop children.
        own = backtrack.probe(s, context)? / f64::from(context.part.count);
    }
    let budget = match forced {
        Some(Solver::Syndrome) if table.is_some() => return Ok(Choice::Syndrome),
        Some(Solver::Lattice) => f64::INFINITY,
        Some(_) => return Ok(Choice::Congruence),
        None => own.min(rival) / 16.0,
    };
    if budget > WORTH_PROBING
        && let Some((lattice, cost)) = lattice::set_up(context, budget)?
        && (forced.is_some() || LATTICE_HANDICAP * cost < own.min(rival))
    {
        return Ok(Choice::Lattice(lattice));
    }
    Ok(if rival < own && forced.is_none() { Choice::Syndrome } else { Choice::Congruence })
}
