//! The steps from a self-dual code over a field other than GF(2).

mod competitors;
mod label;
mod rows;
mod summands;

use competitors::Competitors;
use lincode_canon::Isometry;
use lincode_core::simd::{Isa, Lanes, Simd};
use lincode_core::{Systematic, dispatch};
use lincode_tree::Growth;
use num_bigint::BigUint;
use rows::{Bytes, lanes};
use summands::{Summand, columns_in_summands};

use super::goal::{Goal, Lightest};
use super::light::{Arithmetic, Light};
use lincode_search::augmentation::Step;
use lincode_search::children::{Children, Unsorted};
use lincode_search::cosets::{Action, Cosets};
use lincode_search::marks::{CanonicalFormJudge, Mark};
use lincode_search::meter::{Flow, Meter};
use lincode_search::sums::Sum;

pub struct General {
    isa: Isa,
    summands: Vec<Summand>,
    form_judge: CanonicalFormJudge,
    action: Action,
    competitors: Competitors,
    /// A basis of the code at hand, and its lightest words.
    rows: Vec<Lanes>,
    words: Vec<Lanes>,
    light: Light<Lanes>,
}

/// A direct sum has the empty position. The position of a neighbour is this number, followed by the index of its orbit
/// of cosets.
const NEIGHBOURS: u32 = 0;

/// The order of a group, and generators of it.
type Group = (BigUint, Vec<Isometry>);

/// A neighbour that is to be judged.
struct Candidate<'a> {
    /// The short words of the parent that the neighbour lacks.
    own: &'a [Mark],
    /// The number of cosets in its orbit, q - 1 for each hyperplane, and the order of the parent's group.
    orbit: (u64, &'a BigUint),
    /// The number of its coset, if the span leaves out earlier ones.
    after_gap: Option<u32>,
}

impl General {
    pub fn new(goal: &Goal) -> Self {
        General {
            isa: Isa::default(),
            summands: summands::summands(goal),
            form_judge: label::form_judge(goal),
            action: Action::new(goal.field.p()),
            competitors: Competitors::default(),
            rows: Vec::new(),
            words: Vec::new(),
            light: Light::default(),
        }
    }

    pub fn step(&mut self, goal: &Goal, mut step: Step, output: &mut Children, meter: &mut Meter) -> Flow {
        let (parent, lightest) = (step.parent, self.load(goal, step.parent));
        let short = Vec::from_iter(
            self.words
                .iter()
                .filter(|_| lightest.weight == goal.short)
                .map(|word| competitors::mark(goal, word)),
        );
        let opens = step.part.index == 0 && meter.resume.span.holds(&[]) && goal.opens(parent.n(), lightest);
        meter.spend(5000 + 2 * std::mem::take(&mut self.light.work))?;
        let needs_group = !short.is_empty() || opens && step.certificate.is_some();
        let group =
            if needs_group { self.form_judge.group(&parent.to_code(), meter)? } else { Group::default() };
        self.form_judge.begin_step();
        if opens {
            self.add_summands(goal, &mut step, &group.0, output, meter)?;
        }
        if !short.is_empty() && meter.resume.enters(NEIGHBOURS, meter.work) {
            dispatch!(self.isa, s => self.add_neighbours(Bytes(s, goal.field), goal, step, (&short, &group), output, meter))?;
        }
        Ok(())
    }

    /// The order of the group of a self-dual `code`.
    pub fn group_order(&mut self, code: &Systematic, meter: &mut Meter) -> Flow<BigUint> {
        Ok(self.form_judge.group(&code.to_code(), meter)?.0)
    }

    fn load(&mut self, goal: &Goal, code: &Systematic) -> Lightest {
        self.rows = code.to_code().rows().map(lanes).collect();
        dispatch!(self.isa, s => self.load_rows(Bytes(s, goal.field), goal))
    }

    #[inline(always)]
    fn load_rows<S: Simd>(&mut self, a: Bytes<S>, goal: &Goal) -> Lightest {
        a.load(&mut self.rows, &mut self.light);
        self.light.lightest(a, goal.divisor(), &mut self.words)
    }

    fn is_wanted(&mut self, goal: &Goal, lightest: Lightest) -> bool {
        goal.wants(
            2 * self.rows.len(),
            lightest,
            |w| dispatch!(self.isa, s => self.light.count(Bytes(s, goal.field), w)),
        )
    }

    fn add_summands(
        &mut self,
        goal: &Goal,
        step: &mut Step,
        order: &BigUint,
        output: &mut Children,
        meter: &mut Meter,
    ) -> Flow {
        let (k, length, mut found) = (goal.short - 1, goal.summand(), <[Unsorted; 2]>::default());
        let scalars = goal.equivalence.scalars(goal.field).count();
        for at in 0..self.summands.len() {
            let child = step.parent.sum(k, &self.summands[at].square);
            let (cell, code, lightest) = ((child.n(), child.k()), child.to_code(), self.load(goal, &child));
            let (wanted, marks) = (self.is_wanted(goal, lightest), columns_in_summands(goal, &child));
            let own = Vec::from_iter((cell.1 - k..cell.1).chain(cell.0 - k..cell.0).map(Mark::column));
            let is_alone = self.summands.len() == 1 && marks.len() == length;
            let is_child = is_alone || self.form_judge.accepts(&code, 0, &marks, &own, meter)?;
            if is_child {
                found[usize::from(wanted)].push(&self.summands[at].square);
            }
            if let Some(certificate) = &mut step.certificate {
                let maps: usize = (1..=length).map(|i| i * scalars).product();
                certificate.of_cell(cell).of(wanted).add(Sum::Parents, self.summands[at].codes, order * maps);
                if is_child {
                    certificate.add_child(
                        cell,
                        wanted,
                        (marks.len() / length) as u64,
                        self.form_judge.group(&code, meter)?.0,
                    );
                }
            }
        }
        output.add_both(Growth::Sum { k }, &mut found);
        Ok(())
    }

    /// Words of `parent` that no accepted neighbour without a short word contains.
    #[inline(always)]
    fn words_to_lose<S: Simd>(&mut self, a: Bytes<S>, goal: &Goal, parent: &Systematic) -> Vec<Lanes> {
        self.load(goal, parent);
        let mut words = self.words.clone();
        // Where the rule raises the distance by exactly 2, the neighbour also lacks the lightest words whose supports
        // avoid the parent's one summand.
        if let ([short], 2) = (&self.words[..], goal.divisor()) {
            for weight in (4..=parent.n()).step_by(2) {
                self.light.visit(a, weight, |word| {
                    words.extend((a.support(word) & a.support(*short) == 0).then_some(word))
                });
                if words.len() > 1 {
                    break;
                }
            }
        }
        words
    }

    /// A neighbour meets the parent in the hyperplane of the words orthogonal to some coset.
    #[inline(always)]
    fn add_neighbours<S: Simd>(
        &mut self,
        a: Bytes<S>,
        goal: &Goal,
        mut step: Step,
        (short, (order, generators)): (&[Mark], &Group),
        output: &mut Children,
        meter: &mut Meter,
    ) -> Flow {
        let (parent, f, form) = (step.parent, goal.field, goal.form);
        let (n, k, cosets) = (parent.n(), parent.k(), Cosets::all(parent));
        let basis = Vec::from_iter(parent.to_code().rows().map(lanes));
        // A short word that stays must have weight 3, and then the child's parent has a summand.
        let may_keep = goal.short == 3 && !columns_in_summands(goal, parent).is_empty();
        meter.spend(cosets.count().into())?;
        cosets.load(generators, true, &mut self.action);
        let (mut found, mut own, mut coset) = (<[Unsorted; 2]>::default(), Vec::new(), Lanes::default());
        let required = if may_keep { Vec::new() } else { self.words_to_lose(a, goal, parent) };
        let mut orbits = Vec::new();
        for number in rows::cosets_without(a, form, &required, k) {
            let Some(size) = self.action.new_orbit(number) else { continue };
            meter.spend(size as u64 * self.action.cost())?;
            orbits.push((number, size as u32));
        }
        let (indices, earliest) =
            (meter.resume.indices(NEIGHBOURS, orbits.len()), meter.resume.earliest_pause(meter.work));
        for index in indices.clone() {
            if meter.resume.is_pausing && meter.work >= earliest {
                meter.resume.leave_indices(NEIGHBOURS, index..indices.end, index - indices.start);
                break;
            }
            let (number, size) = orbits[index];
            meter.spend(300)?;
            cosets.vector_into(number, &mut coset.0[k..n]);
            own.clear();
            own.extend(short.iter().filter(|&&mark| competitors::product(goal, &coset, mark) != 0));
            if own.is_empty() || own.len() < short.len() && !may_keep {
                continue;
            }
            let products = Vec::from_iter((0..k).map(|i| form.product(f, parent.row(i), &coset.0[k..n])));
            let pivot = products.iter().position(|&product| product != 0).expect("the coset is not the code");
            let outside = a.times(f.inv(products[pivot]), basis[pivot]);
            let norm = form.product(f, &coset.0[k..n], &coset.0[k..n]);
            // The neighbours are spanned by the hyperplane and a word that is orthogonal to itself.
            for factor in
                f.elements().filter(|&factor| f.add(norm, f.add(factor, form.conjugate(f, factor))) == 0)
            {
                let word = a.add(coset, a.times(factor, outside));
                self.rows.clear();
                for (&row, &product) in basis.iter().zip(&products) {
                    self.rows.push(a.add(row, a.times(f.neg(product), outside)));
                }
                self.rows[pivot] = word;
                let candidate = Candidate {
                    own: &own,
                    orbit: (size.into(), order),
                    after_gap: (indices.start > 0).then_some(number),
                };
                if let Some(wanted) = self.judge(a, goal, &mut step, candidate, meter)? {
                    found[usize::from(wanted)].push(&word.0[..n]);
                }
                meter.spend(
                    1500 + 2 * std::mem::take(&mut self.light.work)
                        + std::mem::take(&mut self.competitors.work),
                )?;
            }
        }
        output.add_both(Growth::Neighbour { form }, &mut found);
        Ok(())
    }

    /// None if the neighbour in `rows` is rejected, and otherwise whether it is wanted.
    #[inline(always)]
    fn judge<S: Simd>(
        &mut self,
        a: Bytes<S>,
        goal: &Goal,
        step: &mut Step,
        Candidate { own, orbit, after_gap }: Candidate,
        meter: &mut Meter,
    ) -> Flow<Option<bool>> {
        let (n, lightest) = (step.parent.n(), self.load_rows(a, goal));
        let has_short = lightest.weight == goal.short;
        if has_short {
            // A code with a summand comes from a shorter one. Two short words on four columns span a summand.
            let supports = Vec::from_iter(self.words.iter().map(|&word| a.support(word)));
            if goal.short == 2 || supports.iter().any(|a| supports.iter().any(|b| (a | b).count_ones() == 4))
            {
                return Ok(None);
            }
            self.competitors.enter_completions(goal, n, &self.words);
        } else if goal.has_use(n, lightest) {
            self.competitors.enter_most_held(goal, n, &self.words, own);
        } else {
            return Ok(None);
        }
        let (ties, named) = (
            self.competitors.marks.len(),
            own.iter().filter(|own| self.competitors.marks.contains(own)).count(),
        );
        let wanted = named > 0 && self.is_wanted(goal, lightest);
        if named == 0 || !(wanted || has_short || goal.opens(n, lightest)) {
            return Ok(None);
        }
        if let Some(certificate) = step.certificate.as_mut().filter(|_| step.part.index == 0) {
            let cell_sums = certificate.of_cell((n, n / 2)).of(wanted);
            cell_sums.add(Sum::Parents, orbit.0 * named as u64, orbit.1 * (goal.field.q() - 1));
        }
        let mut weight = lightest.weight;
        while self.words.len() < n && weight <= n / 2 {
            weight += goal.divisor();
            self.light.append(a, weight, &mut self.words);
        }
        // Equivalent children have the same rank, and so fall in the same part, where they are compared.
        let rank = self.competitors.narrow(goal, &self.words, own).filter(|&rank| step.part.holds(rank));
        let Some(rank) = rank else { return Ok(None) };
        let code = rows::code(goal.field, &self.rows);
        if !self.form_judge.accepts(&code, rank, &self.competitors.marks, own, meter)? {
            return Ok(None);
        }
        // Equivalent children come from one orbit of cosets. If that orbit was listed in several pieces, the first
        // piece has already given this child.
        if let Some((is_least, work)) = after_gap.map(|number| self.action.is_least(number)) {
            meter.spend(work)?;
            if !is_least {
                return Ok(None);
            }
        }
        if let Some(certificate) = &mut step.certificate {
            certificate.add_child((n, n / 2), wanted, ties as u64, self.form_judge.group(&code, meter)?.0);
        }
        Ok(Some(wanted))
    }
}
