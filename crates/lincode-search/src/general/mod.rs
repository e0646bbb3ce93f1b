//! One step of lengthening, for any field and length.
//!
//! A child splits the multiplicity of each point P of the parent over the q points (P | a). A solver
//! (`backtrack`, `syndrome` or `lattice`) finds the splits whose weights may be allowed, and the
//! `sieve` keeps those that meet the problem, are least in their orbits, and win by the parent rule.

mod backtrack;
mod congruence;
mod dual;
mod krawtchouk;
mod parent;
mod primal;
mod share;
mod sieve;
mod symmetry;
mod syndrome;
mod window;
mod zeros;

use lincode_core::simd::Isa;
use lincode_core::{Systematic, dispatch};

use self::backtrack::Backtrack;
use self::sieve::{Context, Sieve};
use self::syndrome::Syndromes;
use crate::brood::Brood;
use crate::certificate::Ledger;
use crate::meter::{Flow, Meter};
use crate::targets::{Demand, Targets};
use crate::{Part, Solver};

/// Below this estimated cost, a closer estimate is not worth making.
const CHEAP: f64 = 30_000.0;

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
                None => Ok(()),
                Some(Solver::Syndrome) => syndromes.solve(s, &mut context),
                Some(_) => backtrack.solve(s, &mut context),
            })?;
        }
        self.sieve.deliver(demand.r, brood);
        Ok(())
    }
}

/// Picks the solver of least estimated cost, or none if the congruences have no solution.
#[inline(always)]
fn choose<S: lincode_core::simd::Simd>(
    s: S,
    context: &mut Context,
    backtrack: &mut Backtrack,
    syndromes: &Syndromes,
    forced: Option<Solver>,
) -> Flow<Option<Solver>> {
    if context.sieve.parent.on_dual {
        return Ok(Some(Solver::Syndrome));
    }
    if !backtrack.prepare(s, context)? {
        return Ok(None);
    }
    let syndrome = syndromes.cost(&context.sieve.parent);
    // The table knows the minimum distance and binary parity, but no other divisibility.
    let h = &context.sieve.hereditary;
    let informed = h.step == 1 && h.modulus <= if context.sieve.parent.field.q() == 2 { 2 } else { 1 };
    let rival = syndrome.filter(|_| informed).unwrap_or(f64::INFINITY);
    let mut own = backtrack.crude_cost(context);
    if context.part.count > 1 || own > rival && rival > CHEAP && forced.is_none() {
        own = backtrack.probe(s, context)? / f64::from(context.part.count);
    }
    Ok(Some(match forced {
        Some(Solver::Syndrome) if syndrome.is_some() => Solver::Syndrome,
        None if rival < own => Solver::Syndrome,
        _ => Solver::Congruence,
    }))
}
