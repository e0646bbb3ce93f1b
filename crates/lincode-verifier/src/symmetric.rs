//! The second opinion on a step of the symmetric route.
//!
//! A code may lie in several pairs, so its class can come from a parent in any shard. The reference method therefore lists
//! the wanted codes that are one step above a parent, and each must be stored exactly once in the whole run.

use std::collections::{HashMap, HashSet};
use std::ops::ControlFlow;

use lincode_canon::Labeller;
use lincode_core::conditions::Symmetry;
use lincode_core::{Code, Systematic};
use lincode_reference::orbits::{Automorphism, for_each_extension, for_each_gluing};
use lincode_reference::{Fault, Finding, canonical_form};
use lincode_routes::pair_of_node;
use lincode_search::Measurer;
use lincode_store::{Check, Result, Run, Selection};
use lincode_tree::Route;
use num_bigint::BigUint;

/// The most codes of a run that are held in memory, and the most columns that are tried for one parent.
const MOST_CODES: u64 = 1 << 20;
const MOST_COLUMNS: u64 = 1 << 14;
/// The greatest length of a glued code. The words of each one that is tried are listed.
const LONGEST_GLUED: usize = 40;

pub struct SymmetricJudge {
    /// Whether the parents are shortened codes, so that the columns are added to the dual.
    lengthens: bool,
    /// Whether the wanted codes come from their even subcodes. Such a subcode is the dual of the code of its node.
    glues: bool,
    /// The length of a cycle of the shift; none for a group.
    period: Option<usize>,
    /// The wanted lengths, each with a number of rows of the matrix that gets the columns.
    sizes: Vec<(usize, usize)>,
    /// All codes of the run by their weight enumerators, unless it is incomplete, or they are too many or not stored.
    stored: Option<HashMap<Vec<BigUint>, Vec<Systematic>>>,
}

fn stored_codes(run: &Run) -> Option<HashMap<Vec<BigUint>, Vec<Systematic>>> {
    let count: u64 =
        run.completed(Check::Headers).ok()?.done.iter().map(|header| header.findings.codes()).sum();
    let mut stored = (count <= MOST_CODES && !run.settings().count_only).then(HashMap::<_, Vec<_>>::new)?;
    let flow = run.for_each_family(Selection::default(), &mut |family| {
        family.children().try_for_each(|code| {
            let Ok(enumerator) = code.to_code().weight_enumerator() else { return ControlFlow::Break(()) };
            stored.entry(enumerator).or_default().push(code);
            ControlFlow::Continue(())
        })
    });
    flow.ok()?.is_continue().then_some(stored)
}

impl SymmetricJudge {
    pub fn new(run: &Run, subsearch: usize) -> Self {
        let route = run.strategy().subsearches[subsearch].route;
        let (lengthens, glues) = (route != Route::SYMMETRIC, route == Route::SymmetricGluing);
        let period = match run.problem().symmetry() {
            Some(&(Symmetry::Prime(period) | Symmetry::QuasiTwisted(period))) => Some(period),
            _ => None,
        };
        let cells =
            run.problem().cells().filter(|&(n, k)| run.strategy().subsearch_of(n, k) == Some(subsearch));
        let sizes = cells.map(|(n, k)| (n, if lengthens { n - k } else { k })).collect();
        SymmetricJudge { lengthens, glues, period, sizes, stored: stored_codes(run) }
    }

    /// Whether gluing, or one more orbit of columns with no further row, may make a wanted code of `parent`.
    pub fn has_step_from(&self, parent: &Systematic) -> bool {
        let Some((_, pair)) = pair_of_node(parent) else { return false };
        let (n, k) = (pair.code.n(), pair.code.k());
        if let Some(period) = self.period.filter(|_| self.glues) {
            return n > 0 && 2 * k == n + n / period;
        }
        let is_next = |length: usize| {
            length > n && self.period.is_none_or(|period| [1, period].contains(&(length - n)))
        };
        self.sizes
            .iter()
            .any(|&(length, rows)| is_next(length) && rows == if self.lengthens { n - k } else { k })
    }

    /// Whether all wanted codes one step above `parent` could be checked, and what is wrong with those that were.
    pub fn judge(&self, run: &Run, parent: &Systematic) -> Result<(bool, Vec<Finding>)> {
        let (Some(stored), Some((_, pair))) = (&self.stored, pair_of_node(parent)) else {
            return Ok(Default::default());
        };
        let (checks, pair) =
            if self.lengthens { (pair.code.dual(), pair) } else { (pair.code.clone(), pair.dual()) };
        let is_too_costly = match self.glues {
            true => self.sizes.iter().any(|size| size.0 > LONGEST_GLUED),
            false => checks.field().size(checks.k()).is_none_or(|columns| columns > MOST_COLUMNS),
        };
        if is_too_costly {
            return Ok(Default::default());
        }
        let maps = Vec::from_iter(pair.generators.iter().map(|map| |word: &[u8]| map.of_word(word)));
        let (problem, equivalence) = (run.problem(), run.problem().equivalence());
        let (mut labeller, mut classes, mut findings) = (Labeller::default(), HashSet::new(), Vec::new());
        let mut visit = |checks: Code| {
            let code = Systematic::from_code(&if self.lengthens { checks.dual() } else { checks }).to_code();
            if !problem.admits_by(&code, &mut Measurer::new(&mut labeller, equivalence))? {
                return Ok(());
            }
            let (form, mut copies) = (canonical_form(&code, equivalence)?, 0);
            if classes.insert(form.clone()) {
                for other in stored.get(&code.weight_enumerator()?).into_iter().flatten() {
                    copies += usize::from(canonical_form(&other.to_code(), equivalence)? == form);
                }
                let fault = if copies == 0 { Fault::Lost } else { Fault::Doubled };
                findings.extend((copies != 1).then_some(Finding { fault, code }));
            }
            Ok(())
        };
        let mut is_complete = true;
        if self.glues {
            for fixed in self.sizes.iter().filter_map(|size| size.0.checked_sub(checks.n())) {
                is_complete &= for_each_gluing(&checks, &pair.orbits(), fixed, &mut visit)?;
            }
        } else {
            let generators = Vec::from_iter(maps.iter().map(|map| map as Automorphism));
            for_each_extension(&checks, &generators, (equivalence, self.period), &mut visit)?;
        }
        Ok((is_complete, findings))
    }
}
