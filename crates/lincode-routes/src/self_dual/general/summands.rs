//! The shortest self-dual codes, which short words span.

use lincode_core::Systematic;

use crate::self_dual::goal::Goal;
use lincode_search::marks::Mark;

/// A class of codes (I | S) under the monomial maps of the equivalence.
pub struct Summand {
    pub square: Vec<u8>,
    /// The number of codes in the class.
    pub codes: u64,
}

/// One code of each class of summands. Two are in one class if their entries agree up to the scalars of the
/// equivalence.
pub fn summands(goal: &Goal) -> Vec<Summand> {
    let (f, minus_one) = (goal.field, goal.field.neg(1));
    let squares: Vec<Vec<u8>> = match goal.short {
        2 => f.units().map(|a| vec![a]).collect(),
        _ => {
            let rows = f.units().flat_map(|a| f.units().map(move |b| (a, b)));
            rows.flat_map(|(a, b)| [vec![a, b, b, f.neg(a)], vec![a, b, f.neg(b), a]]).collect()
        }
    };
    let least = |&a: &u8| goal.equivalence.scalars(f).map(|s| f.mul(s, a)).min();
    let mut summands = Vec::<Summand>::new();
    for square in squares {
        let row = &square[..goal.short - 1];
        if goal.form.product(f, row, row) != minus_one {
            continue;
        }
        // Scaling rows and columns by -1 makes any two such squares equal whose entries differ only by their signs.
        match summands.iter_mut().find(|known| known.square.iter().map(least).eq(square.iter().map(least))) {
            Some(known) => known.codes += 1,
            None => summands.push(Summand { square, codes: 1 }),
        }
    }
    summands
}

/// The columns of `code` that lie in summands: the rows of R with short words that share their columns.
pub fn columns_in_summands(goal: &Goal, code: &Systematic) -> Vec<Mark> {
    let (k, size) = (code.k(), goal.short - 1);
    let supports = Vec::from_iter((0..k).map(|i| Vec::from_iter((0..k).filter(|&j| code.row(i)[j] != 0))));
    let is_in_one = |&i: &usize| {
        supports[i].len() == size && supports.iter().filter(|&own| *own == supports[i]).count() == size
    };
    let columns = (0..k).filter(is_in_one).flat_map(|i| supports[i].iter().map(|j| k + j).chain([i]));
    let mut marks: Vec<Mark> = columns.map(Mark::column).collect();
    marks.sort_unstable();
    marks.dedup();
    marks
}
