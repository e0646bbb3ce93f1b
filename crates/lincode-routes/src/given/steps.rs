//! The steps from the root, and from the codes that come from given ones.

use std::sync::Arc;

use lincode_core::{Problem, Relation, Result, Systematic};
use lincode_search::Relatives;
use lincode_tree::{Family, Growth};

use crate::adding::Adding;
use crate::lengthening::Lengthening;
use crate::residual::Residual;
use crate::staged::Reconstruction;
use lincode_search::augmentation::{Augmentation, Step};
use lincode_search::children::{Children, Unsorted};
use lincode_search::marked::MarkedJudge;
use lincode_search::meter::{Flow, Meter};
use lincode_search::whole::{Matrices, admits};

#[expect(clippy::large_enum_variant, reason = "a thread has one")]
enum Steps {
    Filling(Residual),
    Lengthening(Box<dyn Augmentation>, MarkedJudge),
    Adding(Adding),
}

pub struct FromGiven {
    /// The problem, without the condition that its codes come from given ones.
    problem: Arc<Problem>,
    relatives: Relatives,
    steps: Steps,
}

impl FromGiven {
    pub fn new(question: &Problem) -> Result<Self> {
        let missing = || lincode_core::Error::Invalid("the problem has no given codes to start from".into());
        let (problem, relatives) = (question.ungiven(), Relatives::new(question)?.ok_or_else(missing)?);
        let own = relatives.clone();
        let steps = match relatives.relation() {
            Relation::Residual => Steps::Filling(Residual::from_given(&problem, own)?),
            Relation::Containing => Steps::Lengthening(
                Box::new(Lengthening::unruled(&problem)?),
                MarkedJudge::new(&problem, Some(own)),
            ),
            Relation::Punctured => {
                let k = relatives.cells().into_iter().map(|cell| cell.1).max().unwrap_or(0);
                Steps::Adding(Adding::new(&problem, k, false, Some(own))?)
            }
        };
        Ok(FromGiven { problem: Arc::new(problem), relatives, steps })
    }

    /// Whether `code`, if it is a node, may have children.
    fn has_room(&self, code: &Systematic) -> Result<bool> {
        match &self.steps {
            Steps::Filling(steps) => Ok(steps.takes((code.n(), code.k()))),
            Steps::Lengthening(steps, _) => {
                Ok(code.n() < self.problem.lengths().max && steps.is_parent(code)?)
            }
            Steps::Adding(steps) => match steps.room((code.n(), code.k())) {
                Some(room @ 1..) => steps.may_lie_within(&code.to_code(), room),
                _ => Ok(false),
            },
        }
    }

    fn add_given_codes(&mut self, output: &mut Children, meter: &mut Meter) -> Flow {
        let mut children = Matrices::default();
        for seed in self.relatives.seeds()? {
            // No code is its own residual code.
            let wanted =
                !matches!(self.steps, Steps::Filling(_)) && admits(&self.problem, &seed.to_code(), meter)?;
            if wanted || self.has_room(&seed)? {
                children.push(&seed, wanted);
            }
        }
        // A clone has an empty cache. Cached answers must not change the counted work of later steps.
        self.relatives = self.relatives.clone();
        children.deliver(output);
        Ok(())
    }
}

/// Keeps those of the children of `lengthening` that the `judge` accepts.
fn lengthen(
    lengthening: &mut dyn Augmentation,
    judge: &mut MarkedJudge,
    step: Step,
    output: &mut Children,
    meter: &mut Meter,
) -> Flow {
    let (Step { parent, part, mut certificate, .. }, mut all) = (step, Children::default());
    lengthening.step(Step { parent, birth: None, part, certificate: None }, &mut all, meter)?;
    for family in all.families(parent) {
        let mut kept = Unsorted::default();
        for member in family.members() {
            let cell_sums = certificate
                .as_mut()
                .filter(|_| family.wanted)
                .map(|certificate| certificate.of_cell(family.member_cell()));
            if judge.accepts(&member.to_code(), parent.k(), cell_sums, meter)? {
                kept.push(&member.row(parent.k())[..family.width()]);
            }
        }
        output.add_digits(family.growth, family.wanted, &mut kept);
    }
    Ok(())
}

impl Augmentation for FromGiven {
    fn roots(&self) -> Vec<Systematic> {
        vec![Systematic::empty(self.problem.field())]
    }

    fn is_parent(&self, code: &Systematic) -> Result<bool> {
        Ok(code.k() == 0
            || self.has_room(code)?
                && match &self.steps {
                    Steps::Filling(steps) => steps.is_parent(code)?,
                    _ => self.relatives.clone().has(&code.to_code())?,
                })
    }

    fn step(&mut self, step: Step, output: &mut Children, meter: &mut Meter) -> Flow {
        if step.parent.k() == 0 {
            let is_own = step.part.index == 0 && meter.resume.span.holds(&[]);
            return if is_own { self.add_given_codes(output, meter) } else { Ok(()) };
        }
        // A wanted given code is a node, whether or not it can grow.
        if matches!(step.birth, None | Some(Growth::Whole { .. })) && !self.has_room(step.parent)? {
            return Ok(());
        }
        match &mut self.steps {
            Steps::Filling(steps) => steps.step(step, output, meter),
            Steps::Lengthening(steps, judge) => lengthen(&mut **steps, judge, step, output, meter),
            Steps::Adding(steps) => steps.step(step, output, meter),
        }
    }

    fn part_depth(&mut self, parent: &Systematic, count: u32, meter: &mut Meter) -> Flow<u16> {
        let has_room = parent.k() > 0 && self.has_room(parent)?;
        match &mut self.steps {
            Steps::Lengthening(steps, _) if has_room => steps.part_depth(parent, count, meter),
            _ => Ok(0),
        }
    }

    fn parts_share_work(&self) -> bool {
        true
    }

    fn has_positions(&self) -> bool {
        true
    }

    fn may_have_wanted_descendants(&self, family: &Family) -> bool {
        let (n, k) = family.member_cell();
        match &self.steps {
            Steps::Filling(_) => !family.wanted,
            Steps::Lengthening(..) if family.parent.k() == 0 => {
                n < self.problem.lengths().max && k < self.problem.dimensions().max
            }
            Steps::Lengthening(steps, _) => steps.may_have_wanted_descendants(family),
            Steps::Adding(steps) => steps.room((n, k)) > Some(0),
        }
    }

    fn fork(&self) -> Box<dyn Augmentation> {
        let steps = match &self.steps {
            Steps::Filling(steps) => Steps::Filling(steps.clone()),
            Steps::Lengthening(steps, judge) => Steps::Lengthening(steps.fork(), judge.clone()),
            Steps::Adding(steps) => Steps::Adding(steps.clone()),
        };
        Box::new(FromGiven { problem: self.problem.clone(), relatives: self.relatives.clone(), steps })
    }
}
