//! Visits the binary self-dual codes of length 16, and checks them against the mass formula.
//!
//! `cargo run --release --example visit`

use std::ops::ControlFlow;

use lincode::{BigUint, Equivalence, Problem};

fn main() -> lincode::Result<()> {
    let problem = Problem::builder(2, 16..=16).dimensions(8..=8).self_orthogonal().build()?;
    let mut codes = Vec::new();
    problem.for_each(|code| {
        codes.push(code.clone());
        ControlFlow::Continue(())
    })?;

    let permutations: BigUint = (1..=16u32).map(BigUint::from).product();
    let mut mass = BigUint::ZERO;
    for code in &codes {
        let group = code.group(Equivalence::Semilinear)?;
        println!("d = {}, |Aut| = {}", code.minimum_distance()?.unwrap_or(0), group.order());
        mass += &permutations / group.order();
    }
    assert_eq!(mass, (1..8).map(|i| BigUint::from(2u32.pow(i) + 1)).product());
    println!("{} classes hold all {mass} self-dual codes", codes.len());
    Ok(())
}
