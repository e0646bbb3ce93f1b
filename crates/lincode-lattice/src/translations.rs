//! The translations (P | a) -> (P | a + u(P)), which permute the solutions.
//!
//! The search fixes the translations by making the splits of the flag's anchors greatest, and the caller by doing so at
//! its own basis. So of each orbit only the search's greatest solution is kept, and is translated to all the solutions
//! of that orbit that are normal for the caller.

use std::ops::ControlFlow;

use lincode_core::{Field, costs};

use crate::model::Model;

/// Whether no shift of `split` is lexicographically greater than that by `c`.
pub(crate) fn is_greatest_shift<T: Ord>(field: Field, c: u8, split: impl Fn(usize) -> T) -> bool {
    let (split, elements) = (&split, || 0..field.q() as u8);
    let shifted = |c: u8| elements().map(move |a| split(field.add(a, c).into()));
    elements().all(|other| other == c || shifted(c).ge(shifted(other)))
}

pub(crate) struct Translations {
    basis: Vec<usize>,
    /// The form that takes given values, read as base-q digits, at the caller's basis.
    form_with_values: Vec<u32>,
    forms: Vec<usize>,
    translate: Vec<u16>,
}

impl Translations {
    pub fn new(model: &Model, basis: &[usize]) -> Self {
        let mut numbers = vec![0; model.forms(model.k)];
        for &i in basis.iter().rev() {
            for (number, &value) in numbers.iter_mut().zip(&model.values[i]) {
                *number = *number * model.q() + usize::from(value);
            }
        }
        let mut form_with_values = vec![0; numbers.len()];
        (0..).zip(numbers).for_each(|(u, number)| form_with_values[number] = u);
        Translations { basis: basis.to_vec(), form_with_values, forms: Vec::new(), translate: Vec::new() }
    }

    /// Reports the caller's solutions for which the search's solution `x` stands.
    pub fn report(
        &mut self,
        model: &Model,
        x: &[u16],
        work: &mut u64,
        report: &mut dyn FnMut(&[u16]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (field, q) = (model.field, model.q());
        let translate = |u: usize| {
            x.chunks_exact(q).zip(&model.values).flat_map(move |(split, values)| {
                (0..q as u8).map(move |a| split[usize::from(field.add(a, values[u]))])
            })
        };
        greatest_shifts(model, x, &model.layers.anchors, &mut self.forms);
        *work += costs::lattice::translations(self.forms.len(), q, model.k);
        if self.forms.iter().any(|&u| u != 0 && translate(u).gt(x.iter().copied())) {
            return ControlFlow::Continue(());
        }
        greatest_shifts(model, x, &self.basis, &mut self.forms);
        self.forms.iter_mut().for_each(|u| *u = self.form_with_values[*u] as usize);
        self.forms.sort_unstable_by(|&u, &v| translate(u).cmp(translate(v)));
        self.forms.dedup_by(|u, v| translate(*u).eq(translate(*v)));
        for &u in &self.forms {
            self.translate.clear();
            self.translate.extend(translate(u));
            *work += costs::lattice::translate(x.len());
            report(&self.translate)?;
        }
        ControlFlow::Continue(())
    }
}

/// Lists, as base-q numbers, the ways to shift each of `points` so that its split is greatest.
fn greatest_shifts(model: &Model, x: &[u16], points: &[usize], numbers: &mut Vec<usize>) {
    let q = model.q();
    numbers.clear();
    numbers.push(0);
    for (t, &i) in points.iter().enumerate() {
        let count = numbers.len();
        for c in (0..q).filter(|&c| is_greatest_shift(model.field, c as u8, |a| x[i * q + a])) {
            (0..count).for_each(|j| numbers.push(numbers[j] + c * model.forms(t)));
        }
        numbers.drain(..count);
    }
}
