//! The light words of a self-dual code.
//!
//! The complement of an information set is another, so a word of weight w has at most w / 2 entries in one of them.
//! It is then a combination of that many rows of the matrix that is the identity there.

use super::goal::Lightest;

/// A labelling leaves out the words of the next weight if there are more of them than this, and the lighter words
/// nearly span the code. Few self-dual codes contain that span, so the search tree soon tells them apart.
pub const MOST_WORDS: usize = 300;

/// How words are represented.
pub trait Arithmetic: Copy {
    type Word: Copy;

    fn add(self, a: Self::Word, b: Self::Word) -> Self::Word;
    fn weight(self, word: Self::Word) -> usize;
}

/// The combinations of the rows of one matrix, by the number of rows and then by the last one. The first has factor 1.
#[derive(Default)]
struct Side<W> {
    /// For each row, its non-zero multiples, itself first.
    multiples: Vec<W>,
    words: Vec<W>,
    /// For each number of rows, k + 1 places: where the combinations with each last row start, and where they end.
    starts: Vec<usize>,
}

#[derive(Default)]
pub struct Light<W> {
    k: usize,
    sides: [Side<W>; 2],
    /// The words that have been made or looked at.
    pub work: u64,
}

impl<W: Copy> Light<W> {
    /// Starts on a code of dimension `k`. `fill` appends the multiples of the rows for each of the two information sets.
    #[inline(always)]
    pub fn load(&mut self, k: usize, mut fill: impl FnMut(usize, &mut Vec<W>)) {
        self.k = k;
        for (index, Side { multiples, words, starts }) in self.sides.iter_mut().enumerate() {
            multiples.clear();
            fill(index, multiples);
            words.clear();
            words.extend(multiples.iter().step_by(multiples.len().checked_div(k).unwrap_or(1)));
            starts.clear();
            starts.extend(0..=k);
        }
    }

    /// Visits the words of weight `w`, one of each set of multiples.
    #[inline(always)]
    pub fn visit<A: Arithmetic<Word = W>>(&mut self, a: A, w: usize, mut visit: impl FnMut(W)) {
        let k = self.k;
        for (Side { multiples, words, starts }, rows) in self.sides.iter_mut().zip([w / 2, (w - 1) / 2]) {
            let rows = rows.min(k);
            while starts.len() < rows * (k + 1) {
                let below = starts.len() - (k + 1);
                for (last, multiples) in multiples.chunks_exact(multiples.len() / k).enumerate() {
                    starts.push(words.len());
                    for &row in multiples {
                        let from = words.len();
                        words.extend_from_within(starts[below]..starts[below + last]);
                        for word in &mut words[from..] {
                            *word = a.add(*word, row);
                        }
                    }
                }
                starts.push(words.len());
            }
            let end = if rows == 0 { 0 } else { starts[rows * (k + 1) - 1] };
            self.work += end as u64;
            for &word in &words[..end] {
                if a.weight(word) == w {
                    visit(word);
                }
            }
        }
    }

    /// Appends the words of weight `w` to `words`.
    #[inline(always)]
    pub fn append<A: Arithmetic<Word = W>>(&mut self, a: A, w: usize, words: &mut Vec<W>) {
        self.visit(a, w, |word| words.push(word));
    }

    #[inline(always)]
    pub fn count<A: Arithmetic<Word = W>>(&mut self, a: A, w: usize) -> u64 {
        let mut count = 0;
        self.visit(a, w, |_| count += 1);
        count
    }

    /// Writes the lightest words over `words`. All weights are multiples of `divisor`.
    #[inline(always)]
    pub fn lightest<A: Arithmetic<Word = W>>(
        &mut self,
        a: A,
        divisor: usize,
        words: &mut Vec<W>,
    ) -> Lightest {
        let mut weight = 0;
        words.clear();
        while words.is_empty() && self.k > 0 {
            weight += divisor;
            self.append(a, weight, words);
        }
        Lightest { weight, words: words.len() as u64 }
    }
}
