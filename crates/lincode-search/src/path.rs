//! A table for each code on the path of a depth-first search, each made from the one before.

/// Makes the tables of a [`Path`].
pub trait Builder {
    type Table: Default;
    /// A step of the path is a fixed number of these.
    type Entry: Copy + PartialEq;

    /// Writes the table of the root.
    fn start(&mut self, table: &mut Self::Table);

    /// Writes the table of the code that is one `step` on from that of `source`.
    fn extend(&mut self, table: &mut Self::Table, source: &Self::Table, step: &[Self::Entry]);

    /// The memory that `table` holds, if a table that is only passed through is to hand it on.
    fn memory(_table: &Self::Table) -> Option<usize> {
        None
    }
}

/// Only a cache: what it returns never depends on what it was asked before.
pub struct Path<T, E> {
    /// Table j is that of the first j steps, if its flag is set.
    tables: Vec<(T, bool)>,
    root: usize,
    steps: Vec<E>,
}

impl<T, E> Default for Path<T, E> {
    fn default() -> Self {
        Path { tables: Vec::new(), root: 0, steps: Vec::new() }
    }
}

impl<T: Default, E: Copy + PartialEq> Path<T, E> {
    /// The table that lies `count` steps, given one after another, from the root with this number. Steps from one
    /// root have one width.
    #[inline(always)]
    pub fn table<B: Builder<Table = T, Entry = E>>(
        &mut self,
        mut builder: B,
        root: usize,
        count: usize,
        steps: &[E],
    ) -> &mut T {
        let same = self.steps.iter().zip(steps).take_while(|(old, new)| old == new).count();
        if self.root != root || same < steps.len() || !self.tables.get(count).is_some_and(|table| table.1) {
            let width = steps.len().checked_div(count).unwrap_or(0);
            let kept = if self.root == root { 1 + same.checked_div(width).unwrap_or(count) } else { 0 };
            self.tables.resize_with(self.tables.len().max(count + 1), Default::default);
            self.tables[kept..].iter_mut().for_each(|table| table.1 = false);
            self.root = root;
            self.steps.clear();
            self.steps.extend_from_slice(steps);
            let from = self.tables.iter().rposition(|table| table.1);
            if from.is_none() {
                builder.start(&mut self.tables[0].0);
                self.tables[0].1 = true;
            }
            for j in from.unwrap_or(0)..count {
                let (source, later) = self.tables[j..].split_first_mut().expect("the goal is in range");
                builder.extend(&mut later[0].0, &source.0, &steps[j * width..][..width]);
                later[0].1 = true;
                if let Some(memory) = B::memory(&source.0).filter(|_| j + 2 <= count && Some(j) != from) {
                    source.1 = false;
                    if B::memory(&later[1].0) < Some(memory) {
                        std::mem::swap(&mut source.0, &mut later[1].0);
                    }
                }
            }
        }
        &mut self.tables[count].0
    }

    /// The table that [`Path::table`] has last given, for `count` steps.
    #[inline(always)]
    pub fn known(&self, count: usize) -> &T {
        debug_assert!(self.tables[count].1);
        &self.tables[count].0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Its tables spell out the root and the steps.
    struct Speller<const THRIFTY: bool>(u8);

    impl<const THRIFTY: bool> Builder for Speller<THRIFTY> {
        type Table = Vec<u8>;
        type Entry = u8;

        fn start(&mut self, table: &mut Vec<u8>) {
            *table = vec![self.0];
        }

        fn extend(&mut self, table: &mut Vec<u8>, source: &Vec<u8>, step: &[u8]) {
            *table = [source, step, &[9]].concat();
        }

        fn memory(table: &Vec<u8>) -> Option<usize> {
            THRIFTY.then_some(table.len())
        }
    }

    #[test]
    fn a_table_does_not_depend_on_earlier_ones() {
        let (mut rng, mut lavish, mut thrifty) =
            (fastrand::Rng::with_seed(1), Path::default(), Path::default());
        let mut width = 0;
        for _ in 0..20_000 {
            width = if rng.u8(..20) == 0 { rng.usize(..3) } else { width };
            let count = rng.usize(..7);
            let steps: Vec<u8> = (0..count * width).map(|_| u8::from(rng.u8(..8) == 0)).collect();
            let spelt = (0..count).flat_map(|j| [&steps[j * width..][..width], &[9]].concat());
            let expected: Vec<u8> = [width as u8].into_iter().chain(spelt).collect();
            assert_eq!(*lavish.table(Speller::<false>(width as u8), width, count, &steps), expected);
            assert_eq!(*thrifty.table(Speller::<true>(width as u8), width, count, &steps), expected);
        }
    }
}
