//! The rank and the kernel of a sparse matrix, without filling it in.
//!
//! Rows and columns are first ordered so that most of the matrix is triangular, as in T. Richardson and R. Urbanke,
//! *Efficient encoding of low-density parity-check codes* (2001). Only the g rows that are left, the *gap*, are
//! eliminated densely. Beside the matrix, that takes g^2 entries of memory and a block for each column.

use lincode_core::{Error, Field, Result, SparseMatrix, Watch};

use crate::lanes::{self, Block, ZERO};

/// The most bytes in the combinations of the gap's rows.
const MAX_GAP_BYTES: usize = 1 << 30;
/// The cost of adding a block that may lie anywhere in memory.
const BLOCK_COST: f64 = 4.0;

/// The entry at which a row of the triangle determines a column.
struct Pivot {
    row: usize,
    column: usize,
    /// -1 divided by the entry.
    factor: u8,
}

pub struct Elimination<'a> {
    matrix: &'a SparseMatrix,
    /// The column of each pivot is zero in the rows of the later ones.
    triangle: Vec<Pivot>,
    gap: Vec<usize>,
    /// Combinations of the gap's rows. Once the triangle's columns are eliminated, number i has 1 in the column
    /// `gap_pivots[i]`, and 0 in the others of those columns. The combinations past these are zero in all columns.
    combinations: Vec<Vec<u8>>,
    gap_pivots: Vec<usize>,
    /// The columns without a pivot. They are an information set of the kernel.
    free: Vec<usize>,
}

impl<'a> Elimination<'a> {
    /// The same in every run.
    pub fn new(matrix: &'a SparseMatrix) -> Result<Self> {
        Elimination::within(matrix, (0..matrix.n()).collect(), &mut fastrand::Rng::with_seed(1))
    }

    /// For the words that are zero outside `columns`, with pivots that `rng` chooses.
    pub fn within(matrix: &'a SparseMatrix, columns: Vec<usize>, rng: &mut fastrand::Rng) -> Result<Self> {
        let (field, (triangle, gap)) = (matrix.field(), triangulate(matrix, &columns, rng));
        let size = lanes::bytes(field, gap.len()).next_multiple_of(8);
        if size * gap.len() > MAX_GAP_BYTES {
            let limit = MAX_GAP_BYTES.ilog2();
            return Err(Error::TooLarge(format!("the rank needs more than the limit of 2^{limit} bytes")));
        }
        let mut combinations = vec![vec![0; size]; gap.len()];
        combinations.iter_mut().enumerate().for_each(|(i, unit)| lanes::set(field, unit, i, 1));
        let mut others = without(matrix.n(), columns, triangle.iter().map(|pivot| pivot.column));
        rng.shuffle(&mut others);
        let mut elimination =
            Elimination { matrix, triangle, gap, combinations, gap_pivots: Vec::new(), free: Vec::new() };
        let (mut waiting, count) = (others.clone(), lanes::count(field));
        while !waiting.is_empty() && elimination.gap_pivots.len() < elimination.gap.len() {
            let rank = elimination.gap_pivots.len();
            elimination.seek_pivots(&waiting.split_off(waiting.len().saturating_sub(count)))?;
            // Further pivots are rare by now. One pass over the matrix serves a block of combinations or of columns.
            if elimination.gap_pivots.len() == rank && elimination.gap.len() - rank < waiting.len() {
                let is_open = elimination.open_columns()?;
                waiting.retain(|&j| is_open[j]);
            }
        }
        elimination.free = without(matrix.n(), others, elimination.gap_pivots.iter().copied());
        Ok(elimination)
    }

    /// The dimension of the kernel.
    pub fn dimension(&self) -> usize {
        self.free.len()
    }

    pub fn free_columns(&self) -> &[usize] {
        &self.free
    }

    /// The number of blocks that hold a basis of the kernel.
    pub fn batches(&self) -> usize {
        self.free.len().div_ceil(lanes::count(self.matrix.field()))
    }

    /// Roughly the cost of another elimination of this matrix, with all its batches.
    pub fn cost(&self) -> f64 {
        let (entries, gap) = (self.matrix.entry_count() as f64, self.gap.len() as f64);
        let batch = BLOCK_COST * (2.0 * entries + gap * gap) + 50.0 * self.matrix.n() as f64;
        30.0 * entries + batch * (self.batches() as f64 + gap / lanes::count(self.matrix.field()) as f64)
    }

    /// Words of the kernel, as a block for each column. Each has 1 in one free column, and 0 in the others.
    pub fn batch(&self, number: usize) -> Result<Vec<Block>> {
        let (field, count) = (self.matrix.field(), lanes::count(self.matrix.field()));
        let mut values =
            self.unit_words(&self.free[number * count..self.free.len().min((number + 1) * count)]);
        let residues = self.residues(&values);
        let mut pulse = Watch::pulse(self.gap.len());
        for (combination, &column) in self.combinations.iter().zip(&self.gap_pivots) {
            pulse()?;
            field.add_multiple(&mut values[column], field.neg(1), &combined(field, combination, &residues));
        }
        self.substitute(&mut values);
        Watch::check_current().map(|()| values)
    }

    /// For each of `columns`, the word that has 1 there, is 0 elsewhere outside the triangle, and passes its rows.
    fn unit_words(&self, columns: &[usize]) -> Vec<Block> {
        let mut values = vec![ZERO; self.matrix.n()];
        for (lane, &column) in columns.iter().enumerate() {
            lanes::set(self.matrix.field(), &mut values[column], lane, 1);
        }
        self.substitute(&mut values);
        values
    }

    /// Changes the triangle's columns so that the words pass the triangle's rows.
    fn substitute(&self, values: &mut [Block]) {
        let field = self.matrix.field();
        for pivot in self.triangle.iter().rev() {
            let sum = lanes::combine(field, values, self.matrix.row(pivot.row));
            field.add_multiple(&mut values[pivot.column], pivot.factor, &sum);
        }
    }

    /// The products of the words with each row of the gap.
    fn residues(&self, values: &[Block]) -> Vec<Block> {
        self.gap.iter().map(|&i| lanes::combine(self.matrix.field(), values, self.matrix.row(i))).collect()
    }

    /// For each column, whether it can still be a pivot: whether some combination that has none yet is non-zero there,
    /// once the triangle's rows have cleared the triangle's columns.
    fn open_columns(&self) -> Result<Vec<bool>> {
        let (field, mut is_open) = (self.matrix.field(), vec![false; self.matrix.n()]);
        for combinations in self.combinations[self.gap_pivots.len()..].chunks(lanes::count(field)) {
            Watch::check_current()?;
            let (mut factors, mut sums) = (vec![ZERO; self.gap.len()], vec![ZERO; self.matrix.n()]);
            for (lane, combination) in combinations.iter().enumerate() {
                lanes::for_each_entry(field, combination, |i, a| lanes::set(field, &mut factors[i], lane, a));
            }
            for (&row, factor) in self.gap.iter().zip(&factors) {
                self.matrix.row(row).for_each(|(j, a)| field.add_multiple(&mut sums[j], a, factor));
            }
            for pivot in &self.triangle {
                let cleared = sums[pivot.column];
                for (j, a) in self.matrix.row(pivot.row) {
                    field.add_multiple(&mut sums[j], field.mul(pivot.factor, a), &cleared);
                }
            }
            is_open.iter_mut().zip(&sums).for_each(|(is_open, sum)| *is_open |= *sum != ZERO);
        }
        Ok(is_open)
    }

    /// Gauss-Jordan elimination on the gap's rows, within these columns.
    fn seek_pivots(&mut self, columns: &[usize]) -> Result<()> {
        let (field, known) = (self.matrix.field(), self.gap_pivots.len());
        let residues = self.residues(&self.unit_words(columns));
        let block =
            |combination: &Vec<u8>| Watch::check_current().map(|()| combined(field, combination, &residues));
        let open: Vec<Block> = self.combinations[known..].iter().map(block).collect::<Result<_>>()?;
        if open.iter().all(|block| *block == ZERO) {
            return Ok(());
        }
        let mut blocks: Vec<Block> = self.combinations[..known].iter().map(block).collect::<Result<_>>()?;
        blocks.extend(open);
        for (lane, &column) in columns.iter().enumerate() {
            let rank = self.gap_pivots.len();
            let entry = |block: &Block| lanes::entry(field, block, lane);
            let Some(found) = (rank..blocks.len()).find(|&i| entry(&blocks[i]) != 0) else { continue };
            Watch::check_current()?;
            blocks.swap(rank, found);
            self.combinations.swap(rank, found);
            let inverse = field.inv(entry(&blocks[rank]));
            if inverse != 1 {
                let entries = blocks[rank].iter_mut().chain(&mut self.combinations[rank]);
                entries.for_each(|a| *a = field.mul(inverse, *a));
            }
            let (lead, lead_combination) = (blocks[rank], self.combinations[rank].clone());
            for (i, (block, combination)) in blocks.iter_mut().zip(&mut self.combinations).enumerate() {
                let factor = if i == rank { 0 } else { field.neg(entry(block)) };
                field.add_multiple(block, factor, &lead);
                field.add_multiple(combination, factor, &lead_combination);
            }
            self.gap_pivots.push(column);
        }
        Ok(())
    }
}

fn combined(field: Field, combination: &[u8], blocks: &[Block]) -> Block {
    let mut sum = ZERO;
    lanes::for_each_entry(field, combination, |i, a| field.add_multiple(&mut sum, a, &blocks[i]));
    sum
}

/// Those of `columns` that are not among `removed`. All are below `n`.
fn without(n: usize, mut columns: Vec<usize>, removed: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut kept = vec![true; n];
    removed.for_each(|j| kept[j] = false);
    columns.retain(|&j| kept[j]);
    columns
}

/// The triangle and the gap. Again and again, a column that meets the fewest of the remaining rows becomes the pivot
/// of one of them, and the others go to the gap. Rows that are zero in `columns` are in neither.
fn triangulate(
    matrix: &SparseMatrix,
    columns: &[usize],
    rng: &mut fastrand::Rng,
) -> (Vec<Pivot>, Vec<usize>) {
    let (field, transposed) = (matrix.field(), matrix.transposed());
    let (mut degrees, mut remains) = (vec![0; matrix.n()], vec![true; matrix.height()]);
    columns.iter().for_each(|&j| degrees[j] = transposed.support(j).len());
    // A column stays in the lists of its earlier degrees, and is passed over there.
    let mut by_degree = vec![Vec::new(); degrees.iter().max().map_or(0, |most| most + 1)];
    columns.iter().for_each(|&j| by_degree[degrees[j]].push(j as u32));
    let (mut triangle, mut gap, mut least) = (Vec::new(), Vec::new(), 1);
    while let Some(list) = by_degree.get_mut(least) {
        if list.is_empty() {
            least += 1;
            continue;
        }
        let column = list.swap_remove(rng.usize(..list.len())) as usize;
        if degrees[column] != least {
            continue;
        }
        let mut rows: Vec<(usize, u8)> = transposed.row(column).filter(|&(i, _)| remains[i]).collect();
        for &(i, _) in &rows {
            remains[i] = false;
            for (j, _) in matrix.row(i) {
                degrees[j] = degrees[j].saturating_sub(1);
                if degrees[j] > 0 {
                    by_degree[degrees[j]].push(j as u32);
                    least = least.min(degrees[j]);
                }
            }
        }
        let (row, entry) = rows.swap_remove(rng.usize(..rows.len()));
        triangle.push(Pivot { row, column, factor: field.neg(field.inv(entry)) });
        gap.extend(rows.iter().map(|&(i, _)| i));
    }
    (triangle, gap)
}
