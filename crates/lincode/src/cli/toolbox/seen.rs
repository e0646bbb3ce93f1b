//! An exact set of codes that takes little more memory than their bits.

use std::hash::BuildHasher;
use std::io::{self, Read, Write};

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use lincode_core::{Code, Field};
use rustc_hash::{FxBuildHasher, FxHashMap};

/// The field, length and dimension.
type Shape = (Field, usize, usize);

fn bits(field: Field) -> usize {
    field.q().next_power_of_two().ilog2() as usize
}

fn width((field, n, k): Shape) -> usize {
    (n * k * bits(field)).div_ceil(8)
}

/// A generator matrix, with as few bits for an entry as will hold it.
pub struct Packed {
    shape: Shape,
    bytes: Vec<u8>,
}

impl Packed {
    pub fn new(code: &Code) -> Self {
        let (shape, bits) = ((code.field(), code.n(), code.k()), bits(code.field()));
        let (mut bytes, mut word, mut filled) = (Vec::with_capacity(width(shape)), 0u64, 0);
        for group in code.rows().flat_map(|row| row.chunks(7)) {
            word |= group.iter().rev().fold(0, |packed, &a| packed << bits | u64::from(a)) << filled;
            filled += group.len() * bits;
            while filled >= 8 {
                bytes.push(word as u8);
                (word, filled) = (word >> 8, filled - 8);
            }
        }
        bytes.extend((filled > 0).then_some(word as u8));
        Packed { shape, bytes }
    }

    pub fn to_code(&self) -> Code {
        let ((field, n, k), bits) = (self.shape, bits(self.shape.0));
        let bit = |i: usize| self.bytes[i / 8] >> (i % 8) & 1;
        let entry = |i: usize| (0..bits).map(|j| bit(i * bits + j) << j).sum();
        Code::from_basis(field, n, k, (0..n * k).map(entry).collect())
    }

    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let (field, n, k) = self.shape;
        out.write_all([field.q(), n, k].map(|number| (number as u32).to_le_bytes()).as_flattened())?;
        out.write_all(&self.bytes)
    }

    pub fn read(input: &mut impl Read) -> io::Result<Self> {
        let mut header = [[0; 4]; 3];
        input.read_exact(header.as_flattened_mut())?;
        let [q, n, k] = header.map(|bytes| u32::from_le_bytes(bytes) as usize);
        let shape = (Field::new(q).map_err(io::Error::other)?, n, k);
        let mut bytes = vec![0; width(shape)];
        input.read_exact(&mut bytes)?;
        Ok(Packed { shape, bytes })
    }
}

/// The matrices of one shape, end to end, and a hash table of where each starts.
#[derive(Default)]
struct Shelf {
    bytes: Vec<u8>,
    starts: HashTable<usize>,
}

#[derive(Default)]
pub struct Seen {
    shelves: FxHashMap<Shape, Shelf>,
    memory: usize,
}

impl Seen {
    /// A table has 9 bytes a slot and is at least 7/16 full; while it grows, the old one is there too.
    const TABLE_BYTES: usize = 31;

    /// A bound on the bytes in use.
    pub fn memory(&self) -> usize {
        self.memory
    }

    pub fn contains(&self, code: &Packed) -> bool {
        self.shelves.get(&code.shape).is_some_and(|Shelf { bytes, starts }| {
            starts.find(hash(&code.bytes), |&start| bytes[start..].starts_with(&code.bytes)).is_some()
        })
    }

    /// Adds `code`, and says whether it is new.
    pub fn insert(&mut self, code: &Packed) -> bool {
        let Shelf { bytes, starts } = self.shelves.entry(code.shape).or_default();
        let stored = |start: &usize| &bytes[*start..][..code.bytes.len()];
        let entry =
            starts.entry(hash(&code.bytes), |start| stored(start) == code.bytes, |start| hash(stored(start)));
        let Entry::Vacant(slot) = entry else { return false };
        slot.insert(bytes.len());
        bytes.extend_from_slice(&code.bytes);
        self.memory += code.bytes.len() + Seen::TABLE_BYTES;
        true
    }
}

fn hash(bytes: &[u8]) -> u64 {
    lincode_core::steering::cut(FxBuildHasher.hash_one(bytes))
}
