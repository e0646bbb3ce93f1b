//! All codes that have a given residual code, by backtracking.
//!
//! Such a code has a word 0..0 1..1, and each other row is a word of the residual code followed by any entries. The
//! rows are filled one after another, and each time every new word must have an allowed weight.

use std::collections::HashSet;

use lincode_core::{Code, Field, Problem};

use crate::multiset::Multiset;
use crate::work::{Stoppable, Work};

/// Columns whose entries agree so far, and their number.
type Group = (Vec<u8>, usize);

struct Filling<'a> {
    field: Field,
    /// The rows on the columns of the residual code.
    rows: Vec<Vec<u8>>,
    /// The weight of each combination of those. Its index has the factors as digits, the first one lowest.
    weights: Vec<usize>,
    /// The number of new columns.
    w: usize,
    /// By weight.
    allowed: Vec<bool>,
    work: &'a Work,
    codes: Vec<Code>,
    /// The new columns so far, as [`Filling::normal_form`] has them.
    seen: HashSet<Vec<Group>>,
}

/// The row that is being filled.
struct Row<'a> {
    old: &'a [Group],
    /// For each old group, its entry in each combination of the earlier rows.
    entries: Vec<Vec<u8>>,
    /// By the element c, and by that combination: how many more new columns may hold c in its sum with this row.
    room: Vec<Vec<i16>>,
    new: Vec<Group>,
}

/// At least one code from each class of `[n,k]` codes with allowed weights, of at least `least`, that has the residual
/// code `parent`.
pub(crate) fn fillings(
    problem: &Problem,
    parent: &Multiset,
    (n, k): (usize, usize),
    least: usize,
    work: &Work,
) -> Stoppable<Vec<Code>> {
    let (field, w) = (parent.field, n - parent.n());
    let allowed = Vec::from_iter((0..=n).map(|weight| weight >= least && problem.allows_weight(weight)));
    if !allowed[w] {
        return Ok(Vec::new());
    }
    crate::multiset::check_size(field, k, n)?;
    let mut rows = vec![vec![0; parent.n()]; k - 1 - parent.k];
    rows.extend(light_basis(&parent.to_code(), work)?);
    let weights = span(field, parent.n(), &rows).iter().map(|word| weight(word)).collect();
    let mut filling =
        Filling { field, rows, weights, w, allowed, work, codes: Vec::new(), seen: HashSet::new() };
    filling.fill(&[(Vec::new(), w)])?;
    Ok(filling.codes)
}

fn weight(word: &[u8]) -> usize {
    word.iter().filter(|&&a| a != 0).count()
}

/// All combinations of `rows`.
fn span(field: Field, n: usize, rows: &[Vec<u8>]) -> Vec<Vec<u8>> {
    rows.iter().fold(vec![vec![0; n]], |words, row| {
        let sum = |factor: u8, word: &Vec<u8>| {
            let mut sum = word.clone();
            field.add_multiple(&mut sum, factor, row);
            sum
        };
        field.elements().flat_map(|factor| words.iter().map(move |word| sum(factor, word))).collect()
    })
}

/// A basis in which each row adds the fewest columns to the support of those before it. Light words come first because
/// they leave the fewest ways to fill in their rows.
fn light_basis(code: &Code, work: &Work) -> Stoppable<Vec<Vec<u8>>> {
    let (field, n) = (code.field(), code.n());
    work.spend(20 * n * code.k() * field.q().pow(code.k() as u32))?;
    let (words, mut rows) = (span(field, n, &Vec::from_iter(code.rows().map(<[u8]>::to_vec))), Vec::new());
    while rows.len() < code.k() {
        let known = HashSet::<_>::from_iter(span(field, n, &rows));
        let support =
            |word: &&Vec<u8>| (0..n).filter(|&j| rows.iter().chain([*word]).any(|row| row[j] != 0)).count();
        let lightest = words.iter().filter(|&word| !known.contains(word)).min_by_key(support);
        rows.push(lightest.expect("the rows span less than the code").clone());
    }
    Ok(rows)
}

impl Filling<'_> {
    /// Adding multiples of 0..0 1..1 to the rows gives the same code. This is the least result with a zero column.
    fn normal_form(&self, groups: &[Group]) -> Option<Vec<Group>> {
        let moved = |(origin, _): &Group| {
            let mut moved = groups.to_vec();
            moved
                .iter_mut()
                .for_each(|(column, _)| self.field.add_multiple(column, self.field.neg(1), origin));
            moved.sort_unstable();
            moved
        };
        groups.iter().map(moved).min()
    }

    fn fill(&mut self, groups: &[Group]) -> Stoppable<()> {
        self.work.spend(100 * groups.len() * groups.len())?;
        if self.normal_form(groups).is_some_and(|form| !self.seen.insert(form)) {
            return Ok(());
        }
        let (field, done) = (self.field, groups[0].0.len());
        if done == self.rows.len() {
            let columns = || groups.iter().flat_map(|(column, count)| std::iter::repeat_n(column, *count));
            let row = |(i, row): (usize, &Vec<u8>)| {
                row.iter().copied().chain(columns().map(|own| own[i])).collect()
            };
            let word = [vec![0; self.rows[0].len()], vec![1; self.w]].concat();
            let rows = self.rows.iter().enumerate().map(row);
            self.codes.push(Code::new(field, word.len(), rows.chain([word]))?);
            return self.work.spend(100_000);
        }
        let size = field.q().pow(done as u32);
        self.work.spend(200 + 2 * size * (groups.len() + 4 * field.q()))?;
        let entries = |(column, _): &Group| {
            column.iter().fold(vec![0], |sums, &a| {
                let multiples = field.elements().map(|factor| field.mul(factor, a));
                multiples.flat_map(|term| sums.iter().map(move |&sum| field.add(sum, term))).collect()
            })
        };
        // Each new column that holds c is a zero of the word from which c times 0..0 1..1 is taken.
        let least = self.allowed.iter().position(|&allowed| allowed).unwrap_or(0);
        let room = self.weights[size..2 * size].iter().map(|&weight| (weight + self.w) as i16 - least as i16);
        let room = vec![Vec::from_iter(room); field.q()];
        let mut row =
            Row { old: groups, entries: groups.iter().map(entries).collect(), room, new: Vec::new() };
        self.choose(&mut row, (0, 0), groups[0].1, least)
    }

    /// Tries each number of the `left` columns of an old group that get the element `a`.
    fn choose(
        &mut self,
        row: &mut Row,
        (group, a): (usize, usize),
        left: usize,
        least: usize,
    ) -> Stoppable<()> {
        let (field, q) = (self.field, self.field.q());
        if a == q {
            return match row.old.get(group + 1) {
                Some(next) => self.choose(row, (group + 1, 0), next.1, least),
                None if row.room.iter().flatten().all(|&room| self.allowed[least + room as usize]) => {
                    self.fill(&row.new)
                }
                None => Ok(()),
            };
        }
        // Adding a multiple of 0..0 1..1 to the row gives the same code. So no element is more common than 0 in the
        // first group.
        let zeros = || row.new.first().filter(|first| first.0.last() == Some(&0)).map_or(0, |first| first.1);
        let most = if group == 0 && a > 0 { left.min(zeros()) } else { left };
        for count in if a + 1 == q { left } else { 0 }..=most {
            if count == 0 {
                self.choose(row, (group, a + 1), left, least)?;
                continue;
            }
            self.work.spend(60 + q * row.entries[group].len() / 4)?;
            if change(field, row, (group, a), -(count as i16)) {
                row.new.push(([&row.old[group].0[..], &[a as u8]].concat(), count));
                self.choose(row, (group, a + 1), left - count, least)?;
                row.new.pop();
            }
            change(field, row, (group, a), count as i16);
        }
        Ok(())
    }
}

/// Adds `amount` to the room wherever the columns of `group` with the element `a` count. Says whether none is negative.
fn change(field: Field, row: &mut Row, (group, a): (usize, usize), amount: i16) -> bool {
    let mut lowest = 0;
    for (c, room) in field.elements().zip(&mut row.room) {
        let sought = field.sub(c, a as u8);
        for (room, &entry) in room.iter_mut().zip(&row.entries[group]) {
            *room += if entry == sought { amount } else { 0 };
            lowest = lowest.min(*room);
        }
    }
    lowest == 0
}
