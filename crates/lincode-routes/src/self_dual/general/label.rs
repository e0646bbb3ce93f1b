//! Labelling a self-dual code over GF(3) or GF(4) by its light words.

use lincode_canon::light::LightLabeller;
use lincode_canon::{Canonical, Group};
use lincode_core::planes::{LENGTH, Planes, TwoPlanes, places, reduce, transpose};
use lincode_core::simd::Isa;
use lincode_core::{Code, dispatch};
use lincode_search::marks::{CanonicalFormJudge, Labelling};
use lincode_search::meter::{Flow, Meter};

use crate::self_dual::goal::Goal;
use crate::self_dual::light::{Arithmetic, Light, MOST_WORDS};

#[derive(Clone, Copy)]
struct Bitwise<const Q: usize>;

impl<const Q: usize> Arithmetic for Bitwise<Q> {
    type Word = TwoPlanes<Q>;

    #[inline(always)]
    fn add(self, a: Self::Word, b: Self::Word) -> Self::Word {
        a.plus(b)
    }

    #[inline(always)]
    fn weight(self, word: Self::Word) -> usize {
        word.weight()
    }
}

#[derive(Default)]
struct ByLightWords<const Q: usize> {
    isa: Isa,
    may_conjugate: bool,
    light: Light<TwoPlanes<Q>>,
    words: Vec<TwoPlanes<Q>>,
    labeller: LightLabeller<TwoPlanes<Q>>,
}

/// A judge with the quickest labelling that serves `goal`.
pub fn form_judge(goal: &Goal) -> CanonicalFormJudge {
    let (f, equivalence) = (goal.field, goal.equivalence);
    let may_conjugate = equivalence.field_automorphisms(f) > 1;
    match (f.q(), goal.divisor()) {
        _ if !equivalence.has_every_scalar(f) => CanonicalFormJudge::new(equivalence),
        (3, 3) => CanonicalFormJudge::by(equivalence, Box::new(ByLightWords::<3>::default())),
        (4, 2) => CanonicalFormJudge::by(
            equivalence,
            Box::new(ByLightWords::<4> { may_conjugate, ..Default::default() }),
        ),
        _ => CanonicalFormJudge::new(equivalence),
    }
}

impl<const Q: usize> ByLightWords<Q> {
    fn load(&mut self, code: &Code) {
        let (n, k, mut rows) = (code.n(), code.k(), [TwoPlanes::<Q>::default(); LENGTH]);
        rows.iter_mut()
            .zip(code.rows())
            .for_each(|(row, own)| *row = Planes::from_entries(own.iter().copied()));
        let (rows, mut columns) = (&mut rows[..k], u32::MAX);
        self.light.load(k, |_, multiples| {
            columns = !reduce(rows, columns);
            multiples.extend(rows.iter().flat_map(|row| (1..Q as u8).map(|a| row.times(Planes::scalar(a)))));
        });
        // A subcode of codimension `slack` lies in at most 8 self-dual codes, so it determines the code nearly as well.
        let (divisor, slack) = (code.field().p(), 5 - Q);
        dispatch!(self.isa, s => {
            self.labeller.load(s, k, &transpose(rows, n)[..n], places(0, n), self.may_conjugate);
            let mut w = divisor;
            while w <= n && self.labeller.wants_words() {
                self.words.clear();
                self.light.append(Bitwise::<Q>, w, &mut self.words);
                if self.labeller.missing() <= slack && self.words.len() > MOST_WORDS {
                    break;
                }
                self.labeller.add_words(s, &self.words);
                w += divisor;
            }
        });
    }

    fn spend(&mut self, meter: &mut Meter) -> Flow {
        meter.spend(10_000 + 2 * std::mem::take(&mut self.light.work) + self.labeller.take_work())
    }
}

impl<const Q: usize> Labelling for ByLightWords<Q> {
    fn group(&mut self, code: &Code, meter: &mut Meter) -> Flow<Group> {
        self.load(code);
        let group = self.labeller.group(code.field());
        self.spend(meter).map(|()| group)
    }

    fn canonical(&mut self, code: &Code, meter: &mut Meter) -> Flow<Canonical> {
        self.load(code);
        let canonical = self.labeller.canonical(code);
        self.spend(meter).map(|()| canonical)
    }
}
