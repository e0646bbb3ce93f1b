//! The self-dual codes that may be a fixed subcode, with one column for each cycle.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError};

use lincode_core::{Error, Form, ProblemSpec, Systematic};
use lincode_search::meter::{Flow, Meter};
use lincode_search::{POLL_INTERVAL, Search, Visitor};
use lincode_tree::{Family, Route, Side, Strategy, Subsearch};

use crate::descriptor::{Descriptor, Setup};
use crate::self_dual::SelfDualRoute;

/// Each process holds all those codes. At this length they are 24,147, and at the next 519,492.
pub const LONGEST: usize = 34;

type Codes = Arc<[Systematic]>;

/// Classifies them by the self-dual route, once for each length.
pub struct FixedCodes {
    /// The least weight of their words.
    distance: usize,
    /// The version of the parent rule.
    rule: u32,
    /// By their length, and by whether the certificate of their classification was checked.
    known: Mutex<BTreeMap<(usize, bool), Codes>>,
}

/// Keeps the wanted codes of a search that is part of a step, and counts its work on the meter of that step.
struct Collector<'a, 'b> {
    codes: Vec<Systematic>,
    meter: &'a mut Meter<'b>,
    flow: Flow,
}

impl Visitor for Collector<'_, '_> {
    fn family(&mut self, family: &Family) -> ControlFlow<()> {
        self.codes.extend(family.children().filter(|_| family.wanted));
        ControlFlow::Continue(())
    }

    fn interrupted(&mut self) -> bool {
        self.flow = self.meter.spend(POLL_INTERVAL);
        self.flow.is_err()
    }
}

impl FixedCodes {
    pub fn new(distance: usize, rule: u32) -> Self {
        FixedCodes { distance, rule, known: Mutex::default() }
    }

    /// One of each class of this `length`, in the order of their matrices.
    pub fn of_length(&self, length: usize, certifies: bool, meter: &mut Meter) -> Flow<Codes> {
        let known = || self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(codes) = known().get(&(length, certifies)) {
            return Ok(codes.clone());
        }
        let codes = Codes::from(self.classified(length, certifies, meter)?);
        known().insert((length, certifies), codes.clone());
        Ok(codes)
    }

    fn classified(&self, length: usize, certifies: bool, meter: &mut Meter) -> Flow<Vec<Systematic>> {
        if length > LONGEST {
            return Err(Error::TooLarge(format!(
                "gluing lists the self-dual codes of length {length}, which is past the limit of {LONGEST}"
            ))
            .into());
        }
        let mut spec = ProblemSpec::new(2, length);
        (spec.self_dual, spec.d) = (Some(Form::Euclidean), Some(self.distance.min(length)));
        let problem = spec.build()?;
        let strategy = Strategy::new(&problem, vec![Subsearch::whole(&problem, Route::SelfDual, Side::Code)]);
        let steps = SelfDualRoute.build(
            &problem,
            Route::SelfDual,
            Setup { rule: self.rule, lemmas: &[], solver: None },
        )?;
        let mut search =
            Search::new(&problem, &Strategy { rule: self.rule, ..strategy }, vec![steps], certifies)?;
        let mut collector = Collector { codes: Vec::new(), meter, flow: Ok(()) };
        _ = search.run(&mut collector)?;
        collector.flow?;
        collector.meter.spend(search.work() % POLL_INTERVAL)?;
        if certifies && !search.take_certificate().failures(&problem).is_empty() {
            return Err(Error::Invalid(format!(
                "the certificate of {problem} does not balance; this is a fault in lincode or in the machine"
            ))
            .into());
        }
        collector.codes.sort_by(|a, b| a.entries().cmp(b.entries()));
        Ok(collector.codes)
    }
}
