//! Refinement for a code whose words are too many to list, by the light words of the code and of its dual.
//!
//! Any invariant set of words is sound, as leaves are compared by their matrices. Which set is taken decides
//! the canonical form, so it depends on the code's class alone: never on time, threads or the estimates of
//! `lincode-distance`, which can only end the attempt.

use std::collections::HashSet;

use lincode_core::{Code, Result, Watch, mix};
use lincode_distance::{Words, binomial, check_reach, evaluation_points, spanning_words};

use crate::Columns;
use crate::pair_colours::scramble;

/// The dual is searched too if its matrix has at most this many entries.
const MAX_DUAL: usize = 1 << 24;

/// From this budget on, words that do not span are accepted if they are many and meet every point.
const GENEROUS: f64 = (1 << 30) as f64;

#[derive(Default)]
pub struct LightWords {
    /// For each word, its support or its zeros, whichever is smaller.
    points: Vec<u32>,
    /// For each word, where its points end, and its weight and side.
    words: Vec<(usize, u32)>,
    /// The evaluation points of a generalised Reed-Solomon code. Their frames serve for the code's.
    pub line: Option<Columns>,
}

/// The code or its dual, with the words that are known up to a weight.
struct Side {
    code: Code,
    most: usize,
    words: Vec<Vec<u8>>,
    crowded: bool,
}

impl Side {
    /// The greatest weight that is worth listing. On any k - 1 columns some word vanishes, so words of weight n - k + 1
    /// or more say nothing about the code.
    fn heaviest(&self) -> usize {
        self.code.n() - self.code.k()
    }

    /// The greatest weight, and the kind of word, that can be listed at a nominal cost of `budget`. The canonical form
    /// depends on these costs, so they are fixed, and use only operations that every processor rounds alike.
    fn reach(&self, budget: f64) -> (usize, Words) {
        let (q, n, k) = (self.code.field().q(), self.code.n(), self.code.k());
        let (mut level, mut words, mut sum) = (1, k as f64, k as f64);
        while level < k && sum * n.div_ceil(k) as f64 <= 32.0 * budget {
            words *= ((k - level) * (q - 1)) as f64 / (level + 1) as f64;
            (level, sum) = (level + 1, sum + words);
        }
        let levels = if sum * n.div_ceil(k) as f64 <= 32.0 * budget { k } else { level - 1 };
        let all = (((levels + 1) * n - 1) / k).min(self.heaviest());
        let affordable = |&weight: &usize| binomial(weight + k - 2, k - 2) * (32 + n) as f64 <= budget;
        let minimal =
            (all.max(1)..=self.heaviest()).take_while(|weight| q >= 5 && k >= 2 && affordable(weight));
        minimal.last().map_or((all, Words::All), |weight| (weight, Words::Minimal))
    }

    /// Fails if the words that would span a random code of this size are out of reach.
    fn check_prospects(&self) -> Result<()> {
        let (field, n, k) = (self.code.field(), self.code.n(), self.code.k());
        let mut log_count = -((n - k + 1) as f64) * (field.q() as f64).ln();
        let spanning = (1..n - k).find(|&weight| {
            log_count += (((n + 1 - weight) * (field.q() - 1)) as f64 / weight as f64).ln();
            log_count >= (k as f64).ln()
        });
        check_reach(field, n, k, spanning.unwrap_or(n - k))
    }
}

impl LightWords {
    /// Looks for light words on both sides in turn, with ever more effort, until they are enough.
    pub fn new(columns: &Columns) -> Result<LightWords> {
        let (code, m, watch) = (columns.code(), columns.count(), Watch::current());
        if let Some(points) = evaluation_points(&code) {
            let line = Columns { dimension: 2, entries: points.concat(), ..columns.clone() };
            return Ok(LightWords { line: Some(line), ..LightWords::default() });
        }
        // A self-dual code needs only one side. Over GF(2) and GF(3), equivalence preserves being self-dual, so this
        // choice depends only on the class.
        let dual = (m * (m - code.k()) <= MAX_DUAL).then(|| code.dual());
        let dual =
            dual.filter(|dual| code.field().q() > 3 || 2 * code.k() != m || dual.echelon() != code.echelon());
        let sides = [Some(code), dual].into_iter().flatten().filter(|code| code.k() > 0);
        let mut sides: Vec<Side> =
            sides.map(|code| Side { code, most: 0, words: Vec::new(), crowded: false }).collect();
        let (enough, mut light_words) =
            (if columns.field.q() == 2 { m } else { 2 * m }, LightWords::default());
        let mut budget = 1024.0;
        while sides.iter().any(|side| !side.crowded) {
            budget *= 4.0;
            for i in 0..sides.len() {
                let side = &mut sides[i];
                let (most, kind) = side.reach(budget);
                if side.crowded || most <= side.most && most < side.heaviest() {
                    continue;
                }
                let found = spanning_words(&side.code, kind, most, enough)?;
                (side.most, side.words, side.crowded) = (most, found.words, found.crowded);
                let complete = found.spans || !found.crowded && most == side.heaviest();
                light_words = LightWords::from_words(&sides);
                if complete || light_words.tells_apart(columns) {
                    return Ok(light_words);
                }
            }
            if budget >= GENEROUS
                && light_words.words.len() >= 2 * m
                && HashSet::<&u32>::from_iter(&light_words.points).len() == m
            {
                break;
            }
            if light_words.words.len() < m && watch.elapsed() > watch.patience().attempt {
                sides.iter().map(Side::check_prospects).reduce(Result::or).unwrap_or(Ok(()))?;
            }
        }
        Ok(light_words)
    }

    fn from_words(sides: &[Side]) -> LightWords {
        let mut light_words = LightWords::default();
        for (number, word) in
            (0..).zip(sides).flat_map(|(i, side)| side.words.iter().map(move |word| (i, word)))
        {
            let weight = word.iter().filter(|&&a| a != 0).count();
            let listed = |(_, a): &(u32, &u8)| (**a != 0) == (2 * weight <= word.len());
            light_words.points.extend((0..).zip(word).filter(listed).map(|(point, _)| point));
            light_words.words.push((light_words.points.len(), scramble(2 * weight as u32 + number)));
        }
        light_words
    }

    /// Whether refinement alone gives each point a colour of its own.
    fn tells_apart(&self, columns: &Columns) -> bool {
        let mut colours: Vec<u32> =
            columns.colours.iter().map(|&colour| scramble(mix(colour) as u32)).collect();
        let (mut sums, mut cells) = (Vec::new(), 0);
        loop {
            self.spread(&colours, &mut sums);
            colours.iter_mut().zip(&sums).for_each(|(colour, sum)| *colour = scramble(*colour ^ sum));
            let before = std::mem::replace(&mut cells, HashSet::<&u32>::from_iter(&colours).len());
            if cells <= before {
                return cells == columns.count();
            }
        }
    }

    /// For each point, a hash of the multiset of colour patterns of the words through it.
    pub fn spread(&self, colours: &[u32], sums: &mut Vec<u32>) {
        let values: Vec<u32> = colours.iter().map(|&colour| scramble(colour)).collect();
        sums.clear();
        sums.resize(colours.len(), 0);
        let mut start = 0;
        for &(end, kind) in &self.words {
            let points = &self.points[std::mem::replace(&mut start, end)..end];
            let pattern = scramble(points.iter().fold(kind, |sum, &j| sum.wrapping_add(values[j as usize])));
            points.iter().for_each(|&j| sums[j as usize] = sums[j as usize].wrapping_add(pattern));
        }
    }
}
