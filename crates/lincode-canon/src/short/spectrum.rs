//! A colouring of the whole space that the code's group keeps.

use lincode_core::simd::{Lanes, Simd};

use super::coordinates::Fingerprints;
use super::palette::Palette;

/// For each vector, a hash of the weights of the words that vanish on it. One Walsh-Hadamard transform
/// gives the weights, and another sums their hashes over every hyperplane.
#[derive(Default)]
pub struct Spectrum {
    values: Vec<[u32; 8]>,
    colours: Vec<Lanes>,
    palette: Palette,
}

#[inline(always)]
fn hash(x: u32) -> u32 {
    let x = (x ^ x >> 16).wrapping_mul(0x7feb_352d);
    (x ^ x >> 15).wrapping_mul(0x846c_a68b)
}

/// The transform over all but the three lowest bits of the index.
#[inline(always)]
fn transform_rows(rows: &mut [[u32; 8]]) {
    let mut stride = 1;
    while stride < rows.len() {
        for low in (0..rows.len() / 2).map(|pair| pair + (pair & stride.wrapping_neg())) {
            let (a, b) = (rows[low], rows[low + stride]);
            rows[low] = std::array::from_fn(|lane| a[lane].wrapping_add(b[lane]));
            rows[low + stride] = std::array::from_fn(|lane| a[lane].wrapping_sub(b[lane]));
        }
        stride *= 2;
    }
}

/// Adds `value` times the character of `index` to `row`.
#[inline(always)]
fn add_character(row: &mut [u32; 8], index: usize, value: u32) {
    const SIGNS: [[u32; 8]; 8] = {
        let (mut signs, mut at) = ([[1; 8]; 8], 0usize);
        while at < 64 {
            if ((at / 8) & (at % 8)).count_ones() % 2 == 1 {
                signs[at / 8][at % 8] = u32::MAX;
            }
            at += 1;
        }
        signs
    };
    *row = std::array::from_fn(|lane| row[lane].wrapping_add(SIGNS[index % 8][lane].wrapping_mul(value)));
}

impl Spectrum {
    #[inline(always)]
    pub fn load(&mut self, columns: &[u16], colours: &Lanes, dimension: usize) {
        self.values.clear();
        self.values.resize(1 << dimension.saturating_sub(3), [0; 8]);
        for (&column, &colour) in columns.iter().zip(&colours.0) {
            add_character(
                &mut self.values[usize::from(column) / 8],
                column.into(),
                hash(u32::from(colour) + 1),
            );
        }
        transform_rows(&mut self.values);
        self.values.as_flattened_mut().iter_mut().for_each(|value| *value = hash(hash(*value)));
        transform_rows(&mut self.values);
        for row in &mut self.values {
            for stride in [1, 2, 4] {
                let signed: [u32; 8] = std::array::from_fn(|lane| {
                    if lane & stride == 0 { row[lane] } else { row[lane].wrapping_neg() }
                });
                *row = std::array::from_fn(|lane| signed[lane].wrapping_add(row[lane ^ stride]));
            }
        }
        self.values.resize(self.values.len().max(4), [0; 8]);
        self.colours.resize(self.values.len() / 4, Lanes::default());
        for (colours, values) in self.colours.iter_mut().zip(self.values.as_flattened().as_chunks::<32>().0) {
            colours.0 = std::array::from_fn(|lane| (hash(values[lane]) >> 24) as u8);
        }
    }

    #[inline(always)]
    pub fn over<'a, S: Simd>(
        &'a mut self,
        s: S,
        columns: &'a [u16; 32],
    ) -> impl Fingerprints<Simd = S> + use<'a, S> {
        self.palette.over(s, &self.colours, columns)
    }
}
