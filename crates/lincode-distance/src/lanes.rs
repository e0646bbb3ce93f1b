//! Vectors with eight entries in a byte over GF(2), and one elsewhere. `Field::add_multiple` adds either kind.

use lincode_core::Field;

/// One entry of each of several words. The entries of one word form a *lane*.
pub type Block = [u8; 32];

pub const ZERO: Block = [0; 32];

fn per_byte(field: Field) -> usize {
    if field.q() == 2 { 8 } else { 1 }
}

/// The number of lanes in a block.
pub fn count(field: Field) -> usize {
    ZERO.len() * per_byte(field)
}

/// The size of a vector with this many entries.
pub fn bytes(field: Field, entries: usize) -> usize {
    entries.div_ceil(per_byte(field))
}

#[inline]
pub fn entry(field: Field, vector: &[u8], i: usize) -> u8 {
    if field.q() == 2 { vector[i / 8] >> (i % 8) & 1 } else { vector[i] }
}

/// Sets entry `i`, which is zero so far.
pub fn set(field: Field, vector: &mut [u8], i: usize, entry: u8) {
    vector[i / per_byte(field)] |= entry << (i % per_byte(field));
}

/// Visits the non-zero entries, each after its position. The vector is a whole number of 64-bit limbs.
#[inline]
pub fn for_each_entry(field: Field, vector: &[u8], mut visit: impl FnMut(usize, u8)) {
    let (width, mask) = if field.q() == 2 { (1, 1) } else { (8, 255) };
    for (at, &limb) in vector.as_chunks().0.iter().enumerate() {
        let mut limb = u64::from_le_bytes(limb);
        while limb != 0 {
            let shift = limb.trailing_zeros() as usize & !(width - 1);
            let bit = 64 * at + shift;
            visit(if width == 1 { bit } else { bit / 8 }, (limb >> shift & mask) as u8);
            limb &= !(mask << shift);
        }
    }
}

/// The sum of a times `blocks[j]` over the `terms` (j, a).
#[inline]
pub fn combine(field: Field, blocks: &[Block], terms: impl Iterator<Item = (usize, u8)>) -> Block {
    let mut sum = ZERO;
    terms.for_each(|(j, a)| field.add_multiple(&mut sum, a, &blocks[j]));
    sum
}

/// The word in one lane of `columns`, which has a block for each column.
pub fn word(field: Field, columns: &[Block], lane: usize) -> Vec<u8> {
    columns.iter().map(|block| entry(field, block, lane)).collect()
}
