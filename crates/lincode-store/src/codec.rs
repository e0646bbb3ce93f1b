//! Families as differences: a parent from the parent before it, a coset from the coset before it.
//!
//! Bytes of one meaning go to one stream, so that zstd's entropy coder sees one distribution at a time.

use std::ops::ControlFlow;

use lincode_core::{Field, MAX_LENGTH, Systematic};
use lincode_search::{Cosets, Family};

use crate::Defect;
use crate::packing::{Cursor, Decoded, put_elements, put_number};

/// A block is closed once its streams hold this many bytes together.
const BLOCK: usize = 1 << 17;
/// A larger family is stored as several.
const MAX_FAMILY: usize = 1024;
/// No stream outgrows this: a family adds at most 1024 rows or cosets of 640 bytes to an open block.
pub(crate) const MAX_STREAM: usize = 1 << 20;

const SHAPES: usize = 0;
const COUNTS: usize = 1;
const ROWS: usize = 2;
const HEADS: usize = 3;
const TAILS: usize = 4;

/// The streams of some consecutive families. A block is decoded without any other.
pub(crate) type Block = [Vec<u8>; 5];

#[derive(Default)]
pub(crate) struct Encoder {
    block: Block,
    /// The last parent's dimension, redundancy and rows.
    k: usize,
    redundancy: usize,
    entries: Vec<u8>,
}

impl Encoder {
    /// Adds `family`, and passes on each block that fills up.
    #[inline]
    pub fn push<E>(
        &mut self,
        family: &Family,
        mut emit: impl FnMut(&Block) -> Result<(), E>,
    ) -> Result<(), E> {
        let width = family.parent.redundancy();
        for start in (0..family.count()).step_by(MAX_FAMILY) {
            let count = (family.count() - start).min(MAX_FAMILY);
            self.put_parent(family.parent);
            let bits = matches!(family.cosets, Cosets::Bits(_));
            put_number(&mut self.block[SHAPES], family.r << 1 | usize::from(bits));
            put_number(&mut self.block[COUNTS], count - 1);
            match family.cosets {
                Cosets::Bits(bits) => self.put_bits(&bits[start..][..count]),
                Cosets::Digits { digits, .. } => {
                    self.put_digits(family.parent, count, &digits[start * width..][..count * width])
                }
            }
            if self.block.iter().map(Vec::len).sum::<usize>() >= BLOCK {
                self.flush(&mut emit)?;
            }
        }
        Ok(())
    }

    /// Passes on the open block, if it holds anything.
    pub fn flush<E>(&mut self, emit: impl FnOnce(&Block) -> Result<(), E>) -> Result<(), E> {
        if !self.block[COUNTS].is_empty() {
            emit(&self.block)?;
        }
        self.block.iter_mut().for_each(Vec::clear);
        self.k = 0;
        Ok(())
    }

    fn put_parent(&mut self, parent: &Systematic) {
        let (k, width) = (parent.k(), parent.redundancy());
        let shared = self.shared_rows(parent);
        for number in [k, k - shared, width] {
            put_number(&mut self.block[SHAPES], number);
        }
        put_elements(&mut self.block[ROWS], parent.field(), &parent.entries()[shared * width..]);
        (self.k, self.redundancy) = (k, width);
        self.entries.clear();
        self.entries.extend_from_slice(parent.entries());
    }

    /// How many first rows are the last parent's, cut off or padded with zeros.
    fn shared_rows(&self, parent: &Systematic) -> usize {
        let (most, width) = (self.k.min(parent.k()), parent.redundancy());
        if width == self.redundancy {
            let same = |&rows: &usize| self.entries[..rows * width] == parent.entries()[..rows * width];
            // Neighbours in a depth-first order differ in their last rows.
            return (1..=most).rev().find(same).unwrap_or(0);
        }
        let same = |&i: &usize| {
            let (kept, padding) = parent.row(i).split_at(width.min(self.redundancy));
            self.entries[i * self.redundancy..].starts_with(kept) && padding.iter().all(|&a| a == 0)
        };
        (0..most).take_while(same).count()
    }

    fn put_bits(&mut self, cosets: &[u32]) {
        let [.., heads, tails] = &mut self.block;
        let mut last = 0;
        heads.extend(cosets.iter().map(|&coset| {
            let gap = coset.wrapping_sub(std::mem::replace(&mut last, coset));
            if gap < 0x80 {
                return gap as u8;
            }
            put_number(tails, gap as usize >> 7);
            gap as u8 | 0x80
        }));
    }

    fn put_digits(&mut self, parent: &Systematic, count: usize, digits: &[u8]) {
        let (width, mut last) = (parent.redundancy(), &[][..]);
        for coset in (0..count).map(|i| &digits[i * width..][..width]) {
            let shared = coset.iter().zip(last).take_while(|(a, b)| a == b).count();
            put_number(&mut self.block[HEADS], width - shared);
            put_elements(&mut self.block[TAILS], parent.field(), &coset[shared..]);
            last = coset;
        }
    }
}

/// Visits the families of a block. Whatever the bytes, each is well formed and its memory is bounded.
pub(crate) fn decode(
    field: Field,
    block: &Block,
    visit: &mut dyn FnMut(&Family) -> ControlFlow<()>,
) -> Decoded<ControlFlow<()>> {
    let [mut shapes, mut counts, mut rows, mut heads, mut tails] =
        block.each_ref().map(|bytes| Cursor(bytes));
    let (mut parent, mut bits, mut digits) = (Systematic::empty(field), Vec::new(), Vec::new());
    while !counts.0.is_empty() {
        parent = next_parent(&parent, &mut shapes, &mut rows)?;
        let (kind, count) = (shapes.number(2 * MAX_LENGTH + 1)?, counts.number(MAX_FAMILY - 1)? + 1);
        let r = kind >> 1;
        if r == 0 || parent.n() + r > MAX_LENGTH {
            return Err(Defect::corrupt("a family has an impossible length"));
        }
        let cosets = if kind & 1 == 1 {
            next_bits(&parent, count, [&mut heads, &mut tails], &mut bits)?;
            Cosets::Bits(&bits)
        } else {
            next_digits(&parent, count, [&mut heads, &mut tails], &mut digits)?;
            Cosets::Digits { count, digits: &digits }
        };
        if visit(&Family { parent: &parent, r, cosets, wanted: true }).is_break() {
            return Ok(ControlFlow::Break(()));
        }
    }
    match [shapes, rows, heads, tails].iter().all(|stream| stream.0.is_empty()) {
        true => Ok(ControlFlow::Continue(())),
        false => Err(Defect::corrupt("bytes follow a block's last family")),
    }
}

fn next_parent(last: &Systematic, shapes: &mut Cursor, rows: &mut Cursor) -> Decoded<Systematic> {
    let k = shapes.number(MAX_LENGTH)?;
    let (fresh, width) = (shapes.number(k)?, shapes.number(MAX_LENGTH - k)?);
    if k - fresh > last.k() {
        return Err(Defect::corrupt("a parent shares rows that the one before it lacks"));
    }
    let mut entries = Vec::with_capacity(k * width + 8);
    for i in 0..k - fresh {
        entries.extend_from_slice(&last.row(i)[..width.min(last.redundancy())]);
        entries.resize((i + 1) * width, 0);
    }
    rows.elements(last.field(), fresh * width, &mut entries)?;
    Systematic::new(last.field(), k + width, k, entries).map_err(Defect::corrupt)
}

fn next_bits(
    parent: &Systematic,
    count: usize,
    streams: [&mut Cursor; 2],
    bits: &mut Vec<u32>,
) -> Decoded<()> {
    let [heads, tails] = streams;
    let mut coset = 0u32;
    bits.clear();
    for _ in 0..count {
        let head = heads.byte()?;
        let tail = if head < 0x80 { 0 } else { tails.number((1 << 25) - 1)? as u32 };
        coset = coset.wrapping_add(tail << 7 | u32::from(head & 0x7f));
        bits.push(coset);
    }
    let width = parent.redundancy();
    match parent.field().q() == 2 && width <= 32 && bits.iter().all(|&coset| u64::from(coset) >> width == 0) {
        true => Ok(()),
        false => Err(Defect::corrupt("a coset does not fit its parent")),
    }
}

fn next_digits(
    parent: &Systematic,
    count: usize,
    streams: [&mut Cursor; 2],
    digits: &mut Vec<u8>,
) -> Decoded<()> {
    let ([heads, tails], width) = (streams, parent.redundancy());
    digits.clear();
    for i in 0..count {
        let fresh = heads.number(width)?;
        match i.checked_sub(1) {
            Some(last) => digits.extend_from_within(last * width..i * width - fresh),
            None if fresh < width => return Err(Defect::corrupt("a first coset is not written out")),
            None => {}
        }
        tails.elements(parent.field(), fresh, digits)?;
    }
    Ok(())
}
