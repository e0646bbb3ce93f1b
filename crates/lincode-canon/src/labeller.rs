//! Canonical forms and groups of whole codes.

use lincode_core::{Code, Equivalence, Error, MAX_WORDS, Result, Watch};
use num_bigint::BigUint;

use crate::isometry::{Canonical, Group};
use crate::scaled::Scaled;
use crate::twins::Twins;
use crate::{Columns, Isometry, PointLabeller};

/// Computes canonical forms and groups. Keep one for each thread: it reuses its memory.
#[derive(Default)]
pub struct Labeller {
    columns: Columns,
    twins: Twins,
    points: PointLabeller,
}

/// Whether the representative must stay the same in every release, or may be whichever is quickest to find.
#[derive(Clone, Copy, PartialEq)]
enum Choice {
    Lasting,
    Quickest,
}

/// Whether these points are labelled with light words and frames, and not from the list of all words.
fn needs_light_words(points: &Columns, choice: Choice) -> bool {
    let (q, m, k) = (points.field.q(), points.count(), points.dimension);
    let words = points.field.size(k.min(m - k)).unwrap_or(u64::MAX);
    let lines = words / (q as u64 - 1);
    // Users have stored the forms of codes with up to 2^24 words over fields up to GF(32).
    words > MAX_WORDS
        || q > 32 && (lines > 1 << 12 || m > 12)
        || choice == Choice::Quickest && lines > 1 << if q >= 7 { 15 } else { 18 }
}

impl Labeller {
    /// The counted work since the last call, in units of roughly a nanosecond.
    pub fn take_work(&mut self) -> u64 {
        self.points.take_work()
    }

    fn load(&mut self, code: &Code, choice: Choice) -> Result<()> {
        if code.n() >= 1 << 24 {
            return Err(Error::TooLarge(format!("the length {} is past the limit of 2^24 - 1", code.n())));
        }
        self.columns.reset(code.field(), code.k());
        for j in 0..code.n() {
            self.columns.push(code.rows().map(|row| row[j]), 0);
        }
        self.twins.merge(&self.columns);
        self.points.prepare(needs_light_words(&self.twins.merged, choice));
        self.points.set_thorough(choice == Choice::Quickest);
        Ok(())
    }

    /// The representative of the code's class. Fails if the light words that it needs are out of reach, or
    /// the current watch says so.
    pub fn canonical(&mut self, code: &Code, equivalence: Equivalence) -> Result<Canonical> {
        self.label(code, equivalence, Choice::Lasting)
    }

    /// As [`Labeller::canonical`], for forms that are only compared with each other. It may choose another
    /// representative, and is far quicker for some codes.
    pub fn comparable(&mut self, code: &Code, equivalence: Equivalence) -> Result<Canonical> {
        self.label(code, equivalence, Choice::Quickest)
    }

    fn label(&mut self, code: &Code, equivalence: Equivalence, choice: Choice) -> Result<Canonical> {
        if let Some(scaled) = Scaled::new(code, equivalence)? {
            return Ok(scaled.canonical());
        }
        self.load(code, choice)?;
        let map = self.points.labelling(&self.twins.merged, equivalence.field_automorphisms(code.field()))?;
        Watch::check_current()?;
        let map = self.twins.lift_labelling(&map);
        Ok(Canonical { code: map.apply(code).echelon(), map })
    }

    /// The code's group. Fails as [`Labeller::canonical`] does.
    pub fn group(&mut self, code: &Code, equivalence: Equivalence) -> Result<Group> {
        if let Some(scaled) = Scaled::new(code, equivalence)? {
            return Ok(scaled.group());
        }
        let (f, n) = (code.field(), code.n());
        let order = self.group_order(code, equivalence)?;
        let mut generators = self.points.take_generators(&self.twins.merged);
        self.twins.lift_group(&mut generators);
        if f.q() > 2 && n > 0 {
            generators.push(Isometry { scalars: vec![f.primitive(); n], ..Isometry::identity(f, n) });
        }
        Ok(Group { order, generators })
    }

    /// The order of the group, without the cost of writing out generators.
    pub fn group_order(&mut self, code: &Code, equivalence: Equivalence) -> Result<BigUint> {
        if let Some(scaled) = Scaled::new(code, equivalence)? {
            return Ok(scaled.merged_group().order);
        }
        self.load(code, Choice::Quickest)?;
        self.points.find_group(&self.twins.merged, equivalence.field_automorphisms(code.field()))?;
        Watch::check_current()?;
        Ok(self.twins.indices().fold(self.points.order(), |order, index| order * index))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use lincode_core::Field;

    use super::*;

    /// Codes with few different entries, so that many have twins, summands and symmetry.
    fn random_code(rng: &mut fastrand::Rng, longest: usize) -> (Code, Equivalence) {
        let field = Field::new(rng.choice([2, 2, 3, 3, 4, 4, 5, 7, 8, 9, 16, 27]).unwrap()).unwrap();
        let (n, sparse) = (rng.usize(0..=longest), rng.u8(1..4));
        let k = rng.usize(0..=n);
        let k = if field.size(k.min(n - k)) > Some(5000) { 2 } else { k };
        let mut entry = || if rng.u8(..sparse) == 0 { rng.u8(..field.q() as u8) } else { 0 };
        let rows: Vec<Vec<u8>> = (0..k).map(|_| (0..n).map(|_| entry()).collect()).collect();
        let named = Equivalence::NAMES[rng.usize(..if field.degree().is_multiple_of(2) { 7 } else { 5 })].0;
        let equivalence = if rng.bool() { named } else { Equivalence::NAMES[rng.usize(..2)].0 };
        (Code::new(field, n, rows).unwrap(), equivalence)
    }

    #[test]
    fn canonical_forms_and_orders_survive_random_equivalences() {
        let (mut rng, mut labeller) = (fastrand::Rng::with_seed(3), Labeller::default());
        for _ in 0..4000 {
            let (code, equivalence) = random_code(&mut rng, 14);
            let mut map = Isometry::random(
                code.field(),
                code.n(),
                equivalence.field_automorphisms(code.field()),
                |m| rng.usize(..m),
            );
            let scalars: Vec<u8> = equivalence.scalars(code.field()).collect();
            map.scalars.iter_mut().for_each(|a| *a = scalars[usize::from(*a) % scalars.len()]);
            let image = map.apply(&code).echelon();
            let [a, b] = [&code, &image].map(|code| labeller.canonical(code, equivalence).unwrap().code);
            assert_eq!(a, b, "{code:?}");
            let [a, b] = [&code, &image].map(|code| labeller.group_order(code, equivalence).unwrap());
            assert_eq!(a, b, "{code:?}");
        }
    }

    /// The rarest words of this `[15,7,7]` code over GF(4) have full support, and so say nothing of its points.
    #[test]
    fn a_very_regular_code_is_labelled_by_its_lightest_words() {
        let rows = [
            "100000011111110",
            "010000022111001",
            "001000031210101",
            "000100012331121",
            "000010030101131",
            "000001002310331",
            "000000101102321",
        ];
        let (field, mut rng) = (Field::new(4).unwrap(), fastrand::Rng::with_seed(5));
        let code =
            Code::new(field, 15, rows.map(|row| Vec::from_iter(row.bytes().map(|digit| digit - b'0'))))
                .unwrap();
        let (image, mut labeller) =
            (Isometry::random(field, 15, 2, |m| rng.usize(..m)).apply(&code), Labeller::default());
        let [a, b] =
            [&code, &image].map(|code| labeller.comparable(code, Equivalence::Semilinear).unwrap().code);
        assert_eq!(a, b);
        assert_eq!(labeller.group_order(&image, Equivalence::Semilinear).unwrap(), 42u32.into());
        assert!(labeller.take_work() < 100_000_000);
    }

    /// The form and the group's order, found from light words or from all words.
    fn labelled(code: &Code, equivalence: Equivalence, by_light_words: bool) -> (Code, BigUint) {
        let (mut labeller, field_automorphisms) =
            (Labeller::default(), equivalence.field_automorphisms(code.field()));
        labeller.load(code, Choice::Lasting).unwrap();
        labeller.points.prepare(by_light_words);
        let map = labeller.points.labelling(&labeller.twins.merged, field_automorphisms).unwrap();
        labeller.points.find_group(&labeller.twins.merged, field_automorphisms).unwrap();
        (labeller.twins.lift_labelling(&map).apply(code).echelon(), labeller.points.order())
    }

    /// Evaluations of the powers below k, or with a gap before the last one.
    fn evaluation_code(rng: &mut fastrand::Rng, longest: usize) -> (Code, Equivalence) {
        let field = Field::new(rng.choice([7, 8, 9, 11, 16, 37, 49, 64]).unwrap()).unwrap();
        let mut points: Vec<u8> = field.elements().collect();
        rng.shuffle(&mut points);
        points.truncate(rng.usize(5..=longest));
        let k = rng.usize(2..=if field.q() < 12 { 4 } else { 3 });
        let row = |e: usize| Vec::from_iter(points.iter().map(|&x| (0..e).fold(1, |a, _| field.mul(a, x))));
        let rows = (0..k - 1).chain([k - 1 + rng.usize(..2)]).map(row);
        (Code::new(field, points.len(), rows).unwrap(), Equivalence::Semilinear)
    }

    fn guides_agree_with_all_words(trials: usize, longest: usize) {
        let mut rng = fastrand::Rng::with_seed(5);
        for trial in 0..trials {
            let (code, equivalence) = match trial % 3 {
                0 => evaluation_code(&mut rng, longest.min(10)),
                _ => random_code(&mut rng, longest),
            };
            let field_automorphisms = equivalence.field_automorphisms(code.field());
            let image = Isometry::random(code.field(), code.n(), field_automorphisms, |m| rng.usize(..m))
                .apply(&code)
                .echelon();
            let by_light_words = labelled(&code, equivalence, true);
            assert_eq!(by_light_words, labelled(&image, equivalence, true), "{code:?}");
            assert_eq!(by_light_words.1, labelled(&code, equivalence, false).1, "{code:?}");
        }
    }

    #[test]
    fn light_words_and_frames_give_the_same_orders_and_invariant_forms() {
        guides_agree_with_all_words(900, 16);
    }

    #[test]
    #[cfg(debug_assertions)]
    fn guides_survive_colliding_hashes() {
        for bits in [0, 2] {
            lincode_core::steering::with_bits(bits, || guides_agree_with_all_words(90, 6));
        }
    }

    #[test]
    fn generators_fix_the_code_and_generate_the_stated_order() {
        let (mut rng, mut labeller) = (fastrand::Rng::with_seed(4), Labeller::default());
        for _ in 0..1500 {
            let (code, equivalence) = random_code(&mut rng, 9);
            let group = labeller.group(&code, equivalence).unwrap();
            assert!(
                group.generators.iter().all(|map| map.apply(&code).echelon() == code.echelon()),
                "{code:?}"
            );
            let is_allowed = |a: &u8| equivalence.scalars(code.field()).any(|scalar| scalar == *a);
            assert!(group.generators.iter().flat_map(|map| &map.scalars).all(is_allowed), "{code:?}");
            if group.order < BigUint::from(2000u32) {
                let mut open = vec![Isometry::identity(code.field(), code.n())];
                let mut seen = HashSet::<Isometry>::from_iter(open.clone());
                while let Some(element) = open.pop() {
                    let products = group.generators.iter().map(|generator| element.then(generator));
                    open.extend(products.filter(|product| seen.insert(product.clone())));
                }
                assert_eq!(BigUint::from(seen.len()), group.order, "{code:?}");
            }
        }
    }
}
