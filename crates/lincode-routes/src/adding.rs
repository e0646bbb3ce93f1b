//! Adding a point to a code whose weights are close to their limits, under the parent rule of [`MarkedJudge`].

use std::sync::Arc;

use lincode_core::{Code, Error, Field, MAX_WORDS, Problem, Result, Systematic, properties, weights};
use lincode_tree::Growth;

use lincode_core::costs::whole;
use lincode_search::Relatives;
use lincode_search::augmentation::Step;
use lincode_search::children::{Children, Unsorted};
use lincode_search::marked::MarkedJudge;
use lincode_search::meter::{Flow, Meter};
use lincode_search::orbit::{Numbers, Orbit};
use lincode_search::whole::{MeteredLabeller, admits};

#[derive(Clone)]
pub struct Adding {
    problem: Arc<Problem>,
    /// Whether this is the last step, so that only the wanted children are kept.
    is_last: bool,
    labeller: MeteredLabeller,
    pub judge: MarkedJudge,
}

/// The vectors of a space as numbers, whose digit i in base q is entry i.
#[derive(Clone, Copy)]
struct Space {
    field: Field,
    k: usize,
}

impl Space {
    fn vector(self, number: u32) -> impl Iterator<Item = u8> {
        let q = self.field.q() as u32;
        (0..self.k).scan(number, move |rest, _| Some((std::mem::replace(rest, *rest / q) % q) as u8))
    }

    fn number(self, vector: &[u8]) -> u32 {
        vector.iter().rfold(0, |number, &a| number * self.field.q() as u32 + u32::from(a))
    }

    /// The number of the multiple of `vector` whose last non-zero entry is 1.
    fn point(self, vector: &mut [u8]) -> u32 {
        vector.reverse();
        self.field.normalise(vector);
        vector.reverse();
        self.number(vector)
    }

    fn points(self) -> impl Iterator<Item = u32> {
        (0..self.k as u32).map(move |i| (self.field.q() as u32).pow(i)).flat_map(|unit| unit..2 * unit)
    }
}

impl Adding {
    /// Fails if a code of dimension `k` has too many points to try.
    pub fn new(problem: &Problem, k: usize, is_last: bool, relatives: Option<Relatives>) -> Result<Self> {
        let field = problem.field();
        if field.size(k).is_none_or(|size| size > MAX_WORDS) {
            return Err(Error::TooLarge(format!(
                "adding points in dimension {k} over {field:?} is past the limit: q^k must be at most 2^{}",
                MAX_WORDS.ilog2()
            )));
        }
        let (labeller, judge) =
            (MeteredLabeller::new(problem.equivalence()), MarkedJudge::new(problem, relatives));
        Ok(Adding { problem: Arc::new(problem.clone()), is_last, labeller, judge })
    }

    /// How many more points an `[n,k]` code may gain, if it or a longer one is wanted.
    pub fn room(&self, (n, k): (usize, usize)) -> Option<usize> {
        let longest = if self.is_last { n } else { self.problem.lengths().max };
        (n..=longest).rev().find(|&length| self.problem.has_cell(length, k)).map(|length| length - n)
    }

    /// Whether a word of weight `w` can still come to an allowed weight. Each point adds 0 or 1 to it.
    fn may_reach(&self, w: usize, room: usize) -> bool {
        (w..=w + room).any(|w| self.problem.allows_weight(w))
    }

    /// Whether `code` may be a subset of a wanted code, which has no higher multiplicity and no smaller dual distance.
    pub fn may_lie_within(&self, code: &Code, room: usize) -> Result<bool> {
        let least = self.problem.dual_distance();
        Ok(properties::multiplicities(code).iter().all(|&m| m <= self.problem.max_multiplicity())
            && properties::distinct_weights(code)?.iter().all(|&w| self.may_reach(w, room))
            && (least <= 3 || properties::dual_distance(code)?.is_none_or(|d| d >= least)))
    }

    /// The points after which every word can still reach an allowed weight, with `room` more points to come.
    fn candidates(&self, code: &Code, room: usize, meter: &mut Meter) -> Flow<Vec<u32>> {
        let (field, k) = (code.field(), code.k());
        let (space, reaches) =
            (Space { field, k }, Vec::from_iter((0..=code.n() + 1).map(|w| self.may_reach(w, room))));
        let mut points = Vec::from_iter(space.points());
        let mut work = whole::listing(code.n(), points.len());
        // Any error ends the listing once no point is left. A word of a systematic code begins with its message.
        let _ = weights::try_for_each_word(code, |word| {
            let w = word.iter().filter(|&&a| a != 0).count();
            if !reaches[w] || !reaches[w + 1] {
                let message = space.number(&word[..k]);
                let is_hit = |point: u32| match field.q() {
                    2 => (point & message).count_ones() % 2 == 1,
                    _ => {
                        space.vector(point).zip(word).fold(0, |sum, (a, &b)| field.add(sum, field.mul(a, b)))
                            != 0
                    }
                };
                work += whole::sifting(points.len(), if field.q() == 2 { 0 } else { k });
                points.retain(|&point| reaches[w + usize::from(is_hit(point))]);
            }
            if points.is_empty() { Err(()) } else { Ok(()) }
        });
        meter.spend(work)?;
        Ok(points)
    }

    /// The least of each orbit of the code's group on `points`.
    fn representatives(&mut self, code: &Code, mut points: Vec<u32>, meter: &mut Meter) -> Flow<Vec<u32>> {
        if points.len() < 2 {
            return Ok(points);
        }
        let (field, k) = (code.field(), code.k());
        // An automorphism turns (I | R) into A (I | R). A column x then goes to the y with Ay = x, twisted.
        let inverse = |map: &lincode_canon::Isometry| (map.apply(code), field.degree() - map.twist());
        let maps = Vec::from_iter(self.labeller.generators(code)?.iter().map(inverse));
        meter.spend(self.labeller.take_work() + whole::sifting(points.len() * maps.len() * k, k))?;
        let (space, mut orbits, mut image) = (Space { field, k }, Numbers::default(), vec![0; k]);
        orbits.forget(2 * field.q().pow(k as u32 - 1));
        points.retain(|&point| {
            !orbits.is_seen(point) && {
                orbits.start(point);
                orbits.walk(usize::MAX, |orbits, at| {
                    let vector = Vec::from_iter(space.vector(orbits.elements()[at]));
                    for (matrix, twist) in &maps {
                        let entry = |row: &[u8]| {
                            field.frobenius(field.dot(&row[..k], &vector), twist % field.degree())
                        };
                        image.iter_mut().zip(matrix.rows()).for_each(|(own, row)| *own = entry(row));
                        orbits.reach(space.point(&mut image));
                    }
                    true
                })
            }
        });
        Ok(points)
    }

    /// A child's position is the number of its point.
    pub fn step(&mut self, step: Step, output: &mut Children, meter: &mut Meter) -> Flow {
        let Step { parent, part, mut certificate, .. } = step;
        let (code, cell) = (parent.to_code(), (parent.n() + 1, parent.k()));
        let Some(room) = self.room(cell) else { return Ok(()) };
        let points = self.candidates(&code, room, meter)?;
        let points = self.representatives(&code, points, meter)?;
        let (space, mut child) =
            (Space { field: code.field(), k: code.k() }, Systematic::empty(code.field()));
        let (mut found, mut earliest) = (<[Unsorted; 2]>::default(), None);
        let span = meter.resume.span.clone();
        let mut points = points.into_iter().filter(|&point| part.holds(point.into()) && span.holds(&[point]));
        for point in points.by_ref() {
            let vector = Vec::from_iter(space.vector(point));
            parent.add_column_into(vector.iter().copied(), &mut child);
            let child = child.to_code();
            let wanted = admits(&self.problem, &child, meter)?;
            if wanted || room > 0 && self.may_lie_within(&child, room)? {
                let cell_sums =
                    certificate.as_mut().filter(|_| wanted).map(|certificate| certificate.of_cell(cell));
                if self.judge.accepts(&child, parent.n(), cell_sums, meter)? {
                    found[usize::from(wanted)].push(&vector);
                }
            }
            if meter.work > *earliest.get_or_insert(meter.work) && meter.resume.is_pausing {
                break;
            }
        }
        let left = Vec::from_iter(points);
        meter.resume.marks.extend(left.chunks(left.len() / 16 + 1).map(|chunk| vec![chunk[0]]));
        output.add_both(Growth::Column, &mut found);
        Ok(())
    }
}
