//! Classifies binary intersecting codes with a pruning rule of its own.
//!
//! `cargo run --release --example prune`

use std::ops::ControlFlow;

use lincode::{Code, Counts, Problem};

/// Whether any two non-zero words share a coordinate. Equivalence keeps this, and so does passing to
/// a subcode, so pruning by it loses no class.
fn is_intersecting(code: &Code) -> bool {
    let mut words = vec![0u64];
    for row in code.rows() {
        let bits = row.iter().fold(0, |bits, &a| bits << 1 | u64::from(a));
        words.extend(words.clone().iter().map(|word| word ^ bits));
    }
    words[1..].iter().all(|x| words[1..].iter().all(|y| x & y != 0))
}

fn main() -> lincode::Result<()> {
    let problem = Problem::builder(2, 1..=13).dimensions(4..=13).build()?;
    let mut counts = Counts::new();
    problem.for_each_pruned(is_intersecting, |code| {
        *counts.entry((code.n(), code.k())).or_default() += 1;
        ControlFlow::Continue(())
    })?;
    for ((n, k), count) in counts {
        println!("[{n},{k}]: {count}");
    }
    Ok(())
}
