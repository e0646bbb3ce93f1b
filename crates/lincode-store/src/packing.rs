//! Numbers and field elements as bytes.

use lincode_core::Field;

use crate::Defect;

pub(crate) type Decoded<T> = Result<T, Defect>;

/// Appends `value` seven bits a byte, lowest first; the top bit says that more follow.
#[inline]
pub(crate) fn put_number(bytes: &mut Vec<u8>, mut value: usize) {
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
}

fn bits_per_element(field: Field) -> usize {
    (field.q() - 1).ilog2() as usize + 1
}

/// Appends `elements` in as few bits each as hold q - 1, lowest first, and pads the last byte.
#[inline]
pub(crate) fn put_elements(bytes: &mut Vec<u8>, field: Field, elements: &[u8]) {
    let width = bits_per_element(field);
    for chunk in elements.chunks(8) {
        let word = chunk.iter().rev().fold(0u64, |word, &a| word << width | u64::from(a));
        let end = bytes.len() + (chunk.len() * width).div_ceil(8);
        bytes.extend_from_slice(&word.to_le_bytes());
        bytes.truncate(end);
    }
}

/// Reads from the front of a slice.
pub(crate) struct Cursor<'a>(pub &'a [u8]);

impl<'a> Cursor<'a> {
    #[inline]
    fn take(&mut self, length: usize) -> Decoded<&'a [u8]> {
        self.0.split_off(..length).ok_or_else(|| Defect::corrupt("a stream ends early"))
    }

    #[inline]
    pub fn byte(&mut self) -> Decoded<u8> {
        Ok(self.take(1)?[0])
    }

    /// A number that must not exceed `most`.
    #[inline]
    pub fn number(&mut self, most: usize) -> Decoded<usize> {
        let mut value = 0u64;
        for shift in [0, 7, 14, 21, 28] {
            let byte = self.byte()?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 && value <= most as u64 {
                return Ok(value as usize);
            } else if byte < 0x80 {
                break;
            }
        }
        Err(Defect::corrupt("a number is out of range"))
    }

    /// Appends `count` elements to `elements`.
    pub fn elements(&mut self, field: Field, count: usize, elements: &mut Vec<u8>) -> Decoded<()> {
        let width = bits_per_element(field);
        let start = elements.len();
        for chunk in self.take((count * width).div_ceil(8))?.chunks(width) {
            let word = chunk.iter().rev().fold(0u64, |word, &byte| word << 8 | u64::from(byte));
            elements.extend((0..8).map(|i| (word >> (i * width)) as u8 & u8::MAX >> (8 - width)));
        }
        elements.truncate(start + count);
        match elements[start..].iter().all(|&a| usize::from(a) < field.q()) {
            true => Ok(()),
            false => Err(Defect::corrupt("an entry is not an element of the field")),
        }
    }
}
