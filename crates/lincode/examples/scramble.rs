//! Writes COUNT binary [16,8] codes from exactly CLASSES classes, each with a random basis and a random
//! order of columns. It makes the input of `scripts/bench-dedup.sh`.
//!
//! `cargo run --release --example scramble -- COUNT CLASSES > codes.txt`

use std::error::Error;
use std::ops::ControlFlow;

use lincode::{Code, Format, Problem, write_codes};

type Matrix = [[u8; 16]; 8];

fn scrambled(mut matrix: Matrix, rng: &mut fastrand::Rng) -> Code {
    for (i, j) in (0..64).map(|_| (rng.usize(..8), rng.usize(..8))).filter(|(i, j)| i != j) {
        matrix[i] = std::array::from_fn(|column| matrix[i][column] ^ matrix[j][column]);
    }
    let mut columns: [usize; 16] = std::array::from_fn(|column| column);
    rng.shuffle(&mut columns);
    Code::new(2, matrix.map(|row| columns.map(|column| row[column]))).expect("the entries are 0 and 1")
}

fn main() -> Result<(), Box<dyn Error>> {
    let numbers: Vec<usize> = std::env::args().skip(1).map(|text| text.parse()).collect::<Result<_, _>>()?;
    let [count, classes @ (1..)] = numbers[..] else { return Err("usage: scramble COUNT CLASSES".into()) };
    let mut matrices: Vec<Matrix> = Vec::new();
    Problem::builder(2, 16..=16).dimensions(8..=8).distance(3).build()?.for_each(|code| {
        let rows: Vec<&[u8]> = code.rows().collect();
        matrices.push(std::array::from_fn(|i| std::array::from_fn(|j| rows[i][j])));
        ControlFlow::Continue(())
    })?;
    if classes > count.min(matrices.len()) {
        return Err(format!("CLASSES must be at most COUNT, and at most {}", matrices.len()).into());
    }
    let mut rng = fastrand::Rng::with_seed(1);
    rng.shuffle(&mut matrices);
    let mut picks: Vec<usize> = (0..count).map(|i| i % classes).collect();
    rng.shuffle(&mut picks);
    let codes = picks.into_iter().map(|pick| scrambled(matrices[pick], &mut rng));
    Ok(write_codes(std::io::stdout().lock(), Format::Plain, codes)?)
}
