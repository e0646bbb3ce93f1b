//! The depth-first walk of one tree.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::Arc;

use lincode_core::{Result, Systematic};
use lincode_tree::{Certificate, Family, Growth, Node, Part, Span, View};

use crate::brood::Brood;
use crate::finish::Finish;
use crate::ledger::Ledger;
use crate::meter::{Flow, Meter, Stop};
use crate::route::{Grower, Step};
use crate::visitor::Visitor;

/// By the length and dimension of the wanted members of a tree on the dual side: the codes they stand for.
pub type Views = BTreeMap<(usize, usize), Vec<View>>;

pub struct Driver {
    pub grower: Box<dyn Grower>,
    leg: usize,
    /// None if the members stand for themselves.
    views: Option<Arc<Views>>,
    /// None unless the search certifies.
    ledger: Option<Ledger>,
    /// None if the wanted codes are reported as they come.
    finish: Option<Finish>,
    /// Spare memory for the levels of the walk.
    levels: Vec<(Brood, Node)>,
    /// In units of roughly a nanosecond.
    pub work: u64,
}

impl Driver {
    /// One that keeps no certificate, and reports the members themselves.
    pub fn plain(grower: Box<dyn Grower>) -> Self {
        Driver::new(grower, 0, None, None, None)
    }

    pub fn new(
        grower: Box<dyn Grower>,
        leg: usize,
        views: Option<Arc<Views>>,
        ledger: Option<Ledger>,
        finish: Option<Finish>,
    ) -> Self {
        Driver { grower, leg, views, ledger, finish, levels: Vec::new(), work: 0 }
    }

    /// Another for the same tree, with no work or certificate yet.
    pub fn fork(&self) -> Self {
        Driver::new(
            self.grower.fork(),
            self.leg,
            self.views.clone(),
            self.ledger.as_ref().map(Ledger::fork),
            self.finish.clone(),
        )
    }

    /// Reports the descendants of `parent` in `part`. `Break` means that the visitor or the `limit` on the work
    /// ended the walk.
    pub fn grow(
        &mut self,
        parent: &Systematic,
        part: Part,
        limit: Option<u64>,
        visitor: &mut dyn Visitor,
    ) -> Result<ControlFlow<()>> {
        let mut meter = Meter::new(limit, visitor);
        let flow = self.descend(parent, None, part, &mut meter);
        self.work += meter.work;
        match flow {
            Ok(()) => Ok(ControlFlow::Continue(())),
            Err(Stop::Asked | Stop::Dropped) => Ok(ControlFlow::Break(())),
            Err(Stop::Failed(error)) => Err(*error),
        }
    }

    /// Notes in the certificate that the step from `root` is due.
    pub fn owe(&mut self, root: &Systematic) {
        self.ledger.iter_mut().for_each(|ledger| ledger.dues.owe(self.leg, root));
    }

    pub fn part_depth(&mut self, parent: &Systematic, count: u32) -> Result<u16> {
        struct Patient;
        impl Visitor for Patient {
            fn family(&mut self, _: &Family) -> ControlFlow<()> {
                ControlFlow::Continue(())
            }
        }
        self.grower.part_depth(parent, count, &mut Meter::new(None, &mut Patient)).map_err(
            |stop| match stop {
                Stop::Failed(error) => *error,
                Stop::Asked | Stop::Dropped => unreachable!("there is no limit, and the visitor never halts"),
            },
        )
    }

    fn descend(&mut self, parent: &Systematic, birth: Option<Growth>, part: Part, meter: &mut Meter) -> Flow {
        let span = meter.visitor.span();
        let mut rest = self.descend_within(parent, birth, (part, span), meter)?;
        while let Some((first, last)) = rest.first().zip(rest.last()) {
            let span = Span { from: first.from.clone(), to: last.to.clone() };
            rest = self.descend_within(parent, None, (part, span), meter)?;
        }
        Ok(())
    }

    /// Reports the descendants in one span of the step from `parent`. Returns what a pause has left to the driver.
    #[inline]
    fn descend_within(
        &mut self,
        parent: &Systematic,
        birth: Option<Growth>,
        (part, span): (Part, Span),
        meter: &mut Meter,
    ) -> Flow<Vec<Span>> {
        let spare = || (Brood::default(), Node { leg: self.leg, code: Systematic::empty(parent.field()) });
        let (mut brood, mut child) = self.levels.pop().unwrap_or_else(spare);
        meter.bookmark.begin(span);
        let rest = self.step(parent, birth, part, &mut brood, meter)?;
        // A child's step is due and paid at once, unless some of it is left.
        if let Some(ledger) =
            self.ledger.as_mut().filter(|_| birth.is_none() || meter.bookmark.span != Span::WHOLE)
        {
            ledger.dues.pay(self.leg, parent, part, &meter.bookmark.span);
            birth.inspect(|_| ledger.dues.owe(self.leg, parent));
        }
        for family in brood.families(parent) {
            self.report(&family, meter)?;
            if self.grower.is_fertile(&family) {
                for i in 0..family.count() {
                    family.member_into(i, &mut child.code);
                    if meter.visitor.descend(&child) {
                        self.descend(&child.code, Some(family.growth), Part::WHOLE, meter)?;
                        meter.visitor.ascend();
                    } else if let Some(ledger) = &mut self.ledger {
                        ledger.dues.owe(self.leg, &child.code);
                    }
                }
            }
        }
        self.levels.push((brood, child));
        Ok(rest)
    }

    /// Fills `brood` with the children in the bookmark's span, or with the first of them if the step halts. That span
    /// is then what was done. Returns the rest, unless the visitor has taken it.
    #[inline]
    fn step(
        &mut self,
        parent: &Systematic,
        birth: Option<Growth>,
        part: Part,
        brood: &mut Brood,
        meter: &mut Meter,
    ) -> Flow<Vec<Span>> {
        brood.clear();
        if !self.grower.has_positions() && !meter.bookmark.span.holds(&[]) {
            return Ok(Vec::new());
        }
        self.ledger.iter_mut().for_each(Ledger::begin_step);
        let flow = self.grower.step(Step { parent, birth, part, ledger: self.ledger.as_mut() }, brood, meter);
        let marks = std::mem::take(&mut meter.bookmark.marks);
        let left = match flow {
            Ok(()) if !marks.is_empty() => meter.bookmark.span.divided(&marks).split_off(1),
            Err(Stop::Dropped) => {
                brood.clear();
                self.ledger.iter_mut().for_each(Ledger::drop_step);
                vec![meter.bookmark.span.clone()]
            }
            flow => return flow.map(|()| Vec::new()),
        };
        left.first().inspect(|first| meter.bookmark.span.to = Some(first.from.clone()));
        Ok(meter.visitor.halted(Node { leg: self.leg, code: parent.clone() }, part, left))
    }

    #[inline]
    fn report(&mut self, family: &Family, meter: &mut Meter) -> Flow {
        let mut report = |family: &Family| {
            let flow = match self.finish.as_mut().filter(|_| family.wanted) {
                None => meter.visitor.family(family),
                Some(finish) => finish.report(family, self.ledger.as_mut(), meter)?,
            };
            if flow.is_break() { Err(Stop::Asked) } else { Ok(()) }
        };
        match self.views.as_ref().filter(|_| family.wanted) {
            None => report(family),
            Some(views) => {
                views[&family.member_cell()].iter().try_for_each(|&view| report(&Family { view, ..*family }))
            }
        }
    }

    /// The sums gathered since the last call. An identity that holds for the members holds for each view of them.
    pub fn take_certificate(&mut self) -> Certificate {
        let mut certificate = self.ledger.as_mut().map(|ledger| ledger.take(self.leg)).unwrap_or_default();
        let Some(views) = &self.views else { return certificate };
        certificate.masses.clear();
        for (cell, balance) in std::mem::take(&mut certificate.cells) {
            for view in &views[&cell] {
                certificate.add(&Certificate {
                    cells: [(view.cell(cell), balance.clone())].into(),
                    ..Certificate::default()
                });
            }
        }
        certificate
    }
}
