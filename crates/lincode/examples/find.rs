//! Looks for each code of a file among those of a run.
//!
//! `cargo run --release --example find -- FILE Q RUN_DIR`

use std::error::Error;
use std::ops::ControlFlow;

use lincode::{Equivalence, Run, read_codes};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [file, q, directory] = &arguments[..] else { return Err("usage: find FILE Q RUN_DIR".into()) };
    let run = Run::open(directory)?;
    println!("searching {}", run.problem());
    for code in read_codes(file, Some(q.parse()?))? {
        let code = code?;
        let (n, k, mut found) = (code.n(), code.k(), Ok(None));
        run.for_each(n..=n, k..=k, |stored| {
            found = code.isometry_to(stored, Equivalence::Semilinear);
            if matches!(found, Ok(None)) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        match found? {
            Some(map) => println!("[{n},{k}]: found; its columns go to {:?}", map.permutation()),
            None => println!("[{n},{k}]: not there"),
        }
    }
    Ok(())
}
